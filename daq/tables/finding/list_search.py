"""Finding the headings of a list of names, in which no number need mark the first row."""

import re
from collections import Counter

from daq.common.errors import UserError
from daq.tables.cells.grid import Grid, is_figures, quoted, text_of
from daq.tables.finding.search import Search, nearness, searched_rows
from daq.tables.headings.columns import Heading, recognise
from daq.tables.headings.rows import Head
from daq.tables.values.table import Table

_ROWS_OF_TITLES = 40


def name_pattern(name: str) -> str:
    """A name without what tells TP-A from TP-B."""
    return re.sub(r"[0-9]+|\b[A-Za-z]$", "#", name)


class ListSearch(Search):
    def has_content(self, table: Table) -> bool:
        return bool(table.rows or table.asides)

    def fit(self, table: Table) -> tuple[int, int]:
        """A list runs across only if that alone gives it several headings."""
        has_several = sum(not each.is_loose for each in table.headings) > 1
        return int(has_several), int(not table.grid.is_turned)

    def head(self, grid: Grid) -> Head | None:
        if self.options.heading_row is not None:
            return super().head(grid)
        shape = _Shape(grid)
        heads = [
            self.head_at(grid, shape.rows[: at + 1])
            for at, row in enumerate(shape.rows[:_ROWS_OF_TITLES])
            if not any(map(is_figures, grid.rows[row]))
        ]
        if known := [
            each for each in heads if not self.missing(each) and self._is_known(each, shape)
        ]:
            return max(known, key=lambda each: (*self._merit(each), shape.filled(each.row)))
        bare = self.head_at(grid, [])
        may_be_bare = not grid.is_turned or self.options.layout == "across"
        if may_be_bare and shape.rows and not self.missing(bare):
            row = shape.heading_row(bare.headings[0].index)
            is_headed = row >= 0 and shape.is_wide(row)
            return self.head_at(grid, [row]) if is_headed else Head(row, bare.headings)
        self.nearest.append((grid, max([bare, *heads], key=lambda each: nearness(grid, each))))
        return None

    def _vouched_for(self, head: Head) -> list[Heading]:
        """The headings that have known words, or the words that the user gave."""
        found = []
        for each in head.headings:
            name = self.options.columns.get(each.column.key, "").casefold()
            if each.rank >= 0 or (len(name) > 1 and each.text.casefold().startswith(name)):
                found.append(each)
            elif again := recognise(each.text, each.index, [each.column]) or recognise(
                each.text, each.index, self.columns
            ):
                found.append(again)
        return found

    def _merit(self, head: Head) -> tuple[int, int, int]:
        vouched = self._vouched_for(head)
        units = sum(bool(each.unit) for each in vouched)
        words = sum(
            len(each.text.split()) for each in vouched if not each.is_loose and each.rank >= 0
        )
        return sum(1 if each.is_loose else 2 for each in vouched), units, words

    def _is_known(self, head: Head, shape: "_Shape") -> bool:
        """Whether a row is headings by its words, and not a title or a sample that has some."""
        vouched = self._vouched_for(head)
        sure = [each for each in vouched if not each.is_loose]
        if len(sure) > 1 or (sure and shape.is_wide(head.row)):
            return True
        following = [row for row in shape.rows if row > head.row][:1]
        if sure:
            is_needed = sure[0].column.key in self.required[0]
            return (
                is_needed
                and not any(map(shape.is_wordy, following))
                and shape.filled(head.row) != 2
            )
        is_first = head.row == next((row for row in shape.rows if shape.is_wide(row)), None)
        is_unlike_next = all(
            shape.pattern(row, each.index) != shape.pattern(head.row, each.index)
            for each in vouched
            for row in following
        )
        return bool(vouched) and is_first and is_unlike_next and shape.has_numbers_below(head.row)


class _Shape:
    """What the layout of a list shows, whatever its words mean."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.rows = grid, list(searched_rows(grid))
        widths = Counter(map(self.filled, self.rows))
        self._usual = max(widths, key=lambda width: (widths[width] * width, width), default=0)

    def filled(self, row: int) -> int:
        return sum(cell != "" for cell in self.grid.rows[row])

    def is_wide(self, row: int) -> bool:
        return self.filled(row) >= self._usual

    def has_numbers(self, row: int) -> bool:
        """A figure, or a first cell such as BH1."""
        cells = self.grid.rows[row]
        return any(map(is_figures, cells)) or bool(re.fullmatch(r"\S*[0-9]\S*", text_of(cells[0])))

    def has_numbers_below(self, row: int) -> bool:
        return any(self.has_numbers(each) for each in self.rows if each > row)

    def is_wordy(self, row: int) -> bool:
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
        raise UserError(
            f"{self.grid.name}, {self.grid.name_rows([row])}: {quoted(cell)} may be a heading or a "
            f"sample. If it is a heading, give --heading-row {row + 1}. If not, give "
            f"--heading-row {max((each + 1 for each in above if each < row), default=0)}."
        )
