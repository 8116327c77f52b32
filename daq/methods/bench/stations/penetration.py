"""Judging and storing a cone's penetration, wherever it was read."""

from abc import abstractmethod
from dataclasses import replace

from analysis.rounding import to_places
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.bench.sheets.events import Capture
from daq.methods.bench.stations.station import Measurement, Station
from daq.methods.bench.stations.status import ConeStatus

ARMED_FOR_S = 900.0
ARM_CONE = Message("arm_cone", "Set the cone's point on the paste, then arm.")


class PenetrationStation(Station):
    """A cone, whether soildaq polls its gauge or the gauge types its readings."""

    def status(self) -> ConeStatus:
        return {
            **self._status(self._prompt()),
            "state": "armed" if self.target else "idle",
            "left_s": None,
            "penetration_mm": None,
        }

    @abstractmethod
    def _prompt(self) -> Message:
        """What to do now."""

    def _take_penetration(self, exact: Measurement, unusable: Message | None = None) -> None:
        """`exact` is not rounded yet. One that is out of range is held for a person."""
        measured = self._for_sheet(exact)
        if unusable:
            self._set_aside(measured, unusable)
        elif reason := _why_out_of_range(measured.verdict, exact.value):
            self._set_aside(measured, reason, hold=True)
        else:
            try:
                self._store(measured)
            except UserError as error:
                self._set_aside(measured, error.message)

    def _for_sheet(self, exact: Measurement) -> Measurement:
        measured_mm = sheet_mm = exact.value
        if self._journal.lab.cone_to_whole_mm:
            sheet_mm = float(to_places(measured_mm, 0))  # IS 2720 Part 5, 4.4
        record = self._load(exact.target.test)
        judge = record.sheet.judge_paste
        verdict = judge(record.given.head, sheet_mm) if judge else "in range"
        details = Capture(
            **(exact.details or Capture()).stored(),
            measured_mm=measured_mm,
            remark=f" Measured {measured_mm:g} mm: the paste is {verdict}.",
        )
        return replace(exact, value=sheet_mm, details=details, verdict=verdict)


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
