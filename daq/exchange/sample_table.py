"""The samples in a client's table."""

import re
from typing import Any

from daq.exchange.ags.writer import exact
from daq.exchange.consignment import Listed
from daq.tables.grid import name_rows, text_of
from daq.tables.headings import Column, recognise
from daq.tables.numerals import amount, tidy
from daq.tables.options import Decimal, TableOptions
from daq.tables.reading import check_layout, read_table
from daq.tables.table import Table
from daq.tables.times import date_column
from daq.tables.units import DATE, TEXT, Quantity

_DEPTH = Quantity(
    "depth",
    {"m mbgl mbelowgl metre metres meter meters": 1, "cm": 0.01, "mm": 0.001, "ft feet": 0.3048},
)
_RANGE = re.compile(r"([0-9.,]+) ?(?:m ?)?(?:-|—|to) ?[0-9.,]+ ?(\D*)")
_HOLES = "borehole|bore hole|bh|pit|tp|hole|loca"
_COLUMNS = (
    Column("reference", TEXT, ("ref|reference",), "sample samp client field"),
    Column("type", TEXT, ("type|nature",), "sample samp"),
    Column("description", TEXT, ("description|desc", "soil|strata"), "sample samp visual type"),
    Column("location", TEXT, (_HOLES, "location"), "id trial test or name ref"),
    Column("project", TEXT, ("project|proj|job",), "id code ref"),
    Column("depth", _DEPTH, ("top|from", "depth"), "sample samp below gl bgl range", unit="m"),
    Column("received", DATE, ("received|receipt",), "date on sample"),
    Column("sampled", DATE, ("sampled|sampling|collected|collection|taken",), "date on sample"),
    Column("sample", TEXT, ("sample id|samp id|sample code", "sample|samp", "id|code"), "lab name"),
)
_KEYS = {"location": "LOCA_ID", "reference": "SAMP_REF", "type": "SAMP_TYPE", "sample": "SAMP_ID"}


def listed_in_table(content: bytes, name: str, options: TableOptions) -> Listed:
    table = read_table(content, name, _COLUMNS, [("sample", "location")], options)
    _take_rows_without_depth(table)
    columns = {each.key: _column(table, each) for each in _COLUMNS}
    listed = Listed(notes=table.notes)
    if _repeats_between_holes(columns):
        columns["reference"], columns["sample"] = columns["sample"], columns["reference"]
        table.note("Samples are numbered afresh in each hole, so the numbers are their references.")
    for at, row in enumerate(table.rows):
        listed.samples[f"row {row + 1}"] = _sample({k: cells[at] for k, cells in columns.items()})
    if table.heading("location"):
        pairs = zip(table.rows, columns["location"], strict=True)
        if rows := [row for row, location in pairs if not location]:
            listed.warnings.append(f"There is no borehole or pit in {name_rows(rows)}.")
    return listed


def _take_rows_without_depth(table: Table) -> None:
    """A table's reader passes over rows with no number, but a sample need not have one."""

    def is_sample(row: int) -> bool:
        cells = [(each, text_of(table.grid.cell(row, each.index))) for each in table.headings]
        filled = [(each, text) for each, text in cells if text]
        headed = sum(bool(recognise(text, 0, [each.column])) for each, text in filled)
        named = [text for each, text in filled if each.column.key in ("sample", "location")]
        is_prose = any(re.search(r":|^# |^(total|count)\b", text, re.I) for text in named)
        is_told = len(filled) > 1 or any(re.fullmatch(r"\S*[0-9]\S*", text) for text in named)
        return bool(named) and is_told and not is_prose and headed < len(filled)

    table.rows = sorted([*table.rows, *filter(is_sample, table.asides)])
    table.asides = sorted(set(table.asides) - set(table.rows))
    table.notes[:] = [note for note in table.notes if not note.startswith("Not read as values")]
    check_layout(table, _COLUMNS)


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


def _repeats_between_holes(columns: dict[str, list[Any]]) -> bool:
    """Whether "Sample no." runs 1, 2, 3 in every hole."""
    keys = ("sample", "project", "location", "type")
    rows = {row for row in zip(*(columns[key] for key in keys), strict=True) if row[0]}
    return not any(columns["reference"]) and len({row[:2] for row in rows}) < len(rows)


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
