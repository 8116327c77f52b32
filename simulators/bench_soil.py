"""A soil's true index properties, and what a technician would observe in each bench test.

Observations are rounded as their instruments show them. Given a `scatter`, they also vary a little.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from random import Random
from statistics import NormalDist
from typing import NamedTuple

_BLOWS_AT_LIMIT = 25
_CONE_AT_LIMIT_MM = 20.0
_LIMIT_SHARE_PER_MM = 0.017  # the water that one more millimetre takes, as a share of the limit
_DRY_SIDE_SLOPE = 0.6  # of specific volume against water content; on the wet side it is 1
_EXPELLED_AIR_SHARE = 0.6  # of the air at the optimum, in a much wetter mix
_SETTLED_IN_KEROSENE_ML = 10.0


class Moisture(NamedTuple):
    """A specimen's masses, with its tin."""

    wet_g: float
    dry_g: float


class Pat(NamedTuple):
    """A shrinkage pat, without its dish."""

    wet_g: float
    dry_g: float
    wet_ml: float
    dry_ml: float


class Bottle(NamedTuple):
    """A density bottle's four weighings."""

    empty_g: float
    with_soil_g: float
    with_soil_and_water_g: float
    with_water_g: float


class Swell(NamedTuple):
    """The volumes at which equal masses of soil settle."""

    water_ml: float
    kerosene_ml: float


@dataclass(frozen=True)
class BenchSoil:
    """By default the clay of `Soil()`. Specific gravity is at 27 °C.

    The logarithm of grain size is normal, with mean ln `typical_size_mm` and standard deviation
    `size_spread`, cut off at `largest_mm`.
    """

    symbol: str = "CI"
    natural_water_pct: float = 40.7
    specific_gravity: float = 2.7
    liquid_limit_pct: float = 45.0
    flow_index: float = 10.5
    plastic_limit_pct: float = 23.0
    shrinkage_limit_pct: float = 15.0
    free_swell_pct: float = 30.0
    mdd_g_cm3: float = 1.68
    omc_pct: float = 19.0
    typical_size_mm: float = 0.008
    size_spread: float = 2.0
    largest_mm: float = 4.75

    def __post_init__(self) -> None:
        if not 0 < self.shrinkage_limit_pct <= self.plastic_limit_pct <= self.liquid_limit_pct:
            raise ValueError("the shrinkage, plastic and liquid limits must rise in that order")
        if not self._air_at_optimum_ml_per_g() > 0:
            raise ValueError("mdd_g_cm3 at omc_pct must lie below the zero-air-voids line")

    def moisture(
        self,
        water_pct: float | None = None,
        wet_soil_g: float = 30.0,
        tin_g: float = 0.0,
        scatter: Random | None = None,
    ) -> Moisture:
        """A specimen before and after the oven; by default at the natural water content."""
        water_pct = self.natural_water_pct if water_pct is None else water_pct
        dry_g = wet_soil_g / (1 + _varied(water_pct, 0.003, scatter) / 100)
        return Moisture(round(tin_g + wet_soil_g, 2), round(tin_g + dry_g, 2))

    def blows(self, water_pct: float, scatter: Random | None = None) -> int:
        """Blows that close the groove: ten times as many for each `flow_index` less water."""
        blows = _BLOWS_AT_LIMIT * 10 ** ((self.liquid_limit_pct - water_pct) / self.flow_index)
        return max(round(_varied(blows, 0.02, scatter)), 1)

    def penetration_mm(self, water_pct: float, scatter: Random | None = None) -> float:
        """The cone's depth at 5 s, in a straight line with water content down to 1 mm."""
        deeper_mm = (water_pct / self.liquid_limit_pct - 1) / _LIMIT_SHARE_PER_MM
        return round(_varied(max(_CONE_AT_LIMIT_MM + deeper_mm, 1.0), 0.005, scatter), 2)

    def shrinkage_pat(self, dish_ml: float, water_pct: float, scatter: Random | None = None) -> Pat:
        """A saturated paste, which loses volume with its water down to the shrinkage limit."""
        dry_g = dish_ml / self._saturated_ml_per_g(water_pct)
        dry_ml = dry_g * self._saturated_ml_per_g(min(water_pct, self.shrinkage_limit_pct))
        values = (dry_g * (1 + water_pct / 100), dry_g, dish_ml, _varied(dry_ml, 0.003, scatter))
        return Pat(*(round(value, 2) for value in values))

    def dry_density_g_cm3(self, water_pct: float, scatter: Random | None = None) -> float:
        """After compaction; unrounded. Wet of the optimum it runs beside zero air voids."""
        slope = _DRY_SIDE_SLOPE
        expelled = _EXPELLED_AIR_SHARE * self._air_at_optimum_ml_per_g()
        width = expelled / ((1 + slope) * math.log(1 + 1 / slope))
        wetter = (water_pct - self.omc_pct) / 100
        # Two straight lines in specific volume, blended so that the lowest point is the optimum.
        blend = math.log((slope + math.exp(-wetter / width)) / (1 + slope))
        ml_per_g = 1 / self.mdd_g_cm3 + wetter + (1 + slope) * width * blend
        return _varied(1 / ml_per_g, 0.001, scatter)

    def passing_pct(self, size_mm: float) -> float:
        """The true share, by mass, that is finer than this."""
        finer = self._log_sizes().cdf
        return 100 * min(finer(math.log(size_mm)) / finer(math.log(self.largest_mm)), 1.0)

    def size_mm(self, passing_pct: float) -> float:
        """The true size that this share passes: D10 for 10."""
        sizes = self._log_sizes()
        return math.exp(sizes.inv_cdf(passing_pct / 100 * sizes.cdf(math.log(self.largest_mm))))

    def retained_g(
        self, sieves_mm: Iterable[float], dry_g: float = 500.0, scatter: Random | None = None
    ) -> list[float]:
        """The mass on each sieve, in the order given. The rest of `dry_g` passes them all."""
        sieves_mm = list(sieves_mm)
        masses_g, above_pct = {}, 100.0
        for sieve_mm in sorted(set(sieves_mm), reverse=True):
            held_pct = max(_varied(above_pct - self.passing_pct(sieve_mm), 0.01, scatter), 0.0)
            masses_g[sieve_mm] = round(dry_g * held_pct / 100, 2)
            above_pct -= held_pct
        return [masses_g[sieve_mm] for sieve_mm in sieves_mm]

    def density_bottle(
        self,
        temperature_c: float = 27.0,
        dry_g: float = 10.0,
        empty_g: float = 30.0,
        bottle_ml: float = 50.0,
        scatter: Random | None = None,
    ) -> Bottle:
        """The weighings to 0.001 g, with the water at this temperature."""
        solids_ml = _varied(dry_g / (self.specific_gravity * _water_g_per_ml(27)), 0.001, scatter)
        water = _water_g_per_ml(temperature_c)
        contents_g = (0.0, dry_g, dry_g + (bottle_ml - solids_ml) * water, bottle_ml * water)
        return Bottle(*(round(empty_g + grams, 3) for grams in contents_g))

    def free_swell(self, scatter: Random | None = None) -> Swell:
        water_ml = _SETTLED_IN_KEROSENE_ML * (1 + self.free_swell_pct / 100)
        return Swell(round(_varied(water_ml, 0.005, scatter), 1), _SETTLED_IN_KEROSENE_ML)

    def _saturated_ml_per_g(self, water_pct: float) -> float:
        return 1 / self.specific_gravity + water_pct / 100

    def _air_at_optimum_ml_per_g(self) -> float:
        return 1 / self.mdd_g_cm3 - self._saturated_ml_per_g(self.omc_pct)

    def _log_sizes(self) -> NormalDist:
        return NormalDist(math.log(self.typical_size_mm), self.size_spread)


def _varied(value: float, share: float, scatter: Random | None) -> float:
    return value * scatter.gauss(1, share) if scatter else value


def _water_g_per_ml(celsius: float) -> float:
    """Thiesen's formula for air-free water."""
    fall = (celsius - 3.9863) ** 2 * (celsius + 288.9414) / (508929.2 * (celsius + 68.12963))
    return 0.999973 * (1 - fall)


BENCH_SOILS = {
    "soft-clay": BenchSoil(),
    "black-cotton": BenchSoil(
        symbol="CH",
        natural_water_pct=34.5,
        specific_gravity=2.75,
        liquid_limit_pct=68.0,
        flow_index=16.0,
        plastic_limit_pct=27.0,
        shrinkage_limit_pct=10.0,
        free_swell_pct=110.0,
        mdd_g_cm3=1.48,
        omc_pct=26.5,
        typical_size_mm=0.002,
        size_spread=2.3,
    ),
    "silty-sand": BenchSoil(
        symbol="SM",
        natural_water_pct=11.0,
        specific_gravity=2.66,
        liquid_limit_pct=28.0,
        flow_index=6.5,
        plastic_limit_pct=25.0,
        shrinkage_limit_pct=21.0,
        free_swell_pct=5.0,
        mdd_g_cm3=1.9,
        omc_pct=12.0,
        typical_size_mm=0.3,
        size_spread=1.7,
        largest_mm=20.0,
    ),
}
