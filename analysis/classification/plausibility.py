"""Warnings for measurements that are unlikely together, each with the likely slip.

Each sheet declares the usual range of each measurement alone.
"""

from collections.abc import Iterator

from analysis.classification import plasticity
from analysis.classification.fractions import tidy, whole
from analysis.classification.soil import Soil
from analysis.grading import COBBLE_MM, GRAVEL_MM, SAND_MM

_MOST_GAIN_ON_DRYING = 1.1
_LEAST_SHRINKAGE_INDEX = -15
_LEAST_FREE_SWELL_PCT = -30


def warnings(soil: Soil) -> Iterator[str]:
    yield from _limit_warnings(soil)
    yield from _chart_warnings(soil)
    yield from _grading_warnings(soil)
    yield from _expansion_warnings(soil)


def swapped_limits_warning(liquid_pct: float, plastic_pct: float) -> str | None:
    if plastic_pct <= liquid_pct:
        return None
    return (
        f"The plastic limit, {plastic_pct:g} %, is above the liquid limit, {liquid_pct:g} %, so "
        "the plasticity index is taken as zero (IS 2720 Part 5, 8.2 b). Check that the two "
        "limits are not swapped."
    )


def _limit_warnings(soil: Soil) -> Iterator[str]:
    liquid, plastic = soil.liquid_limit_pct, soil.plastic_limit_pct
    if liquid is None:
        return
    if plastic is not None and (swapped := swapped_limits_warning(liquid, plastic)):
        yield swapped
    dried = soil.oven_dried_liquid_limit_pct
    if dried is not None and dried > _MOST_GAIN_ON_DRYING * liquid:
        yield (
            f"The liquid limit is {dried:g} % after oven drying but {liquid:g} % before. Drying "
            "does not raise it. Check that the two are not swapped."
        )


def _chart_warnings(soil: Soil) -> Iterator[str]:
    liquid, index = soil.liquid_limit_pct, soil.plasticity_index
    if liquid is None or index is None or whole(index) == 0:
        return
    if tidy(whole(index) - plasticity.u_line(whole(liquid))) > 0:
        yield (
            f"A plasticity index of {whole(index)} at a liquid limit of {whole(liquid)} % plots "
            "above the U-line, where natural soils other than bentonite are not found. "
            "Check both limits."
        )


def _grading_warnings(soil: Soil) -> Iterator[str]:
    fines, gravel, index = soil.fines_pct, soil.gravel_pct, soil.plasticity_index
    if fines is None:
        return
    if 0 < fines <= 1 and index is not None and whole(index) > plasticity.CLAY_ABOVE_INDEX:
        yield (
            f"The soil is plastic but has only {fines:g} % fines. If {fines:g} is a fraction, "
            f"give the fines as {100 * fines:g} %."
        )
    # With under 10 % fines, D10 is over 75 µm. With under 40 % gravel, D60 is under 4.75 mm.
    sandy = gravel is not None and gravel < 40
    most_cu = (GRAVEL_MM if sandy else COBBLE_MM) / SAND_MM
    if fines < 10 and soil.cu is not None and soil.cu > most_cu:
        shares = f"{fines:g} % fines and {gravel:g} % gravel" if sandy else f"{fines:g} % fines"
        yield (
            f"With {shares}, Cu cannot be over {most_cu:.0f}, but it is given as {soil.cu:g}. "
            "Check Cu and the percentages."
        )


def _expansion_warnings(soil: Soil) -> Iterator[str]:
    if soil.shrinkage_index is not None and soil.shrinkage_index < _LEAST_SHRINKAGE_INDEX:
        yield (
            f"A shrinkage index of {soil.shrinkage_index:g} puts the shrinkage limit far above "
            "the plastic limit. The index is the plastic limit minus the shrinkage limit. "
            "Check both."
        )
    swell = soil.free_swell_pct
    if swell is not None and swell < _LEAST_FREE_SWELL_PCT:
        yield (
            f"A free swell of {swell:g} % is lower than soils have. Check that the volumes in "
            "water and in kerosene are not swapped."
        )
