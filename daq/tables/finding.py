"""Finding the headings under the titles, and the rows of values under the headings."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from daq.errors import UserError
from daq.tables.grid import Cell, Grid, is_figures, letter, quoted, text_of
from daq.tables.headings import Column, Heading, named, recognise
from daq.tables.options import TableOptions
from daq.tables.units import DATE, TEXT, fold
from daq.validation import suggestion

_ROWS_SEARCHED = 200
_CELLS_SEARCHED = 10_000
_STARTS_AS_NUMBER = re.compile(r"['=]|[-+−–]? ?[.,]?[0-9¼½¾]")
_DATE_OR_TIME = re.compile(r"[0-9]:[0-9]{2}|[0-9][-/. ]\w{1,9}[-/.][0-9]{2}|\b(19|20)[0-9]{2}\b")
_SUMMARY = re.compile(
    r"(grand |sub-?)?(totals?|sum|average|avg|mean|max(imum)?|min(imum)?|count)\W*", re.I
)


@dataclass(frozen=True)
class Head:
    row: int  # the last row of the headings; -1 if the table has none
    headings: list[Heading]


class Search:
    """A search for declared columns. Of each group of keys in `required`, one must be found."""

    def __init__(
        self, columns: Sequence[Column], required: Sequence[Sequence[str]], options: TableOptions
    ) -> None:
        by_key = {column.key: column for column in columns}
        for key in options.columns.keys() - by_key.keys():
            raise UserError(f"--column: there is no key {quoted(key)}{suggestion(key, by_key)}")
        self.columns, self.required = columns, required
        self.named = [
            (by_key[key], name) for key, name in options.columns.items() if name.lower() != "none"
        ]
        self.unnamed = [column for column in columns if column.key not in options.columns]
        self._nearest: tuple[int, Grid, Head] | None = None

    def head(self, grid: Grid) -> Head | None:
        rows = list(_searched(grid))
        found = None
        for at in range(-1, len(rows)):
            if at >= 0 and _mostly_figures(grid.rows[rows[at]]):
                continue
            head = self._head(grid, rows[max(at - 2, 0) : at + 1])
            if self._missing(head):
                self._remember(grid, head)
            elif not found or len(head.headings) >= len(found.headings):
                found = head
            if found and at + 1 < len(rows) and _starts_body(grid.rows[rows[at + 1]], found):
                return found
        return found if found and found.row >= 0 else None

    def failure(self, name: str) -> UserError:
        """Why no sheet had the headings."""
        if self._nearest is None or self._nearest[2].row < 0:
            keys, place, seen = self.required[0], name, ""
        else:
            _, grid, head = self._nearest
            keys, place = self._missing(head)[0], f"{grid.name}, row {head.row + 1}"
            cells = [quoted(cell) for cell in grid.rows[head.row] if cell != ""]
            seen = f" among {', '.join(cells[:12])}"
        for column, wanted in self.named:
            if column.key in keys:
                return UserError(f"{place}: there is no column {quoted(wanted)}{seen}.")
        return UserError(
            f"{place}: found no heading for {' or '.join(keys)}{seen}. Name its column by "
            f"heading or letter, as in --column {keys[0]}=B."
        )

    def _missing(self, head: Head) -> list[Sequence[str]]:
        keys = {heading.column.key for heading in head.headings}
        unmet = [(column.key,) for column, _ in self.named if column.key not in keys]
        return [*unmet, *(group for group in self.required if keys.isdisjoint(group))]

    def _remember(self, grid: Grid, head: Head) -> None:
        merit = 1000 * len(head.headings) + (len(grid.rows[head.row]) if head.row >= 0 else 0)
        if self._nearest is None or merit > self._nearest[0]:
            self._nearest = merit, grid, head

    def _head(self, grid: Grid, rows: list[int]) -> Head:
        """Read the last of these rows as headings, which may begin in the rows above it."""
        while any(is_figures(cell) for row in rows[:-1] for cell in grid.rows[row]):
            rows = rows[1:]
        width = max((len(grid.rows[row]) for row in rows), default=0)
        texts = []
        for index in range(width):
            parts = [text_of(grid.cell(row, index)) for row in rows]
            texts.append([" ".join(" ".join(parts[top:]).split()) for top in range(len(parts))])
        headings = {}
        for index, joined in enumerate(texts):
            found = (recognise(text, index, self.unnamed) for text in dict.fromkeys(joined))
            if heading := next(filter(None, found), None):
                headings[index] = heading
        for column, name in self.named:
            if heading := _pointed_out(column, name, texts):
                headings[heading.index] = heading
        return Head(rows[-1] if rows else -1, [headings[index] for index in sorted(headings)])


def _searched(grid: Grid) -> Iterator[int]:
    cells = 0
    for row in islice((row for row, each in enumerate(grid.rows) if each), _ROWS_SEARCHED):
        yield row
        cells += len(grid.rows[row])
        if cells > _CELLS_SEARCHED:
            return


def _mostly_figures(cells: list[Cell]) -> bool:
    return 2 * sum(map(is_figures, cells)) > sum(cell != "" for cell in cells)


def _pointed_out(column: Column, name: str, texts: list[list[str]]) -> Heading | None:
    by_heading = [
        index
        for index, joined in enumerate(texts)
        if any(fold(name) in (fold(text), fold(re.split(r"[(\[]", text)[0])) for text in joined)
    ]
    if len(by_heading) > 1:
        letters = " and ".join(map(letter, by_heading))
        raise UserError(f"--column {column.key}: {quoted(name)} heads {letters}. Give a letter.")
    places = range(len(texts) or 26)
    by_place = [index for index in places if name.upper() in (letter(index), str(index + 1))]
    for index in by_heading or by_place:
        found = [named(column, text, index) for text in reversed(texts[index] if texts else [""])]
        return next((each for each in found[:2] if each.unit), found[0])
    return None


def _starts_body(cells: list[Cell], head: Head) -> bool:
    measured = [each for each in head.headings if each.column.quantity is not TEXT]
    values = sum(is_value(cells[each.index], each) for each in measured if each.index < len(cells))
    return values >= min(2, len(measured))


def is_value(cell: Cell, heading: Heading) -> bool:
    """Whether the cell is meant as a value of its column, be it readable or not."""
    if not isinstance(cell, str) or is_figures(cell):
        return True
    if cell and cell.lower() == heading.column.zero_word:
        return True
    quantity = heading.column.quantity
    if _DATE_OR_TIME.search(cell) and (quantity is DATE or cell[0].isdigit()):
        return True
    if not _STARTS_AS_NUMBER.match(cell):
        return False
    unit = re.sub(r".*[0-9¼½¾](?=\D+[23]?$)", "", cell[:60])
    return cell[0] in "='" or unit == cell or quantity.factor(unit) is not None


def part_rows(grid: Grid, head: Head) -> tuple[list[int], list[int]]:
    """The rows of values, and the other rows that are not blank."""
    measured = [each for each in head.headings if each.column.quantity is not TEXT]
    body: list[int] = []
    asides: list[int] = []
    for row in range(head.row + 1, len(grid.rows)):
        cells = grid.rows[row]
        if not cells:
            continue
        first = cells[0] if cells[0] != "" else next((cell for cell in cells if cell != ""), "")
        if isinstance(first, str) and (first.startswith("# ") or _SUMMARY.fullmatch(first)):
            asides.append(row)
        elif not measured:
            (asides if cells == grid.rows[head.row] else body).append(row)
        else:
            for each in measured:
                if each.index < len(cells) and is_value(cells[each.index], each):
                    numbering = (not body or row - 1 in asides[-1:]) and _numbers_columns(cells)
                    (asides if numbering else body).append(row)
                    break
            else:
                asides.append(row)
    while body and _is_footer(grid.rows[body[-1]], measured):
        asides.append(body.pop())
    return body, sorted(asides)


def _numbers_columns(cells: list[Cell]) -> bool:
    """The standards' forms number their columns in a row under the headings."""
    filled = [text_of(cell).strip("()") for cell in cells if cell != ""]
    return len(filled) >= 3 and filled == [str(number + 1) for number in range(len(filled))]


def _is_footer(cells: list[Cell], measured: list[Heading]) -> bool:
    """Words such as "Tested by" where the first value should be."""
    for each in measured:
        if each.index < len(cells) and (cell := cells[each.index]) != "":
            return not is_value(cell, each) and bool(re.match(r"\W*[^\W\d]{3}", text_of(cell)))
    return False
