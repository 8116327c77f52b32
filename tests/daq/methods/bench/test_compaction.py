import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq.methods.bench.declaration import Filled
from daq.methods.bench.kinds.compaction import SHEET
from daq.methods.bench.sheets.evaluation import evaluate
from tests.support.compaction import calculate, known_humps, laboratory_tests, tally

HUMP = [(w, 1.85 - 0.004 * (w - 14) ** 2) for w in (9, 11, 13, 15, 17, 19)]
TIN = {"tin_g": 20.0, "tin_wet_g": 130.0, "tin_dry_g": 120.0}  # 10 %


def one(row, **head):
    return evaluate(SHEET, Filled(head, {1: row}))


def test_the_peak_between_two_points_is_found():
    found = calculate(HUMP)
    assert found.shared == {"mdd_g_cm3": 1.85, "omc_pct": 14.0}
    assert not found.findings.warnings
    assert found.findings.missing == ("whether the compaction was light or heavy",)


@pytest.mark.parametrize(
    ("densities", "advice"),
    [
        ((1.60, 1.68, 1.75, 1.81), "add wetter points, above 14.0 %"),
        ((1.60, 1.68, 1.81, 1.81), "add wetter points"),
        ((1.81, 1.70, 1.75, 1.60), "add drier points, below 8.0 %"),
        ((1.70, 1.70, 1.70, 1.70), "below 8.0 % water and wetter points"),
    ],
)
def test_a_peak_is_never_extrapolated(densities, advice):
    found = calculate(zip((8, 10, 12, 14), densities, strict=True))
    assert found.reported == {"mdd_g_cm3": None, "omc_pct": None}
    assert advice in found.findings.warnings[0]


def test_a_sharp_peak_is_not_flattened():
    found = calculate(zip(range(6, 17, 2), (1.62, 1.66, 1.74, 1.86, 1.84, 1.76), strict=True))
    assert 1.86 <= found.findings.results["mdd_g_cm3"] < 1.88
    assert 12 <= found.reported["omc_pct"] < 14


@pytest.mark.parametrize("gap_pct", [0, 1e-6, 0.1, 0.5])
def test_a_repeated_water_content_makes_no_spike(gap_pct):
    found = calculate([*HUMP, (13 + gap_pct, 1.82)])
    assert 1.846 <= found.findings.results["mdd_g_cm3"] < 1.855


@given(st.lists(st.tuples(st.floats(3, 35), st.floats(1.3, 2.2)), min_size=3, max_size=9))
def test_a_result_is_among_the_points_and_never_below_one(points):
    evaluation = calculate(points)
    found = evaluation.findings
    if evaluation.error:
        assert "beyond the zero air voids line" in evaluation.error
    elif found.results:
        assert found.results["mdd_g_cm3"] >= max(density for _, density in points)
        assert min(points)[0] <= found.results["omc_pct"] <= max(points)[0]
    else:
        assert "points" in found.missing[0]


@pytest.mark.parametrize(
    ("head", "row", "blows"),
    [
        ({"mould_g": 4000}, {"mould_soil_g": 5980}, 25),
        ({"mould_g": 1, "mould_ml": 2250}, {"empty_mould_g": 6000, "mould_soil_g": 10455}, 56),
        ({}, {"wet_density_g_cm3": 1.98}, 25),
    ],
)
def test_density_in_either_mould(head, row, blows):
    found = one(row | TIN, effort="heavy", specific_gravity=2.5, **head)
    assert found.row(1)["dry_density_g_cm3"] == pytest.approx(1.8)
    assert found.row(1)["air_voids_pct"] == pytest.approx(10)  # 72 % grains, 18 % water
    assert [found.head[k] for k in ("rammer_kg", "fall_mm", "layers", "blows")] == [
        4.89,
        450,
        5,
        blows,
    ]


@pytest.mark.parametrize(
    ("stabilizer", "dry"), [("fluid", 2.07 / 1.15), ("solid", 2.07 / 1.1), ("none", 2.07 / 1.1)]
)
def test_only_a_fluid_stabilizer_is_taken_off(stabilizer, dry):
    found = one({"wet_density_g_cm3": 2.07, "fluid_pct": 5} | TIN, stabilizer=stabilizer)
    assert found.row(1)["dry_density_g_cm3"] == pytest.approx(dry)


def test_a_stabilizer_of_unknown_kind_is_asked_about():
    found = one({"wet_density_g_cm3": 2.07} | TIN, stabilizer_pct=5)
    assert found.findings.missing == ("whether the stabilizer is solid or fluid",)


def test_combined_specific_gravity_and_fractions():
    head = {
        "stabilizer_pct": 12,
        "stabilizer_specific_gravity": 3,
        "retained_20_pct": 10,
        "passing_4_75_pct": 60,
    }
    found = evaluate(SHEET, Filled(head, {}), {"specific_gravity": 2.5})
    assert found.head["combined_specific_gravity"] == pytest.approx(112 / (40 + 4))
    assert (found.head["passing_20_pct"], found.head["fraction_ratio"]) == (90, 1.5)


def test_a_point_beyond_zero_air_voids_is_warned_of():
    found = one({"water_pct": 20, "dry_density_g_cm3": 1.8}, specific_gravity=2.65)
    assert "Determination 1 lies beyond the zero air voids line" in found.findings.warnings[0]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ({"empty_mould_g": 6000, "mould_soil_g": 10455}, "volume of the mould"),
        ({"empty_mould_g": 6000, "mould_soil_g": 4000}, "no heavier"),
        ({"dry_density_g_cm3": 1800}, "units"),
        ({"wet_density_g_cm3": 1.98, "dry_density_g_cm3": 1.9}, "works out at 1.800"),
    ],
)
def test_an_impossible_row_is_refused_until_discarded(row, cause):
    error = one(row | TIN).error
    assert error.startswith("Determination 1") and cause in error
    assert one(row | TIN | {"discarded": True}).error is None


def test_a_tin_in_the_oven_is_awaited():
    rows = {**calculate(HUMP).given.rows, 7: {"wet_density_g_cm3": 2.0, "tin_g": 20}}
    found = evaluate(SHEET, Filled({"effort": "light"}, rows))
    assert found.reported["mdd_g_cm3"] == 1.85
    assert found.findings.missing == ("determination 7: the water content",)


def test_known_peaks_are_recovered():
    assert tally(known_humps(100, 0))["unrounded"] >= 98


def test_reported_results_agree_with_laboratories(reference):
    counts = tally(laboratory_tests(reference))
    assert counts["tests"] > 300
    assert counts["reported"] >= 0.87 * counts["tests"]
    # The laboratories' own figures are rounded, which uses up half of the tolerance.
    assert counts["unrounded"] >= 0.84 * counts["tests"]


def test_a_wild_discarded_point_does_not_stretch_the_plot():
    slip = {"water_pct": 12, "dry_density_g_cm3": 1800, "discarded": True}
    found = evaluate(SHEET, Filled({}, {**calculate(HUMP).given.rows, 7: slip}))
    assert found.findings.figures[0].y.limits[1] < 2
