"""The plasticity chart (3.5.3, 3.5.4) and the test for organic soil (3.5.3.1)."""

from typing import Literal

from analysis.classification.fractions import tidy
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
    """Never negative (IS 2720 Part 5, 8.2 b)."""
    return max(tidy(liquid_limit_pct - plastic_limit_pct), 0.0)


def kind_of(liquid_limit_pct: float, index: float) -> tuple[str, str]:
    """M for silt, C for clay or MC for between them, and why."""
    above = tidy(index - a_line(liquid_limit_pct))
    line = f"the A-line ({to_places(a_line(liquid_limit_pct), 2):f})"
    if index < SILT_BELOW_INDEX:
        return "M", "under 4"
    if above < -_PRACTICALLY_ON:
        return "M", f"below {line}"
    if above <= _PRACTICALLY_ON:
        return "MC", f"practically on {line}"
    if index <= CLAY_ABOVE_INDEX:
        return "MC", f"from 4 to 7 and above {line}"
    return "C", f"over 7 and above {line}"


def liquid_limits_between_kinds(plastic_limit_pct: float) -> tuple[float, ...]:
    """Where a soil with this plastic limit enters and leaves the strip between silt and clay."""
    gain = 1 - (a_line(1) - a_line(0))
    crossings = (
        (plastic_limit_pct + a_line(0) + off) / gain for off in (-_PRACTICALLY_ON, _PRACTICALLY_ON)
    )
    return plastic_limit_pct + SILT_BELOW_INDEX, *(limit for limit in crossings if limit > 0)


def band_of(liquid_limit_pct: float) -> str:
    """L, I or H (3.2.2), or two of them for a limit that rounds onto their boundary."""
    whole = int(to_places(liquid_limit_pct, 0))
    if whole <= MEDIUM_FROM_PCT:
        return "LI" if whole == MEDIUM_FROM_PCT else "L"
    if whole <= HIGH_FROM_PCT:
        return "IH" if whole == HIGH_FROM_PCT else "I"
    return "H"


def organic_by_drying(liquid_limit_pct: float, oven_dried_pct: float) -> bool:
    return tidy(oven_dried_pct - _ORGANIC_BELOW * liquid_limit_pct) < 0


def fine_groups(kind: str, band: str, organic: Organic) -> list[str]:
    """Coarsest first."""
    if organic == "yes":
        kind = "CO" if kind == "MC" else "O"
    elif organic == "doubtful":
        kind = {"M": "MO", "MC": "CO", "C": "C"}[kind]
    return [first + second for second in band for first in kind]
