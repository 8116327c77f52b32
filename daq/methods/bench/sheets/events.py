"""The stored forms of a sheet's events."""

from typing import Any, Literal

from daq.methods.delivery import Delivery
from daq.store.forms import EventForm, StoredForm

# `declared`: what a new sheet starts with. `register`: a tare from the register of tins.
# `captured`: soildaq read the instrument. `keyboard`: the instrument typed it, through its cable.
Source = Literal["typed", "imported", "captured", "keyboard", "declared", "register", "undo"]
MEASURED: tuple[Source, ...] = ("captured", "keyboard")  # an instrument gave it at that moment
StoredValue = bool | int | float | str | None  # None empties the box


class Capture(StoredForm):
    """How an instrument gave a value. A value that was typed on its sheet has none of these."""

    instrument: str | None = None
    settings: dict[str, Any] | None = None  # the instrument's table in the lab file
    raw: str | None = None  # the instrument's reply, or what its keyboard cable typed
    resolution: float | None = None
    warnings: tuple[str, ...] = ()
    remark: str = ""
    # At the balance:
    constant: bool | None = None  # False if a dry mass must be checked by weighing it again
    tare_follows: bool = False  # the tin was weighed wet first, and will be weighed empty later
    # At the cone:
    measured_mm: float | None = None  # before rounding
    elapsed_s: float | None = None
    zero_raw: str | None = None  # the gauge's reply before the release


class Origin(Capture, Delivery):
    """Where values came from."""

    source: Source
    file: str | None = None  # the table that was imported
    confirmed: tuple[str, ...] = ()  # the codes of the questions that the typist answered
    undoes: tuple[int, ...] = ()  # the ids of the events that this takes back
    follows: int | None = None  # the id of the event whose tin's number brought this tare


class ValuesWritten(Origin, EventForm):
    kind = "values"
    boxes: tuple[tuple[int, str, StoredValue], ...]  # row, key and value; row 0 is the head


class ValueSetAside(Capture, EventForm):
    """A value that was read but not put on the sheet. The event's `why` gives the reason."""

    kind = "set_aside"
    row: int
    key: str
    value: float


class ResultChosen(EventForm):
    """An engineer chose this sheet to stand for its sample."""

    kind = "result_chosen"


class ResultChoiceWithdrawn(EventForm):
    kind = "result_choice_withdrawn"
