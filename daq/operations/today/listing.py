"""The Today list itself, from the laboratory's status and its stored work."""

from collections.abc import Iterator
from datetime import datetime

from typing_extensions import TypedDict

from daq.common.clock import Clock
from daq.methods.catalogue import all_kinds
from daq.methods.tasks import Task, Urgency
from daq.operations.overview import Overview, stored_overview
from daq.operations.today.lines import Line, Now, lines_of
from daq.operations.today.starting import start_tasks
from daq.operations.today.stored_work import StoredWork, stored_work
from daq.operations.today.upkeep import upkeep_tasks
from daq.recording.timeline import time_by_calendar
from daq.settings.lab import Settings
from daq.store.connect import reading

_COMPARING_S = 10.0  # for a command


class Today(TypedDict):
    lab: str
    utc: str
    serving: bool
    complete: bool  # if not, lines may be missing or out of date, so ask again
    unchecked_reports: int  # issued reports that have yet to be compared with their records
    lines: list[Line]


def today(overview: Overview, moment: Now, work: StoredWork, *, is_current: bool) -> Today:
    """`moment` is any at about the time of the overview, which has no laboratory time itself."""
    now = moment.at(overview["utc"])
    obstacles = {kind.name: why for kind in all_kinds() if (why := kind.start_obstacle(overview))}
    tasks = [
        *upkeep_tasks(overview),
        *_live_tasks(overview, now),
        *work.tasks,
        *start_tasks(work.scheduled, obstacles, now.day),
    ]
    return {
        "lab": overview["lab"],
        "utc": overview["utc"],
        "serving": overview["serving"],
        "complete": is_current and not work.unchecked_reports,
        "unchecked_reports": work.unchecked_reports,
        "lines": lines_of(tasks, now, work.sample_labels),
    }


def stored_today(settings: Settings, clock: Clock) -> Today:
    """With no daemon."""
    overview = stored_overview(settings, clock)
    with reading(settings.database) as store:
        now_s = time_by_calendar(store, datetime.fromisoformat(overview["utc"]).timestamp())
    work = stored_work(settings, now_s, _COMPARING_S)
    return today(overview, Now(now_s, overview["utc"]), work, is_current=True)


def _live_tasks(overview: Overview, now: Now) -> Iterator[Task]:
    """Of what is still to come, only as far as tomorrow morning."""
    for kind in all_kinds():
        for task in kind.live_tasks(overview, now.at_s):
            is_later = task.urgency == Urgency.LATER
            if not (is_later and task.due_s and now.is_after_tomorrow_morning(task.due_s)):
                yield task
