import pytest

from daq.methods.bench.stations.drop import Depth, DropWatcher
from drivers import Reading
from simulators import Cone

READING = Reading(0, "mm", None, b"", 0.01)


def watch(depth_mm, step_s=0.03, seconds=12):
    watcher = DropWatcher()
    for count in range(round(seconds / step_s)):
        if drop := watcher.add(Depth(count * step_s, depth_mm(count * step_s), READING)):
            return drop
    return None


def falling(released_s, penetration_mm=20):
    now_s = released_s
    cone = Cone(lambda: now_s)
    cone.drop(penetration_mm)

    def depth_mm(at_s):
        nonlocal now_s
        now_s = at_s
        return cone() if at_s > released_s else 0.0

    return depth_mm


@pytest.mark.parametrize("step_s", [0.02, 0.06, 0.09])
@pytest.mark.parametrize("released_s", [0.31, 1.007, 4.5])
def test_reading_is_within_a_tenth_of_five_seconds(step_s, released_s):
    drop = watch(falling(released_s), step_s)
    assert abs(drop.end.at_s - released_s - 5) <= drop.error_s <= 0.1
    assert drop.penetration_mm == pytest.approx(20, abs=0.06)


def test_slow_gauge_states_its_error():
    drop = watch(falling(3.3), step_s=1)
    assert 0.1 < abs(drop.end.at_s - 3.3 - 5) <= drop.error_s


def test_zero_is_where_the_cone_rested_after_being_lowered():
    fall = falling(5)
    drop = watch(lambda at_s: min(at_s, 3) * 2 + fall(at_s))
    assert drop.penetration_mm == pytest.approx(20, abs=0.06)


def test_one_bad_reply_is_no_release():
    assert watch(lambda at_s: 20.0 if 2 <= at_s < 2.03 else 0.0) is None


def test_cone_lifted_early_is_spoilt():
    fall = falling(1)
    assert watch(lambda at_s: fall(at_s) if at_s < 5 else 0.0).spoilt == "lifted"
