"""The tasks that the database holds. This is slow work, for a worker or a command.

Only tests that were worked on lately are replayed, and only once until their sample changes.
"""

import logging
import math
import time
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from daq.common.messages import Message
from daq.methods.catalogue import all_kinds
from daq.methods.tasks import Action, Progress, Task, Urgency
from daq.operations.today import reporting
from daq.output.issuing.known_states import ChangedReports, changed_reports
from daq.output.work.coverage import coverage, waivers
from daq.output.work.states import progress_of, reports_giving
from daq.output.work.unreported import recent_ids, unreported
from daq.queries.activity import Activity, activities
from daq.queries.schedule import ScheduledTest, waiting_tests
from daq.queries.shared_names import shared_labels
from daq.settings.lab import Settings
from daq.store.connect import reading
from daq.store.reader import Reader
from daq.store.register import SampleEntry

log = logging.getLogger(__name__)

_AFTER_REPORTING_S = 14 * 86400  # a reported test may still have a tin in the oven

# By all the tests of one sample, as they stood when they were replayed.
_replayed: dict[tuple[Activity, ...], dict[int, Progress | None]] = {}


@dataclass(frozen=True)
class StoredWork:
    tasks: Sequence[Task] = ()
    scheduled: Sequence[ScheduledTest] = ()
    sample_labels: Mapping[str, str] = field(default_factory=dict)  # where a code is ambiguous
    unchecked_reports: int = 0  # those that may have changed, and have yet to be compared
    is_whole: bool = True  # if not, some tests have yet to be replayed, so ask again


def stored_work(
    settings: Settings, now_s: float, comparing_s: float = 0, replaying_s: float = math.inf
) -> StoredWork:
    """The budgets are for comparing issued reports with their records, and for replaying tests."""
    with reading(settings.database) as store:
        changed = changed_reports(settings, store, comparing_s)
        of_tests, is_whole = _tasks_of_tests(store, changed, now_s, replaying_s)
        tasks = [*map(reporting.changed_task, changed.reports), *of_tests]
        return StoredWork(
            tasks, waiting_tests(store), shared_labels(store), changed.unchecked, is_whole
        )


def compare_reports(settings: Settings) -> None:
    """Compare a few more. What is found is kept for `stored_work`."""
    with reading(settings.database) as store:
        changed_reports(settings, store)


def _tasks_of_tests(
    store: Reader, changed: ChangedReports, now_s: float, replaying_s: float
) -> tuple[list[Task], bool]:
    """Also whether there was time to replay them all."""
    tests, issued, waived = activities(store), coverage(store), waivers(store)
    titles = {kind.name: kind.title for kind in all_kinds()}
    recent, given = recent_ids(tests, now_s), changed.tests_by_report

    def is_current(test: Activity) -> bool:
        if test.id not in recent or test.is_abandoned:
            return False
        is_settled = test.id in waived or bool(issued.naming(test))
        return not is_settled or now_s - test.worked_s < _AFTER_REPORTING_S

    current = list(filter(is_current, tests))
    found = _progress(store, tests, current, replaying_s)
    tasks: list[Task] = []
    for test in current:
        if (progress := found.get(test.id)) is None:
            continue
        if test.id in waived:
            tasks += (task for task in progress.tasks if task.urgency != Urgency.UNFINISHED)
            continue
        tasks += progress.tasks
        stands = progress.is_complete and not progress.is_replaced
        if stands and not reports_giving(issued, given, test, progress):
            project = (SampleEntry.find(store, test.sample) or SampleEntry()).project
            tasks.append(reporting.review_task(test, titles[test.kind], project))
    if old := unreported(tests, issued, waived, now_s)[1]:
        tasks.append(reporting.old_tests_task(len(old)))
    return tasks, all(test.id in found for test in current)


def _progress(
    store: Reader, tests: Sequence[Activity], wanted: Sequence[Activity], budget_s: float
) -> dict[int, Progress | None]:
    """By id. A sheet takes results from the sample's others, so a change to one counts for all."""
    samples, wanted_ids = {test.sample for test in wanted}, {test.id for test in wanted}
    by_sample = defaultdict(list)
    for test in tests:
        if test.sample in samples:
            by_sample[test.sample].append(test)
    kept = {key: _replayed.get(key, {}) for key in map(tuple, by_sample.values())}
    _replayed.clear()
    _replayed.update(kept)
    for siblings, known in kept.items():  # outside the budget, or they could use all of it
        known |= {
            test.id: _replay(store, test) for test in siblings if _can_lapse(known.get(test.id))
        }
    deadline_s = time.monotonic() + budget_s
    for siblings, known in reversed(kept.items()):
        if time.monotonic() > deadline_s:
            break
        for test in siblings:
            if test.id in wanted_ids and test.id not in known:
                known[test.id] = _replay(store, test)
    return {test_id: each for known in kept.values() for test_id, each in known.items()}


def _can_lapse(progress: Progress | None) -> bool:
    return progress is not None and any(task.can_lapse for task in progress.tasks)


def _replay(store: Reader, test: Activity) -> Progress | None:
    """One test that cannot be read must not hide the rest of the laboratory's work."""
    try:
        row = store.test(test.id)
        return progress_of(store, row) if row else None
    except Exception:
        log.exception("Cannot tell how far %s has come", test.name)
    message = Message("test_unreadable", "soildaq cannot tell how far this test has come.")
    action = Action("Open the test", f"/tests/{test.name}")
    task = Task(test.name, message, Urgency.UNFINISHED, action, "engineer", sample=test.sample)
    return Progress(is_complete=False, tasks=[task])
