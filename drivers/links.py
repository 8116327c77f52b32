"""Open ports, as plain byte pipes. Whatever goes wrong with one comes out as a PortError."""

import errno
import os
import select
import socket
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import serial

from drivers.driver import Driver
from drivers.ports import PortError, find_device

_CHUNK = 4096
_CONNECT_S = 1.0
_WRITE_S = 1.0
# Fixed at opening: changing pyserial's timeout reconfigures the port, which is slow or fails.
_SERIAL_WAIT_S = 0.05
_KEEPALIVE = {"TCP_KEEPIDLE": 5, "TCP_KEEPINTVL": 2, "TCP_KEEPCNT": 3}


class Link(ABC):
    @abstractmethod
    def read(self, wait_s: float) -> bytes:
        """Whatever has come, waiting up to about `wait_s` for the first byte."""

    @abstractmethod
    def write(self, data: bytes) -> None: ...

    @abstractmethod
    def close(self) -> None: ...

    def set_dtr(self, on: bool) -> None:
        raise OSError("this port has no DTR line")


@contextmanager
def failures_of(port: str) -> Iterator[None]:
    # Not only OSError: an unplugged adapter also raises termios.error, TypeError and others.
    try:
        yield
    except Exception as error:
        message = f"Lost {port} ({error}). Check its plug and power; it reconnects by itself."
        raise PortError("no_port", message) from error


class _SocketLink(Link):
    def __init__(self, host: str, port: int) -> None:
        self._socket = socket.create_connection((host, port), _CONNECT_S)
        with suppress(OSError):
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
            for option, value in _KEEPALIVE.items():
                if hasattr(socket, option):
                    self._socket.setsockopt(socket.IPPROTO_TCP, getattr(socket, option), value)

    def read(self, wait_s: float) -> bytes:
        self._socket.settimeout(wait_s)
        try:
            data = self._socket.recv(_CHUNK)
        except (TimeoutError, BlockingIOError):
            return b""
        if not data:
            raise OSError("the other end hung up")
        return data

    def write(self, data: bytes) -> None:
        self._socket.settimeout(_WRITE_S)
        self._socket.sendall(data)

    def close(self) -> None:
        self._socket.close()


class _SerialLink(Link):
    def __init__(self, port: serial.Serial) -> None:
        self._port = port

    def read(self, wait_s: float) -> bytes:
        data = self._port.read(1) if wait_s else b""
        return data + self._port.read(self._port.in_waiting)

    def write(self, data: bytes) -> None:
        self._port.write(data)

    def set_dtr(self, on: bool) -> None:
        self._port.dtr = on

    def close(self) -> None:
        self._port.close()


class _LinuxSerialLink(_SerialLink):
    """Goes to the descriptor itself: pyserial's select() fails on those from 1024 up."""

    def read(self, wait_s: float) -> bytes:
        poller = select.poll()
        poller.register(self._port.fileno(), select.POLLIN)
        if not poller.poll(wait_s * 1000):
            return b""
        if data := os.read(self._port.fileno(), _CHUNK):
            return data
        raise OSError("the device has gone, or another program is reading it")

    def write(self, data: bytes) -> None:
        if os.write(self._port.fileno(), data) < len(data):
            raise OSError("the port takes no more bytes")

    def close(self) -> None:
        # Closing would wait half a minute for bytes that a handshake line holds back.
        with suppress(Exception):
            self._port.reset_output_buffer()
        super().close()


def _open_serial(device: str, protocol: Driver) -> serial.Serial:
    port = serial.serial_for_url(device, do_not_open=True, timeout=_SERIAL_WAIT_S)
    port.baudrate = protocol.baud
    port.stopbits = protocol.stop_bits
    # A pseudo-terminal is always 8 bits without parity, and refuses to reopen as anything else.
    if not device.startswith("/dev/pts/"):
        port.bytesize = protocol.data_bits
        port.parity = protocol.parity
    port.rtscts = protocol.handshake == "rts-cts"
    port.xonxoff = protocol.handshake == "xon-xoff"
    port.dtr = protocol.dtr
    port.rts = protocol.rts
    if protocol.location.scheme == "local":
        port.exclusive = True
        port.write_timeout = _WRITE_S
    port.open()
    return port


def open_link(protocol: Driver) -> Link:
    where = protocol.location
    try:
        if where.scheme == "rfc2217":
            return _SerialLink(_open_serial(protocol.port, protocol))
        if where.scheme != "local":
            return _SocketLink(where.target, where.tcp_port)
        port = _open_serial(find_device(where.target), protocol)
        return _LinuxSerialLink(port) if sys.platform == "linux" else _SerialLink(port)
    except PortError:
        raise
    except Exception as error:
        raise _cannot_open(protocol, error) from error


def _cannot_open(protocol: Driver, error: Exception) -> PortError:
    port = protocol.port
    if protocol.location.scheme != "local":
        advice = "Check the address, and the device's power and network cable."
        return PortError("no_port", f"Cannot reach {port} ({error}). {advice}")
    code = getattr(error, "errno", None)
    # Windows reports a port in use as "access denied", and pyserial keeps only the text.
    if code in (errno.EAGAIN, errno.EBUSY) or "PermissionError" in str(error):
        advice = "Close the program that has it, or spell it alike for all its instruments."
        return PortError("port_busy", f"{port} is in use. {advice}")
    if code == errno.EACCES:
        advice = "Add this user to the dialout group and log in again."
        return PortError("no_permission", f"This user may not open {port}. {advice}")
    found = "is not there" if code == errno.ENOENT else f"cannot be opened ({error})"
    return PortError("no_port", f"{port} {found}. Check its plug.")
