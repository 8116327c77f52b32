"""Each trouble of a real record, put into a sound one: the answer must survive, with a word."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from analysis.consolidation.rate import clean_record
from analysis.errors import DataError
from tests.analysis.curves import analyse, true_t50
from tests.analysis.known_cv import KINDS, METHODS, ROOT_TIMES, TIMES, Soil, increments

CLAY = Soil(2)
DIAL = CLAY.dial_mm(ROOT_TIMES)


def assert_recovered(result, said, settlement_mm=DIAL[-1]):
    assert result.settlement_mm == approx(settlement_mm, abs=0.003)
    assert result.log_time.t50_min == approx(true_t50(CLAY), rel=0.04)
    assert said in " ".join(result.notes + result.warnings)


@pytest.mark.parametrize("times", TIMES)
@pytest.mark.parametrize("kind", KINDS)
def test_a_sound_record_is_left_alone(kind, times):
    for _, dial in increments(kind, 50, 11, TIMES[times]):
        record = clean_record(TIMES[times], dial)
        assert record.settlement_mm == approx(dial[-1])
        assert not record.warnings


def test_swelling_is_negative_settlement():
    result = analyse(ROOT_TIMES, 7 + DIAL, compression="falls")
    assert_recovered(result, "swelled", -DIAL[-1])
    assert result.height_avg_mm > 20
    assert result.secondary_mm_per_cycle < 0


@pytest.mark.parametrize("row", [1, 2, 5, 12, 27])
@pytest.mark.parametrize("slip_mm", [-3, -0.05, 0.05, 3])
def test_a_stray_reading(row, slip_mm):
    dial = 5 + DIAL
    dial[row] += slip_mm
    result = analyse(ROOT_TIMES, dial)
    assert_recovered(result, "stray")
    assert [left.elapsed_min for left in result.left_out] == [ROOT_TIMES[row]]
    assert result.log_time.quality == "good"


def test_a_last_reading_that_runs_ahead_still_counts_but_is_questioned():
    result = analyse(ROOT_TIMES, DIAL + 0.1 * (ROOT_TIMES == 1440))
    assert_recovered(result, "last reading", DIAL[-1] + 0.1)


def test_disorder_repeats_and_blanks():
    minutes = [*ROOT_TIMES[::-1], 9, 10]
    result = analyse(minutes, [*DIAL[::-1], DIAL[6], math.nan])
    for said in ("in order", "share a time", "not a usable number"):
        assert_recovered(result, said)


def test_a_placeholder_at_the_start():
    dial = np.where(ROOT_TIMES > 0, 3 + DIAL, 0)
    result = analyse(ROOT_TIMES, dial, previous_dial_mm=3)
    assert_recovered(result, "placeholder")
    assert "placeholder" in analyse(ROOT_TIMES, dial).warnings[0]


@pytest.mark.parametrize("blank_min", [(0, 0), (2880, 4320)])
def test_placeholders_at_the_end(blank_min):
    assert_recovered(analyse([*ROOT_TIMES, *blank_min], [*(3 + DIAL), 0, 0]), "placeholder")


@pytest.mark.parametrize("previous_mm", [0.09, 0.3, 4])
def test_a_dial_zeroed_for_each_increment(previous_mm):
    assert_recovered(analyse(ROOT_TIMES, DIAL, previous_dial_mm=previous_mm), "zero")


def test_no_reading_at_zero():
    minutes, dial = ROOT_TIMES[1:], 3 + DIAL[1:]
    assert_recovered(analyse(minutes, dial, previous_dial_mm=3), "last increment")
    assert_recovered(analyse(minutes, dial), "no reading at t = 0", DIAL[-1] - DIAL[1])


@pytest.mark.parametrize("wait_min", [0.3, 20])
def test_logging_that_starts_before_the_load(wait_min):
    minutes = np.arange(0, 1440 + wait_min, 1 / 30)
    dial = 4 - CLAY.dial_mm(np.maximum(minutes - wait_min, 0))
    assert_recovered(analyse(minutes, dial), "before the load")


def test_negative_times_are_before_the_load():
    assert_recovered(analyse([-2, -1, *ROOT_TIMES], [0, 0, *DIAL]), "before the load")


@pytest.mark.parametrize("jump_mm", [-8, -0.1, 0.1, 2])
@pytest.mark.parametrize("row", [4, 15])
def test_a_reset_marked_by_a_repeated_time(row, jump_mm):
    minutes = np.insert(ROOT_TIMES, row, ROOT_TIMES[row])
    dial = 9 + np.concatenate([DIAL[: row + 1], DIAL[row:] + jump_mm])
    result = analyse(minutes, dial)
    assert_recovered(result, "reset")
    assert (result.dial_start_mm, result.dial_end_mm) == (dial[0], dial[-1])


def test_an_unmarked_jump_is_a_reset_only_if_it_goes_back():
    assert_recovered(analyse(ROOT_TIMES, 9 + DIAL - 5 * (ROOT_TIMES > 200)), "reset")
    collapse = analyse(ROOT_TIMES, DIAL + 0.1 * (ROOT_TIMES > 200))
    assert collapse.settlement_mm == approx(DIAL[-1] + 0.1)
    assert "unexplained step" in collapse.warnings[0]
    assert collapse.root_time.quality == "doubtful"


@pytest.mark.parametrize("travel_mm", [0.35, 0.5])
def test_a_gauge_at_the_end_of_its_travel(travel_mm):
    result = analyse(ROOT_TIMES, np.minimum(DIAL, travel_mm))
    assert "end of its travel" in result.warnings[0]
    for method in METHODS:
        assert method in result.absent or getattr(result, method).quality == "doubtful"


def test_nine_tenths_immediate_compression_is_doubtful():
    result = analyse(ROOT_TIMES, 1 + Soil(2, 0.1, immediate=9, step_mm=0.001).dial_mm(ROOT_TIMES))
    assert result.log_time.t50_min == approx(true_t50(CLAY), rel=0.1)
    assert "under a fifth" in result.log_time.reasons[0]


def test_a_staircase_of_single_microns():
    minutes = np.arange(0, 1440, 0.1)
    result = analyse(minutes, Soil(2, 0.03, step_mm=0.001).dial_mm(minutes))
    assert result.log_time.t50_min == approx(true_t50(CLAY), rel=0.1)
    assert not result.warnings


def test_excluding_a_reading_that_is_not_there():
    assert "no reading at 3 min" in clean_record(ROOT_TIMES, DIAL, excluded_min=[3]).warnings[0]


@pytest.mark.parametrize(("minutes", "dial"), [([], []), ([0, 1], [0]), ([1], [math.nan])])
def test_no_readings_is_an_error(minutes, dial):
    with pytest.raises(DataError):
        clean_record(minutes, dial)


@pytest.mark.filterwarnings("error")
@given(
    st.lists(
        st.tuples(
            st.sampled_from(ROOT_TIMES.tolist()) | st.floats(-5, 1e5),
            st.sampled_from([0, 0.002, 1]) | st.floats(-5, 5),
        ),
        min_size=1,
        max_size=40,
    ),
    st.booleans(),
    st.none() | st.floats(-5, 5),
)
def test_any_record_gives_a_result_or_a_reason(rows, ordered, previous_mm):
    minutes, dial = np.sort(rows, axis=0).T if ordered else np.array(rows, float).T
    result = analyse(minutes, dial, height_start_mm=1000, previous_dial_mm=previous_mm)
    for method in METHODS:
        found = getattr(result, method)
        assert (found is None) == (method in result.absent)
        assert found is None or 0 < found.cv_m2_per_year < math.inf
