"""Consolidation readings and final dials from other people's tables."""

import math
from datetime import datetime, timedelta

import pytest

from daq.common.errors import UserError
from daq.methods.consolidation.files.readings_table import read_increments, read_tests
from daq.tables.options import TableOptions
from tests.support.table_files import (
    MINUTES,
    answer,
    as_csv,
    beside,
    dials_mm,
    down,
    invoke,
    saved,
    turned,
)

DIALS, LATER, SLOW = dials_mm(), dials_mm(start_mm=3.0), dials_mm(0.5)
PLAIN = "Time (min)|Dial (mm)"
HEIGHT = ("--height-mm", 20)


def read(rows, **options):
    increments = read_increments(as_csv(rows), "a.csv", TableOptions(**options)).increments
    return [
        (each.stress_kpa, pytest.approx(list(each.elapsed_min)), pytest.approx(list(each.dial_mm)))
        for each in increments
    ]


def folded(rows, at):
    return beside(rows[:at], [rows[0], *rows[at:]])


@pytest.mark.parametrize(
    ("headings", "time_factor", "dial_factor"),
    [
        ("Stage time [min]|Stage settlement [mm]", 1, 1),
        ("Minutes since the weight was hung|Reading of the left-hand gauge in mm", 1, 1),
        ("Time in hours since loading|Dial (in. × 10⁴)", 1 / 60, 1e4 / 25.4),
        ("elapsed_s_total|Dial reading (10^-4 in)", 60, 1e4 / 25.4),
        ("Time (t) (min)|Dial (mm x 10-2)", 1, 100),
        ("Time (min)|Dial (1/100 mm)", 1, 100),
        ("Time (min)|Dial (mm x 100)", 1, 100),
        ("Time (min)|Dial ×100 (mm)", 1, 100),
        ("Time (min)|Dial (in x 0.0001)", 1, 1e4 / 25.4),
        ("Seconds|Specimen top cap displacement (µm)", 60, 1000),
    ],
)
def test_headings_are_matched_by_words_and_units(headings, time_factor, dial_factor):
    table = down(headings, [t * time_factor for t in MINUTES], [d * dial_factor for d in DIALS])
    assert read(table) == [(None, MINUTES, DIALS)]


@pytest.mark.parametrize(
    "headings",
    [
        "Square root of time (min)|Dial (mm)",
        "Time interval (min)|Dial (mm)",
        "Log time|Dial (mm)",
        "Time (min)|Change in dial reading (mm)",
        "Time (min)|Horizontal displacement (mm)",
    ],
)
def test_a_heading_for_something_else_is_not_taken(headings):
    with pytest.raises(UserError, match="no heading"):
        read(down(headings, MINUTES, DIALS), time_unit="min")


def test_other_pressures_are_not_the_load():
    others = "Pore pressure (kPa)|Back pressure (kPa)|Pressure applied to the specimen (kPa)"
    table = down(f"{PLAIN}|{others}", MINUTES, DIALS, range(14), [7] * 14, [50] * 14)
    assert read(table) == [(50, MINUTES, DIALS)]


def test_one_column_in_two_units_is_one_gauge():
    table = down(
        f"Time (s)|{PLAIN}|Dial (in)",
        [60 * t for t in MINUTES],
        MINUTES,
        DIALS,
        [round(d / 25.4, 4) for d in DIALS],
    )
    assert read(table) == [(None, MINUTES, DIALS)]


ONE = down(PLAIN, MINUTES, DIALS)
STAMPS = [str(datetime.fromisoformat("2026-03-02 09:00") + timedelta(minutes=t)) for t in MINUTES]


@pytest.mark.parametrize(
    "table",
    [
        folded(ONE, 8),
        beside(ONE[:6], [[""]], folded([ONE[0], *ONE[6:]], 6)),
        [row[::-1] for row in folded(ONE, 8)],
        turned(ONE),
        turned(folded(ONE, 8)),
        folded(down("Timestamp|Dial (mm)", STAMPS, DIALS), 8),
        beside(ONE[:8], [ONE[0], *ONE[7:]]),
    ],
    ids=[
        "in two",
        "in three",
        "right to left",
        "across",
        "across in two",
        "by the clock",
        "with a row repeated",
    ],
)
def test_a_folded_or_turned_increment_is_one(table):
    assert read(table) == [(None, MINUTES, DIALS)]


@pytest.mark.parametrize(
    "table",
    [
        folded(
            down(f"Stress (kPa)|{PLAIN}", [50] * 14 + [100] * 14, MINUTES * 2, DIALS + LATER), 20
        ),
        beside(
            [["50 kPa"], *folded(ONE, 8)], [["100 kPa"], *folded(down(PLAIN, MINUTES, LATER), 8)]
        ),
        [["Pressure (kPa)", 50, 100], *down(f"{PLAIN}|Dial (mm)", MINUTES, DIALS, LATER)],
        turned(down("Time (min)|50 kPa (mm)|100 kPa (mm)", MINUTES, DIALS, LATER)),
    ],
    ids=["long", "captioned", "stresses above", "across"],
)
def test_two_increments_folded_or_turned(table):
    assert read(table) == [(50, MINUTES, DIALS), (100, MINUTES, LATER)]


def test_a_clock_that_runs_on_through_two_loads_is_not_a_fold():
    table = beside(ONE, down(PLAIN, [1440 + t for t in MINUTES], LATER))
    assert read(table) == [(None, MINUTES, DIALS), (None, MINUTES, LATER)]


def test_columns_are_asked_for_one_by_one_where_there_are_no_headings():
    with pytest.raises(UserError, match="--column time=A --column dial=B"):
        read(ONE[1:])
    with pytest.raises(UserError, match=r"no heading for time.*--column time=A") as refusal:
        read(ONE[1:], columns={"dial": "B"})
    assert "no column" not in str(refusal.value)
    with pytest.raises(UserError, match="no column 'F'"):
        read(ONE[1:], columns={"time": "A", "dial": "F"})


@pytest.mark.parametrize(
    ("table", "names"),
    [
        (
            down("Time (min)|Dial 1 (mm)|Dial 2 (mm)", MINUTES, DIALS, SLOW),
            ["Dial 1 (mm)", "Dial 2 (mm)"],
        ),
        (down(f"Sample|{PLAIN}", "A" * 14 + "B" * 14, MINUTES * 2, DIALS + SLOW), ["A", "B"]),
        (
            down(
                "Gauge|Time (min)|Reading (mm)",
                ["G1"] * 14 + ["G2"] * 14,
                MINUTES * 2,
                DIALS + SLOW,
            ),
            ["G1", "G2"],
        ),
        (
            down(
                "Gauge|Time (min)|Reading (mm)",
                [1, 2] * 14,
                sorted(MINUTES * 2),
                [d for pair in zip(DIALS, SLOW, strict=True) for d in pair],
            ),
            ["1", "2"],
        ),
        ([["Specimen: U1"], *ONE, ["Specimen: U2"], *down(PLAIN, MINUTES, SLOW)], ["U1", "U2"]),
        (
            beside([["Sample A"], *ONE], [["Sample B"], *down(PLAIN, MINUTES, SLOW)]),
            ["Sample A", "Sample B"],
        ),
    ],
    ids=lambda each: str(each[0]),
)
def test_each_gauge_or_sample_is_its_own_test(table, names):
    parts = read_tests(as_csv(table), "a.csv", TableOptions())
    assert [part.name for part in parts] == names
    for name, dials in zip(names, (DIALS, SLOW), strict=True):
        assert read(table, select=name) == [(None, MINUTES, dials)]


@pytest.mark.parametrize("others", [[5.5] * 7 + [5.6] * 7, [*range(10), 10, 10, 10, 10]])
def test_another_gauges_readings_are_not_names(others):
    table = down(f"{PLAIN}|Gauge", MINUTES, DIALS, others)
    assert read(table, columns={"dial": "B"}) == [(None, MINUTES, DIALS)]


def test_calc_gives_each_gauge_its_cv_and_import_takes_one(calc, bench, tmp_path):
    table = down("Time (min)|Frame 1 (mm)|Frame 2 (mm)", MINUTES, DIALS, SLOW)
    both = ("--column", "dial=B,C", *HEIGHT)
    found = calc("consolidation", table, *both)
    cvs = [each["increments"][0]["cv_m2_per_year"] for each in found["samples"]]
    assert cvs == pytest.approx([1.5, 0.5], rel=0.06)
    command = ("import", saved(tmp_path, table), *both, "--sample", "S1", "--lab", bench.path)
    with pytest.raises(UserError, match="--select"):
        answer(*command)
    test = answer(*command, "--select", "Frame 2")["test"]
    assert [each["dial_mm"] for each in bench.readings(test)] == SLOW


# 10 mm of solids in 20 mm, so e is 1 at first. C_r is 0.04 up to 50 kPa, and C_c is 0.3 beyond.
SPECIMEN = (*HEIGHT, "--diameter-mm", 60, "--specific-gravity", 2.7, "--w1", 100, "--w4", 176.34)
STRESSES = [12.5, 25, 50, 100, 200, 400, 800, 200]
VOIDS = [0.97 - (0.04 if p < 50 else 0.3) * math.log10(p / 50) for p in STRESSES[:-1]]
VOIDS = [round(e, 4) for e in (*VOIDS, VOIDS[-1] + 0.024)]
SETTLED = [round(10 * (1 - e), 3) for e in VOIDS]


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (down("stress_kpa|dial_mm", [0, *STRESSES], [0, *SETTLED]), SPECIMEN),
        (
            down(
                "Pressure (kPa)|Final dial reading (mm)",
                [0, *STRESSES],
                [9, *(9 - s for s in SETTLED)],
            ),
            SPECIMEN,
        ),
        (
            down("Pressure (kPa)|Dial (div)", STRESSES, [500 * (2 + s) for s in SETTLED]),
            (*SPECIMEN, "--least-count-mm", 0.002, "--initial-dial-mm", 2),
        ),
        (
            down("Load (kPa)|Total settlement (mm)", STRESSES, SETTLED),
            (*HEIGHT, "--initial-void-ratio", 1),
        ),
        (
            turned(
                down("Stress (kPa)|Specimen height (cm)", STRESSES, [2 - s / 10 for s in SETTLED])
            ),
            SPECIMEN,
        ),
    ],
    ids=["rises", "falls", "divisions", "settlement", "heights"],
)
def test_final_dials_give_appendix_a(calc, table, options):
    found = calc("compressibility", table, *options)
    rows = found["increments"]
    assert [row["stress_kpa"] for row in rows] == STRESSES
    assert [row["void_ratio"] for row in rows] == pytest.approx(VOIDS, abs=0.0005)
    assert rows[4]["av_per_kpa"] == pytest.approx(0.3 * math.log10(2) / 100, rel=0.01)
    assert found["cc"] == pytest.approx(0.3, rel=0.01)


def test_final_dials_ask_for_the_specimen_and_refuse_changes(calc, tmp_path):
    table = down("stress_kpa|dial_mm", [0, *STRESSES], [0, *SETTLED])
    with pytest.raises(UserError, match=r"--height-mm.*--w4"):
        calc("compressibility", table)
    assert "Appendix A" in invoke("calc", "compressibility", saved(tmp_path, table), *SPECIMEN)
    changes = down("Stress (kPa)|Compression (mm)", STRESSES[:5], [0.1, 0.3, 0.9, 0.8, 0.7])
    with pytest.raises(UserError, match="each load"):
        calc("compressibility", changes, *SPECIMEN)


CURVE = down("Effective vertical stress at end of stage (kPa)|Void ratio at end", STRESSES, VOIDS)


@pytest.mark.parametrize("table", [CURVE, turned(CURVE), folded(CURVE, 5), folded(CURVE, 7)])
def test_void_ratios_folded_or_turned(calc, table):
    assert calc("compressibility", table)["cc"] == pytest.approx(0.3, rel=0.01)


def test_void_ratios_of_two_samples(calc):
    doubled = [2 * e for e in VOIDS]
    for table in (
        down("Sample|Stress (kPa)|e", "A" * 8 + "B" * 8, STRESSES * 2, VOIDS + doubled),
        down("Stress (kPa)|e1|e2", STRESSES, VOIDS, doubled),
        beside(CURVE, down("|".join(CURVE[0]), STRESSES, doubled)),
    ):
        found = [each["cc"] for each in calc("compressibility", table)["samples"]]
        assert found == pytest.approx([0.3, 0.6], rel=0.01)


@pytest.mark.parametrize("stress", ["effectiveStressKPa", "stresskPa", "Pressure (lb/ft2)"])
def test_stress_in_joined_words_or_in_pounds(calc, stress):
    per_kpa = 20.8854 if "lb" in stress else 1
    found = calc("compressibility", down(f"{stress}|e", [per_kpa * p for p in STRESSES], VOIDS))
    plain = calc("compressibility", CURVE)
    assert found["preconsolidation_kpa"] == pytest.approx(plain["preconsolidation_kpa"], rel=0.01)


@pytest.mark.parametrize(
    "table",
    [
        "Loading,,Unloading\nStress (kPa),e,Stress (kPa),e\n"
        "25,0.99,200,0.71\n50,0.97,50,0.73\n100,0.88\n200,0.79\n400,0.70\n",
        "Stress (kPa),Void ratio loading,Void ratio unloading\n"
        "25,0.99\n50,0.97,0.73\n100,0.88\n200,0.79,0.71\n400,0.70,0.70\n",
        "Void ratio unloading,Void ratio loading,Stress (kPa)\n"
        ",0.99,25\n0.73,0.97,50\n,0.88,100\n0.71,0.79,200\n,0.70,400\n",
    ],
)
def test_unloading_beside_the_loading_is_the_same_test(calc, table):
    found = calc("compressibility", table)
    assert (found["cc"], found["cr"]) == pytest.approx((0.3, 0.033), abs=0.002)


def test_unknown_column_beside_a_specimens_data_is_offered_as_the_dial(calc):
    with pytest.raises(UserError, match="--column dial=B"):
        calc("compressibility", down("Stress (kPa)|Tassement (mm)", STRESSES, SETTLED), *SPECIMEN)


def test_specimens_are_told_apart_above_a_row_of_units(calc):
    rows = down("|min|mm", "A" * 14 + "B" * 14, MINUTES * 2, DIALS + SLOW)
    found = calc("consolidation", [["Specimen", "Time", "Dial"], *rows], *HEIGHT)
    assert [each["sample"] for each in found["samples"]] == ["A", "B"]
