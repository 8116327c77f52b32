"""A consolidation test's readings with their bytes, for tracing a figure back to them."""

from collections.abc import Mapping
from dataclasses import dataclass

from daq.methods.bench.report.sources import observed_values
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.consolidation.record.readings import StageReading
from daq.methods.consolidation.record.record import Record
from daq.methods.consolidation.results.increments import trace_used
from daq.methods.consolidation.results.results import Observations
from daq.methods.presentation import Observed, exact_text
from daq.recording.polls import raw_text
from daq.store.reader import Reader
from daq.store.rows import TraceRow
from daq.view.table import words_table

_HEADINGS = ("Stage", "Minutes", "Dial, mm", "Bytes", "How")


@dataclass(frozen=True)
class _Point:
    """A reading, or a point of the trace."""

    order_min: float
    json: Mapping[str, object]
    line: tuple[str | None, ...]


def observed_readings(store: Reader, record: Record, stage: int | None) -> Observed:
    """One stage's view adds the points of the trace that its curve uses."""
    readings = Observations.load(store, record).of_stage(stage)
    points = [_reading_point(reading) for reading in readings]
    if stage is not None:
        used = trace_used(store, record, record.stage_numbered(stage), readings)
        points += [_trace_point(stage, minutes, dial_mm, row) for minutes, dial_mm, row in used]
        points.sort(key=lambda point: point.order_min)
    table = words_table(f"Readings of {record.name}", _HEADINGS, (point.line for point in points))
    specimen = observed_values(SheetRecord.load(store, record.test))
    return Observed(specimen.values, [point.json for point in points], [table, *specimen.sections])


def _reading_point(reading: StageReading) -> _Point:
    row = reading.row
    how = "; ".join(filter(None, (row.source, reading.reason, *reading.flags)))
    line = _line(reading.stage.number, reading.elapsed_min, reading.dial_mm, row.raw, how)
    return _Point(reading.elapsed_min or row.planned_min or 0, reading.json(), line)


def _trace_point(stage: int, minutes: float, dial_mm: float, row: TraceRow) -> _Point:
    minutes = round(minutes, 6)
    json = {
        "stage": stage,
        "elapsed_min": minutes,
        "dial_mm": dial_mm,
        "source": "trace",
        "raw": row.raw.decode("latin-1"),
    }
    return _Point(minutes, json, _line(stage, minutes, dial_mm, row.raw, "trace"))


def _line(
    stage: int, minutes: float | None, dial_mm: float | None, raw: bytes | None, how: str
) -> tuple[str | None, ...]:
    shown = None if raw is None else raw_text(raw.decode("latin-1"))
    return str(stage), exact_text(minutes), exact_text(dial_mm), shown, how
