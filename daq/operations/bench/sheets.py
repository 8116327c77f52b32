"""Opening, filling and withdrawing sheets."""

from pydantic import Field, StrictBool

from daq.common.errors import UserError
from daq.common.validation import Label
from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.methods.bench.declaration import Value
from daq.methods.bench.sheets.record import HEAD, MOST_ROWS, SheetRecord
from daq.methods.bench.sheets.typed import parse
from daq.methods.bench.sheets.writer import Changes, Scribe
from daq.operations.lab import Lab
from daq.operations.outcome import Outcome, Reason, outcome
from daq.operations.tested import Tested, check_tested, store_tested
from daq.queries.like_names import like_note
from daq.queries.lookup import find_test
from daq.settings.lab import named
from daq.store.rows import TestRow

Typed = dict[str, StrictBool | float | str | None]


class Values(Reason):
    head: Typed = Field(default={})
    rows: dict[int, Typed] = Field(default={}, description="By row number, from 1.")
    new_rows: list[Typed] = Field(default=[], max_length=MOST_ROWS)
    file: Label | None = Field(default=None, description="The table that they were read from.")


class NewSheet(Values, Tested):
    kind: Label
    sample: Label


def sheet_record(lab: Lab, reference: str) -> SheetRecord:
    return SheetRecord.load(lab.store, find_test(lab.store, reference, lab.gauges))


def open_sheet(lab: Lab, request: NewSheet, who: str) -> Outcome:
    sheet = named("kind of sheet", request.kind, BENCH_SHEETS)
    # Nothing stored can be removed, so the values are tried on a sheet that is not.
    trial = SheetRecord(TestRow(0, 0.0, sheet.kind, request.sample, None, {}, who, ""), sheet)
    Scribe(lab.journal, trial, who).checked(_changes(trial, request))
    check_tested(lab, request)
    like = like_note(lab.store, request.sample)
    is_new = lab.store.registered("sample", request.sample) is None
    record = SheetRecord(lab.journal.open_test(sheet.kind, request.sample, {}, who), sheet)
    if sheet.first_rows and not (request.rows or request.new_rows):
        layout: Changes = {
            (number, key): value
            for number, row in enumerate(sheet.first_rows, 1)
            for key, value in row.items()
        }
        Scribe(lab.journal, record, who).write(layout, source="declared")
    warnings = [like, *store_tested(lab, record, request, who), *_fill(lab, record, request, who)]
    sample = f"{'new ' * is_new}sample {request.sample}"
    return outcome(record, f"Opened {record.name}, {sheet.title.lower()}, for {sample}.", warnings)


def fill(lab: Lab, reference: str, request: Values, who: str) -> Outcome:
    record = sheet_record(lab, reference)
    before = len(record.events)
    warnings = _fill(lab, record, request, who)
    written = [box for event in record.events[before:] for box in event.data["boxes"]]
    rows = sorted({row for row, _, _ in written})
    place = record.place(rows[0]) if len(rows) == 1 else record.name
    count = f"{len(written)} value{'s' * (len(written) != 1)}"
    return outcome(record, f"Stored {count} on {place}.", warnings)


def undo_entry(lab: Lab, reference: str, request: Reason, who: str) -> Outcome:
    record = sheet_record(lab, reference)
    scribe = Scribe(lab.journal, record, who)
    keys = dict.fromkeys(key for _, key in scribe.undo(request.why))
    message = f"Took back the last entry on {record.name}: {', '.join(keys)}."
    return outcome(record, message, scribe.tares.warnings)


def _fill(lab: Lab, record: SheetRecord, request: Values, who: str) -> list[str]:
    about = {"source": "imported", "file": request.file} if request.file else {}
    return Scribe(lab.journal, record, who).type(_changes(record, request), request.why, **about)


def _changes(record: SheetRecord, request: Values) -> Changes:
    if HEAD in request.rows:
        raise UserError("Rows are numbered from 1.")
    rows = {HEAD: request.head, **request.rows}
    for values in request.new_rows:
        rows[_laid_out_row(record, values) or max(record.next_row, max(rows) + 1)] = values
    return {(row, key): value for row, values in rows.items() for key, value in values.items()}


def _laid_out_row(record: SheetRecord, values: dict[str, Value | None]) -> int | None:
    """A sieve that is on the sheet already takes its values there."""
    keys = list(record.sheet.first_rows[0]) if record.sheet.first_rows else []
    typed = {key: parse(record.entry(1, key), values.get(key)) for key in keys}
    matching = (n for n, row in record.given.rows.items() if typed.items() <= row.items())
    return next(matching, None) if keys else None
