"""What a compression curve can physically be. The bounds are no part of IS 2720 Part 15.

An impossible value raises DataError. An unlikely one gets a warning that names the likely slip.
Peat and bentonite may be unlikely, but are never impossible.
"""

import math
from collections.abc import Iterator, Sequence

from analysis.consolidation.stress_curve import StressPoint
from analysis.errors import DataError

# Beyond these a value is impossible.
MOST_VOID_RATIO = 50  # fibrous peat and bentonite slurry reach about 30
_MOST_STRESS_KPA = 1e6

_USUAL_VOID_RATIO = (0.15, 5.0)
_USUAL_LOWEST_LOAD_KPA, _USUAL_HIGHEST_LOAD_KPA = 1.0, 30_000.0
_HIGHEST_LOAD_IN_KGF_CM2 = 35
_LEAST_CC = 0.005
_MOST_CC_STRAIN, _MOST_SWELLING_STRAIN = 0.8, 0.25  # to a log cycle
_MOST_OCR = 80


def check_stress(place: str, stress_kpa: float) -> None:
    if not 0 <= stress_kpa <= _MOST_STRESS_KPA:
        unit = " Check that it is not in Pa." if _MOST_STRESS_KPA < stress_kpa < math.inf else ""
        raise DataError(f"{place}: a stress of {stress_kpa:g} kPa is impossible.{unit}")


def check_curve(
    stresses_kpa: Sequence[float], void_ratios: Sequence[float], in_situ_kpa: float | None
) -> None:
    if len(stresses_kpa) != len(void_ratios):
        raise DataError(
            f"There are {len(stresses_kpa)} stresses but {len(void_ratios)} void ratios."
        )
    if len(stresses_kpa) < 2:
        raise DataError("A compression curve needs the void ratio at two stresses at least.")
    for number, (stress_kpa, void) in enumerate(zip(stresses_kpa, void_ratios, strict=True), 1):
        check_stress(f"Point {number}", stress_kpa)
        if not 0 < void <= MOST_VOID_RATIO:
            slip = " Check that it is not a percentage." if void > MOST_VOID_RATIO else ""
            raise DataError(f"Point {number}: a void ratio of {void:g} is impossible.{slip}")
    if in_situ_kpa is not None and not 0 < in_situ_kpa <= _MOST_STRESS_KPA:
        raise DataError(f"An in-situ stress of {in_situ_kpa:g} kPa is impossible.")


def stress_warnings(stresses_kpa: Sequence[float]) -> Iterator[str]:
    loads = [stress_kpa for stress_kpa in stresses_kpa if stress_kpa > 0]
    if not loads:
        return
    if min(loads) < _USUAL_LOWEST_LOAD_KPA and max(loads) < _HIGHEST_LOAD_IN_KGF_CM2:
        yield (
            f"The loads are very light: the highest is {max(loads):.4g} kPa. Check that they "
            "were not given in kgf/cm² or MPa."
        )
    if max(loads) > _USUAL_HIGHEST_LOAD_KPA:
        yield (
            f"A load of {max(loads):.0f} kPa is more than a usual frame can apply. Check the "
            "unit of the stresses."
        )


def void_ratio_warnings(void_ratios: Sequence[float]) -> Iterator[str]:
    if not void_ratios:
        return
    if max(void_ratios) > _USUAL_VOID_RATIO[1]:
        yield (
            f"A void ratio of {max(void_ratios):.2f} is found only in peat, bentonite and "
            "volcanic clay. In any other soil, check its decimal point, or the dry mass and the "
            "size of the ring."
        )
    if min(void_ratios) < _USUAL_VOID_RATIO[0]:
        yield (
            f"A void ratio of {min(void_ratios):.3f} is lower than soils have. Check that it is "
            "not a strain, or check the dry mass, the specific gravity and the dial's unit."
        )


def curve_warnings(
    points: Sequence[StressPoint], cc: float | None, swelling_index: float | None, ocr: float | None
) -> Iterator[str]:
    yield from stress_warnings([point.stress_kpa for point in points])
    yield from void_ratio_warnings([point.void_ratio for point in points])
    volume = 1 + max(point.void_ratio for point in points)
    if cc is not None and cc < _LEAST_CC:
        yield f"A C_c of {cc:.4f} is lower than soils have. Check the dial's unit."
    if cc is not None and cc / volume > _MOST_CC_STRAIN:
        yield (
            f"A C_c of {cc:.3g} is too high for these void ratios, unless the clay is very "
            "sensitive. Check the stresses and the dial's unit."
        )
    if swelling_index is not None and swelling_index / volume > _MOST_SWELLING_STRAIN:
        yield (
            f"A swelling index of {swelling_index:.3f} is found only in bentonite. In any other "
            "soil, check the stresses and the readings of the unloading."
        )
    if ocr is not None and ocr > _MOST_OCR:
        yield (
            f"An overconsolidation ratio of {ocr:.0f} is very high. Check that the in-situ "
            "stress is in kPa."
        )
