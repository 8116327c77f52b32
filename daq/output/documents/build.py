"""Building the document of a test, a sample or a project."""

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.catalogue import kind_of
from daq.methods.history import amendments_table, entries_table
from daq.methods.particulars import NO_STANDARD, sample_fields, work_fields
from daq.output.documents.gaps import equipment_gaps, gathered, testing_gaps
from daq.output.documents.summaries import project_document, sample_document
from daq.queries.lookup import find_test
from daq.queries.scope import Scope
from daq.settings.lab import Settings
from daq.settings.tables import LabTable
from daq.store.reader import Reader
from daq.store.rows import TestRow
from daq.view.document import Document, filled
from daq.view.table import without_blank_columns


def build_document(settings: Settings, store: Reader, scope: Scope) -> Document:
    if scope.kind == "lab":
        raise UserError(
            Message(
                "report_of_whole_lab",
                "A report covers one test, one sample or one project. Name one.",
            )
        )
    scope = scope.resolved(store, settings.frames)
    if scope.kind == "project":
        return project_document(settings.lab, store, scope)
    if scope.kind == "sample":
        return sample_document(settings.lab, store, scope.code)
    return _test_document(settings.lab, store, find_test(store, scope.code, ()))


def _test_document(lab: LabTable, store: Reader, test: TestRow) -> Document:
    """The kind's own content, between the particulars and the records that every report has."""
    kind = kind_of(test)
    record = kind.load(store, test)
    content, work = kind.report(lab, store, record), kind.work(record)
    notable = filter(kind.is_notable, kind.history(record))
    own_gaps = [(test.name, gap) for gap in (*content.gaps, *testing_gaps(work))]
    return Document(
        title=content.title,
        subject=f"Test {test.name}, sample {test.sample}",
        method=kind.standard or NO_STANDARD,
        particulars=(*sample_fields(store, test.sample), *work_fields(work)),
        results=content.results,
        chart=content.chart,
        parts=filled(
            *content.parts,
            kind.equipment(store, record).table,
            amendments_table(kind.amendments(record)),
            without_blank_columns(entries_table("Operators' notes, choices and events", notable)),
        ),
        appendices=content.appendices,
        warnings=content.warnings,
        blockers=content.blockers,
        tests=(test.name,),
        gaps=gathered([*own_gaps, *equipment_gaps(store, [test.name])], subject=test.name),
    )
