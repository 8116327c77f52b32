"""Putting tasks in order, grouping them, and wording them as the lines of one list."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Literal

from typing_extensions import TypedDict

from daq.common.clock import local_text, utc_text
from daq.common.messages import MessageJson
from daq.methods.tasks import Action, Group, Role, Task, Urgency

_MOST_PARTS = 20
_DAYS = {-1: "yesterday", 0: "today", 1: "tomorrow"}

Level = Literal["fault", "due", "waiting", "later"]


class ActionJson(TypedDict):
    label: str
    href: str


class Part(MessageJson):
    key: str  # the same for as long as the task lasts
    subject: str
    role: Role  # who it is for
    level: Level
    test: str | None
    sample: str | None  # as it is shown at the bench
    due_utc: str | None
    due_day: str | None  # YYYY-MM-DD, for work that has a day but no time
    when: str | None  # either of those in words, by the laboratory's clock
    action: ActionJson | None


class Line(Part):
    count: int  # of the tasks that it stands for
    parts: list[Part]  # the first of those, if there are several
    see_all: ActionJson | None  # where the rest are


@dataclass(frozen=True)
class Now:
    """One moment, in laboratory time and by the calendar."""

    at_s: float
    utc: str

    @cached_property
    def day(self) -> date:
        return _local_day(self.utc)

    def at(self, utc: str) -> "Now":
        apart = datetime.fromisoformat(utc) - datetime.fromisoformat(self.utc)
        return Now(self.at_s + apart.total_seconds(), utc)

    def utc_of(self, at_s: float) -> str:
        return utc_text(round(datetime.fromisoformat(self.utc).timestamp() + at_s - self.at_s))

    def is_after_tomorrow_morning(self, at_s: float) -> bool:
        return local_text(self.utc_of(at_s)) > f"{self.day + timedelta(days=1)} 12:00"

    def day_text(self, day: date) -> str:
        if near := _DAYS.get((day - self.day).days):
            return near
        return f"{day.day} {day:%b}" if day.year == self.day.year else f"{day.day} {day:%b %Y}"

    def time_text(self, at_s: float) -> str:
        """Such as "14:30 today"."""
        utc = self.utc_of(at_s)
        return f"{local_text(utc, '%H:%M')} {self.day_text(_local_day(utc))}"


def _local_day(utc: str) -> date:
    return date.fromisoformat(local_text(utc)[:10])


def lines_of(tasks: Iterable[Task], now: Now, sample_labels: Mapping[str, str]) -> list[Line]:
    """Most urgent first."""
    apart: list[Task] = []
    grouped: dict[Group, list[Task]] = defaultdict(list)
    for task in sorted((_as_it_is(task, now) for task in tasks), key=lambda task: _rank(task, now)):
        (grouped[task.group] if task.group else apart).append(task)
    found: list[tuple[Task, Sequence[Task]]] = []
    for group, members in grouped.items():
        if len(members) > group.most_apart:
            found.append((group.summarise(members, now.time_text), members))
        else:
            apart += members
    found += ((task, ()) for task in apart)
    found.sort(key=lambda each: _rank(each[0], now))
    return [_line(task, members, now, sample_labels) for task, members in found]


def _as_it_is(task: Task, now: Now) -> Task:
    is_early = task.due_s is not None and now.at_s < task.due_s
    return task.until_due if is_early and task.until_due else task


def _rank(task: Task, now: Now) -> tuple[Urgency, float]:
    """Within one urgency, what is due first comes first. A day lasts until its end."""
    if task.due_day:
        return task.urgency, now.at_s + 86400 * ((task.due_day - now.day).days + 1)
    return task.urgency, math.inf if task.due_s is None else round(task.due_s)


def _level(urgency: Urgency) -> Level:
    if urgency <= Urgency.READINGS_IN_DOUBT:
        return "fault"
    if urgency <= Urgency.OVERDUE_UPKEEP:
        return "due"
    return "later" if urgency == Urgency.LATER else "waiting"


def _line(task: Task, members: Sequence[Task], now: Now, labels: Mapping[str, str]) -> Line:
    group = members[0].group if members else None
    return {
        **_part(task, now, labels),
        "count": len(members) or 1,
        "parts": [_part(each, now, labels) for each in members[:_MOST_PARTS]],
        "see_all": _action(group.see_all) if group and len(members) > _MOST_PARTS else None,
    }


def _part(task: Task, now: Now, labels: Mapping[str, str]) -> Part:
    worded = task.worded
    when = now.day_text(task.due_day) if task.due_day else None
    return {
        "key": ":".join(filter(None, (worded["code"], task.subject, task.test, task.key))),
        "code": worded["code"],
        "values": worded["values"],
        "message": worded["message"],
        "text": worded["text"],
        "subject": task.subject,
        "role": task.role,
        "level": _level(task.urgency),
        "test": task.test,
        "sample": task.sample and labels.get(task.sample, task.sample),
        "due_utc": None if task.due_s is None else now.utc_of(task.due_s),
        "due_day": task.due_day.isoformat() if task.due_day else None,
        "when": when if task.due_s is None else now.time_text(task.due_s),
        "action": _action(task.action),
    }


def _action(action: Action | None) -> ActionJson | None:
    return {"label": action.label, "href": action.href} if action else None
