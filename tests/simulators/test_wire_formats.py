import json
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from simulators import (
    AdamInput,
    AdapterBox,
    AsciiGauge,
    Digimatic,
    Lvdt,
    ModbusDial,
    ModbusHub,
    OptoRs,
    WaveshareInput,
)
from simulators.modbus import take_rtu, take_tcp, with_crc
from tests.simulators.bench import still

READ_DIAL = bytes.fromhex("01 03 00 00 00 02 C4 0B")

# Device, request, and the reply that a manual or a user of the real instrument gives.
PUBLISHED = [
    (Digimatic({1: still(0.123)}), b"1", b"01A+0000.123\r"),
    (Digimatic({1: still(-1.234, resolution_mm=0.0005)}), b"1", b"01A-001.2340\r"),
    (Digimatic({1: still(36.26, resolution_mm=0.01)}), b"1", b"01A+00036.26\r"),
    (Digimatic({1: still(0), 3: still(12.345)}), b"3", b"03A+0012.345\r"),
    (Digimatic({2: still(0)}), b"1", b"911\r"),
    (Digimatic({2: still(-88.29, resolution_mm=0.01)}, "MW"), b"2", b"2 MW-00088.29 mm\r\n"),
    (Digimatic({1: still(88.05, resolution_mm=0.01)}, "MW", "in"), b"1", b"1 MW+003.4665 inch\r\n"),
    (Digimatic({1: still(0)}, "MW"), b"3", b"3 TO 999999.99 mm\r\n"),
    (OptoRs(still(12.345)), b"?\r", b" 12.345\r"),
    (OptoRs(still(-0.012)), b"?\r", b"-0.012\r"),
    (OptoRs(still(0)), b"X\r", b"ERR1\r"),
    (AsciiGauge(still(2.138, resolution_mm=0.0005)), b"R\r", b"+  2.1380, MM\r\n"),
    (ModbusDial(still(0)), READ_DIAL, bytes.fromhex("01 03 04 00 00 00 00 FA 33")),
    (ModbusDial(still(-4.665)), READ_DIAL, bytes.fromhex("01 03 04 01 00 12 39 37 7D")),
    (
        ModbusHub({channel: still(0) for channel in (1, 2, 3, 4)}),
        bytes.fromhex("80 03 00 00 00 08 5A 1D"),
        bytes.fromhex("80 03 10" + "00" * 16 + "F0 7B"),
    ),
    (
        WaveshareInput({1: Lvdt(still(0), output=(0, 20))}),
        bytes.fromhex("01 04 00 00 00 08 F1 CC"),
        bytes.fromhex("01 04 10" + "00" * 16 + "55 2C"),
    ),
    (
        WaveshareInput({1: Lvdt(still(0))}),
        bytes.fromhex("01 03 10 00 00 08 40 CC"),
        bytes.fromhex("01 03 10" + "0002" * 8 + "09 C3"),
    ),
]


def exchange(device, received):
    request, rest = device.framing(received)
    assert not rest and device.hears(request.body)
    return request.frame_reply(device.answer(request.body))


def modbus(device, function, first, number):
    request = with_crc(struct.pack(">BBHH", device.address, function, first, number))
    return exchange(device, request)[1:-2]


@pytest.mark.parametrize(("device", "sent", "reply"), PUBLISHED)
def test_replies_are_byte_exact(device, sent, reply):
    assert exchange(device, sent) == reply


def test_the_expected_replies_are_the_published_ones(reference):
    frames = json.loads((reference / "instruments/frames.json").read_text(encoding="utf-8"))
    assert {reply for *_, reply in PUBLISHED} <= {f["bytes"].encode("latin-1") for f in frames}


def test_the_adapter_box_sends_twos_complement():
    assert modbus(AdapterBox(still(-0.002)), 4, 0x37, 2) == bytes.fromhex("04 04 FFFF FFFE")


def test_analogue_inputs_scale_and_saturate():
    sensors = {1: Lvdt(still(25)), 2: Lvdt(still(99)), 3: Lvdt(still(0), (-5, 5), (-10, 10), "V")}
    assert modbus(WaveshareInput(sensors), 4, 0, 3)[2:] == struct.pack(">3H", 20000, 20000, 0)
    assert modbus(AdamInput(sensors), 3, 0, 3)[2:] == struct.pack(">3H", 65535, 65535, 32768)
    assert modbus(AdamInput(sensors), 3, 201, 2)[2:] == struct.pack(">2H", 7, 8)


@pytest.mark.parametrize(
    ("kind", "register", "value"), [(ModbusDial, 0x0800, 0xAB56), (AdapterBox, 0x36, 1)]
)
def test_the_zero_command(kind, register, value):
    device = kind(still(3.2))
    assert modbus(device, 6, register, value) == struct.pack(">BHH", 6, register, value)
    assert device.gauge.read_mm() == 0


@pytest.mark.parametrize(
    ("function", "first", "number", "code"),
    [(1, 0, 1, 1), (4, 0, 2, 1), (3, 1, 2, 2), (3, 0, 0, 3), (6, 0, 1, 2), (6, 0x0800, 1, 3)],
)
def test_modbus_exceptions(function, first, number, code):
    assert modbus(ModbusDial(still(0)), function, first, number) == bytes([function | 0x80, code])


def test_a_damaged_rtu_request_is_passed_over():
    assert take_rtu(READ_DIAL[:-1] + b"\0")[0] is None
    assert take_rtu(READ_DIAL[:5] + READ_DIAL)[0].body == READ_DIAL[:-2]


@given(st.sampled_from([3, 4, 6, 16, 43]), st.binary(max_size=12))
def test_any_modbus_request_gets_a_well_formed_reply(function, data):
    request, _ = take_tcp(struct.pack(">HHHBB", 77, 0, len(data) + 2, 1, function) + data)
    reply = request.frame_reply(ModbusDial(still(1)).answer(request.body))
    assert struct.unpack_from(">HHHB", reply) == (77, 0, len(reply) - 6, 1)
    assert reply[7] & 0x7F == function
