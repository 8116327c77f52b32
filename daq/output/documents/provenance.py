"""Whose sample it was, who tested it and when, and what was changed or noted on the way."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from daq.common.clock import local_text
from daq.methods.bench.catalogue import SHEETS
from daq.methods.bench.report.sample import sample_block, sample_details
from daq.methods.bench.report.sections import cell
from daq.methods.bench.sheets.record import SheetRecord, entry_of
from daq.methods.consolidation.record.record import Record
from daq.queries.history import history
from daq.queries.test_dates import NOT_RECORDED, days_tested, entering, testers
from daq.store.reader import Reader
from daq.view.table import Field, Table, text, words_table

OWN_METHOD = "No standard claimed"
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
    "sample_changed",
    "result_chosen",
    "result_choice_withdrawn",
    "outage_timed",
    "dates_in_doubt",
)


def word_fields(words: dict[str, Any]) -> tuple[Field, ...]:
    return tuple(Field(label, text(str(value))) for label, value in words.items() if value)


def project_fields(code: str | None, project: dict[str, Any]) -> tuple[Field, ...]:
    return word_fields(
        {
            "Customer": project.get("client") or NOT_RECORDED,
            "Customer's address": _one_line(project.get("client_address") or ""),
            "Project": ", ".join(filter(None, (code, project.get("name")))),
            "Site": project.get("site"),
        }
    )


def _one_line(address: str) -> str:
    return ", ".join(filter(None, (line.strip(" ,") for line in address.splitlines())))


def sample_fields(store: Reader, code: str) -> tuple[Field, ...]:
    details = sample_details(store, code)
    own = (f for f in sample_block(details).fields if f.label not in ("Project", "Client"))
    project = project_fields(details.get("project"), details["project_details"])
    return (*project, Field("Sample", text(code)), *own)


def work_fields(record: Record | SheetRecord) -> tuple[Field, ...]:
    testing = {"Tested": dates(record), "Tested by": people(record)}
    return word_fields({"Test No.": record.name, **testing, **entering(record)})


def dates(record: Record | SheetRecord) -> str | None:
    return days_tested(record) or _unknown(record)


def people(record: Record | SheetRecord) -> str | None:
    return testers(record) or _unknown(record)


def _unknown(record: Record | SheetRecord) -> str | None:
    """A soil is classified at a desk, so there is no testing to record."""
    return None if record.test.kind == "classification" else NOT_RECORDED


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
    """Notes, manual choices and whatever disturbed the test or was done for a stated reason.

    Its routine is left out, and so are changed values, which are among the amendments.
    """
    rows = (
        (local_text(entry.utc), entry.who, entry.text, entry.why or "")
        for entry in history(record)
        if entry.kind in _NOTABLE or (entry.why and entry.kind != "values")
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
