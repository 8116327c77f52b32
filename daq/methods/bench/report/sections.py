"""Any sheet as report sections, laid out from its declaration."""

from daq.methods.bench.declaration import Entry, Value, Values
from daq.methods.bench.sheets.evaluation import Evaluation
from daq.methods.bench.sheets.record import SheetRecord
from daq.view import table
from daq.view.table import Block, Cell, Column, Field, Notes, Section, Table, has_content, text

_MOST_ABREAST = 8  # with more trials than this, each trial is a line and not a column


def cell(entry: Entry, value: Value | None, *, observed: bool = False) -> Cell:
    """A calculated number is rounded as declared; an observation keeps every digit."""
    if value is None or isinstance(value, str):
        return text(value)
    if isinstance(value, bool):
        return text("yes" if value else "no")
    if entry.figures:
        return table.trimmed(value, 10) if observed else table.figures(value, entry.figures)
    places = entry.reported_places
    if observed:
        least = 0 if entry.may_be_whole else places
        places = next((n for n in range(least, 7) if round(value, n) == value), 6)
    return table.places(value, places)


def result_fields(evaluation: Evaluation) -> dict[str, Field]:
    """The results that were found, by their keys in JSON. Labels name the sheet's condition."""
    condition = evaluation.condition.label

    def label(entry: Entry) -> str:
        return f"{entry.label}, {condition}" if condition and entry.labelled else entry.label

    return {
        entry.key: Field(label(entry), cell(entry, value), entry.unit)
        for entry, value in evaluation.results
        if value is not None and value is not False
    }


def results_block(evaluation: Evaluation) -> Block:
    return Block("Results", tuple(result_fields(evaluation).values()))


def sheet_sections(
    evaluation: Evaluation, record: SheetRecord | None = None, *, with_typical: bool = True
) -> list[Section]:
    """The whole sheet. `record` is None for one that is calculated but not stored."""
    findings = evaluation.findings
    warnings = (*(record_warnings(record) if record else ()), *findings.warnings)
    sections: list[Section] = [
        head_block(evaluation),
        *([rows_table(evaluation)] if evaluation.filled.rows else []),
        results_block(evaluation),
        *findings.sections,
        *(findings.typical if with_typical else ()),
        Notes("Impossible data, so no result", (evaluation.error or "",), warning=True),
        Notes("Still needed", findings.missing),
        Notes("Notes", findings.notes),
        Notes("Warnings", warnings, warning=True),
    ]
    return [section for section in sections if has_content(section)]


def record_warnings(record: SheetRecord) -> list[str]:
    """What was said at the balance or the cone about the values that count."""
    warnings = ["The sheet was abandoned."] if record.state == "abandoned" else []
    for row, key in record.boxes:
        for version in record.versions(row, key)[-1:]:
            warnings += version.origin.warnings
            if version.origin.constant is False and not record.value(row, "discarded"):
                warnings.append(f"{record.place(row)}: the dry mass has yet to prove constant.")
    return list(dict.fromkeys(warnings))


def head_block(evaluation: Evaluation) -> Block:
    """The boxes above the table that were entered, and those whose assumed value matters."""
    sheet, head = evaluation.sheet, evaluation.head
    fields = tuple(
        Field(e.label, head_cell(evaluation, e), e.unit)
        for e in evaluation.applying(sheet.head)
        if head.get(e.key) is not None
        and (e.key in evaluation.given.head or _is_worth_assuming(e, head))
    )
    return Block(", ".join(filter(None, (sheet.title, evaluation.standard))), fields)


def head_cell(evaluation: Evaluation, entry: Entry) -> Cell:
    """As it was entered, or with the precision of the test that gave it."""
    value = evaluation.head.get(entry.key)
    return cell(evaluation.as_taken(entry), value, observed=entry.key in evaluation.given.head)


def _is_worth_assuming(entry: Entry, head: Values) -> bool:
    """Not an unticked flag, nor the default of a method that is yet to be chosen."""
    is_undecided = entry.when is not None and head.get(entry.when[0]) is None
    return head[entry.key] is not False and not (is_undecided and head[entry.key] == entry.default)


def line_label(entry: Entry) -> str:
    """Of a box's line, in a table that has a column for each trial."""
    return ", ".join(filter(None, (entry.label, entry.unit)))


def rows_table(evaluation: Evaluation, *, is_abreast: bool = False) -> Table:
    """The trials, without the boxes that are empty in all of them.

    With `is_abreast` each trial is a column, however many there are.
    """
    sheet = evaluation.sheet
    rows = {number: evaluation.row(number) for number in evaluation.filled.rows}
    entries = [
        entry
        for entry in evaluation.applying(sheet.columns)
        if any(
            row.get(entry.key) is not None and row[entry.key] is not False for row in rows.values()
        )
    ]

    def box(number: int, entry: Entry) -> Cell:
        value = rows[number].get(entry.key)
        return cell(entry, value, observed=value == evaluation.given.rows[number].get(entry.key))

    if not is_abreast and (sheet.first_rows or len(rows) > _MOST_ABREAST):
        columns = (Column("No."), *(Column(e.label, e.unit, e.kind != "text") for e in entries))
        lines = [(text(str(n)), *(box(n, entry) for entry in entries)) for n in rows]
    else:  # as the proformas have it: one column for each trial
        columns = (Column(sheet.row_name, numeric=False), *(Column(str(n)) for n in rows))
        lines = [(text(line_label(e)), *(box(n, e) for n in rows)) for e in entries]
    return Table("Observations", columns, tuple(lines))
