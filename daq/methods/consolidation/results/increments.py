"""A stored test as the inputs of the analysis."""

from typing import NamedTuple

from analysis.consolidation.inputs import Choices, Increment
from daq.common.clock import duration_text
from daq.methods.consolidation.record.movements import movement_text
from daq.methods.consolidation.record.outage_text import outage_doubts
from daq.methods.consolidation.record.readings import LOAD_TIME_S, StageReading, start_uncertainty_s
from daq.methods.consolidation.record.record import Record, Stage
from daq.methods.consolidation.results.loading_warnings import load_doubts
from daq.store.reader import Reader
from daq.store.rows import TraceRow

# The standard's times are too sparse for a fast soil, so the trace fills in the first minutes.
_EARLY_MIN = 4.0
_APART_MIN = 0.001  # a polled value any nearer to a reading would only repeat it
_SLOW_LOADING_S = 15.0  # by then the first planned reading has been taken


class PolledPoint(NamedTuple):
    elapsed_min: float
    dial_mm: float  # with gauge resets taken out
    row: TraceRow


def increment_of(
    store: Reader, record: Record, stage: Stage, readings: list[StageReading]
) -> Increment:
    own = [reading for reading in readings if reading.stage is stage]
    points = [
        (reading.elapsed_min, reading.dial_mm)
        for reading in own
        if reading.elapsed_min is not None and reading.dial_mm is not None
    ]
    traced = trace_used(store, record, stage, own)
    if traced:
        points += [(minutes, dial_mm) for minutes, dial_mm, _ in traced]
        points.sort(key=lambda point: point[0])
    return Increment(
        number=stage.number,
        stress_kpa=stage.plan.stress_kpa,
        elapsed_min=[minutes for minutes, _ in points],
        dial_mm=[dial_mm for _, dial_mm in points],
        seating=stage.plan.seating,
        finished=stage is not record.stage or record.state == "finished",
        choices=Choices(**stage.choices.model_dump()),
        doubts=_doubts(record, stage),
    )


def trace_used(
    store: Reader, record: Record, stage: Stage, own: list[StageReading]
) -> list[PolledPoint]:
    """The polled values that join a stage's readings: its first minutes, and its last value."""
    # A reading typed over a logged one says that the gauge cannot be trusted in this stage.
    overruled = any(old.dial_mm is not None for reading in own for old in reading.replaces)
    if stage.began_by == "import" or overruled:
        return []
    early_s = min(record.time_of(stage, _EARLY_MIN), stage.end_s)
    rows = store.trace(record.test.id, stage.t0_s, early_s)
    last = store.last_trace(record.test.id, stage.end_s)
    if last and last.at_s > early_s:
        rows.append(last)
    taken_min = [reading.elapsed_min for reading in own if reading.elapsed_min is not None]
    timed = ((record.elapsed_s(stage, row.at_s) / 60, row) for row in rows)
    return [
        PolledPoint(minutes, record.continuous_mm(row.dial_mm, row.at_s), row)
        for minutes, row in timed
        if minutes > 0
        and not record.void_reason(row.at_s)
        and all(abs(minutes - other) > _APART_MIN for other in taken_min)
    ]


def _doubts(record: Record, stage: Stage) -> tuple[str, ...]:
    """Known faults of the stage's record, which make its c_v doubtful."""
    doubts = [
        f"{movement_text(movement)}, and nobody has said why"
        for movement in record.unexplained
        if stage.t0_s < movement.onset_s <= stage.end_s
    ]
    doubts += outage_doubts(record, stage)
    # The standard itself allows 2 s for putting the load on (3.5.3).
    uncertainty_s = start_uncertainty_s(record, stage)
    if uncertainty_s > 4 * LOAD_TIME_S:
        doubts.append(f"the load's time is known only to {duration_text(uncertainty_s)}")
    if stage.loaded_by_s > _SLOW_LOADING_S:
        doubts.append(f"the weights took {stage.loaded_by_s:.0f} s to go on; 3.5.3 allows 2 s")
    doubts += load_doubts(record, stage)
    if stage.plan.swell_hold and record.loading.level_mm is not None:
        doubts.append("the load was varied to keep the height constant")
    return tuple(doubts)
