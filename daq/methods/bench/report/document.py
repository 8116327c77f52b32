"""The report of a bench test."""

from collections.abc import Iterator
from dataclasses import replace

from daq.methods.bench.figures.limits import TRIAL_AXIS
from daq.methods.bench.report.sections import head_block, record_warnings, results_block, rows_table
from daq.methods.bench.sheets.evaluation import Evaluation
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.sheets.sample import evaluation_of
from daq.output.documents import gaps, provenance
from daq.queries.equipment import equipment
from daq.queries.test_dates import NOT_RECORDED
from daq.store.reader import Reader
from daq.view.document import Document, Plots, distinct, filled
from daq.view.table import Block, Field, Notes, text

# What a standard's report clause asks for is printed even when nobody entered it.
_TO_BE_STATED = {
    "liquid-limit": ("history", "soaking_h", "pretreatment"),  # Part 5, 3.6.2 and 4.6.2
    "plastic-limit": ("history", "soaking_h"),  # Part 5, 7.4.3
    "compaction": (  # IS 4332 Part 3, 8.3
        *("retained_20_pct", "passing_20_pct", "passing_4_75_pct"),
        *("effort", "stabilizer"),
    ),
}


def sheet_document(store: Reader, record: SheetRecord) -> Document:
    evaluation, used = evaluation_of(store, record), equipment(store, record)
    findings = evaluation.findings
    warnings = distinct((*record_warnings(record), *still_needed(evaluation), *findings.warnings))
    results = results_block(evaluation).fields
    # A plot of trial against trial says no more than the table of them.
    figures = tuple(figure for figure in findings.figures if figure.x.title != TRIAL_AXIS)
    chart = figures[0] if results and len(figures) == 1 else None
    return Document(
        title=record.sheet.title,
        subject=f"Test {record.name}, sample {record.test.sample}",
        method=record.sheet.standard or provenance.OWN_METHOD,
        particulars=(
            *provenance.sample_fields(store, record.test.sample),
            *provenance.work_fields(record),
        ),
        results=results,
        chart=chart,
        parts=filled(
            Notes("Deviations and warnings", warnings, warning=True),
            _conditions(evaluation),
            rows_table(evaluation),
            *findings.sections,
            None if chart else Plots("", figures),
            Notes("Notes", findings.notes),
            used.table,
            provenance.amendments([record]),
            provenance.happenings(record),
        ),
        warnings=warnings,
        blockers=tuple(sheet_blockers(record, evaluation)),
        tests=(record.name,),
        gaps=gaps.of_sheet(store, record, evaluation),
    )


def sheet_blockers(record: SheetRecord, evaluation: Evaluation) -> Iterator[str]:
    if record.state == "abandoned":
        yield f"{record.name} was abandoned."
    if evaluation.error:
        yield f"{record.name} has impossible data: {evaluation.error}"
    elif not results_block(evaluation).fields:
        yield f"{record.name} has no result yet."


def still_needed(evaluation: Evaluation) -> list[str]:
    """A sheet may have a result and yet lack something, such as a sieve or a trial's dry mass."""
    return [f"Still needed: {each.rstrip('.')}." for each in evaluation.findings.missing]


def _conditions(evaluation: Evaluation) -> Block:
    block = head_block(evaluation)
    unstated = (
        Field(entry.label, text(NOT_RECORDED))
        for entry in evaluation.applying(evaluation.sheet.head)
        if entry.key in _TO_BE_STATED.get(evaluation.sheet.kind, ())
        and evaluation.head.get(entry.key) is None
    )
    return replace(block, title="Method and conditions", fields=(*block.fields, *unstated))
