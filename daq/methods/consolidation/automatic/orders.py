"""Changing a loader's output: store the order, send it, read it back.

An order names a load, never a step, so sending it twice does no harm. It is committed before it is
sent, so after a restart the read-back tells whether it was carried out.
"""

import math
from concurrent.futures import Future
from dataclasses import dataclass

from daq.methods.consolidation.automatic.limits import limit_kn, loader_kn
from daq.methods.consolidation.live.logger import FrameLogger
from daq.methods.consolidation.record.loader_events import (
    LoadConfirmed,
    LoaderAnswered,
    LoaderSilent,
    LoadHeld,
    LoadLost,
    LoadOrdered,
    LoadWithdrawn,
    Purpose,
)
from daq.recording.health import Health
from daq.recording.journal import Journal
from daq.settings.tables import FrameTable
from daq.store.rows import SOILDAQ, Event
from drivers import Fault, Hub, Poll, Reading

_SEND_WITHIN_S = 2.0
_EXCHANGE_S = 0.1  # from a write's leaving to its acknowledgement
_TRIES = 3
_TRIED_AGAIN = ("stage", "trim", "swell")  # a person must ask afresh for the others


@dataclass
class _Write:
    """An order on its way to the output."""

    queued_s: float
    done_s: float = math.inf
    is_acknowledged: bool = False

    def landing(self) -> tuple[float, float]:
        """When the load changed, and how well that is known. A busy port makes a write wait."""
        taken_s = self.done_s - self.queued_s
        if self.is_acknowledged and taken_s <= _SEND_WITHIN_S:
            return max(self.queued_s, self.done_s - _EXCHANGE_S), 0.0
        return self.queued_s, taken_s


class Orders:
    """The only way to a running test's output. Whatever goes wrong with an order ends in a hold."""

    def __init__(
        self, journal: Journal, hub: Hub, output: Health, logger: FrameLogger, table: FrameTable
    ) -> None:
        self._journal, self._hub, self._logger, self._table = journal, hub, logger, table
        self._health, self._output = output, output.instrument
        self._record, self._loading = logger.record, logger.record.loading
        self._now = journal.timeline.now
        self._unsent: Event | None = None
        self._write: _Write | None = None
        # When the output last read back what it had been told.
        self._agreed_s = self._loading.unseen_from_s or journal.timeline.last_alive_s
        self._failures = 0  # orders in a row that did not take
        self.is_in_doubt = False  # the last read-back disagreed, and a second is awaited

    def follow_settings(self, output: Health, table: FrameTable) -> None:
        """Nothing is sent. The next read-back shows whether this is still the same output."""
        self._health, self._output, self._table = output, output.instrument, table

    @property
    def most_kn(self) -> float:
        return limit_kn(self._record, self._table)

    def setting_for(self, load_kn: float) -> float | None:
        return self._output.setting_for(load_kn, at_most=self.most_kn)

    def hold(self, why: str, who: str = SOILDAQ) -> None:
        self._journal.add(self._record, LoadHeld(), who=who, why=why)

    def place_stress(
        self, purpose: Purpose, stress_kpa: float, who: str = SOILDAQ, **details: float
    ) -> None:
        """Order this stress. Holds instead, if the loader may not or cannot give it."""
        load_kn = loader_kn(self._record, stress_kpa)
        if load_kn > self.most_kn * (1 + 1e-9):
            self.hold(f"{stress_kpa:.4g} kPa is over the limit of the frame or of the test.")
        elif (setting_kn := self.setting_for(load_kn)) is None:
            self.hold(f"{load_kn:.4g} kN is outside the calibration of {self._output.name}.")
        else:
            self.place(purpose, setting_kn, who, stress_kpa=stress_kpa, **details)

    def place(
        self, purpose: Purpose, setting_kn: float, who: str = SOILDAQ, **details: float
    ) -> None:
        """Store an order, for `send` to send. The details are further fields of LoadOrdered."""
        self._logger.keep_latest()
        ordered = LoadOrdered(purpose=purpose, load_kn=setting_kn, **details)
        self._unsent = self._journal.add(self._record, ordered, who=who)
        self._write = None

    def send(self) -> None:
        """Called once everything stored so far is safely on the disk."""
        order, self._unsent = self._unsent, None
        if order is None:
            return
        if self._now() - order.at_s > _SEND_WITHIN_S and _ordered(order).purpose != "unload":
            self._withdraw("it could not be saved in time")
            self._try_again(order, "Orders to the loader cannot be saved in time. Check the disk.")
            return
        write = self._write = _Write(self._now())

        def note(outcome: Future[Fault | None]) -> None:  # in the port's thread
            write.is_acknowledged = outcome.result() is None
            write.done_s = self._now()

        outcome = self._hub.write(self._output.name, _ordered(order).load_kn, _SEND_WITHIN_S)
        outcome.add_done_callback(note)

    def read_back(self, poll: Poll) -> None:
        """Judge a poll of the output against what it was last told."""
        if poll.reading is None:
            self._note_silence()
            return
        if self._unsent or (self._write and poll.asked_s < self._write.done_s):
            return  # too early to judge the order
        order = self._loading.order
        if _is_at(poll.reading, _ordered(order).load_kn if order else self._loading.set_kn):
            self._agreed_s, self.is_in_doubt = poll.at_s, False
            if order:
                self._confirm(order, poll.reading)
        elif order is None and self._is_known_wrong():
            self.is_in_doubt = False
        elif self.is_in_doubt:
            self.is_in_doubt = False
            self._fail(order, poll.reading)
        else:  # it may be a late reply to an earlier poll
            self.is_in_doubt = True
            self._hub.request(self._output.name)
            return
        if self._loading.unseen_from_s is not None:
            self._journal.add(self._record, LoaderAnswered())

    def note_lost_load(self, found_kn: float, from_s: float) -> None:
        """Record that the specimen has not been under its stage's load since then."""
        if self._record.stage and not self._loading.is_off:
            from_s = max(from_s, self._record.stage.t0_s)
            self._journal.add(self._record, LoadLost(from_s=from_s, found_kn=found_kn))
            self._logger.explain_by_loader(from_s)

    def _note_silence(self) -> None:
        """Stored, so that a load which proves lost is dated rightly even after a restart."""
        if self._health.state == "failing" and not self._loading.is_silent:
            from_s = max(self._agreed_s, self._record.test.at_s)
            self._journal.add(self._record, LoaderSilent(from_s=from_s))

    def _is_known_wrong(self) -> bool:
        loading = self._loading
        return loading.held is not None and (loading.is_off or self._record.stage is None)

    def _confirm(self, order: Event, reading: Reading) -> None:
        self._failures = 0
        self._journal.add(self._record, LoadConfirmed(raw=reading.raw.decode("latin-1")))
        if self._loading.awaits_stage:  # or else the gauge has seen it land already
            t0_s, uncertainty_s = self._write.landing() if self._write else (None, 0.0)
            self._logger.begin_by_order(order, t0_s, uncertainty_s)

    def _fail(self, order: Event | None, reading: Reading) -> None:
        name, loading, found_kn = self._output.name, self._loading, max(0.0, reading.value)
        wanted_kn = max(0.0, _ordered(order).load_kn if order else loading.set_kn)
        if order:
            has_begun = _ordered(order).purpose == "stage" and not loading.awaits_stage
            self._withdraw(f"it read back {found_kn:g} kN")
            if _is_at(reading, loading.set_kn) and not has_begun:
                stuck = f"{name} stays at {found_kn:g} kN when told {wanted_kn:g} kN."
                self._try_again(order, stuck)
                return
        self.note_lost_load(found_kn, self._agreed_s)
        if _is_at(reading, self._output.least_setting):
            self.hold(f"{name} has lost power, and the specimen is unloaded.")
        else:
            self.hold(f"{name} reads back {found_kn:g} kN, not {wanted_kn:g} kN.")

    def _withdraw(self, why: str) -> None:
        self._journal.add(self._record, LoadWithdrawn(), why=why)

    def _try_again(self, order: Event, trouble: str) -> None:
        """Leave the controller to decide afresh, or hold once that has failed too often."""
        self._failures += 1
        if self._failures >= _TRIES or _ordered(order).purpose not in _TRIED_AGAIN:
            self._failures = 0
            self.hold(trouble)


def _ordered(order: Event) -> LoadOrdered:
    ordered = LoadOrdered.read(order)
    assert ordered
    return ordered


def _is_at(reading: Reading, load_kn: float) -> bool:
    """Every output below the calibration's zero gives the same load: none."""
    return abs(max(0.0, reading.value) - max(0.0, load_kn)) <= reading.resolution / 2
