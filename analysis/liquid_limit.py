"""The liquid limit by cup and by cone, from a line or from one point (IS 2720 Part 5, 3 to 6)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean, linear_regression
from typing import Literal

from analysis.errors import DataError
from analysis.rounding import to_places
from analysis.water_content import MOST_WATER_PCT

LIMIT_BLOWS = 25
LIMIT_PENETRATION_MM = 20
_METHODS_AGREE_PCT, _METHODS_AGREE_SHARE = 3.0, 0.1
LEAST_TRIALS = 4
ConeFormula = Literal["log", "linear"]

_ONE_POINT_MOST_PCT = 120  # 1.1.1
_NARROW_RANGE_ABOVE_PCT = 50  # 5.5
_SCATTER = 0.05  # of the liquid limit; the standard sets no tolerance
_USUAL_FLOW = (0.02, 1.0)  # the flow index over the liquid limit; 5.6 takes it as 0.23


@dataclass(frozen=True)
class Trial:
    number: int
    reading: float  # drops of the cup, or penetration of the cone in mm
    water_pct: float


@dataclass(frozen=True)
class Line:
    """Water content against the penetration, or against the logarithm of the drops."""

    intercept_pct: float
    slope_pct: float
    logarithmic: bool

    def water_pct(self, reading: float) -> float:
        along = math.log10(reading) if self.logarithmic else reading
        return self.intercept_pct + self.slope_pct * along


@dataclass(frozen=True)
class LiquidLimit:
    liquid_limit_pct: float
    warnings: tuple[str, ...]
    line: Line | None = None
    flow_index: float | None = None
    complete: bool = True  # whether it has the trials that its method asks for


@dataclass(frozen=True)
class _Range:
    least: int
    most: int
    unit: str
    clause: str

    def holds(self, trial: Trial) -> bool:
        return self.least <= trial.reading <= self.most

    def breaches(self, trials: Sequence[Trial]) -> Iterator[str]:
        for trial in trials:
            if not self.holds(trial):
                yield (
                    f"Trial {trial.number}: {trial.reading:g} {self.unit} is outside "
                    f"{self.least} to {self.most} {self.unit} (IS 2720 Part 5, {self.clause}). "
                    "It counts until it is marked as discarded."
                )


_CUP = _Range(15, 35, "drops", "3.4.5")
_CONE = _Range(14, 28, "mm", "4.4")
_CUP_POINT = _Range(15, 35, "drops", "5.5")
_CUP_POINT_NARROW = _Range(20, 30, "drops", "5.5, for a liquid limit above 50 %")
_CONE_POINT = _Range(16, 26, "mm", "6.4")


def paste_verdict(
    penetration_mm: float, one_point: bool = False
) -> Literal["in range", "too wet", "too dry"]:
    """Judge a penetration as it will stand on the sheet (4.4, or 6.4 for one point)."""
    if not math.isfinite(penetration_mm):
        raise DataError(f"{penetration_mm} is not a penetration.")
    accepted = _CONE_POINT if one_point else _CONE
    if penetration_mm < accepted.least:
        return "too dry"
    return "too wet" if penetration_mm > accepted.most else "in range"


def fix_a_line(trials: Sequence[Trial]) -> bool:
    """Whether the readings differ enough for a line to be drawn through them."""
    readings = [trial.reading for trial in trials]
    return bool(readings) and max(readings) - min(readings) > 0.005


def by_cup(trials: Sequence[Trial]) -> LiquidLimit:
    """The flow curve at 25 drops (3.5.1), and its fall from 10 drops to 100 (3.5.2)."""
    line = _fit(trials, logarithmic=True)
    if line.slope_pct >= 0:
        raise DataError(
            "The water content does not fall as the number of drops rises, yet a wetter paste "
            "must close in fewer drops. Check that each container is against its own trial."
        )
    limit_pct = _possible(line.water_pct(LIMIT_BLOWS))
    warnings = _line_warnings(trials, line, _CUP, LIMIT_BLOWS)
    complete = _is_complete(trials, _CUP, LIMIT_BLOWS)
    return LiquidLimit(limit_pct, tuple(warnings), line, -line.slope_pct, complete)


def flow_warning(limit: LiquidLimit) -> str | None:
    """Of a flow curve whose slope is unlike that of any soil."""
    if limit.flow_index is None:
        return None
    share = limit.flow_index / limit.liquid_limit_pct
    if _USUAL_FLOW[0] <= share <= _USUAL_FLOW[1]:
        return None
    return (
        f"A flow index of {limit.flow_index:.3g} makes the flow curve unusually "
        f"{'flat' if share < _USUAL_FLOW[0] else 'steep'}. Check the numbers of drops, and that "
        "each container is against its own trial."
    )


def by_cone(trials: Sequence[Trial]) -> LiquidLimit:
    """The best straight line at 20 mm (4.5)."""
    line = _fit(trials, logarithmic=False)
    if line.slope_pct <= 0:
        raise DataError(
            "The water content does not rise with the penetration, yet the cone must sink further "
            "into a wetter paste. Check that each container is against its own trial."
        )
    limit_pct = _possible(line.water_pct(LIMIT_PENETRATION_MM))
    warnings = tuple(_line_warnings(trials, line, _CONE, LIMIT_PENETRATION_MM))
    complete = _is_complete(trials, _CONE, LIMIT_PENETRATION_MM)
    return LiquidLimit(limit_pct, warnings, line, complete=complete)


def cup_factor(blows: float) -> float:
    """A trial's water content over the liquid limit (5.6)."""
    return 1.3215 - 0.23 * math.log10(blows)


def cone_factor(penetration_mm: float, formula: ConeFormula) -> float:
    """A trial's water content over the liquid limit (6.5)."""
    if formula == "linear":
        return 0.65 + 0.0175 * penetration_mm
    return 0.77 * math.log10(max(penetration_mm, 1))


def by_cup_one_point(trials: Sequence[Trial]) -> LiquidLimit:
    _check(trials, least_reading=1)
    limits_pct = [_from_point(trial, cup_factor(trial.reading)) for trial in trials]
    narrow = to_places(fmean(limits_pct), 1) > _NARROW_RANGE_ABOVE_PCT
    return _one_point(trials, limits_pct, _CUP_POINT_NARROW if narrow else _CUP_POINT)


def by_cone_one_point(trials: Sequence[Trial], formula: ConeFormula = "log") -> LiquidLimit:
    _check(trials, least_reading=0)
    limits_pct = [_from_point(trial, cone_factor(trial.reading, formula)) for trial in trials]
    return _one_point(trials, limits_pct, _CONE_POINT)


def _check(trials: Sequence[Trial], least_reading: float) -> None:
    if not trials:
        raise DataError("There is no trial to find a liquid limit from.")
    for trial in trials:
        if not least_reading <= trial.reading < math.inf:
            raise DataError(f"Trial {trial.number}: a reading of {trial.reading:g} is impossible.")
        if not 0 < trial.water_pct <= MOST_WATER_PCT:
            raise DataError(
                f"Trial {trial.number}: no paste has a water content of {trial.water_pct:g} %."
            )


def _fit(trials: Sequence[Trial], logarithmic: bool) -> Line:
    _check(trials, least_reading=1 if logarithmic else 0)
    if not fix_a_line(trials):
        raise DataError("A line needs at least two trials with different readings.")
    along = [math.log10(trial.reading) if logarithmic else trial.reading for trial in trials]
    slope, intercept = linear_regression(along, [trial.water_pct for trial in trials])
    # Binary error must not give a level line a direction.
    return Line(intercept, slope if abs(slope) > 1e-9 else 0.0, logarithmic)


def _possible(limit_pct: float) -> float:
    if not 0 < limit_pct <= MOST_WATER_PCT:
        raise DataError(
            f"The trials lead to a liquid limit of {limit_pct:.4g} %, which is impossible."
        )
    return limit_pct


def _is_complete(trials: Sequence[Trial], accepted: _Range, at_reading: int) -> bool:
    return sum(map(accepted.holds, trials)) >= LEAST_TRIALS and _lie_around(trials, at_reading)


def _lie_around(trials: Sequence[Trial], at_reading: int) -> bool:
    readings = [trial.reading for trial in trials]
    return min(readings) <= at_reading <= max(readings)


def _line_warnings(
    trials: Sequence[Trial], line: Line, accepted: _Range, at_reading: int
) -> Iterator[str]:
    yield from accepted.breaches(trials)
    count = sum(map(accepted.holds, trials))
    if count < LEAST_TRIALS:
        yield (
            f"At least {LEAST_TRIALS} trials of {accepted.least} to {accepted.most} "
            f"{accepted.unit} are needed, and the sheet has {count} "
            f"(IS 2720 Part 5, {accepted.clause})."
        )
    if not _lie_around(trials, at_reading):
        yield (
            f"Every trial lies to one side of {at_reading} {accepted.unit}, so the liquid limit is "
            f"extrapolated. Add a trial on the other side (IS 2720 Part 5, {accepted.clause})."
        )
    off_pct, number = max((abs(t.water_pct - line.water_pct(t.reading)), t.number) for t in trials)
    if off_pct > _SCATTER * line.water_pct(at_reading):
        yield (
            f"The trials lie poorly on a straight line: trial {number} is {off_pct:.1f} % of "
            "water content away from it. Check the readings and the weighings."
        )


def _from_point(trial: Trial, factor: float) -> float:
    if factor <= 0:
        raise DataError(
            f"Trial {trial.number}: the one-point formula has no answer for a reading of "
            f"{trial.reading:g}."
        )
    return _possible(trial.water_pct / factor)


def _one_point(
    trials: Sequence[Trial], limits_pct: Sequence[float], accepted: _Range
) -> LiquidLimit:
    limit_pct = fmean(limits_pct)
    warnings = list(accepted.breaches(trials))
    if len(trials) > 1:
        warnings.append(
            f"The one-point method takes one accepted trial (IS 2720 Part 5, {accepted.clause}). "
            f"These {len(trials)} give {min(limits_pct):.1f} to {max(limits_pct):.1f} %, "
            "and their mean is reported."
        )
    is_too_high = to_places(limit_pct, 1) > _ONE_POINT_MOST_PCT
    if is_too_high:
        warnings.append(
            f"A liquid limit above {_ONE_POINT_MOST_PCT} % must be found from four or more "
            "trials, not from one point (IS 2720 Part 5, 1.1.1)."
        )
    complete = any(map(accepted.holds, trials)) and not is_too_high
    return LiquidLimit(limit_pct, tuple(warnings), complete=complete)


def cup_and_cone_agree(first_pct: float, second_pct: float) -> bool:
    """Within 3 points, or a tenth of their mean if that is more. The standard sets no limit."""
    allowed_pct = max(_METHODS_AGREE_PCT, _METHODS_AGREE_SHARE * (first_pct + second_pct) / 2)
    return round(abs(first_pct - second_pct), 6) <= allowed_pct
