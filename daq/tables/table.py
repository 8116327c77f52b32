"""A table's columns as numbers or text, with their units and decimal marks settled."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import get_args

from daq.errors import UserError
from daq.tables.finding import Head, part_rows
from daq.tables.grid import Cell, Grid, Percent, quoted, text_of
from daq.tables.headings import Heading
from daq.tables.numerals import MISSING, UnclearMarkError, amount, marks_shown, tidy
from daq.tables.options import Decimal, TableOptions
from daq.tables.units import DATE, NUMBER, PERCENT, TEXT

_PLAIN = re.compile(r"-?[0-9]{1,12}(?:\.[0-9]{1,20})?")
_LARGEST = 1e12

Reader = Callable[[str, Decimal | None], tuple[float, str]]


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
            raise self.error(heading, f"{problem} {_unit_remedy(heading)}")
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
        raise self.error(heading, f"has no unit. {_unit_remedy(heading)}")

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


def _unit_remedy(heading: Heading) -> str:
    quantity = heading.column.quantity
    if not quantity.option:
        return f"Put one in its heading, such as ({next(iter(quantity.units)).split()[0]})."
    choices = get_args(get_args(TableOptions.model_fields[quantity.option].annotation)[0])
    return f"Give --{quantity.option.replace('_', '-')}: {', '.join(choices)}."
