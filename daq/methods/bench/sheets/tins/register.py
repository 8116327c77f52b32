"""What the register holds about each tin, and its stored forms."""

from typing import Literal

from pydantic import JsonValue

from daq.store.forms import StoredForm
from daq.store.reader import Reader
from daq.store.rows import Registration

TIN, TIN_USE = "tin", "tin_use"


class TinTare(StoredForm):
    """The register's `tin` entry."""

    tare_g: float | None  # None after its only weighing was undone
    source: Literal["typed", "imported", "captured"] | None = None
    confirmed: bool = False  # it was questioned, and a person said that it is right
    # If it came from a box of a sheet:
    event: int | None = None  # the id of the event that filled the box
    was_g: float | None = None  # the tare that it replaced
    # If a balance gave it:
    instrument: str | None = None
    settings: dict[str, JsonValue] | None = None  # the instrument's table in the lab file
    raw: str | None = None
    resolution: float | None = None


class TinUse(StoredForm):
    """The register's `tin_use` entry: the box of a sheet that was given the tin's number."""

    test: int
    row: int
    key: str


def tin_code(typed: str) -> str:
    """A tin's number as it is stored. Scanners and people differ in case and spacing."""
    return " ".join(typed.upper().split())


def tare_of(entry: Registration) -> TinTare:
    return TinTare.model_validate(entry.data)


def use_of(entry: Registration) -> TinUse:
    return TinUse.model_validate(entry.data)


def registered_tare(store: Reader, code: str) -> TinTare:
    """For a tin that is not in the register, `tare_g` is None."""
    entry = store.registered(TIN, code)
    return tare_of(entry) if entry else TinTare(tare_g=None)


def tare_versions(store: Reader, code: str) -> list[TinTare]:
    """Oldest first."""
    return [tare_of(entry) for entry in store.versions(TIN, code)]


def tares_agree(one_g: float, other_g: float, within_g: float) -> bool:
    return round(abs(one_g - other_g), 6) <= within_g
