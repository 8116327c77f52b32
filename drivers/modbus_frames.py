"""Modbus frames, through pymodbus. No other module imports it.

Its clients are not used: they take a late RTU reply for the answer to the next request.
"""

import re
from dataclasses import dataclass
from typing import Literal

from pymodbus.framer import FramerAscii, FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU
from pymodbus.pdu.register_message import (
    ReadHoldingRegistersRequest,
    ReadInputRegistersRequest,
    WriteMultipleRegistersRequest,
    WriteSingleRegisterRequest,
)

Framing = Literal["rtu", "ascii", "tcp"]

_DECODER = DecodePDU(is_server=False)
_FRAMERS = {
    "rtu": FramerRTU(_DECODER),
    "ascii": FramerAscii(_DECODER),
    "tcp": FramerSocket(_DECODER),
}
_READS = {3: ReadHoldingRegistersRequest, 4: ReadInputRegistersRequest}
_WRITES = {6: WriteSingleRegisterRequest, 16: WriteMultipleRegistersRequest}
_EXCEPTION_FLAG = 0x80
_EXCEPTION_CODES = range(1, 12)
_ASCII_FRAME = re.compile(rb":((?:[0-9A-Fa-f]{2}){4,})\r\n")


@dataclass(frozen=True)
class Write:
    """One request to set one register, and the frames that may answer it."""

    framing: Framing
    device: int
    function: int
    register: int
    value: int

    def frame(self) -> bytes:
        request = _WRITES[self.function](
            dev_id=self.device, transaction_id=0, address=self.register, registers=[self.value]
        )
        return _FRAMERS[self.framing].buildFrame(request)

    def acknowledgement(self) -> bytes:
        """For function 6 this is a copy of the request."""
        last = self.value if self.function == 6 else 1
        return self._framed(bytes([self.function]) + self.register.to_bytes(2) + last.to_bytes(2))

    def refusals(self) -> list[bytes]:
        function = self.function | _EXCEPTION_FLAG
        return [self._framed(bytes([function, code])) for code in _EXCEPTION_CODES]

    def _framed(self, pdu: bytes) -> bytes:
        return _FRAMERS[self.framing].encode(pdu, self.device, 0)


@dataclass(frozen=True)
class Reply:
    """The registers' bytes, or the device's exception code."""

    data: bytes
    exception: int | None
    raw: bytes


@dataclass(frozen=True)
class Read:
    """One request for registers, which knows its own reply."""

    framing: Framing
    device: int
    function: int
    register: int
    count: int
    number: int

    @property
    def _transaction(self) -> int:
        return self.number % 0xFFFF + 1

    def frame(self) -> bytes:
        request: ModbusPDU = _READS[self.function](
            dev_id=self.device,
            transaction_id=self._transaction,
            address=self.register,
            count=self.count,
        )
        return _FRAMERS[self.framing].buildFrame(request)

    def frames_in(self, received: bytes) -> list[tuple[int, bytes, bytes]]:
        """Each sound frame that could belong to this request, as (device, PDU, raw)."""
        if self.framing == "tcp":
            return self._tcp_frames(received)
        # Two-wire adapters echo the request, and a bus may put noise before the reply.
        rest = received.replace(self.frame(), b"", 1)
        return _rtu_frames(rest) if self.framing == "rtu" else _ascii_frames(rest)

    def reply_in(self, received: bytes) -> Reply | None:
        for device, pdu, raw in reversed(self.frames_in(received)):
            if device != self.device:
                continue
            if len(pdu) == 2 and pdu[0] == self.function | _EXCEPTION_FLAG:
                return Reply(b"", pdu[1], raw)
            if pdu[:2] == bytes([self.function, 2 * self.count]) and len(pdu) == 2 + pdu[1]:
                return Reply(pdu[2:], None, raw)
        return None

    def _tcp_frames(self, received: bytes) -> list[tuple[int, bytes, bytes]]:
        start = received.find(self._transaction.to_bytes(2) + b"\0\0\0")
        if start < 0:
            return []
        size, device, _, pdu = _FRAMERS["tcp"].decode(received[start:])
        return [(device, pdu, received[start : start + size])] if size else []


def _rtu_frames(rest: bytes) -> list[tuple[int, bytes, bytes]]:
    frames = []
    while len(rest) >= 5:
        size = 5 if rest[1] & _EXCEPTION_FLAG else 5 + rest[2]
        raw = rest[:size]
        if len(raw) == size and FramerRTU.check_CRC(raw[:-2], int.from_bytes(raw[-2:])):
            frames.append((raw[0], raw[1:-2], raw))
            rest = rest[size:]
        else:
            rest = rest[1:]
    return frames


def _ascii_frames(received: bytes) -> list[tuple[int, bytes, bytes]]:
    frames = []
    for found in _ASCII_FRAME.finditer(received):
        body = bytes.fromhex(found[1].decode())
        if FramerAscii.check_LRC(body[:-1], body[-1]):
            frames.append((body[0], body[1:-1], found[0]))
    return frames
