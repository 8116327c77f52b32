"""What is stored beside a table's values, and reading a table from Python."""

import pytest

import soildaq
from daq.common.errors import UserError
from tests.support.table_files import BLOWS, MINUTES, answer, dials_mm, down, flow_line, saved

CUP = down("Blows|w (%)", BLOWS, flow_line(40))
READINGS = down("t (min)|Dial (mm)", MINUTES, dials_mm())
TESTED = ("--tested-on", "2020-03-25", "--tested-by", "Awa")


def test_the_true_date_and_tester_are_stored(make_bench, tmp_path):
    bench = make_bench(frames=0)
    lab = ("--lab", bench.path)
    path = saved(tmp_path, CUP)
    tests = [answer("sheet", "new", "liquid-limit", "--sample", "S1", *TESTED, *lab)["test"]]
    tests += [answer("sheet", "import", bench.sheet("liquid-limit"), path, *TESTED, *lab)["test"]]
    importing = ("import", saved(tmp_path, READINGS), "--height-mm", 20, *lab)
    with pytest.raises(UserError, match="future"):
        answer(*importing, "--sample", "S1", "--tested-on", "2999-01-01")
    imported = answer(*importing, "--sample", "s-1", *TESTED)
    assert "like S1" in imported["warnings"][0]
    assert [*tests, imported["test"]] == ["T1", "T2", "T3"]
    for test in ("T1", "T2", "T3"):
        stated = bench.client.get("tests", test, "correctable")
        assert (stated["tested_on"], stated["tested_by"]) == ("2020-03-25", "Awa")


def test_a_listed_name_like_an_existing_one_is_added_and_told(make_bench, tmp_path):
    bench = make_bench(frames=0)
    bench.client.post("samples", code="BH1-3")
    path = saved(tmp_path, "Sample,Depth (m)\nBH 1/3,3\n")
    found = answer("sample", "import", path, "--lab", bench.path)
    assert found["added"] == ["BH 1/3"]
    assert "like BH1-3" in found["warnings"][0]


def test_python_reads_each_sample_for_the_analyses(tmp_path):
    waters = [each / 100 for each in flow_line(40) + flow_line(55)]
    path = saved(tmp_path, down("Soil|Golpes|w", "AAAABBBB", BLOWS * 2, waters))
    found = {
        each["sample"]: soildaq.calculate("liquid-limit", each["rows"], **each["head"])
        for each in soildaq.read_table("liquid-limit", path, columns={"blows": "Golpes"})
    }
    assert {name: each["liquid_limit_pct"] for name, each in found.items()} == {"A": 40, "B": 55}


def test_python_is_advised_in_its_own_keywords(tmp_path):
    path = saved(tmp_path, READINGS[1:])
    with pytest.raises(soildaq.Error, match=r'columns=\{"time": "A", "dial": "B"\}'):
        soildaq.read_table("consolidation", path)
    columns = {"time": "A", "dial": "B"}
    with pytest.raises(soildaq.Error, match="Give time_unit"):
        soildaq.read_table("consolidation", path, columns=columns)
    with pytest.raises(soildaq.Error, match="did you mean time_unit"):
        soildaq.read_table("consolidation", path, timeunit="min")
    options = {"columns": columns, "time_unit": "min", "dial_unit": "mm"}
    (test,) = soildaq.read_table("consolidation", path, **options)
    (increment,) = soildaq.consolidation(test["rows"], height_mm=20)["increments"]
    assert increment["cv_m2_per_year"] == pytest.approx(1.5, rel=0.05)


def test_python_neither_pools_samples_nor_takes_fractions_for_percentages():
    rows = [{"sample": name, "elapsed_min": 0, "dial_mm": 1} for name in "AB"]
    with pytest.raises(soildaq.Error, match="several samples"):
        soildaq.consolidation(rows, height_mm=20)
    sieves = [{"sieve_mm": s, "passing_pct": p} for s, p in ((4.75, 1), (2, 0.9), (0.075, 0.1))]
    with pytest.raises(soildaq.Error, match="fractions"):
        soildaq.calculate("sieve", sieves)
