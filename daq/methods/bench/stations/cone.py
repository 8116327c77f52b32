"""The cone station: armed for a trial, it reads the penetration 5 s after the release."""

from daq.common.errors import UserError
from daq.common.messages import Message, as_message
from daq.methods.bench.sheets.events import Capture
from daq.methods.bench.stations.drop import READ_AFTER_S, Depth, Drop, DropWatcher
from daq.methods.bench.stations.notices import Notice
from daq.methods.bench.stations.penetration import ARM_CONE, ARMED_FOR_S, PenetrationStation
from daq.methods.bench.stations.station import Measurement, capture_from
from daq.methods.bench.stations.status import ConeStatus
from daq.methods.bench.stations.targets import Target
from daq.recording.journal import Journal
from daq.settings.tables import ConeTable
from drivers import Instrument, Poll, Reading

_POLL_S = 0.02
# How far from 5 s a reading may be: without a warning, and at all.
_ON_TIME_S, _USABLE_S = 0.1, 0.6


class ConeStation(PenetrationStation):
    def __init__(self, journal: Journal, name: str, table: ConeTable, gauge: Instrument) -> None:
        super().__init__(journal, name, gauge.name)
        self.instrument, self.table = gauge, table
        self._sign = 1 if table.penetration == "rises" else -1
        self._watcher = DropWatcher()
        self._armed_s = 0.0
        self._problem: str | None = None  # with the gauge's latest poll

    def poll_interval_s(self, now_s: float) -> float | None:
        """None while no fast polling is needed."""
        return _POLL_S if self.target else None

    def arm(self, target: Target) -> None:
        if self._problem:
            raise UserError(
                Message(
                    "cone_gauge_fault",
                    "{gauge}: {problem}",
                    gauge=self.instrument.name,
                    problem=self._problem,
                )
            )
        self.cancel()
        self.target, self._armed_s = target, self._journal.timeline.now()
        self._watcher = DropWatcher()

    def take(self, poll: Poll) -> None:
        reading, target = poll.reading, self.target
        self._problem = poll.fault.message if poll.fault else None
        if target is None:
            return
        released_s = self._watcher.released_s
        drop = reading and self._watcher.add(Depth(poll.at_s, self._sign * reading.value, reading))
        if drop:
            self.target = None
            self._take_drop(target, drop)
        elif released_s is None and poll.at_s - self._armed_s > ARMED_FOR_S:
            self.target = None
            message = Message("cone_timed_out", "No drop was seen, so the cone is no longer armed.")
            self._tell(Notice(message))
        elif released_s is not None and poll.at_s - released_s > READ_AFTER_S + _USABLE_S:
            self.target = None
            message = Message(
                "cone_not_read",
                "Not read at 5 s: {problem} Repeat the trial.",
                problem=self._problem,
            )
            self._tell(Notice(message))

    def status(self) -> ConeStatus:
        status = super().status()
        released_s = self._watcher.released_s
        if self.target and released_s is not None:
            status["state"] = "falling"
            status["left_s"] = max(0.0, released_s + READ_AFTER_S - self._journal.timeline.now())
            status["penetration_mm"] = self._watcher.depth_mm
        return status

    def _prompt(self) -> Message:
        if self._problem:
            return as_message(self._problem)
        if self.target is None:
            return ARM_CONE
        if self._watcher.released_s is None:
            return Message("release_cone", "Release the cone. {what}.", what=self.target.text)
        return Message("cone_falling", "Wait. {what}.", what=self.target.text)

    def _capture_of(self, reading: Reading) -> Capture:
        return capture_from(self.instrument, reading)

    def _take_drop(self, target: Target, drop: Drop) -> None:
        warnings = []
        if drop.error_s > _ON_TIME_S:
            warnings.append(
                Message(
                    "cone_read_late",
                    "The cone was read at 5 s give or take {error_s:.2f} s; its gauge is slow.",
                    error_s=drop.error_s,
                )
            )
        details = Capture(
            elapsed_s=round(drop.elapsed_s, 3), zero_raw=drop.zero.reading.raw.decode("latin-1")
        )
        measured = Measurement(target, drop.penetration_mm, drop.end.reading, warnings, details)
        self._take_penetration(measured, _why_unusable(drop))


def _why_unusable(drop: Drop) -> Message | None:
    if drop.spoilt == "jumped":
        return Message(
            "cone_gauge_jumped", "the gauge jumped just as it was read. Repeat the trial"
        )
    if drop.spoilt == "lifted":
        return Message("cone_lifted", "the cone was lifted before 5 s. Repeat the trial")
    if drop.error_s > _USABLE_S:
        return Message("cone_gauge_too_slow", "the gauge was too slow. Repeat the trial")
    return None
