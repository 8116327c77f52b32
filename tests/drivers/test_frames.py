"""Byte-exact transcripts. Our own follow the manuals' layouts; none comes from hardware."""

import json
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers import Fault
from drivers.instrument import to_reading
from tests.drivers.peers import gauge, instrument, rtu

OPTO = {"driver": "opto-rs"}
STARRETT = {"driver": "pattern", "preset": "starrett-cdi"}
ADAM = {"driver": "pattern", "preset": "adam-ascii", "unit": "mA"}
ST_GS = {"driver": "pattern", "preset": "st-gs", "unit": "g"}
ACZET = {"driver": "pattern", "preset": "aczet", "unit": "g"}
MODBUS = {"driver": "modbus", "scale": 0.001}
DIAL = {**MODBUS, "preset": "sign-byte-dial"}


def analogue(preset, span, unit, **keys):
    return {"driver": "modbus", "preset": preset, "range": span, "unit": unit, **keys}


def inputs(function, channel, counts):
    return rtu(
        1, function, 16, *struct.pack(">8H", *(counts * (n == channel) for n in range(1, 9)))
    )


def outcome(keys, frame):
    """The value, or the kind of fault, if these bytes are all that comes."""
    protocol = gauge(**keys).protocol
    sent = protocol.answer(frame, 1) or protocol.unanswered(frame, 1)
    result = sent if isinstance(sent, Fault) else to_reading(protocol, sent)
    return result.kind if isinstance(result, Fault) else result.value


@pytest.mark.parametrize(
    ("keys", "request_bytes"),
    [
        ({}, b"1\r"),
        ({"channel": 7}, b"7\r"),
        ({"model": "id-h", "channel": 4}, b"GA04\r\n"),
        ({"model": "mux-mw", "channel": 3}, b"3"),
        ({"model": "metro", "channel": 8}, b"8"),
        ({"request": "D"}, b"D"),
        (OPTO, b"?\r"),
        (STARRETT, b"R\r"),
        ({**ADAM, "address": 26}, b"#1A\r"),
        ({**MODBUS, "preset": "dial-adapter-box"}, rtu(1, 4, 0, 0x37, 0, 2)),
        ({**DIAL, "port": "modbus-tcp://127.0.0.1"}, bytes.fromhex("0002 0000 0006 010300000002")),
    ],
)
def test_requests(keys, request_bytes):
    assert gauge(**keys).protocol.ask(1) == request_bytes


READINGS = [
    ({}, b"01A-0007.602\r", -7.602),
    ({}, b"1\r01A+0007.602\r\n", 7.602),
    ({"unit": "inch"}, b"01A+00.30000\r", 7.62),
    ({"channel": 5}, b"04A+0001.000\r05A+0002.000\r", 2),
    ({"model": "id-h", "channel": 12}, b"GN12,-0003.0705\r\n", -3.0705),
    ({"model": "mux-mw", "channel": 2}, b"22 MW+000.5000 inch  \r\n", 12.7),
    ({"model": "metro", "channel": 6}, b"V6: mm       +00020.004000\r\n", 20.004),
    (OPTO, b"SY289.2\r-  4.071<\r", -4.071),
    (STARRETT, b"-  0.1000, IN\r\n", -2.54),
    ({**ADAM, "channel": 8}, b">" + b"+01.000" * 7 + b"-07.250\r", -7.25),
    (ST_GS, b"ST,NT,-0001.250  kg\r\n", -1250),
    (ACZET, b"    -          7.031 g  \n\r", -7.031),
    (DIAL, rtu(1, 3, 4, 1, 1, 0, 0), -65.536),
    (DIAL, rtu(1, 3, 0, 0, 0, 2) + b"\0" + rtu(1, 3, 4, 0, 0, 1, 0), 0.256),
    ({**MODBUS, "type": "int32"}, rtu(1, 3, 4, 255, 255, 255, 254), -0.002),
    ({**MODBUS, "type": "uint32", "word_order": "low-first"}, rtu(1, 3, 4, 0, 2, 0, 1), 65.538),
    ({**MODBUS, "type": "float32", "scale": 1}, rtu(1, 3, 4, *struct.pack(">f", 8.1)), 8.1),
    (analogue("waveshare-ai", "4-20mA", "mA", channel=3), inputs(4, 3, 12345), 12.345),
    (analogue("adam-4017", "4-20mA", "mA", channel=2), inputs(3, 2, 13107), 7.2),
    (analogue("icp-das-7017", "+-10V", "V"), inputs(4, 1, 0x10000 - 32767), -10),
]
FAULTS = [
    ({}, b"01A+007.602\r", "garbled"),
    ({}, b"01A+00007602\r", "garbled"),
    ({}, b"01A+0007.6", "partial"),
    ({}, b"1\r", "silent"),
    ({}, b"02A+0007.602\r", "foreign"),
    ({"channel": 2}, b"921\r", "no_data"),
    ({"channel": 2}, b"911\r", "foreign"),
    ({"model": "id-h"}, b"GX01,+0003.0705\r\n", "silent"),
    (OPTO, b"4.071\r", "garbled"),
    (ADAM, b"?01\r", "device_error"),
    (ST_GS, b"ST,GS,+0001.250  tael\r\n", "wrong_unit"),
    (ST_GS, b"ST,GS,+0001.250  mm\r\n", "wrong_unit"),
    (ST_GS, b"ST,GS,+00.1.250  g\r\n", "garbled"),
    (ACZET, b"  ------ OL ------\n\r", "overload"),
    (DIAL, rtu(1, 3, 0, 0, 0, 2), "silent"),
    (DIAL, rtu(2, 3, 4, 0, 0, 1, 0), "foreign"),
    (DIAL, rtu(1, 4, 4, 0, 0, 1, 0), "foreign"),
    (DIAL, rtu(1, 3, 2, 1, 0), "foreign"),
    (DIAL, rtu(1, 0x83, 2), "refused"),
    ({**MODBUS, "type": "float32"}, rtu(1, 3, 4, 0x7F, 0xC0, 0, 0), "over_range"),
    (analogue("waveshare-ai", "4-20mA", "mA"), inputs(4, 1, 0), "under_range"),
    (analogue("adam-4017", "+-10V", "V"), inputs(3, 1, 65535), "over_range"),
]


@pytest.mark.parametrize(("keys", "frame", "expected"), READINGS + FAULTS)
def test_replies(keys, frame, expected):
    assert outcome(keys, frame) == expected


@pytest.mark.parametrize(("keys", "frame", "value"), READINGS)
def test_no_beginning_of_a_reply_reads_as_another_value(keys, frame, value):
    for end in range(len(frame)):
        result = outcome(keys, frame[:end])
        assert isinstance(result, str) or result == value


@given(st.sampled_from([keys for keys, _, _ in READINGS]), st.binary(max_size=40))
def test_noise_is_a_fault(keys, noise):
    assert isinstance(outcome(keys, noise + b"\r\n"), str)


@given(st.integers(-9_999_999, 9_999_999))
def test_every_digimatic_number_comes_back_exactly(microns):
    assert outcome({}, f"01A{microns / 1000:+09.3f}\r".encode()) == microns / 1000


@given(st.integers(0, 8), st.integers(1, 255))
def test_a_damaged_modbus_byte_is_a_fault(index, flip):
    frame = bytearray(rtu(1, 3, 4, 0, 0, 0x30, 0x39))
    frame[index] ^= flip
    assert outcome(DIAL, bytes(frame)) == "garbled"


def test_a_pattern_reads_stability_a_decimal_comma_and_a_sign_that_stands_apart():
    pattern = r"(?P<sign>[-+]) +(?P<value>[\d,]+) (?P<unit>\w+) (?P<stable>S)?"
    protocol = instrument(driver="pattern", mode="stream", pattern=pattern).protocol
    steady = to_reading(protocol, protocol.answer(b"-   12,50 g S\r\n", 0))
    assert (steady.value, steady.unit, steady.stable, steady.resolution) == (-12.5, "g", True, 0.01)
    assert protocol.answer(b"-   12,50 g \r\n", 0).stable is False


def published_keys(frame):
    """How a lab would set up the instrument that sent a published frame; None if not ours."""
    text = frame["bytes"]
    if frame["protocol"].startswith("modbus"):
        request = bytes.fromhex(frame.get("request_hex", "01 03"))
        if frame["protocol"] == "modbus-dial":
            return {**DIAL, "preset": "sign-byte-hub" if request[0] == 128 else "sign-byte-dial"}
        if request[1] == 4:
            return analogue("waveshare-ai", "0-20mA", "mA")
        return {**MODBUS, "type": "uint16", "channels": 8}
    stream = {"driver": "pattern", "mode": "stream"}
    return {
        "digimatic-01a": lambda: {"channel": int(text[1])},
        "mitutoyo-id-h": lambda: {"model": "id-h"},
        "mux-mw": lambda: {"model": "mux-mw", "channel": int(text[0])},
        "metro-mux": lambda: {"model": "metro", "channel": int(text[1])},
        "opto-rs": lambda: OPTO,
        "cdi-starrett": lambda: STARRETT,
        "adam-ascii": lambda: ADAM,
        "aczet-cy": lambda: ACZET,
        "st-gs-continuous": lambda: ST_GS,
        "unbranded-continuous": lambda: (
            {**stream, "pattern": r"\$(?P<value>\d{6})", "terminator": "\r", "implied_decimals": 2}
            if text[0] == "$"
            else {**stream, "pattern": r"\x02A(?P<value>[ \d.]{8})", "terminator": "\r\x03"}
        ),
    }.get(frame["protocol"], lambda: None)()


def test_published_frames(reference):
    frames = json.loads((reference / "instruments/frames.json").read_text(encoding="utf-8"))
    ours = [(frame, keys) for frame in frames if (keys := published_keys(frame)) is not None]
    assert len(ours) >= 45
    for frame, keys in ours:
        raw = frame["bytes"].encode("latin-1")
        if frame["kind"] != "reading":
            # Mode registers and write replies are sound, but answer other requests.
            if frame["protocol"] == "modbus-waveshare-ai":
                keys = analogue("waveshare-ai", "0-20mA", "mA")
            sent = gauge(**keys).protocol.answer(raw, 1)
            if frame["kind"] == "other" or keys.get("driver") == "modbus":
                assert sent is None, frame
            else:
                assert sent.kind in (frame["error"], "device_error"), frame
            continue
        many = isinstance(frame["value"], list)
        for channel, value in enumerate(frame["value"] if many else [frame["value"]], 1):
            protocol = gauge(**keys | ({"channel": channel} if many else {})).protocol
            sent = protocol.answer(raw, 1)
            if "request_hex" in frame:
                assert protocol.ask(1) == bytes.fromhex(frame["request_hex"])
                assert sent.value == pytest.approx(value / 1000), frame
            else:
                assert (sent.value, sent.unit, sent.stable) == (
                    value,
                    frame["unit"],
                    frame["stable"],
                ), frame
            assert sent.raw == raw
