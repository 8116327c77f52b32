"""Drivers whose frames are lines of text."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from enum import Enum, auto
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from drivers.driver import Driver
from drivers.parity import DAMAGED, SEVEN_BITS, has_parity_bits
from drivers.polls import Fault, Measurement
from drivers.settings import WireText

Mode = Literal["poll", "stream", "print-key"]


class Skip(Enum):
    """Why a line is not the answer."""

    OTHER = auto()  # valid, but never a measurement: a banner, a tare, an echo
    FOREIGN = auto()
    GARBLED = auto()


Parsed = Measurement | Fault | Skip


def measured(
    sign: str,
    number: str,
    unit: str | None = None,
    stable: bool | None = None,
    implied_decimals: int = 0,
) -> Measurement:
    """From a sign and unsigned digits, with their padding."""
    _, point, fraction = number.strip().replace(",", ".").partition(".")
    decimals = len(fraction) if point else implied_decimals
    counts = int(number.replace(",", "").replace(".", ""))
    value = (-counts if "-" in sign else counts) / 10**decimals
    return Measurement(value, 10.0**-decimals, b"", unit, stable, decimals, len(sign + number))


class TextDriver(Driver):
    mode: Mode = "poll"
    request: WireText = ""
    terminator: Annotated[WireText, Field(min_length=1)] = "\r"
    decimals: int | Literal["any"] | None = None

    @classmethod
    def defaults(cls, table: Mapping[str, Any]) -> Mapping[str, Any]:
        preset = super().defaults(table)
        is_polled = table.get("mode", preset.get("mode", "poll")) == "poll"
        return preset if is_polled else {**preset, "timeout_s": 2.0}

    @field_validator("decimals", mode="before")
    @classmethod
    def _count_or_any(cls, decimals: object) -> object:
        if decimals != "any" and (type(decimals) is not int or not 0 <= decimals <= 9):
            raise ValueError('give the number of digits after the point, or "any"')
        return decimals

    @abstractmethod
    def parse(self, line: str) -> Parsed:
        """One whole line, without its terminator."""

    @property
    def sending(self) -> Mode:
        return self.mode

    @property
    def fixed_width(self) -> bool:
        """Whether `parse` alone notices a lost digit."""
        return False

    def split(self, received: bytes) -> tuple[list[bytes], bytes]:
        """Whole frames, and the unfinished one after them."""
        end = self.terminator.encode("latin-1")
        text = received.translate(SEVEN_BITS) if self._may_get_parity_bits else received
        frames, start = [], 0
        for line in text.split(end)[:-1]:
            frames.append(received[start : start + len(line + end)])
            start += len(line + end)
        return frames, received[start:]

    @property
    def _may_get_parity_bits(self) -> bool:
        """A serial server that is set to 8N1 passes a 7-bit instrument's parity bits on."""
        return self.data_bits == 7 and self.parity != "N"

    def is_damaged(self, received: bytes) -> bool:
        """Whether any of these bytes has failed its parity check."""
        if self.parity != "N" and DAMAGED in received:
            return True
        if not self._may_get_parity_bits or received.isascii():
            return False
        return not has_parity_bits(received, self.parity)

    def decode(self, frame: bytes) -> Parsed:
        if self.is_damaged(frame):
            return Skip.GARBLED
        text = frame.translate(SEVEN_BITS) if self._may_get_parity_bits else frame
        line = text.decode("latin-1").removesuffix(self.terminator).strip("\r\n")
        if line in ("", self.request.strip("\r\n")):
            return Skip.OTHER
        parsed = self.parse(line)
        return parsed if isinstance(parsed, Skip) else replace(parsed, raw=frame)

    def _replies(self, received: bytes) -> tuple[list[Parsed], bytes]:
        frames, rest = self.split(received)
        parsed = [self.decode(frame) for frame in frames]
        echo = self.ask(0)
        # The echo of a request that has no terminator runs into the reply.
        if echo and parsed and parsed[0] is Skip.GARBLED and frames[0].startswith(echo):
            parsed[0] = self.decode(frames[0].removeprefix(echo))
        return parsed, b"" if rest == echo else rest.strip(b"\r\n")

    def ask(self, number: int) -> bytes:
        return self.request.encode("latin-1")

    def answer(self, received: bytes, number: int) -> Measurement | Fault | None:
        parsed, _ = self._replies(received)
        return next((one for one in reversed(parsed) if not isinstance(one, Skip)), None)

    def unanswered(self, received: bytes, number: int) -> Fault:
        parsed, rest = self._replies(received)
        if rest and not self.is_damaged(received):
            return Fault(
                "partial",
                "The reply stopped before its end. Check the cable, the line settings, and that "
                f"the instrument ends its lines with {self.terminator!r}.",
                received,
            )
        if rest or Skip.GARBLED in parsed:
            return self.garbled(received)
        return self.foreign(received) if Skip.FOREIGN in parsed else self.silent(received)

    def garbled(self, received: bytes) -> Fault:
        if not self.is_damaged(received):
            return super().garbled(received)
        return Fault(
            "garbled",
            "The reply failed its parity check. Keep the cable away from motors and mains leads, "
            f"and check that the instrument is set to {self.line}.",
            received,
        )

    def ends_mid_frame(self, stale: bytes) -> bool:
        return bool(self.split(stale)[1].strip(b"\r\n"))
