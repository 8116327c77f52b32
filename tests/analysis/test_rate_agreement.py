"""A good c_v depends neither on when the dial was read, nor on a badly chosen straight portion."""

from itertools import combinations

import numpy as np
import pytest

from analysis.consolidation.inputs import Choices
from tests.analysis.curves import analyse, true_t50, true_t90
from tests.analysis.known_cv import LOG_TIMES, METHODS, ROOT_TIMES, TRACE_TIMES, Soil, terzaghi

CLAY = Soil(2)
DIAL = CLAY.dial_mm(ROOT_TIMES)


def creeping(scale_min, creep, earliness, bedding=0.0, bedding_min=0.1):
    """Creep that starts during primary consolidation, and stones that take time to bed in."""

    def dial_mm(minutes):
        factor = minutes / scale_min
        share = 0.1 + terzaghi(factor) + creep * np.log10(1 + earliness * factor)
        share += bedding * (1 - np.exp(-minutes / bedding_min))
        return np.where(minutes > 0, 0.5 * share, 0).round(3)

    return dial_mm


def good_cvs(results, method):
    found = (getattr(result, method) for result in results)
    return [each.cv_m2_per_year for each in found if each and each.quality == "good"]


def each_way(dial_mm):
    return [analyse(times, dial_mm(times)) for times in (TRACE_TIMES, ROOT_TIMES, LOG_TIMES)]


@pytest.mark.parametrize(
    "dial_mm", [creeping(3.9, 0.35, 90), creeping(4.9, 0.25, 150), creeping(3.5, 0.1, 1, 0.3, 0.06)]
)
def test_a_logger_sees_early_creep_that_the_standard_times_miss(dial_mm):
    results = each_way(dial_mm)
    assert len(good_cvs(results, "log_time")) >= 2
    for method in METHODS:
        for first, second in combinations(good_cvs(results, method), 2):
            assert max(first, second) < 1.2 * min(first, second), method


def test_good_results_of_one_curve_agree_however_it_was_read():
    chance, compared = np.random.default_rng(5), dict.fromkeys(METHODS, 0)
    for _ in range(40):
        scale_min, earliness, bedding_min = 10 ** chance.uniform((0.4, 0, -1.7), (1.8, 2.5, -0.5))
        creep, bedding = chance.uniform(0.03, 0.35), max(chance.uniform(-0.3, 0.3), 0)
        results = each_way(creeping(scale_min, creep, earliness, bedding, bedding_min))
        for method in METHODS:
            for first, second in combinations(good_cvs(results, method), 2):
                assert max(first, second) < 1.2 * min(first, second), (method, scale_min)
                compared[method] += 1
    assert min(compared.values()) >= 70  # of 120, so agreement is not bought by doubting all


def test_good_results_of_different_methods_agree_or_say_so():
    remarked = 0
    for slow_share in np.linspace(0, 0.6, 13):
        layers = (1 - slow_share) * DIAL + slow_share * Soil(0.4).dial_mm(ROOT_TIMES)
        result = analyse(ROOT_TIMES, layers.round(3))
        cvs = [cv for method in METHODS for cv in good_cvs([result], method)]
        said = any("times the c_v" in note for note in result.notes)
        spread = max(cvs) / min(cvs) if cvs else 1
        assert spread < 1.5
        assert said == (spread > 1.2)
        remarked += said
    assert remarked


def spans(minutes):
    return list(combinations(minutes[1:].tolist(), 2))


@pytest.mark.parametrize("soil", [CLAY, Soil(0.5, creep=0.2)])
def test_a_root_time_line_is_good_only_on_the_straight_portion(soil):
    dial, t90 = soil.dial_mm(LOG_TIMES), true_t90(soil)
    for span in spans(LOG_TIMES[:11]):
        root = analyse(LOG_TIMES, dial, choices=Choices(root_line_min=span)).root_time
        if root and root.quality == "good":
            assert span[1] < 0.5 * t90
            assert root.t90_min == pytest.approx(t90, rel=0.25), span
        else:
            assert span[1] > 0.3 * t90 or span[1] < 4 * span[0] or span[1] < 0.1 * t90, span


@pytest.mark.parametrize("span", [(9, 25), (1, 36), (16, 49), (100, 400)])
def test_a_root_time_line_in_the_bend_says_so(span):
    root = analyse(ROOT_TIMES, DIAL, choices=Choices(root_line_min=span)).root_time
    assert root.quality == "doubtful"
    assert "into the bend" in " ".join(root.reasons)


@pytest.mark.parametrize(
    ("primary", "secondary", "reason"),
    [
        ((6.25, 49), None, "primary portion reaches into the bend"),
        ((20.25, 64), None, "primary portion reaches into the bend"),
        ((1, 4), None, "not on the steep part"),
        (None, (20.25, 1440), "secondary portion starts in the bend"),
        (None, (25, 100), "secondary portion starts in the bend"),
    ],
)
def test_a_log_time_line_in_a_bend_says_so(primary, secondary, reason):
    result = analyse(ROOT_TIMES, DIAL, choices=Choices(None, primary, secondary))
    assert result.log_time.quality == "doubtful"
    assert reason in " ".join(result.log_time.reasons)
    assert bool(secondary) == ("secondary compression is too high" in " ".join(result.warnings))


def test_well_chosen_portions_are_good():
    result = analyse(ROOT_TIMES, DIAL, choices=Choices((1, 6.25), (4, 20.25), (100, 1440)))
    assert (result.root_time.quality, result.log_time.quality) == ("good", "good")
    assert result.log_time.t50_min == pytest.approx(true_t50(CLAY), rel=0.05)


def test_a_line_drawn_on_creep_alone_is_not_good():
    dial = np.log10(1 + 20 * ROOT_TIMES).round(3) / 10
    for span in spans(ROOT_TIMES[:6]):
        root = analyse(ROOT_TIMES, dial, choices=Choices(root_line_min=span)).root_time
        assert root is None or root.quality == "doubtful"


@pytest.mark.parametrize("late_min", [0.25, 0.4])
@pytest.mark.parametrize("times", [ROOT_TIMES, LOG_TIMES], ids=["root", "log"])
def test_a_load_that_went_on_after_the_first_reading_is_not_good(times, late_min):
    dial_mm = creeping(15, 0.1, 1)
    assert good_cvs([analyse(times, dial_mm(times))], "log_time")
    result = analyse(times, dial_mm(np.maximum(times - late_min, 0)))
    for method in METHODS:
        assert not good_cvs([result], method), method
    assert "went on late" in " ".join(result.log_time.reasons)
