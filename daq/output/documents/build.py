"""Building the document of a test, a sample or a project."""

from collections.abc import Mapping

from daq.common.errors import NotFoundError, UserError
from daq.common.messages import Message, joined
from daq.methods.catalogue import kind_of
from daq.methods.history import amendments_table, entries_table
from daq.methods.particulars import sample_fields, work_fields
from daq.methods.record import AnyRecord
from daq.methods.references import method_gaps
from daq.output.documents.gaps import equipment_gaps, gathered, testing_gaps
from daq.output.documents.summaries import project_document, sample_document
from daq.output.documents.variants import sample_variant_document, sample_variants
from daq.queries.lookup import find_test
from daq.queries.scope import Scope
from daq.settings.lab import Settings
from daq.settings.tables import LabTable
from daq.store.reader import Reader
from daq.store.rows import TestRow
from daq.store.sample_names import sample_name
from daq.view.document import Document, filled
from daq.view.table import Table, without_blank_columns


class NoSuchVariantError(NotFoundError):
    """The subject has no report of this name, or has it no longer."""


def variants_of(store: Reader, scope: Scope) -> Mapping[str, str]:
    """The titles of the other reports that apply to a subject, by name."""
    if scope.kind == "test":
        return kind_of(find_test(store, scope.code, ())).report_variants
    return sample_variants(store, scope.code) if scope.kind == "sample" else {}


def build_document(settings: Settings, store: Reader, scope: Scope) -> Document:
    if scope.kind == "lab":
        raise UserError(
            Message(
                "report_of_whole_lab",
                "A report covers one test, one sample or one project. Name one.",
            )
        )
    scope = scope.resolved(store, settings.frames)
    if scope.variant:
        _require_variant(store, scope, scope.variant)
    if scope.kind == "project":
        return project_document(settings.lab, store, scope)
    if scope.kind == "sample" and scope.variant:
        return sample_variant_document(settings.lab, store, scope.code, scope.variant)
    if scope.kind == "sample":
        return sample_document(settings.lab, store, scope.code)
    return _test_document(settings.lab, store, find_test(store, scope.code, ()), scope.variant)


def _require_variant(store: Reader, scope: Scope, variant: str) -> None:
    names = list(variants_of(store, scope))
    if variant not in names:
        others = Message("variants_that_apply", "It can have: {names}.", names=names)
        missing = Message(
            "no_such_variant",
            "There is no “{variant}” report for {kind} {code}.",
            variant=variant,
            kind=scope.kind,
            code=scope.code,
        )
        raise NoSuchVariantError(joined(missing, others if names else None))


def _test_document(lab: LabTable, store: Reader, test: TestRow, variant: str | None) -> Document:
    """The kind's own content, between the particulars and the records that every report has."""
    kind = kind_of(test)
    record = kind.load(store, test)
    if variant:
        content = kind.variant_report(lab, store, record, variant)
    else:
        content = kind.report(lab, store, record)
    work = kind.work(record)
    gaps = (*method_gaps(kind, lab, record), *content.gaps, *testing_gaps(work))
    own_gaps = [(test.name, gap) for gap in gaps]
    return Document(
        title=content.title,
        subject=f"Test {test.name}, sample {sample_name(store, test.sample)}",
        method=kind.method(lab, record),
        particulars=(*sample_fields(store, test.sample), *work_fields(work)),
        results=content.results,
        chart=content.chart,
        parts=filled(*content.parts, *(() if content.is_brief else _record_tables(store, record))),
        appendices=content.appendices,
        warnings=content.warnings,
        blockers=content.blockers,
        is_brief=content.is_brief,
        tests=(test.name,),
        gaps=gathered([*own_gaps, *equipment_gaps(store, [test.name])], subject=test.name),
    )


def _record_tables(store: Reader, record: AnyRecord) -> tuple[Table | None, ...]:
    kind = kind_of(record.test)
    notable = filter(kind.is_notable, kind.history(record))
    return (
        kind.equipment(store, record).table,
        amendments_table(kind.amendments(record)),
        without_blank_columns(entries_table("Operators' notes, choices and events", notable)),
    )
