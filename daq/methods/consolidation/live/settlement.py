"""Telling whether a movement across an outage was only settlement, once its length is known.

A clock that stood still makes hours of settlement look like a jump.
"""

from collections.abc import Sequence
from dataclasses import replace

from daq.methods.consolidation.live.logger import FrameLogger
from daq.methods.consolidation.live.movement import MovementDetector, Point
from daq.methods.consolidation.record.events import ExplanationUndone, MovementExplained
from daq.methods.consolidation.record.outages import Reboot
from daq.methods.consolidation.record.record import Movement, Record
from daq.recording.journal import Journal

# Stored, and compared later: it marks the explanations that this module may take back.
_WHY = "the soil could have settled that much in the true length of the outage"


def judge_movements_again(journal: Journal, logger: FrameLogger, reboot: Reboot) -> None:
    """Dismiss what the outage's new length explains, and take back what it no longer does."""
    record = logger.record
    for movement in record.movements:
        if not movement.from_s < reboot.at_s <= movement.until_s:
            continue
        history = logger.history(movement.from_s)
        is_soil = not reboot.timing.is_unknown and _is_settlement(
            record, movement, history, logger.count_mm
        )
        explanations = [
            event
            for event, explained in MovementExplained.among(record.events)
            if movement.id in explained.movements
        ]
        if is_soil and movement.cause is None:
            journal.add(record, MovementExplained(movements=(movement.id,), cause="soil"), why=_WHY)
        elif not is_soil and movement.cause and explanations[-1].why == _WHY:
            journal.add(record, ExplanationUndone(event=explanations[-1].id))


def _is_settlement(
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
    return detector.look(sensitive=False, at_once=True) is None
