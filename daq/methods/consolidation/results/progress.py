"""How far a test's running stage has consolidated."""

from analysis.consolidation.inputs import Increment
from analysis.consolidation.rate import estimate_progress
from daq.methods.consolidation.record.readings import stage_readings
from daq.methods.consolidation.record.record import Record
from daq.methods.consolidation.record.status_json import StageProgress
from daq.methods.consolidation.results.increments import increment_of
from daq.store.reader import Reader

_CURVE_POINTS = 60


def running_stage_progress(store: Reader, record: Record) -> StageProgress | None:
    """A curve that is in doubt never shows that primary consolidation is over."""
    if record.stage is None:
        return None
    increment = increment_of(store, record, record.stage, stage_readings(store, record))
    estimate = estimate_progress(increment.elapsed_min, increment.dial_mm)
    return {
        "degree_pct": estimate.degree_pct,
        "primary_ends_min": estimate.primary_ends_min,
        "primary_over": estimate.primary_over and not increment.doubts,
        "reason": increment.doubts[0] if increment.doubts else estimate.reason,
        "stage_id": record.stage.id,
        "curve": _curve(increment, record.sign),
    }


def _curve(increment: Increment, sign: int) -> list[tuple[float, float]]:
    """Minutes and the stage's settlement: a few points, evenly spread against root time."""
    minutes, dials_mm = increment.elapsed_min, increment.dial_mm
    if not minutes or minutes[-1] <= 0:
        return []
    kept = {round(_CURVE_POINTS * (at / minutes[-1]) ** 0.5): n for n, at in enumerate(minutes)}
    return [
        (round(minutes[n], 3), round(sign * (dials_mm[n] - dials_mm[0]), 4))
        for n in sorted({0, *kept.values()})
    ]
