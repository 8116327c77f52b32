"""Free swell index: how much more room a soil takes in water than in kerosene."""

from analysis.errors import DataError

_SMALLEST_ML = 0.1


def free_swell_pct(water_ml: float, kerosene_ml: float) -> float:
    """From the settled volumes of two equal masses of dry soil."""
    if min(water_ml, kerosene_ml) < _SMALLEST_ML:
        raise DataError(f"a settled volume of {min(water_ml, kerosene_ml):g} ml is not possible.")
    return 100 * (water_ml - kerosene_ml) / kerosene_ml
