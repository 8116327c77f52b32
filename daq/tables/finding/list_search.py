"""Finding the headings of a list of names, in which no number need mark the first row."""

import re
from collections import Counter

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.tables.advice import suggested
from daq.tables.cells.grid import Grid, is_figures, quoted, text_of
from daq.tables.finding.search import Search, merit, nearness, searched_rows
from daq.tables.headings.columns import Heading, recognise
from daq.tables.headings.rows import Header
from daq.tables.values.table import Table

_ROWS_OF_TITLES = 40


def name_pattern(name: str) -> str:
    """A name without what tells TP-A from TP-B."""
    return re.sub(r"[0-9]+|\b[A-Za-z]$", "#", name)


class ListSearch(Search):
    """A search that goes by the words and the shape of the rows, since there may be no numbers."""

    def has_content(self, table: Table) -> bool:
        return bool(table.rows or table.other_rows)

    def fit(self, table: Table) -> tuple[int, int]:
        """A list runs across only if that alone gives it several headings."""
        has_several = sum(not each.is_loose for each in table.headings) > 1
        return int(has_several), int(not table.grid.is_turned)

    def header(self, grid: Grid) -> Header | None:
        if self.options.heading_row is not None:
            return super().header(grid)
        shape = _Shape(grid)
        headers = [
            self.header_at(grid, shape.rows[: at + 1])
            for at, row in enumerate(shape.rows[:_ROWS_OF_TITLES])
            if not any(map(is_figures, grid.rows[row]))
        ]
        known = [each for each in headers if not self.missing(each) and self._is_known(each, shape)]
        if known:
            return max(known, key=lambda each: (*self._merit(each), shape.filled(each.row)))
        bare = self.header_at(grid, [])
        may_be_bare = not grid.is_turned or self.options.layout == "across"
        if may_be_bare and shape.rows and not self.missing(bare):
            row = shape.heading_row(bare.headings[0].index)
            is_headed = row >= 0 and shape.is_wide(row)
            return self.header_at(grid, [row]) if is_headed else Header(row, bare.headings)
        self.nearest.append((grid, max([bare, *headers], key=lambda each: nearness(grid, each))))
        return None

    def _recognised(self, header: Header) -> list[Heading]:
        """The headings that have known words, or the words that the user gave."""
        found = []
        for each in header.headings:
            name = self.options.columns.get(each.column.key, "").casefold()
            if not each.is_named_by_user or (
                len(name) > 1 and each.text.casefold().startswith(name)
            ):
                found.append(each)
            elif again := recognise(each.text, each.index, [each.column]) or recognise(
                each.text, each.index, self.columns
            ):
                found.append(again)
        return found

    def _merit(self, header: Header) -> tuple[int, int, int]:
        recognised = self._recognised(header)
        units = sum(bool(each.unit) for each in recognised)
        words = sum(
            len(each.text.split())
            for each in recognised
            if not each.is_loose and not each.is_named_by_user
        )
        return merit(recognised), units, words

    def _is_known(self, header: Header, shape: "_Shape") -> bool:
        """Whether a row is headings by its words, and not a title or a sample that has some."""
        recognised = self._recognised(header)
        sure = [each for each in recognised if not each.is_loose]
        if len(sure) > 1 or (sure and shape.is_wide(header.row)):
            return True
        following = [row for row in shape.rows if row > header.row][:1]
        if sure:
            is_needed = sure[0].column.key in self.required[0]
            return (
                is_needed
                and not any(map(shape.is_wordy, following))
                and shape.filled(header.row) != 2
            )
        is_first = header.row == next((row for row in shape.rows if shape.is_wide(row)), None)
        is_unlike_next = all(
            shape.pattern(row, each.index) != shape.pattern(header.row, each.index)
            for each in recognised
            for row in following
        )
        return (
            bool(recognised) and is_first and is_unlike_next and shape.has_numbers_below(header.row)
        )


class _Shape:
    """What the layout of a list shows, whatever its words mean."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.rows = grid, list(searched_rows(grid))
        widths = Counter(map(self.filled, self.rows))
        self._usual = max(widths, key=lambda width: (widths[width] * width, width), default=0)

    def filled(self, row: int) -> int:
        return sum(cell != "" for cell in self.grid.rows[row])

    def is_wide(self, row: int) -> bool:
        """Whether it has as many cells as the list's usual row. A title has fewer."""
        return self.filled(row) >= self._usual

    def has_numbers(self, row: int) -> bool:
        """A figure, or a first cell such as BH1."""
        cells = self.grid.rows[row]
        return any(map(is_figures, cells)) or bool(re.fullmatch(r"\S*[0-9]\S*", text_of(cells[0])))

    def has_numbers_below(self, row: int) -> bool:
        return any(self.has_numbers(each) for each in self.rows if each > row)

    def is_wordy(self, row: int) -> bool:
        """Whether it looks like headings: a full row of words, with numbers further down."""
        return self.is_wide(row) and not self.has_numbers(row) and self.has_numbers_below(row)

    def pattern(self, row: int, index: int) -> str:
        return name_pattern(text_of(self.grid.cell(row, index)))

    def heading_row(self, index: int) -> int:
        """The last row before the samples, whose names are in this column; -1 if there is none."""
        patterns = Counter(self.pattern(row, index) for row in self.rows)

        def is_sample(row: int) -> bool:
            pattern = self.pattern(row, index)
            if "#" in pattern and patterns[pattern] > 1:
                return True
            if self.is_wide(row) or not self.has_numbers(row):
                return self.has_numbers(row)
            # A short row is a title, such as "Job, 41", if it stands apart or its name is odd.
            later = [each for each in self.rows if each > row and self.has_numbers(each)]
            names = {self.pattern(each, index) for each in later if self.is_wide(each)}
            is_odd = "#" not in pattern and len(names) == 1 and pattern not in names
            is_joined = later[:1] == [row + 1]
            return is_joined and not is_odd

        first = next(filter(is_sample, self.rows), None)
        above = [row for row in self.rows if first is None or row < first]
        # A blank row ends the titles.
        titles_end = max((row for row in range(first or 0) if not self.grid.rows[row]), default=-1)
        wide = [row for row in above if row > titles_end and self.is_wide(row)]
        if first is not None and len(wide) <= 1 and wide == above[len(above) - len(wide) :]:
            return above[-1] if above else -1
        row = wide[0]
        cell = next(cell for cell in self.grid.rows[row] if cell != "")
        row_above = max((each + 1 for each in above if each < row), default=0)
        raise UserError(
            Message(
                "heading_or_sample",
                "{file}, {row}: {text} may be a heading or a sample.",
                terminal="If it is a heading, give {if_heading}. If not, give {if_sample}.",
                page="Choose the “Row of headings” below.",
                file=self.grid.name,
                row=self.grid.name_rows([row]),
                text=quoted(cell),
                if_heading=suggested(heading_row=row + 1),
                if_sample=suggested(heading_row=row_above),
            )
        )
