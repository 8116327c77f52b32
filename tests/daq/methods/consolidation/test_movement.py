"""The detector against the simulated soil's known loading times."""

import random

import pytest

from daq.methods.consolidation.live.movement import MovementDetector, Point
from daq.methods.consolidation.live.strays import StrayFilter
from simulators import SOILS, Frame, Gauge, Soil


class Watch:
    def __init__(self, soil, seed=0, **gauge):
        self.now_s = 0.0
        self.frame = Frame(soil, lambda: self.now_s)
        self.gauge = Gauge(self.frame, seed=seed, **gauge)
        self.detector = MovementDetector()
        self.detector.count_mm = self.gauge.resolution_mm

    def run(self, seconds, step_s=0.1, sensitive=True):
        for _ in range(round(seconds / step_s)):
            self.now_s += step_s
            self.detector.add(Point(self.now_s, self.gauge.read_mm(), b""))
            if onset := self.detector.look(sensitive=sensitive):
                return onset
        return None

    def settle(self, *stresses_kpa, last_for_s=86400):
        for stress_kpa in stresses_kpa:
            self.frame.apply(stress_kpa)
            self.detector.loaded_s = self.now_s
            self.now_s += last_for_s if stress_kpa == stresses_kpa[-1] else 86400
        self.detector.restart([], 1)


@pytest.mark.parametrize("soil", SOILS)
@pytest.mark.parametrize("ramp_s", [0, 1])
@pytest.mark.parametrize(("before", "after"), [(5, 10), (40, 80), (160, 320), (320, 80), (20, 5)])
def test_load_is_timed_to_half_a_second(soil, ramp_s, before, after):
    watch = Watch(SOILS[soil], seed=before)
    watch.settle(before)
    assert watch.run(20) is None
    watch.now_s += random.Random(after).uniform(0, 0.1)
    zero_mm, landed_s = watch.gauge.true_mm(), watch.now_s
    watch.frame.apply(after, ramp_s)
    onset = watch.run(30)
    assert onset.direction == (1 if after > before else -1)
    assert onset.at_s == pytest.approx(landed_s, abs=0.5)
    assert onset.before.dial_mm == pytest.approx(zero_mm, abs=0.0025)


@pytest.mark.parametrize("size_mm", [0.01, -0.05, 0.3, 2])
@pytest.mark.parametrize("step_s", [0.1, 1])
def test_knock_is_no_load(size_mm, step_s):
    watch = Watch(Soil())
    watch.settle(50)
    watch.run(10, step_s)
    watch.frame.knock(size_mm)
    assert watch.run(90, step_s) is None


def test_knock_that_leaves_the_plunger_a_little_off_is_no_load():
    watch = Watch(Soil())
    watch.settle(50)
    watch.run(10)
    watch.frame.knock(0.1)
    watch.gauge.shift(0.006)
    assert watch.run(90) is None


@pytest.mark.parametrize("soil", SOILS)
@pytest.mark.parametrize("age_s", [3, 30, 600])
def test_settlement_under_the_last_load_is_no_load_but_does_not_hide_one(soil, age_s):
    watch = Watch(SOILS[soil])
    watch.settle(100, 200, last_for_s=age_s)
    assert watch.run(100) is None
    landed_s = watch.now_s
    watch.frame.apply(400)
    assert watch.run(10).at_s == pytest.approx(landed_s, abs=0.5)


@pytest.mark.parametrize(
    ("resolution_mm", "noise_mm"), [(0.001, 0.001), (0.01, 0.003), (0.0001, 0.002)]
)
def test_noise_is_no_load(resolution_mm, noise_mm):
    watch = Watch(Soil(), resolution_mm=resolution_mm, noise_mm=noise_mm)
    watch.settle(50)
    assert watch.run(600) is None


@pytest.mark.parametrize("seed", range(4))
def test_load_with_no_instant_step_is_timed_within_its_stated_uncertainty(seed):
    watch = Watch(Soil(cv_m2_per_year=0.3, immediate_share=0), seed=seed)
    watch.settle(10)
    watch.run(100)
    landed_s = watch.now_s
    watch.frame.apply(20)
    onset = watch.run(120)
    assert abs(onset.at_s - landed_s) <= max(0.5, onset.uncertainty_s)


@pytest.mark.parametrize("soil", SOILS)
@pytest.mark.parametrize("age_s", [10, 120, 3600])
def test_settlement_during_an_outage_is_expected(soil, age_s):
    watch = Watch(SOILS[soil])
    watch.settle(100, 200, last_for_s=3)
    watch.run(age_s, step_s=age_s / 100, sensitive=False)
    watch.now_s += 5 * 3600
    assert watch.run(10, step_s=1, sensitive=False) is None


def believed(*dials_mm):
    strays = StrayFilter()
    points = (Point(at_s, dial_mm, b"") for at_s, dial_mm in enumerate(dials_mm))
    return [kept.dial_mm for point in points for kept in strays.believed_points(point, 0.001)]


def test_value_that_comes_once_is_never_believed():
    assert believed(4.0, 4.0, 14.0, 4.001, 4.07, 4.001) == [4.0, 4.0, 4.001, 4.001]
    assert believed(14.0, 4.0, 4.0) == [4.0, 4.0]
    assert believed(4.0, 4.0, 5.0, 9.0, 4.0) == [4.0, 4.0, 4.0]


def test_step_and_fast_movement_are_believed():
    assert believed(4.0, 4.0, 5.0, 5.001) == [4.0, 4.0, 5.0, 5.001]
    assert believed(4.0, 4.0, 4.3, 4.5, 4.6, 4.65) == [4.0, 4.0, 4.3, 4.5, 4.6, 4.65]


@pytest.mark.parametrize("at_once", [False, True])
@pytest.mark.parametrize("seen_s", [0.3, 1, 2, 2.4])
def test_load_just_before_an_outage_keeps_its_time_and_zero(seen_s, at_once):
    watch = Watch(Soil())
    watch.settle(100)
    watch.run(10)
    zero_mm, landed_s = watch.gauge.true_mm(), watch.now_s
    watch.frame.apply(200)
    assert watch.run(seen_s) is None
    watch.now_s += 1500
    watch.detector.add(Point(watch.now_s, watch.gauge.read_mm(), b""))
    onset = watch.detector.look(sensitive=True, at_once=at_once) or watch.run(10)
    assert onset.at_s == pytest.approx(landed_s, abs=0.2)
    assert onset.before.dial_mm == pytest.approx(zero_mm, abs=0.002)


@pytest.mark.parametrize(("after_s", "jump_mm"), [(1, 1), (3600, 6)])
def test_short_history_does_not_excuse_any_jump_as_creep(after_s, jump_mm):
    detector = MovementDetector()
    detector.restart([Point(0, 5.0, b"")], trend=1)
    detector.add(Point(after_s, 5.0 + jump_mm, b""))
    assert detector.look(sensitive=False, at_once=True).size_mm == jump_mm


def test_one_old_point_does_not_let_a_load_in_an_outage_pass_as_creep():
    for moved_mm, is_load in ((0.45, True), (0.002, False)):
        detector = MovementDetector()
        detector.loaded_s = 0.0
        detector.restart([Point(86400.0, 5.0, b"")], 1)
        detector.add(Point(86800.0, 5.0 + moved_mm, b""))
        assert (detector.look(sensitive=True, at_once=True) is not None) == is_load


def test_zero_is_from_before_the_step_when_few_polls_came_before_it():
    polls = [(-235, 14.42), (-120, 14.419), (-1.3, 14.42), (-0.8, 14.42), (-0.3, 14.42)]
    polls += [(-0.1, 14.454), (-0.099, 14.455)]
    polls += [(0.1, 14.459), (0.101, 14.459), (0.102, 14.458), (0.103, 14.458), (0.3, 14.462)]
    polls += [(0.8, 14.467), (1.3, 14.47), (1.8, 14.474), (2.3, 14.476), (2.81, 14.479)]
    detector = MovementDetector()
    for at_s, dial_mm in polls:
        detector.add(Point(at_s, dial_mm, b""))
        if onset := detector.look(sensitive=True):
            break
    assert (onset.before.dial_mm, onset.at_s) == (14.42, pytest.approx(-0.2))


def test_zero_is_from_before_the_step_when_one_slow_poll_came_before_it():
    for seed in range(300):
        chance = random.Random(seed)
        times_s = [-241, -121, chance.choice([-0.7, -1.3, -2.2])]
        for at_s in (-0.2, -0.1, 0.1, 0.3):
            times_s += [at_s + repeat / 1000 for repeat in range(chance.randint(1, 4))]
        times_s += [at_s for at_s in (0.8, 1.3, 1.8, 2.3, 2.8, 3.3) if chance.random() < 0.5]
        detector = MovementDetector()
        for at_s in (*times_s, 15.4, 15.5, 16.4, 30):
            moved_mm = 0.028 + 0.0105 * (at_s + 0.21) ** 0.5 if at_s > -0.21 else 0
            detector.add(Point(at_s, round(16.351 - moved_mm + chance.gauss(0, 0.0004), 3), b""))
            if onset := detector.look(sensitive=True):
                break
        assert onset.before.dial_mm == pytest.approx(16.351, abs=0.003), seed


def test_a_jump_against_settlement_that_is_slowing_is_never_gradual():
    """A gradual movement under the seating load would pass for swelling."""
    for seed in range(300):
        chance = random.Random(seed)
        jump_s, detector, points = chance.randint(20, 60), MovementDetector(), []
        for second in range(3, jump_s + 8):
            for at_s in (second + 0.5 * half for half in range(chance.choice([1, 1, 2]))):
                dial_mm = 3.29 + 0.037 * at_s**0.5 + chance.gauss(0, 0.0005)
                points.append(Point(at_s, round(dial_mm - 2.5 * (at_s > jump_s), 3), b""))
        detector.restart(points[:8], 1)
        for point in points[8:]:
            detector.add(point)
            if onset := detector.look(sensitive=False):
                break
        assert not onset.gradual and onset.before.at_s == jump_s, seed


def test_a_flicker_just_before_the_step_does_not_move_the_zero_past_it():
    polls = [(-142, 11.111), (-141, 11.11), (-1.301, 11.111), (-1.3, 11.111), (-0.302, 11.111)]
    polls += [(-0.301, 11.11), (-0.3, 11.112)]
    polls += [(-0.103, 11.188), (-0.102, 11.188), (-0.101, 11.188), (-0.1, 11.189)]
    polls += [(0.1, 11.195), (0.101, 11.195), (0.102, 11.196), (0.3, 11.2), (0.301, 11.2)]
    polls += [(0.8, 11.208), (1.3, 11.214), (1.8, 11.22), (2.3, 11.224), (2.81, 11.228)]
    detector = MovementDetector()
    detector.count_mm = 0.00038
    for at_s, dial_mm in polls:
        detector.add(Point(at_s, dial_mm, b""))
        if onset := detector.look(sensitive=True):
            break
    assert (onset.before.dial_mm, onset.at_s) == (11.112, pytest.approx(-0.2, abs=0.01))


def test_flicker_before_an_outage_does_not_hide_the_first_load():
    detector = MovementDetector()
    detector.restart([Point(0.0, 13.999, b""), Point(1.0, 14.0, b"")], 0)
    detector.add(Point(350.0, 14.2, b""))
    assert detector.look(sensitive=True, at_once=True).direction == 1
