"""The plastic limit, and the indices that follow from the limits (IS 2720 Part 5, 7 to 11)."""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean

from analysis.classification.plasticity import u_line
from analysis.errors import DataError
from analysis.repeats import scatter_warnings
from analysis.rounding import to_places
from analysis.water_content import MOST_WATER_PCT

LEAST_TRIALS = 3
_U_LINE_ENDS_PCT = 200  # bentonites lie on both sides of it


@dataclass(frozen=True)
class PlasticLimit:
    plastic_limit_pct: float
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Indices:
    """An index is None if its input is unknown or its divisor is zero."""

    plasticity_index: float
    toughness_index: float | None
    liquidity_index: float | None
    consistency_index: float | None


def plastic_limit(waters_pct: Mapping[int, float]) -> PlasticLimit:
    """The mean water content of the crumbled threads, given by trial number (7.4.2)."""
    if not waters_pct:
        raise DataError("There is no trial to find a plastic limit from.")
    for number, water_pct in waters_pct.items():
        if not 0 < water_pct <= MOST_WATER_PCT:
            raise DataError(f"Trial {number}: no thread has a water content of {water_pct:g} %.")
    warnings = scatter_warnings(waters_pct)
    if len(waters_pct) < LEAST_TRIALS:
        warnings += (
            f"At least {LEAST_TRIALS} portions are needed, and the sheet has {len(waters_pct)} "
            "(IS 2720 Part 5, 7.4.2).",
        )
    return PlasticLimit(fmean(waters_pct.values()), warnings)


def crossed_limits_warning(liquid_limit_pct: float, plastic_limit_pct: float) -> str | None:
    """8.2 b provides for this, so it is no error; but exchanged limits are the commoner cause."""
    liquid, plastic = to_places(liquid_limit_pct, 1), to_places(plastic_limit_pct, 0)
    if plastic <= liquid:
        return None
    return (
        f"The plastic limit, {plastic} %, is above the liquid limit, {float(liquid):g} %, so the "
        "plasticity index is zero (IS 2720 Part 5, 8.2 b). Unless the soil is a silt or a sand, "
        "check that the two tests were not exchanged, and that both are of this sample."
    )


def u_line_warning(liquid_limit_pct: float, plasticity_index: float) -> str | None:
    if not plasticity_index or liquid_limit_pct > _U_LINE_ENDS_PCT:
        return None
    if round(plasticity_index - u_line(liquid_limit_pct), 9) <= 0:
        return None
    return (
        f"A plasticity index of {plasticity_index:g} at a liquid limit of {liquid_limit_pct:g} % "
        "plots above the U-line, where natural soils are not found. Check both limits."
    )


def indices(
    liquid_limit_pct: float,
    plastic_limit_pct: float,
    flow_index: float | None = None,
    natural_water_pct: float | None = None,
) -> Indices:
    """From the limits as reported, so that a reader of the report gets the same figures."""
    liquid, plastic = to_places(liquid_limit_pct, 1), to_places(plastic_limit_pct, 0)
    plasticity = max(float(liquid - plastic), 0.0)  # 8.1, 8.2 b
    toughness = plasticity / flow_index if flow_index else None  # 9.1
    if natural_water_pct is None or not plasticity:
        return Indices(plasticity, toughness, None, None)
    return Indices(
        plasticity,
        toughness,
        liquidity_index=(natural_water_pct - float(plastic)) / plasticity,  # 10.1
        consistency_index=(float(liquid) - natural_water_pct) / plasticity,  # 11.1
    )
