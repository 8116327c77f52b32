"""A running stage must never be called over early, and should be called soon after."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from analysis.consolidation.rate import estimate_progress
from tests.analysis.known_cv import KINDS, ROOT_TIMES, TIMES, Soil, increments

PRIMARY_ENDS = 1.5  # the time factor at 98 % consolidation


def until(minute, minutes, dial):
    return estimate_progress(minutes[minutes <= minute], dial[minutes <= minute])


@pytest.mark.parametrize("times", TIMES)
@pytest.mark.parametrize("kind", KINDS)
def test_never_over_early_at_any_standard_reading(kind, times):
    for soil, dial in increments(kind, 3, 5, TIMES[times]):
        for minute in ROOT_TIMES[PRIMARY_ENDS * soil.scale_min > ROOT_TIMES]:
            assert not until(minute, TIMES[times], dial).primary_over


@settings(max_examples=150)
@given(
    soil=st.builds(
        Soil,
        st.floats(-2.5, 1.5).map(lambda power: 10**power),
        primary_mm=st.floats(0.01, 2),
        immediate=st.floats(0, 10),
        creep=st.floats(0, 0.3),
        creep_waits=st.booleans(),
        noise_mm=st.floats(0, 0.002),
    ),
    times=st.sampled_from(sorted(TIMES)),
    share=st.floats(0.001, 0.999),
    bedding_min=st.floats(0.001, 0.3),
    seed=st.integers(0, 1000),
)
def test_never_over_early_whatever_the_soil(soil, times, share, bedding_min, seed):
    minutes = TIMES[times]
    lag_mm = soil.immediate * soil.primary_mm * np.exp(-minutes / bedding_min) * (minutes > 0)
    dial = (soil.dial_mm(minutes, seed) - lag_mm).round(3)
    assert not until(share * PRIMARY_ENDS * soil.scale_min, minutes, dial).primary_over


@pytest.mark.parametrize("kind", KINDS)
def test_over_soon_after(kind):
    for soil, dial in increments(kind, 12, 9, ROOT_TIMES):
        later = ROOT_TIMES[min(max(5 * soil.scale_min, 60), 1440) <= ROOT_TIMES][0]
        assert until(later, ROOT_TIMES, dial).primary_over


def test_the_end_is_foreseen():
    soil = Soil(0.5)
    progress = until(64, ROOT_TIMES, soil.dial_mm(ROOT_TIMES))
    assert progress.degree_pct == approx(82, abs=3)  # Terzaghi at T = 0.61
    assert progress.primary_ends_min == approx(2 * soil.scale_min, rel=0.15)


@pytest.mark.parametrize("readings", [0, 1, 3, 9])
def test_no_guess_while_the_root_time_plot_is_straight(readings):
    minutes = ROOT_TIMES[:readings]
    progress = estimate_progress(minutes, Soil(0.2).dial_mm(minutes))
    assert (progress.degree_pct, progress.primary_over) == (None, False)


def test_a_stuck_gauge_is_not_the_end_of_primary():
    dial = np.minimum(Soil(0.2).dial_mm(ROOT_TIMES), 0.3)
    for minute in ROOT_TIMES:
        assert not until(minute, ROOT_TIMES, dial).primary_over
