"""All of a lab's instruments, with one worker for each port."""

import threading
import time
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from functools import partial
from itertools import count
from queue import Empty, SimpleQueue
from typing import Self

from drivers.instrument import Instrument, check_ports
from drivers.listener import Listener
from drivers.modbus_output import ModbusOutput
from drivers.poller import Poller
from drivers.polls import Fault, Poll
from drivers.ports import Address, PortError
from drivers.text import TextDriver
from drivers.worker import Worker
from drivers.zeroing import zero_and_confirm

_STOP_S = 1.5
_CLOSING_S = 10.0
_TRIES = 3
_REMOVED = Fault("no_port", "It has just been removed from the settings.")
# Opening a local port restarts some interfaces, which are then deaf for about this long.
_WAKING_S = 4.0
_LIKE_FRAMES = 6
_WORTH_RETRYING = ("silent", "partial", "garbled", "foreign", "format_changed", "transmission")


class _StandIn(Worker):
    """Answers for the instruments of a port that is lent, and never opens it."""

    def _step(self) -> None:
        self._report_lost(PortError("port_busy", "It is being learnt again, and is not read now."))


class Hub:
    """Polls every instrument, and calls `on_poll` from its port's thread with each outcome.

    `now` only stamps polls. Intervals and deadlines are in real seconds.
    """

    def __init__(
        self,
        instruments: Iterable[Instrument],
        now: Callable[[], float],
        on_poll: Callable[[Poll], None],
    ) -> None:
        self._now, self._on_poll = now, on_poll
        self._workers: dict[Address, Worker] = {}
        self._worker_of: dict[str, Worker] = {}
        self._retired: list[tuple[Address, Worker]] = []  # stopped, but perhaps not yet closed
        self._lent: list[Address] = []  # once for each borrower
        # What was asked for each instrument, for when it gets a new place.
        self._intervals_s: dict[str, float] = {}
        self._bookings: dict[str, float] = {}
        self._lock = threading.RLock()  # never held while waiting
        self._is_running = False
        self.change(instruments)

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()

    def start(self) -> None:
        """A hub runs once: after stop(), make a new one."""
        with self._lock:
            self._is_running = True
            for worker in self._workers.values():
                if worker.thread.ident is None:
                    worker.thread.start()

    def stop(self) -> None:
        """Close the ports. Requests still pending get no poll."""
        with self._lock:
            self._is_running = False
            workers = [*self._workers.values(), *(worker for _, worker in self._retired)]
        for worker in workers:
            worker.stop()
        deadline = time.monotonic() + _STOP_S
        for worker in workers:
            if worker.thread.is_alive():
                worker.thread.join(max(deadline - time.monotonic(), 0))

    def change(self, instruments: Iterable[Instrument]) -> None:
        """Poll these from now on. Does not block, and writes to no instrument.

        A port stays open wherever it can, and an unchanged instrument on it is not disturbed.
        No poll that is made after this returns uses an instrument's old settings.
        """
        instruments = list(instruments)
        check_ports(instruments)
        ports: defaultdict[Address, list[Instrument]] = defaultdict(list)
        for instrument in instruments:
            ports[instrument.protocol.location].append(instrument)
        with self._lock:
            before = {each for worker in self._workers.values() for each in _instruments(worker)}
            self._retired = [each for each in self._retired if each[1].thread.is_alive()]
            for address, worker in list(self._workers.items()):
                if not _can_serve(worker, ports.get(address, [])):
                    self._retire(address)
            for address, shared in ports.items():
                self._serve(address, shared)
            self._worker_of = {
                name: worker for worker in self._workers.values() for name in worker.stations
            }
            self._intervals_s = _only(self._intervals_s, self._worker_of)
            self._bookings = _only(self._bookings, self._worker_of)
            for instrument in instruments:
                if instrument not in before:
                    self._ask_again(instrument.name)
            if self._is_running:
                self.start()

    @contextmanager
    def lending(self, instrument: Instrument) -> Iterator[None]:
        """Its port is closed during the block, and every poll on that port is a fault."""
        address = instrument.protocol.location
        with self._lock:
            self._lent.append(address)
            self._replace_worker(address)
            closing = [worker for at, worker in self._retired if at == address]
        try:
            for worker in closing:
                worker.thread.join(_CLOSING_S)
            yield
        finally:
            with self._lock:
                self._lent.remove(address)
                self._replace_worker(address)

    def stuck_ports(self, limit_s: float) -> list[str]:
        """Those whose worker has died, or has been held in one call for longer than this."""
        with self._lock:
            return [worker.port for worker in self._workers.values() if worker.is_stuck(limit_s)]

    # These three do not block, and pass over an instrument that has just been removed.

    def set_interval(self, name: str, seconds: float) -> None:
        """Set the period of routine polls, counted from the last one."""
        with self._lock:
            if worker := self._worker_of.get(name):
                self._intervals_s[name] = seconds
                worker.set_interval(name, seconds)

    def book(self, name: str, monotonic_s: float) -> None:
        """Have a poll made at that time, with no routine one in its way."""
        with self._lock:
            if worker := self._worker_of.get(name):
                self._bookings[name] = monotonic_s
                worker.book(name, monotonic_s)

    def request(self, name: str) -> None:
        """Have a fresh poll made ahead of routine ones."""
        with self._lock:
            if worker := self._worker_of.get(name):
                worker.request(name)

    def read(self, name: str, timeout_s: float = 5) -> Poll:
        """Make a fresh poll and wait for it. Not for use inside `on_poll`."""
        asked_s = self._now()
        polls: SimpleQueue[Poll] = SimpleQueue()
        with self._lock:
            if (worker := self._worker_of.get(name)) is None:
                return Poll(name, asked_s, asked_s, None, _REMOVED, 0)
            worker.request(name, polls.put)
        try:
            return polls.get(timeout=timeout_s)
        except Empty:
            fault = Fault("silent", f"No reading within {timeout_s:g} s. Check the instrument.")
            return Poll(name, asked_s, asked_s, None, fault, worker.connection)

    def command(self, name: str, action: str, timeout_s: float = 10) -> Fault | None:
        """Have an instrument "tare" or "zero", and wait. Not for use inside `on_poll`.

        None means that it has obeyed: see `zero_and_confirm`. Every poll that follows was
        taken after it. A command that could not be sent in time is never sent.
        """
        with self._lock:
            if (worker := self._worker_of.get(name)) is None:
                return _REMOVED
            instrument = worker.stations[name].instrument
        command = instrument.protocol.commands.get(action)
        if command is None:
            return Fault("unsupported", f"{name} has no {action} command. Use its own keys.")
        read = partial(self.read, name)
        return zero_and_confirm(instrument, command, worker.command, read, timeout_s)

    def write(self, name: str, value: float, timeout_s: float = 2) -> Future[Fault | None]:
        """Set an output to a value that it can give, then poll it. Does not block.

        A write that could not be sent in time is never sent.
        """
        worker = self._worker_of[name]
        protocol = worker.stations[name].instrument.protocol
        assert isinstance(protocol, ModbusOutput)
        counts = protocol.counts_for(value, at_most=value)
        if counts is None:
            raise ValueError(f"{name} cannot give {value:g}")
        outcome = worker.order(protocol.write(counts), timeout_s)
        worker.request(name)
        return outcome

    def _replace_worker(self, address: Address) -> None:
        if address in self._workers:
            instruments = [each for one in self._workers.values() for each in _instruments(one)]
            self._retire(address)
            self.change(instruments)

    def _retire(self, address: Address) -> None:
        """The worker's own thread closes the port."""
        worker = self._workers.pop(address)
        worker.stop()
        if worker.thread.is_alive():
            self._retired.append((address, worker))

    def _serve(self, address: Address, shared: list[Instrument]) -> None:
        worker = self._workers.get(address)
        if worker is None:
            reader = Poller if shared[0].is_polled else Listener
            kind = _StandIn if address in self._lent else reader
            worker = self._workers[address] = kind(shared, self._now, self._on_poll)
            worker.predecessors = [old for at, old in self._retired if _may_be_same(at, address)]
        elif _instruments(worker) != shared:
            worker.set_instruments(shared)

    def _ask_again(self, name: str) -> None:
        if name in self._intervals_s:
            self.set_interval(name, self._intervals_s[name])
        if self._bookings.get(name, 0.0) > time.monotonic():
            self.book(name, self._bookings[name])


def _instruments(worker: Worker) -> list[Instrument]:
    return [station.instrument for station in worker.stations.values()]


def _can_serve(worker: Worker, shared: list[Instrument]) -> bool:
    """Whether its open port will do for these. All on one port have been checked to agree."""
    present = _instruments(worker)
    if not shared or any(each in present for each in shared):
        return bool(shared)
    old, new = present[0], shared[0]
    is_alike = (old.driver, old.protocol.line) == (new.driver, new.protocol.line)
    return is_alike and old.is_polled and new.is_polled


def _may_be_same(first: Address, second: Address) -> bool:
    """One adapter has several names."""
    are_local = first.scheme == second.scheme == "local"
    return are_local or (first.target, first.tcp_port) == (second.target, second.tcp_port)


def _only(values: dict[str, float], names: Container[str]) -> dict[str, float]:
    return {name: value for name, value in values.items() if name in names}


def read_once(instrument: Instrument, waking_s: float = _WAKING_S) -> Poll:
    """Open the port, take one reading and close it. Times are seconds since 1970."""
    protocol = instrument.protocol
    # With no history, only a run of frames of one shape shows that none has lost a digit.
    unsure = instrument.is_polled and isinstance(protocol, TextDriver) and not protocol.fixed_width
    with Hub([instrument], time.time, lambda poll: None) as hub:
        awake_at = time.monotonic() + (waking_s if instrument.is_local else 0)
        for tries in count(1):
            for _ in range(_LIKE_FRAMES if unsure else 1):
                poll = hub.read(instrument.name, 10 + 4 * protocol.timeout_s)
                if poll.fault:
                    break
            if poll.fault is None or poll.fault.kind not in _WORTH_RETRYING:
                break
            may_be_waking = poll.fault.kind == "silent" and time.monotonic() < awake_at
            if tries >= _TRIES and not may_be_waking:
                break
    return poll
