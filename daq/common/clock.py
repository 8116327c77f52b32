"""The computer's clocks, a stand-in that demos and tests can move, and times as text."""

import ctypes
import mmap
import sys
import threading
import time
import uuid
from datetime import UTC, datetime, timedelta
from functools import cache
from pathlib import Path
from typing import Literal, Protocol, get_args

# What the system says keeps its calendar clock: a time server, a battery clock, or nothing.
Source = Literal["unknown", "network", "battery", "none"]

_BATTERY_CLOCK = Path("/sys/class/rtc/rtc0/since_epoch")
_BATTERY_AGREES_S = 5.0
_MOST_TIME_ZONE_S = 15 * 3600.0
_TIME_ERROR = 5  # adjtimex(2): the clock is not synchronised
_TIMEX_BYTES = 512  # more than struct timex takes on any machine


class Clock(Protocol):
    def uptime_s(self) -> float:
        """Seconds since boot, on most systems. Ignores calendar steps; counts through suspend."""

    def utc_s(self) -> float:
        """The calendar clock, which may be wrong and may step."""

    def boot_id(self) -> str:
        """Two uptimes can be compared only if this is the same for both."""


def source_of(clock: Clock) -> Source:
    """What keeps this clock's calendar. A clock need not have a `source`."""
    source: Source = getattr(clock, "source", "unknown")
    return source


class SystemClock:
    def uptime_s(self) -> float:
        if sys.platform == "linux":
            return time.clock_gettime(time.CLOCK_BOOTTIME)
        elif sys.platform == "darwin":  # noqa: RET505 (mypy reads the chain by platform)
            return time.clock_gettime(time.CLOCK_MONOTONIC)
        else:
            return time.perf_counter()

    def utc_s(self) -> float:
        return time.time()

    def boot_id(self) -> str:
        return _boot_id()

    @property
    def source(self) -> Source:
        if sys.platform != "linux":
            return "unknown"
        return "network" if _is_synchronised() else battery_source(_BATTERY_CLOCK, time.time())


def battery_source(since_epoch: Path, utc_s: float) -> Source:
    """Whether Linux's hardware clock accounts for the calendar.

    A Raspberry Pi 5 has a hardware clock even without its battery. That one starts from 1970.
    """
    try:
        apart_s = abs(int(since_epoch.read_text(encoding="ascii")) - utc_s)
    except FileNotFoundError:
        return "none"
    except (OSError, ValueError):
        return "unknown"
    if apart_s <= _BATTERY_AGREES_S:
        return "battery"
    return "unknown" if apart_s <= _MOST_TIME_ZONE_S else "none"


def _is_synchronised() -> bool:
    """Asks the kernel, whichever program keeps the time. A request of zeros changes nothing."""
    adjtimex = getattr(_c_library(), "adjtimex", None)
    return bool(adjtimex and 0 <= adjtimex(ctypes.create_string_buffer(_TIMEX_BYTES)) < _TIME_ERROR)


@cache
def _c_library() -> ctypes.CDLL:
    return ctypes.CDLL(None)


@cache
def _boot_id() -> str:
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text(encoding="ascii").strip()
    except OSError:
        # Every start then looks like a reboot, unless the timeline can show that it is not one.
        return uuid.uuid4().hex


class SimulatedClock:
    """Runs at any rate, and can skip ahead, step its calendar and pretend to reboot.

    Processes that open the same file share the clock; set its rate before a second one does.
    """

    _SKIPPED, _CALENDAR, _BOOTED, _STARTED, _RATE, _SOURCE = range(6)
    _SIZE = 6 * 8

    def __init__(self, path: Path | None = None, *, start_utc_s: float | None = None) -> None:
        if path is None:
            memory = mmap.mmap(-1, self._SIZE)
        else:
            with path.open("ab") as growing:
                growing.write(bytes(max(0, self._SIZE - growing.tell())))
            with path.open("r+b") as file:
                memory = mmap.mmap(file.fileno(), self._SIZE)
        self._cells = memoryview(memory).cast("d")
        self._lock = threading.RLock()
        if not self._cells[self._STARTED]:
            self._cells[self._RATE] = 1
            self._cells[self._STARTED] = time.perf_counter()
            self._cells[self._CALENDAR] = time.time() if start_utc_s is None else start_utc_s

    def true_s(self) -> float:
        """The time that has really passed, whatever reboots and calendar steps there were."""
        with self._lock:
            real_s = time.perf_counter() - self._cells[self._STARTED]
            return self._cells[self._RATE] * real_s + self._cells[self._SKIPPED]

    def set_rate(self, rate: float) -> None:
        """Simulated seconds in a real one. Near zero, a busy computer cannot spoil any timing."""
        with self._lock:
            real_s = time.perf_counter() - self._cells[self._STARTED]
            self._cells[self._SKIPPED] += (self._cells[self._RATE] - rate) * real_s
            self._cells[self._RATE] = rate

    def uptime_s(self) -> float:
        return self.true_s() - self._cells[self._BOOTED]

    def utc_s(self) -> float:
        return self.true_s() + self._cells[self._CALENDAR]

    def boot_id(self) -> str:
        return f"simulated {self._cells[self._STARTED]!r} {self._cells[self._BOOTED]!r}"

    @property
    def source(self) -> Source:
        source: Source = get_args(Source)[int(self._cells[self._SOURCE])]
        return source

    @source.setter
    def source(self, source: Source) -> None:
        self._cells[self._SOURCE] = get_args(Source).index(source)

    def skip(self, seconds: float) -> None:
        with self._lock:
            self._cells[self._SKIPPED] += max(0.0, seconds)

    def step_calendar(self, seconds: float) -> None:
        self._cells[self._CALENDAR] += seconds

    def reboot(self) -> None:
        self._cells[self._BOOTED] = self.true_s()


def utc_text(utc_s: float) -> str:
    """As times are stored, such as 2026-03-25T14:30:00.000Z."""
    moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=utc_s)
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def local_text(utc: str, layout: str = "%Y-%m-%d %H:%M") -> str:
    """A stored time as the clock on the laboratory wall would show it."""
    moment = datetime.fromisoformat(utc)
    try:
        return moment.astimezone().strftime(layout)
    except (OSError, OverflowError):  # Windows has no local time near 1970
        return moment.strftime(layout) + " UTC"


def duration_text(seconds: float) -> str:
    """Such as "45 s", "3 h 05 min" or "2 d 4 h". The sign is dropped."""
    seconds = round(abs(seconds))
    if seconds < 120:
        return f"{seconds} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    if hours >= 48:
        return f"{hours // 24} d {hours % 24} h"
    return f"{hours} h {minutes:02d} min" if hours else f"{minutes} min"
