"""The headings in other people's tables, and naming a column that is not known."""

import pytest

from daq.common.errors import UserError
from tests.daq.methods.bench.files.helpers import (
    DRY_G,
    TARES_G,
    WET_G,
    each_sample,
    grading,
    scaled,
)
from tests.support.table_files import (
    BLOWS,
    DENSITIES,
    PASSING_PCT,
    RETAINED_G,
    SIEVES_MM,
    WATERS_PCT,
    as_xlsx,
    down,
    turned,
)

PANNED = [*SIEVES_MM, "Pan"]
FOREIGN = [
    ["Límite líquido"],
    ["Golpes", "", *BLOWS],
    ["Húmedo + tara", "", *WET_G, "g"],
    ["Seco + tara", "", *DRY_G, "g"],
    ["Tara", "", *TARES_G, "g"],
    [],
    ["Límite plástico"],
    ["Húmedo + tara", "", 32.2, 32.3, 32.1, "g"],
    ["Seco + tara", "", 30, 30, 30, "g"],
    ["Tara", "", 20, 20, 20, "g"],
]


def pointing(**places):
    return [word for key, place in places.items() for word in ("--column", f"{key}={place}")]


@pytest.mark.parametrize(
    "headings",
    [
        "n_blows|tin_tare|tin_w_wet_sample|tin_w_OD_sample",
        "Number of blows to close the groove|Wt. of empty crucible (gr)|"
        "Wt. of crucible & moist soil (gr)|Wt. of crucible & oven-dried soil (gr)",
        "NumBlows|CanMass|CanWetSoilMass|CanDrySoilMass",
        "Drops, N|Mass of can (W1) (g)|Mass of can + wet soil (W2) (g)|Mass of can + dry soil (W3)",
        "Blows counted|Mass of clean container and lid, g|"
        "Mass of container, lid and wet soil before drying, g|"
        "Mass of container, lid and dry soil, g",
        "No. of bumps|Mc|Mcws|Mcds",
    ],
)
def test_headings_are_matched_by_their_words(calc, headings):
    table = down(headings, BLOWS, TARES_G, WET_G, DRY_G)
    for rows in (table, turned(table)):
        assert calc("liquid-limit", rows)["liquid_limit_pct"] == 40


@pytest.mark.parametrize(
    "heading", ["Optimum water content (%)", "Change in water content (%)", "Water added (%)"]
)
def test_a_heading_for_something_else_is_not_taken(calc, heading):
    found = calc("compaction", down(f"{heading}|Dry density (g/cc)", WATERS_PCT, DENSITIES))
    assert found["mdd_g_cm3"] is None
    assert heading in found["warnings"][0]


def test_a_like_heading_does_not_spoil_the_masses(calc):
    table = down("Blows|W1|W2|W3|Water content aimed at", BLOWS, TARES_G, WET_G, DRY_G, [45] * 4)
    assert calc("liquid-limit", table)["liquid_limit_pct"] == 40


def test_a_title_about_something_else_is_not_taken(calc):
    soils_g = [1760, 1960, 2052, 2030, 1888]
    table = [["Volume of water: 250 ml"], *down("w|Compacted soil (g)", WATERS_PCT, soils_g)]
    assert calc("compaction", table)["mdd_g_cm3"] == 1.8
    titles = [["Mass of dry sample before washing (g)", 500], ["Dry soil after washing (g)", 462]]
    table = [*titles, *down("Soil particle size (mm)|Retained (g)", SIEVES_MM, RETAINED_G)]
    assert grading(calc("sieve", table)) == (10, 82, 8)


def test_net_masses_alone_give_a_water_content(calc):
    assert calc("water-content", "Wet soil (g),Dry soil (g)\n40,32")["natural_water_pct"] == 25


@pytest.mark.parametrize(
    "table",
    [
        down(
            "Size of opening, mm|Weight of soil retained on each sieve (grs)",
            PANNED,
            [*RETAINED_G, 40],
        ),
        down("d_mm|perc_finer", SIEVES_MM, PASSING_PCT),
        down("Particle diameter (µm)|% by weight passing", scaled(SIEVES_MM, 1000), PASSING_PCT),
        down("Aperture|Passing", scaled(SIEVES_MM, 1000), PASSING_PCT),
        down("IS sieve|Retained (g)", [10, 4.75, 2, 425, 75, "Receiver"], [*RETAINED_G, 40]),
        down("Sieve|% passing", ['3/8"', "No. 4", "#10", "No.40", "No. 200"], PASSING_PCT),
        down("Sieve No.|% passing", [4, 10, 40, 200], PASSING_PCT[1:]),
        down("Sieve|Retained (g)", [4, 10, 40, 200, "pan"], [*RETAINED_G[1:], 40]),
        down("Sieve (mm)|% retained", PANNED, [0, 10, 20, 40, 22, 8]),
        down("Sieve (mm)|Cumulative % retained", SIEVES_MM, [0, 10, 30, 70, 92]),
        down("Sieve (mm)|Cum. mass retained (g)", PANNED, [0, 50, 150, 350, 460, 500]),
        [
            ["", "Cumulative"],
            *down("Sieve (mm)|mass retained (g)", PANNED, [0, 50, 150, 350, 460, 500]),
        ],
        down(
            "Sieve (mm)|Sieve mass (g)|Sieve + soil retained (g)",
            PANNED,
            [400] * 6,
            [400, 450, 500, 600, 510, 440],
        ),
        down(
            "Sieve (mm)|Passing (%)|Sieve (mm)|Passing (%)",
            SIEVES_MM[:3],
            PASSING_PCT[:3],
            SIEVES_MM[3:],
            PASSING_PCT[3:],
        ),
        turned(down("Sieve (mm)|Passing (%)", SIEVES_MM, PASSING_PCT)),
    ],
    ids=lambda table: str(table[0][1]),
)
def test_a_sieve_analysis_however_it_is_written(calc, table):
    assert grading(calc("sieve", table)) == (10, 82, 8)


def test_rows_are_named_by_label_or_number(calc):
    content = as_xlsx(Hoja=FOREIGN)
    with pytest.raises(UserError, match=r"row by label or number.*--column blows=2"):
        calc("liquid-limit", content)
    labels = {"tin_wet_g": "Húmedo + tara", "tin_dry_g": "Seco + tara", "tin_g": "Tara"}
    for named in (
        labels | {"blows": "Golpes"},
        {"blows": 2, "tin_wet_g": 3, "tin_dry_g": 4, "tin_g": 5},
    ):
        assert calc("liquid-limit", content, *pointing(**named))["liquid_limit_pct"] == 40
    threads = pointing(tin_wet_g=8, tin_dry_g=9, tin_g=10)
    assert calc("plastic-limit", content, *threads)["plastic_limit_pct"] == 22


@pytest.mark.parametrize(
    "headings",
    [
        "nBlows|massCanG|massCanWetSoilG|massCanDrySoilG",
        "numberOfBlows|MassOfTin|MassOfTinAndWetSoil|MassOfTinAndODSoil",
        "Blows|Empty dish (g)|Dish and soil before drying (g)|Dish and soil after oven drying (g)",
    ],
)
def test_joined_words_and_masses_before_and_after_drying(calc, headings):
    found = calc("liquid-limit", down(headings, BLOWS, TARES_G, WET_G, DRY_G))
    assert found["liquid_limit_pct"] == 40


def test_sieves_as_headings_are_read_with_the_options_that_are_suggested(calc):
    sieves = [f"{size} mm" for size in SIEVES_MM]
    table = [["Sample", *sieves], ["TP1", *PASSING_PCT], ["TP2", 100, 100, 90, 50, 20]]
    options = "--layout across --column sieve_mm=1 --column passing_pct=2-3"
    with pytest.raises(UserError, match=options):
        calc("sieve", table)
    assert each_sample(calc("sieve", table, *options.split()), "fines_pct") == {"TP1": 8, "TP2": 20}
