"""The plasticity chart (3.5.3, 3.5.4) and the test for organic soil (3.5.3.1).

The limits and the plasticity index are rounded to whole numbers before they are compared (0.5).
"""

from typing import Literal

from analysis.classification.fractions import tidy, whole
from analysis.rounding import to_places

Organic = Literal["no", "doubtful", "yes"]

MEDIUM_FROM_PCT, HIGH_FROM_PCT = 35, 50
SILT_BELOW_INDEX, CLAY_ABOVE_INDEX = 4, 7
_PRACTICALLY_ON = 0.5
_ORGANIC_BELOW = 0.75


def a_line(liquid_limit_pct: float) -> float:
    return 0.73 * (liquid_limit_pct - 20)


def u_line(liquid_limit_pct: float) -> float:
    """Casagrande's upper bound of natural soils. It is no part of IS 1498."""
    return 0.9 * (liquid_limit_pct - 8)


def index_of(liquid_limit_pct: float, plastic_limit_pct: float) -> float:
    """From the plastic limit as it is reported, and never negative (IS 2720 Part 5, 8.2 b)."""
    if plastic_limit_pct >= liquid_limit_pct:
        return 0.0
    return max(tidy(liquid_limit_pct - whole(plastic_limit_pct)), 0.0)


def fine_kind(liquid_limit_pct: float, index: float) -> tuple[str, str]:
    """M for silt, C for clay or MC for between them, and why, in a fine soil (3.5.4)."""
    return _kind(whole(liquid_limit_pct), whole(index), _PRACTICALLY_ON)


def coarse_kind(liquid_limit_pct: float, index: float) -> tuple[str, str]:
    """The same for the fines of a coarse soil. Table 3 has no "practically on" the A-line."""
    return _kind(whole(liquid_limit_pct), whole(index), 0.0)


def _kind(liquid_limit_pct: int, index: int, on_line_within: float) -> tuple[str, str]:
    above = tidy(index - a_line(liquid_limit_pct))
    line = f"the A-line ({to_places(a_line(liquid_limit_pct), 2):f})"
    if index < SILT_BELOW_INDEX:
        return "M", "under 4"
    if above < -on_line_within:
        return "M", f"below {line}"
    if above <= on_line_within:
        return "MC", f"practically on {line}" if above else f"on {line}"
    if index <= CLAY_ABOVE_INDEX:
        return "MC", f"from 4 to 7 and above {line}"
    return "C", f"over 7 and above {line}"


def liquid_limits_between_kinds(plastic_limit_pct: float) -> tuple[float, ...]:
    """Liquid limits around those at which a soil with this plastic limit turns to clay."""
    gain = 1 - (a_line(1) - a_line(0))
    on_a_line = (whole(plastic_limit_pct) + a_line(0)) / gain
    turns = (whole(plastic_limit_pct) + SILT_BELOW_INDEX, whole(on_a_line))
    # A half is tried too, since a tie can round the limit and the index in opposite ways.
    near = {turn + halves / 2 for turn in turns for halves in range(-12, 13)}
    return tuple(sorted(limit for limit in near if limit > 0))


def band_of(liquid_limit_pct: float) -> str:
    """L, I or H (3.2.2), or two of them for a limit that rounds onto their boundary."""
    liquid = whole(liquid_limit_pct)
    if liquid <= MEDIUM_FROM_PCT:
        return "LI" if liquid == MEDIUM_FROM_PCT else "L"
    if liquid <= HIGH_FROM_PCT:
        return "IH" if liquid == HIGH_FROM_PCT else "I"
    return "H"


def organic_by_drying(liquid_limit_pct: float, oven_dried_pct: float) -> bool:
    return whole(oven_dried_pct) < _ORGANIC_BELOW * whole(liquid_limit_pct)


def fine_groups(kind: str, band: str, organic: Organic) -> list[str]:
    """Coarsest first."""
    if organic == "yes":
        kind = "CO" if kind == "MC" else "O"
    elif organic == "doubtful":
        kind = {"M": "MO", "MC": "CO", "C": "C"}[kind]
    return [first + second for second in band for first in kind]
