"""The answer to a typed value that may be questioned before it is stored."""

from collections.abc import Sequence
from typing import Self

from pydantic import BaseModel, Field

from daq.methods.bench.sheets.slips import Doubt
from daq.operations.outcome import Answer


class TypedQuestion(BaseModel):
    text: str
    doubts: list[str] = Field(description="A code for each reason to ask.")

    @classmethod
    def about(cls, doubts: Sequence[Doubt]) -> Self:
        return cls(text=" ".join(each.text for each in doubts), doubts=[e.code for e in doubts])


class Asked(Answer):
    question: TypedQuestion | None = Field(default=None, description="If set, nothing was stored.")
    outdated_tin: str | None = Field(default=None, description="Sheets hold its earlier tare.")
