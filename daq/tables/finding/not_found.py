"""What to say when a file does not have the headings that are needed."""

import re
from collections.abc import Sequence

from daq.common.errors import UserError
from daq.tables.cells.grid import Grid, is_figures, quoted, text_of
from daq.tables.finding.search import Search, nearness, searched_rows
from daq.tables.headings.rows import Head
from daq.tables.headings.units import TEXT

_MOST_SHOWN = 12
_MOST_KEYS = 3
_SIEVE = re.compile(r"(no\.? ?|#)?[0-9][0-9.,]* ?(mm|[uµμ]m)?", re.IGNORECASE)
_FEWEST_SIEVES = 4


def nearest_head(search: Search) -> tuple[Grid, Head]:
    """The row, or the column, that is most like the headings of a table of numbers."""

    def likeness(found: tuple[Grid, Head]) -> tuple[bool, int, bool, int, bool]:
        grid, head = found
        merit, words = nearness(grid, head)
        headed = sum(grid.cell(head.row, i) != "" for i in _numeric(grid, head)) if words else 0
        is_meant = not (grid.is_turned and search.is_lettered)
        return is_meant, merit, headed > 1, headed if headed > 1 else 0, not grid.is_turned

    return max(search.nearest, key=likeness)


def refusal(search: Search) -> UserError:
    grid, head = nearest_head(search)
    line = "row" if grid.is_turned else "column"
    place, seen = grid.name, ""
    if head.row >= 0:
        cells = [quoted(cell) for cell in grid.rows[head.row] if cell != ""]
        place = f"{grid.name}, {grid.name_rows([head.row])}"
        seen = f" among {', '.join(cells[:_MOST_SHOWN])}"
    missing = search.missing(head)
    for column, wanted in search.named:
        if (column.key,) in missing:
            return UserError(f"{place}: there is no {line} {quoted(wanted)}{seen}.")
    if not missing:
        return UserError(f"{grid.name} has no rows of values in the columns that were named.")
    if options := _for_sieves_as_headings(search, grid, head):
        return UserError(
            f"{place}: the headings seem to be sieves. If each row under them has one sample's "
            f"percentages passing, give {options}. For masses, write retained_g for passing_pct."
        )
    wanted = ", and none for ".join(_either(keys) for keys in missing)
    how = "label or number" if grid.is_turned else "heading or letter"
    return UserError(
        f"{place}: found no heading for {wanted}{seen}. Name each {line} by {how}, as in "
        f"{_example(search, grid, head, missing)}."
    )


def _for_sieves_as_headings(search: Search, grid: Grid, head: Head) -> str:
    """The options for a data set that has a column for each sieve, and a row for each sample."""
    if head.row < 0 or grid.is_turned or "sieve_mm" not in search.usual_keys:
        return ""
    sieves = [cell for cell in grid.rows[head.row] if _SIEVE.fullmatch(text_of(cell))]
    first, last = head.row + 2, max(n for n, cells in enumerate(grid.rows, 1) if cells)
    if len(sieves) < _FEWEST_SIEVES or last < first:
        return ""
    rows = str(first) if first == last else f"{first}-{last}"
    return f"--layout across --column sieve_mm={head.row + 1} --column passing_pct={rows}"


def _either(keys: Sequence[str]) -> str:
    return " or ".join(keys) if len(keys) <= _MOST_KEYS else "any of this test's measurements"


def _example(search: Search, grid: Grid, head: Head, missing: list[Sequence[str]]) -> str:
    """Options that name columns which this table has, and which are not read yet."""
    taken = {each.index for each in head.headings}
    is_text = {column.key: column.quantity is TEXT for column in search.columns}
    wanted = range(grid.width) if is_text[missing[0][0]] else _numeric(grid, head)
    free = [index for index in wanted if index not in taken]
    keys = search.usual_keys or [group[0] for group in missing]
    free += [index for index in range(grid.width + len(keys)) if index not in {*taken, *free}]
    pairs = zip(keys, free, strict=False)
    return " ".join(f"--column {key}={grid.place(index)}" for key, index in pairs)


def _numeric(grid: Grid, head: Head) -> list[int]:
    """The columns that have several figures under the headings."""
    rows = [grid.rows[row] for row in searched_rows(grid) if row > head.row]
    counts = [sum(is_figures(c[i]) for c in rows if i < len(c)) for i in range(grid.width)]
    least = 1 if len(rows) < 2 and not grid.is_turned else 2
    return [index for index, count in enumerate(counts) if count >= least]
