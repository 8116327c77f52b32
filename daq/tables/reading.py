"""From a file to the one table in it that has the declared columns."""

from collections.abc import Sequence
from dataclasses import replace

from daq.common.errors import UserError
from daq.tables.cells.delimited import read_text
from daq.tables.cells.grid import Grid, is_figures, quoted, text_of
from daq.tables.cells.workbook import read_workbook
from daq.tables.finding.not_found import refusal
from daq.tables.finding.search import Search
from daq.tables.headings.columns import Column, recognise
from daq.tables.headings.rows import Head
from daq.tables.headings.units import TEXT
from daq.tables.options import MAX_BYTES, MAX_COLUMNS, TableOptions
from daq.tables.values.table import Table


def read_table(
    content: bytes,
    name: str,
    columns: Sequence[Column],
    required: Sequence[Sequence[str]],
    options: TableOptions,
) -> Table:
    """Find the declared columns in a file. Of each group of keys in `required`, one must be there.

    Whatever is unreadable or ambiguous raises UserError, here or when a column is read.
    """
    table = find_table(content, name, Search(columns, required, options))
    check_layout(table, columns)
    return table


def find_table(content: bytes, name: str, search: Search) -> Table:
    notes: list[str] = []
    return one_table(read_grids(content, name, search.options, notes), name, search, notes)


def one_table(grids: list[Grid], name: str, search: Search, notes: list[str]) -> Table:
    """The headings may run along the top, or down the side as on a proforma."""
    tables = matching_tables(grids, search, notes)
    if not tables:
        raise refusal(search)
    filled = [table for table in tables if search.has_content(table)]
    if not filled:
        raise UserError(f"{tables[0].name} has no rows of values under its headings.")
    if len(filled) > 1:
        sheets = ", ".join(quoted(table.grid.sheet) for table in filled)
        raise UserError(f"{name} has such a table on sheets {sheets}. Choose one with --sheet.")
    return filled[0]


def matching_tables(grids: list[Grid], search: Search, notes: list[str]) -> list[Table]:
    """At most one from each sheet, and all the same way round."""
    options = search.options

    def tables_in(grids: list[Grid]) -> list[Table]:
        found = (Table(g, head, options, list(notes)) for g in grids if (head := search.head(g)))
        # A table drops any heading that its cells belie, and may then lack one.
        return [t for t in found if search.complete(t.grid, Head(t.heading_row, t.headings))]

    def turned() -> list[Grid]:
        return [grid.turned() for grid in grids if len(grid.rows) <= MAX_COLUMNS]

    if options.layout == "across":
        if not (short := turned()):
            raise UserError(f"{grids[0].name} has too many rows for its values to run across.")
        return tables_in(short)
    down = tables_in(grids)
    if options.layout == "down" or options.heading_row is not None:
        return down
    if search.is_lettered and any(map(search.has_content, down)):
        return down
    across = tables_in(turned())
    if search.is_lettered:
        # Letters name columns, so they stand for rows only where those have labels.
        across = [table for table in across if table.heading_row >= 0]
    if not down or not across:
        return down or across
    return max(down, across, key=lambda tables: max(map(search.fit, tables)))


def read_grids(content: bytes, name: str, options: TableOptions, notes: list[str]) -> list[Grid]:
    if len(content) > MAX_BYTES:
        raise UserError(f"{name} is over {MAX_BYTES // 10**6} MB, the limit for a table.")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise UserError(
            f"{name} is an old xls workbook, or has a password. Save it as xlsx or CSV."
        )
    if content.startswith(b"PK\x03\x04"):
        grids = read_workbook(content, name, options.sheet)
    else:
        grids = [read_text(content, name, options.encoding, notes)]
    if not any(cells for grid in grids for cells in grid.rows):
        raise UserError(f"{name} is empty.")
    return grids


def check_layout(table: Table, columns: Sequence[Column]) -> None:
    """Refuse rows that do not follow the headings, and note those that were passed over."""
    passed = [row for row in table.asides if not _repeats_headings(table, row, columns)]
    if passed:
        table.note(f"Not read as values: {table.grid.name_rows(passed)}.")
    rows = table.grid.rows
    is_words = all(heading.column.quantity is TEXT for heading in table.headings)
    if table.heading_row < 0 or table.grid.delimiter != "," or is_words:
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


def note_unread(table: Table) -> None:
    if others := [quoted(text) for text in table.unread().values() if text]:
        lines = "Rows" if table.grid.is_turned else "Columns"
        table.note(f"{lines} not read: {', '.join(others[:20])}.")


def _repeats_headings(table: Table, row: int, columns: Sequence[Column]) -> bool:
    cells = table.grid.rows[row]
    if table.heading_row >= 0 and cells == table.grid.rows[table.heading_row]:
        return True
    if len(cells) < 2 or len(table.asides) > 5000 or any(map(is_figures, cells)):
        return False
    columns = [replace(column, caption=None) for column in columns]
    pairs = [
        (first, again)
        for first in table.headings
        if (again := recognise(text_of(table.grid.cell(row, first.index)), first.index, columns))
    ]
    if len(pairs) < 2:
        return False
    for first, again in pairs:
        factor = first.column.quantity.factor
        moved = first.rank >= 0 and again.column.key != first.column.key
        if moved or (again.unit and factor(again.unit) != factor(first.unit)):
            problem = f"differs from the heading above, {quoted(first.text)}. Make them agree."
            raise table.grid.error(row, first.index, problem)
    return True
