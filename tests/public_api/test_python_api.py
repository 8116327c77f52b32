"""`import soildaq`, as a notebook uses it."""

import math
import re
from pathlib import Path

import numpy as np
import pytest

import soildaq
from tests.support.exported_lab import CUP, FORMULA, HINDI, MINUTES, build, increments

MANUAL = (Path(__file__).parents[2] / "docs/reference/python.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    bench = build(tmp_path_factory.mktemp("lab"))
    bench.close()
    return bench


@pytest.fixture
def lab(bench):
    return soildaq.Lab(bench.path)


def test_the_manual_runs(bench, monkeypatch, capsys):
    monkeypatch.chdir(bench.path.parent)
    monkeypatch.setenv("MPLBACKEND", "agg")
    names = {}
    for example in re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL):
        exec(example, names)
    names["plt"].close("all")
    assert capsys.readouterr().out.startswith("S1 50")
    # The readings are Terzaghi's for T = t / 100 min, with a drainage path of 10 mm.
    assert names["found"]["cv_m2_per_year"] == pytest.approx(0.526, rel=0.03)
    assert names["curve"]["cc"] == pytest.approx(0.09 / math.log10(2), rel=0.01)
    assert (names["limit"]["liquid_limit_pct"], names["group"]["symbol"]) == (40, "MI")
    assert names["again"]["increments"][1]["cv_m2_per_year"] == pytest.approx(2, rel=0.1)


def test_the_manual_names_all_that_is_public():
    methods = [f"lab.{name}(" for name in vars(soildaq.Lab) if not name.startswith("_")]
    assert [name for name in methods if f"`{name}" not in MANUAL] == []
    assert [name for name in soildaq.__all__ if not re.search(f"[`.]{name}[`(]", MANUAL)] == []


def test_stored_tests(bench, lab):
    before = bench.settings.database.read_bytes()
    assert [each["project"] for each in lab.projects()] == ['P"2/é', "P1"]
    assert [each["description"] for each in lab.samples(project="P1")] == [HINDI]
    assert [each["test"] for each in lab.tests(sample=FORMULA)] == ["T3"]
    assert lab.sample("S1")["properties"]["liquid_limit_pct"] == 40
    assert lab.results("T1") == bench.shown("T1")
    assert [each["elapsed_min"] for each in lab.readings("T1")] == MINUTES * 3
    assert "missed" in {each["status"] for each in lab.readings("F1")}
    assert [(row["blows"], row["water_pct"]) for row in lab.readings("T2")] == CUP
    assert type(lab.figures("T2")[0]["series"][0]["x"]) is list
    assert bench.settings.database.read_bytes() == before


def test_a_stored_sheet_can_be_calculated_again(lab):
    found = soildaq.calculate("water-content", lab.readings("T3"))
    assert found["unrounded"]["natural_water_pct"] == pytest.approx(12.65)
    assert "Still needed" in soildaq.calculate("compaction")["warnings"][0]


def test_arrays_and_gaps():
    first = next(increments())
    dial_mm = np.array(first["dial_mm"])
    dial_mm[4] = np.nan
    found = soildaq.increment(np.array(MINUTES), dial_mm, height_mm=20)
    assert found["root_time"]["cv_m2_per_year"] == pytest.approx(2, rel=0.05)
    assert found["warnings"][0] == "1 of 18 readings have no dial_mm."
    rows = [{"blows": np.int64(n), "water_pct": np.float64(w), "tin_g": np.nan} for n, w in CUP]
    assert soildaq.calculate("liquid-limit", rows)["liquid_limit_pct"] == 40


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda lab: soildaq.Lab("absent.toml"), "no lab file"),
        (lambda lab: lab.results("T99"), "T99"),
        (lambda lab: lab.tests(project="P9"), "no project"),
        (lambda lab: soildaq.increment([0, 1], [1], height_mm=20), "has 2 values"),
        (lambda lab: soildaq.increment([0], ["x"], height_mm=20), "dial_mm must be a number"),
        (lambda lab: soildaq.increment([0], [1], height_mm=20, drainage="one"), "double, single"),
        (lambda lab: soildaq.increment(0, 1, height_mm=20), "as lists"),
        (lambda lab: soildaq.consolidation([], height_mm=20), "No reading"),
        (lambda lab: soildaq.consolidation([], height_mm=20, final_includes_ring="no"), "or False"),
        (lambda lab: soildaq.consolidation([], height_mm=20, gs=2.7), "specific_gravity"),
        (lambda lab: soildaq.calculate("liquid-limit", [{"blow": 2}]), "Row 1 has no box 'blow'"),
        (lambda lab: soildaq.calculate("liquid-limit", [1, 2]), "list of dicts"),
        (lambda lab: soildaq.classify(fines_pct=120), "fines_pct"),
    ],
)
def test_errors_name_their_cause(lab, call, message):
    with pytest.raises(soildaq.Error, match=message):
        call(lab)
