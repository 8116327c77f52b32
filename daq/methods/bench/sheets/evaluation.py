"""Calculating a sheet, checking what it finds, and rounding that as its declaration says."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, cast

from pydantic import ConfigDict, JsonValue, with_config
from typing_extensions import TypedDict

from analysis.errors import DataError
from analysis.rounding import to_figures, to_places
from daq.methods.bench.declaration import (
    Condition,
    Doubt,
    Entry,
    Filled,
    Findings,
    Sheet,
    Value,
    Values,
)


@with_config(ConfigDict(extra="allow"))
class EvaluationJson(TypedDict):
    """It also has each result that the sheet declares, rounded, under that result's key."""

    unrounded: dict[str, float]
    head: dict[str, JsonValue]  # by the keys of the sheet's boxes
    rows: list[dict[str, JsonValue]]  # likewise, with the number of the `row`
    missing: list[str]
    notes: list[str]
    warnings: list[str]
    error: str | None
    condition: str
    complete: bool
    doubts: dict[str, list[str]]  # by the key of the result


@dataclass(frozen=True)
class Evaluation:
    """A sheet, calculated."""

    sheet: Sheet
    given: Filled  # as typed or captured
    filled: Filled  # with defaults and the sample's results
    findings: Findings
    error: str | None = None  # the data are impossible, so there are no findings
    taken_from: Mapping[str, str] = field(default_factory=dict)  # the test that fills each box
    source_notes: tuple[str, ...] = ()  # those of its notes that name these tests
    inherited: tuple[str, ...] = ()  # those of its warnings that came with the values it takes
    provisional: tuple[str, ...] = ()  # the results that rest on another test that is not complete

    @property
    def sources(self) -> tuple[str, ...]:
        """The tests whose results it takes."""
        return tuple(dict.fromkeys(self.taken_from.values()))

    @cached_property
    def condition(self) -> Condition:
        return self.sheet.condition(self.given)

    @property
    def standard(self) -> str:
        """Empty if none is claimed for this test."""
        return self.sheet.standard_for(self.given)

    @cached_property
    def has_result(self) -> bool:
        return any(value is not None and value is not False for _, value in self.results)

    @property
    def is_complete(self) -> bool:
        return self.has_result and self.findings.complete and not self.findings.missing

    def is_final(self, key: str) -> bool:
        """Whether this sheet is complete, and so is every other that this result rests on."""
        return self.is_complete and key not in self.provisional

    def doubts_of(self, key: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys(d.text for d in self.findings.doubts if key in d.keys))

    @property
    def own_warnings(self) -> tuple[str, ...]:
        return tuple(words for words in self.findings.warnings if words not in self.inherited)

    def with_doubt(self, doubt: Doubt) -> "Evaluation":
        """A copy that also has this doubt, and its warning."""
        findings = self.findings
        if doubt in findings.doubts:
            return self
        warnings = tuple(dict.fromkeys((*findings.warnings, doubt.text)))
        doubts = (*findings.doubts, doubt)
        return replace(self, findings=replace(findings, warnings=warnings, doubts=doubts))

    def results_that_use(self, key: str) -> tuple[str, ...]:
        """Those that would differ if this box of the head were empty."""
        head = {other: value for other, value in self.filled.head.items() if other != key}
        try:
            without = self.sheet.calculate(replace(self.filled, head=head)).results
        except DataError:
            without = {}
        return tuple(k for k, value in self.findings.results.items() if without.get(k) != value)

    @property
    def head(self) -> Values:
        return {**self.filled.head, **self.findings.head}

    def row(self, number: int) -> Values:
        return {**self.filled.rows[number], **self.findings.rows.get(number, {})}

    def applying(self, entries: Sequence[Entry]) -> list[Entry]:
        return applying(entries, self.head)

    def as_taken(self, entry: Entry) -> Entry:
        """A box of the head that takes another test's result has that test's precision."""
        return replace(entry, places=self.filled.taken_places.get(entry.key, entry.places))

    def result_text(self, key: str) -> str:
        entry, value = next(each for each in self.results if each[0].key == key)
        return f"{to_places(value, entry.reported_places):f}"

    @cached_property
    def results(self) -> list[tuple[Entry, Any]]:
        """Each result that applies, with the precision that this method reports."""
        places, values = self.findings.places, self.findings.results
        return [
            (replace(entry, places=places.get(entry.key, entry.places)), values.get(entry.key))
            for entry in self.applying(self.sheet.results)
        ]

    @cached_property
    def reported(self) -> Values:
        """Every declared result, rounded by IS 2, or None."""
        found = {entry.key: rounded(entry, value) for entry, value in self.results}
        return {entry.key: found.get(entry.key) for entry in self.sheet.results}

    @cached_property
    def shared(self) -> Values:
        """The reported results that the sample's other sheets may take."""
        reported = self.reported
        keys = (entry.key for entry in self.sheet.results if entry.shared)
        return {key: reported[key] for key in keys if reported[key] is not None}

    def json(self) -> EvaluationJson:
        findings = self.findings
        common: EvaluationJson = {
            "unrounded": {k: v for k, v in findings.results.items() if isinstance(v, float)},
            "head": dict(self.head),
            "rows": [{"row": number, **self.row(number)} for number in self.filled.rows],
            "missing": list(findings.missing),
            "notes": list(findings.notes),
            "warnings": list(findings.warnings),
            "error": self.error,
            "condition": self.condition.label,
            "complete": self.is_complete,
            "doubts": {key: list(said) for key in self.reported if (said := self.doubts_of(key))},
        }
        # A TypedDict cannot list the keys that each sheet declares for itself.
        return cast(EvaluationJson, {**self.reported, **findings.details, **common})


def evaluate(
    sheet: Sheet,
    given: Filled,
    shared: Values | None = None,
    places: Mapping[str, int] | None = None,
) -> Evaluation:
    """Calculate a sheet. Its empty boxes take `shared`, the results of the sample's others.

    `places` has the decimal places to which those are reported.
    """
    taken = {e.key: shared[e.key] for e in sheet.head if shared and e.shared and e.key in shared}
    head = {**_defaults(sheet.head), **taken, **given.head}
    rows = {n: {**_defaults(sheet.columns), **row} for n, row in sorted(given.rows.items()) if row}
    taken_places = {k: n for k, n in (places or {}).items() if k in taken and k not in given.head}
    filled = Filled(head, rows, taken_places)
    try:
        findings = sheet.calculate(filled)
        warnings = (*dict.fromkeys(doubt.text for doubt in findings.doubts), *findings.warnings)
        findings = replace(findings, warnings=warnings)
        return _with_range_doubts(Evaluation(sheet, given, filled, findings))
    except DataError as error:
        return Evaluation(sheet, given, filled, Findings(), str(error))


def _with_range_doubts(evaluation: Evaluation) -> Evaluation:
    """Compare what is typed in the head, and every result, with what a soil can have."""
    for entry in evaluation.applying(evaluation.sheet.head):
        if words := _unusual(entry, evaluation.given.head.get(entry.key)):
            evaluation = evaluation.with_doubt(Doubt(words, evaluation.results_that_use(entry.key)))
    for entry, value in evaluation.results:
        if words := _unusual(entry, value):
            evaluation = evaluation.with_doubt(Doubt(words, (entry.key,)))
    return evaluation


def _unusual(entry: Entry, value: float | None) -> str | None:
    if value is None or entry.range is None:
        return None
    return entry.range.doubt(entry.label, value, entry.unit)


def applying(entries: Sequence[Entry], head: Values) -> list[Entry]:
    """The entries that the sheet's method uses. While no method is chosen, all of them."""
    return [
        entry
        for entry in entries
        if entry.when is None or head.get(entry.when[0]) in (None, *entry.when[1])
    ]


def rounded(entry: Entry, value: Any) -> Any:
    """A number as it is reported. Any other value is returned as it is."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return value
    if entry.figures:
        return float(to_figures(value, entry.figures))
    places = entry.reported_places
    return float(to_places(value, places)) if places else int(to_places(value, 0))


def _defaults(entries: Sequence[Entry]) -> dict[str, Value]:
    return {entry.key: entry.default for entry in entries if entry.default is not None}
