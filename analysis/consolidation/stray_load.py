"""One load whose void ratio does not belong with those around it.

A misread dial puts one point off the curve. A knock or a slip of the dial moves every later
point too. Either is recognised when, without it, the points around it lie on a straight line.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product
from statistics import median

import numpy as np

from analysis.consolidation import virgin_line
from analysis.consolidation.stress_curve import IndexLine, StressPoint

_FEWEST_POINTS, _MOST_POINTS = 4, 7
# The least Student's t, by the number of points. Chance exceeds it about once in 12 times with
# four points, and once in 100 with seven. To ask more of four points would miss most strays.
_LEAST_T = {4: 8.0, 5: 6.0, 6: 5.0, 7: 4.6}
_LEAST_ERROR_CYCLES = 0.025  # on the virgin line, 8 % of the fall under a doubled load
_LEAST_SCATTER = 1e-4
_NEARLY_VIRGIN = 0.8


@dataclass(frozen=True)
class Stray:
    place: int  # in the first loading
    moves_later_points: bool
    error: float  # in void ratio; positive when the point is too high

    def mended(self, loading: Sequence[StressPoint]) -> list[StressPoint]:
        before, after = loading[: self.place], loading[self.place :]
        if not self.moves_later_points:
            return [*before, *after[1:]]
        return [*before, *(StressPoint(p.stress_kpa, p.void_ratio - self.error) for p in after)]

    def warning(self, loading: Sequence[StressPoint]) -> str:
        before, point = loading[self.place - 1 : self.place + 1]
        if self.moves_later_points:
            return (
                f"From {before.stress_kpa:.4g} to {point.stress_kpa:.4g} kPa the void ratio fell "
                f"by {abs(self.error):.3f} {'less' if self.error > 0 else 'more'} than the loads "
                "beside it suggest. That step is taken out for C_c and the preconsolidation "
                "pressure. Check the load and the dial readings of that increment."
            )
        return (
            f"The void ratio at {point.stress_kpa:.4g} kPa is {abs(self.error):.3f} "
            f"{'above' if self.error > 0 else 'below'} the line of the points beside it. It is "
            "not used for C_c or the preconsolidation pressure. Check its load and its reading."
        )


def find(loading: Sequence[StressPoint], step: float) -> Stray | None:
    """The most certain stray that is large enough to matter."""
    if len(loading) < _FEWEST_POINTS:
        return None
    parts = virgin_line.stretches(loading)
    cc = min(parts[place].index for place in virgin_line.steepest_pair(parts))
    least_error = max(1.25 * step, _LEAST_ERROR_CYCLES * cc)
    spaced = _without_close_loads(loading)
    best, best_odds = None, 1.0
    for place, moves_later_points in product(range(1, len(spaced) - 1), (False, True)):
        for window in _windows(place, len(spaced), moves_later_points):
            odds, stray, index = _weigh(spaced, window, place, moves_later_points)
            if odds <= best_odds or abs(stray.error) <= least_error:
                continue
            if virgin_line.straight_within_rounding(spaced[window.start : window.stop], step):
                continue
            if not moves_later_points or _step_disturbs_cc(spaced, stray, window, index, cc):
                best, best_odds = stray, odds
    return replace(best, place=loading.index(spaced[best.place])) if best else None


def _without_close_loads(loading: Sequence[StressPoint]) -> list[StressPoint]:
    """Two loads of nearly one stress agree with any line, and would seem to confirm it."""
    usual_cycles = median(end.log_stress - start.log_stress for start, end in pairwise(loading))
    kept = [loading[0]]
    for point in loading[1:]:
        if point.log_stress - kept[-1].log_stress > usual_cycles / 3:
            kept.append(point)
    return kept


def _windows(place: int, count: int, moves_later_points: bool) -> Iterator[range]:
    """Runs of points around a suspect, which reach two points past it where the curve does."""
    if moves_later_points and place == 1:
        return  # that is the first point being off, which is bedding or the bend
    for start in range(max(place - _MOST_POINTS + 2, 0), place):
        for stop in range(min(place + 3, count), count + 1):
            if stop - start > _MOST_POINTS:
                break
            if stop - start >= _FEWEST_POINTS:
                yield range(start, stop)


def _weigh(
    loading: Sequence[StressPoint], window: range, place: int, moves_later_points: bool
) -> tuple[float, Stray, float]:
    """Fit a line and the stray together: its odds (over 1 to count), the stray and the slope."""
    places = np.array(window)
    affected = places >= place if moves_later_points else places == place
    terms = np.column_stack(
        [np.ones(len(places)), [loading[n].log_stress for n in window], affected]
    )
    voids = np.array([loading[n].void_ratio for n in window])
    inverse = np.linalg.pinv(terms)
    fitted = inverse @ voids
    scatter = np.linalg.norm(voids - terms @ fitted) / (len(places) - 3) ** 0.5
    standard_error = max(scatter, _LEAST_SCATTER) * np.linalg.norm(inverse[2])
    certainty = abs(fitted[2]) / standard_error / _LEAST_T[len(places)]
    # Each further point that agrees multiplies the odds against chance.
    odds = float(certainty ** (len(places) - 3))
    return odds, Stray(place, moves_later_points, float(fitted[2])), -float(fitted[1])


def _step_disturbs_cc(
    loading: Sequence[StressPoint], step: Stray, window: range, index: float, cc: float
) -> bool:
    """Whether it lies on the virgin line, or is steep enough to pass for that line."""
    ahead = loading[window.start : step.place]
    flat_ahead = len(ahead) < 2 or IndexLine.through(ahead).index < _NEARLY_VIRGIN * index
    if step.error > 0 and flat_ahead:
        return False  # a flatter part ahead of a straight line is the bend
    own = IndexLine.through(loading[step.place - 1 : step.place + 1])
    return index >= _NEARLY_VIRGIN * cc or own.index >= cc
