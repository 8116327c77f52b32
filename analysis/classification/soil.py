"""What the laboratory has measured of a soil. Impossible values are refused here."""

import math
from dataclasses import dataclass

from analysis.classification import fractions
from analysis.classification.plasticity import Organic, index_of
from analysis.errors import DataError
from analysis.water_content import MOST_WATER_PCT

_COEFFICIENT_ROUNDING = 0.06  # as much as reporting C_u or C_c to one decimal can move it


@dataclass(frozen=True)
class Soil:
    """None is not measured. Shares are of the soil that passes 75 mm."""

    fines_pct: float | None = None
    gravel_pct: float | None = None
    cu: float | None = None
    cc: float | None = None
    liquid_limit_pct: float | None = None
    plastic_limit_pct: float | None = None
    oven_dried_liquid_limit_pct: float | None = None
    liquid_limit_not_obtainable: bool = False
    non_plastic: bool = False
    organic: Organic | None = None  # by odour and colour
    peat: bool = False
    shrinkage_index: float | None = None
    free_swell_pct: float | None = None

    def __post_init__(self) -> None:
        fractions.check(self.fines_pct, self.gravel_pct)
        self._check_grading()
        self._check_limits()
        self._check_expansion()

    @property
    def without_plasticity(self) -> bool:
        """Either limit cannot be determined (IS 2720 Part 5, 8.2 a)."""
        return self.non_plastic or self.liquid_limit_not_obtainable

    @property
    def plasticity_index(self) -> float | None:
        """A non-plastic soil plots at zero."""
        if self.without_plasticity:
            return 0.0
        if self.liquid_limit_pct is None or self.plastic_limit_pct is None:
            return None
        return index_of(self.liquid_limit_pct, self.plastic_limit_pct)

    def _check_grading(self) -> None:
        cu, cc = self.cu, self.cc
        if cu is not None and not 1 <= cu < math.inf:
            raise DataError(f"Cu is D60 / D10, so it is 1 or more, not {cu:g}.")
        if cc is not None and not 0 <= cc < math.inf:
            raise DataError(f"Cc is a ratio of sizes, so it cannot be {cc:g}.")
        if cu is None or cc is None:
            return
        widest = cu + _COEFFICIENT_ROUNDING
        if not 1 / widest - _COEFFICIENT_ROUNDING <= cc <= widest + _COEFFICIENT_ROUNDING:
            raise DataError(
                f"No grading has Cu {cu:g} with Cc {cc:g}: Cc lies between 1 / Cu and Cu. "
                "Are they swapped?"
            )

    def _check_limits(self) -> None:
        liquid, plastic = self.liquid_limit_pct, self.plastic_limit_pct
        for name, limit in (
            ("liquid limit", liquid),
            ("plastic limit", plastic),
            ("oven-dried liquid limit", self.oven_dried_liquid_limit_pct),
        ):
            if limit is not None and not 0 < limit < math.inf:
                raise DataError(
                    f"The {name} cannot be {limit:g} %. If it could not be determined, "
                    "leave it out and mark the soil non-plastic."
                )
        if liquid is not None and self.liquid_limit_not_obtainable:
            raise DataError(f"The liquid limit is {liquid:g} %, but is also marked not obtainable.")
        if self.non_plastic and liquid and plastic and liquid > plastic:
            raise DataError(
                f"The soil is marked non-plastic, but has limits of {liquid:g} and {plastic:g} %."
            )

    def _check_expansion(self) -> None:
        index, liquid = self.shrinkage_index, self.liquid_limit_pct
        # Some laboratories count the index from the liquid limit, so that is the upper bound.
        highest = max(liquid, self.plastic_limit_pct or 0) if liquid else MOST_WATER_PCT
        if index is not None and not index <= highest:
            raise DataError(
                f"A shrinkage index of {index:g} would put the shrinkage limit below zero. "
                "Check the index and the limits."
            )
        if self.free_swell_pct is not None and not -100 < self.free_swell_pct < math.inf:
            raise DataError(f"A free swell of {self.free_swell_pct:g} % is impossible.")
