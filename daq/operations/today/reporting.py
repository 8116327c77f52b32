"""The engineer's tasks: tests to review, and reports that have changed since their issue."""

from collections.abc import Sequence

from daq.common.messages import Message
from daq.methods.tasks import Action, Group, Task, TimeText, Urgency, address, some_of
from daq.output.issuing.known_states import ChangedReport
from daq.queries.activity import Activity

_UNREPORTED = Action("See all", "/unreported")


def review_task(test: Activity, title: str, project: str | None) -> Task:
    return Task(
        test.name,
        Message("test_to_review", "{title} is complete. Review it and issue it.", title=title),
        Urgency.TO_REVIEW,
        Action("Review", f"/tests/{test.name}"),
        "engineer",
        test=test.name,
        sample=test.sample,
        group=Group(_tests_to_review, project or "", see_all=_UNREPORTED),
    )


def _tests_to_review(tasks: Sequence[Task], _: TimeText) -> Task:
    """A project's summary can give all their results at once."""
    first = tasks[0]
    project = first.group.name if first.group else ""
    message = Message(
        "tests_to_review",
        "{count} tests are complete, and in no issued report: {tests}.",
        count=len(tasks),
        tests=some_of([task.subject for task in tasks]),
    )
    action = Action(f"Review {first.subject}", f"/tests/{first.subject}")
    if project:
        action = Action("Review the project", address("/project", code=project))
    return Task(project or "Tests", message, first.urgency, action, "engineer")


def changed_task(report: ChangedReport) -> Task:
    """It does not say what has changed, since that may be a client's name."""
    scope, number = report.scope, report.revision.report.number
    message = Message(
        "report_changed_since_issue",
        "{number} has changed since it was issued: {title}, {kind} {code}.",
        number=number,
        title=report.revision.title,
        kind=scope.kind,
        code=scope.code,
    )
    return Task(
        "Report",
        message,
        Urgency.OVERDUE_UPKEEP,
        Action("See what changed", report.href),
        "engineer",
        key=number,
        group=Group(_changed_reports, see_all=Action("See all", "/reports?changed=true")),
    )


def _changed_reports(tasks: Sequence[Task], _: TimeText) -> Task:
    message = Message(
        "reports_changed_since_issue",
        "{count} reports have changed since they were issued: {numbers}.",
        count=len(tasks),
        numbers=some_of([task.key for task in tasks]),
    )
    return Task("Reports", message, tasks[0].urgency, tasks[0].action, "engineer")


def old_tests_task(count: int) -> Task:
    message = Message(
        "old_tests_unreported",
        "Older tests that are in no issued report: {count}.",
        count=count,
    )
    return Task("Tests", message, Urgency.OLD, Action("Decide", "/unreported#older"), "engineer")
