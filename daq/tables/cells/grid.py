"""A sheet's cells, as text or numbers, and the words for their places."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.tables.options import MAX_CELLS, MAX_COLUMNS, MAX_ROWS

Cell = str | float  # an empty cell is ""; a workbook's dates and times are text in ISO form

_FIGURES = re.compile(r"[-+−–]?[.,]?[0-9](?:[-+0-9.,:/' eE]{0,40}[0-9])?")


class Percent(float):
    """A workbook's number that is shown with a percent sign: 25.0 for 25 %."""


@dataclass(frozen=True)
class Grid:
    """The cells of one sheet. Rows and columns are counted from 0."""

    name: str  # the file, and the sheet if there are several
    rows: list[list[Cell]]
    delimiter: str = ""
    is_turned: bool = False  # its rows are the file's columns
    sheet: str = ""  # in a workbook

    def turned(self) -> "Grid":
        rows = [list(cells) for cells in zip_longest(*self.rows, fillvalue="")]
        return Grid(self.name, within_limits(rows, self.name), is_turned=True, sheet=self.sheet)

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def place(self, column: int) -> str:
        """A column's letter, or the number of the row that it is in the file."""
        return str(column + 1) if self.is_turned else letter(column)

    def name_rows(self, rows: list[int]) -> str:
        """Such as "rows 3, 5", as they lie in the file."""
        names = [letter(row) if self.is_turned else str(row + 1) for row in rows[:5]]
        noun = "column" if self.is_turned else "row"
        more = f" and {len(rows) - 5} more" if len(rows) > 5 else ""
        return f"{noun}{'s' if len(rows) > 1 else ''} {', '.join(names)}{more}"

    def name_row_span(self, first: int, last: int) -> str:
        if self.is_turned:
            return f"columns {letter(first)} to {letter(last)}"
        return f"rows {first + 1} to {last + 1}"

    def name_column_span(self, first: int, last: int) -> str:
        noun = "rows" if self.is_turned else "columns"
        return f"{noun} {self.place(first)} to {self.place(last)}"

    @cached_property
    def width(self) -> int:
        return max(map(len, self.rows), default=0)

    def describe(self, row: int, column: int) -> str:
        """A cell's place in the file and its content, to start a sentence with."""
        down, across = (column, row) if self.is_turned else (row, column)
        content = quoted(self.cell(row, column))
        return f"{self.name}, row {down + 1}, column {letter(across)}: {content}"


def letter(column: int) -> str:
    """As a spreadsheet names the column: A, B, ... AA."""
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def quoted(cell: Cell) -> str:
    """Short, and safe for a terminal."""
    text = text_of(cell)
    return repr(text if len(text) <= 50 else text[:49] + "…")


def is_figures(cell: Cell) -> bool:
    """Whether the cell is a number, date or time with no words."""
    return not isinstance(cell, str) or bool(_FIGURES.fullmatch(cell))


def within_limits(rows: Iterable[list[Cell]], name: str) -> list[list[Cell]]:
    """The rows without their trailing empty cells. Stops at the first limit passed."""
    kept: list[list[Cell]] = []
    count = 0
    for cells in rows:
        count += len(cells)
        while count <= MAX_CELLS and cells and cells[-1] == "":
            cells.pop()
        kept.append(cells)
        if len(kept) > MAX_ROWS or len(cells) > MAX_COLUMNS or count > MAX_CELLS:
            raise UserError(
                Message(
                    "table_too_large",
                    "{file} is too large at row {row}: a table may have {most_rows:,} rows, "
                    "{most_columns:,} columns and {most_cells:,} cells.",
                    file=name,
                    row=len(kept),
                    most_rows=MAX_ROWS,
                    most_columns=MAX_COLUMNS,
                    most_cells=MAX_CELLS,
                )
            )
    return kept
