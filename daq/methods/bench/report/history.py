"""What a sheet's events say: each as a sentence, the values that were changed, and who worked."""

from collections.abc import Iterator

from daq.common.clock import local_text
from daq.methods.bench.declaration import Sheet
from daq.methods.bench.report.sections import cell
from daq.methods.bench.sheets.events import (
    MEASURED,
    ResultChoiceWithdrawn,
    ResultChosen,
    StoredValue,
    ValueSetAside,
    ValuesWritten,
)
from daq.methods.bench.sheets.record import Box, SheetRecord, entry_of
from daq.methods.delivery import delivery_text
from daq.methods.history import Amendment, HistoryEntry, common_event_text
from daq.methods.record import AnyRecord
from daq.methods.testing import Work
from daq.store.forms import event_reader
from daq.store.rows import Event

CHOOSING = (ResultChosen.kind, ResultChoiceWithdrawn.kind)
_SOURCES = {
    "typed": "Typed",
    "captured": "Captured from {instrument}",
    "keyboard": "From the keyboard cable of {instrument}",
    "imported": "Imported from {file}",
    "register": "From the register",
    "declared": "Laid out",
    "undo": "Undone",
}

_read_event = event_reader(ValuesWritten, ValueSetAside, ResultChosen, ResultChoiceWithdrawn)


def sheet_event_text(sheet: Sheet, event: Event) -> str:
    match _read_event(event):
        case ValuesWritten() as written:
            return _values_text(sheet, written)
        case ValueSetAside(value=value, instrument=instrument):
            return f"Not taken: {value:g} from {instrument or 'the keyboard'}"
        case ResultChosen():
            return "Chosen to stand for its sample"
        case ResultChoiceWithdrawn():
            return "The choice of this test was taken back"
    return common_event_text(event)


def _values_text(sheet: Sheet, written: ValuesWritten) -> str:
    by_row: dict[int, list[str]] = {}
    for row, key, value in written.boxes:
        entry = entry_of(sheet, row, key)
        shown = cell(entry, value, observed=True).text
        said = "emptied" if value is None else f"{shown} {entry.unit}".strip()
        by_row.setdefault(row, []).append(f"{entry.label}: {said}")
    instrument = written.instrument or "an unnamed instrument"
    sentences = [_SOURCES[written.source].format(instrument=instrument, file=written.file)]
    for row, boxes in by_row.items():
        if row:
            sentences.append(f"{sheet.row_name} {row}")
        sentences.append("; ".join(boxes))
    return ". ".join(sentences) + delivery_text(written)


def is_of_values(entry: HistoryEntry) -> bool:
    """Reports and traces show values in tables of their own, and not among the events."""
    return entry.kind == ValuesWritten.kind


def amended_values(sheet: Sheet, record: AnyRecord) -> Iterator[Amendment]:
    held: dict[Box, StoredValue] = {}
    for event, written in ValuesWritten.among(record.events):
        for row, key, value in written.boxes:
            earlier = held.get((row, key), value)
            held[row, key] = value
            if earlier == value:
                continue
            entry = entry_of(sheet, row, key)
            place = f"{record.name}, {sheet.row_name.lower()} {row}" if row else record.name
            label = f"{entry.label}, {entry.unit}" if entry.unit else entry.label
            yield Amendment(
                when=local_text(event.utc),
                who=event.who,
                what=f"{place}: {label}",
                was=cell(entry, earlier, observed=True).text,
                became=cell(entry, value, observed=True).text,
                why=event.why or ("undone" if written.undoes else ""),
            )


def work_on_sheet(record: SheetRecord) -> Work:
    """Only a value from an instrument shows when the test was done."""
    is_derived = record.sheet.is_derived
    # A weighing that only finishes an imported test does not date it.
    if any(written.source == "imported" for _, written in record.writes):
        return Work(record, imported=True, is_derived=is_derived)
    captures = [
        event
        for event, written in record.writes
        if written.source in MEASURED and event.id not in record.undone
    ]
    times_utc, people = [event.utc for event in captures], [event.who for event in captures]
    return Work(record, times_utc, people, is_derived=is_derived)
