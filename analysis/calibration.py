"""A displacement sensor against slip gauges, and a frame's deflection against a steel disc."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import linear_regression

from analysis.errors import DataError

FEWEST_THICKNESSES = 3
_NOISE_MM = 0.003
_BEDDING_MM = 0.01


@dataclass(frozen=True)
class SlipReading:
    thickness_mm: float
    sent: float  # in the sensor's own unit
    shown_mm: float | None  # None if the sensor is not scaled yet


@dataclass(frozen=True)
class SensorResult:
    """Errors are of the movement from the first reading; positive is reading too much."""

    errors_mm: tuple[float, ...] | None
    corrected_errors_mm: tuple[float, ...]
    linearity_mm: float
    hysteresis_mm: float | None
    slope: float
    offset_mm: float
    tolerance_mm: float
    passed: bool | None
    passed_corrected: bool


def calibrate_sensor(
    up: Sequence[SlipReading], down: Sequence[SlipReading], tolerance_mm: float
) -> SensorResult:
    """`up` begins at zero. The correction keeps a scaled sensor's zero and direction."""
    _require_steady(up)
    zero, both = up[0], [*up, *down]
    slope, _ = _line(both)
    corrected = tuple(slope * (each.sent - zero.sent) - each.thickness_mm for each in both)
    up_slope, up_offset = _line(up)
    on_the_way_up = {each.thickness_mm: each.sent for each in up}
    lags = (abs(slope * (each.sent - on_the_way_up[each.thickness_mm])) for each in down)
    errors, sign = None, 1
    if shown := [each.shown_mm for each in both if each.shown_mm is not None]:
        sign = 1 if shown[len(up) - 1] > shown[0] else -1
        moved = (sign * (mm - shown[0]) for mm in shown)
        errors = tuple(mm - each.thickness_mm for mm, each in zip(moved, both, strict=True))
    return SensorResult(
        errors_mm=errors,
        corrected_errors_mm=corrected,
        linearity_mm=max(abs(up_slope * each.sent + up_offset - each.thickness_mm) for each in up),
        hysteresis_mm=max(lags, default=None),
        slope=sign * slope,
        offset_mm=(zero.shown_mm or 0.0) - sign * slope * zero.sent,
        tolerance_mm=tolerance_mm,
        passed=_within(errors, tolerance_mm) if errors else None,
        passed_corrected=_within(corrected, tolerance_mm),
    )


def _line(readings: Sequence[SlipReading]) -> tuple[float, float]:
    return linear_regression([r.sent for r in readings], [r.thickness_mm for r in readings])


def _within(errors_mm: Sequence[float], tolerance_mm: float) -> bool:
    return all(round(abs(error), 9) <= tolerance_mm for error in errors_mm)


def _require_steady(up: Sequence[SlipReading]) -> None:
    if len(up) <= FEWEST_THICKNESSES:
        raise DataError(f"Linearity needs zero and at least {FEWEST_THICKNESSES} thicknesses.")
    for before, after in pairwise(up):
        if (after.sent - before.sent) * (up[-1].sent - up[0].sent) <= 0:
            raise DataError(
                f"The sensor stood still or went back between {before.thickness_mm:g} and "
                f"{after.thickness_mm:g} mm."
            )


Point = tuple[float, float]  # a load in kN, and the compression since the first reading in mm


@dataclass(frozen=True)
class FrameResult:
    deflection_kn_mm: tuple[Point, ...]
    hysteresis_mm: float
    warnings: tuple[str, ...]


def calibrate_frame(loading: Sequence[Point], unloading: Sequence[Point]) -> FrameResult:
    """One table serves loading and unloading, so it is the mean of the two."""
    back = sorted([*unloading, loading[-1]])
    pairs = [(kn, mm, _between(back, kn)) for kn, mm in loading]
    for kn, up_mm, down_mm in pairs:
        if min(up_mm, down_mm) < -_BEDDING_MM:
            raise DataError(
                f"At {kn:.3g} kN the frame seems to have grown by {-min(up_mm, down_mm):.3f} mm. "
                "Check the direction of compression in the lab file, and that the gauge was not "
                "knocked."
            )
    table = [(round(kn, 5), round(max(0.0, (up + down) / 2), 4)) for kn, up, down in pairs[1:]]
    hysteresis_mm = max(abs(up - down) for _, up, down in pairs)
    warnings = []
    if hysteresis_mm > _BEDDING_MM:
        warnings.append(
            f"Loading and unloading differ by up to {hysteresis_mm:.3f} mm. Bed the stones and "
            "the disc in under the full load, and calibrate again."
        )
    if table[-1][1] < _NOISE_MM:
        warnings.append("The gauge hardly moved. Check that it bears on the loading cap.")
    if any(later[1] < earlier[1] - _NOISE_MM for earlier, later in pairwise(loading)):
        warnings.append("The deflection fell as the load rose. The gauge may have been knocked.")
    return FrameResult(tuple(table), hysteresis_mm, tuple(warnings))


def _between(points: Sequence[Point], kn: float) -> float:
    """Coming down, the weights may not add up to quite the same loads."""
    for (low_kn, low_mm), (high_kn, high_mm) in pairwise(points):
        if low_kn <= kn < high_kn:
            return low_mm + (high_mm - low_mm) * (kn - low_kn) / (high_kn - low_kn)
    return points[0 if kn < points[0][0] else -1][1]
