import pytest

from simulators import Cone, Gauge
from tests.simulators.bench import Clock


@pytest.mark.parametrize("penetration_mm", [8, 20, 35])
def test_the_cone_falls_creeps_and_is_right_at_five_seconds(penetration_mm):
    clock = Clock()
    cone = Cone(clock)
    gauge = Gauge(cone, resolution_mm=0.01)

    def read_mm(elapsed_s):
        clock.s = 1000 + elapsed_s
        return gauge.read_mm()

    cone.drop(penetration_mm)
    assert read_mm(0) == 0
    assert read_mm(0.3) > 0.9 * penetration_mm
    assert [read_mm(s) - penetration_mm for s in (4, 5, 6)] == pytest.approx(
        [-0.05, 0, 0.05], abs=0.011
    )
    assert read_mm(5) == penetration_mm
    cone.raise_()
    assert read_mm(9) == 0
    assert cone.release_times_s == [1000]
