"""Stage times across corrected outages, and what the system says of its clock."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq.common.clock import SystemClock, battery_source
from daq.methods.consolidation.record.outages import Outages, Reboot
from daq.recording.outage_timing import Timing

SECONDS = st.floats(1, 1e6)
NOW_S = 1.8e9


@given(st.lists(st.tuples(SECONDS, SECONDS, SECONDS), max_size=4), st.floats(0, 1))
def test_elapsed_time_is_the_true_time_and_can_be_found_again(spans, share):
    """Each span is a time running, an outage as it was first timed, and its true length."""
    outages, at_s, true_s, running_s = Outages(), NOW_S, 0.0, 0.0
    for on_s, timed_s, off_s in spans:
        timing = Timing("set", off_s - timed_s, "its clock was then set")
        outages.reboots.append(Reboot(at_s + on_s, at_s + on_s + timed_s, timing, None))
        at_s, true_s, running_s = at_s + on_s + timed_s, true_s + on_s + off_s, running_s + on_s
    assert outages.elapsed_s(NOW_S, at_s) == pytest.approx(true_s, abs=0.01)
    assert outages.least_elapsed_s(NOW_S, at_s) == pytest.approx(running_s, abs=0.01)
    after_s = outages.time_after(NOW_S, share * true_s)
    assert outages.elapsed_s(NOW_S, after_s) == pytest.approx(share * true_s, abs=0.5)
    before_s = outages.time_before(at_s, share * true_s)
    assert outages.elapsed_s(before_s, at_s) == pytest.approx(share * true_s, abs=0.5)


@pytest.mark.parametrize(
    ("shown", "source"),
    [
        (None, "none"),
        ("42\n", "none"),  # a Raspberry Pi 5 with no battery
        ("1800000001\n", "battery"),
        ("1800019800\n", "unknown"),  # kept in Indian time by another system
        ("", "unknown"),
    ],
)
def test_hardware_clock_vouches_only_for_a_time_that_it_shows(tmp_path, shown, source):
    path = tmp_path / "since_epoch"
    if shown is not None:
        path.write_text(shown, encoding="ascii")
    assert battery_source(path, NOW_S) == source


def test_this_computer_can_be_asked_what_keeps_its_clock():
    assert SystemClock().source in ("unknown", "network", "battery", "none")
