"""Water contents, densities and void ratios from the head of Appendix A. Needs no numpy."""

import math
from dataclasses import dataclass

from analysis.consolidation.inputs import Specimen
from analysis.errors import DataError

_WATER_G_CM3 = 1.0
_MOST_SPECIFIC_GRAVITY = 6.0  # above haematite
_NAMES = {
    "height_mm": "the specimen's height",
    "diameter_mm": "the specimen's diameter",
    "specific_gravity": "the specific gravity",
    "ring_g": "W1 (ring)",
    "ring_wet_g": "W2 (ring and wet specimen)",
    "final_wet_g": "W3 (final wet specimen)",
    "ring_dry_g": "W4 (ring and dry specimen)",
    "can_g": "the empty can",
    "can_wet_g": "the can with wet trimmings",
    "can_dry_g": "the can with dry trimmings",
    "in_situ_stress_kpa": "the in-situ stress",
}
_TARES = ("ring_g", "can_g")  # zero when the balance was tared with them on it


@dataclass(frozen=True)
class State:
    """The specimen at one end of the test. What cannot be known yet is None."""

    height_mm: float | None
    water_pct: float | None
    bulk_density_g_cm3: float | None
    dry_density_g_cm3: float | None
    void_ratio: float | None
    saturation_pct: float | None


@dataclass(frozen=True)
class SpecimenSummary:
    given: Specimen
    area_cm2: float | None
    dry_mass_g: float | None  # W_s
    provisional: bool  # W_s comes from the trimmings' water content, since W4 is not known yet
    solids_height_mm: float | None  # H_s
    trimmings_water_pct: float | None
    initial: State
    final: State
    # The cross-check: e from the final water content, taking the specimen to end saturated,
    final_void_ratio_from_water: float | None
    # and the same carried back through the measured compression to the start.
    initial_void_ratio_from_water: float | None
    missing: tuple[str, ...]  # what has still to be entered before there is a void ratio


def check_specimen(specimen: Specimen) -> None:
    """Raise DataError, naming the entries, if those made so far cannot all be true."""
    _check_each(specimen)
    _check_order(specimen, "ring_g", "ring_wet_g")
    _check_order(specimen, "ring_g", "ring_dry_g")
    _check_order(specimen, "ring_dry_g", "ring_wet_g", may_equal=True)
    _check_order(specimen, "can_g", "can_wet_g")
    _check_order(specimen, "can_g", "can_dry_g")
    _check_order(specimen, "can_dry_g", "can_wet_g", may_equal=True)
    if specimen.final_includes_ring:
        _check_order(specimen, "ring_g", "final_wet_g")
        _check_order(specimen, "ring_dry_g", "final_wet_g", may_equal=True)
    final_g, dry_g = _final_mass_g(specimen), _less_ring(specimen, specimen.ring_dry_g)
    if final_g is not None and dry_g is not None and final_g < dry_g - 1e-9:
        raise DataError(
            f"W3 (final wet specimen), {final_g:g} g, is less than the dry specimen, "
            f"W4 − W1 = {dry_g:g} g. Check these three masses."
        )
    solids_mm = solids_height_mm(specimen)
    if solids_mm is not None and solids_mm >= specimen.height_mm:
        source = "W2, W1 and the trimmings" if dry_g is None else "W4 − W1"
        raise DataError(
            f"The dry mass from {source} would fill {solids_mm:.2f} mm of a specimen "
            f"{specimen.height_mm:g} mm high, leaving no voids. Check those masses, the specific "
            "gravity, the diameter and the height."
        )


def solids_height_mm(specimen: Specimen) -> float | None:
    """H_s = W_s / (G_s γ_w A), 6.2.1.2 and 6.2.1.3."""
    dry_g, area_cm2 = _dry_mass_g(specimen), _area_cm2(specimen)
    if dry_g is None or area_cm2 is None or specimen.specific_gravity is None:
        return None
    return 10 * dry_g / (specimen.specific_gravity * _WATER_G_CM3 * area_cm2)


def void_ratio(height_mm: float | None, solids_mm: float | None) -> float | None:
    """e = H / H_s − 1, 6.2.1.6."""
    return None if height_mm is None or solids_mm is None else height_mm / solids_mm - 1


def summarise(specimen: Specimen, final_height_mm: float | None) -> SpecimenSummary:
    """The specimen before and after. The final height is None while the test runs."""
    dry_g = _dry_mass_g(specimen)
    provisional = dry_g is not None and specimen.ring_dry_g is None
    final = _state(specimen, final_height_mm, None if provisional else _final_mass_g(specimen))
    from_water = carried_back = None
    if final.water_pct is not None and specimen.specific_gravity is not None:
        from_water = final.water_pct / 100 * specimen.specific_gravity
        if final_height_mm is not None:
            carried_back = (1 + from_water) * specimen.height_mm / final_height_mm - 1
    return SpecimenSummary(
        given=specimen,
        area_cm2=_area_cm2(specimen),
        dry_mass_g=dry_g,
        provisional=provisional,
        solids_height_mm=solids_height_mm(specimen),
        trimmings_water_pct=_trimmings_water_pct(specimen),
        initial=_state(specimen, specimen.height_mm, _less_ring(specimen, specimen.ring_wet_g)),
        final=final,
        final_void_ratio_from_water=from_water,
        initial_void_ratio_from_water=carried_back,
        missing=_missing(specimen),
    )


def _check_each(specimen: Specimen) -> None:
    for key, name in _NAMES.items():
        value = getattr(specimen, key)
        if value is None or (value == 0 and key in _TARES):
            continue
        if not (math.isfinite(value) and value > 0):
            raise DataError(f"{value:g} is impossible for {name}: it must be more than zero.")
    gravity = specimen.specific_gravity
    if gravity is not None and not 1 < gravity < _MOST_SPECIFIC_GRAVITY:
        raise DataError(
            f"A specific gravity of {gravity:g} is impossible; most soils are near 2.7."
        )


def _check_order(specimen: Specimen, lighter: str, heavier: str, may_equal: bool = False) -> None:
    light_g, heavy_g = getattr(specimen, lighter), getattr(specimen, heavier)
    if light_g is None or heavy_g is None or light_g < heavy_g:
        return
    if light_g > heavy_g or not may_equal:
        raise DataError(
            f"The mass of {_NAMES[heavier]}, {heavy_g:g} g, must be more than that of "
            f"{_NAMES[lighter]}, {light_g:g} g. Check both."
        )


def _area_cm2(specimen: Specimen) -> float | None:
    return None if specimen.diameter_mm is None else math.pi * specimen.diameter_mm**2 / 400


def _less_ring(specimen: Specimen, mass_g: float | None) -> float | None:
    return None if mass_g is None or specimen.ring_g is None else mass_g - specimen.ring_g


def _water_pct(wet_g: float | None, dry_g: float | None) -> float | None:
    return None if wet_g is None or dry_g is None else 100 * (wet_g - dry_g) / dry_g


def _trimmings_water_pct(specimen: Specimen) -> float | None:
    can_g, wet_g, dry_g = specimen.can_g, specimen.can_wet_g, specimen.can_dry_g
    if can_g is None or wet_g is None or dry_g is None:
        return None
    return _water_pct(wet_g - can_g, dry_g - can_g)


def _dry_mass_g(specimen: Specimen) -> float | None:
    if specimen.ring_dry_g is not None:
        return _less_ring(specimen, specimen.ring_dry_g)
    wet_g, water_pct = _less_ring(specimen, specimen.ring_wet_g), _trimmings_water_pct(specimen)
    return None if wet_g is None or water_pct is None else wet_g / (1 + water_pct / 100)


def _final_mass_g(specimen: Specimen) -> float | None:
    """W3 without the ring. Unless we are told, only a W3 below W4 shows which was weighed."""
    final_g, ring_dry_g = specimen.final_wet_g, specimen.ring_dry_g
    if specimen.final_includes_ring is not None:
        return _less_ring(specimen, final_g) if specimen.final_includes_ring else final_g
    if final_g is not None and ring_dry_g is not None and final_g < ring_dry_g:
        return final_g
    return None


def _state(specimen: Specimen, height_mm: float | None, wet_g: float | None) -> State:
    dry_g, area_cm2 = _dry_mass_g(specimen), _area_cm2(specimen)
    water_pct, voids = _water_pct(wet_g, dry_g), void_ratio(height_mm, solids_height_mm(specimen))

    def density(mass_g: float | None) -> float | None:
        if mass_g is None or area_cm2 is None or height_mm is None:
            return None
        return 10 * mass_g / (area_cm2 * height_mm)

    saturation_pct = None
    if water_pct is not None and voids and specimen.specific_gravity is not None:
        saturation_pct = water_pct * specimen.specific_gravity / voids
    return State(height_mm, water_pct, density(wet_g), density(dry_g), voids, saturation_pct)


def _missing(specimen: Specimen) -> tuple[str, ...]:
    needed = ("diameter_mm", "specific_gravity", "ring_g")
    missing = [_NAMES[key] for key in needed if getattr(specimen, key) is None]
    trimmings = specimen.ring_wet_g is not None and _trimmings_water_pct(specimen) is not None
    if specimen.ring_dry_g is None and not trimmings:
        missing.append(f"{_NAMES['ring_dry_g']} or, until then, W2 and the can of trimmings")
    return tuple(missing)
