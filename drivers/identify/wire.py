"""The open port: sending, listening, and keeping a record of both."""

from collections.abc import Callable
from dataclasses import astuple, dataclass
from time import monotonic
from typing import Any

from drivers.identify.person import NotIdentifiedError, Person
from drivers.line_settings import LineSettings
from drivers.links import Link

# Longest wait on the port between looks at whether the person has cancelled.
_SLICE_S = 0.2
# Of a longer backlog only the end is kept.
_MOST_BYTES = 2048
_MOST_EVENTS = 5000


@dataclass(frozen=True)
class Waits:
    """Every wait of the conversation, so that tests can shorten them."""

    plugging_s: float = 120.0
    # For a first key press. It also outlasts the restart of an Arduino whose port is opened.
    listening_s: float = 4.0
    key_s: float = 8.0
    reply_s: float = 0.4
    slow_reply_s: float = 1.5
    modbus_reply_s: float = 0.1
    # The silence that ends a reply, and the one that shows that there is no stream.
    quiet_s: float = 0.11
    stream_gap_s: float = 2.5
    # How long a value must last to be steady, and the longest wait for it to come.
    steady_s: float = 0.6
    settling_s: float = 5.0

    def scaled(self, factor: float) -> "Waits":
        return Waits(*(seconds * factor for seconds in astuple(self)))


class Wire:
    """`has_settings` is false where all line settings look alike: on raw TCP, or on a pty."""

    def __init__(
        self,
        link: Link,
        port: str,
        person: Person,
        waits: Waits,
        has_settings: bool,
        now: Callable[[], float] = monotonic,
    ) -> None:
        self.port = port
        self.person = person
        self.waits = waits
        self.has_settings = has_settings
        self.sets_line = link.sets_line
        self.now = now
        self.line = LineSettings()
        self.events: list[dict[str, Any]] = []
        # How long the last reply took to begin.
        self.delay_s = 0.0
        self._link = link
        self._opened_s = now()

    def note(self, **event: str | bytes) -> None:
        if len(self.events) < _MOST_EVENTS:
            self.events.append({"at_s": round(self.now() - self._opened_s, 3), **event})

    def set_line(self, line: LineSettings) -> None:
        if line != self.line:
            self._guarded(lambda: self._link.set_line(line))
            self.line = line
            self.note(line=str(line))

    def drain(self) -> bytes:
        """The end of what has come since the last look."""
        received = b""
        deadline_s = self.now() + self.waits.slow_reply_s
        while (data := self._read(0)) and self.now() < deadline_s:
            received = (received + data)[-_MOST_BYTES:]
        return self._noted(received)

    def collect(self, wait_s: float, is_complete: Callable[[bytes], bool] | None = None) -> bytes:
        """All that comes in this time, or until it is complete."""
        received = b""
        deadline_s = self.now() + wait_s
        while True:
            left_s = deadline_s - self.now()
            if data := self._read(left_s):
                received = (received + data)[-_MOST_BYTES:]
            if left_s <= 0 or (data and is_complete and is_complete(received)):
                return self._noted(received)

    def burst(self, wait_s: float) -> bytes:
        """Wait for a first byte, and then take what follows until the line is quiet."""
        started_s = self.now()
        received = self._first(wait_s)
        self.delay_s = self.now() - started_s
        quiet_s = self.waits.quiet_s + 3 * self.line.byte_s
        deadline_s = self.now() + self.waits.steady_s + 40 * self.line.byte_s
        while received and self.now() < deadline_s and (data := self._first(quiet_s)):
            received = (received + data)[-_MOST_BYTES:]
        return self._noted(received)

    def send(self, request: bytes, dtr_pulse_s: float = 0.0) -> None:
        if dtr_pulse_s:
            self.note(line="DTR pulse")
            self._guarded(lambda: self._link.set_dtr(False))
            self.collect(dtr_pulse_s)
            self._guarded(lambda: self._link.set_dtr(True))
        else:
            self.note(sent=request)
            self._guarded(lambda: self._link.write(request))

    def ask(self, request: bytes, wait_s: float, dtr_pulse_s: float = 0.0) -> bytes:
        """The reply, without the echo that some cables give."""
        self.drain()
        self.send(request, dtr_pulse_s)
        reply = self.burst(wait_s + len(request) * self.line.byte_s)
        if request and reply == request:
            return self.burst(wait_s)
        # A multiplexer's reply may itself begin with the digit that asked for it.
        return reply if request.isdigit() else reply.removeprefix(request)

    def exchange(
        self, request: bytes, is_complete: Callable[[bytes], bool], wait_s: float
    ) -> bytes:
        """For requests that know their reply. Time on the wire is added to `wait_s`."""
        self.drain()
        self.send(request)
        return self.collect(wait_s + 2 * len(request) * self.line.byte_s, is_complete)

    def _first(self, wait_s: float) -> bytes:
        deadline_s = self.now() + wait_s
        while True:
            left_s = deadline_s - self.now()
            if (data := self._read(left_s)) or left_s <= 0:
                return data

    def _read(self, wait_s: float) -> bytes:
        if self.person.has_cancelled():
            raise NotIdentifiedError("cancelled")
        return self._guarded(lambda: self._link.read(min(max(wait_s, 0), _SLICE_S))) or b""

    def _noted(self, received: bytes) -> bytes:
        if received:
            self.note(received=received)
        return received

    def _guarded(self, action: Callable[[], bytes | None]) -> bytes | None:
        # Not only OSError: an unplugged adapter also raises termios.error and others.
        try:
            return action()
        except Exception as error:
            raise NotIdentifiedError("port_lost", port=self.port, why=str(error)) from error
