"""Samples of different projects that have one name.

A sample's code is its only key. The first BH1-3 has the code BH1-3. One that comes later, in
project P2, has the `name` BH1-3 and the code P2/BH1-3, or P2-BH1-3 if it was imported.
PROJECT/NAME means any of them.
"""

from daq.store.reader import Reader
from daq.store.register import SampleEntry


def with_project(project: str | None, name: str) -> str:
    return f"{project}/{name}" if project else name


def imported_code(project: str | None, name: str) -> str:
    """For an imported sample whose name is in use. Programs rely on this form."""
    return f"{project[:80]}-{name}" if project else name


def splits(reference: str) -> list[tuple[str, str]]:
    """Each way to read it as PROJECT/NAME, since either part may have a slash of its own."""
    slashes = (at for at, letter in enumerate(reference[:-1]) if letter == "/" and at > 0)
    return [(reference[:at], reference[at + 1 :]) for at in slashes]


def sample_name(store: Reader, code: str) -> str:
    """What the client calls it."""
    return (SampleEntry.find(store, code) or SampleEntry()).name or code


def code_in_project(store: Reader, project: str, name: str) -> str | None:
    """The code of the project's sample of that name, if it has one."""
    for code in (name, with_project(project, name)):
        entry = SampleEntry.find(store, code)
        if entry and entry.project == project:
            return code
    code = imported_code(project, name)
    entry = SampleEntry.find(store, code)
    return code if entry and (entry.project, entry.name) == (project, name) else None


def sample_code(store: Reader, reference: str) -> str:
    """The code that a code or PROJECT/NAME stands for. An unknown one is given back as it is."""
    if store.registered(SampleEntry.kind, reference):
        return reference
    found = (code_in_project(store, project, name) for project, name in splits(reference))
    return next(filter(None, found), reference)


def code_for(store: Reader, project: str | None, typed: str) -> tuple[str, str | None]:
    """The code that a project's sample has or would get, and the `name` to store under it."""
    if not project:
        return typed, None
    name = typed.removeprefix(f"{project}/")
    if own := code_in_project(store, project, typed) or code_in_project(store, project, name):
        return own, (SampleEntry.find(store, own) or SampleEntry()).name
    if store.registered(SampleEntry.kind, name) is None:
        return typed, None
    return with_project(project, name), name


def namesakes(store: Reader, name: str) -> list[str]:
    """The codes of the samples of this name that are stored under another, newest first."""
    rows = (store.registered("sample", code) for code in store.codes_ending("sample", name))
    named = [row for row in rows if row and row.data.get("name") == name]
    return [row.code for row in sorted(named, key=lambda row: -row.id)]


def sample_label(store: Reader, code: str) -> str:
    """For the bench: PROJECT/NAME if another project has a sample of this name, else the code."""
    entry = SampleEntry.find(store, code)
    return with_project(entry.project, code) if entry and namesakes(store, code) else code
