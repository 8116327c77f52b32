"""Samples one below another, told apart by the lines between them and then by their names."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise

from daq.tables.cells.grid import Cell, is_figures
from daq.tables.finding.search import Search
from daq.tables.headings.columns import Heading
from daq.tables.headings.rows import starts_values
from daq.tables.splitting.labels import differ, names_from, own_lines, sample_labels, words_in
from daq.tables.splitting.named_rows import (
    SAMPLE_COLUMN,
    Splitting,
    has_groups_of_names,
    split_by_names,
)
from daq.tables.splitting.parts import Part
from daq.tables.values.table import Area, Table

_MOST_OTHER_ROWS = 5000


def tables_below(table: Table, search: Search) -> list[Table]:
    """The table, ended wherever another starts under headings in another order."""
    grid, tables = table.grid, [table]
    for row in table.other_rows[:_MOST_OTHER_ROWS]:
        above, cells = tables[-1], grid.rows[row]
        if len(cells) < 2 or any(map(is_figures, cells)) or row < above.rows[0]:
            continue
        header = search.header_at(grid, [row])
        following = next((each for each in grid.rows[row + 1 : row + 4] if each), [])
        is_complete = len(header.measured) > 1 and not search.missing(header)
        if not is_complete or not starts_values(following, header) or _same(header.headings, above):
            continue
        start = _boundary(above, max(each for each in above.rows if each < row), row)
        below = Table(grid, header, table.options, list(table.notes))
        if not below.rows:
            continue
        tables[-1] = above.part([each for each in above.rows if each < start])
        tables[-1].other_rows = [each for each in above.other_rows if each < start]
        tables[-1].area = Area(range(above.area.rows.start, start), above.area.columns)
        below.area = Area(range(start, len(grid.rows)), below.area.columns)
        below.title_rows = range(start, row)
        tables.append(below)
    return tables


def _same(headings: Sequence[Heading], table: Table) -> bool:
    """Whether these are the table's own headings again, with or without their units."""

    def pattern(headings: Sequence[Heading]) -> set[tuple[int, str, float | None]]:
        return {(h.index, h.column.key, h.factor) for h in headings}

    unitless = {(index, key, None) for index, key, _ in pattern(table.headings)}
    return pattern(headings) <= pattern(table.headings) | unitless


def split_rows(table: Table, splitting: Splitting) -> list[Part[Table]]:
    """The table's samples, or the table itself with whatever name it has."""
    if table.options.columns.get(SAMPLE_COLUMN.key, "").lower() == "none":
        return [Part("", table)]
    sections = _by_labels(table) or _by_gaps(table, splitting) or [Part("", table)]
    parts = []
    for section in sections:
        for part in split_by_names(section.content, splitting):
            name = ", ".join(dict.fromkeys(filter(None, (section.name, part.name))))
            parts.append(Part(name, part.content))
    return parts


def _gaps(table: Table) -> list[tuple[int, int]]:
    """The rows of values on each side of every break."""
    return [(last, first) for last, first in pairwise(table.rows) if first > last + 1]


def _between(table: Table, last: int, first: int) -> list[list[Cell]]:
    rows = (row for row in range(last + 1, first) if table.grid.rows[row])
    return [[table.grid.cell(row, index) for index in table.area.columns] for row in rows]


def _boundary(table: Table, last: int, first: int) -> int:
    """Totals belong to the table above them, and all from a label or a blank row to the next."""
    rows = table.grid.rows
    starts = (row for row in range(last + 1, first) if not rows[row] or sample_labels([rows[row]]))
    return next(starts, last + 1)


def _sections(table: Table, gaps: list[tuple[int, int]]) -> list[Table]:
    starts = [table.area.rows.start, *(_boundary(table, *gap) for gap in gaps)]
    sections = []
    for rows in map(range, starts, [*starts[1:], table.area.rows.stop]):
        section = table.part(_within(table.rows, rows))
        section.other_rows = _within(table.other_rows, rows)
        section.area = Area(rows, table.area.columns)
        sections.append(section)
    return sections


def _within(ordered: list[int], span: range) -> list[int]:
    return ordered[bisect_left(ordered, span.start) : bisect_left(ordered, span.stop)]


def _by_labels(table: Table) -> list[Part[Table]]:
    """Under lines such as "Sample: U3"."""
    if table.grid.is_turned or not table.other_rows or len(table.other_rows) > _MOST_OTHER_ROWS:
        return []
    labels, gaps = [sample_labels(_between(table, table.area.rows.start - 1, table.rows[0]))], []
    for gap in _gaps(table):
        found = sample_labels(_between(table, *gap))
        if found and (differ(labels[-1], found) or not labels[-1]):
            labels.append(labels[-1] | found)
            gaps.append(gap)
    return _named(_sections(table, gaps), names_from(labels)) if gaps else []


def _by_gaps(table: Table, splitting: Splitting) -> list[Part[Table]]:
    """Under other words, repeated headings or blank rows, if the values confirm it."""
    is_named = has_groups_of_names(table, splitting)
    gaps = _gaps(table) if splitting.by_values_alone and not is_named else []
    headed = [gap for gap in gaps if _has_headings(table, *gap)]
    for chosen in (headed, [gap for gap in gaps if _between(table, *gap)], gaps):
        if not (kept := _wide_apart(table, chosen, splitting.least_rows)):
            continue
        sections = _sections(table, kept)
        captions = [caption(section) for section in sections]
        is_captioned = all(captions) and len(set(captions)) == len(captions)
        groups = [section.rows for section in sections]
        if (is_captioned and chosen is headed) or splitting.are_tests(table, groups):
            return _named(sections, captions if is_captioned else [""] * len(captions))
    return []


def _wide_apart(
    table: Table, gaps: list[tuple[int, int]], least_rows: int
) -> list[tuple[int, int]]:
    """Without the gaps that would leave too few rows for a result."""
    kept, start = [], 0
    for gap in gaps:
        at = bisect_left(table.rows, gap[1])
        if min(at - start, len(table.rows) - at) >= least_rows:
            kept.append(gap)
            start = at
    return kept


def _has_headings(table: Table, last: int, first: int) -> bool:
    rows = table.grid.rows
    return table.heading_row >= 0 and rows[table.heading_row] in rows[last + 1 : first]


def caption(table: Table) -> str:
    """The nearest line of words above the values."""
    if table.grid.is_turned:
        first = table.headings[0].index
        lines = own_lines(table)[: sum(index < first for index in table.area.columns)]
    else:
        above = _between(table, table.area.rows.start - 1, table.rows[0])
        lines = [line for line in above if words_in(line) != table.headings[0].text]
    return next(filter(None, map(words_in, reversed(lines))), "")


def _named(sections: list[Table], names: list[str]) -> list[Part[Table]]:
    return [
        Part(name or each.grid.name_row_span(each.rows[0], each.rows[-1]), each)
        for each, name in zip(sections, names, strict=True)
    ]
