"""Samples one below another: told apart by a column of names, or by the lines between them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from daq.tables.finding import Search
from daq.tables.grid import is_figures, quoted, text_of
from daq.tables.headings import Column, Heading
from daq.tables.labels import differ, names_from, own_lines, sample_labels, words_in
from daq.tables.numerals import MISSING
from daq.tables.parts import Part
from daq.tables.rows import starts_body
from daq.tables.table import Area, Table
from daq.tables.units import TEXT
from daq.tables.words import spaced, word_set

SAMPLE_COLUMN = Column("sample", TEXT, (), label="Sample or gauge")

_NAMING = word_set("id no name code ref reference label identifier type of lab m ft")
_OF_SAMPLES = word_set(
    "sample soil mix mixture borehole bore bh pit tp hole location loca site material depth "
    "batch source top from chainage"
)
_OF_TESTS = word_set("test specimen spec run set series group id name effort replicate replication")
_OF_CIRCUMSTANCES = word_set(
    "operator technician tester by date day time remark remarks comment comments note notes oven "
    "balance status"
)
_SAMPLE_NAME = re.compile(r"(bh|tp|pit|s|sample)[-_ ]?[0-9].*", re.IGNORECASE)
_MOST_ASIDES = 5000

Groups = list[list[int]]  # of rows


@dataclass(frozen=True)
class Splitting:
    """How to tell the samples in one kind of table."""

    least_rows: int  # that give a result
    are_tests: Callable[[Table, Groups], bool]  # whether the values make each group a whole test
    by_values_alone: bool = False  # whether that is enough, with no word such as "sample"
    words: str = ""  # further headings of a column of names, such as "gauge"


def tables_below(table: Table, search: Search) -> list[Table]:
    """The table, ended wherever another starts under headings in another order."""
    grid, tables = table.grid, [table]
    for row in table.asides[:_MOST_ASIDES]:
        above, cells = tables[-1], grid.rows[row]
        if len(cells) < 2 or any(map(is_figures, cells)) or row < above.rows[0]:
            continue
        head = search.head_at(grid, [row])
        following = next((each for each in grid.rows[row + 1 : row + 4] if each), [])
        is_complete = len(head.measured) > 1 and not search.missing(head)
        if not is_complete or not starts_body(following, head) or _same(head.headings, above):
            continue
        start = _boundary(above, max(each for each in above.rows if each < row), row)
        below = Table(grid, head, table.options, list(table.notes))
        if not below.rows:
            continue
        tables[-1] = above.part([each for each in above.rows if each < start])
        tables[-1].asides = [each for each in above.asides if each < start]
        tables[-1].area = Area(range(above.area.rows.start, start), above.area.columns)
        below.area = Area(range(start, len(grid.rows)), below.area.columns)
        below.title_rows = range(start, row)
        tables.append(below)
    return tables


def _same(headings: Sequence[Heading], table: Table) -> bool:
    def pattern(headings: Sequence[Heading]) -> set[tuple[int, str, float | None]]:
        return {(h.index, h.column.key, h.column.quantity.factor(h.unit)) for h in headings}

    unitless = {(index, key, None) for index, key, _ in pattern(table.headings)}
    return pattern(headings) <= pattern(table.headings) | unitless


def split_rows(table: Table, splitting: Splitting) -> list[Part[Table]]:
    """The table's samples, or the table itself with whatever name it has."""
    if table.options.columns.get(SAMPLE_COLUMN.key, "").lower() == "none":
        return [Part("", table)]
    sections = _by_labels(table) or _by_gaps(table, splitting) or [Part("", table)]
    parts = []
    for section in sections:
        for part in _by_names(section.content, splitting):
            name = ", ".join(dict.fromkeys(filter(None, (section.name, part.name))))
            parts.append(Part(name, part.content))
    return parts


def _gaps(table: Table) -> list[tuple[int, int]]:
    """The rows of values on each side of every break."""
    return [(last, first) for last, first in pairwise(table.rows) if first > last + 1]


def _between(table: Table, last: int, first: int) -> list[list[str | float]]:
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
        section = table.part([row for row in table.rows if row in rows])
        section.asides = [row for row in table.asides if row in rows]
        section.area = Area(rows, table.area.columns)
        sections.append(section)
    return sections


def _by_labels(table: Table) -> list[Part[Table]]:
    """Under lines such as "Sample: U3"."""
    if table.grid.is_turned or not table.asides or len(table.asides) > _MOST_ASIDES:
        return []
    labels, gaps = [sample_labels(_between(table, table.area.rows.start - 1, table.rows[0]))], []
    for gap in _gaps(table):
        found = sample_labels(_between(table, *gap))
        if found and (differ(labels[-1], found) or not labels[-1]):
            labels.append(labels[-1] | found)
            gaps.append(gap)
    return _named(_sections(table, gaps), names_from(labels)) if gaps else []


def _by_gaps(table: Table, splitting: Splitting) -> list[Part[Table]]:
    """Under other words, repeated headings or blank rows, if the values bear that out."""
    gaps = _gaps(table) if splitting.by_values_alone else []
    headed = [gap for gap in gaps if _has_headings(table, *gap)]
    for chosen in (headed, [gap for gap in gaps if _between(table, *gap)], gaps):
        if not chosen:
            continue
        sections = _sections(table, chosen)
        names = [caption(section) for section in sections]
        is_captioned = all(names) and len(set(names)) == len(names)
        groups = [section.rows for section in sections]
        if (is_captioned and chosen is headed) or splitting.are_tests(table, groups):
            return _named(sections, names if is_captioned else [""] * len(names))
    return []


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


def _by_names(table: Table, splitting: Splitting) -> list[Part[Table]]:
    pointed = [each.index for each in table.candidates(SAMPLE_COLUMN.key)]
    unread = {i: text for i, text in table.unread().items() if i in table.area.columns}
    words = _OF_SAMPLES | word_set(splitting.words)
    strong = pointed or [
        index
        for index, text in unread.items()
        if _is_for(text, words) or (_is_for(text, _OF_TESTS) and _has_sample_names(table, index))
    ]
    columns = {index: _names(table, index) for index in strong}
    constant = [names[0] for names in columns.values() if len(set(names)) == 1]
    columns = {index: names for index, names in columns.items() if len(set(names)) > 1}
    if not pointed:
        columns = _without_trials(table, columns, splitting)
        _add_tests(table, columns, {i: t for i, t in unread.items() if i not in strong}, splitting)
    if not columns:
        return [Part(", ".join(filter(None, constant)), table)]
    for index, names in columns.items():
        if not names[0] and index == min(columns):
            problem = "should name the sample, as the rows after it do. Write its name."
            raise table.grid.error(table.rows[0], index, problem)
    table.used.update(columns)
    told = " and ".join(quoted(unread.get(index) or table.grid.place(index)) for index in columns)
    table.note(
        f"The samples or gauges were told apart by {told}. If they are one test, give "
        "--column sample=none."
    )
    groups = _grouped(table, columns)
    return [Part(", ".join(filter(None, key)), table.part(rows)) for key, rows in groups.items()]


def _is_for(heading: str, words: frozenset[str]) -> bool:
    found = word_set(spaced(heading[:80]))
    found -= {"trial", "test"} if "pit" in found else set()
    return not found.isdisjoint(words) and found <= words | _NAMING


def _has_sample_names(table: Table, index: int) -> bool:
    return all(map(_SAMPLE_NAME.fullmatch, _names(table, index)))


def _names(table: Table, index: int) -> list[str]:
    """A name holds until the next is written. "bh 1" is "BH1"."""
    spellings: dict[str, str] = {}
    names, last = [], ""
    for row in table.rows:
        text = text_of(table.grid.cell(row, index))
        if text.casefold() not in MISSING and text not in ('"', "''", "do", "-do-"):
            last = spellings.setdefault(text.casefold().replace(" ", ""), text)
        names.append(last)
    return names


def _grouped(table: Table, columns: dict[int, list[str]]) -> dict[tuple[str, ...], list[int]]:
    groups: dict[tuple[str, ...], list[int]] = {}
    for at, row in enumerate(table.rows):
        groups.setdefault(tuple(names[at] for names in columns.values()), []).append(row)
    return groups


def _without_trials(
    table: Table, columns: dict[int, list[str]], splitting: Splitting
) -> dict[int, list[str]]:
    """People also write "Sample no." over the numbers of their trials."""
    groups = _grouped(table, columns)
    largest = max(map(len, groups.values()))
    is_serial = list(groups) == [(str(number),) for number in range(1, len(groups) + 1)]
    is_serial = is_serial and not _is_depth(table, min(columns))
    if splitting.least_rows == 1:
        if is_serial and largest == 1:
            _warn_of_trials(table, min(columns))
            return {}
        return {i: names for i, names in columns.items() if not _are_measurements(table, i, names)}
    if is_serial and len(groups) > 2 and largest < splitting.least_rows:
        return {}
    if largest > 1:
        return columns
    kept = {i: names for i, names in columns.items() if any(a == b for a, b in pairwise(names))}
    if columns and not kept:
        _warn_of_trials(table, min(columns))
    return kept


def _warn_of_trials(table: Table, index: int) -> None:
    table.warn(
        f"{quoted(table.unread()[index])} was taken to name the trials on one sample. If each is "
        f"another sample, give --column sample={table.grid.place(index)}."
    )


def _is_depth(table: Table, index: int) -> bool:
    return bool(re.search(r"depth|top|from|chainage", table.unread()[index], re.IGNORECASE))


def _are_measurements(table: Table, index: int, names: list[str]) -> bool:
    """Such as masses under "Soil"."""
    is_number = all(re.fullmatch(r"[0-9]+([.,][0-9]+)?", name) for name in names)
    return is_number and not all(map(str.isdigit, names)) and not _is_depth(table, index)


def _add_tests(
    table: Table, columns: dict[int, list[str]], others: dict[int, str], splitting: Splitting
) -> None:
    """Add any other column that parts the rows into whole tests."""
    tests = [index for index, text in others.items() if _is_for(text, _OF_TESTS)]
    rest = [
        index
        for index, text in others.items()
        if splitting.by_values_alone
        and index not in tests
        and _OF_CIRCUMSTANCES.isdisjoint(word_set(spaced(text[:80])))
    ]
    for index in (*tests, *rest):
        names = _names(table, index)
        wider = columns | {index: names}
        groups = _grouped(table, wider)
        if not names[0] or len(groups) == len(_grouped(table, columns)):
            continue
        runs = len(list(groupby(zip(*wider.values(), strict=True))))
        if index not in tests and runs != len(groups):
            continue
        if splitting.least_rows > 1:
            is_parting = splitting.are_tests(table, list(groups.values()))
        elif index in tests:
            is_parting = len(groups) < len(table.rows)
            if not is_parting and not all(map(str.isdigit, names)):
                _warn_of_trials(table, index)
        else:  # a name that is written against each of several trials
            is_parting = min(map(len, groups.values())) > 1 and not any(map(is_figures, names))
        if is_parting:
            columns[index] = names
