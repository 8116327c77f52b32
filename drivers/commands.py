"""Telling an instrument to do something, as opposed to asking it for a reading."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

from drivers.polls import Fault


class Progress(Enum):
    DONE = auto()
    AWAITED = auto()  # an acknowledgement must still come
    PRESUMED = auto()  # none need come: done unless the instrument objects soon


@dataclass(frozen=True)
class Command:
    """The bytes to send, and a pure function of all the bytes that have come since.

    `fallback` is sent next if the instrument does not obey this one.
    """

    request: bytes
    progress: Callable[[bytes], Progress | Fault] = lambda received: Progress.PRESUMED
    fallback: "Command | None" = None
    # True if an adapter's echo of the request could pass for the acknowledgement.
    echo_misleads: bool = False
