"""What the frames and their tests wait for, for the Today list."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from urllib.parse import quote

from daq.common.attention import Attention
from daq.common.messages import Message
from daq.methods.bench.progress import tin_tasks
from daq.methods.bench.sheets.record import HEAD, SheetRecord
from daq.methods.consolidation.record.record import Record
from daq.methods.consolidation.record.status_json import FrameStatus
from daq.methods.tasks import Action, Progress, Role, Task, Urgency, address
from daq.store.reader import Reader

_MOVEMENTS = ("other_gauge", "unarmed_load", "gauge_moved")
_OUTAGE = "clock_doubt"
# By the code of a frame's attention item.
_NEEDS = {
    "internal_error": (Urgency.ALL_READINGS_AT_RISK, "Open"),
    "other_gauge": (Urgency.READINGS_AT_RISK, "Answer"),
    "gauge_silent": (Urgency.READINGS_AT_RISK, "Check the gauge"),
    "load_held": (Urgency.READINGS_AT_RISK, "Look"),
    "unarmed_load": (Urgency.READINGS_IN_DOUBT, "Answer"),
    "gauge_moved": (Urgency.READINGS_IN_DOUBT, "Answer"),
    "gauge_near_end": (Urgency.NEEDS_A_LOOK, "Reset the gauge"),
    "load_due": (Urgency.DUE, "Arm and load"),
    "test_complete": (Urgency.DUE, "Finish"),
    "still_loaded": (Urgency.READY, "Unload"),
}


def progress_of(store: Reader, record: Record) -> Progress:
    """While it runs, its frame says what it needs. Here are only the specimen's weighings."""
    specimen = SheetRecord.load(store, record.test)
    tasks = list(tin_tasks(store, specimen, Action("Open the test", f"/tests/{record.name}")))
    is_finished = record.state == "finished"
    has_ring_task = any(task.key == specimen.value(HEAD, "ring") for task in tasks)
    if is_finished and not has_ring_task and not record.setup.source and _lacks_dry_mass(specimen):
        tasks.append(_final_weighing(specimen))
    return Progress(is_finished and not tasks, tasks)


def _lacks_dry_mass(specimen: SheetRecord) -> bool:
    """A specimen that was never weighed is not waited for."""
    head = specimen.given.head
    return "ring_wet_g" in head and "ring_dry_g" not in head


def _final_weighing(specimen: SheetRecord) -> Task:
    name, ring = specimen.name, specimen.value(HEAD, "ring")
    if specimen.value(HEAD, "final_wet_g") is None:
        box = "final_wet_g"
        message = Message("specimen_to_weigh", "Dismantle the specimen, and weigh it WET.")
    else:
        box = "ring_dry_g"
        message = Message("specimen_to_dry", "Dry the specimen in the oven, and weigh it DRY.")
    action = Action("Weigh it", address("/weigh", test=name, box=box))
    subject = f"Ring {ring}" if ring else name
    return Task(
        subject, message, Urgency.UNFINISHED, action, test=name, sample=specimen.test.sample
    )


def frame_tasks(frames: Sequence[FrameStatus], now_s: float) -> Iterator[Task]:
    """One outage is one question, however many frames went through it."""
    items = (item for frame in frames for item in frame["attention"])
    outages = {item["key"]: item for item in items if item["code"] == _OUTAGE}
    for key, item in outages.items():
        answer = Action("Answer", "/outages")
        yield Task("Lab", item, Urgency.READINGS_AT_RISK, answer, "anyone", key)
    for frame in frames:
        for item in _own_items(frame):
            yield _attention_task(frame, item, now_s)
        if step := _next_step(frame, now_s):
            yield step


def _own_items(frame: FrameStatus) -> list[Attention]:
    """Until a movement is explained, nobody knows whether the next weight is on already."""
    movements = [item for item in frame["attention"] if item["code"] in _MOVEMENTS]
    left_out = (_OUTAGE, *_MOVEMENTS, "load_due") if movements else (_OUTAGE,)
    return [*movements[-1:], *(item for item in frame["attention"] if item["code"] not in left_out)]


def _task(frame: FrameStatus, message: Message | Attention, urgency: Urgency, label: str) -> Task:
    action = Action(label, f"/frames/{quote(frame['frame'], safe='')}")
    role: Role = "anyone" if urgency <= Urgency.NEEDS_A_LOOK else "technician"
    return Task(
        frame["frame"], message, urgency, action, role, test=frame["test"], sample=frame["sample"]
    )


def _attention_task(frame: FrameStatus, item: Attention, now_s: float) -> Task:
    urgency, label = _NEEDS.get(item["code"], (Urgency.NEEDS_A_LOOK, "Look"))
    task = replace(_task(frame, item, urgency, label), key=item["key"])
    if item["code"] == "gauge_silent":
        return replace(task, action=Action(label, f"/instruments#{quote(frame['gauge'], safe='')}"))
    if urgency == Urgency.DUE:
        return replace(task, due_s=now_s + (frame["stage_ends_in_s"] or 0.0))
    return task


def _next_step(frame: FrameStatus, now_s: float) -> Task | None:
    """A step that is due is among the frame's attention items."""
    load, loader, state = frame["next_load"], frame["loader"], frame["state"]
    weights = load["text_details"]["text"] if load else None
    if state == "running" and frame["stage_ends_in_s"] is not None:
        if loader and loader["state"] != "off":
            return None
        if weights is None:
            message = Message("finish_to_come", "The last stage ends. Then finish the test.")
        else:
            message = Message("load_to_come", "Next load. {weights}", weights=weights)
        task = _task(frame, message, Urgency.LATER, "Open the frame")
        return replace(task, key=str(frame["stage_id"]), due_s=now_s + frame["stage_ends_in_s"])
    if any(item["code"] in (*_MOVEMENTS, "gauge_silent") for item in frame["attention"]):
        return None
    if state == "armed":
        message = Message("armed_and_waiting", "Armed and waiting. {weights}", weights=weights)
        return _task(frame, message, Urgency.BEING_DONE, "Load it")
    if state == "ready":
        message = Message("first_load_waiting", "Waiting for its first load.")
        return _task(frame, message, Urgency.READY, "Load it")
    return None


def no_free_frame(frames: Sequence[FrameStatus]) -> Message | None:
    if not frames or any(frame["state"] == "idle" for frame in frames):
        return None
    return Message("waits_for_frame", "No frame is free.")
