"""Open ports, as plain byte pipes. Whatever goes wrong with one comes out as a PortError."""

import errno
import os
import select
import socket
import sys
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module

import serial
from serial.rs485 import RS485Settings

from drivers.driver import Driver
from drivers.line_settings import LineSettings
from drivers.parity import MarkedBytes, WindowsReader, mark_errors
from drivers.ports import PortError, find_device, parse_address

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

    @property
    def sets_line(self) -> bool:
        """False where the line is set at the other end, as on a serial server in raw mode."""
        return False

    def set_line(self, line: LineSettings) -> None:  # noqa: B027
        """Change the settings, and drop what came under the old ones.

        The port stays open, because opening it restarts some interfaces.
        """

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
    """Any port that pyserial can open. As it stands, it serves RFC 2217."""

    def __init__(self, port: serial.Serial, line: LineSettings) -> None:
        self._port = port
        self._line = line
        self._configure(line)
        port.open()
        try:
            self._finish_setting()
        except Exception:
            port.close()
            raise

    @property
    def sets_line(self) -> bool:
        return True

    def set_line(self, line: LineSettings) -> None:
        self._configure(line)
        self._line = line
        self._finish_setting()
        self._port.reset_input_buffer()

    def _configure(self, line: LineSettings) -> None:
        settings: dict[str, object] = {
            "baudrate": line.baud,
            "stopbits": line.stop_bits,
            "rtscts": line.handshake == "rts-cts",
            "xonxoff": line.handshake == "xon-xoff",
        }
        # A pseudo-terminal is always 8 bits without parity, and refuses to be anything else.
        if not self._is_pty:
            settings |= {"bytesize": line.data_bits, "parity": line.parity}
        self._port.apply_settings(settings)
        if self._is_pty:  # nor has it handshake lines
            return
        rts = {"automatic": line.rts, "rts": False, "rts-inverted": True}[line.rs485_direction]
        if self._port.dtr != line.dtr:
            self._port.dtr = line.dtr
        if self._port.rts != rts:
            self._port.rts = rts

    def _finish_setting(self) -> None:
        """Set on the open port whatever pyserial does not."""

    @property
    def _is_pty(self) -> bool:
        return str(self._port.port).startswith("/dev/pts/")

    def read(self, wait_s: float) -> bytes:
        data = self._port.read(1) if wait_s else b""
        return data + self._port.read(self._port.in_waiting)

    def write(self, data: bytes) -> None:
        if self._switches_rts:
            self._send_with_rts(data)
        else:
            self._send(data)

    @property
    def _switches_rts(self) -> bool:
        return self._line.rs485_direction != "automatic" and not self._is_pty

    def _send(self, data: bytes) -> None:
        self._port.write(data)

    def _send_with_rts(self, data: bytes) -> None:
        sending = self._line.rs485_direction == "rts"
        self._port.rts = sending
        try:
            self._send(data)
            # Not flush(): a USB adapter says that it is done while bytes are still in its chip.
            time.sleep((len(data) + 1) * self._line.byte_s)
        finally:
            self._port.rts = not sending

    def set_dtr(self, on: bool) -> None:
        self._port.dtr = on

    def close(self) -> None:
        self._port.close()


class _WindowsSerialLink(_SerialLink):
    def read(self, wait_s: float) -> bytes:
        if self._line.parity == "N":
            return super().read(wait_s)
        return WindowsReader(self._port, import_module("serial.win32")).read(wait=wait_s > 0)


class _PosixSerialLink(_SerialLink):
    _marked: MarkedBytes | None = None

    def _finish_setting(self) -> None:
        self._marked = None if self._line.parity == "N" else MarkedBytes()
        mark_errors(self._port.fileno(), on=self._marked is not None)
        if self._marked:
            self._port.reset_input_buffer()  # what has come so far was not checked

    def read(self, wait_s: float) -> bytes:
        data = self._receive(wait_s)
        return self._marked.decode(data) if self._marked else data

    def _receive(self, wait_s: float) -> bytes:
        return super().read(wait_s)


class _LinuxSerialLink(_PosixSerialLink):
    """Goes to the descriptor itself: pyserial's select() fails on those from 1024 up."""

    def _finish_setting(self) -> None:
        if self._switches_rts:
            # Where the port's driver can switch RTS, it does so at exactly the last bit.
            sending = self._line.rs485_direction == "rts"
            try:
                self._port.rs485_mode = RS485Settings(sending, not sending)
            except ValueError:
                self._port.rs485_mode = None
        super()._finish_setting()

    @property
    def _switches_rts(self) -> bool:
        return super()._switches_rts and self._port.rs485_mode is None

    def _receive(self, wait_s: float) -> bytes:
        poller = select.poll()
        poller.register(self._port.fileno(), select.POLLIN)
        if not poller.poll(wait_s * 1000):
            return b""
        if data := os.read(self._port.fileno(), _CHUNK):
            return data
        raise OSError("the device has gone, or another program is reading it")

    def _send(self, data: bytes) -> None:
        if os.write(self._port.fileno(), data) < len(data):
            raise OSError("the port takes no more bytes")

    def close(self) -> None:
        # Closing would wait half a minute for bytes that a handshake line holds back.
        with suppress(Exception):
            self._port.reset_output_buffer()
        super().close()


_LOCAL_LINKS: dict[str, type[_SerialLink]] = {
    "linux": _LinuxSerialLink,
    "win32": _WindowsSerialLink,
}


def open_port(port: str, line: LineSettings) -> Link:
    """Open a port, spelt as in the lab file. Raises PortError, or ValueError for a misspelling."""
    where = parse_address(port)
    unopened = partial(serial.serial_for_url, do_not_open=True, timeout=_SERIAL_WAIT_S)
    try:
        if where.scheme == "rfc2217":
            return _SerialLink(unopened(port), line)
        if where.scheme != "local":
            return _SocketLink(where.target, where.tcp_port)
        device = unopened(find_device(where.target), exclusive=True, write_timeout=_WRITE_S)
        return _LOCAL_LINKS.get(sys.platform, _PosixSerialLink)(device, line)
    except PortError:
        raise
    except Exception as error:
        raise _cannot_open(port, error) from error


def open_link(protocol: Driver) -> Link:
    return open_port(protocol.port, protocol.line)


def _cannot_open(port: str, error: Exception) -> PortError:
    if parse_address(port).scheme != "local":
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
