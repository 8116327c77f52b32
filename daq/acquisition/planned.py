"""Accounting for every planned reading of the running stage, exactly once and in order."""

from collections.abc import Callable

from daq.acquisition.journal import Journal
from daq.acquisition.movement import Point
from daq.consolidation.record import Record, Stage
from daq.consolidation.schedule import following_min, patience_s, timeliness
from daq.store.rows import SOILDAQ, ReadingRow

# A poll that the scheduler asked for may be stamped a moment before its time.
EARLY_S = 0.02


class PlannedReadings:
    def __init__(
        self, journal: Journal, record: Record, stage: Stage, excuse: Callable[[float], str]
    ) -> None:
        """excuse says why there is no reading for a given laboratory time."""
        self._journal = journal
        self._record = record
        self._excuse = excuse
        self.stage = stage
        done = [
            row.planned_min
            for row in journal.store.readings(record.test.id)
            if row.stage_id == stage.id and row.source == "logged" and row.planned_min is not None
        ]
        self.next_min = self._following(max(done, default=None))

    @property
    def due_s(self) -> float | None:
        return None if self.next_min is None else self._record.time_of(self.stage, self.next_min)

    def take_zero(self, point: Point) -> None:
        """The reading from just before the load."""
        self._store(point, "ok")

    def offer(self, point: Point) -> bool:
        """Take the point as the next reading if that is due."""
        self.expire(point.at_s)
        elapsed_s = self._record.elapsed_s(self.stage, point.at_s)
        if self.next_min is None or elapsed_s < self.next_min * 60 - EARLY_S:
            return False
        self._store(point, timeliness(self.next_min, elapsed_s))
        return True

    def expire(self, now_s: float) -> None:
        """Mark as missed whatever it is now too late to take."""
        elapsed_s = self._record.elapsed_s(self.stage, now_s)
        while self.next_min is not None:
            late_s = elapsed_s - self.next_min * 60
            if late_s <= 0 or late_s <= patience_s(self.next_min, self._following(self.next_min)):
                return
            self._store(None, "missed")

    def close(self, end_s: float) -> None:
        """The load changes at end_s: whatever was due by then will never be taken."""
        while (due_s := self.due_s) is not None and due_s < end_s - 1:
            self._store(None, "missed")

    def _following(self, after_min: float | None) -> float | None:
        return following_min(self.stage.plan, after_min, self._record.procedure.overrun_every_min)

    def _store(self, point: Point | None, status: str) -> None:
        at_s = point.at_s if point else self.due_s
        assert at_s is not None
        self._journal.store.append(
            ReadingRow,
            test_id=self._record.test.id,
            stage_id=self.stage.id,
            planned_min=self.next_min,
            dial_mm=point and point.dial_mm,
            raw=point and point.raw,
            status=status,
            source="logged",
            who=SOILDAQ,
            why=None if point else self._excuse(at_s),
            **self._journal.stamp(at_s),
        )
        self.next_min = self._following(self.next_min)
