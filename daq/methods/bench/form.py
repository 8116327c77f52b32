"""A sheet as its page shows it: each box as text, where its value came from, and the results."""

from collections.abc import Sequence

from typing_extensions import TypedDict

from daq.common.errors import NotFoundError
from daq.common.messages import Message
from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.methods.bench.declaration import Entry
from daq.methods.bench.kind import SheetKind
from daq.methods.bench.report.precedence import SheetPrecedence, sheet_precedence
from daq.methods.bench.report.sections import cell, record_warnings, results_block
from daq.methods.bench.sheets.evaluation import Evaluation
from daq.methods.bench.sheets.progress import due_keys, goes_with_rows, is_observation
from daq.methods.bench.sheets.record import HEAD, BoxVersionJson, SheetRecord
from daq.methods.bench.sheets.sample import SampleResults
from daq.methods.history import HistoryEntryJson
from daq.methods.record import RecordSummary, summary_of
from daq.store.reader import Reader
from daq.store.rows import TestRow
from daq.view.figures.description import Figure
from daq.view.table import Field, Section


class FormEntry(TypedDict):
    """A box of the head, or a column, as the sheet declares it."""

    key: str
    label: str
    unit: str
    kind: str
    choices: tuple[str, ...]
    instrument: str | None
    filled: str
    help: str
    applies: bool  # to the method that the head names
    is_observation: bool  # a column that each row needs, or a box of the head that goes with them
    after_rows: bool


class FormBox(TypedDict):
    row: int
    key: str
    text: str  # what was entered
    implied: str  # what counts if nothing was: a calculation, a default or another test's result
    taken_from: str | None  # that other test
    source: str | None
    versions: list[BoxVersionJson]


class FormRow(TypedDict):
    row: int
    due: list[str]  # the keys of the observations that it still needs


class SheetForm(RecordSummary):
    title: str
    standard: str
    row_name: str
    rows_go_down: bool
    head: list[FormEntry]
    columns: list[FormEntry]
    boxes: list[FormBox]
    rows: list[FormRow]  # those that hold a value
    is_complete: bool
    results: Sequence[Field]
    precedence: SheetPrecedence
    error: str | None
    missing: Sequence[str]
    warnings: list[str]
    notes: Sequence[str]
    sections: Sequence[Section]
    figures: Sequence[Figure]
    history: list[HistoryEntryJson]


def sheet_form(store: Reader, test: TestRow) -> SheetForm:
    if test.kind not in BENCH_SHEETS:
        raise NotFoundError(
            Message(
                "not_a_sheet",
                "{test} is a {kind} test, not a sheet.",
                test=test.name,
                kind=test.kind,
            )
        )
    results = SampleResults.load(store, test.sample)
    record = next(each for each in results.records if each.test.id == test.id)
    evaluation, sheet = results.evaluation_of(record), record.sheet
    findings = evaluation.findings
    return {
        **summary_of(record),
        "title": sheet.title,
        "standard": evaluation.standard,
        "row_name": sheet.row_name,
        "rows_go_down": bool(sheet.first_rows),
        "head": _entries(evaluation, sheet.head),
        "columns": _entries(evaluation, sheet.columns),
        "boxes": [
            _box(record, evaluation, row, entry)
            for row in sorted({HEAD, *(row for row, _ in record.boxes)})
            for entry in (sheet.columns if row else sheet.head)
        ],
        "rows": [{"row": row, "due": due_keys(evaluation, row)} for row in evaluation.given.rows],
        "is_complete": evaluation.is_complete,
        "results": results_block(evaluation).fields,
        "precedence": sheet_precedence(results, record),
        "error": evaluation.error,
        "missing": findings.missing,
        "warnings": [*record_warnings(record), *findings.warnings],
        "notes": findings.notes,
        "sections": (*findings.sections, *findings.typical),
        "figures": findings.figures,
        "history": [entry.json() for entry in SheetKind(sheet).history(record)],
    }


def _entries(evaluation: Evaluation, entries: tuple[Entry, ...]) -> list[FormEntry]:
    applying, sheet = evaluation.applying(entries), evaluation.sheet
    return [
        {
            "key": entry.key,
            "label": entry.label,
            "unit": entry.unit,
            "kind": entry.kind,
            "choices": entry.choices,
            "instrument": entry.instrument,
            "filled": entry.filled,
            "help": entry.help,
            "applies": entry in applying,
            "is_observation": (
                goes_with_rows(sheet, entry) if entry in sheet.head else is_observation(entry)
            ),
            "after_rows": entry.after_rows,
        }
        for entry in entries
    ]


def _box(record: SheetRecord, evaluation: Evaluation, row: int, entry: Entry) -> FormBox:
    key = entry.key
    entered, current = record.value(row, key), record.current(row, key)
    implied = None
    if entered is None and row == HEAD:
        implied = evaluation.head.get(key)
    elif entered is None and row in evaluation.filled.rows:
        implied = evaluation.row(row).get(key)
    as_implied = evaluation.as_taken(entry) if row == HEAD else entry
    return {
        "row": row,
        "key": key,
        "text": "" if entered is None else cell(entry, entered, observed=True).text,
        "implied": "" if implied is None else cell(as_implied, implied).text,
        "taken_from": evaluation.taken_from.get(key) if row == HEAD else None,
        "source": current.origin.source if current and entered is not None else None,
        "versions": [version.json() for version in record.boxes.get((row, key), ())],
    }
