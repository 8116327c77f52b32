import json
import re
from functools import partial

import pytest

from simulators import (
    AndBalance,
    Kern,
    Line,
    MtSics,
    Ohaus,
    Pan,
    PrintKeyScale,
    Radwag,
    Sbi,
    Shimadzu,
    StreamingScale,
)
from simulators.pan import Indication
from tests.simulators.bench import Clock, connect

KCP, SBI_22 = partial(Kern, model="kcp"), partial(Sbi, length=22)
AND_ACKNOWLEDGING = partial(AndBalance, acknowledges=True)
OVER, UNDER = Indication(0, False, "over"), Indication(0, False, "under")
BROKEN = None


def steady(grams):
    return Indication(grams, True)


def moving(grams):
    return Indication(grams, False)


# Device, request, readability in g, what the pan shows, and the published frame.
FRAMES = [
    (MtSics, b"SI", 1e-5, steady(0.00008), "S S    0.00008 g\r\n"),
    (MtSics, b"S", 0.01, steady(-100), "S S    -100.00 g\r\n"),
    (MtSics, b"SI", 0.01, moving(129.07), "S D     129.07 g\r\n"),
    (MtSics, b"S", 0.01, moving(129.07), "S I\r\n"),
    (MtSics, b"SI", 0.01, OVER, "S +\r\n"),
    (MtSics, b"SI", 0.01, BROKEN, "S S  Error 10b\r\n"),
    (MtSics, b"T", 1e-5, steady(0), "T S    0.00000 g\r\n"),
    (MtSics, b"Z", 0.01, steady(0), "Z A\r\n"),
    (MtSics, b"si", 0.01, steady(0), "ES\r\n"),
    (KCP, b"SI", 0.01, UNDER, "S -\r\n"),
    (Sbi, b"\x1bP", 0.1, steady(-12.3), "-     12.3 g  \r\n"),
    (Sbi, b"\x1bP", 0.1, moving(1255.7), "+   1255.7    \r\n"),
    (Sbi, b"\x1bP", 0.1, OVER, "      High    \r\n"),
    (Sbi, b"\x1bP", 0.1, BROKEN, "   Err  54    \r\n"),
    (SBI_22, b"\x1bP", 0.01, steady(123.56), "N     +   123.56 g  \r\n"),
    (SBI_22, b"\x1bP", 0.01, moving(-0.42), "N     -     0.42    \r\n"),
    (SBI_22, b"\x1bP", 0.01, UNDER, "Stat        Low     \r\n"),
    (SBI_22, b"\x1bP", 0.01, BROKEN, "Stat     Err  54    \r\n"),
    (AndBalance, b"Q", 1e-4, steady(11.5495), "ST,+011.5495  g\r\n"),
    (AndBalance, b"SI", 1e-4, moving(-1.3153), "US,-001.3153  g\r\n"),
    (partial(AndBalance, unit="kg"), b"Q", 1, steady(1234), "ST,+0001.234 kg\r\n"),
    (AndBalance, b"Q", 0.01, OVER, "OL,+9999999E+19\r\n"),
    (AndBalance, b"Q", 0.01, UNDER, "OL,-9999999E+19\r\n"),
    (Ohaus, b"IP", 0.01, steady(192.21), "     192.21 g\r\n"),
    (Ohaus, b"P", 0.01, moving(0.01), "       0.01 g ?\r\n"),
    (Ohaus, b"SI", 0.01, steady(0), "ES\r\n"),
    (Kern, b"w", 0.01, steady(-12.34), " -     12.34 g  \r\n"),
    (Kern, b"w", 0.01, moving(152.07), "      152.07    \r\n"),
    (Kern, b"w", 0.01, OVER, "           Error\r\n"),
    (Shimadzu, b"D05", 1e-4, moving(-21.6865), "-  21.6865g \r"),
    (Shimadzu, b"D07", 1e-4, steady(21.6865), "S   21.6865g \r"),
    (Shimadzu, b"D07", 1e-4, moving(-21.6865), "U-  21.6865g \r"),
    (Shimadzu, b"D07", 1e-4, OVER, "     OL     \r"),
    (Shimadzu, b"D07", 1e-4, UNDER, "-    OL     \r"),
    (partial(Radwag, unit="kg"), b"SI", 100, moving(18500), "SI ?       18.5 kg \r\n"),
    (partial(Radwag, unit="kg"), b"SI", 1, OVER, "SI ^      0.000 kg \r\n"),
    (Radwag, b"S", 0.1, steady(-8.5), "S A\r\nS    -      8.5 g  \r\n"),
    (Radwag, b"SI", 0.1, BROKEN, "SI I\r\n"),
    (StreamingScale, b"", 0.001, moving(0.165), "\x02A   0.165\r\x03"),
]


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def pan(clock):
    return Pan(clock, noise_g=0)


@pytest.mark.parametrize(("make", "asked", "readability_g", "shown", "frame"), FRAMES)
def test_frames(make, asked, readability_g, shown, frame):
    pan = Pan(lambda: 0, readability_g)
    pan.read = lambda: shown or steady(0)
    balance = make(pan)
    balance.broken = shown is BROKEN
    assert balance.answer(asked) == frame.encode("latin-1")


def test_those_frames_are_the_published_ones(reference):
    text = (reference / "instruments" / "frames.json").read_text(encoding="utf-8")
    published = {example["bytes"] for example in json.loads(text)}
    assert {row[-1].removeprefix("S A\r\n") for row in FRAMES} <= published


def test_a_pan_overshoots_and_is_stable_only_once_it_is_right(clock, pan):
    pan.put(23.5)
    shown = []
    for step in range(200):
        clock.s = 1000 + step / 100
        shown.append(pan.read())
    assert shown[0] == moving(0)
    assert max(each.net_g for each in shown) > 23.6
    assert [each for each in shown if each.stable] == [steady(23.5)] * 50
    assert pan.true_g == 23.5


def test_drift_goes_below_zero_until_it_is_zeroed(clock):
    pan = Pan(clock, drift_g_per_h=-0.03)
    clock.s += 7200
    assert pan.read() == steady(-0.06)
    assert pan.zero()
    assert pan.read() == steady(0)


def test_range_goes_by_the_gross_mass(clock, pan):
    pan.put(4000)
    assert pan.tare()
    assert not pan.zero()
    for change, beyond in ((partial(pan.put, 4201), "over"), (pan.unseat, "under")):
        change()
        clock.s += 2
        assert pan.read()[1:] == (False, beyond)
        assert not pan.tare()
    pan.put(0)
    clock.s += 2
    assert pan.read() == steady(-4000)


def test_a_draught_keeps_it_moving(clock, pan):
    pan.draught()
    shown = set()
    for _ in range(30):
        clock.s += 0.13
        shown.add(pan.read())
    assert len(shown) > 10
    assert not any(each.stable for each in shown)
    assert MtSics(pan).answer(b"T") == b"T I\r\n"
    pan.draught(0)
    assert pan.read() == steady(0)


@pytest.mark.parametrize(
    ("make", "sent", "reply"),
    [
        (MtSics, b"T\r\nSI\r\n", b"T S     500.00 g\r\nS S       0.00 g\r\n"),
        (KCP, b"Z\r\nSI\r\n", b"Z +\r\nS S     500.00 g\r\n"),
        (Sbi, b"\x1bT\r\n\x1bP\r\n", b"+     0.00 g  \r\n"),
        (AND_ACKNOWLEDGING, b"Z\r\nQ\r\n", b"\x06\r\n\x06\r\nST,+00000.00  g\r\n"),
        (Ohaus, b"T\r\nIP\r\n", b"       0.00 g\r\n"),
        (Kern, b"tw", b"        0.00 g  \r\n"),
        (Shimadzu, b"T\rD07\r", b"S      0.00g \r"),
        (Radwag, b"T\r\nSI\r\n", b"T A\r\nT D\r\nSI         0.00 g  \r\n"),
    ],
)
def test_tare_and_zero_on_the_wire(clock, pan, make, sent, reply):
    pan.put(500)
    clock.s += 2
    with Line(make(pan)) as line, connect(line) as port:
        port.write(sent)
        assert port.read(len(reply)) == reply


def test_the_print_key_waits_for_a_steady_pan_and_prints_once(clock):
    scale = PrintKeyScale(Pan(clock, 0.001, noise_g=0))
    scale.pan.put(123.456)
    scale.press()
    assert scale.answer(b"") == b""
    clock.s += 2
    assert [scale.answer(b"") for _ in range(2)] == [b"    +        123.456 g  \n\r", b""]


def test_a_streaming_scale_fits_its_own_lab_table(clock, pan):
    scale = StreamingScale(pan, "kg")
    table = scale.lab_table()
    for grams, key, text in ((23.5, "pattern", "0.02350"), (5000, "overload", "OL")):
        pan.put(grams)
        clock.s += 2
        frame = scale.answer(b"").decode().removesuffix(table["terminator"])
        assert re.fullmatch(table[key], frame)
        assert frame.endswith(text)
