"""Mistakes in the lab file. A terminal names the key, and a page uses the labels of its forms."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from daq.common.field_errors import invalid_fields, label_of
from daq.common.messages import Message, Term
from daq.common.validation import problem
from daq.settings.alerts import AlertsTable, without_secrets
from drivers import SettingError

# Each section, and what a page calls it or one of its tables.
SECTIONS = {
    "lab": "Laboratory",
    "report": "Letterhead",
    "issuing": "Report numbers",
    "alerts": "Alerts",
    "backup": "Backups",
    "instruments": "Instrument",
    "frames": "Frame",
    "cones": "Cone",
    "procedures": "Procedure",
}
INSTRUMENT_LABELS = {"driver": "Make", "baud": "Speed", "decimals": "Digits after the point"}


def title_of(place: str) -> str:
    """Such as "Frame F1" for frames.F1."""
    section, _, name = place.partition(".")
    return f"{SECTIONS[section]} {name}".strip()


def mistake(place: str, terminal: str, page: Message) -> Term:
    """`place` is a table, such as frames.F1. `terminal` follows it directly."""
    return Term(f"{place}{terminal}", f"{title_of(place)}: {page.worded_for('page')}")


def all_mistakes(path: Path, mistakes: Sequence[Term]) -> Message:
    terminal = "\n".join(f"{path}: {each.terminal}" for each in mistakes)
    page = "\n".join(dict.fromkeys(each.page for each in mistakes))
    return Message("lab_file_mistakes", "{mistakes}", mistakes=Term(terminal, page))


def unknown_key(key: object) -> Message:
    return Message("setting_unknown", "“{key}” is not a known setting.", key=str(key))


def no_such_instrument(name: str) -> Message:
    return Message("setting_names_no_instrument", "There is no instrument “{name}”.", name=name)


def instrument_taken(name: str, user: str) -> Message:
    return Message(
        "setting_instrument_taken", "{name} is already used by {user}.", name=name, user=user
    )


def model_mistakes(place: str, model: type[BaseModel], failure: ValidationError) -> Iterator[Term]:
    for error in failure.errors():
        shown = without_secrets(dict(error)) if model is AlertsTable else error
        key, text = problem(shown, model.model_fields)
        yield mistake(place, f".{key} {text}" if key else f": {text}.", _page_wording(shown, model))


def _page_wording(error: Mapping[str, Any], model: type[BaseModel]) -> Message:
    if error["type"] == "extra_forbidden":
        return unknown_key(error["loc"][-1])
    if model is AlertsTable and error["type"] == "value_error":
        return Message("alert_address_wrong", "One of the addresses cannot be read.")
    if error["type"] == "too_short":
        error = {**error, "input": ()}
    return invalid_fields([error], model)


def instrument_mistake(name: str, table: Mapping[str, Any], error: SettingError) -> Term:
    """A driver words its refusal for those who edit the file, so a page only names the box."""
    key = error.key.partition(".")[0]
    field = INSTRUMENT_LABELS.get(key) or label_of(key)
    if key not in table:
        page = Message("value_missing", "{field} is missing.", field=field)
    elif error.problem.startswith("there is no such key"):
        page = unknown_key(error.key.rpartition(".")[2])
    elif key == "port":
        page = Message(
            "port_unusable",
            "This port cannot be used. Type a name such as COM4, or a network address such as "
            "socket://192.0.2.7:4001.",
        )
    elif key == "travel_mm":
        page = Message("travel_unusable", "Travel (mm) needs two numbers, the lower first.")
    else:
        page = Message("instrument_value_unusable", "{field} does not suit this make.", field=field)
    return mistake(f"instruments.{name}", f".{error.key}: {error.problem}", page)
