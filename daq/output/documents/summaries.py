"""The summary of a sample, and the table of a project."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from daq.methods.catalogue import PROPERTIES, all_kinds, kind_of
from daq.methods.history import amendments_table
from daq.methods.kind import Kind
from daq.methods.particulars import NO_STANDARD, project_fields, sample_fields
from daq.methods.record import AnyRecord
from daq.methods.summary import PROVISIONAL, Contribution, SampleProperties
from daq.output.documents.gaps import equipment_gaps, gathered, testing_gaps
from daq.queries.scope import Scope
from daq.settings.tables import LabTable
from daq.store.reader import Reader
from daq.store.register import SampleEntry
from daq.view.document import Document, distinct, filled
from daq.view.gap import Gap
from daq.view.table import (
    Column,
    Field,
    Notes,
    Table,
    places,
    text,
    without_blank_columns,
    words_table,
)


@dataclass(frozen=True)
class _Sample:
    properties: SampleProperties
    others: Sequence[Contribution]  # of the tests that give no properties, oldest first

    @classmethod
    def load(cls, lab: LabTable, store: Reader, properties: SampleProperties) -> "_Sample":
        return cls(properties, list(_other_contributions(lab, store, properties.code)))

    @property
    def contributions(self) -> list[Contribution]:
        return [*self.properties.contributions, *self.others]

    @property
    def standing(self) -> list[Contribution]:
        """Of the tests whose results the summary gives."""
        return [each for each in self.contributions if each.stands]

    def warnings(self) -> Iterator[str]:
        for each in self.properties.contributions:
            yield from each.warnings
        yield from self.properties.left_out
        for each in self.others:
            yield from each.warnings
        yield from self.properties.classification.warnings


def _other_contributions(lab: LabTable, store: Reader, code: str) -> Iterator[Contribution]:
    for test in reversed(store.tests(sample=code)):
        kind = kind_of(test)
        if kind.gives_properties:
            continue
        record = kind.load(store, test)
        if record.state == "running":
            warning = f"{test.name} ({kind.title}) is left out: it is still running."
            yield Contribution(record, warnings=[warning])
        elif record.state != "abandoned":
            yield kind.contribution(lab, store, record)


def sample_document(lab: LabTable, store: Reader, code: str) -> Document:
    sample = _Sample.load(lab, store, PROPERTIES.of_sample(store, code))
    classification = sample.properties.classification
    warnings, records = distinct(sample.warnings()), _standing_records([sample])
    amendments = (each for record in records for each in kind_of(record.test).amendments(record))
    return Document(
        title="Sample summary",
        subject=f"Sample {code}",
        method=classification.method,
        particulars=sample_fields(store, code),
        results=classification.results,
        parts=filled(
            Notes("Deviations and warnings", warnings, warning=True),
            *sample.properties.tables,
            *_kind_tables([sample]),
            *classification.details,
            _tests_table(records),
            amendments_table(amendments),
        ),
        warnings=warnings,
        blockers=_blockers([sample], f"Sample {code}"),
        tests=tuple(record.name for record in records),
        gaps=_gaps(store, [sample]),
    )


def project_document(lab: LabTable, store: Reader, scope: Scope) -> Document:
    codes = scope.samples(store)
    properties = PROPERTIES.of_project(store, codes)
    samples = [_Sample.load(lab, store, each) for each in properties.samples]
    warnings = distinct(warning for sample in samples for warning in sample.warnings())
    records = _standing_records(samples)
    return Document(
        title="Summary of test results",
        subject=f"Project {scope.code}",
        method="Methods as listed for each test",
        particulars=(*project_fields(store, scope.code), Field("Samples", places(len(samples), 0))),
        parts=filled(
            *properties.tables,
            *_kind_tables(samples),
            _samples_table(store, codes),
            Notes("Deviations and warnings", warnings, warning=True),
            _tests_table(records),
        ),
        warnings=warnings,
        blockers=_blockers(samples, f"Project {scope.code}"),
        landscape=True,
        tests=tuple(record.name for record in records),
        gaps=_gaps(store, samples),
    )


def _standing_records(samples: Sequence[_Sample]) -> list[AnyRecord]:
    return [each.record for sample in samples for each in sample.standing]


def _blockers(samples: Sequence[_Sample], subject: str) -> tuple[str, ...]:
    found: list[str] = []
    for sample in samples:
        found += [blocker for each in sample.contributions for blocker in each.blockers]
        found += sample.properties.classification.blockers
    if not _standing_records(samples):
        found.append(f"{subject} has no result yet.")
    return distinct(found)


def _gaps(store: Reader, samples: Sequence[_Sample]) -> tuple[Gap, ...]:
    standing = [each for sample in samples for each in sample.standing]
    found = [(each.record.name, gap) for each in standing for gap in each.result_gaps]
    for sample in samples:
        found += [(sample.properties.code, gap) for gap in sample.properties.classification.gaps]
        for each in sample.standing:
            work = kind_of(each.record.test).work(each.record)
            found += [(each.record.name, gap) for gap in (*each.gaps, *testing_gaps(work))]
    return gathered([*found, *equipment_gaps(store, [each.record.name for each in standing])])


def _samples_table(store: Reader, codes: Sequence[str]) -> Table:
    headings = ("Sample", "Borehole or pit", "Type", "Description", "Sampled", "Received")
    entries = ((code, SampleEntry.find(store, code) or SampleEntry()) for code in codes)
    rows = (
        (code, each.location, each.sample_type, each.description, each.sampled, each.received)
        for code, each in entries
    )
    return without_blank_columns(words_table("Samples", headings, rows))


def _kind_tables(samples: Sequence[_Sample]) -> Iterator[Table]:
    """One table for each kind of test that gives no properties."""
    standing = [each for sample in samples for each in sample.others if each.stands]
    for kind in all_kinds():
        if own := [each for each in standing if each.record.test.kind == kind.name]:
            yield _kind_table(kind, own)


def _kind_table(kind: Kind[Any], tests: Sequence[Contribution]) -> Table:
    headings = list(dict.fromkeys((f.label, f.unit) for each in tests for f in each.results))
    rows = []
    for each in tests:
        name = each.record.name + PROVISIONAL if each.provisional else each.record.name
        cells = {(field.label, field.unit): field.cell for field in each.results}
        results = (cells.get(heading, text(None)) for heading in headings)
        rows.append((text(each.record.test.sample), text(name), *results))
    columns = (
        Column("Sample", numeric=False),
        Column("Test", numeric=False),
        *(Column(label, unit) for label, unit in headings),
    )
    title = ", ".join(filter(None, (kind.title, kind.standard)))
    table = Table(title, columns, tuple(rows), kind.summary_notes, key_columns=2)
    return without_blank_columns(table)


def _tests_table(records: Sequence[AnyRecord]) -> Table:
    rows = []
    for record in records:
        kind = kind_of(record.test)
        method = kind.standard or NO_STANDARD
        dates, testers = kind.work(record).for_report
        rows.append((record.name, record.test.sample, kind.title, method, dates, testers))
    headings = ("Test", "Sample", "Kind", "Method", "Dates", "By")
    notes = ("Each test's own report has its observations, instruments and calibration.",)
    return replace(words_table("Tests", headings, rows), notes=notes)
