"""Calibrating a displacement sensor against slip gauges."""

from collections.abc import Sequence

from analysis.calibration import SlipReading, calibrate_sensor
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.recording.calibration.entries import CalibrationPoint, Measurement, ScalingCorrection
from daq.recording.calibration.guided import GuidedRun, Step
from daq.recording.calibration.history import scaling_of
from daq.settings.writing import toml_text
from drivers import Instrument, Reading, units
from drivers.calibration import Calibration

SENSOR_UNITS = ("mm", "V", "mV", "mA", "uA", "count")
# An unscaled signal counts as steady within this share of its range, for a ±10 V or 20 mA input.
_RAW_BANDS = {"V": 0.005, "mV": 5.0, "mA": 0.008, "uA": 8.0, "count": 8.0}


class SlipGaugeRun(GuidedRun):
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
        if down:
            steps += [Step(_instruction(mm), mm, "down") for mm in reversed(rising[:-1])]
        super().__init__(gauge.name, gauge, steps, who)
        self._tolerance_mm = tolerance_mm

    def measurement(self) -> Measurement:
        up, down = (
            [_slip_reading(point) for point in self.points if point["direction"] == direction]
            for direction in ("up", "down")
        )
        result = calibrate_sensor(up, down, self._tolerance_mm)
        correction: ScalingCorrection = {
            "unit": "mm",
            "slope": float(f"{result.slope:.7g}"),
            "offset": round(result.offset_mm, 5) + 0.0,  # the sum turns -0.0 into 0.0
        }
        unit = self.points[0]["unit"]
        table = {} if self.gauge.protocol.unit or unit == "mm" else {"unit": unit}
        return {
            "method": self.method,
            "points": self.points,
            "result": {
                "errors_mm": None if result.errors_mm is None else list(result.errors_mm),
                "corrected_errors_mm": list(result.corrected_errors_mm),
                "linearity_mm": result.linearity_mm,
                "hysteresis_mm": result.hysteresis_mm,
                "slope": result.slope,
                "offset_mm": result.offset_mm,
                "tolerance_mm": result.tolerance_mm,
                "passed": result.passed,
                "passed_corrected": result.passed_corrected,
            },
            "scaling": scaling_of(self.gauge.settings),
            "correction": correction,
            "lab_file": toml_text({"": table | {"calibration": correction}}).splitlines()[2:],
        }

    def _band(self, reading: Reading) -> float:
        return _RAW_BANDS.get(reading.unit, self._tolerance_mm / 2)

    def _complete(self, step: Step, point: CalibrationPoint) -> None:
        value, unit = point["value"], point["unit"]
        if unit not in SENSOR_UNITS or any(each["unit"] != unit for each in self.points):
            raise UserError(
                Message(
                    "sensor_unit_unexpected",
                    "{gauge} reads in {unit}, which is not the unit expected.",
                    gauge=self.name,
                    unit=unit,
                )
            )
        if self.points:
            self._require_plausible(step, value, unit)
        point["thickness_mm"], point["sent"] = step.nominal, _sent(self.gauge, value, unit)

    def _require_plausible(self, step: Step, value: float, unit: str) -> None:
        """Refuse a person's mistake, so that it is not recorded as the sensor's error."""
        zero, last = self.points[0], self.points[-1]
        moved, wanted_mm = value - last["value"], step.nominal - last["thickness_mm"]
        if abs(moved) <= _RAW_BANDS.get(unit, abs(wanted_mm) / 100):
            raise UserError(
                Message(
                    "sensor_has_not_moved",
                    "{gauge} has not moved since the last reading. {step}",
                    gauge=self.name,
                    step=step.prompt,
                )
            )
        if len(self.points) > 1:
            first = self.points[1]
            moved_mm = moved * first["thickness_mm"] / (first["value"] - zero["value"])
            if abs(moved_mm - wanted_mm) > abs(wanted_mm) / 4:
                raise UserError(
                    Message(
                        "wrong_slip_gauge",
                        "Going by the first slip gauge, that is {found_mm:.2f} mm, "
                        "not {wanted_mm:g} mm. Check both, and the sensor's travel.",
                        found_mm=last["thickness_mm"] + moved_mm,
                        wanted_mm=step.nominal,
                    )
                )


def _instruction(thickness_mm: float) -> Message:
    if thickness_mm == 0:
        return Message("use_bare_anvil", "Rest the plunger on the bare anvil.")
    return Message(
        "use_slip_gauges",
        "Put {thickness_mm:g} mm of slip gauges under the plunger.",
        thickness_mm=thickness_mm,
    )


def _slip_reading(point: CalibrationPoint) -> SlipReading:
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
        raise UserError(
            Message(
                "outside_calibration_table",
                "{gauge} is at the end of its calibration table. Reposition it.",
                gauge=gauge.name,
            )
        )
    return found[0]
