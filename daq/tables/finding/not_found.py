"""What to say when a file does not have the headings that are needed."""

import re
from collections.abc import Sequence

from daq.common.messages import Message, Term
from daq.tables.advice import suggested
from daq.tables.cells.grid import Grid, is_figures, quoted, text_of
from daq.tables.finding.search import Search, nearness, searched_rows
from daq.tables.headings.rows import Header
from daq.tables.headings.units import TEXT

_MOST_SHOWN = 12
_MOST_KEYS = 3
_SIEVE = re.compile(r"(no\.? ?|#)?[0-9][0-9.,]* ?(mm|[uµμ]m)?", re.IGNORECASE)
_FEWEST_SIEVES = 4


def nearest_header(search: Search) -> tuple[Grid, Header]:
    """The row, or the column, that is most like the headings of a table of numbers."""

    def likeness(found: tuple[Grid, Header]) -> tuple[bool, int, int, bool]:
        grid, header = found
        merit, words = nearness(grid, header)
        headed = sum(grid.cell(header.row, i) != "" for i in _numeric(grid, header)) if words else 0
        is_meant = not (grid.is_turned and search.is_lettered)
        return is_meant, merit, headed if headed > 1 else 0, not grid.is_turned

    return max(search.nearest, key=likeness)


def refusal(search: Search) -> Message:
    """Why no table was found, and the options that would find one."""
    grid, header = nearest_header(search)
    line = "row" if grid.is_turned else "column"
    place, among = grid.name, ""
    if header.row >= 0:
        cells = [quoted(cell) for cell in grid.rows[header.row] if cell != ""]
        place = f"{grid.name}, {grid.name_rows([header.row])}"
        among = f" among {', '.join(cells[:_MOST_SHOWN])}"
    missing = search.missing(header)
    for column, wanted in search.named:
        if (column.key,) in missing:
            return Message(
                "named_column_missing",
                "{place}: there is no {line} {name}{among}.",
                place=place,
                line=line,
                name=quoted(wanted),
                among=among,
            )
    if not missing:
        return Message(
            "named_columns_empty",
            "{file} has no rows of values in the columns that were named.",
            file=grid.name,
        )
    if sieves := _sieves_as_headings(search, grid, header):
        return Message(
            "sieves_as_headings",
            "{place}: the headings seem to be sieves.",
            terminal="If each row under them has one sample's percentages passing, give "
            "{options}. For masses, write retained_g for passing_pct.",
            page="Say below that the values run across the rows, and what each row holds.",
            place=place,
            options=suggested(layout="across", columns=sieves),
        )
    return Message(
        "headings_not_found",
        "{place}: found no heading for {wanted}{among}.",
        terminal="Name each {line} by {how}, as in {options}.",
        page="Say below what each {line} holds.",
        place=place,
        wanted=_missing_columns(search, missing),
        among=among,
        line=line,
        how="label or number" if grid.is_turned else "heading or letter",
        options=suggested(columns=_example(search, grid, header, missing)),
    )


def _sieves_as_headings(search: Search, grid: Grid, header: Header) -> dict[str, str]:
    """The rows to name, for a table that has a column for each sieve and a row for each sample."""
    if header.row < 0 or grid.is_turned or "sieve_mm" not in search.usual_keys:
        return {}
    sieves = [cell for cell in grid.rows[header.row] if _SIEVE.fullmatch(text_of(cell))]
    first, last = header.row + 2, max(n for n, cells in enumerate(grid.rows, 1) if cells)
    if len(sieves) < _FEWEST_SIEVES or last < first:
        return {}
    rows = str(first) if first == last else f"{first}-{last}"
    return {"sieve_mm": str(header.row + 1), "passing_pct": rows}


def _missing_columns(search: Search, missing: list[Sequence[str]]) -> Term:
    def listed(names: dict[str, str]) -> str:
        return ", and none for ".join(
            " or ".join(names[key] for key in keys)
            if len(keys) <= _MOST_KEYS
            else "any of this test's measurements"
            for keys in missing
        )

    return Term(
        listed({column.key: column.term.terminal for column in search.columns}),
        listed({column.key: column.term.page for column in search.columns}),
    )


def _example(
    search: Search, grid: Grid, header: Header, missing: list[Sequence[str]]
) -> dict[str, str]:
    """For each key, the place of a column that this table has and that is not read yet."""
    taken = {each.index for each in header.headings}
    is_text = {column.key: column.quantity is TEXT for column in search.columns}
    wanted = range(grid.width) if is_text[missing[0][0]] else _numeric(grid, header)
    free = [index for index in wanted if index not in taken]
    keys = search.usual_keys or [group[0] for group in missing]
    free += [index for index in range(grid.width + len(keys)) if index not in {*taken, *free}]
    pairs = zip(keys, free, strict=False)
    return {key: grid.place(index) for key, index in pairs}


def _numeric(grid: Grid, header: Header) -> list[int]:
    """The columns that have several figures under the headings."""
    rows = [grid.rows[row] for row in searched_rows(grid) if row > header.row]
    counts = [sum(is_figures(c[i]) for c in rows if i < len(c)) for i in range(grid.width)]
    least = 1 if len(rows) < 2 and not grid.is_turned else 2
    return [index for index, count in enumerate(counts) if count >= least]
