"""The workers, against scripted instruments on sockets and pseudo-terminals."""

import itertools
import os
import threading
import time
from pathlib import Path

import pytest

from drivers import Hub, read_once
from drivers.digimatic import Digimatic
from tests.drivers.peers import Bench, PtyPeer, TcpPeer, gauge, in_turn, posix_only, rtu
from tests.support import needs
from tests.support.waiting import wait_for

both_links = pytest.mark.parametrize("peer_on", [TcpPeer, pytest.param(PtyPeer, marks=posix_only)])
linux_only = needs.LINUX.mark
PATIENT = {"timeout_s": 20}
STREAM = {
    "driver": "pattern",
    "mode": "stream",
    "pattern": r"\$?(?P<value>\d+)",
    "terminator": "\r",
    "implied_decimals": 2,
}


def frame(mm, channel=1):
    return f"0{channel}A{mm:+09.3f}\r".encode()


def good_value(hub, name="dial"):
    return wait_for(lambda: hub.read(name).reading, "a reading").value


@both_links
def test_a_reading_in_two_pieces_keeps_its_bytes_and_times(peer_on):
    with peer_on(in_turn([(0, b"01A+0012"), (0.05, b".345\r")])) as peer:
        before = time.time()
        poll = read_once(gauge(peer.port, **PATIENT))
    assert (poll.reading.value, poll.reading.raw) == (12.345, b"01A+0012.345\r")
    assert before <= poll.asked_s <= poll.at_s <= time.time()


@posix_only
def test_seven_bits_with_parity_reopen_on_a_pty_past_a_banner():
    with PtyPeer(in_turn(b"SY203.1\r", b"+4.500\r")) as peer:
        dial = gauge(peer.port, driver="opto-rs", timeout_s=0.1)
        assert [read_once(dial).reading.value for _ in range(2)] == [4.5, 4.5]


@both_links
def test_frames_sent_before_the_request_are_not_its_answer(peer_on):
    with peer_on(in_turn(frame(1), frame(3))) as peer, Bench(gauge(peer.port, timeout_s=1)) as hub:
        wait_for(hub.values)
        peer.send_and_wait(frame(2) * 100 + b"01A+00")
        assert good_value(hub) == 3
        assert hub.values() == [1, 3]


@pytest.mark.parametrize("delay_s", [0.6, 1.0, 1.32])
def test_late_replies_never_pass_for_later_ones(delay_s):
    """The first three replies are late, and each tells the time of its request."""
    start = time.monotonic()

    def script(request):
        reply = frame(time.monotonic() - start)
        return [(delay_s, reply)] if len(peer.requests) <= 3 else reply

    with TcpPeer(script) as peer, Bench(gauge(peer.port, timeout_s=0.4), interval_s=0.01) as hub:
        wait_for(lambda: len(hub.values()) > 10)
    assert "silent" in hub.faults()
    for poll in hub.polls:
        assert not poll.reading or poll.reading.value >= poll.asked_s - start - 0.001


def test_an_instrument_that_is_always_late_gives_no_reading():
    with (
        TcpPeer(in_turn([(0.5, frame(1))])) as peer,
        Bench(gauge(peer.port, timeout_s=0.2), interval_s=0.01) as hub,
    ):
        wait_for(lambda: len(hub.polls) >= 6)
    assert hub.values() == []


def test_a_late_modbus_reply_is_not_taken_for_another_register():
    held = []

    def script(request):
        """Holds back its first reply until the next request comes."""
        reply = rtu(1, 3, 2, 0, request[3])
        held.append(reply)
        return (
            None if len(held) == 1 else [(0, held[0]), (0.02, reply)] if len(held) == 2 else reply
        )

    keys = {"driver": "modbus", "type": "int16", "scale": 1, "timeout_s": 0.3}
    with TcpPeer(script) as peer:
        dials = [gauge(peer.port, f"r{n}", register=n, **keys) for n in (5, 6)]
        with Bench(*dials, interval_s=0.01) as hub:
            wait_for(lambda: len(hub.values("r6")) > 3 and good_value(hub, "r5"))
    assert (set(hub.values("r5")), set(hub.values("r6"))) == ({5}, {6})


def test_a_dead_channel_is_rested_but_still_answers_a_request():
    with TcpPeer(lambda request: frame(7) if request == b"1\r" else None) as peer:
        dials = gauge(peer.port), gauge(peer.port, "dead", channel=2, timeout_s=0.05)
        with Bench(*dials, interval_s=0.005) as hub:
            wait_for(lambda: len(hub.values()) > 40 and hub.faults("dead"))
            assert len(hub.faults("dead")) < 10
            asked = time.monotonic()
            poll = hub.read("dead", 30)
    assert (poll.fault.kind, poll.asked_s >= asked) == ("silent", True)
    assert poll in hub.polls


def test_a_hung_port_delays_neither_another_port_nor_stopping():
    with TcpPeer() as hung, TcpPeer(in_turn(frame(2))) as peer:
        with Bench(gauge(hung.port, "hung", timeout_s=60), gauge(peer.port)) as hub:
            wait_for(lambda: hung.requests)
            assert good_value(hub) == 2
            assert hub.read("hung", 0.01).fault.kind == "silent"
        wait_for(lambda: not any(hung.port in t.name for t in threading.enumerate()), timeout_s=10)


def test_requests_during_a_poll_share_one_fresh_poll():
    release = threading.Event()
    with (
        TcpPeer(lambda request: release.wait() and frame(len(peer.requests))) as peer,
        Bench(gauge(peer.port, **PATIENT)) as hub,
    ):
        wait_for(lambda: peer.requests)
        for _ in range(5):
            hub.request("dial")
        release.set()
        wait_for(lambda: len(hub.values()) == 2)
        assert good_value(hub) == 3
        hub.set_interval("dial", 0.001)
        wait_for(lambda: len(hub.values()) > 10)


def test_a_slow_interface_is_paced_even_for_requests():
    with (
        TcpPeer(in_turn(frame(1))) as peer,
        Bench(gauge(peer.port, model="it-007r", **PATIENT)) as hub,
    ):
        wait_for(hub.values)
        assert hub.read("dial", 30).asked_s - hub.polls[0].asked_s >= 1


def test_a_serial_server_that_restarts_is_reconnected():
    with TcpPeer(in_turn(frame(1))) as first:
        hub = Bench(gauge(first.port), interval_s=0.02)
        hub.start()
        wait_for(hub.values)
    with hub:
        wait_for(lambda: "no_port" in hub.faults())
        with TcpPeer(in_turn(frame(2)), first.number):
            wait_for(lambda: 2 in hub.values())
    assert {(s.reading.value, s.connection) for s in hub.polls if s.reading} == {(1, 1), (2, 2)}


@linux_only
def test_a_replugged_adapter_is_followed_without_leaking_descriptors(tmp_path):
    link = tmp_path / "by-id"
    before = len(list(Path("/proc/self/fd").iterdir()))
    with Bench(gauge(str(link))) as hub:
        for mm in range(1, 6):
            assert hub.read("dial", 30).fault.kind == "no_port"
            with PtyPeer(in_turn(frame(mm))) as peer:
                link.symlink_to(peer.port)
                assert good_value(hub) == mm
                link.unlink()
    assert len(list(Path("/proc/self/fd").iterdir())) <= before


@needs.DESCRIPTORS.mark
def test_a_port_works_with_a_high_descriptor():
    import resource

    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(limits[0], 2048), limits[1]))
    with PtyPeer(in_turn(frame(4))) as peer:
        spares = [os.dup(peer.slave) for _ in range(1030)]
        try:
            assert read_once(gauge(peer.port)).reading.value == 4
        finally:
            for spare in spares:
                os.close(spare)
            resource.setrlimit(resource.RLIMIT_NOFILE, limits)


@posix_only
def test_a_port_in_use_says_so():
    with PtyPeer(in_turn(frame(1))) as peer, Bench(gauge(peer.port)) as hub:
        good_value(hub)
        assert read_once(gauge(peer.port)).fault.kind == "port_busy"


def test_a_worker_outlives_a_failing_driver_and_a_failing_receiver(monkeypatch):
    with (
        TcpPeer(in_turn(frame(1))) as peer,
        Hub([gauge(peer.port, **PATIENT)], time.time, lambda poll: 1 / 0) as hub,
    ):
        with monkeypatch.context() as patch:
            patch.setattr(Digimatic, "parse", lambda self, line: 1 / 0)
            assert hub.read("dial", 30).fault.kind == "internal"
        assert good_value(hub) == 1


def test_a_stream_gives_neither_a_tail_nor_a_backlog():
    with TcpPeer() as peer, Bench(gauge(peer.port, **STREAM, **PATIENT), interval_s=0) as hub:
        wait_for(lambda: peer.client)
        peer.send(b"34\r")
        peer.send(b"".join(b"$%06d\r" % n for n in range(1000, 1100)))
        wait_for(lambda: hub.values() or peer.send(b"$001099\r"))
        assert set(hub.values()) == {10.99}


def test_a_stream_is_read_afresh_and_missed_when_it_stops():
    with TcpPeer() as peer, Bench(gauge(peer.port, **STREAM, timeout_s=0.3)) as hub:
        wait_for(lambda: peer.client)
        counts = itertools.count(1)
        reads = []
        reader = threading.Thread(target=lambda: reads.extend(good_value(hub) for _ in range(3)))
        reader.start()
        wait_for(lambda: not reader.is_alive() or peer.send(b"$%06d\r" % next(counts)))
        assert reads[0] < reads[1] < reads[2]
        wait_for(lambda: (fault := hub.read("dial").fault) and fault.kind == "silent")


def test_every_press_of_a_print_key_is_delivered():
    keys = {**STREAM, "mode": "print-key", "timeout_s": 0.3}
    with TcpPeer() as peer, Bench(gauge(peer.port, **keys)) as hub:
        wait_for(lambda: peer.client)
        assert "print key" in hub.read("dial", 30).fault.message
        peer.send(b"$000150\r$000150\r$000275\r")
        wait_for(lambda: len(hub.values()) == 3)
        assert hub.values() == [1.5, 1.5, 2.75]


def test_a_single_reading_is_not_two_replies_that_lost_the_same_byte():
    replies = itertools.cycle([b"-1.665\r", b"-4.665\r", b"-14.65\r", b"-14.66\r"])
    with TcpPeer(lambda request: next(replies)) as peer:
        assert read_once(gauge(peer.port, driver="opto-rs", **PATIENT)).reading is None


def test_a_streamed_frame_that_waited_through_a_suspend_is_not_dated_after_it(monkeypatch):
    # Or the one frame that matters is dropped, if it comes soon after the port was opened.
    monkeypatch.setattr("drivers.listener._JOINING_S", 0)
    polls, clock_s, sleepy = [], [0.0], threading.Event()

    def now():
        before_s = clock_s[0]
        if sleepy.is_set() and not before_s:
            peer.send(b"$001234\r")
            clock_s[0] = 3600.0
        return before_s

    def streams():
        peer.send(b"$000100\r" * 2)
        return any(poll.reading for poll in polls)

    with TcpPeer() as peer, Hub([gauge(peer.port, **STREAM)], now, polls.append) as hub:
        hub.set_interval("dial", 0)
        wait_for(lambda: peer.client and streams())
        sleepy.set()
        stale = wait_for(lambda: [s for s in polls if s.reading and s.reading.value == 12.34])
    assert (stale[0].asked_s, stale[0].at_s) == (0, 3600)


def test_a_booked_poll_is_made_at_its_time_and_not_before():
    with (
        TcpPeer(lambda request: frame(1)) as peer,
        Bench(gauge(peer.port, **PATIENT), interval_s=3600) as hub,
    ):
        wait_for(hub.values)
        booked = time.monotonic() + 0.2
        hub.book("dial", booked)
        wait_for(lambda: len(hub.values()) == 2, "the booked poll")
        assert time.monotonic() >= booked
