"""The summary of a sample, and the table of a project."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from analysis.consolidation.results import ConsolidationResult
from daq.methods.bench.catalogue import SHEETS
from daq.methods.bench.report.document import sheet_blockers, still_needed
from daq.methods.bench.report.precedence import choices_table, left_out_notes, precedence_warnings
from daq.methods.bench.report.project_tables import other_results_table, project_table
from daq.methods.bench.report.properties import class_remarks, properties_table
from daq.methods.bench.report.sample import sample_details
from daq.methods.bench.report.sections import head_block, record_warnings, results_block
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.sheets.sample import SampleResults
from daq.methods.consolidation.record.record import KIND, Record
from daq.methods.consolidation.report.document import (
    PROVISIONAL,
    STANDARD,
    assessed,
    leading_results,
)
from daq.methods.consolidation.results.results import Observations
from daq.output.documents import gaps, provenance
from daq.queries.scope import Scope
from daq.settings.tables import LabTable
from daq.store.reader import Reader
from daq.view.document import Document, Plots, distinct, filled
from daq.view.table import Column, Field, Notes, Table, places, text, words_table
from daq.view.units import restated


@dataclass
class _Sample:
    """A sample's tests. Only those in `standing` give a figure to a summary."""

    results: SampleResults
    standing: list[Record | SheetRecord] = field(default_factory=list)
    consolidation: dict[str, tuple[Field, ...]] = field(default_factory=dict)
    analysed: dict[str, ConsolidationResult] = field(default_factory=dict)  # by test
    warnings: list[str] = field(default_factory=list)
    blockers: list[str] = field(default_factory=list)

    @classmethod
    def load(cls, lab: LabTable, store: Reader, code: str) -> "_Sample":
        sample = cls(SampleResults.load(store, code))
        for sheet in sample.results.records:
            sample._add_sheet(sheet)
        sample.warnings += left_out_notes(sample.results)
        for test in store.tests(sample=code)[::-1]:
            if test.kind == KIND:
                sample._add_consolidation(lab, store, Record.load(store, test))
        classification = sample.results.classification
        sample._warn(f"Class of {code}", classification.own_warnings)
        if classification.error:
            sample.blockers.append(f"{code} cannot be classified: {classification.error}")
        return sample

    def _warn(self, name: str, warnings: Sequence[str]) -> None:
        self.warnings += [f"{name}: {warning}" for warning in warnings]

    def _add_sheet(self, record: SheetRecord) -> None:
        evaluation = self.results.evaluation_of(record)
        self._warn(record.name, precedence_warnings(self.results, record))
        if record.test.kind == "classification":
            if self.results.stands(record) and evaluation.reported["symbol"]:
                self.standing.append(record)
                self._warn(record.name, record_warnings(record))
        elif self.results.stands(record):
            self.standing.append(record)
            said = (*record_warnings(record), *still_needed(evaluation), *evaluation.own_warnings)
            self._warn(record.name, said)
        elif record.state == "open" and evaluation.error:
            self.blockers += sheet_blockers(record, evaluation)

    def _add_consolidation(self, lab: LabTable, store: Reader, record: Record) -> None:
        if record.state == "running":
            self.warnings.append(f"{record.name} (Consolidation) is left out: it is still running.")
        elif record.state == "finished":
            result, blockers = assessed(lab, Observations.load(store, record))
            self.blockers += blockers
            if result:
                self.standing.append(record)
                self.analysed[record.name] = result
                name = record.name + PROVISIONAL * result.specimen.provisional
                self.consolidation[name] = leading_results(result, lab.units)
                self._warn(record.name, restated(result.warnings, lab.units))


def sample_document(lab: LabTable, store: Reader, code: str) -> Document:
    sample = _Sample.load(lab, store, code)
    results, warnings = sample.results, distinct(sample.warnings)
    classification = results.classification
    findings = classification.findings
    gradings = [record for record in sample.standing if record.test.kind == "sieve"]
    curves = [f for each in gradings for f in results.evaluations[each.test.id].findings.figures]
    return Document(
        title="Sample summary",
        subject=f"Sample {code}",
        method="Classification to IS 1498",
        particulars=provenance.sample_fields(store, code),
        results=_class_fields(results),
        parts=filled(
            Notes("Deviations and warnings", warnings, warning=True),
            properties_table(results),
            choices_table([results]),
            _consolidation_table([sample]),
            Plots("", (*curves, *findings.figures)),
            replace(head_block(classification), title="Basis of the classification"),
            *findings.sections,
            Notes("Still needed for a classification", findings.missing),
            Notes("Notes", findings.notes),
            _tests_table([sample]),
            provenance.amendments(sample.standing),
        ),
        warnings=warnings,
        blockers=distinct(_blockers([sample], f"Sample {code}")),
        tests=tuple(record.name for record in sample.standing),
        gaps=gaps.of_results(sample.analysed),
    )


def _class_fields(results: SampleResults) -> tuple[Field, ...]:
    fields = [f for f in results_block(results.classification).fields if f.cell.value is None]
    if remarks := class_remarks(results):
        fields.append(Field("The class rests on results that are", text(" and ".join(remarks))))
    return tuple(fields)


def project_document(lab: LabTable, store: Reader, scope: Scope) -> Document:
    project = store.registered("project", scope.code)
    samples = [_Sample.load(lab, store, code) for code in scope.samples(store)]
    warnings = distinct(warning for sample in samples for warning in sample.warnings)
    return Document(
        title="Summary of test results",
        subject=f"Project {scope.code}",
        method="Methods as listed for each test",
        particulars=(
            *provenance.project_fields(scope.code, project.data if project else {}),
            Field("Samples", places(len(samples), 0)),
        ),
        parts=filled(
            project_table(store, [sample.results for sample in samples]),
            other_results_table([sample.results for sample in samples]),
            choices_table([sample.results for sample in samples]),
            _consolidation_table(samples),
            _samples_table(store, samples),
            Notes("Deviations and warnings", warnings, warning=True),
            _tests_table(samples),
        ),
        warnings=warnings,
        blockers=distinct(_blockers(samples, f"Project {scope.code}")),
        landscape=True,
        tests=tuple(record.name for sample in samples for record in sample.standing),
        gaps=gaps.of_results({name: r for each in samples for name, r in each.analysed.items()}),
    )


def _blockers(samples: Sequence[_Sample], name: str) -> Iterator[str]:
    for sample in samples:
        yield from sample.blockers
    if not any(sample.standing for sample in samples):
        yield f"{name} has no result yet."


def _samples_table(store: Reader, samples: Sequence[_Sample]) -> Table:
    keys = ("sample", "location", "sample_type", "description", "sampled", "received")
    details = (sample_details(store, sample.results.code) for sample in samples)
    headings = ("Sample", "Borehole or pit", "Type", "Description", "Sampled", "Received")
    rows = ([each.get(key) for key in keys] for each in details)
    return provenance.without_blank_columns(words_table("Samples", headings, rows))


def _consolidation_table(samples: Sequence[_Sample]) -> Table | None:
    found = [(s.results.code, *test) for s in samples for test in s.consolidation.items()]
    if not found:
        return None
    columns = (
        Column("Sample", numeric=False),
        Column("Test", numeric=False),
        *(Column(each.label.removesuffix(PROVISIONAL), each.unit) for each in found[0][2]),
    )
    rows = tuple((text(code), text(name), *(f.cell for f in own)) for code, name, own in found)
    notes = ("The preconsolidation pressure is by Casagrande's construction.",)
    table = Table(f"Consolidation, {STANDARD}", columns, rows, notes, key_columns=2)
    return provenance.without_blank_columns(table)


def _tests_table(samples: Sequence[_Sample]) -> Table:
    rows = (
        (
            record.name,
            record.test.sample,
            "Consolidation" if record.test.kind == KIND else SHEETS[record.test.kind].title,
            SHEETS[record.test.kind].standard or provenance.OWN_METHOD,
            provenance.dates(record),
            provenance.people(record),
        )
        for sample in samples
        for record in sample.standing
    )
    headings = ("Test", "Sample", "Kind", "Method", "Dates", "By")
    notes = ("Each test's own report has its observations, instruments and calibration.",)
    return replace(words_table("Tests", headings, rows), notes=notes)
