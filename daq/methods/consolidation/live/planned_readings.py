"""Accounting for every planned reading of a stage, in order."""

from collections.abc import Callable

from daq.methods.consolidation.live.movement import Point
from daq.methods.consolidation.record.events import StageBegan, StageUndone
from daq.methods.consolidation.record.logged_rows import RowFit, fit_of, patience_of
from daq.methods.consolidation.record.record import Record, Stage
from daq.methods.consolidation.record.schedule import following_min, timeliness
from daq.recording.journal import Journal
from daq.store.rows import SOILDAQ, ReadingRow, Status, TraceRow

# A poll that the scheduler asked for may be stamped a moment before its time.
_EARLY_S = 0.02
NOT_RUNNING = "soildaq was not running"
_NOT_TRACED = "the stage's times were corrected after an outage, and no value was kept at this time"


class PlannedReadings:
    def __init__(
        self, journal: Journal, record: Record, stage: Stage, missed_reason: Callable[[float], str]
    ) -> None:
        """missed_reason says why there is no reading for a given laboratory time."""
        self._journal = journal
        self._record = record
        self._missed_reason = missed_reason
        self.stage = stage
        done = (at_min for at_min, fit in self._fits().items() if fit != RowFit.OUTDATED)
        self.next_min = self._following(max(done, default=None))
        self._last_row = next(reversed(self._rows()), None)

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
        if self.next_min is None or elapsed_s < self.next_min * 60 - _EARLY_S:
            return self._take_again(point, elapsed_s)
        self._store(point, timeliness(self.next_min, elapsed_s))
        return True

    def expire(self, now_s: float) -> None:
        """Mark as missed whatever it is now too late to take."""
        while self._is_too_late(now_s):
            self._miss(self._missed_reason)

    def close(self, end_s: float) -> None:
        """The load changes at end_s: whatever was due by then will never be taken."""
        while (due_s := self.due_s) is not None and due_s < end_s - 1:
            self._miss(self._missed_reason)

    def review(self, now_s: float) -> None:
        """Go through the stage again after its times have changed.

        A time that has passed takes the first traced value after it, as it would have done live.
        One that lies ahead is waited for, whatever was stored for it before.
        """
        record, stage, fits = self._record, self.stage, self._fits()
        until_s = min(now_s, stage.end_s)
        undone = _undone_spans_s(record)
        rows = [
            row
            for row in self._journal.store.trace(record.test.id, stage.t0_s, until_s)
            if not any(from_s <= row.at_s <= to_s for from_s, to_s in undone)
        ]
        self.next_min = self._following(0.0)
        while (at_min := self.next_min) is not None and record.time_of(stage, at_min) <= until_s:
            fit = fits.get(at_min, RowFit.OUTDATED)
            if fit != RowFit.TAKEN and (row := self._first_in_time(at_min, rows)):
                status = timeliness(at_min, record.elapsed_s(stage, row.at_s))
                self._store(Point(row.at_s, row.dial_mm, row.raw), status)
            elif fit != RowFit.TAKEN and stage.end_s > now_s and not self._is_too_late(now_s):
                return
            elif fit == RowFit.OUTDATED:
                self._miss(self._untraced_reason)
            else:
                self.next_min = self._following(at_min)

    def _first_in_time(self, at_min: float, rows: list[TraceRow]) -> TraceRow | None:
        """Failing a good one, a withheld value is kept, since it may be released."""
        record, stage = self._record, self.stage
        # The margin is in true time: an outage of hours may take one second of laboratory time.
        from_s = record.time_of(stage, at_min - _EARLY_S / 60)
        until_s = record.time_of(stage, at_min + patience_of(record, stage, at_min) / 60)
        in_time = [row for row in rows if from_s <= row.at_s <= until_s]
        good = [row for row in in_time if not record.void_reason(row.at_s)]
        stored_s = {row.at_s for row in self._rows() if row.planned_min == at_min}
        first = next(iter(good or in_time), None)
        return first if first and first.at_s not in stored_s else None

    def _take_again(self, point: Point, elapsed_s: float) -> bool:
        """If the last reading was of another gauge, or without the load, there may be time yet."""
        row, record = self._last_row, self._record
        if row is None or not row.planned_min or not record.void_reason(row.at_s):
            return False
        late_s = elapsed_s - row.planned_min * 60
        is_in_time = 0 <= late_s <= patience_of(record, self.stage, row.planned_min)
        if not is_in_time or record.void_reason(point.at_s):
            return False
        self.next_min = row.planned_min
        self._store(point, timeliness(row.planned_min, elapsed_s))
        return True

    def _untraced_reason(self, due_s: float) -> str:
        return NOT_RUNNING if self._record.outages.was_stopped(due_s) else _NOT_TRACED

    def _rows(self) -> list[ReadingRow]:
        rows = self._journal.store.readings(self._record.test.id)
        return [row for row in rows if row.stage_id == self.stage.id and row.source == "logged"]

    def _fits(self) -> dict[float, RowFit]:
        """The best that is stored for each planned time."""
        fits: dict[float, RowFit] = {}
        for row in self._rows():
            at_min, fit = row.planned_min or 0.0, fit_of(self._record, self.stage, row)
            fits[at_min] = max(fit, fits.get(at_min, fit))
        return fits

    def _is_too_late(self, now_s: float) -> bool:
        if self.next_min is None:
            return False
        late_s = self._record.elapsed_s(self.stage, now_s) - self.next_min * 60
        return late_s > 0 and late_s > patience_of(self._record, self.stage, self.next_min)

    def _following(self, after_min: float | None) -> float | None:
        return following_min(self.stage.plan, after_min, self._record.procedure.overrun_every_min)

    def _miss(self, missed_reason: Callable[[float], str]) -> None:
        at_min, due_s = self.next_min, self.due_s
        assert at_min is not None
        assert due_s is not None
        # A clock that is weeks ahead must not fill the record with days that never were.
        is_overrun = at_min > self.stage.plan.duration_min
        if is_overrun and self._record.outages.may_never_have_been(due_s):
            self.next_min = self._following(at_min)
        else:
            self._store(None, "missed", missed_reason(due_s))

    def _store(self, point: Point | None, status: Status, why: str | None = None) -> None:
        at_s = point.at_s if point else self.due_s
        assert at_s is not None
        self._last_row = self._journal.store.append(
            ReadingRow,
            test_id=self._record.test.id,
            stage_id=self.stage.id,
            planned_min=self.next_min,
            dial_mm=point.dial_mm if point else None,
            raw=point.raw if point else None,
            status=status,
            source="logged",
            who=SOILDAQ,
            why=why,
            **self._journal.stamp(at_s),
        )
        self.next_min = self._following(self.next_min)


def _undone_spans_s(record: Record) -> list[tuple[float, float]]:
    """While a false start lasted, the gauge may have shown somebody's hand."""
    begun_s, spans_s = [], []
    for event in record.events:
        if began := StageBegan.read(event):
            begun_s.append(began.t0_s)
        elif event.kind == StageUndone.kind:
            spans_s.append((begun_s.pop(), event.at_s))
    return spans_s
