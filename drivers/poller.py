"""The worker for instruments that answer requests."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from time import monotonic

from drivers.driver import Driver
from drivers.instrument import Instrument
from drivers.links import failures_of
from drivers.polls import Fault, Measurement, Poll
from drivers.ports import PortError
from drivers.worker import MOST_BYTES, Station, Stopped, Worker

# Lets a cable powered from the port wake up, and a serial server empty its buffer.
_AFTER_OPENING_S = 0.1
_LONGEST_REST_S = 5.0
# A serial server that lost power leaves a connection that looks open.
_DEAF_CONNECTION_S = 10.0
# The latest reply that is waited out, in timeouts.
_LATEST_TIMEOUTS = 30
# How long a port may stand idle before a booked poll.
_LONGEST_YIELD_S = 0.05
# An idle worker wakes this often, to show that it is not stuck.
_LONGEST_IDLE_S = 10.0


@dataclass
class _Debt:
    """A request went unanswered, so its reply may yet come and pass for a later one's.

    Nothing with a like reply is asked until `quiet_until`. The next reading is then thrown away
    (the debt is `probed`), the line is left to settle, and only the one after that is believed.
    Late replies are spaced like their requests, two timeouts or more, so they cannot supply both.
    If the second fails to come, the instrument is running late, by no more than the debt's age:
    the line then stays quiet for that long, so that every reply still on its way is drained.
    """

    quiet_until: float = -math.inf
    owed: bool = False
    probed: bool = False
    since: float = math.inf

    def unanswered(self, timeout_s: float, garbled: bool) -> None:
        time = monotonic()
        self.since = min(self.since, time - timeout_s)
        self.quiet_until = time + timeout_s
        if self.probed and not garbled:
            self.quiet_until = time + min(time - self.since, _LATEST_TIMEOUTS * timeout_s)
            self.since = math.inf
        self.owed, self.probed = True, False

    def believes_reading(self, timeout_s: float) -> bool:
        if self.owed and not self.probed:
            self.probed = True
            self.quiet_until = monotonic() + timeout_s / 2
            return False
        self.owed, self.probed, self.since = False, False, math.inf
        return True


class Poller(Worker):
    def __init__(
        self,
        instruments: Sequence[Instrument],
        now: Callable[[], float],
        on_poll: Callable[[Poll], None],
    ) -> None:
        super().__init__(instruments, now, on_poll)
        self._debts: defaultdict[Hashable, _Debt] = defaultdict(_Debt)
        self._requests = 0
        self._free_at = -math.inf
        self._deaf_since: float | None = None

    def book(self, name: str, time: float) -> None:
        with self._changed:
            self.stations[name].booked = time
            self._changed.notify()

    def _step(self) -> None:
        station = self._next_station()
        try:
            if self._open():
                self._deaf_since = None
                self._pause(_AFTER_OPENING_S)
            if station:
                self._poll(station)
            else:
                self._command()
        except PortError as error:
            self._report_lost(error)

    def _debt(self, protocol: Driver) -> _Debt:
        mark = protocol.reply_mark
        return _Debt() if mark is None else self._debts[mark]

    def _turn(self, station: Station) -> tuple[float, bool]:
        """When the station may next be asked, and whether that is only a routine poll."""
        allowed = max(self._free_at, self._debt(station.instrument.protocol).quiet_until)
        if station.serving or station.requested is not None:
            return allowed, False
        routine = max(station.polled + station.interval_s, station.rest_until)
        return max(allowed, routine, self._kept_free_until(station.took_s)), True

    def _kept_free_until(self, took_s: float) -> float:
        """A routine poll waits if it would still be under way when a booked one is due."""
        booked = min(each.booked for each in self.stations.values())
        return booked if booked < monotonic() + min(took_s, _LONGEST_YIELD_S) else -math.inf

    def _next_station(self) -> Station | None:
        """The next to be polled, or None when a command is waiting."""
        with self._changed:
            while not self._stopping.is_set():
                if self._orders:
                    return None
                time = self._stirred = monotonic()
                for station in self.stations.values():
                    if station.booked <= time:
                        station.requested, station.booked = station.booked, math.inf
                turns = [(*self._turn(station), station) for station in self.stations.values()]
                ready = [(routine, station) for due, routine, station in turns if due <= time]
                if ready:
                    # Requests come first, and among them the healthy before the dead.
                    return min(
                        ready, key=lambda r: (r[0], not r[0] and r[1].failures > 0, r[1].polled)
                    )[1]
                next_turn = min(min(due, station.booked) for due, _, station in turns)
                self._changed.wait(min(next_turn - time, _LONGEST_IDLE_S))
        raise Stopped

    def _command(self) -> None:
        self._pause(max(self._free_at - monotonic(), 0))
        self._drain()
        with self._changed:
            echo_matters = any(order.command.echo_misleads for order in self._orders)
        if echo_matters and self._echoes is None:
            self._find_echo()
        else:
            self._obey()
        self._free_at = monotonic() + self._line.gap_s

    def _find_echo(self) -> None:
        """Ask for a reading, only to see whether the request comes back."""
        self._requests += 1
        request = self._line.ask(self._requests)
        self._send(self._line, request)
        sent, received, _ = self._listen(self._line)
        self._echoes = request in received
        if sent is None:
            self._debt(self._line).unanswered(self._line.timeout_s, garbled=False)

    def _poll(self, station: Station) -> None:
        protocol = station.instrument.protocol
        debt = self._debt(protocol)
        self._claim(station)
        self._requests += 1
        request = protocol.ask(self._requests)
        if protocol.spoils_next_reply(self._drain()):
            debt.owed = True
        station.polled = monotonic()
        asked_s = self._now()
        self._send(protocol, request)
        sent, received, heard_s = self._listen(protocol)
        self._free_at = monotonic() + protocol.gap_s
        if debt.owed and monotonic() - station.polled > protocol.timeout_s + protocol.dtr_pulse_s:
            sent = None  # a busy computer overslept the deadline, so this may be the late reply
        self._watch_connection(heard=bool(received))
        if request in received or sent is not None:
            self._echoes = request in received
        elif not received and self._echoes is None:
            self._echoes = False
        if sent is None:
            fault = protocol.unanswered(received, self._requests)
            debt.unanswered(protocol.timeout_s, garbled=fault.kind == "garbled")
            self._rest(station)
            self._deliver(station, fault, (asked_s, asked_s))
            return
        station.failures, station.took_s = 0, self._free_at - station.polled
        station.rest_until = -math.inf
        if isinstance(sent, Fault) and monotonic() - station.polled > protocol.timeout_s / 2:
            # An interface may take nearly a timeout to say that a gauge is off.
            self._rest(station)
        believed = isinstance(sent, Fault) or debt.believes_reading(protocol.timeout_s)
        outcome = station.judge(sent) if believed else None
        if outcome is None:
            station.serving = True
        else:
            # The value was taken between the request and the first byte of the reply.
            self._deliver(station, outcome, (asked_s, (asked_s + heard_s) / 2))

    def _drain(self) -> bytes:
        """Throw away what came unasked, and return the end of it."""
        stale = b""
        deadline = monotonic() + self._line.timeout_s
        while (data := self._read(0)) and monotonic() < deadline:
            stale = (stale + data)[-MOST_BYTES:]
        return stale

    def _send(self, protocol: Driver, request: bytes) -> None:
        assert self._link
        with failures_of(protocol.port):
            if protocol.dtr_pulse_s:
                self._link.set_dtr(False)
                self._stopping.wait(protocol.dtr_pulse_s)
                self._link.set_dtr(True)
            else:
                self._link.write(request)

    def _listen(self, protocol: Driver) -> tuple[Measurement | Fault | None, bytes, float]:
        """The answer if one came in time, all the bytes, and the clock at the first of them."""
        received, heard_s = b"", 0.0
        deadline = monotonic() + protocol.timeout_s
        while len(received) < MOST_BYTES:
            left_s = deadline - monotonic()
            if data := self._read(left_s):
                if not received:
                    heard_s = self._now()
                received += data
                if (sent := protocol.answer(received, self._requests)) is not None:
                    return sent, received, heard_s
            if left_s <= 0:
                break
        return None, received, heard_s

    def _rest(self, station: Station) -> None:
        """Back off, so that dead instruments together cost the living one timeout now and then."""
        station.failures += 1
        dead = sum(other.failures > 0 for other in self.stations.values())
        if dead < len(self.stations):
            rest_s = min(0.5 * 2 ** min(station.failures, 8), _LONGEST_REST_S)
            station.rest_until = monotonic() + dead * rest_s

    def _watch_connection(self, heard: bool) -> None:
        if heard or self._line.location.scheme == "local":
            self._deaf_since = None
        elif self._deaf_since is None:
            self._deaf_since = monotonic()
        elif monotonic() - self._deaf_since > _DEAF_CONNECTION_S:
            self._close()
