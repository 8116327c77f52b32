"""A file's first cells and what was made of them, for a person who is to point at its columns."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from daq.common.errors import UserError
from daq.tables.cells.files import read_grids
from daq.tables.cells.grid import Grid, letter, text_of
from daq.tables.finding.not_found import nearest_header
from daq.tables.finding.search import Search
from daq.tables.headings.columns import Column
from daq.tables.headings.rows import Header
from daq.tables.options import Layout
from daq.tables.reading import matching_tables

_LINES_OF_HEADINGS = 60  # columns, or rows where the values run across
_LINES_OF_VALUES = 8
_LONGEST_TEXT = 80


@dataclass(frozen=True)
class ColumnChoice:
    key: str
    label: str
    units: list[str]


@dataclass(frozen=True)
class FoundColumn:
    key: str
    place: str  # a column's letter, or a row's number
    unit: str  # as its heading has it


@dataclass(frozen=True)
class ShownRow:
    number: int
    cells: list[str]


@dataclass(frozen=True)
class TablePreview:
    sheets: list[str]  # of a workbook
    sheet: str
    layout: Layout
    heading_row: int | None  # from 1; None if the values run across, or no row is headings
    letters: list[str]
    rows: list[ShownRow]
    is_cut: bool  # the file has more than is shown
    choices: list[ColumnChoice]
    found: list[FoundColumn]
    samples: list[str]  # if there are several


def preview_table(
    content: bytes,
    name: str,
    search: Search,
    offered: Sequence[Column],
    sample_names: Callable[[], list[str]],
) -> TablePreview:
    """The start of the file, and the columns found so far. Refuses only what is no table at all."""
    options = search.options
    grids = read_grids(content, name, options, [])
    every = grids
    if options.sheet and grids[0].sheet:
        every = read_grids(content, name, options.model_copy(update={"sheet": None}), [])
    grid, header = _likeliest(grids, search)
    samples: list[str] = []
    with suppress(UserError):
        samples = sample_names()
    upright = next(each for each in grids if each.name == grid.name)
    first_value = max(header.row, 0) + 1
    down, across = first_value + _LINES_OF_VALUES, _LINES_OF_HEADINGS
    if grid.is_turned:
        down, across = across, down
    width = min(upright.width, across)
    filled = ((number, cells) for number, cells in enumerate(upright.rows, 1) if cells)
    rows = [
        ShownRow(
            number, [text_of(upright.cell(number - 1, i))[:_LONGEST_TEXT] for i in range(width)]
        )
        for number, _ in islice(filled, down)
    ]
    keys = {column.key for column in offered}
    return TablePreview(
        sheets=[each.sheet for each in every if each.sheet],
        sheet=grid.sheet,
        layout="across" if grid.is_turned else "down",
        heading_row=None if grid.is_turned or header.row < 0 else header.row + 1,
        letters=list(map(letter, range(width))),
        rows=rows,
        is_cut=width < upright.width or next(filled, None) is not None,
        choices=[
            ColumnChoice(c.key, c.label or c.key, c.quantity.offered.split()) for c in offered
        ],
        found=[
            FoundColumn(h.column.key, h.place, h.unit)
            for h in header.headings
            if h.column.key in keys
        ],
        samples=samples if len(samples) > 1 else [],
    )


def _likeliest(grids: list[Grid], search: Search) -> tuple[Grid, Header]:
    with suppress(UserError):
        if tables := matching_tables(grids, search, []):
            table = max(tables, key=search.has_content)
            return table.grid, Header(table.heading_row, table.headings)
    if search.nearest:
        return nearest_header(search)
    return grids[0], search.header_at(grids[0], [])
