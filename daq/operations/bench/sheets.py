"""Opening a sheet, typing or importing its values, and taking an entry back."""

from pydantic import Field, StrictBool

from daq.common.clock import local_text
from daq.common.messages import Message
from daq.common.validation import Label
from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.methods.bench.declaration import Value
from daq.methods.bench.report.sections import cell
from daq.methods.bench.sheets.events import Origin
from daq.methods.bench.sheets.parsing import parse
from daq.methods.bench.sheets.record import HEAD, MOST_ROWS, SheetRecord
from daq.methods.bench.sheets.wording import box_name
from daq.methods.bench.sheets.writer import AUTOMATIC_SOURCES, Changes, SheetWriter, no_such_row
from daq.operations.answers import answer_fields
from daq.operations.bench.questions import AnswerOrQuestion, ask
from daq.operations.kept_values import Kept, already_stored
from daq.operations.lab import Lab
from daq.operations.named_sample import named_sample
from daq.operations.outcome import Outcome, Reason, outcome
from daq.operations.tested import Tested, check_tested, store_testing
from daq.queries.lookup import find_test
from daq.settings.lab import named
from daq.store.register import SampleEntry
from daq.store.rows import TestRow

TypedValues = dict[str, StrictBool | float | str | None]  # by the keys of the boxes


class SheetValues(Reason):
    head: TypedValues = Field(default={})
    rows: dict[int, TypedValues] = Field(default={}, description="By row number, from 1.")
    new_rows: list[TypedValues] = Field(default=[], max_length=MOST_ROWS)
    file: Label | None = Field(default=None, description="The table that they were read from.")


class NewSheet(SheetValues, Tested):
    kind: Label
    sample: Label


class TypedBox(Reason):
    row: int = Field(default=HEAD, ge=HEAD, le=MOST_ROWS, description="0 is the head.")
    key: Label
    text: str = Field(description="Empty text empties the box.")
    begins_row: bool = Field(default=False, description="Ask if the row is not empty.")
    confirmed: bool = Field(default=False, description="Store a mass even if it is questioned.")
    versions_seen: int | None = Field(default=None, description="Ask if the box has others now.")
    kept: Kept | None = None


class BoxAnswer(AnswerOrQuestion):
    versions: int = Field(description="How many the box has now.")
    free_row: int = Field(description="The first after those that hold a value.")


def sheet_record(lab: Lab, reference: str) -> SheetRecord:
    return SheetRecord.load(lab.store, find_test(lab.store, reference, lab.frame_names))


def open_sheet(lab: Lab, request: NewSheet, who: str) -> Outcome:
    sheet = named("kind of sheet", request.kind, BENCH_SHEETS)
    sample, name_warning = named_sample(lab.store, request.sample)
    # Nothing stored can be removed, so the values are first tried on a sheet that is not stored.
    trial = SheetRecord(TestRow(0, 0.0, sheet.kind, sample, None, {}, who, ""), sheet)
    SheetWriter(lab.journal, trial, who).checked(_changes(trial, request))
    check_tested(lab, request)
    is_new_sample = SampleEntry.find(lab.store, sample) is None
    record = SheetRecord(lab.journal.open_test(sheet.kind, sample, {}, who), sheet)
    if sheet.first_rows and not (request.rows or request.new_rows):
        first_rows: Changes = {
            (number, key): value
            for number, row in enumerate(sheet.first_rows, 1)
            for key, value in row.items()
        }
        SheetWriter(lab.journal, record, who).write(first_rows, Origin(source="declared"))
    testing_warnings = store_testing(lab, record, request, who)
    warnings = [name_warning, *testing_warnings, *_enter(lab, record, request, who)]
    return outcome(record, _opened(record, is_new_sample), warnings)


def _opened(record: SheetRecord, is_new_sample: bool) -> Message:
    test, title, sample = record.name, record.sheet.title.lower(), record.test.sample
    if is_new_sample:
        return Message(
            "sheet_opened_for_new_sample",
            "Opened {test}, {title}, for new sample {sample}.",
            test=test,
            title=title,
            sample=sample,
        )
    return Message(
        "sheet_opened",
        "Opened {test}, {title}, for sample {sample}.",
        test=test,
        title=title,
        sample=sample,
    )


def fill(lab: Lab, reference: str, request: SheetValues, who: str) -> Outcome:
    """Type or import values onto a sheet. A doubtful mass is stored, with a warning."""
    record = sheet_record(lab, reference)
    before = len(record.writes)
    warnings = _enter(lab, record, request, who)
    rows = [row for _, written in record.writes[before:] for row, _, _ in written.boxes]
    place = record.place(rows[0]) if len(set(rows)) == 1 else record.name
    if len(rows) == 1:
        return outcome(record, _stored_one(place), warnings)
    message = Message(
        "values_stored", "Stored {count} values on {place}.", count=len(rows), place=place
    )
    return outcome(record, message, warnings)


def type_box(lab: Lab, reference: str, request: TypedBox, who: str) -> BoxAnswer:
    """Type one value, for a person who is there to answer a question about it."""
    record = sheet_record(lab, reference)
    answer = _type_box(lab, record, request, who)
    versions = len(record.boxes.get((request.row, request.key), ()))
    return BoxAnswer(**dict(answer), versions=versions, free_row=record.next_row)


def _type_box(lab: Lab, record: SheetRecord, request: TypedBox, who: str) -> AnswerOrQuestion:
    place, kept = record.place(request.row), request.kept
    if kept and any(written.delivery_id == kept.id for _, written in record.writes):
        return AnswerOrQuestion(**answer_fields(already_stored()))
    record.require_open()
    if kept:
        kept.require_same_test(lab, record.test)
        if question := kept.other_person(who):
            return ask([question])
    if request.begins_row and (row := record.given.rows.get(request.row)):
        other = record.versions(request.row, next(iter(row)))[-1].event.who
        return ask([Message("row_begun", "{who} has just begun {place}.", who=other, place=place)])
    writer = SheetWriter(lab.journal, record, who)
    changes = writer.checked({(request.row, request.key): request.text})
    if changes and (question := _filled_meanwhile(record, request)):
        return ask([question])
    suspicions = [each for _, each in writer.suspicions(changes, typed=True)]
    if suspicions and not request.confirmed:
        return ask([each.message for each in suspicions])
    delivery = kept.delivery(lab, who) if kept else None
    warnings = writer.enter(changes, request.why, confirmed=suspicions, delivery=delivery)
    return AnswerOrQuestion(
        outdated_tin=writer.tares.outdated_tin, **answer_fields(_stored_one(place), warnings)
    )


def _filled_meanwhile(record: SheetRecord, request: TypedBox) -> Message | None:
    """The question to ask before replacing a value that the typist has not seen."""
    box = request.row, request.key
    current, versions = record.current(*box), record.boxes.get(box, [])
    if current is None or request.versions_seen in (None, len(versions)):
        return None
    if current.origin.source in AUTOMATIC_SOURCES:
        return None  # such as the tare that the typist's own tin brought
    entry = record.entry(*box)
    return Message(
        "box_filled_meanwhile",
        "This box now holds {value}, from {who}, at {when}.",
        value=f"{cell(entry, current.value, observed=True).text} {entry.unit}".strip(),
        who=current.origin.instrument or current.event.who,
        when=local_text(current.event.utc),
    )


def undo_entry(lab: Lab, reference: str, request: Reason, who: str) -> Outcome:
    record = sheet_record(lab, reference)
    writer = SheetWriter(lab.journal, record, who)
    boxes = dict.fromkeys(box_name(record.entry(*box)) for box in writer.undo(request.why))
    message = Message(
        "entry_undone",
        "Took back the last entry on {test}: {boxes}.",
        test=record.name,
        boxes=list(boxes),
    )
    return outcome(record, message, writer.tares.warnings)


def _stored_one(place: str) -> Message:
    return Message("value_stored", "Stored 1 value on {place}.", place=place)


def _enter(lab: Lab, record: SheetRecord, request: SheetValues, who: str) -> list[Message]:
    writer = SheetWriter(lab.journal, record, who)
    return writer.enter(_changes(record, request), request.why, file=request.file)


def _changes(record: SheetRecord, request: SheetValues) -> Changes:
    if HEAD in request.rows:
        raise no_such_row(HEAD)
    rows = {HEAD: request.head, **request.rows}
    for values in request.new_rows:
        row = _existing_row(record, values)
        if row is None or row in rows:  # a sieve that is given twice must not replace its first row
            row = max(record.next_row, max(rows) + 1)
        rows[row] = values
    return {(row, key): value for row, values in rows.items() for key, value in values.items()}


def _existing_row(record: SheetRecord, values: dict[str, Value | None]) -> int | None:
    """A row that the sheet started with, such as a sieve, takes its values where it is."""
    if not record.sheet.first_rows:
        return None
    typed = {
        key: parse(record.entry(1, key), values.get(key)) for key in record.sheet.first_rows[0]
    }
    return next((n for n, row in record.given.rows.items() if typed.items() <= row.items()), None)
