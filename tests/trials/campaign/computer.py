"""The laboratory's computer: the daemon as a process of its own, and what can befall it."""

import os
import re
import resource
import signal
import sqlite3
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

from daq.common.errors import UserError
from daq.daemon.client import Client
from daq.store.rows import TABLES

SOILDAQ = [sys.executable, "-m", "daq"]
_START_S = 90.0
_WAL_WRITE_BYTE = 120  # of the -shm file: sqlite.org/walformat.html

Rows = dict[tuple[str, int], tuple[Any, ...]]


class Usage(NamedTuple):
    memory_mb: float
    threads: int
    descriptors: int
    children: int = 0  # processes, such as the calculator


def wait_until(is_so: Callable[[], object], seconds: float) -> bool:
    """In real time. Looks ever less often, to leave the processor to the daemon."""
    began = time.monotonic()
    while not is_so():
        waited_s = time.monotonic() - began
        if waited_s > seconds:
            return False
        time.sleep(min(0.005 + waited_s / 4, 0.05))
    return True


class Computer:
    def __init__(self, folder: Path) -> None:
        self.lab_file, self.database = folder / "lab.toml", folder / "lab.db"
        self.clock_file, self.log_file = folder / "clock", folder / "daemon.log"
        self.client = Client(self.database, "Technician")
        self.seen: Rows = {}  # every row, as it was when first seen committed
        self.lives: list[list[Usage]] = []
        self._last_ids = {kind.table: 0 for kind in TABLES}
        self._process: subprocess.Popen[bytes] | None = None
        self._locker: sqlite3.Connection | None = None
        self.is_full = False

    @property
    def pid(self) -> int:
        assert self._process
        return self._process.pid

    @property
    def can_save(self) -> bool:
        return not self.is_full and self._locker is None

    def start(self) -> None:
        options = ["--lab", str(self.lab_file), "--simulated-clock", str(self.clock_file)]
        # The log goes through a pipe, so that the full disk spares it.
        process = self._process = subprocess.Popen(
            [*SOILDAQ, "serve", *options], stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )
        threading.Thread(target=self._keep_log, args=[process.stdout], daemon=True).start()
        self.lives.append([])
        self.is_full = False

        def answers() -> bool:
            if process.poll() is not None:
                raise RuntimeError(f"The daemon would not start. See {self.log_file}.")
            with suppress(UserError):
                return bool(self.client.get("status"))
            return False

        if not wait_until(answers, _START_S):
            raise RuntimeError(f"The daemon did not answer. See {self.log_file}.")

    def stop(self, how: signal.Signals = signal.SIGKILL) -> None:
        if self._process:
            self._process.send_signal(how)
            self._process.wait()
            self._process = None

    def send(self, what: signal.Signals) -> None:
        os.kill(self.pid, what)

    def freeze_in_commit(self, seconds: float) -> bool:
        """Stop the daemon while it holds the database's write lock, if it takes that in time."""
        held = re.compile(rf"WRITE +{self.pid} \S+ {_WAL_WRITE_BYTE} {_WAL_WRITE_BYTE}$", re.M)
        locks, until = Path("/proc/locks"), time.monotonic() + seconds
        while time.monotonic() < until:
            if held.search(locks.read_text(encoding="ascii")):
                self.send(signal.SIGSTOP)
                os.waitid(os.P_PID, self.pid, os.WSTOPPED)
                if held.search(locks.read_text(encoding="ascii")):
                    return True
                self.send(signal.SIGCONT)
        return False

    def fill_disk(self, is_full: bool) -> None:
        """No file of the daemon's can be written to."""
        _, most = resource.prlimit(self.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(self.pid, resource.RLIMIT_FSIZE, (0 if is_full else most, most))
        self.is_full = is_full

    def lock_database(self, is_locked: bool) -> None:
        if self._locker:
            self._locker.close()
            self._locker = None
        if is_locked:
            self._locker = sqlite3.connect(self.database, timeout=60, isolation_level=None)
            self._locker.execute("BEGIN IMMEDIATE")

    def witness(self) -> None:
        """Note the rows that are new, and what the daemon is using."""
        for (table, number), row in self.rows(self._last_ids).items():
            self.seen[table, number], self._last_ids[table] = row, number
        status = Path(f"/proc/{self.pid}/status").read_text(encoding="ascii")
        figures = dict(re.findall(r"(VmRSS|Threads):\s+(\d+)", status))
        descriptors = len(list(Path(f"/proc/{self.pid}/fd").iterdir()))
        memory_mb, threads = int(figures["VmRSS"]) / 1024, int(figures["Threads"])
        self.lives[-1].append(Usage(memory_mb, threads, descriptors, self._children()))

    def _children(self) -> int:
        count = 0
        for listing in Path(f"/proc/{self.pid}/task").glob("*/children"):
            with suppress(OSError):  # the thread has just ended
                count += len(listing.read_text(encoding="ascii").split())
        return count

    def rows(self, after: dict[str, int] | None = None) -> Rows:
        uri = f"{self.database.as_uri()}?mode=ro"
        with closing(sqlite3.connect(uri, uri=True, timeout=60)) as connection:
            return {
                (table, row[0]): row[1:]
                for table in self._last_ids
                for row in connection.execute(
                    f"SELECT id, * FROM {table} WHERE id > ? ORDER BY id",
                    [after[table] if after else 0],
                )
            }

    def _keep_log(self, output: IO[bytes]) -> None:
        with output, self.log_file.open("ab", buffering=0) as log:
            for line in output:
                log.write(line)
