"""Telling apart the samples, and the kinds of test, that share a table."""

import pytest

from daq.common.errors import UserError
from tests.daq.methods.bench.files.helpers import (
    DRY_G,
    TARES_G,
    WET_G,
    each_sample,
    said,
)
from tests.support.table_files import (
    BLOWS,
    PASSING_PCT,
    RETAINED_G,
    SIEVES_MM,
    answer,
    beside,
    down,
    flow_line,
    invoke,
    saved,
    turned,
)

CUP = down("Blows|Tin (g)|Tin + wet (g)|Tin + dry (g)", BLOWS, TARES_G, WET_G, DRY_G)
THREADS = down("Tin (g)|Tin + wet (g)|Tin + dry (g)", [20] * 3, [32.2, 32.3, 32.1], [30] * 3)
ONE, OTHER = (down("Blows|Water content (%)", BLOWS, flow_line(limit)) for limit in (40, 55))
BOTH = [BLOWS * 2, flow_line(40) + flow_line(55)]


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


def test_trials_that_are_numbered_from_one_again_are_another_sample(calc):
    waters = flow_line(40) + flow_line(60)
    found = calc("liquid-limit", down("Trial|Blows|w (%)", [1, 2, 3, 4] * 2, BLOWS * 2, waters))
    assert list(each_sample(found).values()) == [40, 60]


def test_horizons_are_samples_even_if_their_rows_are_mixed(calc):
    rows = down("Blows|w (%)|Horizon", BLOWS * 2, flow_line(40) + flow_line(60), "AAAABBBB")
    assert each_sample(calc("liquid-limit", rows[:1] + sorted(rows[1:]))) == {"A": 40, "B": 60}


@pytest.mark.parametrize("under", ["", "-", "(-)", "No."])
def test_samples_are_told_apart_under_two_rows_of_headings(calc, under):
    table = f"Sample,Tin,Tin + wet,Tin + dry\n{under},g,g,g\nS1,20,70,60\nS2,20,70.4,60"
    found = calc("water-content", table)
    assert each_sample(found, "natural_water_pct") == {"S1": 25, "S2": 26}


def test_trial_numbers_may_be_written_as_decimals(calc):
    numbers, waters = ["1.0", "2.0", "3.0", "4.0"] * 2, flow_line(40) + flow_line(60)
    found = calc("liquid-limit", down("Trial|Blows|w (%)", numbers, BLOWS * 2, waters))
    assert list(each_sample(found).values()) == [40, 60]
