"""A table that was found in a grid: its rows, the heading for each key, and their values."""

import copy
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.tables.advice import suggested
from daq.tables.cells.grid import Cell, Grid, is_figures, quoted, text_of
from daq.tables.headings.columns import Heading
from daq.tables.headings.rows import Header, classify_rows, is_value
from daq.tables.headings.units import DATE, NUMBER, PERCENT, TEXT
from daq.tables.options import Decimal, TableOptions
from daq.tables.values.amounts import Amount, Parser, read_amounts, unreadable
from daq.tables.values.column_units import stated_factor, unit_remedy
from daq.tables.values.numerals import MISSING, amount, marks_shown

_ROWS_INSPECTED = 500  # enough to tell a column of words from one of values


@dataclass(frozen=True)
class Area:
    """A part of a grid."""

    rows: range
    columns: Sequence[int]


class Table:
    """Each column is read as a list with an item for each of `rows`; None where it is empty."""

    def __init__(
        self, grid: Grid, header: Header, options: TableOptions, notes: list[Message]
    ) -> None:
        self.grid, self.name, self.options, self.notes = grid, grid.name, options, notes
        self.heading_row = header.row
        self.rows, self.other_rows = classify_rows(grid, header)  # counted from 0, in the grid
        self.headings = [self._with_last_unit(each) for each in header.headings]
        self.headings = [each for each in self.headings if not self._holds_only_words(each)]
        self.used = {each.index for each in self.headings}  # columns, those of other parts included
        # Where the words about this table are. Words in `title_rows` may be about others too.
        self.area = Area(range(len(grid.rows)), range(grid.width))
        self.title_rows = range(max(header.row, 0))
        self.own_headings = self.headings  # without those shared with a table beside it
        self.warnings: list[Message] = []

    def _with_last_unit(self, heading: Heading) -> Heading:
        """Where values run across, their unit may follow the last of them."""
        if not self.grid.is_turned or heading.unit:
            return heading
        cells = (self.grid.cell(row, heading.index) for row in reversed(range(len(self.grid.rows))))
        last = text_of(next((cell for cell in cells if cell != ""), ""))
        return replace(heading, unit=last) if heading.column.quantity.factor(last) else heading

    def _holds_only_words(self, heading: Heading) -> bool:
        """Such as "Gauge" over G1 and G2, beside the column of the readings."""
        if heading.column.quantity is TEXT or heading.is_named_by_user:
            return False
        if not heading.is_loose and len(self.candidates(heading.column.key)) == 1:
            return False
        cells = [self.grid.cell(row, heading.index) for row in self.rows[:_ROWS_INSPECTED]]
        words = [cell for cell in cells if text_of(cell).casefold() not in MISSING]
        is_title = heading.is_loose and not self._is_filled(heading)
        return is_title or (bool(words) and not any(is_value(cell, heading) for cell in words))

    def part(self, rows: list[int] | None = None, headings: list[Heading] | None = None) -> "Table":
        """Some of its rows or columns, with the decimal mark of the whole."""
        part = copy.copy(self)
        part._marks = self._marks
        part.notes, part.warnings = list(self.notes), list(self.warnings)
        part.rows = self.rows if rows is None else rows
        part.headings = self.headings if headings is None else headings
        return part

    def unread(self) -> dict[int, str]:
        """The other columns' headings, by index."""
        rows = self._heading_rows()
        unread = {}
        for index in range(max((len(self.grid.rows[row]) for row in rows), default=0)):
            if index not in self.used:
                texts = dict.fromkeys(text_of(self.grid.cell(row, index)) for row in rows)
                unread[index] = " ".join(text for text in texts if text.strip("-–—()[] "))
        return unread

    def _heading_rows(self) -> list[int]:
        """The last, and those above it where the known headings begin, as over a row of units."""
        if self.heading_row < 0:
            return []
        rows = [self.heading_row]
        for row in reversed(range(self.heading_row)):
            if not self.grid.rows[row]:
                continue
            if not any(self._is_part_of(each, row, rows) for each in self.headings):
                break
            rows.insert(0, row)
        return rows

    def _is_part_of(self, heading: Heading, row: int, rows_below: list[int]) -> bool:
        cells = [text_of(self.grid.cell(each, heading.index)) for each in (row, *rows_below)]
        return bool(cells[0]) and " ".join(" ".join(cells).split()) in heading.text

    def has_figures(self, index: int) -> bool:
        return any(is_figures(self.grid.cell(row, index)) for row in self.rows)

    def note(self, message: Message) -> None:
        if message not in self.notes:
            self.notes.append(message)

    def warn(self, message: Message) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def describe(self, heading: Heading) -> str:
        """The file and the column, to start a sentence with."""
        return f"{self.name}: {heading}"

    def candidates(self, key: str) -> list[Heading]:
        """Every column that may be the one for this key."""
        return [heading for heading in self.headings if heading.column.key == key]

    def heading(self, key: str, among: Sequence[Heading] | None = None) -> Heading | None:
        """The one column for a key. Refuses if two are equally likely, and notes any rival."""
        rivals = self.candidates(key) if among is None else among
        found = self.likeliest(rivals)
        if len(found) > 1:
            first, second = found[:2]
            raise UserError(
                Message(
                    "column_ambiguous",
                    "{first} and {second} could each be the {quantity}.",
                    terminal="Choose one, as in {option}.",
                    page="Choose one below.",
                    first=self.describe(first),
                    second=str(second),
                    quantity=first.column.term,
                    option=suggested(columns={key: first.place}),
                )
            )
        if not found:
            return None
        chosen = found[0]
        others = [
            h for h in rivals if h != chosen and not h.has_unknown_unit and self._is_filled(h)
        ]
        if others:
            self.note(
                Message(
                    "column_has_rival",
                    "The {quantity} was read from {chosen}.",
                    terminal="For {other}, give {option}.",
                    page="It was not read from {other}.",
                    quantity=chosen.column.term,
                    chosen=str(chosen),
                    other=str(others[0]),
                    option=suggested(columns={key: others[0].place}),
                )
            )
        elif chosen.is_loose or len(rivals) > 1:
            self.note(
                Message(
                    "heading_read_as",
                    "Read {heading} as {label}.",
                    heading=quoted(chosen.text),
                    label=chosen.column.label or key,
                )
            )
        return chosen

    def likeliest(self, headings: Sequence[Heading]) -> list[Heading]:
        """Those that are equally likely, or else the one among them that is headed as their mean.

        The same values in two units count once.
        """
        if len(headings) < 2:
            return list(headings)
        filled = [each for each in headings if self._is_filled(each)]
        if not filled:
            return [min(headings, key=lambda each: each.sort_key)]
        least = min(each.sort_key for each in filled)
        first, *others = (each for each in filled if each.sort_key == least)
        if others and all(self._is_converted(first, each) for each in others):
            return [min(first, *others, key=lambda each: each.factor != 1)]
        means = [each for each in filled if re.search(r"average|mean|\bavg", each.text, re.I)]
        return means if others and len(means) == 1 else [first, *others]

    def _is_filled(self, heading: Heading) -> bool:
        return any(self.grid.cell(row, heading.index) != "" for row in self.rows)

    def _is_converted(self, one: Heading, other: Heading) -> bool:
        """Whether two columns hold the same values, each in its own unit."""
        if one.factor is None or other.factor is None or one.factor == other.factor:
            return False
        try:
            pairs = zip(self.amounts(one), self.amounts(other), strict=True)
        except UserError:
            return False
        values = [(a[0], b[0]) for a, b in pairs if a and b]
        largest, its_pair = max(values, key=lambda pair: abs(pair[0]), default=(0, 0))
        if not largest or not its_pair:
            return False
        # Divisions have no known size, so theirs is whatever the largest pair shows.
        are_sized = one.factor > 0 and other.factor > 0
        ratio = other.factor / one.factor if are_sized else largest / its_pair
        return all(math.isclose(a, b * ratio, abs_tol=0.02 * abs(largest)) for a, b in values)

    def cells(self, heading: Heading) -> list[Cell]:
        index, rows = heading.index, self.grid.rows
        return [rows[row][index] if index < len(rows[row]) else "" for row in self.rows]

    def texts(self, heading: Heading) -> list[str | None]:
        return [text_of(cell) or None for cell in self.cells(heading)]

    def numbers(self, heading: Heading) -> list[float | None]:
        """In the first unit of the column's quantity."""
        return self.scaled(heading, self.amounts(heading), lambda: self.factor(heading))

    def scaled(
        self, heading: Heading, amounts: list[Amount | None], factor: Callable[[], float]
    ) -> list[float | None]:
        """Convert amounts by their units. `factor` is called only if some amount has none."""
        factors: dict[str, float] = {}
        for row, each in zip(self.rows, amounts, strict=True):
            if each and each[1] not in factors:
                found = heading.column.quantity.factor(each[1]) if each[1] else factor()
                if found is None or found < 0:
                    raise UserError(unreadable(self.grid, row, heading))
                factors[each[1]] = found
        return [_converted(each[0], factors[each[1]]) if each else None for each in amounts]

    def unit(self, heading: Heading) -> float | None:
        """The factor that the heading or an option gives."""
        return stated_factor(heading, self.options, self.describe(heading))

    def factor(self, heading: Heading) -> float:
        """As `unit`, or else that of the column's usual unit. Refuses if there is none."""
        column = heading.column
        if found := self.unit(heading):
            return found
        if column.quantity in (NUMBER, PERCENT):
            return 1.0
        if column.unit and (found := column.quantity.factor(column.unit)):
            self.note(
                Message(
                    "usual_unit_taken",
                    "No unit is given for {column}, so it was read as {unit}.",
                    column=str(heading),
                    unit=column.unit,
                )
            )
            return found
        raise UserError(
            Message(
                "column_lacks_unit",
                "{column} has no unit. {remedy}",
                column=self.describe(heading),
                remedy=unit_remedy(heading),
            )
        )

    def amounts(self, heading: Heading, parse: Parser = amount) -> list[Amount | None]:
        """Each number as it is written, with the unit in its cell, if any."""
        return read_amounts(self.grid, self.rows, heading, self._mark(self.cells(heading)), parse)

    def _mark(self, cells: list[Cell]) -> Decimal | None:
        """A column's decimal mark: by the option, by its own numbers, or by the table's."""
        if self.options.decimal:
            return self.options.decimal
        texts = [cell for cell in cells if isinstance(cell, str)]
        if own := marks_shown(texts):
            return "point" if "point" in own else "comma"
        has_whole_numbers = any(text.isdigit() for text in texts)
        if not any("." in text or "," in text for text in texts):
            return "point"
        if len(self._marks) != 1:
            may_be_comma = self._marks or (has_whole_numbers and self.grid.delimiter == ";")
            return None if may_be_comma or any("," in text for text in texts) else "point"
        (mark,) = self._marks
        # The other sign may separate thousands, but only beside smaller whole numbers is that sure.
        other = "," if mark == "point" else "."
        return mark if has_whole_numbers or not any(other in text for text in texts) else None

    @cached_property
    def _marks(self) -> set[Decimal]:
        """The decimal marks that are certain anywhere in the table."""
        measured = (each for each in self.headings if each.column.quantity not in (TEXT, DATE))
        return marks_shown([c for each in measured for c in self.cells(each) if isinstance(c, str)])


def _converted(value: float, factor: float) -> float:
    """Rounded to 13 figures, so that 15 s is exactly 0.25 min."""
    return value if factor == 1 else float(f"{value * factor:.13g}")
