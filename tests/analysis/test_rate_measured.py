"""Published time-settlement records, against what their authors reported."""

import numpy as np
import pytest
from pytest import approx

from tests.analysis.curves import analyse, measured
from tests.analysis.known_cv import LOG_TIMES, METHODS, ROOT_TIMES


@pytest.fixture(scope="module")
def results(reference):
    return measured(reference)


def test_every_record_gives_a_result_or_a_reason(results):
    assert len(results) > 50
    for result in results.values():
        for method in METHODS:
            found = getattr(result, method)
            assert (found.quality == "good" or found.reasons) if found else result.absent[method]


def test_groundhog(results):
    result = results["groundhog", 1]
    to_9_mm_path = (18 / result.height_avg_mm) ** 2
    assert result.root_time.cv_m2_per_year * to_9_mm_path == approx(6.298, rel=0.2)
    assert result.log_time.cv_m2_per_year * to_9_mm_path == approx(4.757, rel=0.2)


def test_nitk_virtual_lab(results):
    result = results["nitk_vlab", 1]
    assert result.root_time.t90_min == approx(2.66**2, rel=0.2)
    assert result.log_time.t50_min == approx(1.5, rel=0.2)


def test_resets_are_left_out_of_the_settlement_as_the_laboratory_did(results):
    for number, reported_mm in {1: 1.106, 10: 0.044, 11: 0.301, 12: 0.297, 13: 0.17}.items():
        assert results["belgium_200569", number].settlement_mm == approx(reported_mm, abs=0.0011)


def test_known_faults_are_named(results):
    for key, said in {
        ("unal_S3M39", 7): "end of its travel",
        ("unal_S3M39", 4): "had not finished",
        ("unal_S2M45", 3): "before the load",
        ("bro_377186_2.59m", 2): "placeholder",
        ("taiwan_student", 1): "unexplained step",
        ("wugliang", 4): "set to zero",
    }.items():
        assert said in " ".join(results[key].notes + results[key].warnings)


@pytest.mark.parametrize("times", [ROOT_TIMES, LOG_TIMES], ids=["root", "log"])
def test_a_good_result_does_not_depend_on_how_densely_it_was_logged(results, times):
    compared = 0
    for key, dense in results.items():
        if len(dense.elapsed_min) < 100:
            continue
        minutes = times[times <= dense.elapsed_min[-1]]
        thin = analyse(minutes, np.interp(minutes, dense.elapsed_min, dense.dial_mm).round(3))
        for method in METHODS:
            pair = getattr(dense, method), getattr(thin, method)
            if all(found and found.quality == "good" for found in pair):
                low, high = sorted(found.cv_m2_per_year for found in pair)
                assert high < 1.2 * low, (key, method)
                compared += 1
    assert compared >= 30
