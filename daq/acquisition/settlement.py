"""Telling whether a movement across an outage was only settlement, once its length is known.

A clock that stood still makes hours of settlement look like a jump.
"""

from collections.abc import Sequence
from dataclasses import replace

from daq.acquisition.movement import MovementDetector, Point
from daq.consolidation.record import Movement, Record


def is_settlement(
    record: Record, movement: Movement, history: Sequence[Point], count_mm: float
) -> bool:
    """Judged as it would have been live, had the clock been right. history leads up to it."""
    stages = [stage for stage in record.stages if stage.t0_s <= movement.from_s]
    if not stages or not history:
        return False
    stage = stages[-1]
    after = Point(movement.until_s, movement.after_mm, b"")
    *before, last = (replace(p, at_s=record.elapsed_s(stage, p.at_s)) for p in (*history, after))
    detector = MovementDetector()
    detector.count_mm, detector.loaded_s = count_mm, 0.0
    detector.restart(before, record.direction(stage.number, stage.plan))
    detector.add(last)
    return detector.look(keen=False, at_once=True) is None
