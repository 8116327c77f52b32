"""Specific gravity of soil grains, by density bottle or pycnometer."""

from collections.abc import Sequence

from analysis.errors import DataError
from analysis.physical import SPECIFIC_GRAVITY

_REFERENCE_C = 27
_POSSIBLE = SPECIFIC_GRAVITY.possible
_AGREE = 0.03


def temperature_factor(temperature_c: float) -> float:
    """The density of water at this temperature over that at 27 °C."""
    return _water_density(temperature_c) / _water_density(_REFERENCE_C)


def specific_gravity(
    bottle_g: float, soil_g: float, soil_liquid_g: float, liquid_g: float, liquid: float = 1.0
) -> float:
    """At the test's temperature. Masses include the bottle; liquid is its specific gravity."""
    if soil_g <= bottle_g:
        raise DataError("the bottle with soil is no heavier than the empty bottle.")
    if soil_liquid_g <= soil_g:
        raise DataError("the bottle with soil and liquid is no heavier than with soil alone.")
    grains_g = soil_g - bottle_g
    displaced_g = (liquid_g - bottle_g) - (soil_liquid_g - soil_g)
    if not _POSSIBLE[0] * displaced_g < liquid * grains_g <= _POSSIBLE[1] * displaced_g:
        raise DataError(
            f"{grains_g:g} g of soil cannot displace {displaced_g:.4g} g of liquid. "
            "Check the four masses and their order."
        )
    return liquid * grains_g / displaced_g


def trial_warnings(trials: Sequence[float]) -> tuple[str, ...]:
    """Empty once there are two trials or more, and they agree."""
    if len(trials) == 1:
        return ("There is only one trial; two that agree are usual.",)
    if (spread := max(trials) - min(trials)) > _AGREE + 1e-9:
        return (f"The trials differ by {spread:.3f}, more than {_AGREE}: repeat the test.",)
    return ()


def _water_density(celsius: float) -> float:
    """In g/ml, by the Tilton and Taylor form of Thiesen's equation."""
    return 1 - (celsius + 288.9414) * (celsius - 3.9863) ** 2 / (508929.2 * (celsius + 68.12963))
