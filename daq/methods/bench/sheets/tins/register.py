"""What the register holds about each tin, and its stored forms."""

from typing import Any

from daq.methods.bench.sheets.events import Source
from daq.store.reader import Reader
from daq.store.register import RegisterForm


class TinTare(RegisterForm):
    """Under a tin's number: its empty mass, and where that came from."""

    kind = "tin"
    tare_g: float | None  # None after its only weighing was undone
    source: Source | None = None
    confirmed: bool = False  # it was questioned, and a person said that it is right
    # If it came from a box of a sheet:
    event: int | None = None  # the id of the event that filled the box
    was_g: float | None = None  # the tare that it replaced
    # If a balance gave it:
    instrument: str | None = None
    settings: dict[str, Any] | None = None  # the balance's table in the lab file
    raw: str | None = None
    resolution: float | None = None


class TinUse(RegisterForm):
    """The box of a sheet that was given the tin's number."""

    kind = "tin_use"
    test: int
    row: int
    key: str


def tin_code(typed: str) -> str:
    """A tin's number as it is stored. Scanners and people differ in case and spacing."""
    return " ".join(typed.upper().split())


def registered_tare_g(store: Reader, code: str) -> float | None:
    tare = TinTare.find(store, code)
    return tare.tare_g if tare else None


def tare_versions(store: Reader, code: str) -> list[TinTare]:
    """Oldest first."""
    return [TinTare.read(entry) for entry in store.versions(TinTare.kind, code)]


def tares_agree(one_g: float, other_g: float, within_g: float) -> bool:
    return round(abs(one_g - other_g), 6) <= within_g
