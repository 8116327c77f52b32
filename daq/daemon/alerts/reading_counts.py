"""Counting the readings stored since the start, only when somebody asks."""

from collections import Counter
from typing import get_args

from daq.methods.consolidation.frames import Frames
from daq.operations.engine import Engine
from daq.operations.lab import Lab
from daq.store.reader import Reader
from daq.store.rows import ReadingRow, Status

_BATCH = 200  # few enough to keep no reading waiting


class ReadingCounter:
    def __init__(self, store: Reader) -> None:
        newest = store.select(ReadingRow, "ORDER BY id DESC LIMIT 1")
        self._counted_id = newest[0].id if newest else 0
        self._counts = Counter(dict.fromkeys(get_args(Status), 0))
        self._lateness_s: dict[str, float] = {}

    def read(self, engine: Engine) -> tuple[dict[str, int], dict[str, float]]:
        """Logged readings by status; and by test, how late its last one was."""
        while engine.ask(self._count_some) == _BATCH:
            pass
        return engine.ask(lambda lab: (dict(self._counts), dict(self._lateness_s)))

    def _count_some(self, lab: Lab) -> int:
        clause = f"WHERE id > ? ORDER BY id LIMIT {_BATCH}"
        rows = lab.store.select(ReadingRow, clause, [self._counted_id])
        records = {logger.record.test.id: logger.record for logger in lab.runners(Frames).loggers}
        for row in rows:
            self._counted_id = row.id
            if row.source != "logged":
                continue
            self._counts[row.status] += 1
            record = records.get(row.test_id)
            stage = record.stage if record else None
            if row.status == "missed" or not row.planned_min:
                continue
            if record and stage and stage.id == row.stage_id:
                elapsed_s = record.elapsed_s(stage, row.at_s)
                self._lateness_s[record.name] = elapsed_s - 60 * row.planned_min
        return len(rows)
