"""The server side of Modbus: RTU, ASCII and TCP framing, and the register functions."""

import re
import struct
from collections.abc import Sequence

from simulators.device import Device, Request

READ_HOLDING, READ_INPUT, WRITE_ONE, WRITE_MANY = 3, 4, 6, 16
ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE = 1, 2, 3

_LONGEST_FRAME = 256
_MOST_REGISTERS = 125
_BROADCAST = 0
_WRITES = (5, WRITE_ONE, 15, WRITE_MANY, 22, 23)


def with_crc(body: bytes) -> bytes:
    crc = 0xFFFF
    for byte in body:
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ (0xA001 if crc & 1 else 0)
    return body + crc.to_bytes(2, "little")


def take_rtu(received: bytes) -> tuple[Request | None, bytes]:
    """Find a frame by its length and CRC: a pty or a socket does not keep RTU's silences."""
    for start in range(len(received) - 3):
        end = start + _rtu_length(received[start : start + _LONGEST_FRAME])
        if end <= len(received) and with_crc(received[start : end - 2]) == received[start:end]:
            return Request(received[start : end - 2], with_crc), received[end:]
    return None, received[-_LONGEST_FRAME:]


def _rtu_length(frame: bytes) -> int:
    if 1 <= frame[1] <= 6:
        return 8
    if frame[1] in (15, WRITE_MANY):
        return 9 + (frame[6] if len(frame) > 6 else 0)
    return len(frame)


def _in_ascii(body: bytes) -> bytes:
    return f":{body.hex()}{-sum(body) % 256:02x}\r\n".upper().encode()


def take_ascii(received: bytes) -> tuple[Request | None, bytes]:
    """Modbus ASCII. Set a device's `framing` to this before it is put on a line."""
    for found in re.finditer(rb":((?:[0-9A-F]{2}){2,})[0-9A-F]{2}\r\n", received):
        body = bytes.fromhex(found[1].decode())
        if _in_ascii(body) == found[0]:
            return Request(body, _in_ascii), received[found.end() :]
    return None, received[-2 * _LONGEST_FRAME :]


def take_tcp(received: bytes) -> tuple[Request | None, bytes]:
    """Modbus TCP: a header with a transaction number and a length, and no CRC."""
    if len(received) < 6:
        return None, received
    protocol, length = struct.unpack_from(">HH", received, 2)
    if protocol != 0 or not 2 <= length <= _LONGEST_FRAME:
        return None, b""
    if len(received) < 6 + length:
        return None, received

    def with_header(body: bytes) -> bytes:
        return received[:4] + struct.pack(">H", len(body)) + body

    return Request(received[6 : 6 + length], with_header), received[6 + length :]


class RefusedError(Exception):
    """The device answers with this Modbus exception code."""

    def __init__(self, code: int) -> None:
        self.code = code


class ModbusDevice(Device):
    """A subclass supplies `registers`, and `write` if any can be written."""

    def __init__(self, address: int) -> None:
        super().__init__(take_rtu)
        if not 1 <= address <= 247:
            raise ValueError(f"a Modbus address is from 1 to 247, not {address}")
        self.address = address

    def registers(self, function: int) -> dict[int, int]:
        """The registers, by wire address, that READ_HOLDING or READ_INPUT finds now."""
        raise RefusedError(ILLEGAL_FUNCTION)

    def write(self, register: int, value: int) -> None:
        raise RefusedError(ILLEGAL_ADDRESS)

    def hears(self, request: bytes) -> bool:
        if request[0] in (self.address, _BROADCAST) and request[1] in _WRITES:
            self.disturb("written to")
        return request[0] == self.address

    def answer(self, request: bytes) -> bytes:
        function = request[1]
        try:
            return request[:2] + self._perform(function, request[2:])
        except RefusedError as refusal:
            return bytes([self.address, function | 0x80, refusal.code])

    def _perform(self, function: int, data: bytes) -> bytes:
        if function not in (READ_HOLDING, READ_INPUT, WRITE_ONE, WRITE_MANY):
            raise RefusedError(ILLEGAL_FUNCTION)
        if len(data) < 4:
            raise RefusedError(ILLEGAL_VALUE)
        first, number = struct.unpack_from(">HH", data)
        if function in (READ_HOLDING, READ_INPUT):
            return self._read(function, first, number)
        values: Sequence[int] = [number]
        if function == WRITE_MANY:
            if number == 0 or len(data) != 5 + 2 * number or data[4] != 2 * number:
                raise RefusedError(ILLEGAL_VALUE)
            values = struct.unpack_from(f">{number}H", data, 5)
        for register, value in enumerate(values, first):
            self.write(register, value)
        return data[:4]

    def _read(self, function: int, first: int, count: int) -> bytes:
        registers = self.registers(function)
        if not 1 <= count <= _MOST_REGISTERS:
            raise RefusedError(ILLEGAL_VALUE)
        wanted = range(first, first + count)
        if any(register not in registers for register in wanted):
            raise RefusedError(ILLEGAL_ADDRESS)
        return struct.pack(f">B{count}H", 2 * count, *(registers[r] for r in wanted))
