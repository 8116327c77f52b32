"""From a file to the one table in it that has the declared columns."""

from collections.abc import Sequence

from daq.errors import UserError
from daq.tables.delimited import read_text
from daq.tables.finding import Search, is_value
from daq.tables.grid import Grid, is_figures, name_rows, quoted, text_of
from daq.tables.headings import Column, recognise
from daq.tables.options import MAX_BYTES, MAX_COLUMNS, TableOptions
from daq.tables.table import Table
from daq.tables.workbook import read_workbook


def read_table(
    content: bytes,
    name: str,
    columns: Sequence[Column],
    required: Sequence[Sequence[str]],
    options: TableOptions,
    *,
    either_way: bool = False,
) -> Table:
    """Find the declared columns in a file. Of each group of keys in `required`, one must be there.

    With `either_way`, the headings may also run down the side, as on a proforma.
    Whatever is unreadable or ambiguous raises UserError, here or when a column is read.
    """
    notes: list[str] = []
    search = Search(columns, required, options)
    grids = _grids(content, name, options, notes)
    if not any(cells for grid in grids for cells in grid.rows):
        raise UserError(f"{name} is empty.")
    tables = [Table(g, head, options, list(notes)) for g in grids if (head := search.head(g))]
    if either_way:
        turned = [grid.turned() for grid in grids if len(grid.rows) <= MAX_COLUMNS]
        across = [Table(g, head, options, list(notes)) for g in turned if (head := search.head(g))]
        tables = max(tables, across, key=_most_values)
    if not tables:
        raise search.failure(name)
    filled = [table for table in tables if table.rows]
    if not filled:
        raise UserError(f"{tables[0].name} has no rows of values under its headings.")
    if len(filled) > 1:
        sheets = ", ".join(table.name.removeprefix(f"{name}, sheet ") for table in filled)
        raise UserError(f"{name} has such a table on sheets {sheets}. Choose one with --sheet.")
    check_layout(filled[0], columns)
    return filled[0]


def _most_values(tables: list[Table]) -> int:
    counts = (
        sum(is_value(cell, each) for each in table.headings for cell in table.cells(each))
        for table in tables
    )
    return max(counts, default=-1)


def _grids(content: bytes, name: str, options: TableOptions, notes: list[str]) -> list[Grid]:
    if len(content) > MAX_BYTES:
        raise UserError(f"{name} is over {MAX_BYTES // 10**6} MB, the limit for a table.")
    if content.startswith(b"PK\x03\x04"):
        return read_workbook(content, name, options.sheet)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise UserError(
            f"{name} is an old xls workbook, or has a password. Save it as xlsx or CSV."
        )
    return [read_text(content, name, options.encoding, notes)]


def check_layout(table: Table, columns: Sequence[Column]) -> None:
    """Refuse rows that do not follow the headings, and note those that were passed over."""
    passed = [row for row in table.asides if not _repeats_headings(table, row, columns)]
    if passed:
        table.note(f"Not read as values: {name_rows(passed)}.")
    if table.heading_row < 0:
        return
    rows, read = table.grid.rows, {heading.index for heading in table.headings}
    others = [
        quoted(cell)
        for index, cell in enumerate(rows[table.heading_row])
        if cell != "" and index not in read
    ]
    if others:
        table.note(f"Columns not read: {', '.join(others[:20])}.")
    if table.grid.delimiter != ",":
        return
    width = max(len(rows[table.heading_row]), table.headings[-1].index + 1)
    for row in table.rows:
        if len(rows[row]) > width and text_of(rows[row][width]).isdigit():
            raise table.grid.error(
                row,
                width,
                "has no heading. If a comma has split a number, save the file with "
                "semicolons or as xlsx; if not, give the column a heading.",
            )


def _repeats_headings(table: Table, row: int, columns: Sequence[Column]) -> bool:
    cells = table.grid.rows[row]
    if table.heading_row >= 0 and cells == table.grid.rows[table.heading_row]:
        return True
    if len(cells) < 2 or len(table.asides) > 5000 or any(map(is_figures, cells)):
        return False
    columns = [Column(c.key, c.quantity, c.words, c.beside) for c in columns]  # no captions
    pairs = [
        (first, again)
        for first in table.headings
        if (again := recognise(text_of(table.grid.cell(row, first.index)), first.index, columns))
    ]
    for first, again in pairs if len(pairs) > 1 else ():
        factor = first.column.quantity.factor
        moved = first.rank >= 0 and again.column.key != first.column.key
        if moved or (again.unit and factor(again.unit) != factor(first.unit)):
            problem = f"differs from the heading above, {quoted(first.text)}. Make them agree."
            raise table.grid.error(row, first.index, problem)
    return len(pairs) > 1
