"""What soil can physically be: for each quantity, its possible range and its usual one.

No standard sets these. The possible ranges hold sodium bentonite, fibrous peat and iron ore; the
usual ones hold mineral soils.
"""

import math
from dataclasses import dataclass

from analysis.errors import DataError
from analysis.rounding import to_figures
from analysis.water_content import MOST_WATER_PCT

Span = tuple[float, float]

_ANY: Span = (-math.inf, math.inf)
_FRACTION = "Check that water contents are percentages, not fractions: write 25 for 0.25."
_TOO_WET = (
    "Only bentonite, peat and some volcanic soils hold so much water. Check the decimal point, "
    "and the masses of the dry soil and of the empty container."
)
_PAT_UNITS = "Check that the masses are in g, not kg, and the volumes in ml."
_MOULD = "Check the volume of the mould, the mass of the empty mould, and the units."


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
_LIQUID_LIMIT = Range((5, MOST_WATER_PCT), (12, 200), _FRACTION, _TOO_WET)
_FLOW_INDEX = Range((0, math.inf))  # the liquid limit sheet holds it against the limit
_SHARE = Range((0, 100))
_SIZE = Range((0, 75), if_high="Check that the sizes are in mm.")
_DIFFERENCE = Range((-MOST_WATER_PCT, MOST_WATER_PCT))  # of two limits that are checked themselves
_WATER = Range((0, MOST_WATER_PCT))

# By the key that the quantity has on every sheet.
RANGES: dict[str, Range] = {
    "natural_water_pct": Range(
        (0, MOST_WATER_PCT),
        (1, 200),
        f"Only dry sand and gravel hold so little water. {_FRACTION}",
        _TOO_WET,
    ),
    "specific_gravity": SPECIFIC_GRAVITY,
    "oversize_pct": _SHARE,
    "gravel_pct": _SHARE,
    "sand_pct": _SHARE,
    "fines_pct": _SHARE,
    "d10_mm": _SIZE,
    "d30_mm": _SIZE,
    "d60_mm": _SIZE,
    "cu": Range((1, math.inf), (1, 5000), if_high="Check that all the sizes are in mm."),
    "cc": Range(
        (0, math.inf),
        (0.01, 200),
        "Check the masses of the sieves near D30.",
        "Check the masses of the sieves near D30.",
    ),
    "free_swell_pct": Range(
        (-60, 5000),
        (-60, 300),
        "Check that the volumes in water and in kerosene were not exchanged.",
        "Only bentonite swells so much. Check both volumes, and that they have the same unit.",
    ),
    "liquid_limit_pct": _LIQUID_LIMIT,
    "oven_dried_liquid_limit_pct": _LIQUID_LIMIT,
    "flow_index": _FLOW_INDEX,
    "oven_dried_flow_index": _FLOW_INDEX,
    "plastic_limit_pct": Range((2, MOST_WATER_PCT), (8, 100), _FRACTION, _TOO_WET),
    "plasticity_index": _WATER,  # the plastic limit sheet holds it against the U-line
    "toughness_index": Range((0, math.inf), (0, 20), if_high="Check the flow index."),
    "liquidity_index": Range(
        _ANY,
        (-math.inf, 6),
        if_high="Even a quick clay is seldom so wet. Check the natural water content and both "
        "limits.",
    ),
    "consistency_index": Range(_ANY),  # it is 1 less the liquidity index, which is checked
    "shrinkage_limit_pct": Range(
        (1, 1000),
        (5, 50),
        "A dry pat has more pores than this. Check its volume, and the specific gravity.",
        f"Only peat and some volcanic soils dry so loose. {_PAT_UNITS}",
    ),
    "shrinkage_ratio": Range((0.05, 6), (1.0, 2.4), _PAT_UNITS, _PAT_UNITS),
    "shrinkage_index": _DIFFERENCE,
    "shrinkage_index_from_ip": _DIFFERENCE,
    "volumetric_shrinkage_pct": Range((0, 10_000), (0, 400), if_high=_TOO_WET),
    "shrinkage_from_water_pct": _WATER,
    "given_water_pct": Range((0, MOST_WATER_PCT), (2, 200), _FRACTION, _TOO_WET),
    "mdd_g_cm3": Range(
        (0.1, 6),
        (1.0, 2.5),
        f"Only peat, ash and some volcanic soils are so light. {_MOULD}",
        f"Only ores and slags are so dense. {_MOULD}",
    ),
    "omc_pct": Range((1, 1000), (3, 60), _FRACTION, _TOO_WET),
}
