"""The summary of a sample, and the table of a project."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from daq.methods.catalogue import PROPERTIES, kind_of
from daq.methods.history import amendments_table
from daq.methods.particulars import depth_text, project_fields, sample_fields
from daq.methods.record import AnyRecord
from daq.methods.references import NOT_STATED, method_gaps
from daq.output.documents.gaps import equipment_gaps, gathered, in_order, testing_gaps
from daq.queries.contributions import SampleSummary, kind_tables
from daq.queries.jobs import project_summaries
from daq.queries.project_plots import depth_figures, overlay_figures
from daq.queries.schedule import Schedule
from daq.queries.scope import Scope
from daq.settings.tables import LabTable
from daq.store.reader import Reader
from daq.view.document import Document, Plots, distinct, filled
from daq.view.gap import Gap
from daq.view.table import (
    Field,
    Notes,
    Table,
    places,
    without_blank_columns,
    words_table,
)

SCHEDULED_GAP = "scheduled_tests"  # it never marks an issued report as changed
_EACH_METHOD = "Methods as listed for each test"
_MOST_NAMED = 12  # samples, for each kind of test in that gap
_OF_A_TEST = re.compile(r"(T[0-9]+): (.*)", re.DOTALL)


def sample_document(lab: LabTable, store: Reader, code: str) -> Document:
    sample = SampleSummary.load(lab, store, PROPERTIES.of_sample(store, code))
    classification = sample.properties.classification
    warnings, records = distinct(sample.warnings()), _standing_records([sample])
    amendments = (each for record in records for each in kind_of(record.test).amendments(record))
    # With no sheet, a page about the class that it lacks would hide the results that it has.
    has_sheets = bool(sample.properties.contributions) or not records
    return Document(
        title="Sample summary",
        subject=f"Sample {sample.name}",
        method=classification.method if has_sheets else _EACH_METHOD,
        particulars=sample_fields(store, code),
        results=classification.results,
        parts=filled(
            Notes("Deviations and warnings", warnings, warning=True),
            *sample.properties.tables,
            *kind_tables(store, sample.others),
            *(classification.details if has_sheets else [Plots("", (*overlay_figures([sample]),))]),
            _tests_table(lab, [sample]),
            amendments_table(amendments),
            *(classification.typical if lab.typical_properties else ()),
        ),
        warnings=warnings,
        blockers=_blockers([sample], f"Sample {sample.name}"),
        tests=tuple(record.name for record in records),
        gaps=_gaps(lab, store, [sample]),
    )


def project_document(lab: LabTable, store: Reader, scope: Scope) -> Document:
    samples, tables = project_summaries(lab, store, scope.code)
    warnings = _gathered_warnings(warning for sample in samples for warning in sample.warnings())
    return Document(
        title="Summary of test results",
        subject=f"Project {scope.code}",
        method=_EACH_METHOD,
        particulars=(*project_fields(store, scope.code), Field("Samples", places(len(samples), 0))),
        parts=filled(
            *tables,
            *kind_tables(store, [each for sample in samples for each in sample.others]),
            Plots("Results against depth", tuple(depth_figures(samples))),
            Plots("Samples compared", tuple(overlay_figures(samples))),
            _samples_table(samples),
            Notes("Deviations and warnings", warnings, warning=True),
            _tests_table(lab, samples),
        ),
        warnings=warnings,
        blockers=_blockers(samples, f"Project {scope.code}"),
        landscape=True,
        tests=tuple(record.name for record in _standing_records(samples)),
        gaps=(*_schedule_gaps(store, samples), *_gaps(lab, store, samples)),
    )


def _gathered_warnings(warnings: Iterable[str]) -> tuple[str, ...]:
    """A warning that several tests have is given once, after all their names."""
    tests_with: dict[str, list[str]] = {}
    for warning in distinct(warnings):
        if found := _OF_A_TEST.fullmatch(warning):
            tests_with.setdefault(found[2], []).append(found[1])
        else:
            tests_with.setdefault(warning, [])
    return tuple(
        f"{', '.join(in_order(tests))}: {words}" if tests else words
        for words, tests in tests_with.items()
    )


def _schedule_gaps(store: Reader, samples: Sequence[SampleSummary]) -> list[Gap]:
    """A test that has begun but is not complete has a warning of its own."""
    schedule = Schedule(store)
    names: dict[str, list[str]] = {}
    for sample in samples:
        for each in schedule.waiting(sample.properties.code):
            name = f"{sample.name} (repeat)" if each.is_repeat else sample.name
            names.setdefault(each.title, []).append(name)
    listed = [
        f"{title}: {', '.join(own) if len(own) <= _MOST_NAMED else f'{len(own)} samples'}."
        for title, own in names.items()
    ]
    words = " ".join(("These tests are scheduled, but have not been done.", *listed))
    return [Gap(SCHEDULED_GAP, words)] if listed else []


def _standing_records(samples: Sequence[SampleSummary]) -> list[AnyRecord]:
    return [each.record for sample in samples for each in sample.standing]


def _blockers(samples: Sequence[SampleSummary], subject: str) -> tuple[str, ...]:
    found: list[str] = []
    for sample in samples:
        found += [blocker for each in sample.contributions for blocker in each.blockers]
        found += sample.properties.classification.blockers
    if not _standing_records(samples):
        found.append(f"{subject} has no result yet.")
    return distinct(found)


def _gaps(lab: LabTable, store: Reader, samples: Sequence[SampleSummary]) -> tuple[Gap, ...]:
    standing = [each for sample in samples for each in sample.standing]
    found = [(each.record.name, gap) for each in standing for gap in each.result_gaps]
    for sample in samples:
        found += [(sample.name, gap) for gap in sample.properties.classification.gaps]
        for each in sample.standing:
            record, kind = each.record, kind_of(each.record.test)
            own = (*method_gaps(kind, lab, record), *each.gaps, *testing_gaps(kind.work(record)))
            found += [(record.name, gap) for gap in own]
    return gathered([*found, *equipment_gaps(store, [each.record.name for each in standing])])


def _samples_table(samples: Sequence[SampleSummary]) -> Table:
    headings = ("Sample", "Borehole or pit", "Depth, m", "Type", "Description")
    rows = []
    for sample in samples:
        entry = sample.entry
        where = sample.name, entry.location, depth_text(entry)
        tests = ", ".join(in_order(each.record.name for each in sample.standing)) or "No result"
        what = entry.sample_type, entry.description, entry.sampled, entry.received
        rows.append((*where, *what, tests))
    table = words_table("Samples", (*headings, "Sampled", "Received", "Tests"), rows)
    return without_blank_columns(table)


def _tests_table(lab: LabTable, samples: Sequence[SampleSummary]) -> Table:
    rows = []
    for sample in samples:
        for record in (each.record for each in sample.standing):
            kind = kind_of(record.test)
            method = kind.method(lab, record) or NOT_STATED
            dates, testers = kind.work(record).for_report
            rows.append((record.name, sample.name, kind.title, method, dates, testers))
    headings = ("Test", "Sample", "Kind", "Method", "Dates", "By")
    notes = ("Each test's own report has its observations, instruments and calibration.",)
    return replace(words_table("Tests", headings, rows), notes=notes)
