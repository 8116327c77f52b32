"""A project's bench results, as a table with a line for each sample and a table of the rest."""

from collections.abc import Iterator, Sequence

from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.methods.bench.report.properties import (
    IN_DOUBT,
    NOT_COMPLETE,
    Property,
    cell_of,
    class_remarks,
    giving,
    properties,
)
from daq.methods.bench.sheets.sample import SampleResults
from daq.methods.particulars import depth_cell
from daq.store.reader import Reader
from daq.store.register import SampleEntry
from daq.store.sample_names import sample_name
from daq.view.table import Cell, Column, Table, text, without_blank_columns

_MARKS = {NOT_COMPLETE: "*", IN_DOUBT: "?"}
_LEGEND = {
    "*": "An asterisk (*): it rests on a test that is not complete.",
    "?": "A question mark (?): it is in doubt. See the warnings.",
}


def project_table(store: Reader, samples: Sequence[SampleResults]) -> Table:
    """The untreated soil. A property has a column for each condition that a sample has it in."""
    samples = [each for each in samples if each.standing]  # a line of dashes would look untested
    by_sample = [[p for p in properties(each) if p.condition.can_be_own] for each in samples]
    every = [each for found in by_sample for each in found]
    columns = [Column("Sample", numeric=False), Column("Depth", "m")]
    columns.append(Column("Class", "IS 1498:1970", numeric=False))
    rows = [
        [
            text(sample_name(store, each.code)),
            depth_cell(SampleEntry.find(store, each.code) or SampleEntry()),
            _marked(text(each.classification.reported["symbol"]), class_remarks(each)),
        ]
        for each in samples
    ]
    for kind, key, identity, column in _result_columns(every):
        columns.append(column)
        for row, of_sample in zip(rows, by_sample, strict=True):
            found = [each for each in of_sample if each.record.test.kind == kind]
            own = next((p for p in giving(found, key) if p.condition.identity == identity), None)
            row.append(_marked(cell_of(own, key), own.remarks if own else []))
    values = "".join(cell.text for row in rows for cell in row[2:])
    notes = (
        "NP: non-plastic. NO: not obtainable. A dash: not determined.",
        *(words for mark, words in _LEGEND.items() if mark in values),
    )
    table = Table("Properties", tuple(columns), tuple(map(tuple, rows)), notes)
    return without_blank_columns(table)


def _result_columns(found: list[Property]) -> Iterator[tuple[str, str, str, Column]]:
    """For each column: the kind of sheet, the result's key, the condition's identity and itself."""
    for sheet in BENCH_SHEETS.values():
        of_sheet = [each for each in found if each.record.test.kind == sheet.kind]
        columns = {}
        for place, (entry, heading) in enumerate(sheet.summary_columns):
            for each in giving(of_sheet, entry.key):
                condition = each.condition
                column = Column(", ".join(filter(None, (heading, condition.label))), entry.unit)
                position = condition.order, condition.identity, place
                columns[position] = sheet.kind, entry.key, condition.identity, column
        yield from (columns[position] for position in sorted(columns))


def _marked(cell: Cell, remarks: list[str]) -> Cell:
    return Cell(cell.text + "".join(_MARKS.get(remark, "") for remark in remarks), cell.value)


def other_results_table(store: Reader, samples: Sequence[SampleResults]) -> Table:
    """The results for soil that was treated, or in another state, which have no column."""
    columns = (
        Column("Sample", numeric=False),
        Column("Property", numeric=False),
        Column("Value"),
        *(Column(heading, numeric=False) for heading in ("Unit", "Test", "Remarks")),
    )
    rows = tuple(
        (
            text(sample_name(store, sample.code)),
            text(each.field.label),
            each.field.cell,
            *map(text, (each.field.unit, each.record.name, ", ".join(each.remarks))),
        )
        for sample in samples
        for each in properties(sample)
        if each.is_main and not each.condition.can_be_own
    )
    return without_blank_columns(Table("Other results", columns, rows, key_columns=2))
