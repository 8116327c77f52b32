"""The shrinkage factors (IS 2720 Part 6). A gram of water is taken to fill a millilitre."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from analysis.errors import DataError
from analysis.physical import SPECIFIC_GRAVITY
from analysis.repeats import TOLERANCE_PCT, furthest_strays
from analysis.rounding import to_places

MERCURY_G_ML = 13.53
LEAST_PATS = 3

_SMALLEST = 0.01  # g or ml: what the balance can read
_USUAL_GRAVITY = (2.0, 3.3)
_ROUTES_AGREE_PCT = 3  # the standard sets no tolerance


@dataclass(frozen=True)
class Pat:
    """One determination. A pat that was not measured wet has no wet figures."""

    dry_g: float
    dry_ml: float
    shrinkage_limit_pct: float
    water_pct: float | None = None
    wet_ml: float | None = None

    @property
    def shrinkage_ratio(self) -> float:
        return self.dry_g / self.dry_ml  # 7.4


@dataclass(frozen=True)
class Shrinkage:
    shrinkage_limit_pct: float
    shrinkage_ratio: float
    water_pct: float | None  # of the wet pats
    rejected: tuple[int, ...]  # by 8.2
    warnings: tuple[str, ...]
    doubts: tuple[str, ...] = ()  # further warnings, that the figures are unlikely for a soil
    complete: bool = True  # whether it has the three pats that agree of 8.2

    def volumetric_shrinkage_pct(self, from_water_pct: float) -> float:
        """7.5. Below its shrinkage limit a soil shrinks no more."""
        return max(from_water_pct - self.shrinkage_limit_pct, 0.0) * self.shrinkage_ratio

    def index_from(self, reported_pct: float) -> float:
        """Give the plastic limit for the index of 2.1.1, or the plasticity index for 7.3's."""
        return float(to_places(reported_pct, 1) - to_places(self.shrinkage_limit_pct, 1))


def pat_water_pct(wet_g: float, dry_g: float) -> float:
    """7.1, from the masses of the pat alone."""
    _check_size("dry mass", dry_g, "g")
    if dry_g >= wet_g:
        raise DataError(f"the dry pat, {dry_g:g} g, is no lighter than the wet pat, {wet_g:g} g.")
    return 100 * (wet_g - dry_g) / dry_g


def by_volumes(wet_g: float, dry_g: float, wet_ml: float, dry_ml: float) -> Pat:
    """7.2. The masses are those of the pat alone."""
    water_pct = pat_water_pct(wet_g, dry_g)
    _check_size("dry volume", dry_ml, "ml")
    if dry_ml > wet_ml:
        raise DataError(f"the dry pat, {dry_ml:g} ml, is larger than the wet pat, {wet_ml:g} ml.")
    water_g = wet_g - dry_g
    if wet_ml - water_g < _SMALLEST:
        raise DataError(f"a wet pat of {wet_ml:g} ml cannot hold {water_g:g} g of water.")
    limit_pct = water_pct - 100 * (wet_ml - dry_ml) / dry_g
    if limit_pct < 0:
        raise DataError(
            f"the pat cannot shrink by {wet_ml - dry_ml:g} ml on losing {water_g:g} g of water. "
            "Check the volumes, and that the masses are in g, not kg."
        )
    return Pat(dry_g, dry_ml, limit_pct, water_pct, wet_ml)


def by_specific_gravity(dry_g: float, dry_ml: float, specific_gravity: float) -> Pat:
    """The note to 7.2 for a remoulded pat, and 7.6 for an undisturbed one."""
    _check_size("dry mass", dry_g, "g")
    _check_size("dry volume", dry_ml, "ml")
    if dry_g / dry_ml > specific_gravity:
        raise DataError(
            f"the dry pat, at {dry_g / dry_ml:.2f} g/ml, cannot be denser than its grains, "
            f"whose specific gravity is {specific_gravity:g}."
        )
    return Pat(dry_g, dry_ml, 100 * (dry_ml / dry_g - 1 / specific_gravity))


def shrinkage(pats: Mapping[int, Pat], specific_gravity: float | None = None) -> Shrinkage:
    """The mean of the pats that 8.2 keeps. A specific gravity serves to check the volumes."""
    if not pats:
        raise DataError("There is no pat to find a shrinkage limit from.")
    limits_pct = {number: pat.shrinkage_limit_pct for number, pat in pats.items()}
    warnings = list(_reject_strays(limits_pct))
    kept = [pats[number] for number in limits_pct]
    if len(kept) < LEAST_PATS:
        warnings.append(
            f"At least {LEAST_PATS} determinations that agree are needed, and the result rests "
            f"on {len(kept)} (IS 2720 Part 6, 8.2)."
        )
    waters_pct = [pat.water_pct for pat in kept if pat.water_pct is not None]
    doubts = tuple(_check_grains(kept, specific_gravity)) if len(waters_pct) == len(kept) else ()
    return Shrinkage(
        fmean(limits_pct.values()),
        fmean(pat.shrinkage_ratio for pat in kept),
        fmean(waters_pct) if waters_pct else None,
        tuple(number for number in pats if number not in limits_pct),
        tuple(warnings),
        doubts,
        complete=len(kept) >= LEAST_PATS and not furthest_strays(limits_pct),
    )


def _check_size(name: str, value: float, unit: str) -> None:
    if not value >= _SMALLEST:
        raise DataError(f"a pat cannot have a {name} of {value:g} {unit}.")


def _reject_strays(limits_pct: dict[int, float]) -> Iterator[str]:
    """Remove the worst first, since one wild value drags the mean away from the sound ones."""
    while strays := furthest_strays(limits_pct):
        mean_pct = fmean(limits_pct.values())
        if len(strays) == len(limits_pct):
            yield (
                f"The determinations averaged are all more than {TOLERANCE_PCT} % from their "
                "mean, and none can be preferred. Repeat the test (IS 2720 Part 6, 8.2)."
            )
            return
        for number in strays:
            yield (
                f"Determination {number}, at {limits_pct.pop(number):.1f} %, is more than "
                f"{TOLERANCE_PCT} % from the mean of {mean_pct:.1f} %. It is discarded, and a "
                "repeat must take its place (IS 2720 Part 6, 8.2)."
            )


def _check_grains(pats: Sequence[Pat], specific_gravity: float | None) -> Iterator[str]:
    """A saturated pat holds only water and grains, so its figures imply a specific gravity."""
    grains_ml_g = fmean(1 / pat.shrinkage_ratio - pat.shrinkage_limit_pct / 100 for pat in pats)
    least, most = SPECIFIC_GRAVITY.possible
    if not least <= 1 / grains_ml_g <= most:
        raise DataError(
            f"The wet pats imply a specific gravity of {1 / grains_ml_g:.3g}, which no soil has. "
            "Check the wet volume, and that the masses are in g, not kg, and the volumes in ml."
        )
    if specific_gravity:
        doubtful = 100 * abs(grains_ml_g - 1 / specific_gravity) > _ROUTES_AGREE_PCT
        expected = f"against the {specific_gravity:g} given"
    else:
        doubtful = not _USUAL_GRAVITY[0] <= 1 / grains_ml_g <= _USUAL_GRAVITY[1]
        expected = "which is unusual for a soil"
    if doubtful:
        yield (
            f"The wet pats imply a specific gravity of {1 / grains_ml_g:.2f}, {expected}. Check "
            "the wet volume, and that no air was trapped (IS 2720 Part 6, 5.2 and 5.3)."
        )
