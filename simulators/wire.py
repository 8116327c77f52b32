"""What an instrument's line settings do to its bytes."""

import os
import random
import sys
from dataclasses import dataclass
from typing import Literal

from simulators.ports import Connection

# A receiver at another speed mostly sees long runs of one level.
_NOISE = b"\x00\x80\xe0\xf8\xfe\xff\x98\xe6"


@dataclass(frozen=True)
class Wire:
    """`baud` counts only on a pty. With `parity`, a 7-bit line is seen by a port set to 8N1."""

    baud: int | None = None
    parity: Literal["E", "O"] | None = None

    def is_in_step(self, client: Connection) -> bool:
        """Whether the computer's end is set to the instrument's speed."""
        if self.baud is None or sys.platform == "win32" or not os.isatty(client.fileno()):
            return True
        import termios

        return bool(termios.tcgetattr(client.fileno())[4] == getattr(termios, f"B{self.baud}"))

    def with_parity(self, data: bytes) -> bytes:
        if self.parity is None:
            return data
        odd = self.parity == "O"
        return bytes(byte | 0x80 if bin(byte).count("1") % 2 != odd else byte for byte in data)


def noise_for(data: bytes) -> bytes:
    """What these bytes become at the wrong speed."""
    return bytes(random.Random(data).choices(_NOISE, k=len(data)))
