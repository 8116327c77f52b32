"""A project's bench results, as a table with a line for each sample and a table of the rest."""

from collections.abc import Sequence

from daq.methods.bench.catalogue import SHEETS
from daq.methods.bench.report.properties import (
    IN_DOUBT,
    NOT_COMPLETE,
    Property,
    cell_of,
    class_remarks,
    giving,
    properties,
)
from daq.methods.bench.report.sample import sample_details
from daq.methods.bench.sheets.sample import SampleResults
from daq.output.documents.provenance import without_blank_columns
from daq.store.reader import Reader
from daq.view.table import Cell, Column, Table, places, text

_HEADINGS = {
    "natural_water_pct": "Water content",
    "specific_gravity": "Specific gravity",
    "gravel_pct": "Gravel",
    "sand_pct": "Sand",
    "fines_pct": "Fines",
    "liquid_limit_pct": "Liquid limit",
    "plastic_limit_pct": "Plastic limit",
    "plasticity_index": "Plasticity index",
    "shrinkage_limit_pct": "Shrinkage limit",
    "free_swell_pct": "Free swell",
    "mdd_g_cm3": "Max. dry density",
    "omc_pct": "Optimum moisture",
}
_UNITS = {entry.key: entry.unit for sheet in SHEETS.values() for entry in sheet.results}
_MARKS = {NOT_COMPLETE: "*", IN_DOUBT: "?"}
_LEGEND = {
    "*": "An asterisk (*): it rests on a test that is not complete.",
    "?": "A question mark (?): it is in doubt. See the warnings.",
}


def project_table(store: Reader, samples: Sequence[SampleResults]) -> Table:
    """The untreated soil. A property has a column for each condition that a sample has it in."""
    by_sample = [[p for p in properties(each) if p.condition.can_be_own] for each in samples]
    every = [each for found in by_sample for each in found]
    columns = [Column("Sample", numeric=False), Column("Depth", "m")]
    columns.append(Column("Class", "IS 1498", numeric=False))
    rows = [
        [
            text(each.code),
            places(sample_details(store, each.code).get("depth_m"), 2),
            _marked(text(each.classification.reported["symbol"]), class_remarks(each)),
        ]
        for each in samples
    ]
    for key, identity, label in _conditions(every):
        columns.append(Column(", ".join(filter(None, (_HEADINGS[key], label))), _UNITS[key]))
        for row, found in zip(rows, by_sample, strict=True):
            own = next((p for p in giving(found, key) if p.condition.identity == identity), None)
            row.append(_marked(cell_of(own, key), own.remarks if own else []))
    values = "".join(cell.text for row in rows for cell in row[2:])
    notes = (
        "NP: non-plastic. NO: not obtainable. A dash: not determined.",
        *(words for mark, words in _LEGEND.items() if mark in values),
    )
    table = Table("Properties", tuple(columns), tuple(map(tuple, rows)), notes)
    return without_blank_columns(table)


def _conditions(found: list[Property]) -> list[tuple[str, str, str]]:
    """Each column's key, and its condition's identity and label. One kind's stay together."""
    kinds = list(SHEETS)
    columns = {
        (
            kinds.index(each.record.test.kind),
            each.condition.order,
            each.condition.identity,
            place,
        ): (
            key,
            each.condition.identity,
            each.condition.label,
        )
        for place, key in enumerate(_HEADINGS)
        for each in giving(found, key)
    }
    return [columns[position] for position in sorted(columns)]


def _marked(cell: Cell, remarks: list[str]) -> Cell:
    return Cell(cell.text + "".join(_MARKS.get(remark, "") for remark in remarks), cell.value)


def other_results_table(samples: Sequence[SampleResults]) -> Table:
    columns = (
        Column("Sample", numeric=False),
        Column("Property", numeric=False),
        Column("Value"),
        *(Column(heading, numeric=False) for heading in ("Unit", "Test", "Remarks")),
    )
    rows = tuple(
        (
            text(sample.code),
            text(each.field.label),
            each.field.cell,
            *map(text, (each.field.unit, each.record.name, ", ".join(each.remarks))),
        )
        for sample in samples
        for each in properties(sample)
        if each.is_main and not each.condition.can_be_own
    )
    return without_blank_columns(Table("Other results", columns, rows, key_columns=2))
