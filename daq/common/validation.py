"""The base of every model that checks what people typed, and its messages."""

import re
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

_SECRET_KEYS = frozenset({"password", "old", "new", "token"})


class Checked(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, str_strip_whitespace=True
    )


def printable(text: str) -> str:
    if re.search(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]", text):
        raise ValueError("must not hold control characters")
    return text


def _one_line(text: str) -> str:
    if "\n" in text:
        raise ValueError("must be one line")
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


def problem(error: Mapping[str, Any], known_keys: Iterable[str] = ()) -> tuple[str, str]:
    """One of pydantic's errors as the key at fault and what is wrong with it."""
    place: Sequence[str | int] = error["loc"]
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place)
    if error["type"] == "extra_forbidden":
        text = "is not a known key" + suggestion(str(place[-1]), known_keys)
    elif error["type"] == "missing":
        text = "is missing"
    elif error["type"] == "value_error":
        text = error["msg"].removeprefix("Value error, ")
    else:
        text = error["msg"].removeprefix("Input ").removeprefix("String ")
        if _SECRET_KEYS.isdisjoint(place) and not isinstance(error["input"], dict | list | bytes):
            text += f" (got {str(error['input'])[:40]!r})"
    return key.lstrip("."), text
