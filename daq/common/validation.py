"""The base of every model that checks what people typed, and its messages."""

import copy
import re
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from daq.common.messages import Message, Term

THIS_FIELD = Term("The value", "The value")
_SECRET_KEYS = frozenset({"password", "old", "new", "token"})


class Checked(BaseModel):
    """Refuses unknown keys and numbers that are not finite, and strips spaces from text."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, str_strip_whitespace=True
    )


class InvalidValueError(ValueError):
    """How a validator refuses. Its message may name the field, which the validator cannot know:

    Message("not_one_line", "{field} must be one line.", field=THIS_FIELD)
    """

    def __init__(self, message: Message) -> None:
        super().__init__(message)
        self.message = message

    def about(self, field: Term) -> Message:
        """The message, with the field's real name in place of THIS_FIELD."""
        if self.message.values.get("field") != THIS_FIELD:
            return self.message
        named = copy.copy(self.message)
        named.values = {**named.values, "field": field}
        return named


def printable(text: str) -> str:
    """A validator that refuses control characters other than a line break."""
    if re.search(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]", text):
        raise InvalidValueError(
            Message(
                "control_characters", "{field} must not hold control characters.", field=THIS_FIELD
            )
        )
    return text


def _one_line(text: str) -> str:
    if "\n" in text:
        raise InvalidValueError(
            Message("not_one_line", "{field} must be one line.", field=THIS_FIELD)
        )
    return text


Text = Annotated[str, Field(min_length=1, max_length=4000), AfterValidator(printable)]
Label = Annotated[
    str, Field(min_length=1, max_length=200), AfterValidator(printable), AfterValidator(_one_line)
]


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name."""
    names = sorted(known)
    if close := get_close_matches(word, names, n=1):
        return f"; did you mean {close[0]}?"
    return f"; choose from {', '.join(names)}" if names else ""


def key_at(place: Sequence[str | int]) -> str:
    """Such as stages[2].stress_kpa. Items are counted from 1."""
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place)
    return "".join(parts).lstrip(".")


def problem(error: Mapping[str, Any], known_keys: Iterable[str] = ()) -> tuple[str, str]:
    """One of pydantic's errors as the key at fault and what is wrong with it."""
    place: Sequence[str | int] = error["loc"]
    if error["type"] == "extra_forbidden":
        text = "is not a known key" + suggestion(str(place[-1]), known_keys)
    elif error["type"] == "missing":
        text = "is missing"
    elif isinstance(cause := error.get("ctx", {}).get("error"), InvalidValueError):
        text = str(cause.about(Term("", ""))).strip().removesuffix(".")
    elif error["type"] == "value_error":
        text = error["msg"].removeprefix("Value error, ")
    else:
        text = error["msg"].removeprefix("Input ").removeprefix("String ")
        if _SECRET_KEYS.isdisjoint(place) and not isinstance(error["input"], dict | list | bytes):
            text += f" (got {str(error['input'])[:40]!r})"
    return key_at(place), text
