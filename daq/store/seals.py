"""Each row is sealed to the one before it, so that an altered or removed row shows.

The table `seals` holds each table's last seal, so that removing its newest rows shows too.
"""

from collections.abc import Iterable
from hashlib import blake2b
from typing import Any


def seal(previous: bytes, cells: Iterable[Any]) -> bytes:
    """cells are a row's columns in the order of its class. This can never change."""
    # SQLite gives back 0 for 0.0 and -0.0 alike, so every number is sealed as a float.
    plain = [float(cell) + 0.0 if isinstance(cell, int | float) else cell for cell in cells]
    return blake2b(previous + ascii(plain).encode(), digest_size=16).digest()
