from itertools import combinations

import pytest

from daq.methods.bench.declaration import Filled
from daq.methods.bench.kinds.sieve import SHEET
from daq.methods.bench.sheets.evaluation import evaluate

RETAINED_G = {20: 0, 10: 50, 4.75: 150, 2: 200, 0.6: 300, 0.15: 200, 0.075: 60}
DRY = {"total_dry_g": 1000, "pan_g": 40}


def sieve(values, key="retained_g", nest=(), **head):
    rows = [{"sieve_mm": size, key: value} for size, value in values.items()]
    rows += [row for row in nest if row["sieve_mm"] not in values]
    return evaluate(SHEET, Filled(head, dict(enumerate(rows, 1))))


@pytest.mark.parametrize(
    "head", [DRY, {"pan_g": 40}, {"total_dry_g": 1000, "washed_dry_g": 962, "pan_g": 2}]
)
def test_a_weighed_nest(head):
    found = sieve(RETAINED_G, **head)
    assert found.shared == {
        "gravel_pct": 20,
        "sand_pct": 76,
        "fines_pct": 4,
        "d10_mm": 0.15,
        "d30_mm": 0.6,
        "d60_mm": 2,
        "cu": 13.33,
        "cc": 1.2,
    }
    assert found.json()["passing"][2] == {"sieve_mm": 4.75, "passing_pct": 80}
    assert found.row(3)["retained_pct"] == 15
    assert bool(found.findings.warnings) == ("total_dry_g" not in head)


def test_the_pan_may_be_a_row():
    assert sieve(RETAINED_G | {0: 40}).reported["fines_pct"] == 4


@pytest.mark.parametrize("head", [DRY, {"pan_g": 40}, {"total_dry_g": 1000, "sieving": "washed"}])
def test_a_half_weighed_nest_gives_no_grading(head):
    loaded = [size for size, mass_g in RETAINED_G.items() if mass_g]
    for count in range(len(loaded)):
        for weighed in combinations(loaded, count):
            found = sieve({s: RETAINED_G[s] for s in weighed}, nest=SHEET.first_rows, **head)
            assert not found.findings.results and found.findings.missing


def test_empty_rows_were_not_used_once_the_masses_add_up():
    found = sieve(RETAINED_G, nest=SHEET.first_rows, **DRY)
    assert found.reported["fines_pct"] == 4
    assert "not used: 75, 40, 1, 0.425, 0.3 mm" in found.findings.warnings[0]


def test_mass_balance():
    assert (
        "3.0 % of the sample was lost"
        in sieve(RETAINED_G, **DRY | {"pan_g": 10}).findings.warnings[0]
    )
    assert "if the soil was washed" in sieve(RETAINED_G, **DRY | {"total_dry_g": 1500}).error
    assert "more than the 900 g" in sieve(RETAINED_G, **DRY | {"total_dry_g": 900}).error


def test_oversize_is_left_out():
    found = sieve({75: 80, 4.75: 40, 0.075: 8}, "passing_pct").reported
    assert [found[f"{part}_pct"] for part in ("oversize", "gravel", "sand", "fines")] == [
        20,
        50,
        40,
        10,
    ]


def test_sizes_are_interpolated_on_a_log_scale_and_never_extrapolated():
    found = sieve({2: 100, 1.2: 80, 0.3: 40, 0.075: 20}, "passing_pct")
    assert found.shared == {
        "gravel_pct": 0,
        "sand_pct": 80,
        "fines_pct": 20,
        "d30_mm": 0.15,
        "d60_mm": 0.6,
    }


def test_fractions_beyond_the_sieves_are_awaited():
    found = sieve({2: 90, 0.15: 20}, "passing_pct")
    assert not {"gravel_pct", "sand_pct", "fines_pct"} & found.shared.keys()
    assert len(found.findings.missing) == 2


def test_percent_retained_in_place_of_passing_is_refused():
    assert "percentage retained" in sieve({4.75: 10, 0.075: 90}, "passing_pct").error


def test_a_sieve_that_is_imported_twice_keeps_both_masses(lab):
    test = lab.sheet("sieve", head={"total_dry_g": 500})
    rows = [{"sieve_mm": 4.75, "retained_g": 100}, {"sieve_mm": 4.75, "retained_g": 150}]
    lab.fill(test, new_rows=rows, file="sieves.csv")
    shown = lab.shown(test)
    assert [row["retained_g"] for row in shown["rows"] if "retained_g" in row] == [100, 150]
    assert "both for 4.75 mm" in shown["error"]
