"""Columns as they are declared, and the headings that name them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from daq.tables.grid import letter, quoted
from daq.tables.units import DATE, LENGTH, MASS, TEXT, VOLUME, Quantity, fold

_FILLER = frozenset({"of", "the", "in", "at", "and", "for", "value"})
# "Sieve No." is no size, nor "Can No." a mass.
_NUMBERING = frozenset({"no", "nr", "num", "number"})
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_LONGEST_HEADING = 150


@dataclass(frozen=True)
class Column:
    """A column that a table may have.

    A heading names it if it holds one of `words` and, apart from a unit, nothing but `beside`.
    Each item of `words` lists phrases parted by "|"; an earlier item beats a later one.
    """

    key: str  # as in --column KEY=C
    quantity: Quantity
    words: tuple[str, ...]
    beside: str = ""  # parted by spaces
    unit: str | None = None  # what a heading with no unit means; None asks the user
    caption: re.Pattern[str] | None = None  # words that name it alone, such as "50 kPa"
    zero_word: str = ""  # what a cell may say in place of 0, such as a nest of sieves' "pan"


@dataclass(frozen=True)
class Heading:
    """A column as found in a table."""

    column: Column
    index: int
    text: str
    unit: str  # "" if it gives none
    rank: int  # the lowest is the likeliest; -1 if the user named it

    def __str__(self) -> str:
        return f"column {letter(self.index)}" + (f" ({quoted(self.text)})" if self.text else "")

    @property
    def foreign(self) -> bool:
        """Whether it gives a unit that its quantity does not have."""
        quantity = self.column.quantity
        return bool(self.unit and quantity.units) and quantity.factor(self.unit) is None


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+|[√%+]", text)


def recognise(text: str, index: int, columns: Sequence[Column]) -> Heading | None:
    """The column that a heading names; of several, one with a unit that fits, then the first."""
    if not text or len(text) > _LONGEST_HEADING:
        return None
    for column in columns:
        if text.lower() == column.key and "_" in column.key and column.unit:
            return Heading(column, index, text, column.unit, 0)
    folded = fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text))  # ElapsedTime
    found = [each for column in columns if (each := _as(column, text, folded, index))]
    return min(found, key=lambda each: (each.foreign, not each.unit), default=None)


def named(column: Column, text: str, index: int) -> Heading:
    """A column that the user has pointed out: only its unit is to be found."""
    readings = _readings(fold(text[:_LONGEST_HEADING]), column)
    return Heading(column, index, text, next((unit for _, unit in readings if unit), ""), -1)


@cache
def _vocabulary(
    words: tuple[str, ...], beside: str
) -> tuple[list[list[set[str]]], frozenset[str], set[str]]:
    """A column's phrases by rank, all its words, and what is no unit when in brackets."""
    tiers = [[set(phrase.split()) for phrase in tier.split("|")] for tier in words]
    known = _FILLER.union(beside.split(), *(phrase for tier in tiers for phrase in tier))
    return tiers, known, {"", "-", *beside.split(), *"|".join(words).split("|")}


def _as(column: Column, text: str, folded: str, index: int) -> Heading | None:
    captions = 0
    if column.caption:
        folded, captions = column.caption.subn(" ", folded)
    tiers, known, _ = _vocabulary(column.words, column.beside)
    if column.quantity not in (LENGTH, MASS, VOLUME):
        known |= _NUMBERING
    for name, unit in _readings(folded, column):
        words = words_of(name)
        if all(word in known or word.isdigit() for word in words):
            for rank, tier in enumerate(tiers):
                if any(phrase.issubset(words) for phrase in tier):
                    return Heading(column, index, text, unit, rank)
            if captions:
                return Heading(column, index, text, unit, 0)
    return None


def _readings(heading: str, column: Column) -> Iterator[tuple[str, str]]:
    """The ways to part a heading into a name and a unit."""
    quantity = column.quantity
    heading = re.sub(r"\[(h+)\]:", r"\1:", heading)  # Excel's [h]:mm:ss
    outside = _BRACKETS.sub(" ", heading).strip(" :*#")
    if quantity is DATE:  # it may show its format
        yield re.sub(r"\b(dd?|mm?|yy|yyyy|hh?|ss|utc|ist|local)\b", " ", outside), ""
    if quantity in (TEXT, DATE):
        yield outside, ""
        return
    *_, symbols = _vocabulary(column.words, column.beside)
    inside = [re.sub(r"^in +(?=\S)", "", part.strip()) for part in _BRACKETS.findall(heading)]
    inside = [part for part in inside if quantity.factor(part) or part not in symbols]
    units = [part for part in inside if quantity.factor(part)]
    if inside and not (len(inside) == 1 and inside[0].isdigit()):
        # "Dial ×0.01 (mm)" and "Dial (×100) (mm)" must not pass for millimetres.
        scale = re.search(r"(?:\bx ?)?(?:0[.,]0\d*|10\^?-\d)|\bx ?\d+", outside)
        unit = " ".join([scale[0], *inside] if scale else inside)
        yield outside.replace(scale[0], " ") if scale else outside, unit
        if units:
            return
        outside = f"{outside} {unit}" if re.search(r"[0-9]", unit) else outside
    for gap in re.finditer(r"^|[\s,/_:.-]+", outside):
        if quantity.factor(unit := outside[gap.end() :]):
            yield outside[: gap.start()], unit
            return
    yield outside, ""
