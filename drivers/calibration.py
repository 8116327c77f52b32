"""From what a sensor sends to what it measures."""

from bisect import bisect_right
from itertools import pairwise
from typing import Any

from drivers.settings import SettingError, Table, Unit

# Noise at an end point must not become a fault: this share of the table's span is allowed beyond.
_MARGIN = 0.01


class Calibration(Table):
    """Either `slope` and `offset`, or `points` as [sent, true] pairs joined by straight lines."""

    unit: Unit
    slope: float | None = None
    offset: float = 0.0
    points: list[list[float]] | None = None

    def model_post_init(self, context: Any) -> None:
        if self.points is None:
            if not self.slope:
                raise SettingError("slope", "give a slope other than 0, or give points")
            return
        if self.model_fields_set & {"slope", "offset"}:
            raise SettingError("points", "give either points or slope and offset, not both")
        if len(self.points) < 2 or any(len(point) != 2 for point in self.points):
            raise SettingError(
                "points", "give two or more [sent, true] pairs, such as [[4, 0], [20, 25]]"
            )
        self.points.sort()
        steps = [(b[0] - a[0], b[1] - a[1]) for a, b in pairwise(self.points)]
        if any(run == 0 or rise * steps[0][1] <= 0 for run, rise in steps):
            raise SettingError(
                "points", "the values must rise or fall steadily; look for a repeat or a slip"
            )

    def apply(self, sent: float) -> tuple[float, float] | None:
        """The true value and the slope there, or None outside the table."""
        if self.points:
            low, high = self.points[0][0], self.points[-1][0]
            if not low - _MARGIN * (high - low) <= sent <= high + _MARGIN * (high - low):
                return None
        return self.extended(sent)

    def extended(self, sent: float) -> tuple[float, float]:
        """The same, with the table's end segments carried on."""
        if self.points is None:
            assert self.slope is not None
            return self.slope * sent + self.offset, self.slope
        inputs = [point[0] for point in self.points]
        upper = bisect_right(inputs, sent, 1, len(inputs) - 1)
        (x0, y0), (x1, y1) = self.points[upper - 1 : upper + 1]
        slope = (y1 - y0) / (x1 - x0)
        return y0 + slope * (sent - x0), slope
