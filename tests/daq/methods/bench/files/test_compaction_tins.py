"""A compaction point with several water contents is one point, at their mean."""

import pytest

from tests.support.table_files import DENSITIES, WATERS_PCT, beside, down, turned

MOULDS_G = [4000 + 10 * d * (100 + w) for w, d in zip(WATERS_PCT, DENSITIES, strict=True)]
TOP, BOTTOM = [w - 1 for w in WATERS_PCT], [w + 1 for w in WATERS_PCT]
EMPTY_G, TINS_G, DRY_G = [4000] * 5, [20] * 5, [120] * 5
MOULD = "Mould (g)|Mould + soil (g)"


def wet_g(waters_pct):
    return [120 + each for each in waters_pct]


def in_turn(first, second=("",) * 5):
    return [value for pair in zip(first, second, strict=True) for value in pair]


def tin(name):
    return f"{name} (g)|{name} + wet soil (g)|{name} + dry soil (g)"


TINS = (TINS_G * 2, wet_g(in_turn(TOP, BOTTOM)), DRY_G * 2)
BELOW = down(f"{MOULD}|{tin('Can')}", in_turn(EMPTY_G), in_turn(MOULDS_G), *TINS)
TABLES = {
    "below": BELOW,
    "across": turned(BELOW),
    "repeated": down(f"{MOULD}|{tin('Can')}", EMPTY_G * 2, in_turn(MOULDS_G, MOULDS_G), *TINS),
    "beside": down(
        f"{MOULD}|{tin('Tin 1')}|{tin('Tin 2')}",
        *(EMPTY_G, MOULDS_G, TINS_G, wet_g(TOP), DRY_G, TINS_G, wet_g(BOTTOM), DRY_G),
    ),
    "numbered": beside(down("Sample no.", [1, 2] * 5), BELOW),
    "dry density": down(f"Dry density (g/cm3)|{tin('Can')}", in_turn(DENSITIES), *TINS),
    "percentages": down(
        f"{MOULD}|Water content top (%)|Water content bottom (%)", EMPTY_G, MOULDS_G, TOP, BOTTOM
    ),
}


@pytest.mark.parametrize("layout", TABLES)
def test_two_tins_give_one_point(calc, layout):
    found = calc("compaction", TABLES[layout])
    assert [row["water_pct"] for row in found["rows"]] == WATERS_PCT
    assert (found["mdd_g_cm3"], found["omc_pct"]) == (1.8, 14)
    assert "mean of 9 and 11 %" in " ".join(found["notes"])


def test_point_that_lacks_its_mould_is_not_taken_for_a_second_tin(calc):
    moulds_g = [*MOULDS_G[:4], ""]
    found = calc("compaction", down(f"{MOULD}|w (%)", [*EMPTY_G[:4], ""], moulds_g, WATERS_PCT))
    assert [row["water_pct"] for row in found["rows"]] == WATERS_PCT


def test_two_points_of_equal_mass_stay_apart(calc):
    moulds_g = [5800, 5950, 6050, 6050, 5980]
    found = calc("compaction", down(f"{MOULD}|w (%)", EMPTY_G, moulds_g, WATERS_PCT))
    assert [row["water_pct"] for row in found["rows"]] == WATERS_PCT


def test_tin_that_is_still_in_the_oven_is_left_out_with_a_warning(calc):
    found = calc("compaction", [*BELOW[:-1], BELOW[-1][:-1]])
    assert found["rows"][-1]["water_pct"] == TOP[-1]
    assert "determination 5 lacks a mass" in " ".join(found["warnings"])


def test_equal_dry_densities_are_points_of_their_own(calc):
    table = down("w (%)|Dry density", [8, 10, 12, 14, 16], [1.7, 1.7, 1.8, 1.8, 1.6])
    assert len(calc("compaction", table)["rows"]) == 5
