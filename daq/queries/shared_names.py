"""Telling people which sample is meant, when two projects each have one of that name."""

from typing_extensions import TypedDict

from daq.common.errors import NotFoundError
from daq.common.messages import Message
from daq.methods.particulars import depth_text, sample_details
from daq.store.reader import Reader
from daq.store.register import ProjectEntry, SampleEntry
from daq.store.sample_names import code_in_project, namesakes, splits, with_project

_MOST_NAMED = 5


class SampleChoice(TypedDict):
    sample: str  # as PROJECT/NAME
    about: str


def other_meanings(store: Reader, reference: str) -> list[str]:
    """The codes of the other samples that a bare name could mean, newest first."""
    return namesakes(store, reference) if store.registered(SampleEntry.kind, reference) else []


def shared_name_warning(store: Reader, reference: str) -> Message | None:
    """For a bare name that other projects have too. It means the sample stored under that code."""
    entry, others = SampleEntry.find(store, reference), other_meanings(store, reference)
    if not entry or not others:
        return None
    return Message(
        "sample_name_is_shared",
        "{sample} was taken to be the sample of {owner}. There is also {others}.",
        terminal="To say which you mean, write the project before the name, as in {example}.",
        sample=reference,
        owner=_owner(entry),
        others=others[:_MOST_NAMED],
        example=others[0],
    )


def unlisted_warning(store: Reader, code: str) -> Message | None:
    """For a new sample whose code reads as PROJECT/NAME, although that project has no such name."""
    if store.registered(SampleEntry.kind, code):
        return None
    for project, name in splits(code):
        if ProjectEntry.find(store, project):
            return Message(
                "sample_not_listed_in_project",
                "Project {project} has no sample {name}, so {sample} is new, and of no project.",
                project=project,
                name=name,
                sample=code,
            )
    return None


def stored_apart_note(store: Reader, name: str, code: str) -> Message:
    """For a new sample that is stored as PROJECT/NAME."""
    first = SampleEntry.find(store, name) or SampleEntry()
    return Message(
        "sample_stored_apart",
        "There is another {name}, of {owner}. This one is {sample} here, and {name} on reports.",
        name=name,
        owner=_owner(first),
        sample=code,
    )


def not_moved_warning(store: Reader, name: str, project: str, code: str) -> Message | None:
    """For one who gave a name and a project, and got `code`, but may have meant another sample."""
    first = SampleEntry.find(store, name)
    if code == name or first is None or first.project is None:
        return None
    return Message(
        "sample_not_moved",
        "{other} and its tests were not moved.",
        terminal='If you meant to move it, join the two with `soildaq sample rename "{sample}" '
        '"{other}" --merge --why "Added by mistake"`, and then use `soildaq sample set "{other}" '
        '--project "{project}" --why "Wrong project"`.',
        other=with_project(first.project, name),
        sample=code,
        project=project,
    )


def _owner(entry: SampleEntry) -> str:
    return f"project {entry.project}" if entry.project else "no project"


def same_name_choices(store: Reader, name: str) -> list[SampleChoice]:
    """Every sample that a bare name could mean, newest first. Empty if there is no doubt."""
    others = other_meanings(store, name)
    if not others:
        return []
    choices: list[SampleChoice] = []
    for code in (*others, name):
        details = sample_details(store, code)
        project, depth = details["project_details"], depth_text(details)
        about = (project.get("name"), project.get("client"), depth and f"{depth} m")
        label = with_project(details.get("project"), name)
        choices.append({"sample": label, "about": " · ".join(filter(None, about))})
    return choices


def require_in_project(store: Reader, project: str, name: str) -> str:
    if code := code_in_project(store, project, name):
        return code
    raise NotFoundError(
        Message(
            "no_such_sample_in_project",
            "Project {project} has no sample {sample!r}.",
            terminal="See `soildaq sample list`, or add it with `soildaq sample set`.",
            project=project,
            sample=name,
        )
    )


def shared_labels(store: Reader) -> dict[str, str]:
    """PROJECT/NAME, by the code of each sample whose code alone does not tell it apart."""
    entries = {name: SampleEntry.find(store, name) for name in store.sample_names()}
    return {name: with_project(entry.project, name) for name, entry in entries.items() if entry}
