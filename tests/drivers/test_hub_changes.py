"""Instruments are added, moved and removed while the hub runs."""

import time

import pytest

from drivers import Hub, parse_instrument
from simulators import Digimatic, Frame, Gauge, Line, Soil
from tests.drivers.peers import posix_only
from tests.support.waiting import wait_for


def gauges(*zeros_mm):
    frame = Frame(Soil(), time.monotonic)
    return Digimatic({n: Gauge(frame, zero_mm=mm) for n, mm in enumerate(zeros_mm, 1)})


def test_a_neighbour_on_the_port_sees_no_fault_and_no_reconnection():
    polls = []
    with Line(gauges(1, 2, 3)) as line:
        steady = parse_instrument("steady", line.lab_table(channel=1) | {"timeout_s": 20})
        with Hub([steady], time.monotonic, polls.append) as hub:
            hub.set_interval("steady", 0)
            for channel in (2, 3) * 5:
                table = line.lab_table(channel=channel) | {"timeout_s": 20}
                hub.change([steady, parse_instrument("other", table)])
                assert hub.read("other").reading.value == pytest.approx(channel, abs=0.01)
                hub.change([steady])
                assert hub.read("other").fault.kind == "no_port"
                assert hub.read("steady").reading
    seen = {(round(p.reading.value), p.connection) for p in polls if p.instrument == "steady"}
    assert seen == {(1, 1)}


@posix_only
def test_a_port_under_a_new_name_is_opened_once_it_is_closed_and_keeps_its_booking(tmp_path):
    polls = []
    with Line(gauges(4), "pty") as line:
        (alias := tmp_path / "by-id").symlink_to(line.port)
        table = line.lab_table() | {"timeout_s": 20}
        with Hub([parse_instrument("dial", table)], time.monotonic, polls.append) as hub:
            hub.set_interval("dial", 60)
            wait_for(lambda: polls)
            hub.book("dial", booked_s := time.monotonic() + 0.5)
            hub.change([parse_instrument("dial", table | {"port": str(alias)})])
            assert not hub.stuck_ports(10)
            wait_for(lambda: polls[-1].asked_s >= booked_s, "the booked poll")
    assert all(poll.reading for poll in polls)
