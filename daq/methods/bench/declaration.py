"""How a bench test is declared.

Entry in the terminal, the web form, table import, `calc`, the weighing order, the report, the
summaries and the exports all follow from one `Sheet`.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

from analysis.physical import Range
from daq.view.ags import Cells, Group, Rows
from daq.view.figures.description import Figure
from daq.view.table import Section

Value = float | str | bool
Values = Mapping[str, Any]  # by key; the Entry of each key says what type its value has
Row = dict[str, Value]  # the filled boxes of one row, or of the head
VesselKind = Literal["tin", "dish", "ring", "mould", "bottle", "basin"]
Lack = tuple[str, str]  # what a report lacks: the end of the gap's code, and its text


@dataclass(frozen=True)
class Entry:
    """One box of the proforma. Its key carries the unit, and is its name in JSON and in tables."""

    key: str
    label: str
    unit: str = ""
    kind: Literal["number", "whole", "text", "choice", "flag"] = "number"
    places: int = 2  # as reported
    may_be_whole: bool = False  # some methods report it whole, so a typed 58 is not shown as 58.0
    figures: int | None = None  # significant figures, in place of decimal places
    choices: tuple[str, ...] = ()
    default: Value | None = None
    needed: bool = False  # once filled, it can be corrected but not emptied
    least: float = 0.0  # what can be entered
    most: float = 1e6
    range: Range | None = None  # what a soil can have, for a result or a box in the head
    instrument: Literal["balance", "cone"] | None = None  # which can fill it
    # A computed box shows what the calculation gives under its key.
    filled: Literal["typed", "computed", "either"] = "typed"
    # In the head: if left empty, it takes this result of the sample's other sheets.
    # Among the results: the sample's other sheets may take it.
    shared: bool = False
    labelled: bool = True  # a result whose label is followed by the sheet's condition
    when: tuple[str, tuple[Value, ...]] | None = None  # only if that head entry is one of these
    unless: str | None = None  # it is not weighed if this box of the head or row is filled
    after_rows: bool = False  # a head entry that is weighed after the rows
    zero_word: str = ""  # what a table may say in place of 0
    words: tuple[str, ...] = ()  # other headings that people give its column
    option: str | None = None  # a shorter command-line option than the key
    help: str = ""
    # For a flag among the results, such as "non-plastic": the numbers whose place it takes in a
    # summary's columns, and what is printed there.
    in_place_of: tuple[str, ...] = ()
    abbreviation: str = ""

    @property
    def is_number(self) -> bool:
        return self.kind in ("number", "whole")

    @property
    def reported_places(self) -> int:
        return 0 if self.kind == "whole" else self.places


@dataclass(frozen=True)
class Container:
    """A numbered tin, dish or ring, and the keys of its weighings in the order they are made."""

    number: str
    tare: str
    wet: tuple[str, ...]
    dry: str
    # For a weighing that may be made without the container: the flag that says it was not.
    in_it: Mapping[str, str] = field(default_factory=dict, compare=False)
    kind: VesselKind = "tin"

    @property
    def weighings(self) -> tuple[str, ...]:
        return (self.tare, *self.wet, self.dry)


@dataclass(frozen=True)
class Vessel:
    """The keys of the weighings of a vessel that has no number in the register of tins."""

    kind: VesselKind
    empty: str
    wet: tuple[str, ...] = ()
    dry: str | None = None
    with_liquid: tuple[str, ...] = ()  # water or mercury, which is neither wet nor dry soil
    empty_in_head: str | None = None  # a box that gives the empty mass for every row
    volume_in_head: str | None = None  # a box that gives its volume in ml


@dataclass(frozen=True)
class Filled:
    """A sheet so far, defaults and shared results included. An empty box has no key."""

    head: Values
    rows: Mapping[int, Values]  # by row number, from 1, in order
    # For each box of the head that takes another test's result: the places that this test reports.
    taken_places: Mapping[str, int] = field(default_factory=dict)

    def places_of_limit(self, key: str) -> int:
        """Those of the test that gave this box of the head, or else as it was typed: 0 or 1."""
        return self.taken_places.get(key, 0 if float(self.head[key]).is_integer() else 1)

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
        """The label without case or spacing, in which people differ when they name one thing."""
        return "".join(self.label.casefold().replace("-", " ").split())


def _no_condition(filled: Filled) -> Condition:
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
    typical: tuple[Section, ...] = ()  # not measured, so a report has them only if the lab asks
    figures: tuple[Figure, ...] = ()
    details: Values = field(default_factory=dict)  # anything further for JSON


class CalculatedSheet(Protocol):
    """A sheet with its findings, as the functions in its declaration see it."""

    @property
    def given(self) -> Filled:
        """As typed or captured."""

    @property
    def filled(self) -> Filled: ...

    @property
    def findings(self) -> Findings: ...

    @property
    def condition(self) -> Condition: ...

    @property
    def reported(self) -> Values:
        """Every declared result, rounded, or None."""

    @property
    def head(self) -> Values:
        """With its computed boxes."""

    def result_text(self, key: str) -> str:
        """A number among the results, with the places that are reported."""

    def row(self, number: int) -> Values:
        """With its computed boxes."""


NamedSheet = tuple[str, CalculatedSheet]


@dataclass(frozen=True)
class SecondMethod:
    """How a repeat by another method compares with the sheet that stands."""

    agrees: bool
    text: str


def unrecorded(key: str, what: str, clause: str) -> Lack:
    """For a report that lacks something which this clause requires."""
    return key, f"{what} was not recorded ({clause})." if clause else f"{what} was not recorded."


@dataclass(frozen=True)
class SharedRow:
    """Puts a sheet into the AGS row of another, if both give the soil's own results."""

    kind: str  # of the other sheet
    applies: Callable[[CalculatedSheet, CalculatedSheet], bool]  # given this sheet, and the other


@dataclass(frozen=True)
class AgsLayout:
    """How a sheet is written in AGS4. Its keys, method, status and remarks are added for it."""

    group: Group  # in which the sheet is one row
    results: Mapping[str, str]  # the key of the result under each heading
    other_cells: Callable[[CalculatedSheet], Cells] | None = None  # where there is no result
    child_rows: Callable[[CalculatedSheet], Rows] | None = None  # such as a curve's points
    shared_row: SharedRow | None = None


@dataclass(frozen=True)
class TableHints:
    """What helps to find a sheet in other people's tables, beyond the `words` of its boxes."""

    # The columns that its curve may be drawn against. Several samples may share such a column.
    curve_keys: tuple[str, ...] = ()
    name_pattern: str = ""  # matches a caption that names this test, in a table of several tests
    # If even the wettest row has less than this, the water contents are fractions of one.
    least_wettest_pct: float | None = None
    shares_page_with_liquid_limit: bool = False  # rows with drops or a penetration are not its own
    averages_tins: bool = False  # a table may give several tins for one row


@dataclass(frozen=True)
class Sheet:
    """One kind of bench test. Only the first four fields, its boxes and its results are needed."""

    kind: str  # as typed and as stored, such as "liquid-limit"
    title: str
    standard: str  # such as "IS 2720 Part 5:1985"; empty where no conformity is claimed
    calculate: Callable[[Filled], Findings]
    head: tuple[Entry, ...] = ()
    columns: tuple[Entry, ...] = ()  # of each row, in the proforma's order
    row_name: str = "Trial"
    containers: tuple[Container, ...] = ()
    results: tuple[Entry, ...] = ()
    readability_g: float = 0.01  # what the standard asks of the balance, for containers
    bulk_readability_g: float = 0.01  # and for its other weighings
    first_rows: tuple[Values, ...] = ()  # what a new sheet starts with, such as a nest of sieves
    condition: Callable[[Filled], Condition] = _no_condition  # from what was entered, no defaults
    # For a standard that covers only some of these tests: which, and what the others are called.
    standard_covers: Callable[[Filled], bool] | None = None
    uncovered_title: str = ""
    # Given a repeat and the sheet that stands, each with its test's name. None: the same method.
    second_method: Callable[[NamedSheet, NamedSheet], SecondMethod | None] | None = None
    refuses_errors: bool = False  # if an entry that makes the calculation fail is not stored
    is_derived: bool = False  # worked out from the other sheets: it has no date and no tester
    table_hints: TableHints = TableHints()

    # What the balance and the cone question.
    vessels: tuple[Vessel, ...] = ()
    least_soil_g: float = 4.0  # less soil than this in a container is questioned
    least_water_pct: float = 0.5  # and so is soil that is drier than this
    trials_differ_in_water: bool = False  # on purpose, so one unlike the others is not questioned
    # For a sheet that the cone fills: "in range", "too wet" or "too dry", from its head and mm.
    judge_paste: Callable[[Values, float], str] | None = None

    # What the standard requires of a report.
    always_stated: tuple[str, ...] = ()  # boxes of the head that are printed even when empty
    report_lacks: Callable[[CalculatedSheet], Iterable[Lack]] = lambda sheet: ()

    # The results that have a column in a table of samples, with short headings. None: all do.
    summary: Mapping[str, str] | None = None
    not_on_project_page: tuple[str, ...] = ()  # of those, since that page has room for few
    condition_column: str = ""  # heads a column for the condition in the exported table of samples
    prefixed_columns: tuple[str, ...] = ()  # results under a Condition.prefix, for samples.csv
    figures_in_summary: bool = False  # whether the sample's summary repeats its figures

    ags: AgsLayout | None = None  # None: a user-defined group is made from its results

    def __post_init__(self) -> None:
        for entry in self.results:
            if entry.is_number and entry.range is None:
                raise TypeError(f"Give {entry.key} a range, to say what a soil can have.")

    def standard_for(self, given: Filled) -> str:
        """Empty if no standard is claimed for this test."""
        is_covered = self.standard_covers is None or self.standard_covers(given)
        return self.standard if is_covered else ""

    @property
    def summary_columns(self) -> list[tuple[Entry, str]]:
        """Each result that has a column in a table of samples, with its short heading."""
        if self.summary is None:
            return [(entry, entry.label) for entry in self.results]
        results = {entry.key: entry for entry in self.results}
        return [(results[key], heading) for key, heading in self.summary.items()]
