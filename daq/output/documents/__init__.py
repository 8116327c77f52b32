"""What the report of a test, a sample or a project says, as plain data."""

from dataclasses import replace

from daq.common.errors import UserError
from daq.methods.bench.report.document import sheet_document
from daq.methods.consolidation.record.record import Record
from daq.methods.consolidation.report.document import consolidation_document
from daq.output.documents import gaps
from daq.output.documents.summaries import project_document, sample_document
from daq.queries.lookup import find_test, load_record
from daq.queries.scope import Scope
from daq.settings.lab import Settings
from daq.settings.tables import LabTable
from daq.store.reader import Reader
from daq.view.document import Document

__all__ = ["Document", "build_document"]


def build_document(settings: Settings, store: Reader, scope: Scope) -> Document:
    if scope.kind == "lab":
        raise UserError("A report covers one test, one sample or one project. Name one.")
    scope = scope.resolved(store, settings.frames)
    if scope.kind != "test":
        return _summary(settings.lab, store, scope)
    record = load_record(store, find_test(store, scope.code, ()))
    if isinstance(record, Record):
        return consolidation_document(settings.lab, store, record)
    return sheet_document(store, record)


def _summary(lab: LabTable, store: Reader, scope: Scope) -> Document:
    if scope.kind == "project":
        document = project_document(lab, store, scope)
    else:
        document = sample_document(lab, store, scope.code)
    found = gaps.of_summary(store, scope.samples(store), document.tests)
    return replace(document, gaps=(*document.gaps, *found))
