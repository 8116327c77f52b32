"""What soil can physically be: a quantity's possible range and its usual one.

No standard sets these. The possible ranges hold sodium bentonite, fibrous peat and iron ore; the
usual ones hold mineral soils.
"""

import math
from dataclasses import dataclass

from analysis.errors import DataError
from analysis.rounding import to_figures

Span = tuple[float, float]

_ANY: Span = (-math.inf, math.inf)


@dataclass(frozen=True)
class Range:
    """Both spans include their ends. The advice names the slip that is likely on each side."""

    possible: Span
    usual: Span = _ANY
    if_low: str = "Check the values that it comes from."
    if_high: str = "Check the values that it comes from."

    def doubt(self, label: str, value: float, unit: str = "") -> str | None:
        """A warning if the value is unusual. An impossible value raises DataError."""
        value = round(value, 9)  # binary error must not tip a value that lies on an end
        said = f"{label}: {to_figures(value, 4).normalize():f} {unit}".strip()
        if not self.possible[0] <= value <= self.possible[1]:
            advice = self.if_low if value < self.possible[0] else self.if_high
            raise DataError(f"{said} is not possible for a soil. {advice}")
        if value < self.usual[0]:
            return f"{said} is unusually low. {self.if_low}"
        if value > self.usual[1]:
            return f"{said} is unusually high. {self.if_high}"
        return None


SPECIFIC_GRAVITY = Range(
    (1, 6),
    (2.4, 3.0),
    "Unless the soil is organic, check the liquid, the masses, and for trapped air.",
    "Unless the soil is rich in iron, check the liquid and the order of the masses.",
)
