"""The answer to a typed value that may be questioned before it is stored."""

from collections.abc import Sequence

from pydantic import BaseModel, Field

from daq.common.messages import Message, joined
from daq.operations.answers import Answer, answer_fields


class TypedQuestion(BaseModel):
    text: str
    doubts: list[str] = Field(description="A code for each reason to ask.")


class AnswerOrQuestion(Answer):
    question: TypedQuestion | None = Field(default=None, description="If set, nothing was stored.")
    outdated_tin: str | None = Field(default=None, description="Sheets hold its earlier tare.")


def ask(reasons: Sequence[Message]) -> AnswerOrQuestion:
    text = joined(*reasons).worded_for("page")
    return AnswerOrQuestion(
        question=TypedQuestion(text=text, doubts=[reason.code for reason in reasons]),
        **answer_fields(Message("value_questioned", "Nothing was stored.")),
    )
