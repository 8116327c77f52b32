"""The tasks of the laboratory itself: its faults, its backups and its calibrations."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from urllib.parse import quote

from daq.common.attention import Attention
from daq.common.messages import Message
from daq.methods.tasks import Action, Group, Task, TimeText, Urgency, address, some_of
from daq.operations.overview import Overview
from daq.recording.calibration.history import CalibrationStateJson

# Nothing on a page puts these right, and their words say what to do.
_OF_THE_COMPUTER = {
    "not_serving": Urgency.ALL_READINGS_AT_RISK,
    "not_saving": Urgency.ALL_READINGS_AT_RISK,
    "internal_error": Urgency.ALL_READINGS_AT_RISK,
    "disk_low": Urgency.READINGS_AT_RISK,
}
_OF_BACKUPS = ("backup_failed", "backup_overdue", "restore_failed")
_INSTRUMENTS = Action("See the instruments", "/instruments")


def upkeep_tasks(overview: Overview) -> Iterator[Task]:
    """One for each of the overview's attention items, and for each calibration that is due soon."""
    calibrations = {f"{each['kind']}/{each['name']}": each for each in overview["calibrations"]}
    of_runners = [item for runner in overview["runners"] for item in runner["attention"]]
    for item in overview["attention"]:
        if item["code"].startswith("calibration_") and item["key"] in calibrations:
            yield _calibration_task(calibrations[item["key"]], item)
        elif item not in of_runners:
            yield _lab_task(item)
    for runner in overview["runners"]:
        test, sample = runner["test"], runner["sample"]
        action = Action("Open the test", f"/tests/{test}") if test else _INSTRUMENTS
        for item in runner["attention"]:
            urgency = _OF_THE_COMPUTER.get(item["code"], Urgency.NEEDS_A_LOOK)
            yield Task(runner["name"], item, urgency, action, "anyone", item["key"], test, sample)
    for each in calibrations.values():
        if each["state"] == "due_soon":
            message = Message(
                "calibration_to_come", "{name} is due for calibration soon.", name=each["name"]
            )
            task = _calibration_task(each, message)
            yield replace(
                task,
                urgency=Urgency.LATER,
                group=Group(_calibrations_to_come, see_all=_INSTRUMENTS),
            )


def _lab_task(item: Attention) -> Task:
    code, key = item["code"], item["key"]
    if code in _OF_THE_COMPUTER:
        return Task("Lab", item, _OF_THE_COMPUTER[code], None, "anyone", key)
    if code == "display_disagrees":
        action = Action("Check it", f"/instruments#{quote(key, safe='')}")
        return Task(key, item, Urgency.READINGS_IN_DOUBT, action, "anyone", key)
    action = Action("See the settings", "/settings")
    if code in _OF_BACKUPS:
        action = Action("See the backups", "/records")
    return Task("Lab", item, Urgency.OVERDUE_UPKEEP, action, "engineer", key)


def _calibration_task(state: CalibrationStateJson, message: Message | Attention) -> Task:
    entry, is_by_date = state["calibration"], state["state"] in ("due_soon", "overdue")
    return Task(
        state["name"],
        message,
        Urgency.OVERDUE_UPKEEP,
        Action("Calibrate", address("/calibration", **{state["kind"]: state["name"]})),
        "anyone",
        key=state["kind"],
        due_day=date.fromisoformat(entry["due"]) if entry and is_by_date else None,
        group=Group(_out_of_calibration, see_all=_INSTRUMENTS),
    )


def _summary(tasks: Sequence[Task], message: Message) -> Task:
    first = tasks[0]
    action = first.action and Action(f"Calibrate {first.subject}", first.action.href)
    return Task("Lab", message, first.urgency, action, first.role, due_day=first.due_day)


def _out_of_calibration(tasks: Sequence[Task], _: TimeText) -> Task:
    names = some_of([task.subject for task in tasks])
    message = Message("calibrations_bad", "These are out of calibration: {names}.", names=names)
    return _summary(tasks, message)


def _calibrations_to_come(tasks: Sequence[Task], _: TimeText) -> Task:
    names = some_of([task.subject for task in tasks])
    message = Message(
        "calibrations_to_come", "These are due for calibration soon: {names}.", names=names
    )
    return _summary(tasks, message)
