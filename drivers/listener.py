"""The worker for instruments that send unasked: in a stream, or when a key is pressed."""

import math
from collections.abc import Callable, Sequence
from time import monotonic

from drivers.instrument import Instrument
from drivers.parity import DAMAGED
from drivers.polls import Fault, Poll, Reading
from drivers.ports import PortError
from drivers.text import Skip, TextDriver
from drivers.worker import MOST_BYTES, SLICE_S, Station, Worker

# A frame that starts sooner than this after opening may have lost its head.
_JOINING_S = 0.2
_NO_KEY = Fault("silent", "Nothing was sent. Press the instrument's print key.")


class Listener(Worker):
    def __init__(
        self,
        instruments: Sequence[Instrument],
        now: Callable[[], float],
        on_poll: Callable[[Poll], None],
    ) -> None:
        super().__init__(instruments, now, on_poll)
        self._unfinished = b""
        self._began = self._opened = self._looked = self._free_at = -math.inf
        self._looked_s = self._before_s = now()  # the last two looks, by the polls' clock
        self._heard: dict[str, float] = {}
        self._skipped = b""

    @property
    def _text(self) -> TextDriver:
        assert isinstance(self._line, TextDriver)
        return self._line

    def _step(self) -> None:
        try:
            if self._open():
                self._unfinished = b""
                self._opened = self._looked = monotonic()
                self._heard = dict.fromkeys(self.stations, self._opened)
            self._receive()
            self._command()
        except PortError as error:
            self._report_lost(error)
            return
        for station in self.stations.values():
            self._report_silence(station)

    def _command(self) -> None:
        if monotonic() < self._free_at or (received := self._obey()) is None:
            return
        # A frame that is under way was weighed before the command took effect.
        self._unfinished = self._text.split(self._unfinished + received)[1]
        self._began, self._looked = -math.inf, monotonic()
        self._heard = dict.fromkeys(self.stations, self._looked)
        self._free_at = self._looked + self._text.gap_s

    def _receive(self) -> None:
        # Bytes that are already waiting came at some time since the last look.
        waiting = self._read(0)
        data = waiting or self._read(SLICE_S)
        while 0 < len(data) < 64 * MOST_BYTES and (more := self._read(0)):
            data += more
        arrived = self._looked if waiting else monotonic()
        self._looked = monotonic()
        self._before_s, self._looked_s = self._looked_s, self._now()
        if not data:
            self._report_damaged_press()
            return
        # The LF after a CR that ended the last frame does not begin a new one.
        began = self._began if self._unfinished.strip(b"\n") else arrived
        frames, self._unfinished = self._text.split(self._unfinished + data)
        self._began = arrived if frames else began
        if len(self._unfinished) > MOST_BYTES:
            self._unfinished, self._began = self._unfinished[-MOST_BYTES:], -math.inf
        dated = [(frame, arrived if index else began) for index, frame in enumerate(frames)]
        if began < self._opened + _JOINING_S or arrived - began > self._text.timeout_s:
            dated = dated[1:]
        for station in self.stations.values():
            self._offer(station, dated, self._looked_s)

    def _report_damaged_press(self) -> None:
        """Damage may have taken the frame's end too, and it would then spoil the next press."""
        is_over = monotonic() - self._began > self._text.timeout_s
        if self._text.sending == "print-key" and is_over and DAMAGED in self._unfinished:
            frame, self._unfinished = self._unfinished, b""
            for station in self.stations.values():
                self._deliver(station, station.instrument.protocol.garbled(frame))

    def _offer(self, station: Station, frames: list[tuple[bytes, float]], at_s: float) -> None:
        outcomes = [
            (outcome, began)
            for frame, began in frames
            if (outcome := self._decode(station, frame)) is not None
        ]
        streaming = self._text.sending == "stream"
        # Of a backlog, only the newest frame says how things stand now.
        for outcome, began in outcomes[-1:] if streaming else outcomes:
            self._heard[station.instrument.name] = monotonic()
            self._skipped = b""
            asked = station.requested is not None and began >= station.requested
            if asked:
                self._claim(station)
            if asked or not streaming or monotonic() >= station.polled + station.interval_s:
                station.polled = monotonic()
                # A streamed frame may have lain in the buffer while the computer slept.
                self._deliver(station, outcome, (self._before_s if streaming else at_s, at_s))

    def _decode(self, station: Station, frame: bytes) -> Reading | Fault | None:
        protocol = station.instrument.protocol
        assert isinstance(protocol, TextDriver)
        parsed = protocol.decode(frame)
        if not isinstance(parsed, Skip):
            return station.judge(parsed)
        self._skipped = frame
        if parsed is Skip.GARBLED and protocol.sending == "print-key" and len(self.stations) == 1:
            return protocol.garbled(frame)
        return None

    def _report_silence(self, station: Station) -> None:
        protocol, name = station.instrument.protocol, station.instrument.name
        limit = monotonic() - protocol.timeout_s
        overdue = station.requested is not None and station.requested < limit
        streaming = self._text.sending == "stream"
        due = monotonic() >= station.polled + max(station.interval_s, protocol.timeout_s)
        last_heard = self._heard.setdefault(name, monotonic())
        if overdue or (streaming and due and last_heard < limit):
            heard = self._skipped + self._unfinished
            fault = protocol.unanswered(heard, 0) if streaming else _NO_KEY
            self._claim(station)
            station.polled = monotonic()
            self._skipped = b""
            self._deliver(station, fault)
