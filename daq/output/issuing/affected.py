"""The issued reports that some new rows could have changed. No document is built to find them."""

from collections.abc import Iterator, Sequence
from typing import get_args

from pydantic import JsonValue

from daq.methods.catalogue import all_kinds, load_record
from daq.methods.events import Abandoned, Finished, Reopened, SampleChanged
from daq.output.issuing.issued import Revision, issues_on, latest_issues
from daq.queries.scope import Scope
from daq.recording.calibration.entries import EquipmentKind
from daq.recording.calibration.history import register_kind
from daq.settings.tables import LabTable
from daq.store.reader import Reader
from daq.store.register import ProjectEntry, SampleEntry
from daq.store.rows import Event, ReadingRow, Registration, Row, TestRow

_CALIBRATIONS = {register_kind(kind) for kind in get_args(EquipmentKind)}
# A summary says only that a test is running, so nothing else that happens to it shows.
_SHOWN_OF_RUNNING = {Abandoned.kind, Finished.kind, Reopened.kind, SampleChanged.kind}


def reported_settings(lab: LabTable) -> dict[str, JsonValue]:
    """The keys of [lab] that any report can rest on."""
    keys = {key for kind in all_kinds() for key in kind.lab_keys}
    return lab.model_dump(mode="json", include=keys)


def affected_issues(store: Reader, rows: Sequence[Row]) -> list[Revision]:
    """Latest revisions, last issued first. The store may hold the rows yet, or not."""
    registered = [row for row in rows if isinstance(row, Registration)]
    if any(row.kind in _CALIBRATIONS for row in registered):
        return list(latest_issues(store).values())
    projects = {row.code for row in registered if row.kind == ProjectEntry.kind}
    sample_rows = [row for row in registered if row.kind == SampleEntry.kind]
    samples = {*_samples_of_tests(store, rows), *(row.code for row in sample_rows)}
    for code in samples:
        sample_rows += store.versions(SampleEntry.kind, code)  # it may have left a project
    samples |= {row.code for project in projects for row in store.samples_of(project)}
    projects |= {row.data["project"] for row in sample_rows if row.data.get("project")}
    issues = issues_on(
        store,
        *(Scope("project", code) for code in projects),
        *(Scope("sample", code) for code in samples),
        *(Scope("test", test.name) for code in samples for test in store.tests(sample=code)),
    )
    return sorted(issues.values(), key=lambda issue: -issue.row.id)


def _samples_of_tests(store: Reader, rows: Sequence[Row]) -> Iterator[str]:
    always_shown: dict[int, bool] = {}  # by the test's id
    for row in rows:
        if isinstance(row, TestRow):
            yield row.sample
        elif isinstance(row, ReadingRow):
            always_shown.setdefault(row.test_id, False)
        elif isinstance(row, Event) and row.test_id:
            is_shown = row.kind in _SHOWN_OF_RUNNING
            always_shown[row.test_id] = is_shown or always_shown.get(row.test_id, False)
            if moved := SampleChanged.read(row):
                yield from (moved.from_sample, moved.to)
    for test_id, is_shown in always_shown.items():
        test = store.test(test_id)
        if test and (is_shown or load_record(store, test).state != "running"):
            yield test.sample
