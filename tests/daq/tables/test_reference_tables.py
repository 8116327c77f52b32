"""Reference files that were once misread or refused, with their known results."""

import csv

import pytest

from daq.common.errors import UserError
from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.methods.bench.files.from_table import read_samples
from daq.tables.options import TableOptions
from daq.tables.samples.sample_list import read_sample_import
from tests.support.table_files import answer

PEAK = {"mdd_g_cm3": pytest.approx(1.79, abs=0.011), "omc_pct": pytest.approx(14, abs=0.3)}
SAND = {"sand_pct": 97, "fines_pct": 3}
ROWS = ("blows=4", "tin_wet_g=Humide + tare", "tin_dry_g=6", "tin_g=Tare vide")


@pytest.mark.parametrize(
    ("kind", "name", "columns", "right"),
    [
        ("sieve", "passing-as-fraction.csv", (), SAND),
        ("sieve", "heading-pct-passing.csv", (), SAND),
        ("sieve", "heading-mass-retained.csv", (), {"fines_pct": 10}),
        ("sieve", "grams-as-gr.csv", (), {"fines_pct": 10}),
        ("liquid-limit", "water-as-fraction.csv", (), {"liquid_limit_pct": 46}),
        ("liquid-limit", "heading-snake-case.csv", (), {"liquid_limit_pct": 46}),
        ("liquid-limit", "sheet-across.xlsx", ROWS, {"liquid_limit_pct": 46}),
        ("compaction", "compaction-as-fraction.csv", (), PEAK),
        ("compaction", "unit-weight-no-unit.csv", (), PEAK),
    ],
)
def test_sheets(reference, kind, name, columns, right):
    options = [word for pair in columns for word in ("--column", pair)]
    found = answer("calc", kind, reference / "faults" / name, *options)
    assert {key: found[key] for key in right} == right


@pytest.mark.parametrize(
    "name",
    [
        "one-increment-folded.csv",
        "heading-load-step.csv",
        "heading-long-phrase.csv",
        "heading-inch-scaled.csv",
        "readings-across.csv",
    ],
)
def test_readings(reference, name):
    found = answer("calc", "consolidation", reference / "faults" / name, "--height-mm", 20)
    assert [each["cv_m2_per_year"] for each in found["increments"]] == [pytest.approx(1, rel=0.03)]


def test_lists(reference):
    def count(name, **columns):
        content = (reference / "faults" / name).read_bytes()
        return len(
            read_sample_import(content, name, None, TableOptions(columns=columns))[0].samples
        )

    assert count("heading-becomes-sample.csv", location="A") == 5
    assert count("last-sample-lost.csv", location="A") == 3
    assert count("ags-as-workbook.xlsx") == 2
    with pytest.raises(UserError, match="AGS 3"):
        count("ags3-with-dict.ags")


def test_several_samples(reference):
    found = answer("calc", "liquid-limit", reference / "faults" / "two-samples.csv")
    assert [each["liquid_limit_pct"] for each in found["samples"]] == [46, 37]
    path = reference / "data" / "compaction.csv"
    tests = dict.fromkeys(row["test"] for row in csv.DictReader(path.read_text().splitlines()))
    parts = read_samples(BENCH_SHEETS["compaction"], path.read_bytes(), path.name, TableOptions())
    assert [part.name for part in parts] == list(tests)
