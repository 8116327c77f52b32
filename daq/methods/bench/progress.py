"""How far a sheet has come, and what it and its tins wait for."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from daq.common.messages import Message
from daq.methods.bench.sheets.evaluation import Evaluation
from daq.methods.bench.sheets.record import HEAD, SheetRecord
from daq.methods.bench.sheets.sample import SampleResults
from daq.methods.bench.sheets.tins.assignments import TinAssignment
from daq.methods.bench.sheets.tins.drying import ready_at_s
from daq.methods.bench.sheets.tins.register import TinUse
from daq.methods.tasks import Action, Group, Progress, Task, TimeText, Urgency, address, some_of
from daq.store.reader import Reader


def sheet_progress(store: Reader, record: SheetRecord) -> Progress:
    results = _sample_results(store, record.test.sample, tuple(store.heads().values()))
    evaluation = results.evaluation_of(record)
    instead = None if results.stands(record) else results.instead_of(record)
    tasks = list(tin_tasks(store, record, Action("Open the sheet", f"/tests/{record.name}")))
    is_complete = evaluation.is_complete and not tasks
    if not is_complete and not tasks:
        tasks.append(_unfinished(record, evaluation, instead))
    return Progress(is_complete, tasks, is_replaced=instead is not None)


@lru_cache(maxsize=1)
def _sample_results(store: Reader, sample: str, _last_rows: object) -> SampleResults:
    """A sample's sheets are asked about one after another, and are all calculated together."""
    return SampleResults.load(store, sample)


def _unfinished(record: SheetRecord, evaluation: Evaluation, instead: SheetRecord | None) -> Task:
    title, missing = record.sheet.title, evaluation.findings.missing
    if evaluation.error:
        message = Message(
            "sheet_impossible", "{title} has impossible data. Check its values.", title=title
        )
    elif instead:
        message = Message(
            "repeat_unfinished",
            "{title} is not finished, so {other} stands. Finish it or abandon it.",
            title=title,
            other=instead.name,
        )
    elif not record.boxes and not record.sheet.is_derived:
        message = Message("sheet_still_empty", "{title} is still empty.", title=title)
    elif missing:
        message = Message(
            "sheet_lacks_values",
            "{title} is not finished. Still needed: {needed}.",
            title=title,
            needed=_as_clause(missing[0]),
        )
    else:
        message = Message("sheet_unfinished", "{title} is not finished.", title=title)
    return Task(
        record.name,
        message,
        Urgency.UNFINISHED,
        Action("Fill it in", f"/tests/{record.name}#fill"),
        test=record.name,
        sample=record.test.sample,
        group=Group(_unfinished_sheets, most_apart=5, see_all=Action("See all", "/unreported")),
    )


def _as_clause(sentence: str) -> str:
    first, space, rest = sentence.rstrip(".").partition(" ")
    return (first.lower() if first.istitle() else first) + space + rest


def _unfinished_sheets(tasks: Sequence[Task], _: TimeText) -> Task:
    first = tasks[0]
    message = Message(
        "sheets_unfinished",
        "{count} sheets are not finished: {tests}.",
        count=len(tasks),
        tests=some_of([task.subject for task in tasks]),
    )
    return Task("Sheets", message, first.urgency, _relabelled(first, f"Fill in {first.subject}"))


def tins_on(store: Reader, record: SheetRecord) -> Iterator[TinAssignment]:
    """Not those that have since gone to another sheet, since a scan would go there too."""
    for row in (HEAD, *record.given.rows):
        for container in record.containers(row):
            code = record.value(row, container.number)
            use = TinUse.find(store, code)
            if use and (use.test, use.row, use.key) == (record.test.id, row, container.number):
                yield TinAssignment(code, record, row, container)


def tin_tasks(store: Reader, record: SheetRecord, while_drying: Action) -> Iterator[Task]:
    """For the tins that are in the oven, or that must still be weighed empty."""
    for tin in tins_on(store, record):
        ready_s = ready_at_s(tin)
        if ready_s is not None:
            yield _in_oven(tin, ready_s, while_drying)
        elif tin.owes_tare and not tin.is_busy:
            message = Message("tin_owes_tare", "Clean it, and weigh it EMPTY.")
            yield _tin_task(tin, message, "Weigh it empty", Group(_owed_tares, most_apart=1))


def _tin_task(tin: TinAssignment, message: Message, label: str, group: Group) -> Task:
    return Task(
        f"{tin.container.kind.capitalize()} {tin.code}",
        message,
        Urgency.READY,
        Action(label, address("/weigh", tin=tin.code)),
        key=tin.code,
        test=tin.record.name,
        sample=tin.record.test.sample,
        group=group,
        can_lapse=True,
    )


def _in_oven(tin: TinAssignment, ready_s: float, while_drying: Action) -> Task:
    if tin.weighed_dry:
        message = Message("tin_to_check", "Weigh it again, to check that its mass is constant.")
    else:
        message = Message("tin_dry", "It has had its time in the oven. Let it cool, and weigh it.")
    see_all = Action("See the oven", "/weigh")
    dry = _tin_task(tin, message, "Weigh it dry", Group(_dry_tins, most_apart=1, see_all=see_all))
    drying = replace(
        dry,
        message=Message("tin_drying", "It is still drying. Weigh it when its time is up."),
        urgency=Urgency.LATER,
        action=while_drying,
        due_s=ready_s,
        group=Group(_drying_tins, most_apart=1, see_all=see_all),
    )
    return replace(dry, due_s=ready_s, until_due=drying)


def _relabelled(task: Task, label: str) -> Action | None:
    return task.action and replace(task.action, label=label)


def _tins_to_weigh(tasks: Sequence[Task], message: Message) -> Task:
    first = tasks[0]
    action = _relabelled(first, f"Weigh {_as_clause(first.subject)}")
    return Task("Tins", message, first.urgency, action, due_s=first.due_s)


def _dry_tins(tasks: Sequence[Task], _: TimeText) -> Task:
    message = Message(
        "tins_dry",
        "{count} tins are dry: {tins}. Let them cool, and weigh them.",
        count=len(tasks),
        tins=some_of([task.key for task in tasks]),
    )
    return _tins_to_weigh(tasks, message)


def _owed_tares(tasks: Sequence[Task], _: TimeText) -> Task:
    message = Message(
        "tins_owe_tares",
        "Clean {count} tins, and weigh them EMPTY: {tins}.",
        count=len(tasks),
        tins=some_of([task.key for task in tasks]),
    )
    return _tins_to_weigh(tasks, message)


def _drying_tins(tasks: Sequence[Task], time_text: TimeText) -> Task:
    times_s = [task.due_s for task in tasks if task.due_s is not None]
    message = Message(
        "tins_drying",
        "{count} tins are drying in the oven. All will be dry by {last}.",
        count=len(tasks),
        last=time_text(max(times_s)),
    )
    action = Action("See the oven", "/weigh")
    return Task("Tins", message, Urgency.LATER, action, due_s=min(times_s))
