"""The units in other people's tables: given, left out or wrong."""

import pytest

from daq.common.errors import UserError
from tests.daq.methods.bench.files.helpers import (
    grading,
    said,
    scaled,
)
from tests.support.table_files import (
    BLOWS,
    DENSITIES,
    PASSING_PCT,
    SIEVES_MM,
    WATERS_PCT,
    down,
    flow_line,
)


@pytest.mark.parametrize("unit", ["", " (%)", " (-)", " (g/g)"])
def test_fractions_are_read_and_named(calc, unit):
    waters = f"Water content{unit}"
    limit = calc("liquid-limit", down(f"Blows|{waters}", BLOWS, scaled(flow_line(40), 0.01)))
    assert limit["liquid_limit_pct"] == 40
    peak = calc("compaction", down(f"{waters}|Dry density", scaled(WATERS_PCT, 0.01), DENSITIES))
    assert (peak["mdd_g_cm3"], peak["omc_pct"]) == (1.8, 14)
    threads = calc("plastic-limit", down(waters, [0.22, 0.23, 0.21]))
    assert threads["plastic_limit_pct"] == 22
    sieves = calc("sieve", down(f"Sieve (mm)|Finer{unit}", SIEVES_MM, scaled(PASSING_PCT, 0.01)))
    assert grading(sieves) == (10, 82, 8)
    if unit != " (g/g)":
        assert all("fractions" in said(each) for each in (limit, peak, threads, sieves))


def test_a_bentonite_in_fractions(calc):
    table = down("N|w", BLOWS, scaled(flow_line(420), 0.01))
    assert calc("liquid-limit", table)["liquid_limit_pct"] == 420


def test_a_water_content_that_may_be_either_is_asked_about(calc):
    table = down("Moisture", [0.42, 0.44])
    with pytest.raises(UserError, match=r"fractions.*--unit water_pct=fraction"):
        calc("water-content", table)
    for unit, right in (("fraction", 43), ("percent", 0.4)):
        found = calc("water-content", table, "--unit", f"water_pct={unit}")
        assert found["natural_water_pct"] == right
    assert calc("water-content", down("Moisture (%)", [0.42, 0.44]))["natural_water_pct"] == 0.4


@pytest.mark.parametrize(
    ("heading", "factor"),
    [
        ("gd", 9.80665),
        ("γd", 62.428),
        ("rho_d", 1000),
        ("Dry unit wt. (pcf)", 62.428),
        ("dry_unit_weight_kN_m3", 9.80665),
        ("Dry density of the compacted specimen, lb/ft³", 62.428),
    ],
)
def test_densities_in_any_unit(calc, heading, factor):
    found = calc("compaction", down(f"{heading}|w", scaled(DENSITIES, factor), WATERS_PCT))
    assert (found["mdd_g_cm3"], found["omc_pct"]) == (1.8, 14)


def test_a_unit_can_be_given_but_not_against_the_heading(calc):
    option = ("--unit", "dry_density_g_cm3=kN/m3")
    table = down("gd|w", scaled(DENSITIES, 9.80665), WATERS_PCT)
    assert calc("compaction", table, *option)["mdd_g_cm3"] == 1.8
    with pytest.raises(UserError, match="its own unit"):
        calc("compaction", down("gd (g/cc)|w", DENSITIES, WATERS_PCT), *option)
    with pytest.raises(UserError, match="g/cm3"):
        calc("compaction", table, "--unit", "dry_density_g_cm3=furlong")


def test_a_mould_weighed_in_kilograms(calc):
    table = down(
        "w|Empty mould|Mould + soil", WATERS_PCT, [4] * 5, [5.76, 5.96, 6.052, 6.03, 5.888]
    )
    assert calc("compaction", table)["mdd_g_cm3"] == 1.8


def test_fractions_retained_are_not_taken_for_grams_in_silence(calc):
    table = down("Sieve (mm)|Cumulative retained", SIEVES_MM, [0, 0.1, 0.3, 0.7, 0.92])
    (warning,) = (
        each for each in calc("sieve", table, "--total-dry-g", 500)["warnings"] if "--unit" in each
    )
    options = "--column cumulative_pct=B --unit cumulative_pct=fraction"
    assert options in warning
    assert grading(calc("sieve", table, *options.split())) == (10, 82, 8)


def test_penetration_in_tenths_of_a_millimetre(calc):
    table = down("Penetration (0.1 mm)|w (%)", [150, 180, 220, 250], [47, 50, 54, 57])
    assert calc("liquid-limit", table)["liquid_limit_pct"] == 52
