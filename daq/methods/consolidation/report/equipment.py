"""The frame and the instruments of a consolidation test, and the days on which each was used."""

import math
from collections.abc import Iterator

from daq.methods.bench.report.sources import capture_days
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.consolidation.record.events import GaugeChanged
from daq.methods.consolidation.record.loader_events import LoadConfirmed
from daq.methods.consolidation.record.record import Record
from daq.methods.consolidation.record.setup import InstrumentSnapshot
from daq.methods.equipment import InstrumentDay, Use, instrument_uses
from daq.methods.testing import stated_testing
from daq.recording.calibration.history import (
    CalibrationState,
    day_of,
    frame_state,
    history,
    in_force,
)
from daq.store.reader import Reader
from daq.store.rows import ReadingRow


def equipment_uses(store: Reader, record: Record) -> Iterator[Use]:
    readings = store.readings(record.test.id)
    yield from _frame_uses(store, record, _frame_days(record, readings))
    weighings = capture_days(store, SheetRecord.load(store, record.test))
    yield from instrument_uses(
        store, [*_gauge_days(record, readings), *_loading_days(record), *weighings]
    )


def _gauge_days(record: Record, readings: list[ReadingRow]) -> Iterator[InstrumentDay]:
    logged = [row for row in readings if row.source == "logged" and row.dial_mm is not None]
    fitted: list[tuple[float, InstrumentSnapshot | None]] = [(-math.inf, record.setup.gauge)]
    fitted += [(event.at_s, gauge) for event, gauge in GaugeChanged.among(record.events)]
    ends_s = [*(from_s for from_s, _ in fitted[1:]), math.inf]
    for (from_s, gauge), until_s in zip(fitted, ends_s, strict=True):
        if gauge:
            days = {day_of(row.utc) for row in logged if from_s <= row.at_s < until_s}
            yield from (InstrumentDay(gauge.name, gauge.settings, day) for day in days)


def _loading_days(record: Record) -> Iterator[InstrumentDay]:
    """An automatic frame's loader and load cell."""
    days = {day_of(event.utc) for event in record.events if event.kind == LoadConfirmed.kind}
    for used in record.setup.loading:
        yield from (InstrumentDay(used.name, used.settings, day) for day in days)


def _frame_days(record: Record, readings: list[ReadingRow]) -> set[str]:
    """An imported table has its own dates, unless a person says that it was tested on another."""
    if not record.setup.source:
        return {day_of(row.utc) for row in readings} or {day_of(record.test.utc)}
    dated = {stage.id for stage in record.stages if stage.t0_utc}
    days = {day_of(row.utc) for row in readings if row.stage_id in dated}
    stated = stated_testing(record).on
    if stated and stated.isoformat() not in days:
        return {stated.isoformat()}
    return days


def _frame_uses(store: Reader, record: Record, days: set[str]) -> Iterator[Use]:
    name = record.test.frame or record.setup.frame_name
    if name is None:
        return
    entries = history(store, "frame", name)
    disc = next((e for e in entries if e["id"] == record.setup.deflection_calibration), None)
    deflection = [list(point) for point in record.frame.deflection_kn_mm]
    # With no date, all that can be listed is the calibration in force when the test was stored.
    for day in days or [day_of(record.test.utc)]:
        if disc and disc["withdrawn"]:
            status = CalibrationState("frame", name, "withdrawn", disc)
        else:
            status = frame_state(entries, name, day, disc)
        yield Use(
            day=day if days else None,
            status=status,
            covering=in_force(entries, day, even_withdrawn=True),
            description="Consolidation frame",
            serial_number=None,
            scaling={"deflection_kn_mm": deflection} if deflection else {},
        )
