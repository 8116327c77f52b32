"""How far a test's running stage has consolidated."""

from dataclasses import asdict
from typing import Any

from analysis.consolidation.rate import estimate_progress
from daq.consolidation.increments import increment_of
from daq.consolidation.readings import stage_readings
from daq.consolidation.record import Record
from daq.lookup import find_test
from daq.settings.lab import Settings
from daq.store.connect import reading


def stage_progress(settings: Settings, test: str) -> dict[str, Any] | None:
    with reading(settings.database) as store:
        record = Record.load(store, find_test(store, test, ()))
        if record.stage is None:
            return None
        increment = increment_of(store, record, record.stage, stage_readings(store, record))
    progress = asdict(estimate_progress(increment.elapsed_min, increment.dial_mm))
    if increment.doubts:  # a curve in doubt cannot show that anything is over
        progress |= {"primary_over": False, "reason": increment.doubts[0]}
    return progress | {"stage": increment.number}
