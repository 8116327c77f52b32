"""Telling the rows of values under the headings from titles, totals and footers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from daq.tables.cells.grid import Cell, Grid, is_figures, text_of
from daq.tables.headings.columns import Heading
from daq.tables.headings.units import DATE, TEXT

_STARTS_AS_NUMBER = re.compile(r"['=]|[-+−–]? ?[.,]?[\d¼½¾]")
_DATE_OR_TIME = re.compile(r"[0-9]:[0-9]{2}|[0-9][-/. ]\w{1,9}[-/.][0-9]{2}|\b(19|20)[0-9]{2}\b")
_SUMMARY = re.compile(
    r"(grand |sub-?)?(totals?|sum|average|avg|mean|max(imum)?|min(imum)?|count)\W*", re.I
)


@dataclass(frozen=True)
class Header:
    """The headings that were found in a grid."""

    row: int  # the last row of the headings; -1 if the table has none
    headings: list[Heading]

    @property
    def measured(self) -> list[Heading]:
        return [each for each in self.headings if each.column.quantity is not TEXT]


def starts_values(cells: list[Cell], header: Header) -> bool:
    """Whether a row has enough values to be the first under these headings."""
    measured = header.measured
    values = sum(is_value(cells[each.index], each) for each in measured if each.index < len(cells))
    return values >= min(2, len(measured))


def is_value(cell: Cell, heading: Heading) -> bool:
    """Whether the cell is meant as a value of its column, be it readable or not."""
    if not isinstance(cell, str) or is_figures(cell):
        return True
    column = heading.column
    if column.is_zero(cell) or (column.spelled and column.spelled.fullmatch(cell)):
        return True
    quantity = column.quantity
    if _DATE_OR_TIME.search(cell) and (quantity is DATE or cell[0].isdigit()):
        return True
    if not _STARTS_AS_NUMBER.match(cell):
        return False
    unit = re.sub(r".*[\d¼½¾](?=\D+[23]?$)", "", cell[:60])
    return cell[0] in "='" or unit == cell or quantity.factor(unit) is not None


def classify_rows(grid: Grid, header: Header) -> tuple[list[int], list[int]]:
    """The rows of values, and the other rows that are not blank."""
    measured = header.measured
    headings = grid.rows[header.row] if header.row >= 0 else None
    body: list[int] = []
    other_rows: list[int] = []
    for row in range(header.row + 1, len(grid.rows)):
        cells = grid.rows[row]
        if not cells:
            continue
        first = cells[0] if cells[0] != "" else next((cell for cell in cells if cell != ""), "")
        if isinstance(first, str) and (first.startswith("# ") or _SUMMARY.fullmatch(first)):
            is_values = False
        elif not measured:
            is_values = cells != headings
        elif not _has_a_value(cells, measured) or _is_statement(cells, measured):
            is_values = False
        else:
            is_under_headings = not body or row - 1 in other_rows[-1:]
            is_values = not (is_under_headings and numbers_columns(cells))
        if is_values:
            body.append(row)
        else:
            other_rows.append(row)
    while body and _is_footer(grid.rows[body[-1]], measured):
        other_rows.append(body.pop())
    return body, sorted(other_rows)


def _has_a_value(cells: list[Cell], measured: Sequence[Heading]) -> bool:
    return any(each.index < len(cells) and is_value(cells[each.index], each) for each in measured)


def numbers_columns(cells: list[Cell]) -> bool:
    """Whether the row is 1, 2, 3 and so on, as under the headings of the standards' forms."""
    filled = [text_of(cell).strip("()") for cell in cells if cell != ""]
    return len(filled) >= 3 and filled == [str(number + 1) for number in range(len(filled))]


def _is_statement(cells: list[Cell], measured: Sequence[Heading]) -> bool:
    """Such as "Total dry mass (g), 500" or "Sample no., 7", between two tables."""
    first = cells[0]
    if measured[0].index or not isinstance(first, str) or not first[:1].isalpha():
        return False
    labels = r"(sample|specimen|soil|borehole|depth|total|pressure|stress|load|increment|stage)\b"
    is_label = re.match(rf"{labels}|(mass|weight|volume|wt\.?) of\b|mou?ld\b", first, re.I)
    return bool(is_label) and sum(cell != "" for cell in cells) <= 3


def _is_footer(cells: list[Cell], measured: list[Heading]) -> bool:
    """Words such as "Tested by" where the first value should be."""
    for each in measured:
        if each.index < len(cells) and (cell := cells[each.index]) != "":
            return not is_value(cell, each) and bool(re.match(r"\W*[^\W\d]{3}", text_of(cell)))
    return False
