"""What a line needs of an instrument: how its requests are framed, and what it answers."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

from simulators.faults import Faults
from simulators.hazards import Hazards

LabTable = dict[str, Any]

# How often a device with a key is asked whether it has been pressed.
KEY_CHECK_S = 0.02
_LONGEST_REQUEST = 256


@dataclass(frozen=True)
class Request:
    """A request without its framing, and the way to frame the reply to it."""

    body: bytes
    frame_reply: Callable[[bytes], bytes] = bytes


# Takes the first whole request, if any, from the bytes received, and returns the rest too.
Framing = Callable[[bytes], tuple[Request | None, bytes]]


def take_line(received: bytes) -> tuple[Request | None, bytes]:
    """Requests end in CR; an LF beside it is ignored."""
    body, ended, rest = received.partition(b"\r")
    if not ended:
        return None, received[-_LONGEST_REQUEST:]
    return Request(body.strip(b"\n")), rest


def take_byte(received: bytes) -> tuple[Request | None, bytes]:
    """Each byte is a request, with no terminator."""
    return (Request(received[:1]) if received else None), received[1:]


class Device(ABC):
    """An instrument's wire format. It does no I/O and knows nothing of its own faults.

    `disturbances` lists whatever it has been sent that would change a real one.
    """

    hazards: Hazards = MappingProxyType({})

    def __init__(self, framing: Framing = take_line, stream_s: float | None = None) -> None:
        self.framing = framing
        self.stream_s = stream_s  # real seconds between unasked replies
        self.faults = Faults()
        self.requests = 0
        self.disturbances: list[str] = []
        self._unended = b""

    def disturb(self, what: str) -> None:
        self.disturbances.append(what)

    def overhear(self, data: bytes) -> None:
        """Note the hazards in these bytes, which need not be requests of its own make."""
        joined = self._unended + data
        for expression, what in self.hazards.items():
            ends = [match.end() for match in re.finditer(expression, joined)]
            # Some instruments forget an unended line after a pause, so the bytes also count alone.
            if max(ends, default=0) > len(self._unended) or re.search(expression, data):
                self.disturb(what)
        self._unended = joined.rpartition(b"\r")[2][-_LONGEST_REQUEST:]

    def hears(self, request: bytes) -> bool:
        """Whether the request is meant for this device."""
        return True

    def unasked(self) -> bytes:
        """What it sends by itself, every `stream_s`."""
        return self.answer(b"")

    @abstractmethod
    def answer(self, request: bytes) -> bytes:
        """The reply, empty for none. A streaming device is given an empty request."""

    @abstractmethod
    def lab_table(self, channel: int | None = None) -> LabTable:
        """Its [instruments.*] table without the port; by default for its first channel."""
