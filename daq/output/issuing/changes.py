"""What has changed in a report since it was issued.

The document of the present records is compared with the document of the records as they stood at
the issue. This version builds both, so an upgrade alone never makes them differ.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from daq.methods.catalogue import kind_of, load_record
from daq.methods.particulars import sample_details
from daq.output.documents.build import build_document
from daq.output.documents.summaries import SCHEDULED_GAP
from daq.output.issuing import first_release
from daq.output.issuing.basis import as_printed, basis_of
from daq.output.issuing.differences import ReportChange, differences
from daq.output.issuing.issued import Revision
from daq.queries.lookup import find_test
from daq.queries.records import equipment, records_with_sources
from daq.queries.scope import Scope
from daq.recording.calibration.entries import EquipmentKind
from daq.recording.calibration.history import history
from daq.settings.lab import Settings
from daq.store.past import reading_until
from daq.store.reader import Reader
from daq.store.register import ProjectEntry, Snapshot
from daq.store.rows import Event
from daq.view.document import Document

_MOST_CORRECTIONS = 5
_SOMETHING_ENTERED = ReportChange("records", "Something was entered on its tests or its samples.")


def changes_since(
    settings: Settings,
    store: Reader,
    scope: Scope,
    issued: Revision,
    present_document: Callable[[], Document],
) -> list[ReportChange]:
    """Empty if nothing has changed.

    Documents are slow to build, so none is built unless something that it reads has changed.
    """
    is_first_release = issued.report.snapshot is None
    snapshot, settings_then = _as_issued(settings, store, issued)
    with reading_until(settings.database, snapshot.last_rows) as then:
        hidden = []
        if is_first_release and first_release.has_hidden_change(store, then, issued):
            hidden.append(_SOMETHING_ENTERED)
        is_same_lab = settings_then.lab == settings.lab
        if is_same_lab and _inputs(then, issued.scope) == _inputs(store, scope):
            return hidden
        document = present_document()
        if basis_of(document) == issued.report.basis:
            return []
        document_then = build_document(settings_then, then, issued.scope)
        is_as_printed = basis_of(document_then) == issued.report.basis
        document, document_then = _without_schedule(document), _without_schedule(document_then)
        if basis_of(document) == basis_of(document_then):
            return hidden
        tests_then = [record.name for record in records_with_sources(then, document_then.tests)]
        found = [
            *_lab_file_changes(snapshot, settings, store, [*document_then.tests, *document.tests]),
            *_calibration_changes(then, document_then, store, document),
            *_corrections(store, [*tests_then, *document.tests], snapshot),
        ]
        if document.particulars:
            found += differences(document_then, document, quote_then=is_as_printed)
        else:  # there is no such report today, and its blocker says why
            found += (ReportChange("records", words) for words in document.blockers)
    return found or [_SOMETHING_ENTERED]


def _without_schedule(document: Document) -> Document:
    """Planning more work changes nothing that a client was told."""
    gaps = tuple(gap for gap in document.gaps if gap.code != SCHEDULED_GAP)
    return replace(document, gaps=gaps)


def tests_changed(
    settings: Settings, store: Reader, issued: Revision, document: Document
) -> dict[str, bool]:
    """For each test that a changed report gave: whether its own part is not as it was."""
    if issued.scope.kind == "test":
        return {issued.scope.code: True}
    snapshot, settings_then = _as_issued(settings, store, issued)
    with reading_until(settings.database, snapshot.last_rows) as then:

        def has_changed(name: str) -> bool:
            if name not in document.tests:
                return True
            scope = Scope("test", name)
            if settings_then.lab == settings.lab and _inputs(then, scope) == _inputs(store, scope):
                return False
            part_then = _part_of(settings_then, then, name, issued.scope)
            return part_then != _part_of(settings, store, name, issued.scope)

        names = issued.report.tests
        if names is None:
            names = build_document(settings_then, then, issued.scope).tests
        return {name: has_changed(name) for name in names}


def _part_of(settings: Settings, store: Reader, test: str, report: Scope) -> object:
    """What a report on a sample or a project takes from one test."""
    record = load_record(store, find_test(store, test, ()))
    kind = kind_of(record.test)
    content = kind.report(settings.lab, store, record)
    gaps = (*content.gaps, *equipment(store, record).gaps)
    about = record.test.sample, kind.method(settings.lab, record), kind.work(record).for_report
    amendments = list(kind.amendments(record)) if report.kind == "sample" else []
    observations = content.parts if report.variant else ()
    return as_printed((about, content.results, content.warnings, gaps, amendments, observations))


def _as_issued(settings: Settings, store: Reader, issued: Revision) -> tuple[Snapshot, Settings]:
    snapshot = issued.report.snapshot or first_release.snapshot_of(settings.database, store, issued)
    return snapshot, replace(settings, lab=settings.lab.model_copy(update=snapshot.lab))


def _inputs(store: Reader, scope: Scope) -> list[object]:
    """Whatever a document can read of the database, and rather more. Quick to gather.

    The trace is not here: it grows only while a test runs, and no issue rests on a running test.
    """
    inputs: list[object] = [scope]
    if scope.kind == "project":
        inputs.append(ProjectEntry.find(store, scope.code))
    for code in scope.samples(store):
        inputs.append(sample_details(store, code))
        for test in store.tests(sample=code):
            inputs += [test, store.last_ids(test.id), equipment(store, load_record(store, test))]
    return inputs


def _lab_file_changes(
    snapshot: Snapshot, settings: Settings, store: Reader, tests: Iterable[str]
) -> Iterator[ReportChange]:
    """Only of the keys that the figures of these tests rest on."""
    rows = (find_test(store, name, ()) for name in tests)
    kinds = {test.kind: kind_of(test) for test in rows}
    used = {key for kind in kinds.values() for key in kind.lab_keys}
    for key, was in snapshot.lab.items():
        now = getattr(settings.lab, key)
        if isinstance(was, dict):  # the method references, by kind of test
            for name, kind in kinds.items():
                if was.get(name) != now.get(name):
                    old, new = (
                        f"“{each[name]}”" if name in each else "none" for each in (was, now)
                    )
                    words = f"for {kind.title.lower()} has changed from {old} to {new}"
                    yield ReportChange("lab_file", f"The method reference {words}.")
        elif key in used and now != was:
            words = f"the setting “{key}” has changed from “{was}” to “{now}”".replace("_", " ")
            yield ReportChange("lab_file", f"In the lab file, {words}.")


def _corrections(store: Reader, tests: Iterable[str], snapshot: Snapshot) -> list[ReportChange]:
    """The latest entries that were given a reason, on these tests and the sheets behind them."""
    found = []
    for record in records_with_sources(store, tests):
        _opened, *entries = kind_of(record.test).history(record)
        for event, entry in zip(record.events, entries, strict=True):
            if event.id > snapshot.last_rows[Event.table] and event.why:
                text = f"{record.name}: {entry.text.rstrip('.')}. By {event.who}: {event.why}"
                found.append((event.id, text))
    return [ReportChange("records", text) for _, text in sorted(found)[-_MOST_CORRECTIONS:]]


def _calibration_changes(
    then: Reader, document_then: Document, now: Reader, document: Document
) -> Iterator[ReportChange]:
    old, new = _calibrations(then, document_then), _calibrations(now, document)
    for (kind, name), ids in old.items():
        earlier = {entry["id"] for entry in history(then, kind, name) if entry["withdrawn"]}
        is_withdrawn = False
        for entry in history(now, kind, name):
            withdrawal = entry["withdrawn"]
            if withdrawal and entry["id"] in ids and entry["id"] not in earlier:
                is_withdrawn = True
                yield ReportChange(
                    "calibration",
                    f"The calibration of {name} dated {entry['date']} was withdrawn "
                    f"by {withdrawal['who']}: {withdrawal['why']}",
                )
        if not is_withdrawn and new.get((kind, name), ids) != ids:
            yield ReportChange(
                "calibration", f"Another calibration of {name} applies to the testing."
            )


def _calibrations(
    store: Reader, document: Document
) -> dict[tuple[EquipmentKind, str], set[int | None]]:
    """The calibrations under which each piece of equipment was used."""
    found: dict[tuple[EquipmentKind, str], set[int | None]] = {}
    for record in records_with_sources(store, document.tests):
        for item in equipment(store, record).items:
            entry = item["calibration"]
            found.setdefault((item["kind"], item["name"]), set()).add(
                entry["id"] if entry else None
            )
    return found
