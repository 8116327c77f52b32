"""How far a test's running stage has consolidated."""

from dataclasses import asdict
from typing import Any

from analysis.consolidation.inputs import Increment
from analysis.consolidation.rate import estimate_progress
from daq.methods.consolidation.record.readings import stage_readings
from daq.methods.consolidation.record.record import Record
from daq.methods.consolidation.results.increments import increment_of
from daq.queries.lookup import find_test
from daq.settings.lab import Settings
from daq.store.connect import reading

_CURVE_POINTS = 60


def stage_progress(settings: Settings, test: str) -> dict[str, Any] | None:
    with reading(settings.database) as store:
        record = Record.load(store, find_test(store, test, ()))
        if record.stage is None:
            return None
        increment = increment_of(store, record, record.stage, stage_readings(store, record))
    progress = asdict(estimate_progress(increment.elapsed_min, increment.dial_mm))
    if increment.doubts:  # a curve in doubt cannot show that anything is over
        progress |= {"primary_over": False, "reason": increment.doubts[0]}
    return progress | {"stage_id": record.stage.id, "curve": _curve(increment, record.sign)}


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
