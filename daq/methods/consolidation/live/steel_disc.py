"""Measuring a frame's own deflection, with a steel disc in place of the specimen."""

from collections.abc import Sequence

from analysis.calibration import calibrate_frame
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.consolidation.record.weights import GRAVITY_M_S2, advise, load_kn, ring_area_mm2
from daq.recording.calibration.entries import CalibrationPoint, Direction, Measurement
from daq.recording.calibration.guided import GuidedRun, Step
from daq.settings.tables import FrameTable
from drivers import Instrument, Reading

_BAND_MM = 0.002
_LEAST_STEP_KN = 1e-4
_SET_UP = Message(
    "set_up_steel_disc",
    "Set up the cell with the steel disc, stones and papers, and leave the hanger empty.",
)


class SteelDiscRun(GuidedRun):
    kind = "frame"
    method = "steel_disc"

    def __init__(
        self, name: str, frame: FrameTable, gauge: Instrument, steps: list[Step], who: str
    ) -> None:
        super().__init__(name, gauge, steps, who)
        self._sign = 1 if frame.compression == "rises" else -1

    def measurement(self) -> Measurement:
        loading, unloading = (
            [(p["load_kn"], p["deflection_mm"]) for p in self.points if p["direction"] == direction]
            for direction in ("up", "down")
        )
        result = calibrate_frame(loading, unloading)
        return {
            "method": self.method,
            "points": self.points,
            "result": {
                "deflection_kn_mm": [list(point) for point in result.deflection_kn_mm],
                "hysteresis_mm": result.hysteresis_mm,
                "warnings": list(result.warnings),
            },
            "gauge": self.gauge.name,
        }

    def _band(self, reading: Reading) -> float:
        return _BAND_MM

    def _complete(self, step: Step, point: CalibrationPoint) -> None:
        if point["unit"] != "mm":
            raise UserError(
                Message(
                    "gauge_gives_no_length",
                    "{gauge} must read a length, but gives {unit}.",
                    gauge=self.gauge.name,
                    unit=point["unit"],
                )
            )
        zero = self.points[0] if self.points else point
        point["load_kn"] = step.nominal
        point["deflection_mm"] = round(self._sign * (point["value"] - zero["value"]), 7)


def disc_steps(frame: FrameTable, diameter_mm: float, stresses_kpa: Sequence[float]) -> list[Step]:
    """Up and down again, each step at the load that its weights really give."""
    area_mm2 = ring_area_mm2(diameter_mm)
    rising = sorted({stress for stress in stresses_kpa if stress > 0})
    route: list[tuple[float, Direction]] = [(kpa, "up") for kpa in rising]
    route += [(kpa, "down") for kpa in reversed([0.0, *rising][:-1])]
    steps = [Step(_SET_UP, frame.cap_kg * GRAVITY_M_S2 / 1000, "up")]
    hung: tuple[float, ...] = ()
    for stress_kpa, direction in route:
        advice = advise(frame, area_mm2, (*hung, stress_kpa))
        kn = max(load_kn(stress_kpa, area_mm2), steps[0].nominal)
        if advice.hanger_kg is not None and frame.lever_ratio:
            kn = (advice.hanger_kg * frame.lever_ratio + frame.cap_kg) * GRAVITY_M_S2 / 1000
        if (kn - steps[-1].nominal) * (1 if direction == "up" else -1) > _LEAST_STEP_KN:
            hung += (stress_kpa,)
            steps.append(Step(advice.message, kn, direction))
    if sum(step.direction == "up" for step in steps) < 3:
        raise UserError(
            Message(
                "too_few_disc_loads",
                "Give at least two stresses that the frame's weights can tell apart.",
            )
        )
    return steps
