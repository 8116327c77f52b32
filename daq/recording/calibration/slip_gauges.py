"""Calibrating a displacement sensor against slip gauges."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from analysis.calibration import SlipReading, calibrate_sensor
from daq.common.errors import UserError
from daq.recording.calibration.guided import Run, Step
from daq.recording.calibration.history import Entry, scaling_of
from daq.settings.writing import toml_text
from drivers import Instrument, Reading, units
from drivers.calibration import Calibration

SENSOR_UNITS = ("mm", "V", "mV", "mA", "uA", "count")
# An unscaled signal counts as steady within this share of its range, for a ±10 V or 20 mA input.
_RAW_BANDS = {"V": 0.005, "mV": 5.0, "mA": 0.008, "uA": 8.0, "count": 8.0}


class SlipGaugeRun(Run):
    kind = "instrument"
    method = "slip_gauges"

    def __init__(
        self,
        gauge: Instrument,
        thicknesses_mm: Sequence[float],
        tolerance_mm: float,
        who: str,
        *,
        down: bool,
    ) -> None:
        rising = [0.0, *sorted(thicknesses_mm)]
        steps = [Step(_instruction(mm), mm, "up") for mm in rising]
        steps += [Step(_instruction(mm), mm, "down") for mm in rising[-2::-1] if down]
        super().__init__(gauge.name, gauge, steps, who)
        self._tolerance_mm = tolerance_mm

    def entry(self) -> Entry:
        up, down = (
            [_slip_reading(point) for point in self.points if point["direction"] == direction]
            for direction in ("up", "down")
        )
        result = calibrate_sensor(up, down, self._tolerance_mm)
        slope, offset = float(f"{result.slope:.7g}"), round(result.offset_mm, 5) + 0.0
        correction = {"unit": "mm", "slope": slope, "offset": offset}
        unit = self.points[0]["unit"]
        table = {} if self.gauge.protocol.unit or unit == "mm" else {"unit": unit}
        return {
            "points": self.points,
            "result": asdict(result),
            "scaling": scaling_of(self.gauge.settings),
            "correction": correction,
            "lab_file": toml_text({"": table | {"calibration": correction}}).splitlines()[2:],
        }

    def _band(self, reading: Reading) -> float:
        return _RAW_BANDS.get(reading.unit, self._tolerance_mm / 2)

    def _point(self, step: Step, value: float, unit: str) -> dict[str, Any]:
        if unit not in SENSOR_UNITS or any(point["unit"] != unit for point in self.points):
            raise UserError(f"{self.name} reads in {unit}, which is not the unit expected.")
        if self.points:
            self._require_plausible(step, value, unit)
        return {"thickness_mm": step.nominal, "sent": _sent(self.gauge, value, unit)}

    def _require_plausible(self, step: Step, value: float, unit: str) -> None:
        """A slip of the hand must not pass for the sensor's error."""
        zero, last = self.points[0], self.points[-1]
        moved, wanted_mm = value - last["value"], step.nominal - last["thickness_mm"]
        if abs(moved) <= _RAW_BANDS.get(unit, abs(wanted_mm) / 100):
            raise UserError(f"{self.name} has not moved since the last reading. {step.text}")
        if len(self.points) > 1:
            first = self.points[1]
            moved_mm = moved * first["thickness_mm"] / (first["value"] - zero["value"])
            if abs(moved_mm - wanted_mm) > abs(wanted_mm) / 4:
                raise UserError(
                    f"Going by the first slip gauge, that is {last['thickness_mm'] + moved_mm:.2f} "
                    f"mm, not {step.nominal:g} mm. Check both, and the sensor's travel."
                )


def _instruction(thickness_mm: float) -> str:
    if thickness_mm == 0:
        return "Rest the plunger on the bare anvil."
    return f"Put {thickness_mm:g} mm of slip gauges under the plunger."


def _slip_reading(point: dict[str, Any]) -> SlipReading:
    shown_mm = point["value"] if point["unit"] == "mm" else None
    return SlipReading(point["thickness_mm"], point["sent"], shown_mm)


def _sent(gauge: Instrument, value: float, unit: str) -> float:
    """The number that a `calibration` is given: a new one replaces the old, so undo the old."""
    old = gauge.protocol.calibration
    value *= units.factor(unit, old.unit if old else gauge.protocol.unit or unit) or 1.0
    if old is None:
        return value
    if old.slope:
        return (value - old.offset) / old.slope
    inverse = Calibration(unit=old.unit, points=[point[::-1] for point in old.points or ()])
    if (found := inverse.apply(value)) is None:
        raise UserError(f"{gauge.name} is at the end of its calibration table. Reposition it.")
    return found[0]
