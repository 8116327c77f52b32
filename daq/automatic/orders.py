"""Changing a loader's output: store the order, send it, read it back.

An order names a load, never a step, so sending it twice does no harm. It is committed before it is
sent, so after a restart the read-back tells whether it was carried out.
"""

import math
from concurrent.futures import Future
from typing import Literal

from daq.acquisition.journal import Journal
from daq.acquisition.logger import FrameLogger
from daq.store.rows import SOILDAQ, Event
from drivers import Fault, Hub, Instrument, Sample

Purpose = Literal["stage", "restore", "trim", "swell", "unload"]

_SEND_WITHIN_S = 2.0
_TRIES = 3


class Orders:
    def __init__(self, journal: Journal, hub: Hub, output: Instrument, logger: FrameLogger) -> None:
        self._journal, self._hub, self._output = journal, hub, output
        self._logger, self._record = logger, logger.record
        self._loading = logger.record.loading
        self._unsent: Event | None = None
        self._outcome: Future[Fault | None] | None = None
        self._settled_s = -math.inf  # no read-back from before this can judge an order
        self._agreed_s = journal.timeline.last_alive_s
        self._disagreements = self._failures = 0

    @property
    def is_in_doubt(self) -> bool:
        return self._disagreements > 0

    def place(
        self, purpose: Purpose, load_kn: float, most_kn: float, who: str = SOILDAQ, **about: float
    ) -> bool:
        """False if the output cannot give that load."""
        setting = self._output.setting_for(load_kn, at_most=most_kn)
        if setting is None:
            return False
        self._logger.keep_latest()
        data = {"purpose": purpose, "load_kn": setting, **about}
        self._unsent = self._journal.add(self._record, "load_ordered", data, who=who)
        self._settled_s, self._outcome = math.inf, None
        return True

    def send(self) -> None:
        """Called once everything stored so far is safely on the disk."""
        order, self._unsent = self._unsent, None
        if order is None:
            return
        now = self._journal.timeline.now
        if now() - order.at_s > _SEND_WITHIN_S:  # the disk was slow: decide afresh
            self._journal.add(self._record, "load_withdrawn", why="it could not be sent in time")
            self._settled_s = now()
            return
        self._outcome = self._hub.write(self._output.name, order.data["load_kn"], _SEND_WITHIN_S)

    def read_back(self, sample: Sample) -> str | None:
        """Judge a poll of the output. Gives the reason to hold, if it is not as it was told."""
        if self._outcome and self._outcome.done():
            self._outcome, self._settled_s = None, sample.at_s
        if sample.reading is None or self._unsent:
            return None
        found_kn, order = max(0.0, sample.reading.value), self._loading.order
        slack_kn = sample.reading.resolution / 2

        def is_at(load_kn: float) -> bool:
            return abs(found_kn - max(0.0, load_kn)) <= slack_kn

        if is_at(order.data["load_kn"] if order else self._loading.set_kn):
            if order and self._outcome is None:
                self._confirm(order, sample)
            self._agreed_s, self._disagreements = sample.at_s, 0
            return None
        is_known = (
            order is None
            and self._loading.held
            and (self._loading.is_off or not self._record.stage)
        )
        if sample.asked_s < self._settled_s or is_known:
            return None
        self._disagreements += 1  # one may be a late reply to an earlier poll
        if self._disagreements < 2:
            self._hub.request(self._output.name)
            return None
        self._disagreements = 0
        return self._fail(order, found_kn, is_unchanged=is_at(self._loading.set_kn))

    def lose(self, found_kn: float, from_s: float | None = None) -> None:
        if self._record.stage and not self._loading.is_off:
            from_s = max(self._agreed_s if from_s is None else from_s, self._record.stage.t0_s)
            self._journal.add(self._record, "load_lost", {"from_s": from_s, "found_kn": found_kn})
            self._logger.explain_by_loader(from_s)

    def _confirm(self, order: Event, sample: Sample) -> None:
        self._failures = 0
        self._journal.add(self._record, "load_confirmed", {"raw": _raw(sample)})
        if self._record.armed is order:  # or else the gauge has seen it land already
            self._logger.begin_by_order(order)

    def _fail(self, order: Event | None, found_kn: float, *, is_unchanged: bool) -> str | None:
        wanted_kn = order.data["load_kn"] if order else self._loading.set_kn
        if order:
            has_begun = order.data["purpose"] == "stage" and self._record.armed is not order
            self._journal.add(self._record, "load_withdrawn", why=f"it read back {found_kn:g} kN")
            if is_unchanged and not has_begun:
                self._failures += 1
                if self._failures < _TRIES and order.data["purpose"] in ("stage", "trim", "swell"):
                    return None
                self._failures = 0
                return f"{self._output.name} stays at {found_kn:g} kN when told {wanted_kn:g} kN."
        self.lose(found_kn)
        if found_kn <= 0:
            return f"{self._output.name} has lost power, and the specimen is unloaded."
        return f"{self._output.name} reads back {found_kn:g} kN, not {wanted_kn:g} kN."


def _raw(sample: Sample) -> str:
    return sample.reading.raw.decode("latin-1") if sample.reading else ""
