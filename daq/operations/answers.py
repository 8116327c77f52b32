"""What every operation answers."""

from collections.abc import Iterable

from pydantic import BaseModel
from typing_extensions import TypedDict

from daq.common.messages import Message, MessageJson, as_message


class Answer(BaseModel):
    message: str  # worded for a terminal, as the warnings are
    warnings: list[str]
    message_details: MessageJson
    warning_details: list[MessageJson]


class AnswerFields(TypedDict):
    message: str
    warnings: list[str]
    message_details: MessageJson
    warning_details: list[MessageJson]


def answer_fields(
    message: Message | str, warnings: Iterable[Message | str | None] = ()
) -> AnswerFields:
    """For an answer that has fields of its own too: `Opened(test=name, **answer_fields(...))`."""
    details = as_message(message).json()
    warned = [as_message(warning).json() for warning in warnings if warning]
    return {
        "message": details["message"],
        "warnings": [warning["message"] for warning in warned],
        "message_details": details,
        "warning_details": warned,
    }


def answer(message: Message | str, warnings: Iterable[Message | str | None] = ()) -> Answer:
    return Answer(**answer_fields(message, warnings))
