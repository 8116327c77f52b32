"""Messages for people: a code with values, worded once for the terminal and once for pages.

    Message(
        "no_test_yet",
        "{frame} has had no test yet.",
        terminal="Open one with `soildaq start`.",
        page="Press “Start a test”.",
        frame=name,
    )

The code and the sentences are written out in full. Whatever varies is a value, so that nothing
a user typed is ever read as wording, and a page can act on the code without reading English.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias

from pydantic import JsonValue
from typing_extensions import TypedDict

Audience = Literal["terminal", "page"]


@dataclass(frozen=True)
class Term:
    """Something that has one name in the terminal, such as a flag, and another on a page."""

    terminal: str
    page: str


# A list or a tuple is worded as its items with commas between them.
Value: TypeAlias = "str | float | bool | Path | Term | Message | Sequence[Value] | None"


class MessageJson(TypedDict):
    code: str
    values: dict[str, JsonValue]
    message: str  # for a terminal: it may name commands, flags and keys
    text: str  # for pages and alerts


class Message:
    """`text` is for everybody. `terminal` and `page` follow it, and say what to do there."""

    def __init__(
        self, code: str, text: str, /, *, terminal: str = "", page: str = "", **values: Value
    ) -> None:
        self.code = code
        self.values = values
        self._text = text
        self._advice: dict[Audience, str] = {"terminal": terminal, "page": page}

    def worded_for(self, audience: Audience) -> str:
        values = {name: _worded(value, audience) for name, value in self.values.items()}
        return f"{self._text} {self._advice[audience]}".strip().format(**values)

    def json(self) -> MessageJson:
        return {
            "code": self.code,
            "values": {name: _json(value) for name, value in self.values.items()},
            "message": self.worded_for("terminal"),
            "text": self.worded_for("page"),
        }

    def __str__(self) -> str:
        return self.worded_for("terminal")

    def __repr__(self) -> str:
        return f"Message({self.code!r}, {self.values!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message) and (self.code, self.values) == (other.code, other.values)

    def __hash__(self) -> int:
        return hash(self.code)


def joined(*parts: Message | None) -> Message:
    """Several messages as one, under the code and the values of the first."""
    first, *others = (part for part in parts if part)
    return _Joined(first, others) if others else first


class _Joined(Message):
    def __init__(self, first: Message, others: list[Message]) -> None:
        self.code, self.values = first.code, first.values
        self._parts = [first, *others]

    def worded_for(self, audience: Audience) -> str:
        sentences = (part.worded_for(audience) for part in self._parts)
        return " ".join(filter(None, sentences))


def as_message(words: Message | str) -> Message:
    """For a sentence that was worded elsewhere, such as by a calculation or a driver."""
    return words if isinstance(words, Message) else Message("sentence", "{words}", words=words)


def _worded(value: Value, audience: Audience) -> object:
    match value:
        case Message():
            return value.worded_for(audience)
        case Term():
            return value.terminal if audience == "terminal" else value.page
        case list() | tuple():
            return ", ".join(str(_worded(item, audience)) for item in value)
    return value


def _json(value: Value) -> JsonValue:
    match value:
        case Message():
            return value.worded_for("page")
        case Term():
            return value.terminal
        case list() | tuple():
            return [_json(item) for item in value]
        case float() if not math.isfinite(value):
            return str(value)
        case str() | int() | float() | None:
            return value
    return str(value)
