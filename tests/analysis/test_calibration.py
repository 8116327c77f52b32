import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.calibration import SlipReading, calibrate_frame, calibrate_sensor
from analysis.errors import DataError

SLIPS = (0, 2, 5, 10)


@given(gain=st.floats(0.9, 1.1), zero=st.floats(-20, 20), sign=st.sampled_from((1, -1)))
def test_a_scale_error_is_found_and_corrected_either_way_round(gain, zero, sign):
    shown = [zero + sign * gain * mm for mm in SLIPS]
    result = calibrate_sensor(list(map(SlipReading, SLIPS, shown, shown)), [], 0.01)
    assert result.errors_mm == pytest.approx([(gain - 1) * mm for mm in SLIPS], abs=1e-9)
    corrected = [result.slope * value + result.offset_mm for value in shown]
    assert corrected == pytest.approx([zero + sign * mm for mm in SLIPS], abs=1e-9)
    assert result.passed_corrected
    assert result.hysteresis_mm is None


def test_a_bowed_and_sticking_sensor_fails_whatever_its_slope():
    up = [SlipReading(mm, v, v) for mm, v in ((0, 0), (1, 1.02), (2, 2.02), (3, 3))]
    result = calibrate_sensor(up, [SlipReading(2, 2.05, 2.05)], 0.01)
    assert result.linearity_mm == pytest.approx(0.01, abs=2e-4)
    assert result.hysteresis_mm == pytest.approx(0.03, abs=2e-4)
    assert (result.passed, result.passed_corrected) == (False, False)


def test_a_sensor_that_goes_back_is_refused():
    with pytest.raises(DataError, match="between 2 and 5 mm"):
        calibrate_sensor(list(map(SlipReading, SLIPS, (0, 2, 1, 10), [None] * 4)), [], 0.01)


def test_the_frames_table_is_the_mean_of_both_ways_even_at_unlike_loads():
    result = calibrate_frame([(0, 0), (1, 0.04), (2, 0.08)], [(0.5, 0.05), (0, 0.01)])
    assert result.deflection_kn_mm == ((1, 0.05), (2, 0.08))
    assert "differ by up to 0.020 mm" in result.warnings[0]


def test_a_frame_that_grows_under_load_is_refused():
    with pytest.raises(DataError, match="compression"):
        calibrate_frame([(0, 0), (1, -0.04), (2, -0.08)], [(0, 0)])
