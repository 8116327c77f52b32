"""The cone station: armed for a trial, it reads the penetration 5 s after the release."""

from analysis.rounding import to_places
from daq.common.errors import UserError
from daq.common.messages import Message, as_message
from daq.methods.bench.sheets.events import Capture
from daq.methods.bench.stations.drop import READ_AFTER_S, Depth, Drop, DropWatcher
from daq.methods.bench.stations.notices import Notice
from daq.methods.bench.stations.station import Measurement, Station
from daq.methods.bench.stations.status import ConeStatus
from daq.methods.bench.stations.targets import Target
from daq.recording.journal import Journal
from daq.settings.tables import ConeTable
from drivers import Instrument, Poll

_POLL_S = 0.02
# How far from 5 s a reading may be: without a warning, and at all.
_ON_TIME_S, _USABLE_S = 0.1, 0.6
_ARMED_FOR_S = 900.0


class ConeStation(Station):
    def __init__(self, journal: Journal, name: str, table: ConeTable, gauge: Instrument) -> None:
        super().__init__(journal, name, gauge)
        self._sign = 1 if table.penetration == "rises" else -1
        self._watcher = DropWatcher()
        self._armed_s = 0.0
        self._problem: str | None = None  # with the gauge's latest poll

    def poll_interval_s(self, now_s: float) -> float | None:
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
            self._store_or_set_aside(self._measure(target, drop), drop)
        elif released_s is None and poll.at_s - self._armed_s > _ARMED_FOR_S:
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
        status: ConeStatus = {
            **self._status(self._prompt()),
            "state": "armed" if self.target else "idle",
            "left_s": None,
            "penetration_mm": None,
        }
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
            return Message("arm_cone", "Set the cone's point on the paste, then arm.")
        if self._watcher.released_s is None:
            return Message("release_cone", "Release the cone. {what}.", what=self.target.text)
        return Message("cone_falling", "Wait. {what}.", what=self.target.text)

    def _measure(self, target: Target, drop: Drop) -> Measurement:
        measured_mm = sheet_mm = drop.penetration_mm
        if self._journal.lab.cone_to_whole_mm:
            sheet_mm = float(to_places(measured_mm, 0))  # IS 2720 Part 5, 4.4
        record = self._load(target.test)
        judge = record.sheet.judge_paste
        verdict = judge(record.given.head, sheet_mm) if judge else "in range"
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
            measured_mm=measured_mm,
            elapsed_s=round(drop.elapsed_s, 3),
            zero_raw=drop.zero.reading.raw.decode("latin-1"),
            remark=f" Measured {measured_mm:g} mm: the paste is {verdict}.",
        )
        return Measurement(target, sheet_mm, drop.end.reading, warnings, details, verdict=verdict)

    def _store_or_set_aside(self, measured: Measurement, drop: Drop) -> None:
        if reason := _why_unusable(drop):
            self._set_aside(measured, reason)
        elif reason := _why_out_of_range(measured.verdict, drop.penetration_mm):
            self._set_aside(measured, reason, hold=True)
        else:
            try:
                self._store(measured)
            except UserError as error:
                self._set_aside(measured, error.message)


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


def _why_out_of_range(verdict: str | None, measured_mm: float) -> Message | None:
    if verdict == "too wet":
        return Message(
            "paste_too_wet",
            "at {measured_mm:g} mm the paste is too wet. Let it dry a little",
            measured_mm=measured_mm,
        )
    if verdict == "too dry":
        return Message(
            "paste_too_dry",
            "at {measured_mm:g} mm the paste is too dry. Add water",
            measured_mm=measured_mm,
        )
    return None
