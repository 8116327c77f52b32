"""Entering projects and samples in the register."""

from collections.abc import Mapping
from datetime import date
from typing import Literal

from pydantic import Field, ValidationInfo, field_validator

from daq.common.errors import UserError
from daq.common.messages import Message, Term, joined
from daq.common.validation import Label, Text
from daq.operations.answers import Answer, answer
from daq.operations.lab import Lab
from daq.operations.outcome import Reason
from daq.queries.like_names import like_name_warning
from daq.store.register import ProjectEntry, SampleEntry

EntryKind = Literal["project", "sample"]
Details = Mapping[str, str | float | None]  # None asks for a detail to be emptied

_LABELS = {"depth_m": "depth", "sampled": "date of sampling", "received": "date of receipt"}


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
        return self.model_dump(mode="json", exclude={"code", "why", "only_new"}, exclude_unset=True)


class Project(Registering):
    name: Label | None = None
    client: Label | None = None
    client_address: Text | None = None
    site: Label | None = None


class Sample(Registering):
    project: Label | None = None
    location: Label | None = Field(default=None, description="The borehole or pit.")
    location_type: Literal["borehole", "pit"] | None = None
    depth_m: float | None = Field(default=None, ge=0, le=10_000)
    sample_type: Label | None = Field(default=None, description="Such as U or D.")
    description: Text | None = None
    sampled: date | None = None
    received: date | None = None


def enter_project(lab: Lab, request: Project, who: str) -> Answer:
    message, warning = _enter_request(lab, "project", request, who)
    return answer(message, [warning])


def enter_sample(lab: Lab, request: Sample, who: str) -> Answer:
    """The sample's project is added too, if it is new."""
    message, warning = _enter_request(lab, "sample", request, who)
    if not request.project or ProjectEntry.find(lab.store, request.project):
        return answer(message, [warning])
    added, project_warning = _enter_request(lab, "project", Project(code=request.project), who)
    return answer(joined(message, added), [warning, project_warning])


def enter(lab: Lab, kind: EntryKind, code: str, given: Details, who: str, why: str | None) -> bool:
    """Add details to an entry, and say whether it is new. Changing a detail needs a reason."""
    form = SampleEntry if kind == "sample" else ProjectEntry
    old = form.find(lab.store, code)
    stored = old.stored() if old else {}
    for key, value in given.items():
        if stored.get(key, value) != value and not why:
            raise UserError(_reason_needed(kind, code, key, stored[key], emptying=value is None))
    details = {key: value for key, value in {**stored, **given}.items() if value is not None}
    if old is None or details != stored:
        lab.journal.register(kind, code, form.model_validate(details).stored(), who=who, why=why)
    return old is None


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


def _enter_request(
    lab: Lab, kind: EntryKind, request: Registering, who: str
) -> tuple[Message, Message | None]:
    """What was done, and a warning if a new code looks like an old one."""
    code = request.code
    if request.only_new and lab.store.registered(kind, code):
        raise UserError(
            Message(
                "already_registered",
                "There is already a {kind} {code}. Nothing was changed.",
                kind=kind,
                code=code,
            )
        )
    warning = like_name_warning(lab.store, code, kind)
    if enter(lab, kind, code, request.given(), who, request.why):
        return Message("added_to_register", "Added {kind} {code}.", kind=kind, code=code), warning
    return Message("updated_in_register", "Updated {kind} {code}.", kind=kind, code=code), warning
