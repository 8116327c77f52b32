"""A typed point finer than the sieves gives D10 to a sand with 10 to 12 % of fines."""

import pytest

from daq.methods.bench.declaration import Filled
from daq.methods.bench.kinds.sieve import SHEET
from daq.methods.bench.sheets.evaluation import evaluate
from tests.daq.methods.bench.soils import passing

# Of 1000 g: 60 % passes 0.6 mm, 30 % passes 0.3 mm, and 12 % passes 75 µm.
RETAINED_G = {4.75: 0, 2: 150, 0.6: 250, 0.3: 300, 0.15: 120, 0.075: 60, 0: 120}
MASSES = [{"sieve_mm": size, "retained_g": mass_g} for size, mass_g in RETAINED_G.items()]
PERCENTAGES = passing({4.75: 100, 2: 85, 0.6: 60, 0.3: 30, 0.15: 18, 0.075: 12})
# 10 % lies half-way, in logarithm, between 0.075 and 0.012 mm: at 0.03 mm.
POINT = passing({0.012: 8})


def sieve(rows):
    return evaluate(SHEET, Filled({"total_dry_g": 1000}, dict(enumerate(rows, 1))))


@pytest.mark.parametrize("rows", [MASSES, PERCENTAGES])
def test_the_sheet_asks_for_a_hydrometer_test_and_takes_its_point(rows):
    without = sieve(rows)
    assert without.reported["d10_mm"] is None
    assert "hydrometer test" in without.findings.warnings[0]
    found = sieve(rows + POINT)
    assert [found.reported[key] for key in ("fines_pct", "d10_mm", "cu", "cc")] == [12, 0.03, 20, 5]
    assert "hydrometer test" not in " ".join(found.findings.warnings)
    assert found.json()["hydrometer_mm"] == [0.012]


def test_a_point_that_is_not_fine_enough_is_said_to_be_so():
    assert "finer than 0.05 mm" in sieve(MASSES + passing({0.05: 11})).findings.warnings[0]


def test_no_hydrometer_is_asked_for_where_the_class_needs_no_grading():
    assert sieve(passing({4.75: 100, 0.6: 70, 0.15: 40, 0.075: 13})).findings.warnings == ()


def test_a_percentage_of_the_fines_alone_is_refused():
    assert "whole sample" in sieve(MASSES + passing({0.02: 65})).error


def test_a_sieve_among_weighed_ones_still_needs_its_mass():
    assert "masses for all" in sieve(MASSES + passing({0.425: 45})).error


def test_the_point_gives_the_sample_its_class(sample):
    test = sample.sheet("sieve", MASSES, total_dry_g=1000)
    sample.sheet("plastic-limit", non_plastic=True)
    assert sample.json["symbol"] is None
    assert "hydrometer test" in sample.warnings
    sample.bench.fill(test, new_rows=POINT)
    assert sample.json["symbol"] == "SP-SM"  # Cc is over 3
