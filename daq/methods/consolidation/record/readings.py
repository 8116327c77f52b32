"""A test's readings as they now stand: stored rows, seen through later events."""

import math
from dataclasses import dataclass, replace

from typing_extensions import TypedDict

from daq.methods.consolidation.record.events import ReadingTyped
from daq.methods.consolidation.record.logged_rows import RowFit, best_row, fit_of
from daq.methods.consolidation.record.record import Record, Stage
from daq.methods.consolidation.record.schedule import timeliness
from daq.store.reader import Reader
from daq.store.rows import ReadingRow, Source, Status

LOAD_TIME_S = 0.5  # how well the instant of loading is normally known
_TYPED_NOW_S = 1.0  # a reading typed for "now" is rounded to 0.01 min

FLAGS = {
    "typed": "typed by an operator",
    "after_reboot": "timed by the calendar clock across a restart of the computer",
    "clock_doubtful": "the computer's clock looked wrong after a restart",
    "outage_stated": "timed by the length that a person gave for an outage",
    "start_uncertain": "the instant of loading is not known to half a second",
    "after_movement": "the gauge had moved without explanation",
}


# Rows with the same slot are versions of one reading: a planned minute, or some other mark.
_Slot = float | tuple[str, float]


class ReplacedReadingJson(TypedDict):
    shown_mm: float | None
    source: Source
    who: str
    utc: str


class ReadingJson(TypedDict):
    stage: int
    stress_kpa: float | None
    planned_min: float | None
    elapsed_min: float | None
    dial_mm: float | None  # with gauge resets taken out
    status: Status
    reason: str | None
    flags: list[str]
    utc: str | None
    shown_mm: float | None
    raw: str | None
    source: Source
    who: str
    replaces: list[ReplacedReadingJson]


@dataclass(frozen=True)
class StageReading:
    """The version of a reading that counts, with its time and dial as later events leave them."""

    stage: Stage
    row: ReadingRow
    status: Status
    elapsed_min: float | None = None
    dial_mm: float | None = None  # with gauge resets taken out; row.dial_mm is as shown
    reason: str | None = None
    flags: tuple[str, ...] = ()
    replaces: tuple[ReadingRow, ...] = ()

    @property
    def utc(self) -> str | None:
        return self.row.utc if self.stage.t0_utc else None

    def json(self) -> ReadingJson:
        row = self.row
        return {
            "stage": self.stage.number,
            "stress_kpa": self.stage.plan.stress_kpa,
            "planned_min": row.planned_min,
            "elapsed_min": self.elapsed_min,
            "dial_mm": self.dial_mm,
            "status": self.status,
            "reason": self.reason,
            "flags": list(self.flags),
            "utc": self.utc,
            "shown_mm": row.dial_mm,
            "raw": None if row.raw is None else row.raw.decode("latin-1"),
            "source": row.source,
            "who": row.who,
            "replaces": [
                {"shown_mm": old.dial_mm, "source": old.source, "who": old.who, "utc": old.utc}
                for old in self.replaces
            ],
        }


def stage_readings(store: Reader, record: Record) -> list[StageReading]:
    """In order of stage and time. Readings of a stage that was undone are left out."""
    slots: dict[int, dict[_Slot, list[ReadingRow]]] = {stage.id: {} for stage in record.stages}
    for row in _rows(store, record):
        if row.stage_id in slots:
            own, slot = slots[row.stage_id], _slot(row)
            if row.source == "imported" and slot in own:
                slot = "repeated", row.id  # a table may hold one time twice
            own.setdefault(slot, []).append(row)
    readings = []
    for stage in record.stages:
        found = (_latest_version(record, stage, rows) for rows in slots[stage.id].values())
        readings += sorted(filter(None, found), key=_order)
    return readings


def start_uncertainty_s(record: Record, stage: Stage) -> float:
    return record.outages.uncertainty_s(stage.t0_s, stage.uncertainty_s)


def _rows(store: Reader, record: Record) -> list[ReadingRow]:
    """An elapsed time that a person typed holds, whatever is learnt about an outage later."""
    rows = store.readings(record.test.id)
    stages = {s.id: s for s in record.stages if record.outages.was_retimed(s.t0_s, s.end_s)}
    typed = {
        form.reading: (event.at_s, form.at_min) for event, form in ReadingTyped.among(record.events)
    }
    for index, row in enumerate(rows):
        if row.id in typed and row.stage_id in stages:
            typed_s, at_min = typed[row.id]
            if abs(typed_s - row.at_s) > _TYPED_NOW_S:
                rows[index] = replace(row, at_s=record.time_of(stages[row.stage_id], at_min))
    return rows


def _slot(row: ReadingRow) -> _Slot:
    if row.planned_min is not None:
        return row.planned_min
    return "at", row.at_s


def _order(reading: StageReading) -> tuple[float, int]:
    minutes = reading.row.planned_min if reading.elapsed_min is None else reading.elapsed_min
    return minutes or 0.0, reading.row.id


def _latest_version(record: Record, stage: Stage, rows: list[ReadingRow]) -> StageReading | None:
    """Of the rows in one slot. A typed row replaces a logged one."""
    if logged := [row for row in rows if row.source == "logged"]:
        best = best_row(record, stage, logged)
        rows = [row for row in rows if row.source != "logged"]
        if not _is_withdrawn(record, stage, best):
            rows.append(best)
    if not rows:
        return None
    *older, row = sorted(rows, key=lambda row: (row.source == "typed", row.id))
    reading = _reading_of(record, stage, row)
    return replace(reading, replaces=tuple(older)) if reading else None


def _is_withdrawn(record: Record, stage: Stage, row: ReadingRow) -> bool:
    """Whether a wrong clock made us store this row for a time that has not come."""
    if fit_of(record, stage, row) != RowFit.OUTDATED:
        return False
    if row.dial_mm is not None:  # it stays in the trace; version 0.1.0 listed it as late
        return any(reboot.retimed for reboot in record.reboots_within(stage, row.at_s))
    return stage.end_s == math.inf or record.time_of(stage, row.planned_min or 0.0) > stage.end_s


def _reading_of(record: Record, stage: Stage, row: ReadingRow) -> StageReading | None:
    logged = row.source == "logged"
    if logged and row.at_s > stage.end_s:
        if record.time_of(stage, row.planned_min or 0.0) > stage.end_s:
            return None  # the stage turned out to be over before this was due
        return StageReading(stage, row, "missed", reason="the load was changed first")
    if row.dial_mm is None:
        return StageReading(stage, row, "missed", reason=row.why)
    if logged and (void := record.void_reason(row.at_s)):
        return StageReading(stage, row, "missed", reason=void)
    elapsed_s = record.elapsed_s(stage, row.at_s)
    if logged:
        elapsed_s = max(0.0, elapsed_s)  # the zero reading comes from just before the load
    status = row.status
    if logged and row.planned_min:
        status = timeliness(row.planned_min, elapsed_s)  # the clock may have been put right since
    dial_mm = record.continuous_mm(row.dial_mm, row.at_s)
    flags = _flags(record, stage, row)
    elapsed_min = round(elapsed_s / 60, 6) + 0.0  # the sum turns -0.0 into 0.0
    return StageReading(stage, row, status, elapsed_min, dial_mm, row.why, flags)


def _flags(record: Record, stage: Stage, row: ReadingRow) -> tuple[str, ...]:
    reboots = record.reboots_within(stage, row.at_s)
    applies = {
        "typed": row.source == "typed",
        "after_reboot": bool(reboots),
        "clock_doubtful": any(reboot.timing.doubt for reboot in reboots),
        "outage_stated": any(reboot.timing.basis == "stated" for reboot in reboots),
        "start_uncertain": start_uncertainty_s(record, stage) > LOAD_TIME_S,
        "after_movement": any(movement.from_s < row.at_s for movement in record.unexplained),
    }
    return tuple(flag for flag in FLAGS if applies[flag])
