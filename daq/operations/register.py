"""Entering projects and samples in the register."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from typing import Literal

from pydantic import Field, ValidationInfo, field_validator, model_validator

from daq.common.errors import UserError
from daq.common.messages import Message, Term, joined
from daq.common.validation import Label, Text
from daq.operations.answers import Answer, answer, answer_fields
from daq.operations.lab import Lab
from daq.operations.outcome import Reason
from daq.operations.renaming import Renaming, SampleAnswer, change_code
from daq.queries.like_names import like_name_warning
from daq.queries.shared_names import not_moved_warning, shared_name_warning, stored_apart_note
from daq.store.reader import Reader
from daq.store.register import ProjectEntry, RegisterForm, SampleEntry
from daq.store.sample_names import code_for, code_in_project, sample_code, splits, with_project
from daq.tables.samples.depths import DEEPEST_M, range_fault, typed_depths_m

EntryKind = Literal["project", "sample"]
Details = Mapping[str, str | float | None]  # None asks for a detail to be emptied

_NOT_DETAILS = {"code", "why", "only_new", "exact"}
_LABELS = {
    "depth_m": "depth",
    "depth_to_m": "depth to the base",
    "sampled": "date of sampling",
    "received": "date of receipt",
}


class Registering(Reason):
    """A request to add a project or a sample, or to change its details."""

    code: Label
    only_new: bool = Field(default=False, description="Refuse a code that is in use.")

    @field_validator("*", mode="before")
    @classmethod
    def _blank_is_null(cls, value: object, about: ValidationInfo) -> object:
        is_blank = isinstance(value, str) and not value.strip()
        return None if is_blank and about.field_name != "code" else value

    def given(self) -> Details:
        return self.model_dump(mode="json", exclude=_NOT_DETAILS, exclude_unset=True)


class Project(Registering):
    name: Label | None = None
    client: Label | None = None
    client_address: Text | None = None
    site: Label | None = None


class Sample(Registering):
    project: Label | None = None
    location: Label | None = Field(default=None, description="The borehole or pit.")
    location_type: Literal["borehole", "pit"] | None = None
    depth_m: float | None = Field(default=None, ge=0, le=DEEPEST_M, description="To its top.")
    depth_to_m: float | None = Field(default=None, ge=0, le=DEEPEST_M, description="To its base.")
    sample_type: Label | None = Field(default=None, description="Such as U or D.")
    description: Text | None = None
    sampled: date | None = None
    received: date | None = None
    exact: bool = Field(default=False, description="The code is not a name within `project`.")

    @model_validator(mode="before")
    @classmethod
    def _split_range(cls, given: object) -> object:
        """The depth may be typed as 1.5-1.95."""
        if isinstance(given, dict) and isinstance(typed := given.get("depth_m"), str):
            with suppress(ValueError):  # the field's own check says what is wrong
                top_m, base_m = typed_depths_m(typed)
                if base_m is not None and given.get("depth_to_m") is None:
                    return given | {"depth_m": top_m, "depth_to_m": base_m}
        return given


def enter_project(lab: Lab, request: Project, who: str) -> Answer:
    _require_new(lab, "project", request.code, request)
    warning = like_name_warning(lab.store, request.code, "project")
    is_new = enter(lab, "project", request.code, request.given(), who, request.why)
    return answer(_entered("project", request.code, is_new), [warning])


def enter_sample(lab: Lab, request: Sample, who: str) -> SampleAnswer:
    """The sample's project is added too, if it is new."""
    store, given = lab.store, dict(request.given())
    code, name, project = _meant(store, request)
    _require_new(lab, "sample", code, request)
    old = SampleEntry.find(store, code)
    if project:
        given["project"] = project
    warnings: list[Message | None] = []
    if not (project or request.exact):
        warnings.append(shared_name_warning(store, request.code))
    if old is None:
        warnings.append(like_name_warning(store, name or code, project=project))
    if name:
        given["name"] = name
        warnings.append(stored_apart_note(store, name, code))
    if project and not request.only_new and (old is None or (request.why and len(given) == 1)):
        warnings.append(not_moved_warning(store, request.code, project, code))
    if old and "project" in given and project != old.project:
        details = SampleEntry.model_validate(_changed("sample", code, old, given, request.why))
        code, done = _move(lab, code, old, details, who, request.why)
    else:
        done = _entered("sample", code, enter(lab, "sample", code, given, who, request.why))
    if project and ProjectEntry.find(store, project) is None:
        warnings.append(like_name_warning(store, project, "project"))
        done = joined(done, _entered("project", project, enter(lab, "project", project, {}, who)))
    return SampleAnswer(sample=code, **answer_fields(done, warnings))


def _meant(store: Reader, request: Sample) -> tuple[str, str | None, str | None]:
    """The sample's code, its name if that is still to be stored, and the project asked for.

    A name that another project has means a second sample, unless a reason is given to move it.
    """
    typed, project = request.code, request.project
    code = sample_code(store, typed)
    found = SampleEntry.find(store, code)
    if found is None and project is None:
        known = (each for each in splits(typed) if ProjectEntry.find(store, each[0]))
        project = next((owner for owner, name in known if SampleEntry.find(store, name)), None)
    if request.exact or project is None:
        return code, None, project
    if own := code_in_project(store, project, typed):
        return own, None, project
    if found:
        is_bare = code == typed and found.name is None
        if not (is_bare and found.project and (request.only_new or not request.why)):
            return code, None, project
    code, name = code_for(store, project, typed)
    if name and (holder := SampleEntry.find(store, code)) and holder.project:
        raise UserError(_already_registered("sample", code))
    return code, name, project


def _move(
    lab: Lab, code: str, old: SampleEntry, details: SampleEntry, who: str, why: str | None
) -> tuple[str, Message]:
    """To another project. A code that begins with the old project is changed with it."""
    name, project = details.name or code, details.project
    to, stored_name = code_for(lab.store, project, name) if old.name else (code, details.name)
    is_taken = to != code and lab.store.registered("sample", to)
    if is_taken or (project and code_in_project(lab.store, project, name)):
        raise UserError(
            Message(
                "moved_sample_name_in_use",
                "{sample} cannot be moved, because it could not be told from {other}. "
                "Rename one of them first.",
                sample=code,
                other=with_project(project, name),
            )
        )
    if to == code:
        lab.journal.register("sample", code, details.stored(), who=who, why=why)
    else:
        change_code(lab, Renaming(code=code, to=to, why=why), details.named(stored_name), who)
    updated = _entered("sample", to, is_new=False)
    if not (old.project and project):
        return to, updated
    moved = Message(
        "sample_moved", "It has moved from project {old} to {new}.", old=old.project, new=project
    )
    return to, joined(updated, moved)


def enter(
    lab: Lab, kind: EntryKind, code: str, given: Details, who: str, why: str | None = None
) -> bool:
    """Add details to an entry, and say whether it is new. Changing a detail needs a reason."""
    form = SampleEntry if kind == "sample" else ProjectEntry
    old = form.find(lab.store, code)
    details = _changed(kind, code, old, given, why)
    if old is None or details != old.stored():
        lab.journal.register(kind, code, form.model_validate(details).stored(), who=who, why=why)
    return old is None


def _changed(
    kind: EntryKind, code: str, old: RegisterForm | None, given: Details, why: str | None
) -> Details:
    """All of an entry's details after a change, or the refusal."""
    stored = old.stored() if old else {}
    for key, value in given.items():
        if stored.get(key, value) != value and not why:
            raise UserError(_reason_needed(kind, code, key, stored[key], emptying=value is None))
    details = {key: value for key, value in {**stored, **given}.items() if value is not None}
    if fault := range_fault(details.get("depth_m"), details.get("depth_to_m")):
        raise UserError(fault)
    return details


def _reason_needed(
    kind: EntryKind, code: str, key: str, value: str | float, *, emptying: bool
) -> Message:
    detail = Term(key, _LABELS.get(key, key.replace("_", " ")))
    if emptying:
        return Message(
            "emptying_detail_needs_reason",
            "The {detail} of {kind} {code} is {value}.",
            terminal="To empty it, add --why.",
            page="To empty it, give a reason.",
            detail=detail,
            kind=kind,
            code=code,
            value=value,
        )
    return Message(
        "changing_detail_needs_reason",
        "The {detail} of {kind} {code} is {value}.",
        terminal="To change it, add --why.",
        page="To change it, give a reason.",
        detail=detail,
        kind=kind,
        code=code,
        value=value,
    )


def _require_new(lab: Lab, kind: EntryKind, code: str, request: Registering) -> None:
    if request.only_new and lab.store.registered(kind, code):
        raise UserError(_already_registered(kind, code))


def _already_registered(kind: EntryKind, code: str) -> Message:
    return Message(
        "already_registered",
        "There is already a {kind} {code}. Nothing was changed.",
        kind=kind,
        code=code,
    )


def _entered(kind: EntryKind, code: str, is_new: bool) -> Message:
    if is_new:
        return Message("added_to_register", "Added {kind} {code}.", kind=kind, code=code)
    return Message("updated_in_register", "Updated {kind} {code}.", kind=kind, code=code)
