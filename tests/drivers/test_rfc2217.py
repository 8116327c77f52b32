"""Line settings and handshake lines, which a pseudo-terminal cannot show."""

import time
from types import SimpleNamespace

import pytest
from serial.rfc2217 import PortManager
from serial.urlhandler.protocol_loop import Serial as LoopSerial

from drivers import read_once
from tests.drivers.peers import TcpPeer, gauge, rtu

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:serial.rfc2217")


class Line(LoopSerial):
    def __init__(self):
        self.dtr_changes = []
        super().__init__("loop://")

    def _update_dtr_state(self):
        self.dtr_changes.append((self.dtr, time.monotonic()))


class SerialServer(TcpPeer):
    """Gives `reply` to each request, and whenever DTR comes back on."""

    def __init__(self, reply):
        self.reply = reply
        self.line = Line()
        self.manager = None
        super().__init__()
        self.port = self.port.replace("socket", "rfc2217")

    def answer(self, data):
        self.manager = self.manager or PortManager(self.line, SimpleNamespace(write=self.send))
        was_off = not self.line.dtr
        if request := b"".join(self.manager.filter(data)):
            self.requests.append(request)
        if request or (was_off and self.line.dtr):
            self.send(b"".join(self.manager.escape(self.reply)))

    def settings(self):
        line = self.line
        return line.baudrate, line.bytesize, line.parity, line.stopbits, line.dtr, line.rts


def test_a_duplex_cable_gets_its_line_and_its_power():
    with SerialServer(b"+3.125\r") as server:
        assert read_once(gauge(server.port, driver="opto-rs")).reading.value == 3.125
    assert server.settings() == (4800, 7, "E", 2, True, False)
    assert set(server.requests) == {b"?\r"}


def test_a_simplex_cable_is_asked_by_dropping_dtr():
    with SerialServer(b"-0.250\r") as server:
        assert (
            read_once(gauge(server.port, driver="opto-rs", cable="simplex")).reading.value == -0.25
        )
    assert server.settings() == (4800, 7, "E", 2, True, True)
    (off, dropped), (on, raised) = server.line.dtr_changes[-2:]
    assert (off, on, server.requests) == (False, True, [])
    assert raised - dropped >= 0.110


def test_modbus_bytes_pass_through_telnet_escaping():
    with SerialServer(rtu(1, 3, 4, 255, 0, 0, 255)) as server:
        dial = gauge(server.port, driver="modbus", preset="sign-byte-dial", scale=0.001)
        assert read_once(dial).reading.value == -0.255
    assert server.settings()[:4] == (38400, 8, "N", 2)
