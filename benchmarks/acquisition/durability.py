"""How many readings a second can be made safe on the disk. No instrument is read."""

import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.acquisition import floor
from benchmarks.acquisition.driven import WHO, driven_lab, poll
from benchmarks.acquisition.figure import Figure
from daq.methods.consolidation.frames import Frames
from daq.operations.consolidation import loading
from daq.operations.consolidation.next_stage import Load
from daq.operations.lab import Lab
from daq.store.rows import SOILDAQ, ReadingRow

_READINGS, _TURNS = 2560, 3


def measure(qcodes_python: str) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        # In turns, so that a slow spell of the disk falls on all alike.
        turns = [
            (
                floor.readings_per_s(Path(folder) / f"floor-{turn}.db", _READINGS),
                _qcodes(qcodes_python, Path(folder) / f"qcodes-{turn}.db"),
                _store_alone(),
                _whole_path(64),
            )
            for turn in range(_TURNS)
        ]
    bare, qcodes, alone, grouped = map(median, zip(*turns, strict=True))
    what = "Durable readings a second"
    yield Figure(f"{what}: the floor, a commit each", f"{bare:,.0f}")
    skipped = "skipped: name a Python that has it with --qcodes"
    yield Figure(f"{what}: QCoDeS, a commit each", f"{qcodes:,.0f}" if qcodes else skipped)
    for how, rate in (("the store, a commit each", alone), ("the engine, 64 to a commit", grouped)):
        ratio = f" ({rate / qcodes:.1f} times QCoDeS)" if qcodes else ""
        is_met = rate >= 2 * qcodes if qcodes else None
        yield Figure(f"{what}: {how}", f"{rate:,.0f}{ratio}", "twice QCoDeS", is_met)


def _qcodes(python: str, database: Path) -> float:
    """Zero if that Python has no QCoDeS."""
    script = Path(__file__).with_name("with_qcodes.py")
    command = [python, "-P", str(script), str(database), str(_READINGS)]
    done = subprocess.run(command, capture_output=True, text=True)
    if "No module named 'qcodes'" in done.stderr:
        return 0.0
    done.check_returncode()
    return float(done.stdout.split()[-1])


def _begin_stages(lab: Lab) -> None:
    for frame, gauge in lab.runners(Frames).gauges.items():
        poll(lab, gauge, 1.0)
        poll(lab, gauge, 1.0)
        loading.load(lab, frame, Load(when="now"), WHO)
    lab.store.commit()


def _store_alone() -> float:
    with driven_lab(1) as (lab, _):
        _begin_stages(lab)
        record = lab.runners(Frames).record("F1")
        began = time.perf_counter()
        for number in range(_READINGS):
            lab.store.append(
                ReadingRow,
                test_id=record.test.id,
                stage_id=record.stages[0].id,
                planned_min=float(number),
                dial_mm=number / 1000,
                raw=b"01A+0001.234\r",
                status="ok",
                source="logged",
                who=SOILDAQ,
                why=None,
                **lab.journal.stamp(),
            )
            lab.store.commit()
        return _READINGS / (time.perf_counter() - began)


def _whole_path(frames: int) -> float:
    """Every poll is a planned reading: checked, traced, sealed, and the next one scheduled."""
    with driven_lab(frames) as (lab, clock):
        lab.scheduler.start()
        _begin_stages(lab)
        began = time.perf_counter()
        for _ in range(_READINGS // frames):
            clock.skip((lab.runners(Frames).loggers[0].due_s or 0) - lab.timeline.now())
            for gauge in lab.instruments:
                poll(lab, gauge, 1.0)
            lab.store.commit()
        took_s = time.perf_counter() - began
        lab.scheduler.stop()
        return len(lab.store.select(ReadingRow, "WHERE planned_min AND status = 'ok'")) / took_s
