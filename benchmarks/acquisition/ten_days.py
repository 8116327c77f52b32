"""A ten-day test, polled as in real life: the room that it takes, and the time of its report."""

import os
import shutil
import sqlite3
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing
from functools import lru_cache
from pathlib import Path

from benchmarks.acquisition.driven import WHO, driven_lab, poll
from benchmarks.acquisition.figure import Figure
from benchmarks.big_lab import big_lab
from daq.common.clock import SimulatedClock
from daq.methods.consolidation.frames import Frames
from daq.operations import register
from daq.operations.bench import sheets
from daq.operations.consolidation import lifecycle, loading, specimen
from daq.operations.consolidation.next_stage import Load
from daq.operations.lab import Lab
from daq.operations.outcome import Reason
from simulators import Frame, Gauge, Soil

_NOISE_MM = 0.001  # a standard deviation of one count, so the last digit never rests
_STAGES = 10


def log_test(database: Path) -> Path:
    """Leave a database whose T1 is the test, and whose T2 is a water content of its sample."""
    with driven_lab(1, days_ago=_STAGES + 1) as (lab, clock):
        frame = Frame(Soil(), clock.true_s)
        _run_stages(lab, clock, frame)
        lifecycle.finish(lab, "F1", Reason(), WHO)
        boxes = ("ring_g", "ring_wet_g", "final_wet_g", "ring_dry_g")
        masses = dict(zip(boxes, frame.masses(), strict=True))
        weighed = specimen.SpecimenData(
            **masses, specific_gravity=frame.soil.specific_gravity, final_includes_ring=True
        )
        specimen.enter_specimen(lab, "T1", weighed, WHO)
        register.enter_sample(lab, register.Sample(code="U-F1", project="P"), WHO)
        tins = [{"tin": f"{n}", "tin_g": 20, "tin_wet_g": 60} for n in (1, 2, 3)]
        sheet = sheets.NewSheet(kind="water-content", sample="U-F1", new_rows=tins)
        sheets.open_sheet(lab, sheet, WHO)
        lab.store.commit()
        sheets.fill(
            lab, "T2", sheets.SheetValues(rows={n: {"tin_dry_g": 50} for n in (1, 2, 3)}), WHO
        )
        lab.store.commit()
        with closing(sqlite3.connect(lab.settings.database)) as db:
            db.execute("PRAGMA wal_checkpoint")
        shutil.copyfile(lab.settings.database, database)
    return database


def _run_stages(lab: Lab, clock: SimulatedClock, frame: Frame) -> None:
    logger, loaded_s = lab.runners(Frames).logger("F1"), 0.0
    movement_mm = lru_cache(1)(frame.movement_mm)

    def now_mm() -> float:
        """The soil is the costly part, and after an hour it barely moves in ten seconds."""
        now_s = clock.true_s()
        return movement_mm(now_s - now_s % 10 if now_s - loaded_s > 3600 else now_s)

    gauge = Gauge(now_mm, noise_mm=_NOISE_MM)

    def log(seconds: float) -> None:
        until_s = lab.timeline.now() + seconds
        while (now_s := lab.timeline.now()) < until_s:
            due_in_s = (logger.due_s or until_s) - now_s
            clock.skip(max(0.01, min(logger.poll_interval_s(now_s), due_in_s)))
            poll(lab, logger.gauge.name, gauge.read_mm())
        lab.store.commit()

    log(5)
    for plan in logger.record.to_come[:_STAGES]:
        loading.load(lab, "F1", Load(), WHO)
        log(20)
        loaded_s = clock.true_s()
        frame.apply(plan.stress_kpa or 0)
        log(86400)
    assert len(logger.record.stages) == _STAGES, "a load went unnoticed"


def measure(history: Path) -> Iterator[Figure]:
    with closing(sqlite3.connect(history)) as db:
        (points,) = db.execute("SELECT count(*) FROM trace").fetchone()
    size_mb = history.stat().st_size / 1e6
    size = f"{size_mb:.2f} MB, with {points:,} points of trace"
    yield Figure("A database of one ten-day test", size, "under 5 MB", size_mb < 5)
    with big_lab(1, 1, history=history) as lab:
        pdf = lab.settings.path.with_name("T1.pdf")
        command = [sys.executable, "-m", "daq", "report", "T1", "--out", str(pdf)]
        began, used_s = time.perf_counter(), os.times().children_user
        subprocess.run([*command, "--lab", str(lab.settings.path)], capture_output=True, check=True)
        took_s = time.perf_counter() - began
        measured = f"{took_s:.1f} s, of which {os.times().children_user - used_s:.1f} s computing"
    yield Figure("Its PDF, from a cold process", measured, "under 5 s", took_s < 5)
