import csv
import math
import random
from itertools import product
from statistics import median

import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.consolidation.compressibility import analyse_compressibility
from analysis.errors import DataError
from tests.analysis.oedometer import CC, CR, void_ratios

LOADING = [12.5, 25, 50, 100, 200, 400, 800, 1600]


def analyse(stresses, yield_kpa=140, **options):
    return analyse_compressibility(stresses, void_ratios(stresses, yield_kpa, 1.5), **options)


@pytest.mark.parametrize(
    ("stresses", "source"),
    [
        (LOADING, "first_loading"),
        ([*LOADING, 400, 100, 25], "unloading"),
        ([*LOADING[:6], 100, 25, 100, 400, 800, 200, 800, 1600, 400], "loop"),
        ([10 * 1.2**n for n in range(28)], "first_loading"),
    ],
)
def test_any_sequence_of_loads(stresses, source):
    result = analyse(stresses, in_situ_stress_kpa=70)
    assert result.cc == pytest.approx(CC, rel=0.02)
    assert (result.cr, result.cr_source) == (pytest.approx(CR, rel=0.05), source)
    assert result.preconsolidation_kpa == pytest.approx(140, rel=0.05)
    assert result.ocr == pytest.approx(2, rel=0.05)
    assert result.pacheco_silva.stress_kpa == pytest.approx(140, rel=0.2)
    assert result.strain_energy.stress_kpa == pytest.approx(140, rel=0.2)


def test_accuracy_with_reading_error():
    chance, cc_errors, yield_errors = random.Random(1), [], []
    for _ in range(50):
        yield_kpa = 10 ** chance.uniform(1.5, 2.55)
        voids = [void + chance.gauss(0, 0.002) for void in void_ratios(LOADING, yield_kpa, 1.5)]
        result = analyse_compressibility(LOADING, voids)
        cc_errors.append(abs(result.cc / CC - 1))
        yield_errors.append(abs(result.preconsolidation_kpa / yield_kpa - 1))
    assert median(cc_errors) < 0.01
    assert max(cc_errors) < 0.05
    assert median(yield_errors) < 0.03
    assert max(yield_errors) < 0.15


def test_zero_and_repeated_stresses():
    voids = void_ratios(LOADING, 140, 1.5)
    result = analyse_compressibility([0, *LOADING, 1600, 0], [1.5, *voids, voids[-1] - 0.001, 1.2])
    assert result.cc == pytest.approx(CC, rel=0.01)
    assert result.swelling_index is None
    assert "share a stress (1600 kPa)" in result.warnings[0]


def test_a_steep_start_is_not_the_virgin_line():
    voids = void_ratios(LOADING, 140, 1.5)
    result = analyse_compressibility(LOADING, [voids[0] + 0.15, *voids[1:]])
    assert result.cc == pytest.approx(CC)
    assert result.preconsolidation_kpa == pytest.approx(140, rel=0.05)
    assert "bed in" in result.warnings[0]


def test_a_straight_curve_has_no_preconsolidation_pressure():
    result = analyse(LOADING, yield_kpa=5)
    assert result.cc == pytest.approx(CC)
    assert result.preconsolidation_kpa is None
    assert "no clear bend" in result.absent["casagrande"]


def test_a_soil_that_never_yields_has_no_cc():
    result = analyse([*LOADING, 400, 100], yield_kpa=5000)
    assert result.cc is None
    assert result.cr == pytest.approx(CR)
    assert "never became normally consolidated" in result.warnings[0]


def test_an_expansive_clay_keeps_its_cc_with_a_warning():
    voids = void_ratios(LOADING, 140, 1.5)
    for loading in (voids, void_ratios(LOADING, 5, 1.5)):  # with a bend, and without
        rebound = [loading[-1] + 0.3 * math.log10(1600 / stress) for stress in (400, 100, 25)]
        result = analyse_compressibility([*LOADING, 400, 100, 25], [*loading, *rebound])
        assert (result.cc, result.swelling_index) == pytest.approx((CC, 0.3))
        assert any("rebound is strong" in warning for warning in result.warnings)


def test_a_gentle_expansive_clay_is_known_by_its_bend():
    voids = [0.9 + (void - 1.5) / 8 for void in void_ratios(LOADING, 140, 1.5)]
    result = analyse_compressibility([*LOADING, 160], [*voids, voids[-1] + 0.04])
    assert result.cc == pytest.approx(CC / 8)


def lever_stresses(chance, count):
    """Roughly doubled loads, as ordinary weights give them."""
    return [5 * 2**n * chance.uniform(0.9, 1.1) for n in range(count)]


@pytest.mark.parametrize("moves_later_points", [False, True])
@pytest.mark.parametrize(("before_yield", "count"), [(0, 4), (0, 5), (0, 9), (3, 7), (3, 10)])
def test_one_stray_anywhere_does_not_give_cc(before_yield, count, moves_later_points):
    chance = random.Random(count)
    for place, sign in product(range(count), (-1, 1)):
        stresses = lever_stresses(chance, count)
        voids = void_ratios(stresses, stresses[before_yield] / chance.uniform(1.1, 1.9), 2)
        error = sign * chance.uniform(0.025, 0.1)
        for each in range(place, count if moves_later_points else place + 1):
            voids[each] += error
        result = analyse_compressibility(stresses, [round(void, 3) for void in voids])
        assert result.cc == pytest.approx(CC, rel=0.03), (place, error, result.warnings)


def test_a_stray_point_is_named_and_makes_no_bend():
    voids = void_ratios(LOADING, 5, 1.5)
    voids[3] += 0.06
    result = analyse_compressibility(LOADING, voids)
    assert result.stray_point == (100, voids[3])
    assert "at 100 kPa is 0.060 above" in result.warnings[0]
    assert result.preconsolidation_kpa is None


@pytest.mark.parametrize(
    ("place", "error", "words"),
    [(-1, -0.05, "From 800 to 1600 kPa the slope"), (0, -0.08, "rests on the point at 12.5 kPa")],
)
def test_a_stray_at_either_end_may_be_the_soil_so_it_is_only_named(place, error, words):
    voids = void_ratios(LOADING, 5, 1.5)
    voids[place] += error
    result = analyse_compressibility(LOADING, voids)
    assert result.cc == pytest.approx(CC)
    assert words in " ".join(result.warnings)


def test_one_stray_among_many_close_loads():
    stresses = [10 * 1.2**n for n in range(28)]
    for place in (3, 14, 20, 27):
        voids = void_ratios(stresses, 140, 1.5)
        voids[place] -= 0.04
        assert analyse_compressibility(stresses, voids).cc == pytest.approx(CC, rel=0.03)


@pytest.mark.parametrize("again", [1, 1.005, 1.03, 1.15])
def test_a_load_that_repeats_the_last_or_nearly(again):
    for place in range(len(LOADING)):
        stresses = sorted([*LOADING, again * LOADING[place]])
        voids = void_ratios(stresses, 140, 1.5)
        voids[place + 1] -= 0.002  # a second day of creep
        result = analyse_compressibility(stresses, voids)
        assert result.cc == pytest.approx(CC, rel=0.02)
        assert result.preconsolidation_kpa == pytest.approx(140, rel=0.06)


def test_a_straight_line_never_bends_by_rounding():
    chance = random.Random(2)
    for _ in range(100):
        stresses = lever_stresses(chance, chance.randint(4, 9))
        cc, start = chance.uniform(0.02, 0.15), chance.uniform(0.8, 1.2)
        voids = [round(start - cc * math.log10(stress), 2) for stress in stresses]
        result = analyse_compressibility(stresses, voids)
        assert result.preconsolidation_kpa is result.stray_point is None
        assert result.cc == pytest.approx(cc, abs=0.012)


def test_a_real_bend_survives_rounding():
    voids = [round(0.7 + (void - 1.5) / 4, 2) for void in void_ratios(LOADING, 140, 1.5)]
    result = analyse_compressibility(LOADING, voids)
    assert result.preconsolidation_kpa == pytest.approx(140, rel=0.25)


def test_a_test_stopped_too_soon():
    warnings = " ".join(analyse(LOADING, yield_kpa=700).warnings)
    assert "(4.3.3)" in warnings
    assert "last increment alone" in warnings


@pytest.mark.parametrize(
    ("stresses", "voids"), [([1], [1]), ([1, 2], [1]), ([1, -2], [1, 1]), ([1, 2], [1, math.nan])]
)
def test_impossible_points(stresses, voids):
    with pytest.raises(DataError):
        analyse_compressibility(stresses, voids)


@given(
    st.lists(st.tuples(st.sampled_from([0, 101, 110, *LOADING]), st.floats(0.2, 3)), min_size=2),
    st.booleans(),
)
def test_every_figure_is_positive_or_has_a_reason(points, in_order):
    stresses, voids = zip(*points, strict=True)
    if in_order:
        stresses, voids = sorted(stresses), sorted(voids, reverse=True)
    result = analyse_compressibility(stresses, voids)
    for name in ("cc", "cr", "swelling_index", "casagrande", "pacheco_silva", "strain_energy"):
        found = getattr(result, name)
        assert (found is None) == (name in result.absent)
        assert found is None or 0 <= getattr(found, "stress_kpa", found) < math.inf


@pytest.mark.parametrize(
    ("name", "cc", "cr", "least_kpa", "most_kpa"),
    [("pysigmap", 0.22755, 0.05399, 499, 926), ("soilboring", 0.516, 0.12, 37, 50)],
)
def test_published_curves(reference, name, cc, cr, least_kpa, most_kpa):
    with (reference / "data" / "e_logp" / f"{name}.csv").open(encoding="utf-8") as file:
        rows = [
            (float(row["stress_kpa"]), float(row["void_ratio"])) for row in csv.DictReader(file)
        ]
    result = analyse_compressibility(*zip(*rows, strict=True))
    assert (result.cc, result.cr) == pytest.approx((cc, cr), rel=0.03)
    assert least_kpa < result.preconsolidation_kpa < most_kpa
