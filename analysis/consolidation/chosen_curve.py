"""An engineer's choices on the curve of void ratio against log stress: what each can mean.

A choice that the curve cannot support raises DataError.
"""

import math
from collections.abc import Iterator, Sequence

from analysis.consolidation.inputs import Span
from analysis.consolidation.stress_curve import IndexLine, StressPoint, same_stress
from analysis.consolidation.virgin_line import FLATTEST, LEAST_INDEX
from analysis.errors import DataError

_NEAR = 0.05  # weights seldom give a round stress, so 100 kPa names the load of 98.1 kPa


def loads_between(loading: Sequence[StressPoint], span_kpa: Span) -> list[StressPoint]:
    """The points of the first loading in this range, with any that an end nearly names."""
    stresses = [point.stress_kpa for point in loading]
    low_kpa, high_kpa = (_named_load(stresses, end_kpa) for end_kpa in span_kpa)
    points = [point for point in loading if low_kpa <= point.stress_kpa <= high_kpa]
    if len(points) < 2:
        listed = ", ".join(f"{stress_kpa:.4g}" for stress_kpa in stresses)
        raise DataError(
            f"a line needs two loads, and from {span_kpa[0]:.4g} to {span_kpa[1]:.4g} kPa there "
            f"is {'only one' if points else 'none'}. Unloading, reloading and an unfinished stage "
            f"do not count. The loads are {listed} kPa"
        )
    if IndexLine.through(points).index < LEAST_INDEX:
        raise DataError(
            f"the void ratio does not fall from {points[0].stress_kpa:.4g} to "
            f"{points[-1].stress_kpa:.4g} kPa"
        )
    return points


def _named_load(stresses_kpa: Sequence[float], end_kpa: float) -> float:
    nearest_kpa = min(stresses_kpa, key=lambda each: abs(each - end_kpa), default=end_kpa)
    return nearest_kpa if math.isclose(nearest_kpa, end_kpa, rel_tol=_NEAR) else end_kpa


def check_pressure(loading: Sequence[StressPoint], stress_kpa: float) -> None:
    """The test says nothing of a stress that it did not pass through."""
    if not loading:
        raise DataError("no load was applied")
    low_kpa, high_kpa = loading[0].stress_kpa, loading[-1].stress_kpa
    if not (1 - _NEAR) * low_kpa <= stress_kpa <= (1 + _NEAR) * high_kpa:
        raise DataError(
            f"{stress_kpa:.4g} kPa is outside the loads of the test, which run from "
            f"{low_kpa:.4g} to {high_kpa:.4g} kPa"
        )


def check_curvature(
    loading: Sequence[StressPoint], virgin: IndexLine | None, stress_kpa: float
) -> None:
    if virgin is None:
        raise DataError("the curve has no virgin line")
    if len(loading) < 4:
        raise DataError("four rising loads at least are needed to show a bend")
    low_kpa, high_kpa = loading[0].stress_kpa, virgin.points[-1].stress_kpa
    if not low_kpa < stress_kpa < high_kpa:
        raise DataError(
            f"{stress_kpa:.4g} kPa does not lie between the first load and the end of the virgin "
            f"line, {low_kpa:.4g} and {high_kpa:.4g} kPa"
        )


def recompression_warning(
    chosen: IndexLine, automatic: IndexLine | None, yield_kpa: float | None
) -> str | None:
    """Both `automatic` and `yield_kpa` are what the curve gives with no choices."""
    if automatic is None:
        return None
    start_kpa, straight_kpa = chosen.points[0].stress_kpa, automatic.points[0].stress_kpa
    if start_kpa >= min(straight_kpa, yield_kpa or math.inf):
        return None
    if chosen.index >= FLATTEST * automatic.index:
        return None
    return (
        f"The chosen virgin line starts at {start_kpa:.4g} kPa, in the recompression part of the "
        f"curve. Its slope is {chosen.index:.3f}, but from {straight_kpa:.4g} kPa the slope is "
        f"{automatic.index:.3f}. So C_c is probably too low (6.2.2.1)."
    )


def curvature_warnings(virgin: IndexLine, stress_kpa: float) -> Iterator[str]:
    start_kpa = virgin.points[0].stress_kpa
    if stress_kpa > start_kpa and not same_stress(stress_kpa, start_kpa):
        yield (
            f"The chosen point of greatest curvature, {stress_kpa:.4g} kPa, lies on the virgin "
            f"line, which starts at {start_kpa:.4g} kPa. The bend should come before that line."
        )
