"""The scheduled tests, as tasks."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date

from daq.common.messages import Message, joined
from daq.methods.tasks import Action, Group, Task, TimeText, Urgency, address
from daq.queries.schedule import ScheduledTest


def start_tasks(
    scheduled: Sequence[ScheduledTest], obstacles: Mapping[str, Message], today: date
) -> Iterator[Task]:
    """`obstacles` says, by kind, why none can start. A note is left out: it may name a client."""
    for each in scheduled:
        message = Message("test_to_start", "{title} is scheduled.", title=each.title)
        is_due = each.due is not None and each.due <= today
        urgency = Urgency.READY if is_due else Urgency.TO_START
        see_all = Action("See all", "/samples")
        if each.project:
            see_all = Action("See the project", address("/project", code=each.project))
        obstacle = obstacles.get(each.kind)
        summarise = _tests_held_up if obstacle else _tests_to_start
        yield Task(
            each.project or "Test",
            joined(message, obstacle),
            Urgency.LATER if obstacle else urgency,
            see_all if obstacle else Action("Start", each.href),
            key=f"{each.sample}/{each.kind}",
            sample=each.sample,
            due_day=each.due,
            group=Group(summarise, each.project or "", see_all=see_all),
        )


def _summary(tasks: Sequence[Task], message: Message, action: Action | None) -> Task:
    first = tasks[0]
    return Task(first.subject, message, first.urgency, action, due_day=first.due_day)


def _title(task: Task) -> str:
    return str(task.worded["values"]["title"]).lower()


def _by_title(tasks: Sequence[Task]) -> list[str]:
    return [f"{title} ({count})" for title, count in Counter(map(_title, tasks)).items()]


def _tests_to_start(tasks: Sequence[Task], _: TimeText) -> Task:
    message = Message(
        "tests_to_start",
        "{count} tests are scheduled: {kinds}.",
        count=len(tasks),
        kinds=_by_title(tasks),
    )
    first = tasks[0]
    due_first = sum(task.due_day == first.due_day for task in tasks)
    if first.due_day and due_first < len(tasks):  # the line shows only that day
        some = Message("tests_due_first", "{due} of them must be done first.", due=due_first)
        message = joined(message, some)
    action = first.action and Action(f"Start {_title(first)}", first.action.href)
    return replace(_summary(tasks, message, action), sample=first.sample)


def _tests_held_up(tasks: Sequence[Task], _: TimeText) -> Task:
    message = Message(
        "tests_held_up",
        "{count} scheduled tests cannot be started yet: {kinds}.",
        count=len(tasks),
        kinds=_by_title(tasks),
    )
    return _summary(tasks, message, tasks[0].action)
