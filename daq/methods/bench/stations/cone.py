"""The cone station: armed for a trial, it reads the penetration 5 s after the release."""

from typing import Any

from analysis.liquid_limit import paste_verdict
from analysis.rounding import to_places
from daq.common.errors import UserError
from daq.methods.bench.sheets.record import HEAD
from daq.methods.bench.sheets.writer import Changes
from daq.methods.bench.stations.drop import READ_AFTER_S, Drop, DropWatcher, Poll
from daq.methods.bench.stations.station import Station, Target
from daq.recording.journal import Journal
from daq.settings.tables import ConeTable
from drivers import Instrument, Sample

_POLL_S = 0.02
_ON_TIME_S, _USABLE_S = 0.1, 0.6
_ARMED_FOR_S = 900.0
_ADVICE = {"in range": "", "too wet": " Let it dry a little", "too dry": " Add water"}


class ConeStation(Station):
    def __init__(self, journal: Journal, name: str, table: ConeTable, gauge: Instrument) -> None:
        super().__init__(journal, name, gauge)
        self._sign = 1 if table.penetration == "rises" else -1
        self._watcher = DropWatcher()
        self._armed_s = 0.0
        self._problem: str | None = None

    def poll_interval_s(self, now_s: float) -> float | None:
        return _POLL_S if self.target else None

    def arm(self, target: Target) -> None:
        if self._problem:
            raise UserError(f"{self.instrument.name}: {self._problem}")
        self.cancel()
        self.target, self._armed_s = target, self._journal.timeline.now()
        self._watcher = DropWatcher()

    def take(self, sample: Sample) -> None:
        reading, target = sample.reading, self.target
        self._problem = sample.fault.message if sample.fault else None
        if target is None:
            return
        released_s = self._watcher.released_s
        if reading:
            poll = Poll(sample.at_s, self._sign * reading.value, reading)
            if drop := self._watcher.add(poll):
                self.target = None
                self._record(target, drop)
                return
        if released_s is None and sample.at_s - self._armed_s > _ARMED_FOR_S:
            self.target = None
            self._tell(False, "No drop was seen, so the cone is no longer armed.")
        elif released_s is not None and sample.at_s - released_s > READ_AFTER_S + _USABLE_S:
            self.target = None
            self._tell(False, f"Not read at 5 s: {self._problem} Repeat the trial.")

    def status(self) -> dict[str, Any]:
        released_s = self._watcher.released_s if self.target else None
        left_s = released_s and max(0.0, released_s + READ_AFTER_S - self._journal.timeline.now())
        prompt = "Set the cone's point on the paste, then arm."
        if self.target:
            prompt = f"{'Wait' if released_s else 'Release the cone'}. {self.target.text}."
        return self._status() | {
            "state": "falling" if released_s else "armed" if self.target else "idle",
            "waiting": self.target is not None,
            "left_s": left_s,
            "penetration_mm": self._watcher.depth_mm if self.target else None,
            "prompt": self._problem or prompt,
        }

    def _record(self, target: Target, drop: Drop) -> None:
        measured_mm = drop.penetration_mm
        whole = self._journal.lab.cone_to_whole_mm
        sheet_mm = float(to_places(measured_mm, 0)) if whole else measured_mm  # 4.4
        one_point = self._load(target.test).value(HEAD, "method") == "cone-one-point"
        verdict = paste_verdict(sheet_mm, one_point=one_point)
        late = f"The cone was read at 5 s give or take {drop.error_s:.2f} s; its gauge is slow."
        about = self._about(drop.end.reading) | {
            "measured_mm": measured_mm,
            "elapsed_s": round(drop.elapsed_s, 3),
            "zero_raw": drop.zero.reading.raw.decode("latin-1"),
            "remark": f" Measured {measured_mm:g} mm: the paste is {verdict}.",
            "warnings": [late] * (drop.error_s > _ON_TIME_S),
        }
        changes: Changes = {(target.row, target.key): sheet_mm}
        spoilt = drop.spoilt or ("the gauge was too slow" if drop.error_s > _USABLE_S else None)
        try:
            if spoilt:
                raise UserError(f"{spoilt}. Repeat the trial")
            if verdict == "in range":
                self._store(target, changes, about)
            else:
                why = f"at {measured_mm:g} mm the paste is {verdict}.{_ADVICE[verdict]}"
                self._set_aside(target, changes, about, why, hold=True)
        except UserError as error:
            self._set_aside(target, changes, about, str(error), hold=False)
