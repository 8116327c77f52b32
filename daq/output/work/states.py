"""The state of a test's work: in progress, complete, issued, changed or abandoned."""

import math
import re
from collections.abc import Collection, Container, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Literal

from daq.common.errors import UserError
from daq.methods.catalogue import kind_of
from daq.methods.record import RecordSummary
from daq.methods.tasks import Progress
from daq.output.issuing.known_states import ChangedReports, changed_reports
from daq.output.work.coverage import Coverage, coverage
from daq.queries.activity import Activity
from daq.queries.scope import Scope
from daq.settings.lab import Settings
from daq.store.connect import reading
from daq.store.reader import Reader
from daq.store.rows import TestRow

WorkState = Literal["scheduled", "in_progress", "complete", "issued", "changed", "abandoned"]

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


def reports_giving(
    issued: Coverage,
    changed: Mapping[Scope, Container[str]],
    test: TestRow | Activity,
    progress: Progress,
) -> list[Scope]:
    """The issued reports that give this test's results. `changed` has each changed one's tests.

    An early summary lists no tests. Until it changes, it gives just those that stand today.
    """
    stands = progress.is_complete and not progress.is_replaced
    return issued.naming(test) + [
        scope
        for scope in issued.presumed(test)
        if (test.name in changed[scope] if scope in changed else stands)
    ]


def work_states(settings: Settings, tests: Collection[str]) -> dict[str, WorkState]:
    """By name. Unknown tests are left out. It may have to build reports, which is slow."""
    return _states(settings, tests, comparing_s=math.inf)[0]


def known_work_states(settings: Settings, tests: Collection[str]) -> dict[str, WorkState] | None:
    """As `work_states`, but quick. None if a report would have to be built."""
    states, unchecked = _states(settings, tests, comparing_s=0)
    return None if unchecked else states


def with_states(
    summaries: Iterable[RecordSummary], states: dict[str, WorkState]
) -> list[SummaryWithState]:
    return [{**each, "work_state": states[each["test"]]} for each in summaries]


def _states(
    settings: Settings, names: Collection[str], comparing_s: float
) -> tuple[dict[str, WorkState], int]:
    """Also how many of their reports have yet to be compared with the records."""
    with reading(settings.database) as store:
        issued, tests = coverage(store), list(_with_progress(store, names))
        live = (test for test, progress in tests if progress)
        reports = {scope for test in live for scope in issued.naming(test) + issued.presumed(test)}
        changed = ChangedReports([], 0)
        if reports:
            changed = changed_reports(settings, store, comparing_s, among=reports)
    given = changed.tests_by_report
    states: dict[str, WorkState] = {}
    for test, progress in tests:
        if progress is None:
            states[test.name] = "abandoned"
        elif giving := reports_giving(issued, given, test, progress):
            has_changed = any(given.get(scope, {}).get(test.name) for scope in giving)
            states[test.name] = "changed" if has_changed else "issued"
        else:
            states[test.name] = "complete" if progress.is_complete else "in_progress"
    return states, changed.unchecked


def _with_progress(
    store: Reader, names: Collection[str]
) -> Iterator[tuple[TestRow, Progress | None]]:
    ids = (int(found[1]) for name in names if (found := _TEST_NAME.fullmatch(name)))
    for test in sorted(filter(None, map(store.test, ids)), key=lambda test: test.sample):
        with suppress(UserError):  # a kind of test that this version does not know
            yield test, progress_of(store, test)
