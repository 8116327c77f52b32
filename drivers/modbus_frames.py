"""Modbus frames, through pymodbus. No other module imports it.

Its clients are not used: they take a late RTU reply for the answer to the next request.
"""

from dataclasses import dataclass

from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU
from pymodbus.pdu.register_message import (
    ReadHoldingRegistersRequest,
    ReadInputRegistersRequest,
    WriteSingleRegisterRequest,
)

_DECODER = DecodePDU(is_server=False)
_RTU = FramerRTU(_DECODER)
_TCP = FramerSocket(_DECODER)
_READS = {3: ReadHoldingRegistersRequest, 4: ReadInputRegistersRequest}
_EXCEPTION_FLAG = 0x80


def write_frame(tcp: bool, device: int, register: int, value: int) -> bytes:
    request = WriteSingleRegisterRequest(
        dev_id=device, transaction_id=0, address=register, registers=[value]
    )
    return (_TCP if tcp else _RTU).buildFrame(request)


@dataclass(frozen=True)
class Reply:
    """The registers' bytes, or the device's exception code."""

    data: bytes
    exception: int | None
    raw: bytes


@dataclass(frozen=True)
class Read:
    """One request for registers, which knows its own reply."""

    tcp: bool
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
        return (_TCP if self.tcp else _RTU).buildFrame(request)

    def frames_in(self, received: bytes) -> list[tuple[int, bytes, bytes]]:
        """Each sound frame that could belong to this request, as (device, PDU, raw)."""
        return self._tcp_frames(received) if self.tcp else self._rtu_frames(received)

    def reply_in(self, received: bytes) -> Reply | None:
        for device, pdu, raw in reversed(self.frames_in(received)):
            if device != self.device:
                continue
            if len(pdu) == 2 and pdu[0] == self.function | _EXCEPTION_FLAG:
                return Reply(b"", pdu[1], raw)
            if pdu[:2] == bytes([self.function, 2 * self.count]) and len(pdu) == 2 + pdu[1]:
                return Reply(pdu[2:], None, raw)
        return None

    def _rtu_frames(self, received: bytes) -> list[tuple[int, bytes, bytes]]:
        # Two-wire adapters echo the request, and a bus may put noise before the reply.
        rest = received.replace(self.frame(), b"", 1)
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

    def _tcp_frames(self, received: bytes) -> list[tuple[int, bytes, bytes]]:
        start = received.find(self._transaction.to_bytes(2) + b"\0\0\0")
        if start < 0:
            return []
        size, device, _, pdu = _TCP.decode(received[start:])
        return [(device, pdu, received[start : start + size])] if size else []
