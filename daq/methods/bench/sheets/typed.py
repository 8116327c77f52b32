"""Turning what somebody typed into the value of a box."""

import math
import re

from daq.common.errors import UserError
from daq.common.validation import printable, suggestion
from daq.methods.bench.declaration import Entry, Value

_NUMBER = re.compile(r"[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]{1,3})?")
_DECIMAL_COMMA = re.compile(r"[-+]?(0,[0-9]+|[0-9]+,([0-9]{1,2}|[0-9]{4,}))")  # 1,250 is neither
_FLAGS = dict.fromkeys(("yes", "y", "true", "1", "x"), True)
_FLAGS |= dict.fromkeys(("no", "n", "false", "0"), False)
_LONGEST_TEXT = 1000


def parse(entry: Entry, typed: Value | None) -> Value | None:
    """Nothing, or empty text, empties the box."""
    if isinstance(typed, str):
        typed = typed.strip()
    if typed is None or typed == "":
        return None
    text = f"{typed:.15g}" if isinstance(typed, float) else str(typed)
    try:
        match entry.kind:
            case "text":
                return _text(text)
            case "flag":
                return _flag(text)
            case "choice":
                return _choice(entry, text)
        return _number(entry, text)
    except ValueError as error:
        raise UserError(f"{entry.key} ({entry.label}) {error}") from None


def tin_code(typed: str) -> str:
    """Scanners and people differ in case."""
    return " ".join(typed.upper().split())


def _text(text: str) -> str:
    if len(text) > _LONGEST_TEXT:
        raise ValueError(f"may have at most {_LONGEST_TEXT} characters.")
    return printable(text)


def _flag(text: str) -> bool:
    if text.lower() not in _FLAGS:
        raise ValueError(f"must be yes or no, not {text[:40]!r}.")
    return _FLAGS[text.lower()]


def _choice(entry: Entry, text: str) -> str:
    spellings = {re.sub(r"[ _-]", "", choice.lower()): choice for choice in entry.choices}
    if choice := spellings.get(re.sub(r"[ _-]", "", text.lower())):
        return choice
    raise ValueError(f"cannot be {text[:40]!r}{suggestion(text, entry.choices)}")


def _number(entry: Entry, text: str) -> float:
    plain = text.replace(",", ".") if _DECIMAL_COMMA.fullmatch(text) else text
    if not _NUMBER.fullmatch(plain) or not math.isfinite(number := float(plain)):
        raise ValueError(f"must be a number such as 12.5, not {text[:40]!r}.")
    if not entry.least <= number <= entry.most:
        limits = f"from {entry.least:g} to {entry.most:.10g} {entry.unit}".strip()
        raise ValueError(f"must be {limits}, not {number:g}.")
    if entry.kind == "whole" and not number.is_integer():
        raise ValueError(f"must be a whole number, not {number:g}.")
    return int(number) if entry.kind == "whole" else number
