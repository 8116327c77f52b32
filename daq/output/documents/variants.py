"""A sample's reports other than its summary. Each gives several of its tests together."""

from collections.abc import Iterator, Mapping, Sequence

from daq.methods.catalogue import SAMPLE_REPORTS, kind_of
from daq.methods.history import Amendment, amendments_table
from daq.methods.particulars import sample_fields
from daq.methods.record import AnyRecord
from daq.methods.references import method_gaps
from daq.methods.testing import days_text
from daq.output.documents.gaps import equipment_gaps, gathered, testing_gaps
from daq.settings.tables import LabTable
from daq.store.reader import Reader
from daq.store.sample_names import sample_name
from daq.view.document import Document, distinct, filled
from daq.view.table import Field, text


def sample_variants(store: Reader, code: str) -> Mapping[str, str]:
    """The titles of those that the sample has the tests for, by name."""
    return {name: each.title for name, each in SAMPLE_REPORTS.items() if each.build(store, code)}


def sample_variant_document(lab: LabTable, store: Reader, code: str, variant: str) -> Document:
    """Of one of `sample_variants`."""
    joint = SAMPLE_REPORTS[variant].build(store, code)
    assert joint, "the variant does not apply to this sample"
    content, records = joint.content, joint.records
    names = tuple(record.name for record in records)
    gaps = []
    amendments: list[Amendment] = []
    for record in records:
        kind = kind_of(record.test)
        own = [*method_gaps(kind, lab, record), *kind.report(lab, store, record).gaps]
        own += testing_gaps(kind.work(record))
        gaps += [(record.name, gap) for gap in own]
        amendments += kind.amendments(record)
    return Document(
        title=content.title,
        subject=f"Sample {sample_name(store, code)}",
        method=_methods(lab, records),
        particulars=(*sample_fields(store, code), *_work_fields(records)),
        results=content.results,
        chart=content.chart,
        parts=filled(*content.parts, amendments_table(amendments)),
        warnings=content.warnings,
        blockers=content.blockers,
        tests=names,
        gaps=gathered([*gaps, *equipment_gaps(store, names)]),
    )


def _methods(lab: LabTable, records: Sequence[AnyRecord]) -> str:
    """A method that is not that of all the tests names its own."""
    tests: dict[str, list[str]] = {}
    for record in records:
        tests.setdefault(kind_of(record.test).method(lab, record), []).append(record.name)
    if len(tests) == 1:
        return next(iter(tests))
    return "; ".join(f"{each} for {', '.join(names)}" for each, names in tests.items() if each)


def _work_fields(records: Sequence[AnyRecord]) -> Iterator[Field]:
    """A test whose date or tester is unknown has a gap that says so."""
    works = [kind_of(record.test).work(record) for record in records]
    days = sorted(day for work in works for day in (work.days_tested or "").split(" to ") if day)
    testers = distinct(name for work in works for name in (work.testers or "").split(", ") if name)
    yield Field("Test Nos.", text(", ".join(record.name for record in records)))
    if days:
        yield Field("Tested", text(days_text(days[0], days[-1])))
    if testers:
        yield Field("Tested by", text(", ".join(testers)))
