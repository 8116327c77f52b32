"""The samples in a client's table."""

import re
from typing import Any

from daq.common.errors import UserError
from daq.output.export.ags.writer import exact
from daq.tables.cells.grid import Grid, text_of
from daq.tables.finding.list_search import ListSearch
from daq.tables.headings.columns import Column, recognise
from daq.tables.headings.units import DATE, TEXT, Quantity
from daq.tables.options import Decimal, TableOptions
from daq.tables.reading import check_layout, note_unread, one_table
from daq.tables.samples.sample_import import Listed
from daq.tables.samples.sample_rows import settle_rows
from daq.tables.splitting.side_by_side import split_columns
from daq.tables.values.numerals import amount, tidy
from daq.tables.values.table import Table
from daq.tables.values.times import date_column

_DEPTH = Quantity(
    "depth",
    {"m mbgl mbelowgl metre metres meter meters": 1, "cm": 0.01, "mm": 0.001, "ft feet": 0.3048},
    offered="m cm ft",
)
_RANGE = re.compile(r"([0-9.,]+) ?(?:m ?)?(?:-|—|to) ?[0-9.,]+ ?(\D*)")
_HOLES = "borehole|bore hole|bh|pit|tp|hole|loca"
_NAMING = "id name label code identifier identification designation mark"
_COLUMNS = (
    Column(
        "reference",
        TEXT,
        ("ref|reference",),
        "sample client field",
        may_be_loose=False,
        label="Reference",
    ),
    Column("type", TEXT, ("type|nature",), "sample", may_be_loose=False, label="Type"),
    Column(
        "description",
        TEXT,
        ("description|desc", "soil|strata"),
        "sample visual type material",
        may_be_loose=False,
        label="Description",
    ),
    Column(
        "location",
        TEXT,
        (_HOLES, "location"),
        f"{_NAMING} trial test or ref exploratory boring",
        never="depth type diameter date level elevation easting northing x y description",
        label="Borehole or pit",
    ),
    Column(
        "project", TEXT, ("project|proj|job",), "id code ref", may_be_loose=False, label="Project"
    ),
    Column(
        "depth",
        _DEPTH,
        ("top|from", "depth"),
        "sample below gl bgl range ground level",
        unit="m",
        never="to base bottom water hole borehole pit final total",
        label="Depth",
    ),
    Column(
        "received",
        DATE,
        ("received|receipt",),
        "date on sample",
        may_be_loose=False,
        label="Date received",
    ),
    Column(
        "sampled",
        DATE,
        ("sampled|sampling|collected|collection|taken",),
        "date on sample",
        may_be_loose=False,
        label="Date sampled",
    ),
    Column(
        "sample",
        TEXT,
        ("sample id|sample code", "sample|specimen", "id|code"),
        f"{_NAMING} lab laboratory client field",
        may_be_loose=False,
        label="Sample",
    ),
)
_KEYS = {"location": "LOCA_ID", "reference": "SAMP_REF", "type": "SAMP_TYPE", "sample": "SAMP_ID"}


def samples_search(options: TableOptions) -> ListSearch:
    return ListSearch(_COLUMNS, [("sample", "location")], options)


def listed_in_table(
    grids: list[Grid], name: str, options: TableOptions, notes: list[str]
) -> Listed:
    whole = one_table(list(map(_whole_names, grids)), name, samples_search(options), notes)
    warnings = settle_rows(whole)
    check_layout(whole, _COLUMNS)
    whole.notes[:] = [note for note in whole.notes if not note.startswith("Not read as values")]
    if whole.heading_row >= 0 and all(heading.rank < 0 for heading in whole.headings):
        whole.note(f"The samples were read from below {whole.grid.name_rows([whole.heading_row])}.")
    note_unread(whole)
    listed = Listed(warnings=warnings)
    pieces = split_columns(whole)
    rows: dict[str, dict[str, Any]] = {}
    for table in pieces:
        columns = {each.key: _column(table, each) for each in _COLUMNS}
        beside = f", {table.own_headings[0]}" if len(pieces) > 1 else ""
        for at, row in enumerate(table.rows):
            place = table.grid.name_rows([row]) + beside
            rows[place] = {key: cells[at] for key, cells in columns.items()}
        pairs = zip(table.rows, columns["location"], strict=True)
        if table.heading("location") and (lacking := [row for row, hole in pairs if not hole]):
            listed.warnings.append(
                f"There is no borehole or pit in {table.grid.name_rows(lacking)}."
            )
        listed.notes += [note for note in table.notes if note not in listed.notes]
    if not rows:
        raise UserError(f"{whole.name} has no samples under its headings.")
    if _repeats_between_holes(list(rows.values())):
        for each in rows.values():
            each["reference"], each["sample"] = each["sample"], None
        listed.notes.append(
            "Samples are numbered afresh in each hole, so the numbers are their references."
        )
    listed.samples = {place: _sample(row) for place, row in rows.items()}
    return listed


def _whole_names(grid: Grid) -> Grid:
    """A file of one column has no delimiter, so its spaces are within its names."""
    lines = (" ".join(map(text_of, cells)) for cells in grid.rows if cells)
    heading = recognise(next(lines, ""), 0, _COLUMNS) if grid.delimiter == " " else None
    if heading is None or heading.is_loose or heading.column.key not in ("sample", "location"):
        return grid
    return Grid(grid.name, [[" ".join(map(text_of, cells))] for cells in grid.rows])


def _column(table: Table, column: Column) -> list[Any]:
    if (heading := table.heading(column.key)) is None:
        return [None] * len(table.rows)
    if column.quantity is _DEPTH:
        return table.scaled(heading, table.amounts(heading, _top), lambda: table.factor(heading))
    if column.quantity is DATE:
        return date_column(table, heading)
    texts = (" ".join(_unwrapped(text or "").split()) for text in table.texts(heading))
    return [text if text.strip("-–—") else None for text in texts]


def _unwrapped(text: str) -> str:
    """Without a spreadsheet's way of keeping 007 as text."""
    return tidy(text) if text.startswith('="') else text


def _top(text: str, mark: Decimal | None) -> tuple[float, str]:
    """Of a depth, or of a range such as 1.50-1.95."""
    ends = _RANGE.fullmatch(text)
    return amount(f"{ends[1]} {ends[2]}".strip() if ends else text, mark)


def _repeats_between_holes(rows: list[dict[str, Any]]) -> bool:
    """Whether "Sample no." runs 1, 2, 3 in every hole."""
    keys = ("sample", "project", "location", "type")
    named = {tuple(row[key] for key in keys) for row in rows if row["sample"]}
    has_references = any(row["reference"] for row in rows)
    return not has_references and len({each[:2] for each in named}) < len(named)


def _sample(row: dict[str, Any]) -> dict[str, Any]:
    keys = {heading: row[key] for key, heading in _KEYS.items()}
    keys |= {"SAMP_TOP": exact(row["depth"], 2), "PROJ_ID": row["project"]}
    same = {key: row[key] for key in ("project", "location", "description", "sampled", "received")}
    return {
        "keys": {heading: key for heading, key in keys.items() if key},
        "code": row["sample"],
        "depth_m": row["depth"],
        "sample_type": row["type"],
        **same,
    }
