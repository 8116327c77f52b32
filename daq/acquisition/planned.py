"""Accounting for every planned reading of a stage, in order."""

from bisect import bisect_left
from collections.abc import Callable

from daq.acquisition.journal import Journal
from daq.acquisition.movement import Point
from daq.consolidation.record import Record, Stage
from daq.consolidation.retimed_rows import Fit, fit_of, patience_of
from daq.consolidation.schedule import following_min, timeliness
from daq.store.rows import SOILDAQ, ReadingRow

# A poll that the scheduler asked for may be stamped a moment before its time.
EARLY_S = 0.02
NOT_RUNNING = "soildaq was not running"
_NOT_TRACED = "the stage's times were corrected after an outage, and no value was kept at this time"


class PlannedReadings:
    def __init__(
        self, journal: Journal, record: Record, stage: Stage, excuse: Callable[[float], str]
    ) -> None:
        """excuse says why there is no reading for a given laboratory time."""
        self._journal = journal
        self._record = record
        self._excuse = excuse
        self.stage = stage
        done = (at_min for at_min, fit in self._fits().items() if fit != Fit.OUTDATED)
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
        while self._is_too_late(now_s):
            self._miss(self._excuse)

    def close(self, end_s: float) -> None:
        """The load changes at end_s: whatever was due by then will never be taken."""
        while (due_s := self.due_s) is not None and due_s < end_s - 1:
            self._miss(self._excuse)

    def review(self, now_s: float) -> None:
        """Go through the stage again after its times have changed.

        A time that has passed takes the first traced value after it, as it would have done live.
        One that lies ahead is waited for, whatever was stored for it before.
        """
        record, stage, fits = self._record, self.stage, self._fits()
        until_s = min(now_s, stage.end_s)
        rows = self._journal.store.trace(record.test.id, stage.t0_s, until_s)
        times_s = [record.elapsed_s(stage, row.at_s) for row in rows]
        self.next_min = self._following(0.0)
        while (at_min := self.next_min) is not None and record.time_of(stage, at_min) <= until_s:
            fit = fits.get(at_min, Fit.OUTDATED)
            index = bisect_left(times_s, at_min * 60 - EARLY_S)
            last_s = at_min * 60 + patience_of(record, stage, at_min)
            if (
                fit in (Fit.OUTDATED, Fit.TOO_LATE)
                and index < len(rows)
                and times_s[index] <= last_s
            ):
                row = rows[index]
                self._store(
                    Point(row.at_s, row.dial_mm, row.raw), timeliness(at_min, times_s[index])
                )
            elif fit == Fit.TAKEN:
                self.next_min = self._following(at_min)
            elif stage.end_s > now_s and not self._is_too_late(now_s):
                return
            elif fit == Fit.OUTDATED:
                self._miss(lambda due_s: NOT_RUNNING if self._was_stopped(due_s) else _NOT_TRACED)
            else:
                self.next_min = self._following(at_min)

    def _was_stopped(self, due_s: float) -> bool:
        return self._record.outages.was_stopped(due_s)

    def _fits(self) -> dict[float, Fit]:
        """The best that is stored for each planned time."""
        fits: dict[float, Fit] = {}
        for row in self._journal.store.readings(self._record.test.id):
            at_min = row.planned_min
            if row.stage_id == self.stage.id and row.source == "logged" and at_min is not None:
                fit = fit_of(self._record, self.stage, row)
                fits[at_min] = max(fit, fits.get(at_min, fit))
        return fits

    def _is_too_late(self, now_s: float) -> bool:
        if self.next_min is None:
            return False
        late_s = self._record.elapsed_s(self.stage, now_s) - self.next_min * 60
        return late_s > 0 and late_s > patience_of(self._record, self.stage, self.next_min)

    def _following(self, after_min: float | None) -> float | None:
        return following_min(self.stage.plan, after_min, self._record.procedure.overrun_every_min)

    def _miss(self, excuse: Callable[[float], str]) -> None:
        at_min, due_s = self.next_min, self.due_s
        assert at_min is not None
        assert due_s is not None
        # A clock that is weeks ahead must not fill the record with days that never were.
        if at_min > self.stage.plan.duration_min and self._record.outages.is_unknown_at(due_s):
            self.next_min = self._following(at_min)
        else:
            self._store(None, "missed", excuse(due_s))

    def _store(self, point: Point | None, status: str, why: str | None = None) -> None:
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
            why=why,
            **self._journal.stamp(at_s),
        )
        self.next_min = self._following(self.next_min)
