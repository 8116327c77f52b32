"""A sheet's own part of its report."""

from collections.abc import Iterable
from dataclasses import replace

from daq.methods.bench.figures.limits import TRIAL_AXIS
from daq.methods.bench.report.sections import (
    head_block,
    record_warnings,
    results_block,
    rows_table,
)
from daq.methods.bench.sheets.evaluation import Evaluation
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.sheets.sample import evaluation_of
from daq.methods.particulars import sample_details
from daq.methods.presentation import ReportContent
from daq.methods.references import lab_reference
from daq.methods.testing import NOT_RECORDED
from daq.settings.tables import LabTable
from daq.store.reader import Reader
from daq.view.document import Plots, distinct, filled
from daq.view.gap import Gap
from daq.view.table import Block, Field, Notes, text

_NO_DESCRIPTION = Gap(
    "classification.description",
    "The soil has a group symbol, but the sample has no description (IS 1498, 3.5).",
)
_INCOMPLETE = "A result rests on a test that is not complete, so it may change."


def sheet_report(
    store: Reader,
    record: SheetRecord,
    state_blockers: Iterable[str],
    lab: LabTable,
) -> ReportContent:
    evaluation = evaluation_of(store, record)
    findings = evaluation.findings
    warnings = distinct((*record_warnings(record), *still_needed(evaluation), *findings.warnings))
    results = results_block(evaluation).fields
    # A plot of trial against trial says no more than the table of them.
    figures = tuple(figure for figure in findings.figures if figure.x.title != TRIAL_AXIS)
    chart = figures[0] if results and len(figures) == 1 else None
    gaps = sheet_gaps(evaluation)
    if record.sheet.is_derived:
        gaps += description_gaps(store, record.test.sample, evaluation)
    return ReportContent(
        title=record.sheet.title,
        results=results,
        chart=chart,
        parts=filled(
            Notes("Deviations and warnings", warnings, warning=True),
            conditions_block(evaluation),
            rows_table(evaluation),
            *findings.sections,
            None if chart else Plots("", figures),
            Notes("Notes", findings.notes),
            *(findings.typical if lab.typical_properties else ()),
        ),
        warnings=warnings,
        blockers=(*state_blockers, *result_blockers(record, evaluation)),
        gaps=tuple(gaps),
    )


def method_of(lab: LabTable, evaluation: Evaluation) -> str:
    """The standard, or else the lab's own reference. Empty if there is neither."""
    return evaluation.standard or lab_reference(lab, evaluation.sheet.kind)


def result_blockers(record: SheetRecord, evaluation: Evaluation) -> list[str]:
    """Why the sheet's results cannot be issued."""
    if evaluation.error:
        return [f"{record.name} has impossible data: {evaluation.error}"]
    return [] if evaluation.has_result else [f"{record.name} has no result yet."]


def still_needed(evaluation: Evaluation) -> list[str]:
    """A sheet may have a result and yet lack something, such as a sieve or a trial's dry mass."""
    return [f"Still needed: {each.rstrip('.')}." for each in evaluation.findings.missing]


def sheet_gaps(evaluation: Evaluation) -> list[Gap]:
    """What the sheet's standard requires of a report, and this sheet lacks."""
    sheet, findings = evaluation.sheet, evaluation.findings
    lacks = list(sheet.report_lacks(evaluation))
    lacks_more = bool(findings.missing) and not lacks  # what is missing may be a gap already
    if evaluation.has_result and (not findings.complete or evaluation.provisional or lacks_more):
        lacks.append(("incomplete", _INCOMPLETE))
    return [Gap(f"{sheet.kind}.{key}", words) for key, words in lacks]


def description_gaps(store: Reader, sample: str, classification: Evaluation) -> list[Gap]:
    """IS 1498 asks for a description of the soil beside its group symbol."""
    if classification.reported["symbol"] is None:
        return []
    return [] if sample_details(store, sample).get("description") else [_NO_DESCRIPTION]


def conditions_block(evaluation: Evaluation) -> Block:
    """What the standard's report clause asks for is printed even if nobody entered it."""
    sheet, block = evaluation.sheet, head_block(evaluation)
    unstated = (
        Field(entry.label, text(NOT_RECORDED))
        for entry in evaluation.applying(sheet.head)
        if entry.key in sheet.always_stated and evaluation.head.get(entry.key) is None
    )
    return replace(block, title="Method and conditions", fields=(*block.fields, *unstated))
