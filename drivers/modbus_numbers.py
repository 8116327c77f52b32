"""How a number lies in one or two Modbus registers."""

import struct
from typing import Literal

NumberType = Literal["int16", "uint16", "int32", "uint32", "float32", "sign-magnitude"]
Order = Literal["high-first", "low-first"]

_FORMATS = {"int16": ">h", "uint16": ">H", "int32": ">i", "uint32": ">I", "float32": ">f"}


def words_in(number_type: NumberType) -> int:
    return 1 if number_type.endswith("16") else 2


def counts_in(data: bytes, number_type: NumberType, word_order: Order, byte_order: Order) -> float:
    """`data` is the number's registers as they came. `byte_order` is the order within each."""
    words = [data[at : at + 2] for at in range(0, len(data), 2)]
    if word_order == "low-first":
        words.reverse()
    data = b"".join(word[::-1] if byte_order == "low-first" else word for word in words)
    if number_type == "sign-magnitude":
        return int.from_bytes(data[1:]) * (-1 if data[0] else 1)
    (counts,) = struct.unpack(_FORMATS[number_type], data)
    return float(f"{counts:.7g}" if number_type == "float32" else counts)
