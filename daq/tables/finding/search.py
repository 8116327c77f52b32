"""Finding the headings under the titles."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.common.validation import suggestion
from daq.tables.advice import flag
from daq.tables.cells.grid import Cell, Grid, is_figures, letter, quoted, text_of
from daq.tables.headings.columns import Column, Heading, changes_meaning, named, recognise
from daq.tables.headings.rows import Header, is_value, starts_values
from daq.tables.headings.units import TEXT, fold
from daq.tables.options import TableOptions
from daq.tables.values.table import Table

_ROWS_SEARCHED = 200
_CELLS_SEARCHED = 10_000
_ROWS_OF_HEADINGS = 3


class Search:
    """A search for declared columns. Of each group of keys in `required`, one must be found."""

    def __init__(
        self,
        columns: Sequence[Column],
        required: Sequence[Sequence[str]],
        options: TableOptions,
        usual_keys: Sequence[str] = (),  # of the plainest table, if `required` does not show them
    ) -> None:
        by_key = {column.key: column for column in columns}
        for option, keys in (("columns", options.columns), ("column_units", options.column_units)):
            if unknown := keys.keys() - by_key.keys():
                key = min(unknown)
                raise UserError(
                    Message(
                        "column_key_unknown",
                        "{option}: there is no key {key}{hint}",
                        option=flag(option),
                        key=quoted(key),
                        hint=suggestion(key, by_key),
                    )
                )
        self.columns, self.required, self.options = columns, required, options
        self.usual_keys = usual_keys
        self.named = [
            (by_key[key], name) for key, name in options.columns.items() if name.lower() != "none"
        ]
        self.unnamed = [column for column in columns if column.key not in options.columns]
        self.nearest: list[tuple[Grid, Header]] = []  # the best that each grid had, if not enough

    @property
    def is_lettered(self) -> bool:
        """Whether the user named any column by its letter."""
        return any(name.isalpha() and len(name) == 1 for _, name in self.named)

    def header(self, grid: Grid) -> Header | None:
        """The best row of headings above the values; None if no row has all that is needed."""
        if self.options.heading_row is not None:
            return self.complete(grid, self._stated_header(grid, self.options.heading_row))
        rows = list(searched_rows(grid))
        found, nearest = None, self.header_at(grid, [])
        for at in range(-1, len(rows)):  # -1 tries the table as one with no headings
            if at >= 0 and mostly_figures(grid.rows[rows[at]]):
                continue
            header = self.header_at(grid, rows[: at + 1])
            following = grid.rows[rows[at + 1]] if at + 1 < len(rows) else []
            if self.missing(header):
                nearest = max(nearest, header, key=lambda each: nearness(grid, each))
            elif not found or merit(header.headings) >= merit(found.headings):
                found = header
            if found and found.measured and following and starts_values(following, found):
                return found
        if found and found.row >= 0:
            return found
        self.nearest.append((grid, nearest))
        return None

    def _stated_header(self, grid: Grid, number: int) -> Header:
        if number > len(grid.rows) or (number and not grid.rows[number - 1]):
            return Header(-1, [])
        above = range(max(number - _ROWS_OF_HEADINGS, 0), number)
        return self.header_at(grid, [row for row in above if grid.rows[row]])

    def complete(self, grid: Grid, header: Header) -> Header | None:
        """The header, if it has all that is needed. If not, it is kept for the refusal."""
        if not self.missing(header):
            return header
        self.nearest.append((grid, header))
        return None

    def has_content(self, table: Table) -> bool:
        return bool(table.rows)

    def fit(self, table: Table) -> tuple[int, int]:
        """A score for choosing between reading down and reading across.

        First, how many of the columns that the user named have a heading. Then, how many values.
        """
        counts = [sum(is_value(cell, h) for cell in table.cells(h)) for h in table.headings]
        headed = (
            each.is_named_by_user and bool(each.text) and not is_figures(each.text) and count > 0
            for each, count in zip(table.headings, counts, strict=True)
        )
        return sum(headed), sum(counts)

    def missing(self, header: Header) -> list[Sequence[str]]:
        """The groups of keys of which the headings have none."""
        keys = {heading.column.key for heading in header.headings}
        unmet = [(column.key,) for column, _ in self.named if column.key not in keys]
        return [*unmet, *(group for group in self.required if keys.isdisjoint(group))]

    def header_at(self, grid: Grid, rows: list[int]) -> Header:
        """Read the last of these rows as headings, which may begin in the rows above it."""
        rows = rows[-_ROWS_OF_HEADINGS:]
        while any(is_figures(cell) for row in rows[:-1] for cell in grid.rows[row]):
            rows = rows[1:]
        texts = []  # for each column, its heading with and without the cells above it
        for index in range(max((len(grid.rows[row]) for row in rows), default=0)):
            parts = [text_of(grid.cell(row, index)) for row in rows]
            texts.append([" ".join(" ".join(parts[top:]).split()) for top in range(len(parts))])
        headings = {}
        for index, joined in enumerate(texts):
            if heading := _recognised(joined, index, self.unnamed):
                headings[index] = heading
        if len(rows) > 1:
            _spread_headings(grid.rows[rows[-2]], grid.rows[rows[-1]], headings)
        for column, name in self.named:
            for index in _pointed_out(name, texts, grid, self.options):
                headings[index] = _named(column, index, texts)
        found = [replace(headings[index], is_turned=grid.is_turned) for index in sorted(headings)]
        return Header(rows[-1] if rows else -1, found)


def searched_rows(grid: Grid) -> Iterator[int]:
    """The first rows that are not blank, in which the headings may be."""
    cells = 0
    for row in islice((row for row, each in enumerate(grid.rows) if each), _ROWS_SEARCHED):
        yield row
        cells += len(grid.rows[row])
        if cells > _CELLS_SEARCHED:
            return


def mostly_figures(cells: list[Cell]) -> bool:
    return 2 * sum(map(is_figures, cells)) > sum(cell != "" for cell in cells)


def merit(headings: Sequence[Heading]) -> int:
    """One that is known word for word counts twice as much as a loose one."""
    return sum(1 if each.is_loose else 2 for each in headings)


def nearness(grid: Grid, header: Header) -> tuple[int, int]:
    """How like the wanted headings a row is, and then how like any headings."""
    cells = grid.rows[header.row] if header.row >= 0 else []
    return merit(header.headings), sum(cell != "" and not is_figures(cell) for cell in cells)


def _recognised(joined: list[str], index: int, columns: Sequence[Column]) -> Heading | None:
    """The longest that is known word for word; else the shortest, if possible with a unit."""
    found = [each for text in dict.fromkeys(joined) if (each := recognise(text, index, columns))]
    loose = sorted(found, key=lambda each: (not each.unit, len(each.text)))
    heading = next((each for each in found if not each.is_loose), loose[0] if loose else None)
    if heading is None:
        return None
    longer = [text for text in joined if len(text) > len(heading.text)]
    above = longer[-1].removesuffix(heading.text) if longer else ""
    if changes_meaning(above, heading.column):
        return recognise(longer[-1], index, columns)
    return heading


def _spread_headings(upper: list[Cell], lower: list[Cell], headings: dict[int, Heading]) -> None:
    """One heading, such as "% passing", may stand over columns named TP1, TP2 and TP3."""

    def shape(index: int) -> str:
        return re.sub(r"[0-9]+|\b[A-Za-z]\b", "#", text_of(lower[index]))

    for index in range(1, len(lower)):
        first = headings.get(index - 1)
        if not first or index in headings or first.column.quantity is TEXT:
            continue
        is_spread = index >= len(upper) or upper[index] == ""
        own = text_of(lower[index - 1])
        is_under = first.text != own and first.text.endswith(own)
        if is_spread and is_under and "#" in shape(index) and shape(index) == shape(index - 1):
            text = first.text.removesuffix(own) + text_of(lower[index])
            headings[index] = replace(first, index=index, text=text)


def _pointed_out(name: str, texts: list[list[str]], grid: Grid, options: TableOptions) -> list[int]:
    """The columns that have this heading, or else these letters or numbers."""
    wanted = " ".join(fold(name).split())
    by_heading = [
        index
        for index, joined in enumerate(texts)
        if any(wanted in (fold(text), fold(re.split(r"[(\[]", text)[0])) for text in joined)
    ]
    is_place = options.layout is not None and places(name, grid.width)
    return by_heading if by_heading and not is_place else places(name, grid.width)


def places(name: str, width: int) -> list[int]:
    """Of "C", "3", "B,D" or "B-D". Empty if it is none of these, or lies beyond the table."""
    found: list[int] = []
    for item in name.upper().split(","):
        ends = [_place(end.strip(), width) for end in re.split("[-:]", item, maxsplit=1)]
        if ends[0] is None or ends[-1] is None:
            return []
        found += range(ends[0], ends[-1] + 1)
    return found


def _place(name: str, width: int) -> int | None:
    return next((i for i in range(width) if name in (letter(i), str(i + 1))), None)


def _named(column: Column, index: int, texts: list[list[str]]) -> Heading:
    """A column that the user pointed out, with any unit in the last two rows of its heading."""
    joined = texts[index] if index < len(texts) else [""]
    found = [named(column, text, index) for text in reversed(joined)]
    with_unit = [each for each in found[:2] if each.unit]
    with_known_unit = [each for each in with_unit if not each.has_unknown_unit]
    return (with_known_unit or with_unit or found)[0]
