"""Columns as they are declared, and the headings that name them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from daq.common.messages import Term
from daq.tables.cells.grid import letter, quoted
from daq.tables.headings.units import (
    DATE,
    LENGTH,
    MASS,
    PENETRATION,
    PERCENT,
    TEXT,
    VOLUME,
    Quantity,
    is_unit,
)
from daq.tables.headings.words import spaced, usual_words, word_set, words_of

_FILLER = frozenset({"of", "the", "in", "at", "for", "value"})
# With one of these, a heading is for something else: "Root time" is no time.
_OTHER_MEANINGS = word_set(
    "root sqrt sq sqr square squared √ log ln inverse change difference diff delta δ interval "
    "incremental rate speed ratio per error correction deviation std sd factor index coefficient "
    "modulus target nominal expected predicted theoretical fitted model required spec "
    "specification max maximum minimum optimum opt omc lower upper zero saturated saturation zav "
    "air voids initial natural hygroscopic added remaining previous horizontal lateral radial "
    "shear strain x"
)
# These say what was weighed. A heading with one that its column does not declare is another mass.
_WEIGHED = word_set(
    "+ wet dry water liquid soil sample container dish mould sieve mercury bottle ring collar "
    "cumulative total empty loss passing retained"
)
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_SCALE = re.compile(r"(?:\bx ?)?(?:0[.,]0\d*|10\^?-\d|10\^\d|1/10+)|\bx ?\d+|\b10{2,4}\b")
_SYMBOL = r"[a-z]{1,2}[0-9]{0,1}"
_FORMULA = re.compile(rf"[wmvh][0-9]|{_SYMBOL}(?: ?[-=] ?{_SYMBOL})+|[0-9]")
_LONGEST_HEADING = 150


@dataclass(frozen=True)
class Column:
    """A column that a table may have.

    A heading names it if it holds one of `words` and, apart from a unit, nothing but `beside`.
    With other words too it names it loosely, unless one of those gives it another meaning.
    Each item of `words` lists phrases parted by "|"; an earlier item beats a later one.
    """

    key: str  # as in --column KEY=C
    quantity: Quantity
    words: tuple[str, ...]
    beside: str = ""  # separated by spaces
    unit: str | None = None  # what a heading with no unit means; None asks the user
    caption: re.Pattern[str] | None = None  # words that name it alone, such as "50 kPa"
    zero_word: str = ""  # a pattern for what a cell may say in place of 0, such as "pan"
    spelled: re.Pattern[str] | None = None  # values that start with words, such as "No. 200"
    never: str = ""  # words that no heading of it has, separated by spaces
    may_be_loose: bool = True
    is_last_resort: bool = False  # it is read only if no other column with its key is found
    label: str = ""  # for people; by default, its key

    @property
    def term(self) -> Term:
        """For a message: its key in a terminal, and its label on a page."""
        return Term(self.key, f"“{self.label}”" if self.label else self.key)

    def is_zero(self, cell: str) -> bool:
        return bool(self.zero_word and re.fullmatch(self.zero_word, cell.lower()))


@dataclass(frozen=True)
class Heading:
    """A column as found in a table."""

    column: Column
    index: int
    text: str
    unit: str  # "" if it gives none
    rank: int  # the lowest is the likeliest; -1 if the user named it
    unknown_words: int = 0
    is_turned: bool = False  # it heads a row of the file

    def __str__(self) -> str:
        line = "row" if self.is_turned else "column"
        return f"{line} {self.place}" + (f" ({quoted(self.text)})" if self.text else "")

    @property
    def place(self) -> str:
        """As --column takes it."""
        return str(self.index + 1) if self.is_turned else letter(self.index)

    @property
    def factor(self) -> float | None:
        """Of its unit. None if it gives none, or one that is not known."""
        return self.column.quantity.factor(self.unit) if self.unit else None

    @property
    def has_unknown_unit(self) -> bool:
        """Whether it gives a unit that its quantity does not have."""
        return bool(self.unit and self.column.quantity.units) and self.factor is None

    @property
    def is_named_by_user(self) -> bool:
        return self.rank < 0

    @property
    def is_loose(self) -> bool:
        """Whether it was recognised in spite of some words that are not known."""
        return self.unknown_words > 0

    @property
    def sort_key(self) -> tuple[bool, bool, bool, int]:
        """Of several headings for one column, that with the least is read."""
        return self.has_unknown_unit, self.column.is_last_resort, self.is_loose, self.rank


def recognise(text: str, index: int, columns: Sequence[Column]) -> Heading | None:
    """The column that a heading names.

    Of several, it is one whose unit fits, then that which explains the most words, then the first.
    """
    if not text or len(text) > _LONGEST_HEADING:
        return None
    for column in columns:
        if text.lower() == column.key and "_" in column.key and column.unit:
            return Heading(column, index, text, column.unit, 0)
    folded = spaced(text)
    found = [each for column in columns if (each := _match(column, text, folded, index))]
    return min(
        found,
        key=lambda each: (each.has_unknown_unit, not each.unit, each.unknown_words),
        default=None,
    )


def named(column: Column, text: str, index: int) -> Heading:
    """A column that the user has pointed out: only its unit is to be found."""
    ways = _names_and_units(spaced(text[:_LONGEST_HEADING]), column)
    return Heading(column, index, text, next((unit for _, unit in ways if unit), ""), -1)


def changes_meaning(text: str, column: Column) -> bool:
    """Whether a cell above a heading, such as "Cumulative", makes it another column's."""
    words = set(usual_words(spaced(text[:_LONGEST_HEADING]))) - _FILLER
    vocabulary = _vocabulary(column)
    return bool(words) and words <= (_OTHER_MEANINGS | vocabulary.never) - vocabulary.known


@dataclass(frozen=True)
class _Vocabulary:
    tiers: list[list[frozenset[str]]]  # the phrases, by rank
    known: frozenset[str]
    never: frozenset[str]
    symbols: frozenset[str]  # what is no unit when in brackets


@cache
def _vocabulary(column: Column) -> _Vocabulary:
    tiers = [[frozenset(usual_words(each)) for each in tier.split("|")] for tier in column.words]
    known = _FILLER.union(usual_words(column.beside), *(each for tier in tiers for each in tier))
    if column.quantity is not MASS:
        known |= {"+"}
    if column.quantity not in (LENGTH, PENETRATION, MASS, VOLUME):  # "Sieve No." is no size
        known |= {"no"}
    symbols = {"", "-", *column.beside.split(), *"|".join(column.words).split("|")}
    return _Vocabulary(tiers, known, frozenset(usual_words(column.never)), frozenset(symbols))


def _match(column: Column, text: str, folded: str, index: int) -> Heading | None:
    """The text as this column's heading: exactly if it can be, else loosely, else not at all."""
    captions = 0
    if column.caption:
        folded, captions = column.caption.subn(" ", folded)
    vocabulary = _vocabulary(column)
    present = set(usual_words(folded))
    if not captions and not any(each <= present for tier in vocabulary.tiers for each in tier):
        return _by_unit_alone(column, text, folded, index)
    if not present.isdisjoint(vocabulary.never):
        return None
    loose = None
    for name, unit in _names_and_units(folded, column):
        words = usual_words(name)
        phrases = [
            (rank, phrase)
            for rank, tier in enumerate(vocabulary.tiers)
            for phrase in tier
            if phrase.issubset(words)
        ]
        # "Dial 2" heads a column, but "BH2" is a value.
        unknown = [
            word
            for word in words
            if word not in vocabulary.known and (column.quantity is TEXT or not word.isdigit())
        ]
        if not unknown and (phrases or captions):
            return Heading(column, index, text, unit, phrases[0][0] if phrases else 0)
        ranks = [rank for rank, phrase in phrases if _is_telling(phrase, words, unit)]
        if ranks and not loose and _tolerates(column, name, unknown):
            loose = Heading(column, index, text, unit, ranks[0], len(unknown))
    return None if loose is None or loose.has_unknown_unit else loose


def _is_telling(phrase: frozenset[str], words: Sequence[str], unit: str) -> bool:
    """Among unknown words, a symbol such as "t" or "w" counts only at the start and with a unit."""
    return any(len(word) > 2 for word in phrase) or (bool(unit) and words[0] in phrase)


def _tolerates(column: Column, name: str, unknown: list[str]) -> bool:
    """Whether these unknown words leave the heading's meaning as it is."""
    if not column.may_be_loose or _SCALE.search(name):
        return False
    if column.quantity is TEXT:
        return all(word.isalpha() and len(word) > 1 for word in unknown)
    # An empty vessel plus something unknown is not empty.
    is_filled = "empty" in column.beside and "+" in usual_words(name)
    if column.quantity is MASS and (is_filled or not _WEIGHED.isdisjoint(unknown)):
        return False
    return not any(word in _OTHER_MEANINGS or word == "no" or is_unit(word) for word in unknown)


def _by_unit_alone(column: Column, text: str, folded: str, index: int) -> Heading | None:
    """Such as "Minutes", or "Hours since loading"."""
    first, *others = words_of(folded) or [""]
    if first not in column.quantity.names:
        return None
    if others and (others[0] not in ("since", "after", "from", "elapsed")):
        return None
    return Heading(column, index, text, first, 0, unknown_words=1)


def _names_and_units(heading: str, column: Column) -> Iterator[tuple[str, str]]:
    """The ways to split a heading into a name and a unit."""
    quantity = column.quantity
    heading = re.sub(r"\[(h+)\]:", r"\1:", heading)  # Excel's [h]:mm:ss
    if quantity is PERCENT:  # the end of its formula
        heading = re.sub(r"[x*] ?100\b", " ", heading)
    outside = _BRACKETS.sub(" ", heading).strip(" :*#")
    if quantity is DATE:  # it may show its format
        yield re.sub(r"\b(dd?|mm?|yy|yyyy|hh?|ss|utc|ist|local)\b", " ", outside), ""
    if quantity in (TEXT, DATE):
        yield outside, ""
        return
    inside = _bracketed(heading, column)
    # Beside a unit, words in brackets belong to the name: "Dial (left) (mm)".
    others = [part for part in inside if not quantity.factor(part) and not _SCALE.search(part)]
    trailing = _unit_among_words(outside, quantity)
    is_words = bool(others) and all(re.fullmatch(r"[^\W\d]{3,} \w+", part) for part in others)
    if others and (is_words or trailing or any(map(quantity.factor, inside))):
        inside = [part for part in inside if part not in others]
        outside = f"{outside} {' '.join(others)}"
        trailing = trailing and (f"{trailing[0]} {' '.join(others)}", trailing[1])
    if inside:
        # "Dial ×0.01 (mm)" and "Dial (×100) (mm)" must not be read as millimetres.
        scale = _SCALE.search(outside)
        unit = " ".join([scale[0], *inside] if scale else inside)
        if trailing and quantity.factor(both := f"{unit} {trailing[1]}"):
            yield trailing[0], both
            return
        yield outside.replace(scale[0], " ") if scale else outside, unit
        if any(map(quantity.factor, inside)) or re.search(r"[0-9]", unit):
            return
    yield trailing or (outside, "")


def _bracketed(heading: str, column: Column) -> list[str]:
    """What is in brackets, but for symbols such as (W1)."""
    factor, symbols = column.quantity.factor, _vocabulary(column).symbols
    parts = [part.strip() for part in _BRACKETS.findall(heading)]
    parts = [part if factor(part) else re.sub(r"^in +(?=\S)", "", part) for part in parts]
    return [p for p in parts if factor(p) or not (p in symbols or _FORMULA.fullmatch(p))]


def _unit_among_words(name: str, quantity: Quantity) -> tuple[str, str] | None:
    """The name without its unit, and the unit: at its end, or else anywhere in it."""
    for gap in re.finditer(r"^|[\s,/_:.-]+", name):
        if quantity.factor(unit := name[gap.end() :]):
            return name[: gap.start()], unit
    if _SCALE.search(name):
        return None
    for word in re.finditer(r"[^\W\d_]+(?![0-9])|%", name):
        if (is_unit(word[0]) or word[0] in ("%", "g", "s")) and quantity.factor(word[0]):
            return f"{name[: word.start()]} {name[word.end() :]}", word[0]
    return None
