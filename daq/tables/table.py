"""A table found in a file, and its columns as numbers or text."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import get_args

from daq.errors import UserError
from daq.tables.delimited import read_text
from daq.tables.finding import Head, Search, is_value, part_rows
from daq.tables.grid import Cell, Grid, Percent, is_figures, name_rows, quoted, text_of
from daq.tables.headings import Column, Heading, recognise
from daq.tables.numerals import MISSING, UnclearMarkError, amount, marks_shown, tidy
from daq.tables.options import MAX_BYTES, MAX_COLUMNS, Decimal, TableOptions
from daq.tables.units import DATE, NUMBER, PERCENT, TEXT
from daq.tables.workbook import read_workbook

_PLAIN = re.compile(r"-?[0-9]{1,12}(?:\.[0-9]{1,20})?")
_LARGEST = 1e12

Reader = Callable[[str, Decimal | None], tuple[float, str]]


def read_table(
    content: bytes,
    name: str,
    columns: Sequence[Column],
    required: Sequence[Sequence[str]],
    options: TableOptions,
    *,
    either_way: bool = False,
) -> "Table":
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
    filled[0].check_layout(columns)
    return filled[0]


def _most_values(tables: list["Table"]) -> int:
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


class Table:
    """Each column is read as a list with an item for each of `rows`; None where it is empty."""

    def __init__(self, grid: Grid, head: Head, options: TableOptions, notes: list[str]) -> None:
        self.grid, self.name, self.options, self.notes = grid, grid.name, options, notes
        self.heading_row, self.headings = head.row, head.headings
        self.rows, self.asides = part_rows(grid, head)  # counted from 0, in the grid

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def error(self, heading: Heading, problem: str) -> UserError:
        return UserError(f"{self.name}: {heading} {problem}")

    def candidates(self, key: str) -> list[Heading]:
        return [heading for heading in self.headings if heading.column.key == key]

    def heading(self, key: str, among: Sequence[Heading] | None = None) -> Heading | None:
        """The one column for a key."""
        found = self.candidates(key) if among is None else among
        found = sorted(found, key=lambda each: (each.foreign, each.rank))
        if len(found) > 1:
            found = [each for each in found if any(c != "" for c in self.cells(each))] or found[:1]
        if len(found) > 1:
            first, second = found[:2]
            if (first.foreign, first.rank) == (second.foreign, second.rank):
                raise self.error(
                    first,
                    f"and {second} could each be the {key}. Choose with --column {key}=LETTER.",
                )
            self.note(f"The {key} was read from {first}, not {second}; --column chooses.")
        return found[0] if found else None

    def cells(self, heading: Heading) -> list[Cell]:
        index, rows = heading.index, self.grid.rows
        return [rows[row][index] if index < len(rows[row]) else "" for row in self.rows]

    def texts(self, heading: Heading) -> list[str | None]:
        return [text_of(cell) or None for cell in self.cells(heading)]

    def numbers(self, heading: Heading) -> list[float | None]:
        """In the first unit of the column's quantity."""
        return self.scaled(heading, self.amounts(heading), lambda: self.factor(heading))

    def scaled(
        self,
        heading: Heading,
        amounts: list[tuple[float, str] | None],
        factor: Callable[[], float],
    ) -> list[float | None]:
        """The column's own factor is asked for only if some cell has no unit."""
        factors: dict[str, float] = {}
        for row, each in zip(self.rows, amounts, strict=True):
            if each and each[1] not in factors:
                found = heading.column.quantity.factor(each[1]) if each[1] else factor()
                if found is None or found < 0:
                    raise self._unreadable(row, heading)
                factors[each[1]] = found
        # Rounding takes off the dust of conversion, so that 15 s is 0.25 min exactly.
        return [
            each and (each[0] if (f := factors[each[1]]) == 1 else float(f"{each[0] * f:.13g}"))
            for each in amounts
        ]

    def unit(self, heading: Heading) -> float | None:
        """The factor that the heading or an option gives."""
        quantity = heading.column.quantity
        option = getattr(self.options, quantity.option) if quantity.option else None
        given = quantity.factor(option) if option else None
        if heading.foreign and not given:
            problem = (
                f"has the unit {quoted(heading.unit)}, which is not known for a {quantity.name}."
            )
            raise self.error(heading, f"{problem} {unit_remedy(heading)}")
        stated = quantity.factor(heading.unit) if heading.unit else None
        if stated and given and stated != given and min(stated, given) > 0:
            raise self.error(heading, f"gives its own unit, and it is not {option}.")
        return stated if stated and stated > 0 else given or stated

    def factor(self, heading: Heading) -> float:
        column = heading.column
        if found := self.unit(heading):
            return found
        if column.quantity in (NUMBER, PERCENT):
            return 1.0
        if column.unit and (found := column.quantity.factor(column.unit)):
            self.note(f"No unit is given for {heading}, so it was read as {column.unit}.")
            return found
        raise self.error(heading, f"has no unit. {unit_remedy(heading)}")

    def amounts(self, heading: Heading, read: Reader = amount) -> list[tuple[float, str] | None]:
        """Each number as it is written, with the unit in its cell, if any."""
        cells = self.cells(heading)
        mark = self._mark(cells)
        plain = _PLAIN.fullmatch if mark == "point" else lambda _: None
        known: dict[Cell, tuple[float, str] | None] = {}
        found: list[tuple[float, str] | None] = []
        for row, cell in zip(self.rows, cells, strict=True):
            if not isinstance(cell, str):
                found.append((float(cell), "%" if isinstance(cell, Percent) else ""))
            elif plain(cell):
                found.append((float(cell), ""))
            else:
                if cell not in known:
                    known[cell] = self._amount(row, heading, tidy(cell), mark, read)
                found.append(known[cell])
            if found[-1] and not abs(found[-1][0]) < _LARGEST:
                raise self.grid.error(row, heading.index, "is too large.")
        return found

    def _amount(
        self, row: int, heading: Heading, text: str, mark: Decimal | None, read: Reader
    ) -> tuple[float, str] | None:
        if text.casefold() in MISSING:
            return None
        if text.lower() == heading.column.zero_word:
            return 0.0, ""
        try:
            return read(text, mark)
        except UnclearMarkError:
            problem = "can be read two ways. Give --decimal point or --decimal comma."
            raise self.grid.error(row, heading.index, problem) from None
        except ValueError:
            raise self._unreadable(row, heading, mark) from None

    def _unreadable(self, row: int, heading: Heading, mark: Decimal | None = None) -> UserError:
        text = text_of(self.grid.cell(row, heading.index))
        problem = f"cannot be read as a {heading.column.quantity.name} value."
        if text.startswith("="):
            problem = (
                "is a formula with no saved result. Open the file in a spreadsheet and save it."
            )
        elif re.match(r"[0-9]{4}-[0-9]{2}-", text):
            problem += " A spreadsheet may have turned a fraction or a decimal into a date."
        elif mark and marks_shown([text]) - {mark}:
            problem = f"does not have a decimal {mark}. Use one mark throughout; see --decimal."
        return self.grid.error(row, heading.index, problem)

    def _mark(self, cells: list[Cell]) -> Decimal | None:
        """A column's decimal mark: by the option, by its own numbers, or by the table's."""
        if self.options.decimal:
            return self.options.decimal
        texts = [cell for cell in cells if isinstance(cell, str)]
        if own := marks_shown(texts):
            return "point" if "point" in own else "comma"
        whole = any(text.isdigit() for text in texts)
        if not any("." in text or "," in text for text in texts):
            return "point"
        if len(self._marks) != 1:
            european = self._marks or (whole and self.grid.delimiter == ";")
            return None if european or any("," in text for text in texts) else "point"
        (mark,) = self._marks
        # The other sign may part thousands, but only beside smaller whole numbers is that sure.
        other = "," if mark == "point" else "."
        return mark if whole or not any(other in text for text in texts) else None

    @cached_property
    def _marks(self) -> set[Decimal]:
        measured = (each for each in self.headings if each.column.quantity not in (TEXT, DATE))
        return marks_shown([c for each in measured for c in self.cells(each) if isinstance(c, str)])

    def check_layout(self, columns: Sequence[Column]) -> None:
        """Refuse rows that do not follow the headings, and note those that were passed over."""
        passed = [row for row in self.asides if not self._repeats_headings(row, columns)]
        if passed:
            self.note(f"Not read as values: {name_rows(passed)}.")
        if self.heading_row < 0:
            return
        rows, read = self.grid.rows, {heading.index for heading in self.headings}
        others = [
            quoted(cell)
            for index, cell in enumerate(rows[self.heading_row])
            if cell != "" and index not in read
        ]
        if others:
            self.note(f"Columns not read: {', '.join(others[:20])}.")
        if self.grid.delimiter != ",":
            return
        width = max(len(rows[self.heading_row]), self.headings[-1].index + 1)
        for row in self.rows:
            if len(rows[row]) > width and text_of(rows[row][width]).isdigit():
                raise self.grid.error(
                    row,
                    width,
                    "has no heading. If a comma has split a number, save the file with "
                    "semicolons or as xlsx; if not, give the column a heading.",
                )

    def _repeats_headings(self, row: int, columns: Sequence[Column]) -> bool:
        cells = self.grid.rows[row]
        if self.heading_row >= 0 and cells == self.grid.rows[self.heading_row]:
            return True
        if len(cells) < 2 or len(self.asides) > 5000 or any(map(is_figures, cells)):
            return False
        columns = [Column(c.key, c.quantity, c.words, c.beside) for c in columns]  # no captions
        pairs = [
            (first, again)
            for first in self.headings
            if (again := recognise(text_of(self.grid.cell(row, first.index)), first.index, columns))
        ]
        for first, again in pairs if len(pairs) > 1 else ():
            factor = first.column.quantity.factor
            moved = first.rank >= 0 and again.column.key != first.column.key
            if moved or (again.unit and factor(again.unit) != factor(first.unit)):
                problem = f"differs from the heading above, {quoted(first.text)}. Make them agree."
                raise self.grid.error(row, first.index, problem)
        return len(pairs) > 1


def unit_remedy(heading: Heading) -> str:
    quantity = heading.column.quantity
    if not quantity.option:
        return f"Put one in its heading, such as ({next(iter(quantity.units)).split()[0]})."
    choices = get_args(get_args(TableOptions.model_fields[quantity.option].annotation)[0])
    return f"Give --{quantity.option.replace('_', '-')}: {', '.join(choices)}."
