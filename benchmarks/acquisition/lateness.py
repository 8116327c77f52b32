"""How late readings are when every frame is loaded at once and the daemon is kept busy."""

import multiprocessing
import resource
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import psutil

from benchmarks.acquisition import floor
from benchmarks.acquisition.figure import Figure
from benchmarks.acquisition.footprint import cpu_s
from benchmarks.big_lab import BigLab, big_lab, percentile, spread, viewers
from daq.methods.consolidation.lookup import running_records
from daq.operations.consolidation.reviewing import observations_of
from daq.store.connect import reading

_VIEWERS = 20
_FIRST_S, _LAST_S = 5, 25  # a load takes a few seconds to be sure of
_MARGIN_MS = 25


def of_64_frames(history: Path) -> Iterator[Figure]:
    yield from _compare(64, 16, history, target=f"99 % within {_MARGIN_MS} ms of the floor")


def of_256_frames(history: Path) -> Iterator[Figure]:
    yield from _compare(256, 64, history)
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))  # for the simulators
    with big_lab(256, 256) as lab, lab.starting() as daemon:
        # What a login shell or a systemd unit gets, set while the daemon is still importing.
        resource.prlimit(daemon.pid, resource.RLIMIT_NOFILE, (1024, most))
        time.sleep(8)
        working = sum(each["state"] == "ok" for each in lab.client.get("status")["instruments"])
        descriptors = psutil.Process(daemon.pid).num_fds()
    measured = f"{working} answer, on {descriptors:,} descriptors"
    yield Figure(
        "256 gauges on a port each, started under the usual limit of 1,024 descriptors", measured
    )


def _compare(frames: int, ports: int, history: Path, target: str = "") -> Iterator[Figure]:
    with big_lab(frames, ports, history=history) as lab:
        with lab.serving() as daemon, viewers(lab.url, _VIEWERS), _rendering(lab) as reports:
            lab.load_together([0, *(n / 60 for n in range(_FIRST_S, _LAST_S + 1))])
            process = psutil.Process(daemon.pid)
            began_s, used_s = time.monotonic(), cpu_s([process])
            time.sleep(_LAST_S)
            busy_pct = 100 * (cpu_s([process]) - used_s) / (time.monotonic() - began_s)
        late_ms, floor_ms = _stored_lateness_ms(lab), _floor_lateness_ms(lab)
    what = f"Lateness, {frames} frames on {ports} ports"
    yield Figure(f"{what}: the floor", f"{spread(floor_ms)} ms")
    is_met = percentile(late_ms, 0.99) <= percentile(floor_ms, 0.99) + _MARGIN_MS
    measured = f"{spread(late_ms)} ms; {len(late_ms):,} readings, {len(reports)} PDFs, "
    measured += f"the daemon at {busy_pct:.0f} % of a core"
    yield Figure(f"{what}: soildaq", measured, target, is_met if target else None)


def _stored_lateness_ms(lab: BigLab) -> list[float]:
    """A reading that was missed, or not stored at all, is infinitely late."""
    late_ms = [
        6e4 * (each.elapsed_min - each.row.planned_min)
        for name in lab.frames
        for each in observations_of(lab.settings, name).readings
        if each.row.planned_min and each.status != "missed"
    ]
    return late_ms + [float("inf")] * (len(lab.frames) * (_LAST_S - _FIRST_S + 1) - len(late_ms))


def _floor_lateness_ms(lab: BigLab) -> list[float]:
    """The floor keeps the daemon's own timetable, so its readings crowd a port just as much."""
    with reading(lab.settings.database) as store:
        t0_s = {name: record.stages[0].t0_s for name, record in running_records(store).items()}
    due = defaultdict(list)
    for name in lab.frames:
        gauge = lab.settings.instruments[lab.settings.frames[name].gauge]
        first_s, channel = t0_s[name] - min(t0_s.values()), gauge.settings["channel"]
        due[gauge.port] += [(first_s + n, channel) for n in range(_LAST_S - _FIRST_S + 1)]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(floor.lateness_ms, lab.settings.path.with_name("floor.db"), due).result()


@contextmanager
def _rendering(lab: BigLab) -> Iterator[list[int]]:
    """One ten-stage report after another. Gives their sizes."""
    sizes: list[int] = []
    stop, opener = threading.Event(), build_opener(ProxyHandler({}))

    def render() -> None:
        while not stop.is_set():
            with opener.open(f"{lab.url}/api/report.pdf?test=T1") as response:
                sizes.append(len(response.read()))

    thread = threading.Thread(target=render)
    thread.start()
    try:
        yield sizes
    finally:
        stop.set()
        thread.join()
