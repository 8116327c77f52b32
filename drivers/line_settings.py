"""How a serial line is set."""

from dataclasses import dataclass
from typing import Literal

Parity = Literal["N", "E", "O", "M", "S"]
Handshake = Literal["none", "rts-cts", "xon-xoff"]
Direction = Literal["automatic", "rts", "rts-inverted"]


@dataclass(frozen=True)
class LineSettings:
    """Each field is named as its key in the lab file."""

    baud: int = 9600
    data_bits: Literal[7, 8] = 8
    parity: Parity = "N"
    stop_bits: Literal[1, 2] = 1
    handshake: Handshake = "none"
    dtr: bool = True
    rts: bool = True
    rs485_direction: Direction = "automatic"

    def __str__(self) -> str:
        return f"{self.baud} baud, {self.data_bits}{self.parity}{self.stop_bits}"

    @property
    def byte_s(self) -> float:
        """How long one byte takes on the wire, with its start bit."""
        return (1 + self.data_bits + (self.parity != "N") + self.stop_bits) / self.baud
