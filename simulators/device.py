"""What a line needs of an instrument: how its requests are framed, and what it answers."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from simulators.faults import Faults

LabTable = dict[str, Any]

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
    """An instrument's wire format. It does no I/O and knows nothing of its own faults."""

    def __init__(self, framing: Framing = take_line, stream_s: float | None = None) -> None:
        self.framing = framing
        self.stream_s = stream_s  # real seconds between unasked replies
        self.faults = Faults()
        self.requests = 0

    def hears(self, request: bytes) -> bool:
        """Whether the request is meant for this device."""
        return True

    @abstractmethod
    def answer(self, request: bytes) -> bytes:
        """The reply, empty for none. A streaming device is given an empty request."""

    @abstractmethod
    def lab_table(self, channel: int | None = None) -> LabTable:
        """Its [instruments.*] table without the port; by default for its first channel."""
