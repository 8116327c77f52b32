import csv
import math
import random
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
