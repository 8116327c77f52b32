"""Samples that a column of names tells apart."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate, groupby, pairwise
from statistics import median

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.tables.advice import suggested
from daq.tables.cells.grid import is_figures, quoted, text_of
from daq.tables.headings.columns import Column
from daq.tables.headings.units import TEXT
from daq.tables.headings.words import spaced, word_set
from daq.tables.splitting.parts import Part
from daq.tables.values.numerals import MISSING
from daq.tables.values.table import Table

SAMPLE_COLUMN = Column("sample", TEXT, (), label="Sample or gauge")

_NAMING = word_set("id no name code ref reference label identifier type of lab m ft")
_OF_SAMPLES = word_set(
    "sample soil mix mixture borehole bore bh pit tp hole location loca site material depth "
    "horizon stratum batch source top from chainage"
)
_OF_TESTS = word_set("test specimen spec run set series group id name effort replicate replication")
_OF_TRIALS = word_set("trial point determination test run no s sl sr")
_OF_CIRCUMSTANCES = word_set(
    "operator technician tester by date day time remark remarks comment comments note notes oven "
    "balance status"
)
_MOST_SHORT_TESTS = 6
_SAMPLE_NAME = re.compile(r"(bh|tp|pit|s|sample)[-_ ]?[0-9].*", re.IGNORECASE)

Groups = list[list[int]]  # of rows


@dataclass(frozen=True)
class Splitting:
    """How to tell the samples in one kind of table."""

    least_rows: int  # that give a result
    are_tests: Callable[[Table, Groups], bool]  # whether the values make each group a whole test
    by_values_alone: bool = False  # whether that is enough, with no word such as "sample"
    words: str = ""  # further headings of a column of names, such as "gauge"


def _name_columns(table: Table, splitting: Splitting) -> list[int]:
    """Those that the user has pointed out, or else those whose headings speak of samples."""
    words = _OF_SAMPLES | word_set(splitting.words)
    return [each.index for each in table.candidates(SAMPLE_COLUMN.key)] or [
        index
        for index, text in table.unread().items()
        if index in table.area.columns
        and (_is_for(text, words) or (_is_for(text, _OF_TESTS) and _has_sample_names(table, index)))
    ]


def has_groups_of_names(table: Table, splitting: Splitting) -> bool:
    """Whether some column has several samples' names, and repeats one on the next row."""
    names = (_names(table, index) for index in _name_columns(table, splitting))
    return any(len(set(each)) > 1 and len(list(groupby(each))) < len(each) for each in names)


def split_by_names(table: Table, splitting: Splitting) -> list[Part[Table]]:
    """A part for each sample that the columns of names tell apart; else the whole table."""
    pointed = table.candidates(SAMPLE_COLUMN.key)
    unread = {i: text for i, text in table.unread().items() if i in table.area.columns}
    naming = _name_columns(table, splitting)
    columns = {index: _names(table, index) for index in naming}
    constant = [names[0] for names in columns.values() if len(set(names)) == 1]
    columns = {index: names for index, names in columns.items() if len(set(names)) > 1}
    if not pointed:
        columns = _without_trials(table, columns, splitting)
        _add_tests(table, columns, {i: t for i, t in unread.items() if i not in naming}, splitting)
    if not columns:
        return [Part(", ".join(filter(None, constant)), table)]
    for index, names in columns.items():
        if not names[0] and index == min(columns):
            raise UserError(
                Message(
                    "first_row_lacks_sample",
                    "{cell} should name the sample, as the rows after it do. Write its name.",
                    cell=table.grid.describe(table.rows[0], index),
                )
            )
    table.used.update(columns)
    told = " and ".join(quoted(unread.get(index) or table.grid.place(index)) for index in columns)
    table.note(
        Message(
            "samples_told_apart",
            "The samples or gauges were told apart by {columns}.",
            terminal="If they are one test, give {option}.",
            page="If they are one test, mark that column as “Not read”.",
            columns=told,
            option=suggested(columns={SAMPLE_COLUMN.key: "none"}),
        )
    )
    groups = _grouped(table, columns)
    return [Part(", ".join(filter(None, key)), table.part(rows)) for key, rows in groups.items()]


def _is_for(heading: str, words: frozenset[str]) -> bool:
    """Whether a heading has one of these words, and otherwise only such words as "no" or "id"."""
    found = word_set(spaced(heading[:80]))
    if "pit" in found:
        found -= {"trial", "test"}  # a trial pit is neither a trial nor a test
    return not found.isdisjoint(words) and found <= words | _NAMING


def _has_sample_names(table: Table, index: int) -> bool:
    return all(map(_SAMPLE_NAME.fullmatch, _names(table, index)))


def _names(table: Table, index: int) -> list[str]:
    """One for each row. An empty cell or a ditto repeats the name above. "bh 1" is "BH1"."""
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
    columns = {
        index: names
        for index, names in columns.items()
        if not _are_measurements(table, index, names, splitting)
    }
    groups = _grouped(table, columns)
    largest = max(map(len, groups.values()))
    is_serial = list(groups) == [(str(number),) for number in range(1, len(groups) + 1)]
    is_serial = is_serial and not _is_depth(table, min(columns))
    if splitting.least_rows == 1:
        if is_serial and largest == 1:
            _warn_of_trials(table, min(columns))
            return {}
        return columns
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
        Message(
            "names_taken_as_trials",
            "{heading} was taken to name the trials on one sample.",
            terminal="If each is another sample, give {option}.",
            page="If each is another sample, point at that column as the “Sample or gauge”.",
            heading=quoted(table.unread()[index]),
            option=suggested(columns={SAMPLE_COLUMN.key: table.grid.place(index)}),
        )
    )


def _is_depth(table: Table, index: int) -> bool:
    return bool(re.search(r"depth|top|from|chainage", table.unread()[index], re.IGNORECASE))


def _are_measurements(table: Table, index: int, names: list[str], splitting: Splitting) -> bool:
    """Such as masses under "Soil", or readings under "Gauge"."""
    words = word_set(spaced(table.unread()[index]))
    is_vague = words <= word_set(f"soil {splitting.words}") - {"test"}
    if not is_vague or not all(map(is_figures, names)):
        return False
    counts = Counter(names).values()
    is_scattered = len(counts) > _MOST_SHORT_TESTS and median(counts) < splitting.least_rows
    return is_scattered or any(re.fullmatch(r"-?[0-9]+[.,][0-9]+", name) for name in names)


def _series_of(texts: list[str]) -> list[str]:
    """If trials are numbered 1, 2, 3, 1, 2, 3, a name for the series that each is in."""
    numbers = [text.removesuffix(".0") for text in texts]
    counts_on = all(
        a.isdecimal() and len(a) < 4 and b in ("1", str(int(a) + 1)) and a != b
        for a, b in pairwise(numbers)
    )
    if numbers[0] != "1" or numbers.count("1") < 2 or not counts_on:
        return []
    return [f"series {count}" for count in accumulate(int(each == "1") for each in numbers)]


def _add_tests(
    table: Table, columns: dict[int, list[str]], others: dict[int, str], splitting: Splitting
) -> None:
    """Add any other column that splits the rows into whole tests."""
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
        if (
            splitting.by_values_alone
            and splitting.least_rows > 1
            and _is_for(others[index], _OF_TRIALS)
        ):
            names = _series_of(names) or names
        wider = columns | {index: names}
        groups = _grouped(table, wider)
        if not names[0] or len(groups) == len(_grouped(table, columns)):
            continue
        runs = len(list(groupby(zip(*wider.values(), strict=True))))
        if index not in tests and runs != len(groups):
            continue
        if splitting.least_rows > 1:
            does_split = splitting.are_tests(table, list(groups.values()))
        elif index in tests:
            does_split = len(groups) < len(table.rows)
            if not does_split and not all(map(str.isdigit, names)):
                _warn_of_trials(table, index)
        else:  # a name that is written against each of several trials
            does_split = min(map(len, groups.values())) > 1 and not any(map(is_figures, names))
        if does_split:
            columns[index] = names
