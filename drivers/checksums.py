"""The checksums that text frames carry, and the ways in which they are written."""

from binascii import crc_hqx
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from operator import xor


def _crc8(data: bytes) -> int:
    crc = 0
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = (crc << 1) ^ 0x107 if crc & 0x80 else crc << 1
    return crc


def _crc16(data: bytes, crc: int) -> int:
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ 0xA001 if crc & 1 else crc >> 1
    return crc


METHODS: Mapping[str, Callable[[bytes], int]] = {
    "xor": lambda data: reduce(xor, data, 0),
    "sum": sum,
    "negated-sum": lambda data: -sum(data),
    "inverted-sum": lambda data: ~sum(data),
    "crc8": _crc8,
    "crc16-arc": lambda data: _crc16(data, 0),
    "crc16-modbus": lambda data: _crc16(data, 0xFFFF),
    "crc16-xmodem": lambda data: crc_hqx(data, 0),
    "crc16-ccitt": lambda data: crc_hqx(data, 0xFFFF),
}
FORMS: Mapping[str, Callable[[int], str]] = {
    "hex": lambda total: f"{total % 256:02X}",
    "hex4": lambda total: f"{total % 65536:04X}",
    "hex4-swapped": lambda total: f"{total % 256:02X}{total // 256 % 256:02X}",
    "decimal2": lambda total: f"{total % 100:02d}",
    "decimal3": lambda total: f"{total % 256:03d}",
    "byte": lambda total: chr(total % 256),
    "7-bit": lambda total: chr(total % 128),
    "6-bit+32": lambda total: chr(total % 64 + 32),
    "6-bit+64": lambda total: chr(total % 64 + 64),
}
# Some instruments write ten to fifteen as the characters that follow 9.
_HEX_DIGITS = str.maketrans("abcdef:;<=>?", "ABCDEFABCDEF")


@dataclass(frozen=True)
class Checksum:
    """It covers the line up to itself, less `skip` bytes at the start and `gap` at the end."""

    method: str
    form: str
    skip: int = 0
    gap: int = 0

    @property
    def width(self) -> int:
        return len(FORMS[self.form](0))

    @property
    def can_be_line_end(self) -> bool:
        return self.form in ("byte", "7-bit")

    def is_right(self, line: str, at: int) -> bool:
        """Whether the line holds its own checksum at that place."""
        covered = line[self.skip : max(at - self.gap, 0)].encode("latin-1")
        sent = line[at : at + self.width]
        expected = FORMS[self.form](METHODS[self.method](covered))
        return (sent.translate(_HEX_DIGITS) if self.form.startswith("hex") else sent) == expected
