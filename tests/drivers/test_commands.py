"""Tare and zero, against scripted balances on sockets."""

import itertools
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.drivers.peers import Bench, TcpPeer, instrument
from tests.support.waiting import wait_for


def sics(grams):
    return f"S S {grams:10.2f} g\r\n".encode()


ZEROS = {
    "mt-sics": sics(0),
    "radwag": b"SI         0.00 g  \r\n",
    "and": b"ST,+00000.00  g\r\n",
    "kern": b"        0.00 g  \r\n",
}


def scale(peer, driver="mt-sics", **keys):
    return instrument(peer.port, "scale", driver=driver, **{"timeout_s": 20, **keys})


@pytest.mark.parametrize(
    ("driver", "action", "reply", "kind"),
    [
        ("mt-sics", "zero", b"Z A\r\n", None),
        ("mt-sics", "zero", b"Z +\r\n", "refused"),
        ("mt-sics", "tare", b"T I\r\n", "busy"),
        ("radwag", "tare", [(0, b"T A\r\n"), (0.05, b"T D\r\n")], None),
        ("radwag", "zero", [(0, b"Z A\r\n"), (0.05, b"Z E\r\n")], "unstable_timeout"),
        ("and", "tare", b"\x06\r\n\x06\r\n", None),
        ("and", "tare", [(0, b"\x06\r\n"), (0.6, b"EC,E11\r\n")], "unstable_timeout"),
        ("ohaus", "zero", b"ES\r\n", "bad_command"),
        ("kern", "zero", None, None),
        ("sbi", "calibrate", None, "unsupported"),
    ],
)
def test_the_balance_has_the_last_word(driver, action, reply, kind):
    def script(request):
        return reply if request[:1] in b"TZt" else ZEROS.get(driver, b"?\r\n")

    with TcpPeer(script) as peer, Bench(scale(peer, driver, timeout_s=0.5)) as hub:
        fault = hub.command("scale", action)
    assert (fault and fault.kind) == kind
    assert set(hub.values("scale")) <= {0}


def test_neither_the_tare_nor_an_earlier_mass_follows_the_command():
    def script(request):
        if request == b"T\r\n":
            return [(0, sics(31.5)), (0.05, b"T S      31.50 g\r\n")]
        return sics(0 if b"T\r\n" in peer.requests else 31.5)

    with TcpPeer(script) as peer, Bench(scale(peer), interval_s=0.005) as hub:
        wait_for(lambda: hub.values("scale"), "a mass")
        assert hub.command("scale", "tare") is None
        before = len(hub.polls)
        wait_for(lambda: len(hub.polls) > before + 3, "more masses")
    assert set(hub.values("scale")[before:]) == {0}


def test_a_stream_is_tared_and_the_frame_under_way_is_dropped():
    old = sics(31.5)
    reply = [(0, old + b"T S      31.50 g\r\n" + old[:5]), (0.05, old[5:])]
    with TcpPeer(lambda request: reply + [(0.05, sics(0))] * 100) as peer:
        with Bench(scale(peer, mode="stream"), interval_s=0) as hub:
            assert hub.command("scale", "tare") is None
            wait_for(lambda: hub.values("scale"), "a mass")
        assert (set(hub.values("scale")), peer.requests) == ({0}, [b"T\r\n"])


def test_a_command_that_waited_too_long_is_never_sent():
    with TcpPeer() as peer, Bench(scale(peer)) as hub:
        wait_for(lambda: peer.requests, "a poll that holds the port")
        assert hub.command("scale", "tare", 0.05).kind == "busy"
        peer.script = lambda request: sics(1)
        peer.send(sics(1))
        assert hub.read("scale", 20).reading.value == 1
    assert set(peer.requests) == {b"SI\r\n"}


def test_silence_a_lost_port_and_stopping_all_end_the_wait():
    with TcpPeer(lambda request: sics(1)) as peer, ThreadPoolExecutor() as pool:
        with Bench(scale(peer)) as hub:
            hub.read("scale", 20)
            wait_for(lambda: hub.command("scale", "tare", 0.2).kind == "silent", "no answer")
            zeroing = pool.submit(hub.command, "scale", "zero", 60)
            wait_for(lambda: b"Z\r\n" in peer.requests, "the command")
        assert zeroing.result(20).kind == hub.command("scale", "zero").kind == "no_port"
    with Bench(scale(peer)) as hub:
        assert hub.command("scale", "tare").kind == "no_port"


def test_kcp_requests_and_commands_keep_100_ms_apart():
    times = []

    def script(request):
        times.append(time.monotonic())
        return b"Z A\r\n" if request == b"Z\r\n" else sics(0)

    with TcpPeer(script) as peer, Bench(scale(peer, "kern", model="kcp"), interval_s=0) as hub:
        hub.read("scale", 20)
        assert hub.command("scale", "zero") is None
        hub.read("scale", 20)
    assert min(b - a for a, b in itertools.pairwise(times)) > 0.1
