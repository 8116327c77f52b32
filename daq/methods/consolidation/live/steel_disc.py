"""Measuring a frame's own deflection, with a steel disc in place of the specimen."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from analysis.calibration import calibrate_frame
from daq.common.errors import UserError
from daq.methods.consolidation.record.weights import GRAVITY_M_S2, advise, load_kn
from daq.recording.calibration.guided import Run, Step
from daq.recording.calibration.history import Entry
from daq.settings.tables import FrameTable
from drivers import Instrument, Reading

_BAND_MM = 0.002
_FIRST = "Set up the cell with the steel disc, stones and papers, and leave the hanger empty."


class SteelDiscRun(Run):
    kind = "frame"
    method = "steel_disc"

    def __init__(
        self, name: str, frame: FrameTable, gauge: Instrument, steps: list[Step], who: str
    ) -> None:
        super().__init__(name, gauge, steps, who)
        self._sign = 1 if frame.compression == "rises" else -1

    def entry(self) -> Entry:
        loading, unloading = (
            [(p["load_kn"], p["deflection_mm"]) for p in self.points if p["direction"] == direction]
            for direction in ("up", "down")
        )
        result = asdict(calibrate_frame(loading, unloading))
        return {"points": self.points, "result": result, "gauge": self.gauge.name}

    def _band(self, reading: Reading) -> float:
        return _BAND_MM

    def _point(self, step: Step, value: float, unit: str) -> dict[str, Any]:
        if unit != "mm":
            raise UserError(f"{self.gauge.name} must read a length, but gives {unit}.")
        zero_mm = self.points[0]["value"] if self.points else value
        return {"load_kn": step.nominal, "deflection_mm": round(self._sign * (value - zero_mm), 7)}


def disc_steps(frame: FrameTable, diameter_mm: float, stresses_kpa: Sequence[float]) -> list[Step]:
    """Up and down again, each step at the load that its weights really give."""
    area_mm2 = math.pi * diameter_mm**2 / 4
    rising = sorted({stress for stress in stresses_kpa if stress > 0})
    route = [(kpa, "up") for kpa in rising] + [(kpa, "down") for kpa in [0.0, *rising][-2::-1]]
    steps = [Step(_FIRST, frame.cap_kg * GRAVITY_M_S2 / 1000, "up")]
    hung: tuple[float, ...] = ()
    for stress_kpa, direction in route:
        advice = advise(frame, area_mm2, (*hung, stress_kpa))
        kn = max(load_kn(stress_kpa, area_mm2), steps[0].nominal)
        if advice.hanger_kg is not None and frame.lever_ratio:
            kn = (advice.hanger_kg * frame.lever_ratio + frame.cap_kg) * GRAVITY_M_S2 / 1000
        if (kn - steps[-1].nominal) * (1 if direction == "up" else -1) > 1e-4:
            hung += (stress_kpa,)
            steps.append(Step(advice.text, kn, direction))
    if sum(step.direction == "up" for step in steps) < 3:
        raise UserError("Give at least two stresses that the frame's weights can tell apart.")
    return steps
