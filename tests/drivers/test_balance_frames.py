"""Balance transcripts. Our own follow the manuals' layouts; none comes from hardware."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers import Fault, SettingError
from drivers.instrument import DRIVERS
from drivers.worker import Station
from tests.drivers.peers import gauge, instrument

SICS, SBI, AND, OHAUS, KERN, SHIMADZU, RADWAG = NAMED = [
    {"driver": name} for name in ("mt-sics", "sbi", "and", "ohaus", "kern", "shimadzu", "radwag")
]
KCP = {**KERN, "model": "kcp"}
ST_GS = {"driver": "pattern", "preset": "st-gs"}
UNPADDED = {"driver": "pattern", "mode": "stream", "pattern": r"(?P<value>[\d.]+)", "unit": "g"}
# Each writes a steady mass from its sign and digits.
LAYOUTS = [
    (SICS, lambda sign, digits: f"S S {sign + digits:>10} g\r\n"),
    (KCP, lambda sign, digits: f"S S {sign + digits:>11} g\r\n"),
    (SBI, lambda sign, digits: f"{sign or '+'}{digits:>9} g  \r\n"),
    (SBI, lambda sign, digits: f"N     {sign or '+'}{digits:>9} g  \r\n"),
    (AND, lambda sign, digits: f"ST,{sign or '+'}{digits:0>8}  g\r\n"),
    (OHAUS, lambda sign, digits: f"{sign + digits:>11} g  \r\n"),
    (KERN, lambda sign, digits: f" {sign:1}{digits:>10} g  \r\n"),
    (SHIMADZU, lambda sign, digits: f"S{sign:1}{digits:>9}g \r"),
    (RADWAG, lambda sign, digits: f"SI   {sign:1}{digits:>9} g  \r\n"),
    (ST_GS, lambda sign, digits: f"ST,GS,{sign or '+'}{digits:0>8}   g\r\n"),
]
every_layout = pytest.mark.parametrize(("keys", "write"), LAYOUTS)


def outcomes(keys, *frames):
    """For each frame in turn: a Reading, a Fault, or None while it awaits confirmation."""
    scale = instrument(**keys)
    protocol = scale.protocol
    station = Station(scale)
    raws = [frame.encode("latin-1") for frame in frames]
    return [station.judge(protocol.answer(raw, 1) or protocol.unanswered(raw, 1)) for raw in raws]


def values(keys, *frames):
    return [o.kind if isinstance(o, Fault) else o and o.value for o in outcomes(keys, *frames)]


@pytest.mark.parametrize(
    ("keys", "line", "requests"),
    [
        (SICS, "9600 8N1 xon-xoff", [b"SI\r\n", b"T\r\n", b"Z\r\n"]),
        (SBI, "9600 8O1 rts-cts", [b"\x1bP\r\n", b"\x1bT\r\n", b"\x1bT\r\n"]),
        ({**SBI, "model": "cp"}, "1200 7O1 rts-cts", [b"\x1bP\r\n", b"\x1bT\r\n", b"\x1bT\r\n"]),
        (
            {**SBI, "model": "entris-ii"},
            "9600 8O1 rts-cts",
            [b"\x1bP\r\n", b"\x1bU\r\n", b"\x1bV\r\n"],
        ),
        (AND, "2400 7E1 none", [b"Q\r\n", b"Z\r\n", b"Z\r\n"]),
        (OHAUS, "9600 8N1 none", [b"IP\r\n", b"T\r\n", b"Z\r\n"]),
        ({**OHAUS, "model": "scout-pro"}, "9600 8N1 none", [b"P\r\n", b"T\r\n", b"T\r\n"]),
        (KERN, "9600 8N1 none", [b"w", b"t", b"t"]),
        (KCP, "9600 8N1 none", [b"SI\r\n", b"T\r\n", b"Z\r\n"]),
        (SHIMADZU, "9600 8N1 none", [b"D07\r", b"T\r", b"T\r"]),
        (RADWAG, "9600 8N1 none", [b"SI\r\n", b"T\r\n", b"Z\r\n"]),
    ],
)
def test_a_driver_and_a_port_are_enough(keys, line, requests):
    scale = instrument(**keys)
    p = scale.protocol
    assert (scale.is_balance, scale.unit, scale.is_print_key) == (True, "g", False)
    assert scale.commands == {"tare", "zero"}
    assert f"{p.baud} {p.data_bits}{p.parity}{p.stop_bits} {p.handshake}" == line
    assert [p.ask(1), p.commands["tare"].request, p.commands["zero"].request] == requests


def test_what_counts_as_a_balance():
    assert not gauge().is_balance
    assert gauge().commands == frozenset()
    assert instrument(driver="modbus", type="int32", scale=0.001, unit="kg").is_balance
    assert instrument(**UNPADDED, tare="T\r").commands == {"tare"}
    aczet = instrument(driver="pattern", preset="aczet")
    assert (aczet.is_balance, aczet.is_print_key) == (True, True)
    with pytest.raises(SettingError, match="give a mass"):
        instrument(**SICS, unit="mm")


@pytest.mark.parametrize(
    ("keys", "frame", "expected"),
    [
        (SICS, "S D     -1.250 kg\r\n", (-1250, 1, False)),
        (SICS, "S S    4875.2  g\r\n", (4875.2, 0.1, True)),
        (SICS, 'I4 A "77"\r\nS S       52.5 mg\r\n', (0.0525, 0.0001, True)),
        (SBI, "+    61.25 ct \r\n", (12.25, 0.002, True)),
        (
            SBI,
            "G#    +    70.00 g  \r\nT     +    20.00 g  \r\nN     +    50.00 g  \r\n",
            (50, 0.01, True),
        ),
        (AND, "\x06ST,+00031,07  g\r\n", (31.07, 0.01, True)),
        (AND, "US,+0002.000 lb\r\n", (907.18474, 0.45359237, False)),
        (OHAUS, "-      2.00 oz ? NET\r\n", (-56.69904625, 0.283495231, False)),
        (KCP, "S S   307.41 g\r\n", (307.41, 0.01, True)),
        (SHIMADZU, "U-   40.18g \r\n", (-40.18, 0.01, False)),
        (RADWAG, "? -    6.204 kg \r\n", (-6204, 1, False)),
        (SICS, "S S   12:07.50 lb:oz\r\n", "wrong_unit"),
        (SICS, "S S         25 PCS\r\n", "wrong_unit"),
        (SICS, "S S      2.500 ozt\r\n", "wrong_unit"),
        (SBI, "Qnt   +       25    \r\n", "wrong_unit"),
        (SBI, "Stat      OFF       \r\n", "no_value"),
        (SBI, "+    61.25    \r\n", "unstable"),
        (OHAUS, "      99.50 %\r\n", "wrong_unit"),
        (OHAUS, "      20.00 g   T\r\n", "silent"),
        (AND, "EC,E02\r\n", "busy"),
        (RADWAG, "SI v -    0.000 g  \r\n", "underload"),
        (RADWAG, "T D\r\n", "silent"),
        (ST_GS, "OL,GS,-            \r\n", "underload"),
    ],
)
def test_replies(keys, frame, expected):
    result = outcomes(keys, frame, frame)[-1]
    if isinstance(result, Fault):
        assert result.kind == expected
    else:
        assert (result.value, result.resolution, result.stable, result.unit) == (*expected, "g")


def test_a_blank_unit_is_the_last_one_seen_or_the_lab_files_and_never_stable():
    moving = "+    1.250    \r\n"
    results = outcomes({**SBI, "unit": "g"}, moving, "+    1.300 kg \r\n", moving)
    assert [(r.value, r.stable) for r in results] == [(1.25, False), (1300, True), (1250, False)]


@every_layout
def test_a_change_of_range_costs_no_reading(keys, write):
    loads = ["0.00", "0.00", "3120.5", "48.26", "6000", "0.00"]
    assert values(keys, *(write("", load) for load in loads))[1:] == [0, 3120.5, 48.26, 6000, 0]


def test_a_change_of_unit_costs_at_most_one_reading_and_a_lost_k_none_wrong():
    kg, lost_k, grams = "S S      1.250 kg\r\n", "S S      1.250 g\r\n", "S S       1250 g\r\n"
    assert values(SICS, grams, kg, lost_k, kg, grams, grams) == [1250, 1250, None, 1250, None, 1250]


def test_an_unpadded_number_may_shrink_but_not_for_one_frame():
    loads = ["100.00", "100.00", "10.00", "100.00", "0.00", "0.00", "0.00"]
    assert values(UNPADDED, *(f"{n}\r\n" for n in loads)) == [None, 100, None, 100, None, None, 0]


def test_a_narrower_field_is_adopted_only_if_no_lost_digit_explains_it():
    whole = ["     192.21 g\r\n"] * 2
    for damaged in ("     12.21 g\r\n", "     19221 g\r\n"):
        assert set(values(OHAUS, *whole, *[damaged] * 9)[2:]) == {"garbled"}
    assert values(OHAUS, *whole, *["    47.03 g\r\n"] * 5)[-2:] == ["garbled", 47.03]


def test_a_doubtful_print_is_asked_for_again():
    prints = ["      92.21 g\r\n", "     4100.5 g\r\n", "      3.07 g\r\n", "      31.07 g\r\n"]
    assert values({**OHAUS, "mode": "print-key"}, *prints) == [92.21, 4100.5, "garbled", 31.07]


@given(st.sampled_from(LAYOUTS), st.integers(-999_999, 999_999), st.integers(0, 4))
def test_every_mass_comes_back_exactly_and_no_lost_byte_changes_it(layout, counts, decimals):
    keys, write = layout
    mass = counts / 10**decimals
    frame = write("-" * (counts < 0), f"{abs(mass):.{decimals}f}")
    damaged = [frame[:at] + frame[at + 1 :] for at in range(len(frame))]
    results = values(keys, frame, frame, *(one for bad in damaged for one in (bad, frame)))
    assert results[1] == mass
    assert {one for one in results if isinstance(one, float)} == {mass}


@given(st.sampled_from([*NAMED, KCP]), st.binary(max_size=40))
def test_noise_is_a_fault(keys, noise):
    assert isinstance(outcomes(keys, noise.decode("latin-1") + "\r\n")[0], Fault)


def test_published_frames(reference):
    frames = json.loads((reference / "instruments/frames.json").read_text(encoding="utf-8"))
    tables = {"sbi-16": SBI, "sbi-22": SBI, "kern-swt": KERN, "kern-kcp": KCP}
    tables |= {keys["driver"]: keys for keys in NAMED}
    ours = [frame for frame in frames if frame["protocol"] in tables]
    assert {DRIVERS[tables[frame["protocol"]]["driver"]] for frame in ours} == {
        DRIVERS[keys["driver"]] for keys in NAMED
    }
    for frame in ours:
        keys, text = {**tables[frame["protocol"]], "unit": "g"}, frame["bytes"]
        result = outcomes(keys, text, text)[-1]
        grams = {None: 1, "g": 1, "kg": 1000, "oz": 28.349523125}.get(frame["unit"])
        if frame["kind"] != "reading":
            assert result.kind == (frame["error"] or "silent"), frame
        elif grams is None:
            assert result.kind == "wrong_unit", frame
        else:
            assert result.value == pytest.approx(frame["value"] * grams), frame
            assert (result.unit, result.stable) == ("g", frame["stable"]), frame
        assert result.raw == text.encode("latin-1")
