"""The state of a test's work: in progress, complete, issued, changed or abandoned."""

import re
from collections.abc import Collection, Iterable
from typing import Literal

from daq.common.errors import UserError
from daq.methods.catalogue import kind_of
from daq.methods.record import RecordSummary
from daq.methods.tasks import Progress
from daq.output.issuing.known_states import changed_reports
from daq.output.work.coverage import Coverage, coverage
from daq.queries.activity import Activity
from daq.settings.lab import Settings
from daq.store.connect import reading
from daq.store.reader import Reader
from daq.store.rows import TestRow

WorkState = Literal["scheduled", "in_progress", "complete", "issued", "changed", "abandoned"]

NO_COMPARING = -1.0  # as the budget of `changed_reports`: it gives only what is known already
_TEST_NAME = re.compile(r"T([1-9][0-9]{0,15})")


class SummaryWithState(RecordSummary):
    work_state: WorkState


def state_text(state: WorkState) -> str:
    return "changed since issue" if state == "changed" else state.replace("_", " ")


def progress_of(store: Reader, test: TestRow) -> Progress | None:
    """None if the test was abandoned."""
    kind = kind_of(test)
    record = kind.load(store, test)
    return None if record.state == "abandoned" else kind.progress(store, record)


def issues_giving(issued: Coverage, test: TestRow | Activity, progress: Progress) -> list[int]:
    """The rows of the issued reports that give this test's results."""
    stands = progress.is_complete and not progress.is_replaced
    return issued.naming(test) + (issued.presumed(test) if stands else [])


def work_states(settings: Settings, tests: Collection[str]) -> dict[str, WorkState]:
    """By name. Unknown tests are left out. It may have to build reports, which is slow."""
    with reading(settings.database) as store:
        states, issues = _before_comparing(store, tests)
        return _with_changes(settings, store, states, issues, needed=issues.keys())[0]


def known_work_states(settings: Settings, tests: Collection[str]) -> dict[str, WorkState] | None:
    """As `work_states`, but quick. None if a report may have to be built."""
    with reading(settings.database) as store:
        states, issues = _before_comparing(store, tests)
        found, unchecked = _with_changes(settings, store, states, issues, needed=())
    return None if unchecked else found


def with_states(
    summaries: Iterable[RecordSummary], states: dict[str, WorkState]
) -> list[SummaryWithState]:
    return [{**each, "work_state": states[each["test"]]} for each in summaries]


def _before_comparing(
    store: Reader, names: Collection[str]
) -> tuple[dict[str, WorkState], dict[int, list[str]]]:
    """The states if no report has changed, and which of these tests each issue gives."""
    ids = (int(found[1]) for name in names if (found := _TEST_NAME.fullmatch(name)))
    tests = sorted(filter(None, map(store.test, ids)), key=lambda test: test.sample)
    issued = coverage(store)
    states: dict[str, WorkState] = {}
    issues: dict[int, list[str]] = {}
    for test in tests:
        try:
            progress = progress_of(store, test)
        except UserError:  # a kind of test that this version does not know
            continue
        if progress is None:
            states[test.name] = "abandoned"
            continue
        states[test.name] = "complete" if progress.is_complete else "in_progress"
        for row_id in issues_giving(issued, test, progress):
            states[test.name] = "issued"
            issues.setdefault(row_id, []).append(test.name)
    return states, issues


def _with_changes(
    settings: Settings,
    store: Reader,
    states: dict[str, WorkState],
    issues: dict[int, list[str]],
    needed: Collection[int],
) -> tuple[dict[str, WorkState], int]:
    """Also how many reports have yet to be compared."""
    if not issues:
        return states, 0
    changed = changed_reports(settings, store, NO_COMPARING, needed)
    for report in changed.reports:
        for name in issues.get(report.revision.row.id, ()):
            if name in report.tests:
                states[name] = "changed"
    return states, changed.unchecked
