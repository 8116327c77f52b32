"""Checking a lab-file table, with errors that name the key and the cure."""

from collections.abc import Collection, Mapping
from difflib import get_close_matches
from typing import Annotated, Any, Self, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from drivers import units

T = TypeVar("T")


class SettingError(Exception):
    """A mistake in an instrument's table."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(key, problem)
        self.key = key
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.key}: {self.problem}"


def suggest(word: object, choices: Collection[str]) -> str:
    close = get_close_matches(str(word).lower(), choices, n=1)
    return f'did you mean "{close[0]}"?' if close else f"choose from {', '.join(choices)}"


def choose(key: str, word: object, choices: Mapping[str, T]) -> T:
    if not isinstance(word, str) or word not in choices:
        raise SettingError(key, f"{word!r} is not known; {suggest(word, choices)}")
    return choices[word]


def _known_unit(text: str) -> str:
    if unit := units.canonical(text):
        return unit
    raise ValueError(f"{text!r} is not a known unit; choose from {', '.join(units.KNOWN)}")


def _rising(pair: list[float]) -> list[float]:
    if len(pair) != 2 or pair[0] >= pair[1]:
        raise ValueError("give two numbers, the lower first, such as [0, 25]")
    return pair


def _wire_text(text: str) -> str:
    if any(ord(character) > 255 for character in text):
        raise ValueError("each character stands for one byte, so none may be above \\u00ff")
    return text


Unit = Annotated[str, AfterValidator(_known_unit)]
Span = Annotated[list[float], AfterValidator(_rising)]
WireText = Annotated[str, AfterValidator(_wire_text)]
Baud = Annotated[int, Field(ge=50, le=4_000_000)]
Positive = Annotated[float, Field(gt=0)]


class Table(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True
    )

    @classmethod
    def from_table(cls, table: Mapping[str, Any]) -> Self:
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        for key in table:
            if key not in keys:
                raise SettingError(key, f"there is no such key here; {suggest(key, keys)}")
        try:
            return cls.model_validate(dict(table))
        except ValidationError as invalid:
            error = invalid.errors()[0]
        if error["type"] == "missing":
            problem = "this key is needed; add it"
        elif error["type"] == "value_error":
            problem = str(error["ctx"]["error"])
        else:
            problem = f"{error['msg'].removeprefix('Input ')}, not {error['input']!r}"
        raise SettingError(str(error["loc"][0]), problem)
