"""Scheduling tests for samples, taking them off again, and opening a scheduled sheet."""

from collections.abc import Iterator
from datetime import date

from pydantic import Field

from daq.common.errors import UserError
from daq.common.messages import Message, joined
from daq.common.validation import Checked, Label
from daq.methods.catalogue import all_kinds, load_record
from daq.methods.lookup import find_project, find_sample
from daq.methods.tasks import some_of
from daq.operations.answers import Answer, answer
from daq.operations.bench.sheets import NewSheet, open_sheet
from daq.operations.lab import Lab
from daq.operations.outcome import Outcome, Reason, outcome
from daq.queries.places import samples_in_order
from daq.queries.schedule import Schedule, ScheduleEntry, live_tests
from daq.queries.shared_names import shared_name_warning
from daq.settings.lab import named
from daq.store.register import SampleEntry
from daq.store.sample_names import code_in_project, sample_code, sample_label


class Selection(Reason):
    """Each of these kinds of test, for each of these samples."""

    kinds: list[Label] = Field(min_length=1, max_length=100)
    samples: list[Label] = Field(default=[], max_length=2000)
    project: Label | None = Field(default=None, description="With no `samples`: all of its own.")
    name_checked: bool = Field(default=False, description="Do not warn of a shared sample name.")


class Scheduling(Selection):
    due: date | None = None
    repeat: bool = Field(default=False, description="Also for samples that have had the test.")


class ScheduledSheet(Checked):
    sample: Label
    kind: Label


def schedule_tests(lab: Lab, request: Scheduling, who: str) -> Answer:
    """A test that waits already takes the new due date or note. `why` is the note."""
    schedule, kinds = Schedule(lab.store), _kinds(request)
    added, changed, tested, unrepeated = [], [], [], []
    for code in _samples(lab, request):
        tests, entries = live_tests(lab.store, code), schedule.entries(code)
        waiting = {each.kind for each in schedule.waiting(code)}
        for kind in kinds:
            earlier = [test for test in tests if test.kind == kind]
            if kind in waiting and request.repeat:
                unrepeated.append(code)  # its note must not be replaced by that of the repeat
            elif kind in waiting:
                old, note = ScheduleEntry.read(entries[kind]), entries[kind].why
                entry = ScheduleEntry(
                    test_kind=kind, due=request.due or old.due, repeats=old.repeats
                )
                if entry.due != old.due or request.why not in (None, note):
                    changed.append((code, entry, request.why or note))
            elif earlier and not request.repeat:
                tested.append(f"{code} ({earlier[-1].name})")
            else:
                ids = tuple(test.id for test in earlier)
                entry = ScheduleEntry(test_kind=kind, due=request.due, repeats=ids)
                added.append((code, entry, request.why))
    for code, entry, why in (*added, *changed):
        lab.journal.register(entry.kind, code, entry.stored(), who=who, why=why)
    warnings = [*_name_warnings(lab, request), *_warnings(lab, request, tested, unrepeated)]
    return answer(_scheduled(len(added), len(changed)), warnings)


def unschedule_tests(lab: Lab, request: Selection, who: str) -> Answer:
    schedule, kinds = Schedule(lab.store), _kinds(request)
    waiting = [each for code in _samples(lab, request) for each in schedule.waiting(code)]
    chosen = [each for each in waiting if each.kind in kinds]
    if not chosen:
        raise UserError(
            Message(
                "nothing_scheduled",
                "None of these tests is waiting, so nothing was taken off. "
                "To stop a test that has begun, abandon it.",
            )
        )
    if not request.why:
        raise UserError(
            Message("unscheduling_needs_reason", "Say why it is taken off.", terminal="Add --why.")
        )
    for each in chosen:
        entry = ScheduleEntry(test_kind=each.kind, taken_off=True)
        lab.journal.register(entry.kind, each.sample, entry.stored(), who=who, why=request.why)
    done = Message("tests_unscheduled", "Took {tests} off the schedule.", tests=_tests(len(chosen)))
    return answer(done, _name_warnings(lab, request))


def open_scheduled_sheet(lab: Lab, request: ScheduledSheet, who: str) -> Outcome:
    """If it has been opened already, the answer names that sheet, and no second one is opened."""
    code = find_sample(lab.store, sample_code(lab.store, request.sample)).code
    if any(each.kind == request.kind for each in Schedule(lab.store).waiting(code)):
        return open_sheet(
            lab, NewSheet(kind=request.kind, sample=sample_label(lab.store, code)), who
        )
    begun = [test for test in live_tests(lab.store, code) if test.kind == request.kind]
    if not begun:
        raise UserError(
            Message("not_scheduled", "That test is not scheduled for {sample}.", sample=code)
        )
    message = Message(
        "scheduled_test_begun",
        "{who} has opened {test} already.",
        who=begun[-1].who,
        test=begun[-1].name,
    )
    return outcome(load_record(lab.store, begun[-1]), message)


def _kinds(request: Selection) -> list[str]:
    known = {kind.name: kind for kind in all_kinds()}
    return [named("kind of test", name, known).name for name in dict.fromkeys(request.kinds)]


def _samples(lab: Lab, request: Selection) -> list[str]:
    store, project = lab.store, request.project
    if project is None:
        codes = [find_sample(store, sample_code(store, each)).code for each in request.samples]
    elif find_project(store, project) and request.samples:
        codes = [_sample_of_project(lab, project, each) for each in request.samples]
    else:
        codes = [row.code for row in samples_in_order(store, project)]
    if not codes:
        raise UserError(
            Message(
                "no_samples_chosen",
                "There are no samples to do this for.",
                terminal="Name them with --sample, or give a --project that has samples.",
            )
        )
    return list(dict.fromkeys(codes))


def _sample_of_project(lab: Lab, project: str, name: str) -> str:
    code = code_in_project(lab.store, project, name) or sample_code(lab.store, name)
    if SampleEntry.read(find_sample(lab.store, code)).project != project:
        raise UserError(
            Message(
                "sample_not_in_project",
                "Sample {sample} is not in project {project}.",
                sample=name,
                project=project,
            )
        )
    return code


def _scheduled(added: int, changed: int) -> Message:
    if not (added or changed):
        return Message("nothing_new_scheduled", "Nothing new was scheduled.")
    new = Message("tests_scheduled", "Scheduled {tests}.", tests=_tests(added))
    old = Message("schedule_changed", "Changed the date or note of {tests}.", tests=_tests(changed))
    return joined(new if added else None, old if changed else None)


def _name_warnings(lab: Lab, request: Selection) -> list[Message | None]:
    if request.project or request.name_checked:
        return []
    return [shared_name_warning(lab.store, each) for each in dict.fromkeys(request.samples)]


def _warnings(
    lab: Lab, request: Scheduling, tested: list[str], unrepeated: list[str]
) -> Iterator[Message]:
    if unrepeated:
        yield Message(
            "repeat_while_waiting",
            "No repeat was scheduled for {samples}, because that test is still waiting. "
            "Schedule the repeat when it has begun.",
            samples=some_of(list(dict.fromkeys(unrepeated))),
        )
    if tested:
        yield Message(
            "tested_already",
            "Left out {tests} already begun or done: {samples}.",
            terminal="To repeat a test, add --repeat.",
            page="To repeat a test, tick “Repeat”.",
            tests=_tests(len(tested)),
            samples=some_of(tested),
        )
    if request.due and request.due.isoformat() < lab.today:
        yield Message("due_date_past", "The due date, {due}, has passed.", due=str(request.due))


def _tests(count: int) -> str:
    return "1 test" if count == 1 else f"{count} tests"
