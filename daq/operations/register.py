"""Entering projects and samples in the register."""

from datetime import date
from typing import Any, Literal

from pydantic import Field, ValidationInfo, field_validator

from daq.common.errors import UserError
from daq.common.validation import Label, Text
from daq.operations.lab import Lab
from daq.operations.outcome import Answer, Reason
from daq.queries.like_names import like_note


class Registering(Reason):
    code: Label
    only_new: bool = Field(default=False, description="Refuse a code that is in use.")

    @field_validator("*", mode="before")
    @classmethod
    def _blank_is_null(cls, value: Any, about: ValidationInfo) -> Any:
        is_blank = isinstance(value, str) and not value.strip()
        return None if is_blank and about.field_name != "code" else value

    def given(self) -> dict[str, Any]:
        """None stands for a detail that is to be emptied."""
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


def enter(lab: Lab, kind: str, code: str, given: dict[str, Any], who: str, why: str | None) -> bool:
    """Add to what the register has, and say whether it was new. A correction needs a reason.

    So does emptying a detail, which None asks for.
    """
    old = lab.store.registered(kind, code)
    standing = old.data if old else {}
    for key, value in given.items():
        if standing.get(key, value) != value and not why:
            verb = "empty" if value is None else "change"
            raise UserError(f"{key} of {kind} {code} is {standing[key]}. To {verb} it, add --why.")
    details = {key: value for key, value in (standing | given).items() if value is not None}
    if old is None or details != standing:
        lab.journal.register(kind, code, details, who=who, why=why)
    return old is None


def enter_project(lab: Lab, request: Project, who: str) -> Answer:
    return _enter_request(lab, "project", request, who)


def enter_sample(lab: Lab, request: Sample, who: str) -> Answer:
    answer = _enter_request(lab, "sample", request, who)
    if request.project and lab.store.registered("project", request.project) is None:
        project = enter_project(lab, Project(code=request.project), who)
        answer.message += f" {project.message}"
        answer.warnings += project.warnings
    return answer


def _enter_request(lab: Lab, kind: str, request: Registering, who: str) -> Answer:
    if request.only_new and lab.store.registered(kind, request.code):
        raise UserError(f"There is already a {kind} {request.code}. Nothing was changed.")
    like = like_note(lab.store, request.code, kind)
    is_new = enter(lab, kind, request.code, request.given(), who, request.why)
    message = f"{'Added' if is_new else 'Updated'} {kind} {request.code}."
    return Answer(message=message, warnings=[like] if like else [])
