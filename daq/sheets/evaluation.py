"""Calculating a sheet, and rounding what it finds as its declaration says."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from analysis.errors import DataError
from analysis.rounding import to_figures, to_places
from daq.sheets.declaration import Entry, Filled, Findings, Sheet, Values


@dataclass(frozen=True)
class Evaluation:
    sheet: Sheet
    given: Filled  # as typed or captured
    filled: Filled  # with defaults and the sample's results
    findings: Findings
    error: str | None = None  # the data are impossible, so there are no findings
    sources: tuple[str, ...] = ()  # the tests whose results it takes

    @property
    def head(self) -> Values:
        return {**self.filled.head, **self.findings.head}

    def row(self, number: int) -> Values:
        return {**self.filled.rows[number], **self.findings.rows.get(number, {})}

    def applying(self, entries: Sequence[Entry]) -> list[Entry]:
        return applying(entries, self.head)

    @property
    def results(self) -> list[tuple[Entry, Any]]:
        """Each result that applies, with the precision that this method reports."""
        places = self.findings.places
        return [
            (replace(entry, places=places.get(entry.key, entry.places)), value)
            for entry in self.applying(self.sheet.results)
            for value in [self.findings.results.get(entry.key)]
        ]

    @property
    def reported(self) -> dict[str, Any]:
        """Every declared result, rounded by IS 2, or None."""
        found = {entry.key: rounded(entry, value) for entry, value in self.results}
        return {entry.key: found.get(entry.key) for entry in self.sheet.results}

    @property
    def shared(self) -> dict[str, Any]:
        reported = self.reported
        keys = (entry.key for entry in self.sheet.results if entry.shared)
        return {key: reported[key] for key in keys if reported[key] is not None}

    def json(self) -> dict[str, Any]:
        findings = self.findings
        return {
            **self.reported,
            **findings.details,
            "unrounded": {k: v for k, v in findings.results.items() if isinstance(v, float)},
            "head": dict(self.head),
            "rows": [{"row": number, **self.row(number)} for number in self.filled.rows],
            "missing": list(findings.missing),
            "notes": list(findings.notes),
            "warnings": list(findings.warnings),
            "error": self.error,
        }


def evaluate(sheet: Sheet, given: Filled, shared: Mapping[str, Any] | None = None) -> Evaluation:
    """shared holds the results of the sample's other sheets."""
    taken = {e.key: shared[e.key] for e in sheet.head if shared and e.shared and e.key in shared}
    head = {**_defaults(sheet.head), **taken, **given.head}
    rows = {n: {**_defaults(sheet.columns), **row} for n, row in sorted(given.rows.items()) if row}
    filled = Filled(head, rows)
    try:
        return Evaluation(sheet, given, filled, sheet.calculate(filled))
    except DataError as error:
        return Evaluation(sheet, given, filled, Findings(), str(error))


def applying(entries: Sequence[Entry], head: Values) -> list[Entry]:
    """While the head entry that decides is empty, everything applies."""
    return [
        entry
        for entry in entries
        if entry.when is None or head.get(entry.when[0]) in (None, *entry.when[1])
    ]


def rounded(entry: Entry, value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return value
    if entry.figures:
        return float(to_figures(value, entry.figures))
    places = 0 if entry.kind == "whole" else entry.places
    return float(to_places(value, places)) if places else int(to_places(value, 0))


def _defaults(entries: Sequence[Entry]) -> dict[str, Any]:
    return {entry.key: entry.default for entry in entries if entry.default is not None}
