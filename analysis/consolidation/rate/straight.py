"""Straight lines through points, as the eye would place them."""

from dataclasses import dataclass

import numpy as np

from analysis.consolidation.rate.readings import Array


@dataclass(frozen=True)
class Straight:
    intercept: float
    slope: float
    centre: float
    spread: float  # the sum of squares of the abscissae about their centre
    count: int

    def at(self, x: float) -> float:
        return self.intercept + self.slope * x

    def error_at(self, x: float) -> float:
        """The standard error of the line at x, for points with an error of one."""
        return float((1 / self.count + (x - self.centre) ** 2 / self.spread) ** 0.5)


def through(x: Array, y: Array) -> Straight:
    """Least squares, each point weighed by the length of axis it stands for."""
    weights = np.gradient(x)
    centre, level = np.average(x, weights=weights), np.average(y, weights=weights)
    slope = float(weights @ ((x - centre) * (y - level)) / (weights @ (x - centre) ** 2))
    spread = float(np.sum((x - x.mean()) ** 2))
    return Straight(float(level - slope * centre), slope, float(x.mean()), spread, len(x))
