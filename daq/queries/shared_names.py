"""Telling people which sample is meant, when two projects each have one of that name."""

from daq.common.errors import NotFoundError
from daq.common.messages import Message
from daq.store.reader import Reader
from daq.store.register import SampleEntry
from daq.store.sample_names import code_in_project, namesakes, with_project

_MOST_NAMED = 5


def shared_name_warning(store: Reader, reference: str) -> Message | None:
    """For a bare name that other projects have too. It means the sample stored under that code."""
    entry = SampleEntry.find(store, reference)
    others = namesakes(store, reference) if entry else []
    if not entry or not others:
        return None
    return Message(
        "sample_name_is_shared",
        "{sample} was taken to be the sample of {owner}. There is also {others}.",
        terminal="To say which you mean, write the project before the name, as in {example}.",
        sample=reference,
        owner=f"project {entry.project}" if entry.project else "no project",
        others=others[:_MOST_NAMED],
        example=others[0],
    )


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
