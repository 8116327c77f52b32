"""The engine's work with no threads or ports, under a clock that moves only when told to."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from benchmarks.big_lab import big_lab
from daq.common.clock import SimulatedClock
from daq.operations.consolidation import opening
from daq.operations.lab import Lab
from daq.store.connect import writing
from drivers import Poll, Reading

WHO = "Benchmark"


@contextmanager
def driven_lab(frames: int, days_ago: float = 0) -> Iterator[tuple[Lab, SimulatedClock]]:
    """With a test open on every frame."""
    clock = SimulatedClock(start_utc_s=time.time() - 86400 * days_ago)
    clock.set_rate(0)
    with big_lab(frames, frames) as rig, writing(rig.settings.database) as store:
        lab = Lab(rig.settings, store, clock, lambda poll: None)
        for name in rig.frames:
            test = opening.NewTest(sample=f"U-{name}", height_mm=20, diameter_mm=60)
            opening.start(lab, name, test, WHO)
        yield lab, clock


def poll(lab: Lab, gauge: str, dial_mm: float) -> None:
    now_s = lab.timeline.now()
    reading = Reading(dial_mm, "mm", None, b"01A%+09.3f\r" % dial_mm, 0.001)
    lab.take(Poll(gauge, now_s, now_s, reading, None, 1))
