"""A result that a sample's other sheets may take, and what goes with it when they do."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from daq.methods.bench.declaration import Doubt, Filled, Sheet
from daq.methods.bench.sheets.evaluation import Evaluation, evaluate


@dataclass(frozen=True)
class SharedResult:
    value: Any  # of the type that the result's Entry declares
    test: str
    condition: str = ""
    is_complete: bool = True
    doubts: tuple[str, ...] = ()
    places: int | None = None  # as reported; None unless it is a number with decimal places

    def warnings(self, label: str) -> tuple[str, ...]:
        """For a test that takes this value."""
        warnings = [f"{label} from {self.test} is in doubt. {doubt}" for doubt in self.doubts]
        if not self.is_complete:
            warnings.insert(0, f"{label} is taken from {self.test}, which is not complete.")
        return tuple(warnings)


def shared_by(test: str, evaluation: Evaluation) -> dict[str, SharedResult]:
    """The results that this test offers to the others, by key."""
    condition = evaluation.condition.label
    numbers = (entry for entry, _ in evaluation.results if entry.is_number and not entry.figures)
    places = {entry.key: entry.reported_places for entry in numbers}
    return {
        key: SharedResult(
            value,
            test,
            condition,
            evaluation.is_final(key),
            evaluation.doubts_of(key),
            places.get(key),
        )
        for key, value in evaluation.shared.items()
        if value is not False
    }


def evaluate_with(sheet: Sheet, given: Filled, shared: Mapping[str, SharedResult]) -> Evaluation:
    """Calculate a sheet whose empty boxes take these results, with their doubts."""
    places = {key: each.places for key, each in shared.items() if each.places is not None}
    evaluation = evaluate(sheet, given, {key: each.value for key, each in shared.items()}, places)
    taken_from: dict[str, str] = {}
    labels: dict[str, list[str]] = {}
    for entry in evaluation.applying(sheet.head):
        if entry.shared and entry.key in shared and entry.key not in given.head:
            taken = shared[entry.key]
            taken_from[entry.key] = taken.test
            labels.setdefault(taken.test, []).append(entry.label)
            evaluation = _inheriting(evaluation, entry.key, entry.label, taken)
    notes = tuple(f"From {test}: {'; '.join(each)}." for test, each in labels.items())
    findings = replace(evaluation.findings, notes=(*evaluation.findings.notes, *notes))
    return replace(evaluation, findings=findings, taken_from=taken_from, source_notes=notes)


def _inheriting(evaluation: Evaluation, key: str, label: str, taken: SharedResult) -> Evaluation:
    """Pass the doubts of a value that is taken on to the results that use it."""
    warnings = taken.warnings(label)
    affected = evaluation.results_that_use(key) if warnings else ()
    if not affected:
        return evaluation
    doubts = replace(taken, is_complete=True).warnings(label)
    findings = replace(
        evaluation.findings,
        warnings=(*evaluation.findings.warnings, *warnings),
        doubts=(*evaluation.findings.doubts, *(Doubt(words, affected) for words in doubts)),
    )
    return replace(
        evaluation,
        findings=findings,
        inherited=(*evaluation.inherited, *warnings),
        provisional=evaluation.provisional + (() if taken.is_complete else affected),
    )
