"""The constructions of 6.1 against curves whose c_v is known."""

import math

import numpy as np
import pytest
from pytest import approx

from analysis.consolidation.inputs import Choices
from analysis.errors import DataError
from tests.analysis.curves import analyse, as_logged, true_t50, true_t90
from tests.analysis.known_cv import LOG_TIMES, METHODS, ROOT_TIMES, Soil, increments, score_ours

CLAY = Soil(2)
DIAL = CLAY.dial_mm(ROOT_TIMES)


def on_line(line, minute, axis):
    (t1, d1), (t2, d2) = line
    return d1 + (d2 - d1) * (axis(minute) - axis(t1)) / (axis(t2) - axis(t1))


def on_curve(result, minute):
    return np.interp(minute, result.smooth.elapsed_min, result.smooth.dial_mm)


@pytest.mark.parametrize("stray", [False, True])
@pytest.mark.parametrize(
    ("kind", "limits"),
    [
        ("typical", [(2, 5), (2, 5), (3, 8)]),
        ("late_creep", [(2, 5), (2, 5), (3, 8)]),
        ("hard", [(8, 18), (8, 30), (3, 8)]),
    ],
)
def test_accuracy(kind, limits, stray):
    scores = score_ours(list(increments(kind, 60, 7, ROOT_TIMES, stray)), ROOT_TIMES)
    for score, (median, p90) in zip(scores.values(), limits, strict=True):
        assert score.median_pct <= median
        assert score.p90_pct <= p90
        assert score.good >= 45
        assert score.good_but_wrong <= 1


@pytest.mark.parametrize("sign", [1, -1])
def test_root_time_is_drawn_as_the_standard_says(sign):
    result = analyse(ROOT_TIMES, 5 + sign * DIAL)
    root = result.root_time
    assert root.straight_line.start == root.line_115.start == (0, root.d0_mm)
    assert root.d0_mm == approx(5 + sign * 0.05, abs=0.003)
    (t_cd, d_cd), (t_115, d_115) = root.straight_line.end, root.line_115.end
    assert (math.sqrt(t_115 / t_cd), d_115) == approx((1.15, d_cd))
    assert on_line(root.line_115, root.t90_min, math.sqrt) == approx(root.d90_mm, abs=1e-4)
    assert on_curve(result, root.t90_min) == approx(root.d90_mm, abs=1e-4)
    assert result.height_avg_mm == approx(20 - DIAL[-1] / 2)
    path_m = result.height_avg_mm / 2000
    assert root.cv_m2_per_year == approx(0.848 * path_m**2 / root.t90_min * 525960)


@pytest.mark.parametrize("sign", [1, -1])
def test_log_time_is_drawn_as_the_standard_says(sign):
    result = analyse(ROOT_TIMES, 5 + sign * DIAL)
    log = result.log_time
    a, b = log.point_a, log.point_b
    assert b.elapsed_min == approx(4 * a.elapsed_min)
    assert 0.25 < abs(b.dial_mm - 5) / DIAL[-1] < 0.5
    assert log.d0_mm == approx(a.dial_mm - (b.dial_mm - a.dial_mm))
    for line in (log.primary_line, log.secondary_line):
        assert on_line(line, log.t100_min, math.log) == approx(log.d100_mm)
    assert log.d50_mm == approx((log.d0_mm + log.d100_mm) / 2)
    assert on_curve(result, log.t50_min) == approx(log.d50_mm, abs=1e-4)
    path_m = result.height_avg_mm / 2000
    assert log.cv_m2_per_year == approx(0.197 * path_m**2 / log.t50_min * 525960)
    assert result.secondary_mm_per_cycle == approx(0.025, rel=0.15)
    assert result.primary_finished


def test_the_smooth_curve_follows_the_points_where_theory_does_not():
    dial = ((DIAL + Soil(0.1).dial_mm(ROOT_TIMES)) / 2).round(3)
    result = analyse(ROOT_TIMES, dial)
    assert on_curve(result, ROOT_TIMES[1:]) == approx(dial[1:], abs=0.003)
    assert result.curve_fit.quality == "doubtful"


def test_one_way_drainage_gives_four_times_the_coefficient():
    double, single = (analyse(ROOT_TIMES, DIAL, drainage=way) for way in ("double", "single"))
    assert single.log_time.cv_m2_per_year == approx(4 * double.log_time.cv_m2_per_year)


@pytest.mark.parametrize("cv", [0.3, 3, 30, 200, 600])
def test_a_logged_trace_serves_soils_with_t90_down_to_seconds(cv):
    soil = Soil(cv, step_mm=0.001)
    result = analyse(*as_logged(soil, ROOT_TIMES))
    assert result.root_time.t90_min == approx(true_t90(soil), rel=0.05)
    assert result.log_time.t50_min == approx(true_t50(soil), rel=0.05)
    assert {getattr(result, method).quality for method in METHODS} == {"good"}
    assert not result.left_out


@pytest.mark.parametrize("cv", [3, 30, 100, 300])
def test_a_weight_that_takes_a_second_to_land(cv):
    soil = Soil(cv, immediate=0.4, step_mm=0.001)
    minutes, dial = as_logged(soil, ROOT_TIMES)
    log = analyse(minutes, (dial * np.minimum(60 * minutes, 1)).round(3)).log_time
    if true_t50(soil) < 3 / 60:
        assert log.quality == "doubtful"
    else:
        assert log.t50_min == approx(true_t50(soil), rel=0.05)


def test_point_b_outside_its_range_is_noted():
    result = analyse(ROOT_TIMES, Soil(2, immediate=2).dial_mm(ROOT_TIMES))
    assert result.log_time.t50_min == approx(true_t50(CLAY), rel=0.03)
    assert "6.1.2.2" in result.notes[0]


def test_a_hundred_thousand_noisy_readings():
    minutes = np.linspace(0, 1440, 100_000)
    result = analyse(minutes, Soil(2, noise_mm=0.002).dial_mm(minutes))
    assert result.log_time.t50_min == approx(true_t50(CLAY), rel=0.04)
    assert not result.warnings


def test_the_fit_states_an_uncertainty_that_holds():
    held = []
    for soil, dial in increments("hard", 60, 3, LOG_TIMES):
        fit = analyse(LOG_TIMES, dial).curve_fit
        held.append(abs(fit.t90_min / true_t90(soil) - 1) <= fit.cv_uncertainty_pct / 100)
        assert fit.cv_uncertainty_pct < 25 or fit.quality == "doubtful"
    assert np.mean(held) > 0.9


@pytest.mark.parametrize(
    ("dial", "reason"),
    [
        (Soil(400).dial_mm(ROOT_TIMES), "first reading|S shape"),
        (Soil(0.005).dial_mm(ROOT_TIMES), "still straight"),
        (np.log10(1 + 1000 * ROOT_TIMES).round(3) / 20, "first reading|S shape"),
        (np.minimum(ROOT_TIMES, 0.2), "moved only"),
    ],
)
def test_a_curve_that_supports_no_answer_gives_reasons(dial, reason):
    result = analyse(ROOT_TIMES, dial)
    for method in METHODS:
        assert getattr(result, method) is None
        assert any(words in result.absent[method] for words in reason.split("|"))


def test_a_stage_cut_short_has_no_secondary_line():
    rows = 1.4 * true_t90(CLAY) >= ROOT_TIMES
    result = analyse(ROOT_TIMES[rows], DIAL[rows])
    assert "secondary line" in result.absent["log_time"]
    assert result.secondary_mm_per_cycle is None
    early = analyse(ROOT_TIMES[:9], DIAL[:9])
    assert early.primary_finished is False
    assert "4.3.2" in early.warnings[0]


def test_known_faults_make_every_method_doubtful():
    result = analyse(ROOT_TIMES, DIAL, doubts=("the power failed",))
    for method in METHODS:
        found = getattr(result, method)
        assert (found.quality, found.reasons) == ("doubtful", ("the power failed",))


def test_an_engineer_chooses_the_straight_portions():
    choices = Choices((1, 4), (6.25, 16), (400, 1440), excluded_min=(2.25,))
    result = analyse(ROOT_TIMES, DIAL, choices=choices)
    assert result.root_time.straight_min == (1, 4)
    assert result.root_time.d0_mm == approx(2 * DIAL[2] - DIAL[4])
    assert result.log_time.primary_min == (6.25, 16)
    assert result.log_time.secondary_min == (400, 1440)
    assert result.root_time.chosen_by_engineer
    assert [row.elapsed_min for row in result.left_out] == [2.25]


@pytest.mark.parametrize("span", [(9, 1), (1.5, 2), (4, 4), (2000, 3000), (math.nan, 4)])
def test_an_impossible_choice_gives_a_reason(span):
    result = analyse(ROOT_TIMES, DIAL, choices=Choices(span, None, span))
    assert "chosen straight portion" in result.absent["root_time"]
    assert "chosen secondary portion" in result.absent["log_time"]


@pytest.mark.parametrize("height_mm", [0, -1, math.nan, 0.3])
def test_an_impossible_height_is_refused(height_mm):
    with pytest.raises(DataError, match="height"):
        analyse(ROOT_TIMES, DIAL, height_start_mm=height_mm)
