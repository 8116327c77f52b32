"""Points, lines and branches on the plot of void ratio against log stress."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from statistics import linear_regression
from typing import NamedTuple


class StressPoint(NamedTuple):
    stress_kpa: float
    void_ratio: float

    @property
    def log_stress(self) -> float:
        return math.log10(self.stress_kpa)


@dataclass(frozen=True)
class IndexLine:
    """The least-squares line through some points, against log stress."""

    index: float  # fall in void ratio for a tenfold stress
    void_ratio_at_1_kpa: float
    points: tuple[StressPoint, ...]

    @classmethod
    def through(cls, points: Sequence[StressPoint]) -> "IndexLine":
        slope, intercept = linear_regression(
            [point.log_stress for point in points], [point.void_ratio for point in points]
        )
        return cls(-slope, intercept, tuple(points))

    def at(self, stress_kpa: float) -> StressPoint:
        return StressPoint(
            stress_kpa, self.void_ratio_at_1_kpa - self.index * math.log10(stress_kpa)
        )

    def log_stress_at(self, void_ratio: float) -> float:
        return (self.void_ratio_at_1_kpa - void_ratio) / self.index


def same_stress(first_kpa: float, second_kpa: float) -> bool:
    """Loads are only known to 1 % (3.5.2)."""
    return math.isclose(first_kpa, second_kpa, rel_tol=0.01)


def first_loading(points: Sequence[StressPoint]) -> list[StressPoint]:
    """The points at a stress higher than any before: the curve with its loops cut out."""
    kept: list[StressPoint] = []
    for point in points:
        highest_kpa = kept[-1].stress_kpa if kept else 0.0
        if point.stress_kpa > highest_kpa and not same_stress(point.stress_kpa, highest_kpa):
            kept.append(point)
    return kept


def unloadings(points: Sequence[StressPoint]) -> list[tuple[list[StressPoint], list[StressPoint]]]:
    """Each unloading from its peak, with the reloading that follows up to the same stress."""
    runs = []
    for falling, run in groupby(pairwise(points), lambda s: s[1].stress_kpa < s[0].stress_kpa):
        steps = list(run)
        runs.append((falling, [steps[0][0], *(end for _, end in steps)]))
    found = []
    for number, (falling, branch) in enumerate(runs):
        down = [point for point in branch if point.stress_kpa > 0]
        if falling and len(down) > 1:
            peak_kpa = down[0].stress_kpa
            after = runs[number + 1][1][1:] if number + 1 < len(runs) else []
            up = [
                p for p in after if p.stress_kpa < peak_kpa or same_stress(p.stress_kpa, peak_kpa)
            ]
            found.append((down, up))
    return found
