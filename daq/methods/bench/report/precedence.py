"""Why each of a sample's sheets stands, or does not, in words."""

from collections.abc import Sequence
from itertools import islice

from typing_extensions import TypedDict

from daq.common.clock import local_text
from daq.methods.bench.declaration import SecondMethod
from daq.methods.bench.report.document import still_needed
from daq.methods.bench.report.sections import cell, record_warnings
from daq.methods.bench.sheets.evaluation import Evaluation
from daq.methods.bench.sheets.precedence import choice_of
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.sheets.sample import SampleResults
from daq.methods.summary import named
from daq.view.document import distinct
from daq.view.table import Table, words_table

_MOST_IN_SUMMARY = 3


class EngineersChoice(TypedDict):
    who: str
    why: str | None
    utc: str


class SheetPrecedence(TypedDict):
    """A sheet's place among the other sheets of its sample."""

    test: str
    kind: str
    title: str
    condition: str
    summary: str
    stands: bool
    own: bool  # whether its results are given as plainly the soil's, with no condition
    complete: bool
    reason: str | None  # why it does not stand
    choice: EngineersChoice | None
    can_be_chosen: bool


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
    choice = choice_of(record)
    if not results.stands(record):
        if choice and not _is_overruled(results, record):
            why = why_left_out(results, record)
            return [f"{choice.who} chose this test, but it does not stand: {why}."]
        second = second_method(results, record)
        return [second.text] if second and not second.agrees else []
    if record.sheet.is_derived or results.evaluation_of(record).is_complete:
        return []
    return ["The test is not complete, so its results may change."]


def second_method(results: SampleResults, record: SheetRecord) -> SecondMethod | None:
    """For a complete sheet that checks, by another method, the complete one that stands."""
    compare = record.sheet.second_method
    if compare is None or record.state != "open" or results.stands(record):
        return None
    other = results.instead_of(record)
    if other is None:
        return None
    repeat, standing = results.evaluation_of(record), results.evaluation_of(other)
    if not (repeat.is_complete and standing.is_complete):
        return None
    return compare((record.name, repeat), (other.name, standing))


def second_method_notes(results: SampleResults) -> tuple[str, ...]:
    """Of the checks by another method that agree. These are routine, and are no deviation."""
    checks = (second_method(results, record) for record in results.records)
    return tuple(check.text for check in checks if check and check.agrees)


def joint_warnings(results: SampleResults, records: Sequence[SheetRecord]) -> tuple[str, ...]:
    """For a report of these sheets: their warnings, then which others of their kinds it lacks."""
    warnings = []
    for record in records:
        sheet = results.evaluation_of(record)
        said = (*record_warnings(record), *still_needed(sheet), *sheet.findings.warnings)
        warnings += named(record.name, (*precedence_warnings(results, record), *said))
    kinds = {record.test.kind for record in records}
    others = [each for each in results.records if each.test.kind in kinds and each not in records]
    for record in others:
        if not results.stands(record):
            warnings += named(record.name, precedence_warnings(results, record))
    return distinct((*warnings, *left_out_notes(results, others)))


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


def left_out_notes(
    results: SampleResults, among: Sequence[SheetRecord] | None = None
) -> tuple[str, ...]:
    """Why each open sheet is left out.

    An empty classification sheet is not worth a note, and a check by another method has its own.
    """
    return tuple(
        f"{record.name} ({record.sheet.title}) is left out: {why}."
        for record in (results.records if among is None else among)
        if record.state == "open" and (why := why_left_out(results, record))
        if not second_method(results, record)
        if not record.sheet.is_derived or results.instead_of(record)
    )


def sheet_precedence(results: SampleResults, record: SheetRecord) -> SheetPrecedence:
    evaluation, choice = results.evaluation_of(record), choice_of(record)
    check = second_method(results, record)  # names the methods, whose precisions may differ
    return {
        "test": record.name,
        "kind": record.test.kind,
        "title": record.sheet.title,
        "condition": evaluation.condition.label,
        "summary": check.text if check else _summary(evaluation),
        "stands": results.stands(record),
        "own": results.is_own(record),
        "complete": evaluation.is_complete,
        "reason": why_left_out(results, record),
        "choice": {"who": choice.who, "why": choice.why, "utc": choice.utc} if choice else None,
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
