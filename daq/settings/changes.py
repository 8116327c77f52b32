"""Adding, changing and removing the tables of a lab file's document."""

import hashlib
import hmac
import secrets
from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from typing import Any, Literal

from daq.common.errors import NotFoundError, UserError
from daq.common.messages import Message
from daq.settings.lab_file import CHANGED_MEANWHILE, Document
from daq.settings.mistakes import title_of
from daq.settings.tables import BAD_NAME, NAME

Section = Literal["instruments", "frames", "cones", "procedures"]

_INSTRUMENT_KEYS = ("gauge", "loader", "feedback")
_SALT = secrets.token_bytes()  # without it, a password could be guessed from its version


def version_of(value: object) -> str:
    """A form sends this back, to show that it was filled in from what is still there."""
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def version_of_secret(secret: str) -> str:
    return hmac.digest(_SALT, secret.encode(), "sha256").hex()[:16]


def require_version(version: str | None, present: str) -> None:
    if version not in (None, present):
        raise UserError(CHANGED_MEANWHILE)


def free_name(prefix: str, taken: Iterable[str]) -> str:
    """The prefix with the lowest number that is not taken, such as F3."""
    folded = {name.casefold() for name in taken}
    names = (f"{prefix}{number}" for number in count(1))
    return next(name for name in names if name.casefold() not in folded)


def name_taken(title: str) -> UserError:
    return UserError(
        Message("setting_exists", "{title} exists already. Choose another name.", title=title)
    )


def not_in_settings(title: str) -> NotFoundError:
    return NotFoundError(
        Message("setting_not_found", "{title} is not in the settings.", title=title)
    )


def set_values(table: dict[str, Any], values: Mapping[str, object]) -> None:
    """None removes a key."""
    for key, value in values.items():
        if value is None:
            table.pop(key, None)
        else:
            table[key] = value


def change_section(
    document: Document, section: str, values: Mapping[str, object], version: str | None = None
) -> None:
    """For a section that is one table, such as [lab]."""
    table = document.get(section, {})
    require_version(version, version_of(table))
    set_values(table, values)
    if table:
        document[section] = table


def change_methods(document: Document, values: Mapping[str, object], version: str | None) -> None:
    """The lab's method references, by the kind of test."""
    methods = document.get("lab", {}).get("methods", {})
    require_version(version, version_of(methods))
    set_values(methods, values)
    change_section(document, "lab", {"methods": methods or None})


def table_of(
    document: Document, section: Section, name: str, version: str | None
) -> dict[str, Any]:
    """The table itself, to be changed in place. Refused if it is no longer at `version`."""
    table: dict[str, Any] | None = document.get(section, {}).get(name)
    if table is None:
        raise not_in_settings(title_of(f"{section}.{name}"))
    require_version(version, version_of(table))
    return table


def add_table(
    document: Document, section: Section, name: str, values: Mapping[str, object]
) -> None:
    _require_free(document, section, name)
    set_values(document.setdefault(section, {}).setdefault(name, {}), values)


def _require_free(document: Document, section: Section, name: str, but_for: str = "") -> None:
    if not NAME.fullmatch(name):
        raise UserError(BAD_NAME)
    # People say frames' and cones' names aloud, and cannot tell F1 from f1.
    for each in ("frames", "cones") if section in ("frames", "cones") else (section,):
        for other in document.get(each, {}):
            if other.casefold() == name.casefold() and other != but_for:
                raise name_taken(title_of(f"{each}.{other}"))


def rename_instrument(document: Document, old: str, new: str) -> None:
    """Its frame or cone follows it."""
    _require_free(document, "instruments", new, but_for=old)
    document["instruments"][new] = document["instruments"].pop(old)
    for _, table, key in _uses(document, old):
        table[key] = new


def remove_table(document: Document, section: Section, name: str, version: str) -> None:
    table_of(document, section, name, version)
    if section == "instruments" and (users := users_of(document, name)):
        raise UserError(
            Message(
                "instrument_still_used",
                "{user} uses {name}. Give it another instrument, or remove it first.",
                user=users[0],
                name=name,
            )
        )
    if section == "procedures" and document.get("lab", {}).get("procedure") == name:
        raise UserError(
            Message(
                "procedure_is_the_usual",
                "{name} is the laboratory’s usual procedure. Choose another usual one first.",
                name=name,
            )
        )
    del document[section][name]


def users_of(document: Document, instrument: str) -> list[str]:
    """Such as "Frame F1"."""
    return [title_of(place) for place, _, _ in _uses(document, instrument)]


def _uses(document: Document, instrument: str) -> Iterator[tuple[str, dict[str, Any], str]]:
    """Each place that names the instrument, with its table and the key."""
    for section in ("frames", "cones"):
        for name, table in document.get(section, {}).items():
            for key in _INSTRUMENT_KEYS:
                if table.get(key) == instrument:
                    yield f"{section}.{name}", table, key
