"""A tare or a zero has worked only when the reading shows it."""

import time

import pytest

from tests.drivers.peers import Bench, TcpPeer, in_turn, instrument

SHORT_S = 1.6


def scale(peer, driver, **keys):
    return instrument(peer.port, "scale", driver=driver, timeout_s=20, **keys)


def a_and_d(obeyed, refusal=None):
    """A balance with 31.5 g on its pan, which knows only this command."""
    grams = [31.5]

    def script(request):
        if request == b"Q\r\n":
            return b"ST,+%08.2f  g\r\n" % grams[-1]
        if request != obeyed:
            return refusal
        grams.append(0)
        return None

    return script


@pytest.mark.parametrize(
    ("obeyed", "refusal", "sent"),
    [
        (b"Z\r\n", None, [b"Z\r\n"]),
        (b"R\r\n", None, [b"Z\r\n", b"R\r\n"]),
        (b"R\r\n", b"EC,E01\r\n", [b"Z\r\n", b"R\r\n"]),
    ],
)
def test_an_a_and_d_without_z_is_tared_with_r(obeyed, refusal, sent):
    with TcpPeer(a_and_d(obeyed, refusal)) as peer, Bench(scale(peer, "and")) as hub:
        assert hub.command("scale", "tare", 4) is None
        assert hub.values("scale")[-1] == 0
    assert [request for request in peer.requests if request != b"Q\r\n"] == sent


@pytest.mark.parametrize(
    ("driver", "replies"),
    [
        ("kern", {b"w": b"       31.50 g  \r\n"}),
        ("mt-sics", {b"SI\r\n": b"S S      31.50 g\r\n", b"T\r\n": b"T S      31.50 g\r\n"}),
    ],
)
def test_a_balance_that_still_shows_its_load_is_not_tared(driver, replies):
    with TcpPeer(replies.get) as peer, Bench(scale(peer, driver)) as hub:
        fault = hub.command("scale", "tare", SHORT_S)
    assert fault.kind == "not_zeroed"
    assert "still shows 31.5 g" in fault.message


def test_a_pan_that_swings_through_zero_is_not_tared():
    swing = in_turn(b"S D       0.00 g\r\n", b"S D      12.00 g\r\n", b"S S      31.50 g\r\n")

    def script(request):
        if request == b"Z\r\n":
            return b"Z A\r\n"
        return swing(request) if b"Z\r\n" in peer.requests else b"S S      31.50 g\r\n"

    with TcpPeer(script) as peer, Bench(scale(peer, "mt-sics")) as hub:
        assert hub.command("scale", "zero", SHORT_S).kind == "not_zeroed"


def test_a_slow_tare_is_waited_for():
    tared = []

    def script(request):
        if request == b"t":
            return tared.append(time.monotonic() + 0.8)
        is_done = tared and time.monotonic() > tared[0]
        return b"        0.00 g  \r\n" if is_done else b"       31.50 g  \r\n"

    with TcpPeer(script) as peer, Bench(scale(peer, "kern")) as hub:
        assert hub.command("scale", "tare") is None
        assert hub.values("scale")[-1] == 0


def test_zero_is_what_the_calibration_makes_of_it():
    keys = {"unit": "g", "calibration": {"unit": "g", "slope": 1.0, "offset": 0.5}}
    replies = {b"SI\r\n": b"S S       0.00 g\r\n", b"Z\r\n": b"Z A\r\n"}
    with TcpPeer(replies.get) as peer, Bench(scale(peer, "mt-sics", **keys)) as hub:
        assert hub.command("scale", "zero") is None


@pytest.mark.parametrize(("driver", "kind"), [("mt-sics", None), ("shimadzu", "unconfirmed")])
def test_a_print_key_balance_cannot_be_watched_so_it_must_say_so_itself(driver, kind):
    with TcpPeer({b"T\r\n": b"T S      31.50 g\r\n"}.get) as peer:
        with Bench(scale(peer, driver, mode="print-key")) as hub:
            fault = hub.command("scale", "tare")
        assert (fault and fault.kind) == kind
