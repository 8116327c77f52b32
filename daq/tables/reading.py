"""From a file to the one table in it that has the declared columns."""

from collections.abc import Sequence
from dataclasses import replace

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.tables.advice import flag
from daq.tables.cells.files import read_grids
from daq.tables.cells.grid import Grid, is_figures, quoted, text_of
from daq.tables.finding.not_found import refusal
from daq.tables.finding.search import Search
from daq.tables.headings.columns import Column, recognise
from daq.tables.headings.rows import Header
from daq.tables.headings.units import TEXT
from daq.tables.options import MAX_COLUMNS
from daq.tables.values.table import Table

_MOST_OTHER_ROWS = 5000  # with more, recognising the words of each would be too slow


def find_table(content: bytes, name: str, search: Search) -> Table:
    """Whatever is unreadable or ambiguous raises UserError, here or when a column is read."""
    notes: list[Message] = []
    return one_table(read_grids(content, name, search.options, notes), name, search, notes)


def one_table(grids: list[Grid], name: str, search: Search, notes: list[Message]) -> Table:
    """The only table among the sheets. Its headings may run along the top or down the side."""
    tables = matching_tables(grids, search, notes)
    if not tables:
        raise UserError(refusal(search))
    filled = [table for table in tables if search.has_content(table)]
    if not filled:
        raise UserError(
            Message(
                "table_has_no_values",
                "{file} has no rows of values under its headings.",
                file=tables[0].name,
            )
        )
    if len(filled) > 1:
        sheets = [quoted(table.grid.sheet) for table in filled]
        raise UserError(
            Message(
                "table_on_several_sheets",
                "{file} has such a table on sheets {sheets}.",
                terminal="Choose one with {option}.",
                page="Choose the “Sheet” below.",
                file=name,
                sheets=sheets,
                option=flag("sheet"),
            )
        )
    return filled[0]


def matching_tables(grids: list[Grid], search: Search, notes: list[Message]) -> list[Table]:
    """At most one from each sheet, and all the same way round."""
    options = search.options

    def tables_in(grids: list[Grid]) -> list[Table]:
        found = (
            Table(g, header, options, list(notes)) for g in grids if (header := search.header(g))
        )
        # A table drops any heading that its cells contradict, and may then lack one.
        return [t for t in found if search.complete(t.grid, Header(t.heading_row, t.headings))]

    def turned() -> list[Grid]:
        return [grid.turned() for grid in grids if len(grid.rows) <= MAX_COLUMNS]

    if options.layout == "across":
        if not (short := turned()):
            raise UserError(
                Message(
                    "too_long_to_run_across",
                    "{file} has too many rows for its values to run across.",
                    file=grids[0].name,
                )
            )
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


def check_layout(table: Table, columns: Sequence[Column]) -> None:
    """Refuse rows that do not follow the headings, and note those that were passed over."""
    passed = [row for row in table.other_rows if not _repeats_headings(table, row, columns)]
    if passed:
        table.note(
            Message(
                "rows_not_read", "Not read as values: {rows}.", rows=table.grid.name_rows(passed)
            )
        )
    rows = table.grid.rows
    is_words = all(heading.column.quantity is TEXT for heading in table.headings)
    if table.heading_row < 0 or table.grid.delimiter != "," or is_words:
        return
    width = max(len(rows[table.heading_row]), table.headings[-1].index + 1)
    for row in table.rows:
        if len(rows[row]) > width and text_of(rows[row][width]).isdigit():
            raise UserError(
                Message(
                    "cell_without_heading",
                    "{cell} has no heading. If a comma has split a number, save the file with "
                    "semicolons or as xlsx; if not, give the column a heading.",
                    cell=table.grid.describe(row, width),
                )
            )


def note_unread(table: Table) -> None:
    """Add a note that lists the headings of the columns that were not read."""
    if others := [quoted(text) for text in table.unread().values() if text]:
        lines = "Rows" if table.grid.is_turned else "Columns"
        table.note(
            Message(
                "columns_not_read",
                "{lines} not read: {headings}.",
                lines=lines,
                headings=others[:20],
            )
        )


def _repeats_headings(table: Table, row: int, columns: Sequence[Column]) -> bool:
    """Refuses headings that come again in other columns or with other units."""
    cells = table.grid.rows[row]
    if table.heading_row >= 0 and cells == table.grid.rows[table.heading_row]:
        return True
    if len(cells) < 2 or len(table.other_rows) > _MOST_OTHER_ROWS or any(map(is_figures, cells)):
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
        moved = not first.is_named_by_user and again.column.key != first.column.key
        if moved or (again.unit and factor(again.unit) != factor(first.unit)):
            raise UserError(
                Message(
                    "repeated_heading_differs",
                    "{cell} differs from the heading above, {heading}. Make them agree.",
                    cell=table.grid.describe(row, first.index),
                    heading=quoted(first.text),
                )
            )
    return True
