"""The state of a test's work: in progress, complete, issued, changed or abandoned."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import Literal

from daq.common.errors import UserError
from daq.methods.catalogue import kind_of
from daq.methods.record import RecordSummary
from daq.methods.tasks import Progress
from daq.output.issuing.known_states import changed_reports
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


def reports_giving(issued: Coverage, test: TestRow | Activity, progress: Progress) -> list[Scope]:
    """The issued reports that give this test's results."""
    stands = progress.is_complete and not progress.is_replaced
    return issued.naming(test) + (issued.presumed(test) if stands else [])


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
        states, reports = _before_comparing(store, names)
        if not reports:
            return states, 0
        changed = changed_reports(settings, store, comparing_s, among=reports.keys())
    for report in changed.reports:
        for name in reports[report.scope].intersection(report.tests):
            states[name] = "changed"
    return states, changed.unchecked


def _before_comparing(
    store: Reader, names: Collection[str]
) -> tuple[dict[str, WorkState], dict[Scope, set[str]]]:
    """The states if no report has changed, and which of these tests each report gives."""
    ids = (int(found[1]) for name in names if (found := _TEST_NAME.fullmatch(name)))
    tests = sorted(filter(None, map(store.test, ids)), key=lambda test: test.sample)
    issued = coverage(store)
    states: dict[str, WorkState] = {}
    reports: dict[Scope, set[str]] = defaultdict(set)
    for test in tests:
        try:
            progress = progress_of(store, test)
        except UserError:  # a kind of test that this version does not know
            continue
        if progress is None:
            states[test.name] = "abandoned"
            continue
        states[test.name] = "complete" if progress.is_complete else "in_progress"
        for scope in reports_giving(issued, test, progress):
            states[test.name] = "issued"
            reports[scope].add(test.name)
    return states, reports
