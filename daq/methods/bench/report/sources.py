"""Where a sheet's values came from: people, instruments and the sample's other sheets."""

from collections.abc import Iterator

from daq.common.clock import local_text
from daq.methods.bench.declaration import Value
from daq.methods.bench.sheets.record import Box, BoxVersion, SheetRecord
from daq.methods.bench.sheets.sample import evaluation_of
from daq.methods.bench.sheets.tins.register import TinTare
from daq.methods.equipment import InstrumentDay
from daq.methods.presentation import Observed, exact_text
from daq.recording.calibration.history import day_of
from daq.recording.polls import raw_text
from daq.store.reader import Reader
from daq.view.table import words_table

_HEADINGS = ("Box", "Value", "How", "Bytes", "Who and when")


def source_tests(store: Reader, record: SheetRecord) -> tuple[str, ...]:
    """The names of the sheets whose results this one takes."""
    if not any(entry.shared for entry in record.sheet.head):
        return ()  # which saves calculating the whole sample
    return evaluation_of(store, record).sources


def shared_values(store: Reader, record: SheetRecord) -> dict[str, Value]:
    """What counts in each box that the sample's other sheets can fill."""
    head = evaluation_of(store, record).filled.head
    return {e.key: head[e.key] for e in record.sheet.head if e.shared and e.key in head}


def capture_days(store: Reader, record: SheetRecord) -> list[InstrumentDay]:
    """Only of values that count: one that was undone or typed over is no part of the result."""
    return [day for box in record.boxes for day in _capture_day(store, record, box)]


def _capture_day(store: Reader, record: SheetRecord, box: Box) -> Iterator[InstrumentDay]:
    version = record.current(*box)
    if version is None:
        return
    origin = version.origin
    if origin.source == "register":
        yield from _tare_day(store, record, box, version.event.at_s)
    elif origin.instrument:
        yield InstrumentDay(origin.instrument, origin.settings or {}, day_of(version.event.utc))


def _tare_day(store: Reader, record: SheetRecord, box: Box, at_s: float) -> Iterator[InstrumentDay]:
    """A tin's tare may have been weighed long before the test."""
    container = record.container_of(*box)
    code = record.value(box[0], container.number) if container else None
    earlier = (
        [row for row in store.versions(TinTare.kind, code) if row.at_s <= at_s] if code else []
    )
    if earlier:
        tare = TinTare.read(earlier[-1])
        if tare.instrument:
            yield InstrumentDay(tare.instrument, tare.settings or {}, day_of(earlier[-1].utc))


def observed_values(record: SheetRecord) -> Observed:
    """Every value that was ever in a box, row by row."""
    values, rows = [], []
    for row, key in sorted(record.boxes, key=lambda box: box[0]):
        label, versions = record.entry(row, key).label, record.boxes[row, key]
        for version in versions:
            stands = version is versions[-1]
            box = {"row": row, "key": key, "label": label}
            values.append({**box, **version.json(), "stands": stands})
            rows.append(_line(f"{label}, row {row}" if row else label, version, stands))
    sections = [words_table(f"Values of {record.name}", _HEADINGS, rows)] if rows else []
    return Observed(values, sections=sections)


def _line(box: str, version: BoxVersion, stands: bool) -> tuple[str, ...]:
    origin, event = version.origin, version.event
    value = exact_text(version.value) or "emptied"
    how = "keyboard cable" if origin.source == "keyboard" else origin.source
    return (
        box,
        value if stands else f"{value} (replaced)",
        " ".join(filter(None, (how, origin.instrument, origin.file))),
        "" if origin.raw is None else raw_text(origin.raw),
        ", ".join(filter(None, (event.who, local_text(event.utc), event.why))),
    )
