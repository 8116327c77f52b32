"""Ending a daemon that has hung, so that the system can start another.

Two watchdogs are fed together. One is systemd's. The other is Python's own, which works on Windows
too, and even while a thread keeps the interpreter's lock: it writes out every thread's stack, and
exits with status 1.
"""

import faulthandler
import logging
import os
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Self

from daq.common.errors import UnavailableError
from daq.common.files import beside

if TYPE_CHECKING:
    from daq.daemon.daemon import Daemon

log = logging.getLogger(__name__)

HUNG_S = 90.0
_FEED_S = 5.0
_MOST_STACK_BYTES = 1_000_000


def notify(address: str | None, state: str) -> None:
    """Tell systemd, as sd_notify does. Never waits or fails."""
    if address and sys.platform != "win32":
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender:
            sender.setblocking(False)
            sender.sendto(state.encode(), "\0" + address[1:] if address[0] == "@" else address)


def reason_to_restart(daemon: "Daemon", hung_s: float) -> str | None:
    """For the log. None while all is well."""
    try:
        ports = daemon.engine.ask(lambda lab: lab.hub.stuck_ports(hung_s))
    except UnavailableError:
        return "The engine is not responding"
    if daemon.engine.save_error:
        return None  # unsaved readings are only in memory, and a restart would lose them
    if ports:
        return f"The worker for {', '.join(ports)} is stuck"
    if problem := daemon.listening.problem():
        return f"No page or command can be served: {problem}"
    return None


class Supervisor:
    """Feeds the watchdogs unless the daemon that it is watching needs a restart."""

    def __init__(self, database: Path, hung_s: float = HUNG_S) -> None:
        self._stacks_path = beside(database, ".stacks")
        self._stacks = 2  # a descriptor: standard error, until the file is open
        self._hung_s = hung_s
        self._address = os.environ.get("NOTIFY_SOCKET")
        self._feed_s = min(_FEED_S, hung_s / 4, _systemd_watchdog_s() / 4)
        self._daemon: Daemon | None = None
        self._stopping = threading.Event()
        self._lock = threading.Lock()
        self._opened = ExitStack()

    def __enter__(self) -> Self:
        with suppress(OSError):  # a full disk must not stop the start
            path = self._stacks_path
            is_long = path.exists() and path.stat().st_size > _MOST_STACK_BYTES
            self._stacks = self._opened.enter_context(path.open("wb" if is_long else "ab")).fileno()
        self._feed()
        threading.Thread(target=self._run, name="supervisor", daemon=True).start()
        return self

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._stopping.set()
            faulthandler.cancel_dump_traceback_later()
        self._opened.close()
        notify(self._address, "STOPPING=1")

    @contextmanager
    def watching(self, daemon: "Daemon") -> Iterator[None]:
        """Outside this block, an upgrade or a restore may take as long as it needs."""
        self._daemon = daemon
        notify(self._address, "READY=1")
        try:
            yield
        finally:
            self._daemon = None

    def _run(self) -> None:
        reported = None
        while not self._stopping.wait(self._feed_s):
            daemon = self._daemon
            reason = reason_to_restart(daemon, self._hung_s) if daemon else None
            if reason is None or daemon is not self._daemon:
                self._feed()
            elif reason != reported:
                log.error("%s. If that lasts, soildaq exits: see %s.", reason, self._stacks_path)
            reported = reason

    def _feed(self) -> None:
        with self._lock:
            if not self._stopping.is_set():
                faulthandler.dump_traceback_later(self._hung_s, exit=True, file=self._stacks)
                notify(self._address, "WATCHDOG=1")


def _systemd_watchdog_s() -> float:
    microseconds = os.environ.get("WATCHDOG_USEC", "")
    is_set = microseconds.isdecimal() and int(microseconds) > 0
    return int(microseconds) / 1e6 if is_set else float("inf")
