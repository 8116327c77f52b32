"""Parity, RS-485 direction, and changing the line on an open port.

No port here can make a real parity error, so the bytes and flags that the operating systems
document for one are put in its place.
"""

import ctypes
import time
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from serial.urlhandler.protocol_loop import Serial as LoopSerial

from drivers import SettingError, parse_instrument, read_once
from drivers.line_settings import LineSettings
from drivers.links import _SerialLink, open_port
from drivers.parity import MarkedBytes, WindowsReader
from simulators import Line, OptoRs
from tests.drivers.peers import Bench, PtyPeer, TcpPeer, gauge, posix_only
from tests.drivers.test_frames import outcome
from tests.drivers.test_rfc2217 import SerialServer
from tests.simulators.bench import still
from tests.support.waiting import wait_for

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:serial.rfc2217")

EVEN = LineSettings(4800, 7, "E", 2)
OPTO = {"driver": "opto-rs"}
# "-12.345" and CR, each byte with its even parity bit.
WITH_PARITY = bytes.fromhex("2d b1 b2 2e 33 b4 35 8d")


def read_bytes(link, count):
    received = bytearray()
    wait_for(lambda: received.extend(link.read(0.05)) or len(received) >= count, "the bytes")
    return bytes(received)


@posix_only
def test_a_posix_port_checks_parity_for_as_long_as_it_has_any():
    import termios

    checking = termios.INPCK | termios.PARMRK
    with PtyPeer() as peer:
        link = open_port(peer.port, EVEN)
        for line, flags in ((None, checking), (LineSettings(), 0), (EVEN, checking)):
            if line:
                link.set_line(line)
            assert termios.tcgetattr(peer.slave)[0] & (checking | termios.IGNPAR) == flags
            peer.send(b"\xff\x001\xff")
            assert read_bytes(link, 4) == b"\xff\x001\xff"
        link.close()


@given(st.integers(0, 12))
def test_a_marked_byte_is_never_passed_on_wherever_the_read_ends(cut):
    marked, received = MarkedBytes(), b"+1\xff\x003.5\xff\xff\xff\x00\xff"
    assert marked.decode(received[:cut]) + marked.decode(received[cut:]) == b"+1\xff.5\xff\xff"


@pytest.mark.parametrize(
    ("flags", "wait", "expected"),
    [
        (0, True, b"+13.5\r"),
        (0, False, b"+13.5\r"),
        (4, True, b"\xff" * 6),
        (8, False, b"\xff" * 6),
    ],
)
def test_windows_gives_up_the_bytes_that_came_with_an_error_flag(flags, wait, expected):
    queue = bytearray(b"+13.5\r")

    class Status(ctypes.Structure):
        _fields_ = [("cbInQue", ctypes.c_uint32)]

    class Overlapped(ctypes.Structure):
        _fields_ = [("hEvent", ctypes.c_void_p)]

    def clear_error(handle, errors, status):
        errors._obj.value, status._obj.cbInQue = flags, len(queue)
        return True

    def read_file(handle, buffer, size, count, overlapped):
        buffer.raw, count._obj.value = bytes(queue[:size]), size
        del queue[:size]
        return True

    win32 = SimpleNamespace(
        DWORD=ctypes.c_uint32,
        COMSTAT=Status,
        ERROR_SUCCESS=0,
        ERROR_IO_PENDING=997,
        ClearCommError=clear_error,
        ReadFile=read_file,
        ResetEvent=lambda event: True,
        GetOverlappedResult=lambda *arguments: True,
    )
    port = SimpleNamespace(_port_handle=1, _overlapped_read=Overlapped())
    assert WindowsReader(port, win32).read(wait) == expected


def test_a_damaged_byte_is_a_fault_even_where_a_pattern_would_take_anything():
    keys = {"driver": "pattern", "mode": "stream", "pattern": r".*?(?P<value>-?[\d.]+)"}
    assert outcome({**keys, "parity": "O"}, b"-12.5\r\n") == -12.5
    assert outcome({**keys, "parity": "O"}, b"\xff12.5\r\n") == "garbled"
    assert "parity" in gauge(**OPTO).protocol.unanswered(b"+1\xff.5\r", 1).message


def test_parity_bits_that_arrive_as_data_are_checked_so_no_flipped_bit_gives_a_number():
    assert outcome(OPTO, WITH_PARITY) == -12.345
    for at in range(len(WITH_PARITY)):
        for bit in range(8):
            flipped = bytearray(WITH_PARITY)
            flipped[at] ^= 1 << bit
            assert outcome(OPTO, bytes(flipped)) in ("garbled", "partial"), flipped


def test_a_simulated_gauge_with_flipped_bits_gives_faults_and_no_other_value():
    dial = OptoRs(still(-4.665))
    with Line(dial, parity="E") as line:
        table = line.lab_table() | {"timeout_s": 0.03}
        with Bench(parse_instrument("dial", table), interval_s=0) as hub:
            wait_for(hub.values, "a reading")
            dial.faults.garbled("flipped-bit", count=12)
            wait_for(lambda: not dial.faults.pending, "the damage")
    assert (set(hub.values()), "garbled" in hub.faults()) == ({-4.665}, True)


def test_a_press_that_lost_its_end_to_a_parity_error_is_reported_and_the_next_is_read():
    with TcpPeer() as peer:
        with Bench(gauge(peer.port, **OPTO, mode="print-key", timeout_s=0.3)) as hub:
            wait_for(lambda: peer.client, "the port to open")
            peer.send(b"+1.250\xff")
            wait_for(hub.faults, "the fault")
            peer.send(b"+2.500\r")
            wait_for(hub.values, "the next press")
        assert (hub.faults(), hub.values()) == (["garbled"], [2.5])


@pytest.mark.parametrize(("word", "letter"), [("mark", "M"), ("S", "S")])
def test_mark_and_space_parity_reach_the_port(word, letter):
    with SerialServer(b"+3.125\r") as server:
        assert read_once(gauge(server.port, **OPTO, parity=word)).reading.value == 3.125
    assert server.settings()[:4] == (4800, 7, letter, 2)


@posix_only
def test_the_speed_changes_on_an_open_port():
    with Line(OptoRs(still(1.5)), "pty", baud=4800) as line:
        link = open_port(line.port, LineSettings(9600))
        link.write(b"?\r")
        assert link.read(0.2) == b""
        link.set_line(EVEN)
        link.write(b"?\r")
        assert read_bytes(link, 7) == b" 1.500\r"
        link.close()


@pytest.mark.parametrize(("direction", "sending"), [("rts", True), ("rts-inverted", False)])
def test_rts_is_switched_for_as_long_as_the_request_is_on_the_wire(direction, sending):
    events = []

    class Port(LoopSerial):
        def _update_rts_state(self):
            events.append((self.rts, time.perf_counter()))

        def write(self, data):
            events.append((data, time.perf_counter()))

    port = Port()
    port.port = "loop://"
    link = _SerialLink(port, LineSettings(1200, rs485_direction=direction))
    link.write(b"12345678")
    link.close()
    assert [what for what, _ in events] == [not sending, sending, b"12345678", not sending]
    assert events[3][1] - events[2][1] >= 8 * 10 / 1200


@pytest.mark.parametrize(
    ("keys", "problem"),
    [
        ({}, "rs485_direction: set this on the serial server"),
        ({"port": "COM1", "handshake": "rts-cts"}, "handshake: RTS cannot also"),
    ],
)
def test_a_direction_that_cannot_work_is_refused(keys, problem):
    with pytest.raises(SettingError, match=problem):
        gauge(**keys, rs485_direction="rts")


@posix_only
def test_an_interface_that_restarts_when_its_port_opens_is_waited_for():
    def script(request):
        return b"01A+0001.500\r" if len(peer.requests) > 5 else None

    with PtyPeer(script) as peer:
        assert read_once(gauge(peer.port, timeout_s=0.1)).reading.value == 1.5
