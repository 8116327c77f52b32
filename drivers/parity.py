"""Checking parity. pyserial sets it on a port, but then passes a damaged byte on as a good one."""

import ctypes
import re
import sys
from typing import Any

from drivers.line_settings import Parity

# A link delivers this in place of a byte that failed its check. It is not 7-bit text.
DAMAGED = b"\xff"
SEVEN_BITS = bytes(byte & 0x7F for byte in range(256))

_MARK = re.compile(rb"\xff(?:\xff|\x00.|(?P<unfinished>\x00?\Z))", re.DOTALL)
# CE_RXOVER, CE_OVERRUN, CE_RXPARITY, CE_FRAME and CE_BREAK
_WINDOWS_RECEIVE_ERRORS = 0x1F


def has_parity_bits(frame: bytes, parity: Parity) -> bool:
    """Whether the eighth bit of every byte is the right parity bit for the other seven."""
    if parity in ("E", "O"):
        return all(byte.bit_count() % 2 == (parity == "O") for byte in frame)
    return parity != "N" and all(byte >> 7 == (parity == "M") for byte in frame)


def mark_errors(descriptor: int, on: bool) -> None:
    """Have a POSIX port check each byte. pyserial undoes this whenever it sets the line."""
    assert sys.platform != "win32"
    import termios

    attributes = termios.tcgetattr(descriptor)
    before, marking = attributes[0], termios.INPCK | termios.PARMRK
    if on:
        attributes[0] = (before | marking) & ~(termios.IGNPAR | termios.ISTRIP | termios.BRKINT)
    else:
        attributes[0] = before & ~marking
    if attributes[0] != before:
        termios.tcsetattr(descriptor, termios.TCSANOW, attributes)


class MarkedBytes:
    """Reads what `mark_errors` delivers: FF 00 X for a damaged byte X, and FF FF for a good FF."""

    def __init__(self) -> None:
        self._unfinished = b""

    def decode(self, data: bytes) -> bytes:
        data, self._unfinished = self._unfinished + data, b""
        return _MARK.sub(self._replace, data)

    def _replace(self, mark: re.Match[bytes]) -> bytes:
        if mark["unfinished"] is None:
            return DAMAGED
        self._unfinished = mark[0]
        return b""


class WindowsReader:
    """Reads a COM port without pyserial's read(), which clears the error flags unseen.

    Windows does not say which byte was damaged, so all that came with it are given up too.
    """

    def __init__(self, port: Any, win32: Any) -> None:
        self._handle = port._port_handle
        self._overlapped = port._overlapped_read
        self._win32 = win32

    def read(self, wait: bool) -> bytes:
        data = self._read_file(1) if wait else b""
        errors, status = self._win32.DWORD(), self._win32.COMSTAT()
        if not self._win32.ClearCommError(self._handle, ctypes.byref(errors), ctypes.byref(status)):
            raise OSError("the port does not give its status")
        # Only these bytes: the errors of any later ones are in the next status.
        if status.cbInQue:
            data += self._read_file(status.cbInQue)
        return DAMAGED * max(len(data), 1) if errors.value & _WINDOWS_RECEIVE_ERRORS else data

    def _read_file(self, size: int) -> bytes:
        win32, overlapped = self._win32, ctypes.byref(self._overlapped)
        buffer, count = ctypes.create_string_buffer(size), win32.DWORD()
        win32.ResetEvent(self._overlapped.hEvent)
        is_done = win32.ReadFile(self._handle, buffer, size, ctypes.byref(count), overlapped)
        error = win32.ERROR_SUCCESS if is_done else win32.GetLastError()
        if error not in (win32.ERROR_SUCCESS, win32.ERROR_IO_PENDING):
            raise OSError("the port cannot be read")
        if not win32.GetOverlappedResult(self._handle, overlapped, ctypes.byref(count), True):
            raise OSError("the port cannot be read")
        return buffer.raw[: count.value]
