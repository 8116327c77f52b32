"""Echoed writes, function 16, swapped bytes and Modbus ASCII."""

import time

import pytest

from drivers import SettingError, check_ports, read_once
from drivers.commands import Progress
from simulators import Gauge, Line, ModbusDial
from simulators.modbus import take_ascii
from tests.drivers.peers import Bench, TcpPeer, instrument, rtu
from tests.support.waiting import wait_for

# Two kilonewtons at 10 V, so that a count is 0.2 N.
OUTPUT = {
    "driver": "modbus-output",
    "unit": "V",
    "scale": 0.001,
    "counts": [0, 10000],
    "calibration": {"unit": "kN", "slope": 0.2},
}
READ_BACK = rtu(1, 3, 0, 0, 0, 1)


def modbus(port="socket://127.0.0.1:1", name="dial", **keys):
    return instrument(port, name, **{"driver": "modbus", "unit": "mm", "scale": 1, **keys})


class TwoWireBus:
    """An output module that takes a while to acknowledge. A request meanwhile is a collision."""

    def __init__(self, echoes, is_present=True):
        self.echoes, self.is_present = echoes, is_present
        self.set_point = b"\0\0"
        self.busy_until_s = 0
        self.collisions = 0

    def __call__(self, request):
        echo = [(0, request)] if self.echoes else []
        if time.monotonic() < self.busy_until_s:
            self.collisions += 1
            return echo
        if not self.is_present:
            return echo
        if request == READ_BACK:
            return [*echo, (0, rtu(1, 3, 2, *self.set_point))]
        self.set_point = request[-4:-2]
        self.busy_until_s = time.monotonic() + 0.1
        return [*echo, (0.1, rtu(*request[:6]))]


@pytest.mark.parametrize("write_function", [{}, {"write_function": 16}], ids=["6", "16"])
@pytest.mark.parametrize("echoes", [True, False])
def test_the_read_back_waits_for_the_devices_own_acknowledgement(echoes, write_function):
    bus = TwoWireBus(echoes)
    with TcpPeer(bus) as peer, Bench(instrument(peer.port, **OUTPUT, **write_function)) as hub:
        for load_kn in (1.0, 0.5):
            assert hub.write("dial", load_kn).result(10) is None
            assert hub.read("dial").reading.value == load_kn
    assert bus.collisions == 0


@pytest.mark.parametrize("is_polled_first", [True, False])
def test_an_echo_with_no_device_is_no_success(is_polled_first):
    with TcpPeer(TwoWireBus(echoes=True, is_present=False)) as peer:
        hub = Bench(instrument(peer.port, **OUTPUT, timeout_s=0.1))
        early = None if is_polled_first else hub.write("dial", 1.0, timeout_s=0.8)
        with hub:
            if is_polled_first:
                wait_for(hub.faults)
            fault = (early or hub.write("dial", 1.0, timeout_s=0.3)).result(10)
    assert fault.kind == "silent"
    assert rtu(1, 6, 0, 0, 0x13, 0x88) in peer.requests


def test_a_set_point_that_contains_the_bytes_of_a_refusal_is_not_refused():
    write = instrument(**OUTPUT).protocol.write(0x0186)
    assert write.progress(write.request[:7]) is Progress.AWAITED
    assert write.progress(write.request) is Progress.DONE
    assert write.progress(rtu(1, 0x86, 3)).kind == "refused"


def test_function_16_writes_one_register():
    write = instrument(**OUTPUT, write_function=16, address=17, register=1).protocol.write(10)
    assert write.request == rtu(17, 16, 0, 1, 0, 1, 2, 0, 10)
    assert write.progress(rtu(17, 16, 0, 1, 0, 1)) is Progress.DONE
    assert write.progress(rtu(17, 16, 0, 2, 0, 1)) is Progress.AWAITED
    assert write.progress(rtu(17, 0x90, 2)).kind == "refused"


def test_function_16_over_tcp():
    output = instrument("modbus-tcp://127.0.0.1", **OUTPUT, write_function=16)
    write = output.protocol.write(10)
    assert write.request == bytes.fromhex("0000 0000 0009 01 10 0000 0001 02 000A")
    assert write.progress(bytes.fromhex("0000 0000 0006 01 10 0000 0001")) is Progress.DONE


@pytest.mark.parametrize(
    ("kind", "words", "sent", "value"),
    [
        ("int32", "high-first", "3412 7856", 0x12345678),
        ("int32", "low-first", "7856 3412", 0x12345678),
        ("float32", "low-first", "0000 48C1", -12.5),
        ("sign-magnitude", "high-first", "0001 D204", -1234),
        ("int16", "high-first", "FEFF", -2),
    ],
)
def test_swapped_bytes(kind, words, sent, value):
    data = bytes.fromhex(sent)
    protocol = modbus(type=kind, word_order=words, byte_order="low-first").protocol
    assert protocol.answer(rtu(1, 3, len(data), *data), 1).value == value


def test_an_output_swaps_the_bytes_that_it_writes():
    write = instrument(**OUTPUT, byte_order="low-first").protocol.write(0x1388)
    assert write.request == rtu(1, 6, 0, 0, 0x88, 0x13)


# The worked example of function 3 in Modicon's protocol guide: device 17, registers 40108-40110.
ASCII = {"framing": "ascii", "address": 17, "register": 0x6B, "type": "uint16", "channels": 3}
ASCII_REQUEST, ASCII_REPLY = b":1103006B00037E\r\n", b":110306022B0000006455\r\n"


def test_ascii_frames():
    protocol = modbus(**ASCII, data_bits=7, parity="E").protocol
    assert protocol.ask(1) == ASCII_REQUEST
    for received in (ASCII_REPLY, ASCII_REQUEST + ASCII_REPLY, b"\xff:1" + ASCII_REPLY.lower()):
        assert protocol.answer(received, 1).value == 555
    assert protocol.answer(b":1183026A\r\n", 1).kind == "refused"
    assert protocol.unanswered(ASCII_REQUEST, 1).kind == "silent"


def test_no_damaged_ascii_reply_gives_a_value():
    protocol = modbus(**ASCII).protocol
    for at in range(len(ASCII_REPLY)):
        for put in (b"", b"7", b"\xff"):
            damaged = ASCII_REPLY[:at] + put + ASCII_REPLY[at + 1 :]
            assert protocol.answer(damaged, 1) is None


def test_an_ascii_write():
    write = instrument(**OUTPUT, framing="ascii", address=17, register=1).protocol.write(3)
    assert write.request == b":110600010003E5\r\n"
    assert write.progress(write.request) is Progress.DONE


def test_an_ascii_device_on_an_echoing_line():
    dial = ModbusDial(Gauge(lambda: -1.234, noise_mm=0))
    dial.framing = take_ascii
    with Line(dial, echo=True) as line:
        assert read_once(instrument(**line.lab_table(), framing="ascii")).reading.value == -1.234


def test_ascii_does_not_go_with_modbus_tcp_or_share_a_line_with_rtu():
    with pytest.raises(SettingError, match="framing: Modbus TCP"):
        modbus("modbus-tcp://127.0.0.1", **ASCII)
    with pytest.raises(SettingError, match="framing: it shares"):
        check_ports([modbus(**ASCII), modbus(name="other", type="int16")])
