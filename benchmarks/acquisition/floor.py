"""The least that a logger can do: pyserial and sqlite3, with one thread for each port."""

import sqlite3
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path
from queue import SimpleQueue

import serial

_INSERT = "INSERT INTO readings VALUES (?, ?, ?)"


def _connect(path: Path) -> sqlite3.Connection:
    db = sqlite3.connect(path, isolation_level=None)
    db.execute("PRAGMA journal_mode = WAL")
    db.execute("PRAGMA synchronous = FULL")
    db.execute("CREATE TABLE readings (at_s, dial_mm, raw)")
    return db


def readings_per_s(path: Path, count: int) -> float:
    with closing(_connect(path)) as db:
        began = time.perf_counter()
        for number in range(count):
            db.execute(_INSERT, [time.time(), number / 1000, b"01A+0001.234\r"])
        return count / (time.perf_counter() - began)


def lateness_ms(path: Path, due: Mapping[str, Sequence[tuple[float, int]]]) -> list[float]:
    """due gives each port's readings, as seconds from the start and a channel."""
    taken: SimpleQueue[tuple[float, float, bytes]] = SimpleQueue()
    start_s = time.monotonic() + 1

    def read(name: str) -> None:
        with serial.serial_for_url(name, timeout=5) as port:
            for after_s, channel in sorted(due[name]):
                time.sleep(max(0.0, start_s + after_s - time.monotonic()))
                asked_s = time.monotonic()
                port.write(b"%d\r" % channel)
                raw = port.read(13)
                taken.put((start_s + after_s, (asked_s + time.monotonic()) / 2, raw))

    late_ms = []
    with closing(_connect(path)) as db:
        for name in due:
            threading.Thread(target=read, args=[name], daemon=True).start()
        for _ in range(sum(map(len, due.values()))):
            due_s, at_s, raw = taken.get(timeout=60)
            db.execute(_INSERT, [at_s, float(raw[3:]), raw])
            late_ms.append(1000 * (at_s - due_s))
    return late_ms
