"""From starting a killed daemon again to a value from every gauge safe on the disk."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing
from statistics import median

import psutil

from benchmarks.acquisition.figure import Figure
from benchmarks.acquisition.footprint import cpu_s
from benchmarks.big_lab import BigLab, big_lab, until


def measure() -> Iterator[Figure]:
    with big_lab(16, 16) as lab:
        with lab.serving() as daemon:
            lab.load_together()
            daemon.kill()
        logging_s, used_s, serving_s = zip(*(restart_s(lab) for _ in range(5)), strict=True)
    measured = f"{median(logging_s):.2f} s, at worst {max(logging_s):.2f} s"
    measured += f"; {median(used_s):.2f} s of it computing"
    yield Figure("Restart to logging, 16 frames", measured, "within 2 s", max(logging_s) < 2)
    yield Figure("Restart to serving pages", f"{median(serving_s):.2f} s")


def restart_s(lab: BigLab) -> tuple[float, float, float]:
    """Until every test has a new point of trace; the processor time by then; until pages."""
    with closing(sqlite3.connect(f"{lab.settings.database.as_uri()}?mode=ro", uri=True)) as db:
        (last_id,) = db.execute("SELECT max(id) FROM trace").fetchone()
        sql = "SELECT count(DISTINCT test_id) FROM trace NOT INDEXED WHERE id > ?"
        began = time.perf_counter()
        with lab.starting() as daemon:
            until(lambda: db.execute(sql, [last_id]).fetchall() == [(len(lab.frames),)])
            logging_s, used_s = time.perf_counter() - began, cpu_s([psutil.Process(daemon.pid)])
            until(lab.answers)
            daemon.kill()
            return logging_s, used_s, time.perf_counter() - began
