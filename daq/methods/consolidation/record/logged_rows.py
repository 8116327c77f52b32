"""Which logged row counts as the reading for a planned time.

There is more than one if an outage's length was corrected, or a value proved not to be the soil's.
"""

from collections.abc import Iterable
from enum import IntEnum

from daq.methods.consolidation.record.record import Record, Stage
from daq.methods.consolidation.record.schedule import following_min, patience_s, timeliness
from daq.store.rows import ReadingRow

_SAME_TIME_S = 1.0


class RowFit(IntEnum):
    """How well a row suits its planned time, given what is now known. From worst to best."""

    OUTDATED = 0  # it was taken, or given up, for a time that has since moved
    MISSED = 1  # or its value was not the specimen's
    OFF_TIME = 2  # a true value at its own time, a little before the planned one or long after
    TAKEN = 3


def fit_of(record: Record, stage: Stage, row: ReadingRow) -> RowFit:
    planned_min = row.planned_min or 0.0
    is_missed = row.dial_mm is None or record.void_reason(row.at_s) is not None
    if not planned_min or not record.outages.reboots:
        return RowFit.MISSED if is_missed else RowFit.TAKEN
    if row.dial_mm is None:
        due_s = record.time_of(stage, planned_min)
        is_current = abs(due_s - row.at_s) <= _SAME_TIME_S or record.outages.was_stopped(due_s)
        return RowFit.MISSED if is_current else RowFit.OUTDATED
    elapsed_s = record.elapsed_s(stage, row.at_s)
    late_s = elapsed_s - planned_min * 60
    allowed_s = patience_of(record, stage, planned_min)
    is_early = late_s < 0 and timeliness(planned_min, elapsed_s) != "ok"
    if is_early and (late_s < -allowed_s or record.time_of(stage, planned_min) > stage.end_s):
        return RowFit.OUTDATED
    if is_missed:
        return RowFit.MISSED
    return RowFit.OFF_TIME if is_early or late_s > allowed_s else RowFit.TAKEN


def best_row(record: Record, stage: Stage, rows: Iterable[ReadingRow]) -> ReadingRow:
    """Of the logged rows for one planned time."""
    return max(rows, key=lambda row: (fit_of(record, stage, row), row.id))


def patience_of(record: Record, stage: Stage, planned_min: float) -> float:
    next_min = following_min(stage.plan, planned_min, record.procedure.overrun_every_min)
    return patience_s(planned_min, next_min)
