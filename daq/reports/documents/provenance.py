"""Whose sample it was, who tested it and when, and what was changed or noted on the way."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from daq.clock import local_text
from daq.consolidation.record import Record
from daq.queries.history import history
from daq.reports.documents.document import distinct
from daq.reports.sample import sample_block, sample_details
from daq.reports.sheet import cell
from daq.reports.table import Field, Table, text, words_table
from daq.sheets.catalogue import SHEETS
from daq.sheets.record import SheetRecord, entry_of
from daq.store.reader import Reader
from daq.store.rows import SOILDAQ, Event

NOT_RECORDED = "not recorded"
OWN_METHOD = "No standard claimed"
_WORK = ("values", "stage_began", "reading_typed", "finished")
_NOTABLE = (
    "note",
    "choices",
    "stage_undone",
    "plan_changed",
    "late_weight",
    "gauge_moved",
    "movement_explained",
    "explanation_undone",
    "gauge_changed",
    "resumed",
    "clock_stepped",
    "abandoned",
    "reopened",
)


def word_fields(words: dict[str, Any]) -> tuple[Field, ...]:
    return tuple(Field(label, text(str(value))) for label, value in words.items() if value)


def project_fields(code: str | None, project: dict[str, Any]) -> tuple[Field, ...]:
    return word_fields(
        {
            "Customer": project.get("client") or NOT_RECORDED,
            "Project": ", ".join(filter(None, (code, project.get("name")))),
            "Site": project.get("site"),
        }
    )


def sample_fields(store: Reader, code: str) -> tuple[Field, ...]:
    details = sample_details(store, code)
    own = (f for f in sample_block(details).fields if f.label not in ("Project", "Client"))
    project = project_fields(details.get("project"), details["project_details"])
    return (*project, Field("Sample", text(code)), *own)


def work_fields(record: Record | SheetRecord) -> tuple[Field, ...]:
    """An import's own date and operator are not those of the testing."""
    dated = "Tested" if _witnessed(record) or _stage_times(record) else "Imported"
    named = "Tested by" if _witnessed(record) else "Imported by"
    return word_fields({"Test No.": record.name, dated: dates(record), named: people(record)})


def dates(record: Record | SheetRecord) -> str:
    worked = [event.utc for event in _work(record)] or [record.test.utc]
    if began := _stage_times(record):
        ended = [event.utc for event in _work(record) if event.kind == "finished"]
        worked = began + ended[-1:] if _witnessed(record) else began
    return " to ".join(distinct(local_text(utc, "%Y-%m-%d") for utc in (min(worked), max(worked))))


def people(record: Record | SheetRecord) -> str:
    names = distinct((record.test.who, *(event.who for event in _work(record))))
    return ", ".join(name for name in names if name != SOILDAQ)


def _work(record: Record | SheetRecord) -> list[Event]:
    """A correction, which has a reason, is not testing."""
    events = (event for event in record.events if event.kind in _WORK)
    return [event for event in events if event.kind != "values" or not event.why]


def _stage_times(record: Record | SheetRecord) -> list[str]:
    stages = record.stages if isinstance(record, Record) else ()
    return [stage.t0_utc for stage in stages if stage.t0_utc]


def _witnessed(record: Record | SheetRecord) -> bool:
    sources = (event.data.get("source") for event in record.events if event.kind == "values")
    return not record.test.setup.get("source") and "imported" not in sources


def amendments(records: Iterable[Record | SheetRecord]) -> Table:
    rows = (row for record in records for row in _amended(record))
    return words_table("Amendments", ("When", "Who", "What", "Was", "Became", "Why"), rows)


def _amended(record: Record | SheetRecord) -> Iterator[tuple[str, ...]]:
    sheet = SHEETS[record.test.kind]
    held: dict[tuple[int, str], Any] = {}
    for event in record.events:
        for row, key, value in event.data["boxes"] if event.kind == "values" else ():
            if held.get((row, key), value) != value:
                entry = entry_of(sheet, row, key)
                place = record.name + f", {sheet.row_name.lower()} {row}" * bool(row)
                what = ", ".join(filter(None, (entry.label, entry.unit)))
                change = (cell(entry, each, observed=True).text for each in (held[row, key], value))
                why = event.why or ("undone" if "undoes" in event.data else "")
                yield local_text(event.utc), event.who, f"{place}: {what}", *change, why
            held[row, key] = value


def happenings(record: Record | SheetRecord) -> Table:
    """Notes, manual choices and whatever disturbed the test; not its routine."""
    rows = (
        (local_text(entry.utc), entry.who, entry.text, entry.why or "")
        for entry in history(record)
        if entry.kind in _NOTABLE or (entry.kind == "reading_typed" and entry.why)
    )
    return without_blank_columns(
        words_table("Operators' notes, choices and events", ("When", "Who", "What", "Why"), rows)
    )


def without_blank_columns(table: Table) -> Table:
    blank = (text(None), text(""))
    kept = [n for n in range(len(table.columns)) if any(row[n] not in blank for row in table.rows)]
    return replace(
        table,
        columns=tuple(table.columns[n] for n in kept),
        rows=tuple(tuple(row[n] for n in kept) for row in table.rows),
    )
