"""All of a lab's instruments, with one worker for each port."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from functools import partial
from itertools import count
from queue import Empty, SimpleQueue
from typing import Self

from drivers.instrument import Instrument, check_ports
from drivers.listener import Listener
from drivers.modbus_output import ModbusOutput
from drivers.poller import Poller
from drivers.polls import Fault, Poll
from drivers.ports import Address
from drivers.text import TextDriver
from drivers.worker import Worker
from drivers.zeroing import zero_and_confirm

_STOP_S = 1.5
_TRIES = 3
# Opening a local port restarts some interfaces, which are then deaf for about this long.
_WAKING_S = 4.0
_LIKE_FRAMES = 6
_WORTH_RETRYING = ("silent", "partial", "garbled", "foreign", "format_changed", "transmission")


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
        instruments = list(instruments)
        check_ports(instruments)
        ports: defaultdict[Address, list[Instrument]] = defaultdict(list)
        for instrument in instruments:
            ports[instrument.protocol.location].append(instrument)
        self._now = now
        self._workers: list[Worker] = [
            (Poller if shared[0].is_polled else Listener)(shared, now, on_poll)
            for shared in ports.values()
        ]
        self._worker_of = {name: worker for worker in self._workers for name in worker.stations}

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()

    def start(self) -> None:
        """A hub runs once: after stop(), make a new one."""
        for worker in self._workers:
            if worker.thread.ident is None:
                worker.thread.start()

    def stop(self) -> None:
        """Close the ports. Requests still pending get no poll."""
        for worker in self._workers:
            worker.stop()
        deadline = time.monotonic() + _STOP_S
        for worker in self._workers:
            if worker.thread.is_alive():
                worker.thread.join(max(deadline - time.monotonic(), 0))

    def stuck_ports(self, limit_s: float) -> list[str]:
        """Those whose worker has died, or has been held in one call for longer than this."""
        return [worker.port for worker in self._workers if worker.is_stuck(limit_s)]

    def set_interval(self, name: str, seconds: float) -> None:
        """Set the period of routine polls, counted from the last one."""
        self._worker_of[name].set_interval(name, seconds)

    def book(self, name: str, monotonic_s: float) -> None:
        """Have a poll made at that time, with no routine one in its way. Does not block."""
        self._worker_of[name].book(name, monotonic_s)

    def request(self, name: str) -> None:
        """Have a fresh poll made ahead of routine ones. Does not block."""
        self._worker_of[name].request(name)

    def read(self, name: str, timeout_s: float = 5) -> Poll:
        """Make a fresh poll and wait for it. Not for use inside `on_poll`."""
        asked_s = self._now()
        polls: SimpleQueue[Poll] = SimpleQueue()
        self._worker_of[name].request(name, polls.put)
        try:
            return polls.get(timeout=timeout_s)
        except Empty:
            fault = Fault("silent", f"No reading within {timeout_s:g} s. Check the instrument.")
            return Poll(name, asked_s, asked_s, None, fault, self._worker_of[name].connection)

    def command(self, name: str, action: str, timeout_s: float = 10) -> Fault | None:
        """Have an instrument "tare" or "zero", and wait. Not for use inside `on_poll`.

        None means that it has obeyed: see `zero_and_confirm`. Every poll that follows was
        taken after it. A command that could not be sent in time is never sent.
        """
        worker = self._worker_of[name]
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
