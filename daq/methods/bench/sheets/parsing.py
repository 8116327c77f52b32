"""Turning what somebody typed into the value of a box."""

import math
import re

from daq.common.errors import UserError
from daq.common.messages import Message, Term
from daq.common.validation import InvalidValueError, printable, suggestion
from daq.methods.bench.declaration import Entry, Value

_NUMBER = re.compile(r"[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]{1,3})?")
# Not 1,250, which may mean 1.25 or 1250.
_DECIMAL_COMMA = re.compile(r"[-+]?(0,[0-9]+|[0-9]+,([0-9]{1,2}|[0-9]{4,}))")
_YES, _NO = ("yes", "y", "true", "1", "x"), ("no", "n", "false", "0")
_LONGEST_TEXT, _LONGEST_QUOTED = 1000, 40


def parse(entry: Entry, typed: Value | None) -> Value | None:
    """Nothing, or empty text, empties the box."""
    if isinstance(typed, str):
        typed = typed.strip()
    if typed is None or typed == "":
        return None
    text = f"{typed:.15g}" if isinstance(typed, float) else str(typed)
    match entry.kind:
        case "text":
            return _text(entry, text)
        case "flag":
            return _flag(entry, text)
        case "choice":
            return _choice(entry, text)
    return _number(entry, text)


def _name(entry: Entry) -> Term:
    return Term(f"{entry.key} ({entry.label})", entry.label)


def _text(entry: Entry, text: str) -> str:
    if len(text) > _LONGEST_TEXT:
        raise UserError(
            Message(
                "box_text_too_long",
                "{box} may have at most {most} characters.",
                box=_name(entry),
                most=_LONGEST_TEXT,
            )
        )
    try:
        return printable(text)
    except InvalidValueError as error:
        raise UserError(error.about(_name(entry))) from None


def _flag(entry: Entry, text: str) -> bool:
    if text.lower() not in (*_YES, *_NO):
        raise UserError(
            Message(
                "box_not_yes_or_no",
                "{box} must be yes or no, not {typed!r}.",
                box=_name(entry),
                typed=text[:_LONGEST_QUOTED],
            )
        )
    return text.lower() in _YES


def _choice(entry: Entry, text: str) -> str:
    spellings = {re.sub(r"[ _-]", "", choice.lower()): choice for choice in entry.choices}
    if choice := spellings.get(re.sub(r"[ _-]", "", text.lower())):
        return choice
    raise UserError(
        Message(
            "box_unknown_choice",
            "{box} cannot be {typed!r}{suggestion}",
            box=_name(entry),
            typed=text[:_LONGEST_QUOTED],
            suggestion=suggestion(text, entry.choices),
        )
    )


def _number(entry: Entry, text: str) -> float:
    plain = text.replace(",", ".") if _DECIMAL_COMMA.fullmatch(text) else text
    number = float(plain) if _NUMBER.fullmatch(plain) else math.nan
    if not math.isfinite(number):
        raise UserError(
            Message(
                "box_not_a_number",
                "{box} must be a number such as 12.5, not {typed!r}.",
                box=_name(entry),
                typed=text[:_LONGEST_QUOTED],
            )
        )
    if not entry.least <= number <= entry.most:
        raise UserError(
            Message(
                "box_out_of_range",
                "{box} must be from {least:g} to {most}, not {number:g}.",
                box=_name(entry),
                least=entry.least,
                most=f"{entry.most:.10g} {entry.unit}".strip(),
                number=number,
            )
        )
    if entry.kind != "whole":
        return number
    if not number.is_integer():
        raise UserError(
            Message(
                "box_not_whole",
                "{box} must be a whole number, not {number:g}.",
                box=_name(entry),
                number=number,
            )
        )
    return int(number)
