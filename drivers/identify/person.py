"""What the conversation says to the person at the instrument, and what comes of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

Kind = Literal["gauge", "balance"]

Progress = Literal[
    "opening", "asking", "searching_modbus", "searching_registers", "heard", "reading"
]
Instruction = Literal["plug_in", "press_key", "press_key_again", "press_key_now", "keep_moving"]
# Says what was wrong with the last answer. A question follows.
Remark = Literal[
    "not_a_number",
    "wrong_kind_of_unit",
    "unit_needed",
    "same_value",
    "disagrees",
    "no_reading",
    "instrument_fault",
]
# Each wants the number on the display.
Question = Literal[
    "first",
    "another",
    "larger",
    "smaller",
    "near_zero",
    "negative",
    "tared",
    "last_digit",
    "last",
    "again",
]
Failure = Literal[
    "bad_port",
    "unknown_make",
    "none_plugged_in",
    "port_in_use",
    "port_failed",
    "port_lost",
    "silent",
    "noise",
    "refused",
    "unchanging",
    "not_understood",
    "no_answers",
    "unusable_answers",
    "cancelled",
]


@dataclass(frozen=True)
class Step:
    """A code with values. The wording is the caller's."""

    code: Progress | Instruction | Remark | Question | Failure
    values: Mapping[str, str | int] = field(default_factory=dict)


class Person(Protocol):
    """Called on the thread that runs the conversation."""

    def tell(self, step: Step) -> None:
        """Show progress, an instruction or a remark, and return at once."""

    def ask(self, step: Step) -> str | None:
        """Wait for what the display shows, as typed, such as "12.34 g". None gives up."""

    def has_cancelled(self) -> bool:
        """Looked at several times a second."""


@dataclass(frozen=True)
class DisplayCheck:
    """A value that the table predicted unseen. `shown` and `read` are in `unit`: mm or g."""

    typed: str
    shown: float
    read: float
    unit: str
    raw: bytes


@dataclass(frozen=True)
class Identified:
    """`instrument` is a whole table for the lab file, and `transcript` the text of a JSON file."""

    instrument: dict[str, Any]
    is_learnt: bool
    check: DisplayCheck
    transcript: str
    has_seen_negative: bool = True


class NotIdentifiedError(Exception):
    """`transcript` is empty if the port was never opened."""

    def __init__(self, code: Failure, **values: str | int) -> None:
        super().__init__(code)
        self.step = Step(code, values)
        self.transcript = ""
