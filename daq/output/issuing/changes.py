"""What has changed in a report since it was issued.

The document of the present records is compared with the document of the records as they stood at
the issue. This version builds both, so an upgrade alone never makes them differ.
"""

from collections.abc import Callable, Iterable, Iterator

from daq.methods.bench.report.sample import sample_details
from daq.methods.consolidation.record.record import KIND
from daq.output.documents import Document, build_document
from daq.output.documents.gaps import records_behind
from daq.output.issuing import first_release
from daq.output.issuing.basis import basis_of
from daq.output.issuing.differences import Change, differences
from daq.output.issuing.snapshot import Snapshot
from daq.queries.equipment import equipment
from daq.queries.history import history as test_history
from daq.queries.lookup import load_record
from daq.queries.scope import Scope
from daq.recording.calibration.history import Kind, history
from daq.settings.lab import Settings
from daq.store.past import reading_until
from daq.store.reader import Reader
from daq.store.rows import Event, Registration

_MOST_CORRECTIONS = 5
_RECORDS = Change("records", "Something was entered on its tests or its samples.")


def changes_since(
    settings: Settings,
    store: Reader,
    scope: Scope,
    issued: Registration,
    present_document: Callable[[], Document],
) -> list[Change]:
    """Empty if the issue still stands. Documents are slow to build, so only a doubt builds any."""
    has_snapshot = "snapshot" in issued.data
    if has_snapshot:
        snapshot = Snapshot.model_validate(issued.data["snapshot"])
    else:
        snapshot = first_release.snapshot_of(settings.database, store, issued)
    settings_then, scope_then = snapshot.applied_to(settings), Scope(**issued.data["scope"])
    with reading_until(settings.database, snapshot.last_rows) as then:
        is_hidden = not has_snapshot and first_release.has_hidden_change(store, then, issued)
        hidden = [_RECORDS] if is_hidden else []
        if settings_then.lab == settings.lab and _inputs(then, scope_then) == _inputs(store, scope):
            return hidden
        document = present_document()
        basis = basis_of(document)
        if basis == issued.data["basis"]:
            return []
        document_then = build_document(settings_then, then, scope_then)
        basis_then = basis_of(document_then)
        if basis == basis_then:
            return hidden
        tests_then = [record.name for record in records_behind(then, document_then.tests)]
        found = [
            *_lab_file_changes(snapshot, settings, store, scope),
            *_calibration_changes(then, document_then, store, document),
            *_corrections(store, [*tests_then, *document.tests], snapshot),
            *differences(document_then, document, quote_then=basis_then == issued.data["basis"]),
        ]
    return found or [_RECORDS]


def _inputs(store: Reader, scope: Scope) -> list[object]:
    """Whatever a document can read of the database, and rather more. Quick to gather.

    The trace is not here: it grows only while a test runs, and no issue rests on a running test.
    """
    inputs: list[object] = [scope]
    if scope.kind == "project" and (project := store.registered("project", scope.code)):
        inputs.append(project.data)
    for code in scope.samples(store):
        inputs.append(sample_details(store, code))
        for test in store.tests(sample=code):
            inputs += [test, store.last_ids(test.id), equipment(store, load_record(store, test))]
    return inputs


def _lab_file_changes(
    snapshot: Snapshot, settings: Settings, store: Reader, scope: Scope
) -> Iterator[Change]:
    if not any(test.kind == KIND for test in scope.tests(store)):
        return
    for key, was in snapshot.lab.items():
        if (now := getattr(settings.lab, key)) != was:
            yield Change("lab_file", f"In the lab file, {key} has changed from {was} to {now}.")


def _corrections(store: Reader, tests: Iterable[str], snapshot: Snapshot) -> list[Change]:
    """The latest entries that were given a reason, on these tests and the sheets behind them."""
    found = []
    for record in records_behind(store, tests):
        _opened, *entries = test_history(record)
        for event, entry in zip(record.events, entries, strict=True):
            if event.id > snapshot.last_rows[Event.table] and event.why:
                text = f"{record.name}: {entry.text.rstrip('.')}. By {event.who}: {event.why}"
                found.append((event.id, text))
    return [Change("records", text) for _, text in sorted(found)[-_MOST_CORRECTIONS:]]


def _calibration_changes(
    then: Reader, document_then: Document, now: Reader, document: Document
) -> Iterator[Change]:
    old, new = _calibrations(then, document_then), _calibrations(now, document)
    for (kind, name), ids in old.items():
        entries = (entry for entry in history(now, kind, name) if entry["id"] in ids)
        earlier = {entry["id"] for entry in history(then, kind, name) if entry["withdrawn"]}
        withdrawn = [each for each in entries if each["withdrawn"] and each["id"] not in earlier]
        for entry in withdrawn:
            who, why = entry["withdrawn"]["who"], entry["withdrawn"]["why"]
            what = f"The calibration of {name} dated {entry['date']}"
            yield Change("calibration", f"{what} was withdrawn by {who}: {why}")
        if not withdrawn and new.get((kind, name), ids) != ids:
            yield Change("calibration", f"Another calibration of {name} applies to the testing.")


def _calibrations(store: Reader, document: Document) -> dict[tuple[Kind, str], set[int | None]]:
    """The calibrations under which each piece of equipment was used."""
    found: dict[tuple[Kind, str], set[int | None]] = {}
    for record in records_behind(store, document.tests):
        for item in equipment(store, record).items:
            entry = item["calibration"]
            found.setdefault((item["kind"], item["name"]), set()).add(entry and entry["id"])
    return found
