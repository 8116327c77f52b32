import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from simulators import SOILS, Frame, Gauge, Soil
from simulators.soil import degree_of_consolidation
from tests.simulators.bench import Clock, still

DAY_S = 86400
TERZAGHI = Soil(c_alpha=0, immediate_share=0)


def loaded(soil, *stresses_kpa, stage_s=DAY_S, **options):
    frame = Frame(soil, Clock(), **options)
    for stress_kpa in stresses_kpa:
        stage(frame, stress_kpa, stage_s)
    return frame


def stage(frame, stress_kpa, stage_s=DAY_S):
    """The fall in void ratio over one more stage."""
    before = frame.void_ratio()
    frame.apply(stress_kpa)
    frame.now.s += stage_s
    return before - frame.void_ratio()


@pytest.mark.parametrize(
    ("time_factor", "degree"),
    [(0, 0), (0.00785, 0.1), (0.0707, 0.3), (0.197, 0.5), (0.848, 0.9), (1.781, 0.99)],
)
def test_degree_of_consolidation_follows_terzaghis_table(time_factor, degree):
    assert degree_of_consolidation(time_factor) == approx(degree, abs=0.0005)


@pytest.mark.parametrize("stress_kpa", [400, 50])
def test_cv_is_true_for_half_the_average_height(stress_kpa):
    frame = loaded(TERZAGHI, 100, 200)
    start_s, start_mm = frame.now(), frame.settlement_mm()
    stage(frame, stress_kpa)
    end_mm = frame.settlement_mm()
    path_m = (20 - (start_mm + end_mm) / 2) / 2 / 1000
    t90_s = 0.848 * path_m**2 / 2.0 * 365.25 * DAY_S
    degree = (frame.settlement_mm(start_s + t90_s) - start_mm) / (end_mm - start_mm)
    assert degree == approx(0.9, abs=0.0002)


@pytest.mark.parametrize("soil", SOILS.values(), ids=SOILS)
@pytest.mark.parametrize("stage_s", [DAY_S, 3 * DAY_S])
def test_end_of_stage_slopes_are_cc_and_cr(soil, stage_s):
    frame = loaded(soil, 5, 50, 100, 200, stage_s=stage_s)
    assert stage(frame, 400, stage_s) / math.log10(2) == approx(soil.cc, rel=0.01)
    assert stage(frame, 800, stage_s) / math.log10(2) == approx(soil.cc, rel=0.01)
    assert stage(frame, 80, stage_s) == approx(-soil.cr, rel=0.001)


def test_reloading_returns_to_the_virgin_line():
    frame = loaded(TERZAGHI, 400, 40)
    assert stage(frame, 400) == approx(0.05)
    assert stage(frame, 800) == approx(0.35 * math.log10(2))


def test_the_line_bends_at_the_preconsolidation_stress():
    assert stage(loaded(TERZAGHI, 6), 600) == approx(0.05 + 0.35)


def test_secondary_compression_is_c_alpha_a_log_cycle():
    frame = loaded(Soil(), 100, 200)
    before = frame.void_ratio()
    frame.now.s += 9 * DAY_S
    assert before - frame.void_ratio() == approx(0.008, rel=0.001)


@pytest.mark.parametrize("soil", SOILS.values(), ids=SOILS)
def test_every_change_of_load_moves_the_gauge_at_once(soil):
    frame = loaded(soil)
    for stress_kpa in (5, 10, 20, 40, 80, 160, 320, 80, 20, 5, 20):
        sign = 1 if stress_kpa > frame.stress_kpa else -1
        before_mm = frame.settlement_mm()
        frame.apply(stress_kpa)
        assert sign * (frame.settlement_mm() - before_mm) > 0.005
        frame.now.s += DAY_S


def test_a_load_added_early_ends_where_a_patient_one_does():
    hasty = loaded(TERZAGHI, 100, 200, stage_s=60)
    stage(hasty, 400)
    assert hasty.settlement_mm() == approx(loaded(TERZAGHI, 100, 200, 400).settlement_mm())


def test_a_weight_taken_straight_off_leaves_little_mark():
    frame = loaded(TERZAGHI, 100)
    assert 0 < stage(frame, 200, 1) + stage(frame, 100) < 0.03 * 0.35 * math.log10(2)
    stage(frame, 200)
    assert frame.settlement_mm() == approx(loaded(TERZAGHI, 200).settlement_mm())


def test_an_expansive_soil_swells_until_it_carries_its_swelling_pressure():
    soil = replace(SOILS["expansive-clay"], c_alpha=0)
    assert loaded(soil, 10).void_ratio() == approx(0.95 + 0.07)
    assert loaded(soil, 10, 100).settlement_mm() == approx(0, abs=1e-6)


@given(st.lists(st.tuples(st.floats(0, 1600), st.floats(0.01, 1e6)), min_size=1, max_size=12))
def test_later_loads_never_change_the_past(stages):
    frame, seen = loaded(Soil()), {}
    for stress_kpa, stage_s in stages:
        stage(frame, stress_kpa, stage_s)
        seen[frame.now()] = frame.settlement_mm()
        frame.now.s += 0.001
    assert {at_s: frame.settlement_mm(at_s) for at_s in seen} == approx(seen)
    assert all(-0.01 < mm < 10 for mm in seen.values())


def test_a_ramp_spreads_the_immediate_movement():
    frame = loaded(Soil(immediate_share=1, c_alpha=0), deflection_mm_per_kpa=0.001)
    frame.apply(50, ramp_s=2)
    assert frame.load_times_s == [1000]
    assert frame.movement_mm() == 0
    assert frame.movement_mm(1001) == approx(frame.movement_mm(1002) / 2)
    assert frame.movement_mm(1002) - frame.settlement_mm(1002) == approx(0.05)


def test_a_knock_reaches_the_gauge_and_dies_away():
    frame = loaded(Soil())
    gauge = Gauge(frame, noise_mm=0)
    frame.knock(0.2)
    assert (gauge.read_mm(), frame.settlement_mm()) == (0.2, 0)
    frame.now.s += 1
    assert gauge.read_mm() == 0


def test_masses_are_those_of_a_saturated_specimen():
    frame = loaded(Soil(), 200)
    w1, w2, w3, w4 = frame.masses()
    solids_ml = (w4 - w1) / 2.7
    assert math.pi * 3**2 * 2 / solids_ml - 1 == approx(1.1, abs=0.001)
    assert (w2 - w4) / solids_ml == approx(1.1, abs=0.001)
    assert w2 - w3 == approx(math.pi * 3**2 * frame.settlement_mm() / 10, abs=0.011)


@pytest.mark.parametrize("stress_kpa", [-1, math.nan, math.inf, 1e9])
def test_an_impossible_load_changes_nothing(stress_kpa):
    frame = loaded(Soil(), 50)
    with pytest.raises(ValueError, match="kPa"):
        frame.apply(stress_kpa)
    assert (frame.stress_kpa, len(frame.load_times_s)) == (50, 1)


def test_a_falling_gauge_sticks_at_its_end_until_it_is_reset():
    frame = loaded(Soil(), 400)
    gauge = Gauge(frame, zero_mm=1, compression="falls", travel_mm=(0, 10))
    assert {gauge.read_mm() for _ in range(20)} == {0}
    gauge.shift(8)
    assert gauge.true_mm() == approx(9 - frame.settlement_mm())
    assert gauge.true_mm(0) == 1


def test_noise_is_seeded_and_rounded_to_the_resolution():
    def readings():
        gauge = still(1.0, resolution_mm=0.002, noise_mm=0.001, seed=3)
        return [gauge.read_mm() for _ in range(100)]

    assert readings() == readings()
    assert {0.998, 1.0, 1.002} <= set(readings()) <= {0.996, 0.998, 1.0, 1.002, 1.004}
