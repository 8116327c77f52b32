"""The options for reading a table, as values for a message.

Each is worded three ways: as a flag, as a field of the upload page, and as a keyword argument of
`soildaq.read_table`.
"""

import copy
import json
import shlex
from collections.abc import Mapping
from dataclasses import dataclass

from daq.common.messages import Message, Term, Value

_OWN_FLAGS = {"columns": "--column", "column_units": "--unit"}
_PAGE_LABELS = {
    "columns": "The choice of columns",
    "column_units": "The choice of units",
    "date_order": "“Date order”",
    "encoding": "“Encoding”",
}


@dataclass(frozen=True)
class OptionTerm(Term):
    keywords: str


def flag(option: str) -> OptionTerm:
    """The name of one field of TableOptions, such as --time-unit."""
    terminal = _OWN_FLAGS.get(option, "--" + option.replace("_", "-"))
    return OptionTerm(terminal, _PAGE_LABELS.get(option, ""), option)


def suggested(**options: str | int | Mapping[str, str]) -> OptionTerm:
    """Fields of TableOptions with their values, ready to be typed. Only for `terminal` advice."""
    words = []
    for option, value in options.items():
        if isinstance(value, Mapping):
            words += [f"{flag(option).terminal} {key}={each}" for key, each in value.items()]
        else:
            words.append(f"{flag(option).terminal} {_for_a_shell(str(value))}")
    keywords = (f"{option}={json.dumps(v, ensure_ascii=False)}" for option, v in options.items())
    return OptionTerm(" ".join(words), "", ", ".join(keywords))


def _for_a_shell(value: str) -> str:
    """In double quotes where needed, since Windows takes no single ones."""
    return value if shlex.quote(value) == value else f'"{value}"'


def in_keywords(message: Message) -> str:
    """The terminal's wording, with keyword arguments in place of flags."""
    for_python = copy.copy(message)
    for_python.values = {name: _keyword_value(value) for name, value in message.values.items()}
    return str(for_python)


def _keyword_value(value: Value) -> Value:
    if isinstance(value, OptionTerm):
        return value.keywords
    return in_keywords(value) if isinstance(value, Message) else value
