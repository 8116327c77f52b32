"""How a bench test is declared.

Entry in the terminal, the web form, table import, `calc`, the weighing order and the report all
follow from one `Sheet`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from analysis.physical import RANGES
from daq.view.figures.description import Figure
from daq.view.table import Section

Value = float | str | bool
Values = Mapping[str, Any]
Kind = Literal["number", "whole", "text", "choice", "flag"]


@dataclass(frozen=True)
class Entry:
    """One box of the proforma. Its key carries the unit, and is its name in JSON and in tables."""

    key: str
    label: str
    unit: str = ""
    kind: Kind = "number"
    places: int = 2  # as reported
    figures: int | None = None  # significant figures, in place of decimal places
    choices: tuple[str, ...] = ()
    default: Value | None = None
    needed: bool = False  # once filled, it can be corrected but not emptied
    least: float = 0.0
    most: float = 1e6
    instrument: Literal["balance", "cone"] | None = None  # which can fill it
    # A computed box shows what the calculation gives under its key.
    filled: Literal["typed", "computed", "either"] = "typed"
    # In the head: if left empty, it takes this result of the sample's other sheets.
    # Among the results: the sample's other sheets may take it.
    shared: bool = False
    labelled: bool = True  # a result whose label is followed by the sheet's condition
    when: tuple[str, tuple[Value, ...]] | None = None  # only if that head entry is one of these
    unless: str | None = None  # a box, in the head or its row, that spares it the balance
    after_rows: bool = False  # a head entry that is weighed after the rows
    zero_word: str = ""  # what a table may say in place of 0
    words: tuple[str, ...] = ()  # other headings that people give its column
    option: str | None = None  # a shorter command-line option than the key
    help: str = ""


@dataclass(frozen=True)
class Container:
    """A numbered tin, dish or ring, and the keys of its weighings in the order they are made."""

    number: str
    tare: str
    wet: tuple[str, ...]
    dry: str
    # For a weighing that may be made without the container: the flag that says it was not.
    in_it: Mapping[str, str] = field(default_factory=dict, compare=False)

    @property
    def weighings(self) -> tuple[str, ...]:
        return (self.tare, *self.wet, self.dry)


@dataclass(frozen=True)
class Filled:
    """A sheet so far, defaults and shared results included. An empty box has no key."""

    head: Values
    rows: Mapping[int, Values]  # by row number, from 1, in order

    def boxes(self, row: int) -> Values:
        """Row 0 is the head."""
        return self.rows.get(row, {}) if row else self.head


@dataclass(frozen=True)
class Condition:
    """What was done to the soil. Sheets whose conditions differ measure different properties."""

    label: str = ""  # such as "heavy compaction, with 6 % cement"
    can_be_own: bool = True  # whether its results may be given as plainly the soil's
    order: int = 0  # among the conditions that can, the lowest is preferred
    prefix: str = ""  # for one that cannot: the sample has its results under keys that begin so

    @property
    def identity(self) -> str:
        """People differ in case and spacing when they name one stabilizer."""
        return "".join(self.label.casefold().replace("-", " ").split())


def _as_received(filled: Filled) -> Condition:
    return Condition()


@dataclass(frozen=True)
class Doubt:
    """A warning that some results are unlikely for a soil. It goes wherever they go."""

    text: str
    keys: tuple[str, ...]


@dataclass(frozen=True)
class Findings:
    """Whatever the filled part of a sheet supports, unrounded. Impossible data raise DataError."""

    results: Values = field(default_factory=dict)  # by the keys of Sheet.results
    head: Values = field(default_factory=dict)  # computed boxes
    rows: Mapping[int, Values] = field(default_factory=dict)
    places: Mapping[str, int] = field(default_factory=dict)  # where the method changes a result's
    missing: tuple[str, ...] = ()  # what has still to be measured before there is a result
    complete: bool = True  # False if the results rest on fewer trials than the method asks for
    warnings: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()  # `evaluate` adds each to the warnings
    notes: tuple[str, ...] = ()  # formulas and constants used, which the report must state
    sections: tuple[Section, ...] = ()  # anything further to show
    figures: tuple[Figure, ...] = ()
    details: Values = field(default_factory=dict)  # anything further for JSON


@dataclass(frozen=True)
class Sheet:
    kind: str  # as typed and as stored, such as "liquid-limit"
    title: str
    standard: str  # such as "IS 2720 Part 5"; empty where no conformity is claimed
    calculate: Callable[[Filled], Findings]
    head: tuple[Entry, ...] = ()
    columns: tuple[Entry, ...] = ()  # of each row, in the proforma's order
    row_name: str = "Trial"
    containers: tuple[Container, ...] = ()
    results: tuple[Entry, ...] = ()
    readability_g: float = 0.01  # what the standard asks of the balance, for containers
    bulk_readability_g: float = 0.01  # and for its other weighings
    first_rows: tuple[Values, ...] = ()  # what a new sheet starts with, such as a nest of sieves
    condition: Callable[[Filled], Condition] = _as_received  # from what was entered, no defaults
    refuses_errors: bool = False  # if an entry that makes the calculation fail is not stored

    def __post_init__(self) -> None:
        for entry in self.results:
            if entry.kind in ("number", "whole") and entry.key not in RANGES:
                raise TypeError(f"Say in analysis.physical.RANGES what {entry.key} can be.")
