"""The thread that owns a port: opening it, reopening it, and handing over polls."""

import logging
import math
import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from time import monotonic

from drivers.commands import Command, Progress
from drivers.format_guard import FormatGuard
from drivers.instrument import Instrument, to_reading
from drivers.links import Link, failures_of, open_link
from drivers.mass_guard import MassGuard
from drivers.polls import Fault, Measurement, Poll, Reading
from drivers.ports import PortError
from drivers.text import TextDriver

log = logging.getLogger(__name__)

Waiter = Callable[[Poll], None]

REOPEN_S = 0.5
# Longest wait on a port between looks at whether to stop.
SLICE_S = 0.1
# No frame is this long; a line that babbles must not fill the memory.
MOST_BYTES = 4096
# The time given to an instrument that acknowledges nothing, to obey a command or object to it.
_OBEY_S = 0.5
_HANDOVER_S = 1.5
_UNACKNOWLEDGED = "The instrument did not confirm the command in time. Look at its display."
_PORT_NOT_FREE = Fault("busy", "The port was not free in time. Try again.")
_STOPPED = Fault("no_port", "soildaq is stopping, and has closed the port.")


class Stopped(Exception):
    """Unwinds the worker when the hub stops."""


@dataclass(frozen=True)
class Order:
    """A command waiting for its port. Once `outcome` is cancelled it is never sent."""

    command: Command
    deadline: float
    outcome: Future[Fault | None] = field(default_factory=Future)


def _guard(instrument: Instrument) -> FormatGuard | MassGuard | None:
    if not isinstance(instrument.protocol, TextDriver):
        return None
    return (MassGuard if instrument.is_balance else FormatGuard)(instrument.protocol)


@dataclass
class Station:
    """One instrument's place on its port. Times are monotonic."""

    instrument: Instrument
    guard: FormatGuard | MassGuard | None = field(init=False)
    interval_s: float = 1.0
    polled: float = -math.inf
    # When the oldest unserved request was made; None if there is none.
    requested: float | None = None
    # When a booked poll becomes a request; and how long the last answer took.
    booked: float = math.inf
    took_s: float = 0.0
    waiters: list[Waiter] = field(default_factory=list)
    # Waiters whose request is being served: later ones need a later poll.
    served: list[Waiter] = field(default_factory=list)
    serving: bool = False
    failures: int = 0
    rest_until: float = -math.inf
    unconfirmed: int = 0

    def __post_init__(self) -> None:
        self.guard = _guard(self.instrument)

    def judge(self, sent: Measurement | Fault) -> Reading | Fault | None:
        """None means that another frame must confirm this one."""
        verdict = self.guard.judge(sent) if self.guard and isinstance(sent, Measurement) else sent
        if verdict is None:
            self.unconfirmed += 1
            if self.unconfirmed < 3:
                return None
            verdict = self.instrument.protocol.garbled(sent.raw)
        self.unconfirmed = 0
        if isinstance(verdict, Fault):
            return verdict
        return to_reading(self.instrument.protocol, verdict)


class Worker(ABC):
    def __init__(
        self,
        instruments: Sequence[Instrument],
        now: Callable[[], float],
        on_poll: Callable[[Poll], None],
    ) -> None:
        self.stations = {one.name: Station(one) for one in instruments}
        self._orders: deque[Order] = deque()
        self._line = instruments[0].protocol
        self.port = self._line.port
        self._now = now
        self._on_poll = on_poll
        self._changed = threading.Condition()
        self._stopping = threading.Event()
        self._link: Link | None = None
        self.connection = 0
        # Whether requests come back, as on some two-wire adapters; None until that is known.
        self._echoes: bool | None = None
        self._stirred = monotonic()
        # Stopped workers that may still hold this port. It is opened once they have closed it.
        self.predecessors: Sequence[Worker] = ()
        self.thread = threading.Thread(
            target=self._run, name=f"port {self._line.port}", daemon=True
        )

    def set_instruments(self, instruments: Sequence[Instrument]) -> None:
        """Serve these on the open port. One that is unchanged keeps its place and its requests."""
        with self._changed:
            kept = {station.instrument: station for station in self.stations.values()}
            # A new dict, since the port's thread may be going through the old one.
            self.stations = {one.name: kept.get(one) or Station(one) for one in instruments}
            self._line = instruments[0].protocol
            self._changed.notify()

    def set_interval(self, name: str, seconds: float) -> None:
        with self._changed:
            self.stations[name].interval_s = seconds
            self._changed.notify()

    def book(self, name: str, time: float) -> None:
        """Make a request at that time."""
        timer = threading.Timer(time - monotonic(), self.request, [name])
        timer.daemon = True
        timer.start()

    def request(self, name: str, waiter: Waiter | None = None) -> None:
        with self._changed:
            station = self.stations.get(name)
            if station is None:
                return  # it was removed meanwhile
            if station.requested is None:
                station.requested = monotonic()
            if waiter:
                station.waiters.append(waiter)
            self._changed.notify()

    def order(self, command: Command, timeout_s: float) -> Future[Fault | None]:
        """Queue a command, to be sent ahead of the next poll. Does not block."""
        order = Order(command, monotonic() + timeout_s)
        with self._changed:
            self._orders.append(order)
            if self._stopping.is_set():
                self._fail_orders(_STOPPED)
            self._changed.notify()
        return order.outcome

    def command(self, command: Command, timeout_s: float) -> Fault | None:
        """Have a command sent, and wait. None means sent and, where that is done, acknowledged."""
        outcome = self.order(command, timeout_s)
        with suppress(TimeoutError):
            return outcome.result(timeout_s)
        return _PORT_NOT_FREE if outcome.cancel() else outcome.result()

    def stop(self) -> None:
        with self._changed:
            self._stopping.set()
            self._fail_orders(_STOPPED)
            self._changed.notify()

    def is_stuck(self, limit_s: float) -> bool:
        """Dead, or held in one call. A missing port or a silent instrument is neither."""
        return not self.thread.is_alive() or monotonic() - self._stirred > limit_s

    @abstractmethod
    def _step(self) -> None:
        """Wait for the next piece of work and do it."""

    def _run(self) -> None:
        for worker in self.predecessors:
            worker.thread.join(_HANDOVER_S)
        self.predecessors = ()
        while not self._stopping.is_set():
            self._stirred = monotonic()
            try:
                self._step()
            except Stopped:
                break
            except Exception as error:
                log.exception("Unexpected error on %s", self._line.port)
                self._close()
                fault = Fault("internal", f"soildaq itself failed ({error!r}). Please report it.")
                self._fail_orders(fault)
                for station in self.stations.values():
                    with suppress(Exception):
                        self._claim(station)
                        self._deliver(station, fault)
                self._stopping.wait(REOPEN_S)
        self._close()

    def _open(self) -> bool:
        """Make sure that the port is open; True if it has only just been opened."""
        if self._link:
            return False
        self._link = open_link(self._line)
        self.connection += 1
        self._echoes = None
        for station in self.stations.values():
            if isinstance(station.guard, FormatGuard):
                station.guard.note_reconnection()
        return True

    def _close(self) -> None:
        # At once: while the old name is held open, a replugged adapter gets a new one.
        link, self._link = self._link, None
        if link:
            with suppress(Exception):
                link.close()

    def _read(self, wait_s: float) -> bytes:
        if self._stopping.is_set():
            raise Stopped
        assert self._link
        self._stirred = monotonic()
        with failures_of(self._line.port):
            return self._link.read(min(max(wait_s, 0.0), SLICE_S))

    def _next_order(self) -> Order | None:
        with self._changed:
            while self._orders:
                order = self._orders.popleft()
                if order.outcome.set_running_or_notify_cancel():
                    return order
        return None

    def _fail_orders(self, fault: Fault) -> None:
        while order := self._next_order():
            order.outcome.set_result(fault)

    def _obey(self) -> bytes | None:
        """Carry out the next command, if any, and return what came meanwhile: never a reading."""
        if not (order := self._next_order()):
            return None
        if monotonic() > order.deadline:
            order.outcome.set_result(_PORT_NOT_FREE)
            return None
        fault: Fault | None = _STOPPED
        try:
            fault, received = self._exchange(order)
        except PortError as error:
            fault = error.fault
            raise
        finally:
            order.outcome.set_result(fault)
        return received

    def _exchange(self, order: Order) -> tuple[Fault | None, bytes]:
        assert self._link
        with failures_of(self._line.port):
            self._link.write(order.command.request)
        received, presumed_at = b"", monotonic() + _OBEY_S
        while True:
            skips_echo = order.command.echo_misleads and self._echoes
            reply = received.partition(order.command.request)[2] if skips_echo else received
            progress = order.command.progress(reply)
            if isinstance(progress, Fault):
                return progress, received
            presumed = progress is Progress.PRESUMED
            left_s = (presumed_at if presumed else order.deadline) - monotonic()
            if progress is Progress.DONE or (presumed and left_s <= 0):
                return None, received
            if left_s <= 0:
                return Fault("silent", _UNACKNOWLEDGED, received), received
            received = (received + self._read(left_s))[-MOST_BYTES:]

    def _pause(self, seconds: float) -> None:
        if self._stopping.wait(seconds):
            raise Stopped

    def _claim(self, station: Station) -> None:
        """Let the coming poll answer every request made so far."""
        with self._changed:
            station.serving |= station.requested is not None
            station.requested = None
            station.served += station.waiters
            station.waiters = []

    def _deliver(
        self, station: Station, outcome: Reading | Fault, times: tuple[float, float] | None = None
    ) -> None:
        if self._stopping.is_set():
            raise Stopped
        asked_s, at_s = times or (self._now(),) * 2
        if self.stations.get(station.instrument.name) is not station:
            return  # it was changed or removed during the poll
        reading, fault = (outcome, None) if isinstance(outcome, Reading) else (None, outcome)
        poll = Poll(station.instrument.name, asked_s, at_s, reading, fault, self.connection)
        waiters, station.served, station.serving = station.served, [], False
        for receive in (self._on_poll, *waiters):
            try:
                receive(poll)
            except Exception:
                log.exception("Could not hand over a poll of %s", poll.instrument)

    def _wait_for_requests(self, seconds: float) -> None:
        with self._changed:
            self._changed.wait_for(
                lambda: (
                    self._stopping.is_set()
                    or self._orders
                    or any(station.requested is not None for station in self.stations.values())
                ),
                seconds,
            )

    def _report_lost(self, error: PortError) -> None:
        """Tell every instrument on the port, then wait before trying it again."""
        self._close()
        self._fail_orders(error.fault)
        for station in self.stations.values():
            self._claim(station)
            self._deliver(station, error.fault)
            station.polled = station.rest_until = -math.inf
            station.failures = 0
        # A caller that asks again after every fault must not make this spin.
        self._pause(SLICE_S)
        self._wait_for_requests(REOPEN_S - SLICE_S)
