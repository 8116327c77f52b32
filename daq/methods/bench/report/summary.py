"""What a sample's sheets give to the summary of the sample or of its project."""

from collections.abc import Sequence
from dataclasses import replace

from daq.methods.bench.report.document import (
    description_gaps,
    result_blockers,
    sheet_gaps,
    still_needed,
)
from daq.methods.bench.report.plotted import class_plotted, sheet_plotted
from daq.methods.bench.report.precedence import (
    choices_table,
    left_out_notes,
    precedence_warnings,
    second_method_notes,
)
from daq.methods.bench.report.project_tables import other_results_table, project_table
from daq.methods.bench.report.properties import class_remarks, properties_table
from daq.methods.bench.report.sections import (
    head_block,
    record_warnings,
    results_block,
)
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.sheets.sample import SampleResults
from daq.methods.summary import (
    Contribution,
    ProjectProperties,
    SampleClass,
    SampleProperties,
    named,
)
from daq.store.reader import Reader
from daq.store.sample_names import sample_name
from daq.view.document import Plots
from daq.view.table import Field, Notes, text


class BenchProperties:
    """The `PropertySource` of the bench sheets."""

    def of_sample(self, store: Reader, code: str) -> SampleProperties:
        return _properties(store, SampleResults.load(store, code))

    def of_project(self, store: Reader, samples: Sequence[str]) -> ProjectProperties:
        results = [SampleResults.load(store, code) for code in samples]
        return ProjectProperties(
            [_properties(store, each) for each in results],
            (
                project_table(store, results),
                other_results_table(store, results),
                choices_table(results),
            ),
        )


def _properties(store: Reader, results: SampleResults) -> SampleProperties:
    checks = Notes("Checked by a second method", second_method_notes(results))
    return SampleProperties(
        code=results.code,
        contributions=[_contribution(results, record) for record in results.records],
        left_out=left_out_notes(results),
        tables=(properties_table(results), choices_table([results]), checks),
        classification=_sample_class(store, results),
    )


def _contribution(results: SampleResults, record: SheetRecord) -> Contribution:
    evaluation, stands = results.evaluation_of(record), results.stands(record)
    warnings = precedence_warnings(results, record)
    if record.sheet.is_derived:
        # Its own warnings and gaps are given once, as those of the sample's class.
        stands = stands and bool(evaluation.reported["symbol"])
        if stands:
            warnings += record_warnings(record)
        return Contribution(record, stands, warnings=named(record.name, warnings))
    if stands:
        warnings += [*record_warnings(record), *still_needed(evaluation), *evaluation.own_warnings]
        return Contribution(
            record,
            stands,
            warnings=named(record.name, warnings),
            gaps=sheet_gaps(evaluation),
            plotted=sheet_plotted(evaluation),
        )
    is_impossible = record.state == "open" and evaluation.error
    blockers = result_blockers(record, evaluation) if is_impossible else []
    return Contribution(record, warnings=named(record.name, warnings), blockers=blockers)


def _sample_class(store: Reader, results: SampleResults) -> SampleClass:
    classification = results.classification
    findings, name = classification.findings, sample_name(store, results.code)
    curves = [
        figure
        for record in results.standing
        if record.sheet.figures_in_summary
        for figure in results.evaluation_of(record).findings.figures
    ]
    blockers = []
    if classification.error:
        blockers.append(f"{name} cannot be classified: {classification.error}")
    return SampleClass(
        method=f"Classification to {classification.standard}",
        results=_class_fields(results),
        details=(
            Plots("", (*curves, *findings.figures)),
            replace(head_block(classification), title="Basis of the classification"),
            *findings.sections,
            Notes("Still needed for a classification", findings.missing),
            Notes("Notes", findings.notes),
        ),
        warnings=named(f"Class of {name}", classification.own_warnings),
        blockers=blockers,
        gaps=description_gaps(store, results.code, classification),
        plotted=class_plotted(results),
        typical=findings.typical,
    )


def _class_fields(results: SampleResults) -> tuple[Field, ...]:
    """The results that are words. The numbers are among the sample's properties."""
    fields = [f for f in results_block(results.classification).fields if f.cell.value is None]
    if remarks := class_remarks(results):
        fields.append(Field("The class rests on results that are", text(" and ".join(remarks))))
    return tuple(fields)
