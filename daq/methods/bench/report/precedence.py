"""Why each of a sample's sheets stands, or does not, in words."""

from itertools import islice
from typing import Any

from daq.common.clock import local_text
from daq.methods.bench.report.sections import cell
from daq.methods.bench.sheets.choice import choice_of
from daq.methods.bench.sheets.evaluation import Evaluation
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.sheets.sample import SampleResults
from daq.view.table import Table, words_table

_MOST_IN_SUMMARY = 3


def why_left_out(results: SampleResults, record: SheetRecord) -> str | None:
    """The end of a sentence such as "T3 is left out: ...", or None if the sheet stands."""
    if results.stands(record):
        return None
    evaluation, other = results.evaluation_of(record), results.instead_of(record)
    if record.state == "abandoned":
        return "it was abandoned"
    if evaluation.error:
        return "its data are impossible"
    if not evaluation.has_result or other is None:
        return "it has no result yet"
    if choice_of(other):
        return f"an engineer chose {other.name}"
    if not evaluation.is_complete:
        return f"it is not complete, so {other.name} stands"
    return f"the result of {other.name} stands"


def precedence_warnings(results: SampleResults, record: SheetRecord) -> list[str]:
    """What a reader of the sample's summary must know about this sheet's place in it."""
    choice, is_classification = choice_of(record), record.test.kind == "classification"
    if not results.stands(record):
        if choice and not _is_overruled(results, record):
            why = why_left_out(results, record)
            return [f"{choice.who} chose this test, but it does not stand: {why}."]
        return []
    if is_classification or results.evaluation_of(record).is_complete:
        return []
    return ["The test is not complete, so its results may change."]


def _is_overruled(results: SampleResults, record: SheetRecord) -> bool:
    other = results.instead_of(record)
    return other is not None and choice_of(other) is not None


def choices_table(samples: list[SampleResults]) -> Table:
    rows = (
        (record.name, record.sheet.title, choice.who, local_text(choice.utc), choice.why)
        for results in samples
        for record in results.standing
        if (choice := choice_of(record))
    )
    return words_table("Tests chosen by an engineer", ("Test", "Kind", "By", "When", "Why"), rows)


def left_out_notes(results: SampleResults) -> tuple[str, ...]:
    """Of the open sheets. A classification sheet without a class hides nothing."""
    return tuple(
        f"{record.name} ({record.sheet.title}) is left out: {why}."
        for record in results.records
        if record.state == "open" and (why := why_left_out(results, record))
        if record.test.kind != "classification" or results.instead_of(record)
    )


def sheet_json(results: SampleResults, record: SheetRecord) -> dict[str, Any]:
    evaluation, choice = results.evaluation_of(record), choice_of(record)
    return {
        "test": record.name,
        "kind": record.test.kind,
        "title": record.sheet.title,
        "condition": evaluation.condition.label,
        "summary": _summary(evaluation),
        "stands": results.stands(record),
        "own": results.is_own(record),
        "complete": evaluation.is_complete,
        "reason": why_left_out(results, record),
        "choice": choice and {"who": choice.who, "why": choice.why, "utc": choice.utc},
        "can_be_chosen": _choice_would_matter(results, record),
    }


def _summary(evaluation: Evaluation) -> str:
    """Enough of a sheet's results to tell it from its repeats."""
    said = (
        f"{entry.label} {cell(entry, value).text} {entry.unit}".strip()
        for entry, value in evaluation.results
        if entry.shared and value is not None and value is not False
    )
    return "; ".join(islice(said, _MOST_IN_SUMMARY))


def _choice_would_matter(results: SampleResults, record: SheetRecord) -> bool:
    evaluation = results.evaluation_of(record)
    if record.state != "open" or not evaluation.has_result:
        return False
    if not results.stands(record):
        return True
    if evaluation.condition.can_be_own and not results.is_own(record):
        return True
    has_repeat = any(other.state == "open" for other in results.repeats_of(record))
    return has_repeat and choice_of(record) is None
