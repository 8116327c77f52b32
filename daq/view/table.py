"""Tables and lists of results, described apart from how they are shown.

A cell is rounded here, once, so the terminal, the page, the PDF and a workbook cannot disagree.
All text is plain: whoever shows it must escape it.

Pages receive these classes as JSON. An issued report's digest covers their fields in order, so do
not add, remove or reorder a field.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from analysis.rounding import to_figures, to_places

ABSENT = "–"
_SMALLEST_PLAIN_EXPONENT = -5
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Cell:
    """What is printed, and the unrounded number behind it, if it is a number."""

    text: str
    value: float | None = None


@dataclass(frozen=True)
class Column:
    heading: str
    unit: str = ""
    numeric: bool = True  # numbers are set to the right and never broken; words may wrap


@dataclass(frozen=True)
class Table:
    title: str
    columns: tuple[Column, ...]
    rows: tuple[tuple[Cell, ...], ...]
    notes: tuple[str, ...] = ()
    key_columns: int = 1  # these name the row, and are repeated if the table has to be split


@dataclass(frozen=True)
class Field:
    label: str
    cell: Cell
    unit: str = ""


@dataclass(frozen=True)
class Block:
    """Labelled values."""

    title: str
    fields: tuple[Field, ...]
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Notes:
    """A list of sentences."""

    title: str
    notes: tuple[str, ...]
    warning: bool = False


Section = Table | Block | Notes


def has_content(section: Section) -> bool:
    if isinstance(section, Notes):
        return any(section.notes)
    return bool(section.fields if isinstance(section, Block) else section.rows)


def without_controls(words: str) -> str:
    """Spaces in place of what would steer a terminal or spoil a file. New lines stay."""
    return _CONTROL.sub(" ", words)


def text(words: str | None) -> Cell:
    return Cell(ABSENT if words is None else words)


def places(value: float | None, count: int) -> Cell:
    """A number to so many decimal places."""
    return Cell(ABSENT) if value is None else Cell(f"{to_places(value, count):f}", value)


def gauge_places(dials_mm: Iterable[float | None]) -> int:
    """Three, unless a finer gauge needs four."""
    return 3 if all(round(dial_mm, 3) == dial_mm for dial_mm in dials_mm if dial_mm) else 4


def figures(value: float | None, count: int = 3) -> Cell:
    """A number to so many significant figures; a very small one gets an exponent."""
    if value is None:
        return Cell(ABSENT)
    rounded = to_figures(value, count)
    tiny = rounded and rounded.adjusted() < _SMALLEST_PLAIN_EXPONENT
    return Cell(f"{rounded:e}" if tiny else f"{rounded:f}", value)


def trimmed(value: float | None, count: int = 4) -> Cell:
    """A number that was set, not measured, such as a stress: no trailing zeros."""
    if value is None:
        return Cell(ABSENT)
    return Cell(f"{to_figures(value, count).normalize():f}", value)


def words_table(title: str, headings: Iterable[str], rows: Iterable[Iterable[str | None]]) -> Table:
    """A list in which nothing is a measurement."""
    columns = tuple(Column(heading, numeric=False) for heading in headings)
    return Table(title, columns, tuple(tuple(map(text, row)) for row in rows))


def without_blank_columns(table: Table) -> Table:
    blank = (text(None), text(""))
    kept = [n for n in range(len(table.columns)) if any(row[n] not in blank for row in table.rows)]
    return replace(
        table,
        columns=tuple(table.columns[n] for n in kept),
        rows=tuple(tuple(row[n] for n in kept) for row in table.rows),
    )
