"""What a specimen and its increments can physically be. See `curve_bounds` for the rule."""

from collections.abc import Iterator, Sequence

from analysis.consolidation.curve_bounds import (
    MOST_VOID_RATIO,
    stress_warnings,
    void_ratio_warnings,
)
from analysis.consolidation.limits import name_increments
from analysis.consolidation.results import Row
from analysis.consolidation.specimen import SpecimenSummary, State
from analysis.errors import DataError
from analysis.water_content import MOST_WATER_PCT

# Beyond these a value is impossible.
_HEIGHT_MM = (1.0, 1000.0)
_MOST_SWELLING = 6  # times the first height
_MOST_BULK_DENSITY_G_CM3 = 5.0
# Solids and water over the volume that holds them. The margin is for errors of measurement and,
# at the end, for water taken up while dismantling.
_MOST_FILL_AT_START, _MOST_FILL_AT_END = 1.15, 1.3

_USUAL_MOST_HEIGHT_MM = 100
_USUAL_SPECIFIC_GRAVITY = (2.2, 3.3)
_ORGANIC_VOID_RATIO = 2.0  # a soil as loose as this may be light, and may compress by half
_USUAL_BULK_DENSITY_G_CM3 = (0.8, 2.6)
_USUAL_WATER_PCT = (0.5, 200)
_MOST_STRAIN_PCT, _MOST_SWELLING_PCT = 50, 25
_USUAL_MV_PER_KPA = (5e-6, 5e-2)
_USUAL_CV_M2_PER_YEAR = (0.03, 300)
_USUAL_K_M_PER_S = (1e-14, 1e-6)
_LONGEST_LOAD_MIN = 45 * 24 * 60  # a day in seconds, read as minutes, is 60 days


def check_height(height_mm: float) -> None:
    if not _HEIGHT_MM[0] <= height_mm <= _HEIGHT_MM[1]:
        raise DataError(
            f"A specimen cannot be {height_mm:g} mm high. Give the height in millimetres; most "
            "are near 20."
        )


def check_swelling(number: int, height_mm: float, initial_mm: float) -> None:
    if height_mm > _MOST_SWELLING * initial_mm:
        raise DataError(
            f"By increment {number} the dial shows {height_mm - initial_mm:.1f} mm of swelling in "
            f"a specimen {initial_mm:g} mm high. Check the dial's unit and its direction."
        )


def check_states(summary: SpecimenSummary, rows: Sequence[Row]) -> None:
    initial, final = summary.initial, summary.final
    if initial.void_ratio is not None and initial.void_ratio > MOST_VOID_RATIO:
        raise DataError(
            f"The void ratio comes to {initial.void_ratio:.0f}, which is impossible. Check that "
            "the masses are in grams, and the diameter and the height in millimetres."
        )
    for water_pct, masses in (
        (initial.water_pct, "W1, W2 and W4"),
        (final.water_pct, "W1, W3 and W4"),
        (summary.trimmings_water_pct, "the three masses of the can"),
    ):
        if water_pct is not None and water_pct > MOST_WATER_PCT:
            raise DataError(
                f"A water content comes to {water_pct:.0f} %, which is impossible. Check {masses}."
            )
    if (initial.bulk_density_g_cm3 or 0) > _MOST_BULK_DENSITY_G_CM3:
        raise DataError(
            f"The bulk density comes to {initial.bulk_density_g_cm3:.1f} g/cm³, which is "
            "impossible. Check W1 and W2, and that the diameter and the height are in millimetres."
        )
    if _filled_mm(initial, summary) > _MOST_FILL_AT_START * summary.given.height_mm:
        raise DataError(
            f"The initial saturation comes to {initial.saturation_pct:.0f} %, which is impossible: "
            "the ring cannot hold so much soil and water. Check W1, W2, the dry mass, the specific "
            "gravity, the diameter and the height."
        )
    tallest_mm = max([summary.given.height_mm, *(row.height_mm or 0 for row in rows)])
    if _filled_mm(final, summary) > _MOST_FILL_AT_END * tallest_mm:
        raise DataError(
            f"The final saturation comes to {final.saturation_pct:.0f} %, which is impossible. "
            "Check W3, and whether it includes the ring."
        )


def _filled_mm(state: State, summary: SpecimenSummary) -> float:
    """The height that the solids and the water would take with no air; 0 while it is unknown."""
    if state.saturation_pct is None or state.void_ratio is None or not summary.solids_height_mm:
        return 0.0
    return summary.solids_height_mm * (1 + state.void_ratio * state.saturation_pct / 100)


def warnings(summary: SpecimenSummary, rows: Sequence[Row]) -> Iterator[str]:
    """Those on stresses and void ratios are worded as the compression curve words them."""
    done = [row for row in rows if row.finished]
    yield from stress_warnings([row.stress_kpa for row in done if row.stress_kpa is not None])
    voids = (summary.initial.void_ratio, *(row.void_ratio for row in done))
    yield from void_ratio_warnings([void for void in voids if void is not None])
    yield from _specimen_warnings(summary)
    yield from _strain_warnings(summary, rows)
    yield from _compressibility_warnings(rows)
    yield from _rate_warnings(rows)


def _is_loose(summary: SpecimenSummary) -> bool:
    return (summary.initial.void_ratio or 0) > _ORGANIC_VOID_RATIO


def _outside(value: float | None, usual: tuple[float, float]) -> bool:
    return value is not None and not usual[0] <= value <= usual[1]


def _specimen_warnings(summary: SpecimenSummary) -> Iterator[str]:
    given, initial = summary.given, summary.initial
    if given.height_mm > _USUAL_MOST_HEIGHT_MM:
        yield f"A specimen {given.height_mm:g} mm high is very tall. Check the decimal point."
    gravity = given.specific_gravity
    organic = gravity is not None and gravity < _USUAL_SPECIFIC_GRAVITY[0] and _is_loose(summary)
    if _outside(gravity, _USUAL_SPECIFIC_GRAVITY) and not organic:
        yield (
            f"A specific gravity of {gravity:g} is unusual, except in organic soil, ash or ore. "
            "Check that it is not the bulk density."
        )
    if _outside(initial.bulk_density_g_cm3, _USUAL_BULK_DENSITY_G_CM3):
        yield (
            f"A bulk density of {initial.bulk_density_g_cm3:.2f} g/cm³ is unusual. Check W1, W2, "
            "the diameter and the height."
        )
    if _outside(initial.water_pct, _USUAL_WATER_PCT) and not organic:
        yield (
            f"An initial water content of {initial.water_pct:.1f} % is unusual, except in dry "
            "sand, peat or bentonite. Check the wet and the dry masses."
        )


def _strain_warnings(summary: SpecimenSummary, rows: Sequence[Row]) -> Iterator[str]:
    strains = [row.strain_pct for row in rows if row.strain_pct is not None]
    if max(strains, default=0) > _MOST_STRAIN_PCT and not _is_loose(summary):
        yield (
            f"The specimen compressed by {max(strains):.0f} %, as only peat and very soft clay "
            "do. In any other soil, check the dial's unit and the height."
        )
    if min(strains, default=0) < -_MOST_SWELLING_PCT:
        yield (
            f"The specimen swelled by {-min(strains):.0f} %, as only very expansive clay does. In "
            "any other soil, check the dial's direction and its unit."
        )


def _compressibility_warnings(rows: Sequence[Row]) -> Iterator[str]:
    least, most = _USUAL_MV_PER_KPA
    if soft := [row for row in rows if (row.mv_per_kpa or 0) > most]:
        yield (
            f"m_v is higher than even peat has in {name_increments(soft)}. Check the unit of the "
            "stresses and the dial's unit."
        )
    # One stiff increment is usual, in reloading or under a high load. All of them are not.
    sizes = [abs(row.mv_per_kpa) for row in rows if row.mv_per_kpa is not None]
    if sizes and max(sizes) < least:
        yield (
            "m_v is lower than soils have under every load. Check the unit of the stresses and "
            "the dial's unit, and that the dial was free to move."
        )


def _rate_warnings(rows: Sequence[Row]) -> Iterator[str]:
    least, most = _USUAL_CV_M2_PER_YEAR
    if slow := [row for row in rows if row.cv_m2_per_year and row.cv_m2_per_year < least]:
        yield (
            f"c_v is as low as in bentonite in {name_increments(slow)}. In any other soil, check "
            "that the times are not in seconds, and that the height is in millimetres."
        )
    if fast := [row for row in rows if row.cv_m2_per_year and row.cv_m2_per_year > most]:
        yield (
            f"c_v is as high as in sand or fibrous peat in {name_increments(fast)}. In any other "
            "soil, check that the times are not in hours or days, and check the height."
        )
    if long := [row for row in rows if (row.duration_min or 0) > _LONGEST_LOAD_MIN]:
        yield (
            f"The load lasted over 45 days in {name_increments(long)}. If it did not, the times "
            "are in seconds, not minutes, and c_v is 60 times too low."
        )
    if odd := [row for row in rows if _outside(row.k_m_per_s, _USUAL_K_M_PER_S)]:
        yield (
            f"The permeability is outside what this test can measure in {name_increments(odd)}. "
            "Check the units of the times, the stresses and the dial."
        )
