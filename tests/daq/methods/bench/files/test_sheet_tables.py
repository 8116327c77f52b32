"""Bench sheets from other people's tables: their headings, units, layouts and samples."""

import pytest

from daq.common.errors import UserError
from tests.support.table_files import (
    BLOWS,
    DENSITIES,
    PASSING_PCT,
    RETAINED_G,
    SIEVES_MM,
    WATERS_PCT,
    answer,
    as_xlsx,
    beside,
    down,
    flow_line,
    invoke,
    saved,
    turned,
)

TARES_G, DRY_G = [20] * 4, [120] * 4
WET_G = [round(120 + each, 2) for each in flow_line(40)]
PANNED = [*SIEVES_MM, "Pan"]


def scaled(values, factor):
    return [round(each * factor, 6) for each in values]


def said(found):
    return " ".join([*found["notes"], *found["warnings"]])


def each_sample(found, key="liquid_limit_pct"):
    assert found[key] is None
    return {each["sample"]: each[key] for each in found["samples"]}


def grading(found):
    return found["gravel_pct"], found["sand_pct"], found["fines_pct"]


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


CUP = down("Blows|Tin (g)|Tin + wet (g)|Tin + dry (g)", BLOWS, TARES_G, WET_G, DRY_G)
THREADS = down("Tin (g)|Tin + wet (g)|Tin + dry (g)", [20] * 3, [32.2, 32.3, 32.1], [30] * 3)


@pytest.mark.parametrize(
    "table",
    [
        [["Liquid limit"], *CUP, [], ["Plastic limit"], *THREADS],
        [["Liquid limit"], *turned(CUP), [], ["Plastic limit"], *turned(THREADS)],
        turned([*CUP, *(["", *row] for row in THREADS[1:])]),
        beside(CUP, [[""]], THREADS),
    ],
    ids=["stacked", "across", "one table", "side by side"],
)
def test_both_limits_on_one_page_are_kept_apart(calc, table):
    assert calc("liquid-limit", table)["liquid_limit_pct"] == 40
    assert calc("plastic-limit", table)["plastic_limit_pct"] == 22


ONE, OTHER = (down("Blows|Water content (%)", BLOWS, flow_line(limit)) for limit in (40, 55))
BOTH = [BLOWS * 2, flow_line(40) + flow_line(55)]


@pytest.mark.parametrize(
    ("table", "names"),
    [
        (down("Mix|Blows|w (%)", [1] * 4 + [2] * 4, *BOTH), ["1", "2"]),
        (down("Sample ID|Blows|w (%)", ["K7", "", "", "", "K9"], *BOTH), ["K7", "K9"]),
        (down("Lime %|Blows|w (%)", [0] * 4 + [4] * 4, *BOTH), ["0", "4"]),
        (down("Echantillon|Blows|w (%)", "aaaabbbb", *BOTH), ["a", "b"]),
        (down("BH|Depth (m)|Blows|w (%)", ["BH1"] * 8, [1.5] * 4 + [3] * 4, *BOTH), ["1.5", "3"]),
        (down("Pit|Sample no|Blows|w (%)", "PPPPQQQQ", [1, 2, 3, 4] * 2, *BOTH), ["P", "Q"]),
        ([["Sample: K7"], *ONE, [], ["Sample: K9"], *OTHER], ["K7", "K9"]),
        ([ONE[0], ["Soil A"], *ONE[1:], ["Soil B"], *OTHER[1:]], ["Soil A", "Soil B"]),
        ([*ONE, [], *OTHER[1:]], ["rows 2 to 5", "rows 7 to 10"]),
        (beside([["Red clay"], *ONE], [["Grey clay"], *OTHER]), ["Red clay", "Grey clay"]),
        (beside(ONE, OTHER), ["columns A to B", "columns C to D"]),
        (
            down("Blows|w (%) soil A|w (%) soil B", BLOWS, flow_line(40), flow_line(55)),
            ["w (%) soil A", "w (%) soil B"],
        ),
        ([["Sample", "K7"], *turned(ONE), [], ["Sample", "K9"], *turned(OTHER)], ["K7", "K9"]),
        (turned(down("Sample|Blows|w (%)", "AAAABBBB", *BOTH)), ["A", "B"]),
    ],
    ids=lambda each: str(each[0]),
)
def test_samples_in_one_table_are_never_pooled(calc, table, names):
    assert each_sample(calc("liquid-limit", table)) == dict(zip(names, (40, 55), strict=True))
    assert calc("liquid-limit", table, "--select", names[1])["liquid_limit_pct"] == 55


def test_samples_may_take_turns_or_be_pooled_on_purpose(calc):
    heading, *rows = down("Sample|Blows|w (%)", "AAAABBBB", *BOTH)
    table = [heading, *sorted(rows, key=lambda row: row[1])]
    assert each_sample(calc("liquid-limit", table)) == {"A": 40, "B": 55}
    assert len(calc("liquid-limit", table, "--column", "sample=none")["rows"]) == 8


@pytest.mark.parametrize("heading", ["Sample no.", "Trial", "Test", "Operator"])
def test_a_column_that_numbers_the_trials_parts_nothing(calc, heading):
    for names in ([1, 2, 3, 4], ["RK"] * 4):
        table = down(f"{heading}|Blows|w (%)", names, BLOWS, flow_line(40))
        assert calc("liquid-limit", table)["liquid_limit_pct"] == 40


def test_a_stray_blank_row_parts_nothing(calc):
    named = down("Mix|Blows|w (%)", "AAAABBBB", *BOTH)
    assert each_sample(calc("liquid-limit", [*named[:2], [], *named[2:]])) == {"A": 40, "B": 55}
    found = calc("liquid-limit", [*ONE[:2], [], *ONE[2:], [], *OTHER[1:]])
    assert list(each_sample(found).values()) == [40, 55]


def test_a_row_in_other_digits_is_read(calc):
    found = calc("liquid-limit", [ONE[0], ["१६", "४१.९४"], ["２０", "４０．９７"], *ONE[3:]])
    assert [row["water_pct"] for row in found["rows"]] == flow_line(40)


def test_a_folded_sheet_is_one_test(calc):
    table = beside(ONE[:3], [ONE[0], *ONE[3:]])
    assert len(calc("liquid-limit", table)["rows"]) == 4


def test_a_sample_in_each_row(calc):
    found = calc("water-content", "Sample,w (%)\nBH1/1,20\nBH1/2,35\nBH2/1,50")
    assert each_sample(found, "natural_water_pct") == {"BH1/1": 20, "BH1/2": 35, "BH2/1": 50}
    numbered = "Sample no.,w (%)\n1,20\n2,20.4"
    assert "--column sample=A" in said(calc("water-content", numbered))
    found = calc("water-content", numbered, "--column", "sample=A")
    assert each_sample(found, "natural_water_pct") == {"1": 20, "2": 20.4}


def test_gradings_that_share_their_sieves(calc):
    finer = [100, 100, 95, 80, 60]
    under_one_heading = [
        ["", "Percent passing"],
        *down("Sieve (mm)|TP1|TP2", SIEVES_MM, PASSING_PCT, finer),
    ]
    assert each_sample(calc("sieve", under_one_heading), "fines_pct") == {"TP1": 8, "TP2": 60}
    found = calc("sieve", under_one_heading[1:], "--column", "passing_pct=B,C")
    assert each_sample(found, "fines_pct") == {"TP1": 8, "TP2": 60}


def test_each_sample_has_its_own_title(calc):
    def sample(name, total_g):
        rows = down("Sieve (mm)|Retained (g)", SIEVES_MM, RETAINED_G)
        return [[f"Sample {name}"], ["Total dry mass (g)", total_g], *rows]

    for table in ([*sample(1, 500), [], *sample(2, 920)], beside(sample(1, 500), sample(2, 920))):
        assert each_sample(calc("sieve", table), "fines_pct") == {"Sample 1": 8, "Sample 2": 50}


def test_one_bad_sample_does_not_hide_the_others(calc, tmp_path):
    table = down("Sample|Blows|w (%)", "AAAABBBB", BLOWS * 2, flow_line(40) + flow_line(55)[::-1])
    found = calc("liquid-limit", table)
    assert each_sample(found) == {"A": 40, "B": None}
    assert found["samples"][1]["error"] in " ".join(found["warnings"])
    plot = tmp_path / "flow.svg"
    shown = invoke("calc", "liquid-limit", saved(tmp_path, table), "--plot", plot)
    assert "Sample: A" in shown
    assert "Sample: B" in shown
    assert plot.exists()


def test_a_stored_sheet_takes_one_sample(bench, tmp_path):
    path = saved(tmp_path, down("Sample|Blows|w (%)", ["K7"] * 4 + ["K9"] * 4, *BOTH))
    new = ("sheet", "new", "liquid-limit", "--from", path, "--lab", bench.path, "--sample")
    with pytest.raises(UserError, match=r"'K7', 'K9'.*--select K7"):
        answer(*new, "S1")
    assert bench.shown(answer(*new, "S1", "--select", "K9")["test"])["liquid_limit_pct"] == 55
    assert bench.shown(answer(*new, "K7")["test"])["liquid_limit_pct"] == 40
    blank = bench.sheet("liquid-limit", "K9")
    answer("sheet", "import", blank, path, "--lab", bench.path)
    assert bench.shown(blank)["liquid_limit_pct"] == 55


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


def test_trials_that_are_numbered_from_one_again_are_another_sample(calc):
    waters = flow_line(40) + flow_line(60)
    found = calc("liquid-limit", down("Trial|Blows|w (%)", [1, 2, 3, 4] * 2, BLOWS * 2, waters))
    assert list(each_sample(found).values()) == [40, 60]


def test_horizons_are_samples_even_if_their_rows_are_mixed(calc):
    rows = down("Blows|w (%)|Horizon", BLOWS * 2, flow_line(40) + flow_line(60), "AAAABBBB")
    assert each_sample(calc("liquid-limit", rows[:1] + sorted(rows[1:]))) == {"A": 40, "B": 60}


def test_fractions_retained_are_not_taken_for_grams_in_silence(calc):
    table = down("Sieve (mm)|Cumulative retained", SIEVES_MM, [0, 0.1, 0.3, 0.7, 0.92])
    (warning,) = (
        each for each in calc("sieve", table, "--total-dry-g", 500)["warnings"] if "--unit" in each
    )
    options = "--column cumulative_pct=B --unit cumulative_pct=fraction"
    assert options in warning
    assert grading(calc("sieve", table, *options.split())) == (10, 82, 8)


def test_sieves_as_headings_are_read_with_the_options_that_are_suggested(calc):
    sieves = [f"{size} mm" for size in SIEVES_MM]
    table = [["Sample", *sieves], ["TP1", *PASSING_PCT], ["TP2", 100, 100, 90, 50, 20]]
    options = "--layout across --column sieve_mm=1 --column passing_pct=2-3"
    with pytest.raises(UserError, match=options):
        calc("sieve", table)
    assert each_sample(calc("sieve", table, *options.split()), "fines_pct") == {"TP1": 8, "TP2": 20}


def test_penetration_in_tenths_of_a_millimetre(calc):
    table = down("Penetration (0.1 mm)|w (%)", [150, 180, 220, 250], [47, 50, 54, 57])
    assert calc("liquid-limit", table)["liquid_limit_pct"] == 52


@pytest.mark.parametrize("under", ["", "-", "(-)", "No."])
def test_samples_are_told_apart_under_two_rows_of_headings(calc, under):
    table = f"Sample,Tin,Tin + wet,Tin + dry\n{under},g,g,g\nS1,20,70,60\nS2,20,70.4,60"
    found = calc("water-content", table)
    assert each_sample(found, "natural_water_pct") == {"S1": 25, "S2": 26}


def test_trial_numbers_may_be_written_as_decimals(calc):
    numbers, waters = ["1.0", "2.0", "3.0", "4.0"] * 2, flow_line(40) + flow_line(60)
    found = calc("liquid-limit", down("Trial|Blows|w (%)", numbers, BLOWS * 2, waters))
    assert list(each_sample(found).values()) == [40, 60]
