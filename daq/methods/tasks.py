"""Work that waits for a person, as a kind of test describes it for the Today list.

The list may leave the laboratory, so a task names no client.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from enum import IntEnum, auto
from typing import Literal
from urllib.parse import urlencode

from daq.common.messages import Message, MessageJson

Role = Literal["anyone", "technician", "engineer"]
TimeText = Callable[[float], str]  # words a laboratory time, such as "09:00 tomorrow"

_MOST_NAMED = 12


class Urgency(IntEnum):
    """Most urgent first."""

    ALL_READINGS_AT_RISK = auto()
    READINGS_AT_RISK = auto()
    READINGS_IN_DOUBT = auto()
    NEEDS_A_LOOK = auto()
    BEING_DONE = auto()
    DUE = auto()
    OVERDUE_UPKEEP = auto()
    READY = auto()
    UNFINISHED = auto()
    TO_REVIEW = auto()
    TO_START = auto()
    OLD = auto()
    LATER = auto()


@dataclass(frozen=True)
class Action:
    label: str
    href: str  # the page at which this one job is done


@dataclass(frozen=True)
class Group:
    """Tasks with equal groups become one line, if there are more than `most_apart` of them."""

    # Given the tasks, most urgent first. It crosses processes, so it is a module's own function.
    summarise: Callable[[Sequence["Task"], TimeText], "Task"]
    name: str = ""
    most_apart: int = 3
    see_all: Action | None = None  # for when there are too many to list under the line


@dataclass(frozen=True)
class Task:
    subject: str  # very short, such as "F1", "Tin 7" or "T5"
    message: Message | MessageJson
    urgency: Urgency
    action: Action | None
    role: Role = "technician"
    key: str = ""  # with the message's code and the subject, it names this one task
    test: str | None = None
    sample: str | None = None
    due_s: float | None = None  # laboratory time
    due_day: date | None = None  # for work that is wanted on a day, at no particular time
    until_due: "Task | None" = None  # what is listed in its place before `due_s`
    group: Group | None = None
    can_lapse: bool = False  # work on another sample can end it, as when a tin is used again

    @property
    def worded(self) -> MessageJson:
        return self.message.json() if isinstance(self.message, Message) else self.message


@dataclass(frozen=True)
class Progress:
    """How far a test that is not abandoned has come."""

    is_complete: bool
    tasks: Sequence[Task] = ()
    is_replaced: bool = False  # another test's result stands in its place, so it needs no report


def address(path: str, **query: str) -> str:
    return f"{path}?{urlencode(query)}"


def some_of(names: Sequence[str], most: int = _MOST_NAMED) -> str:
    """Such as "3, 7, 9", or the first few "and 28 more"."""
    listed = ", ".join(names[:most])
    return f"{listed} and {len(names) - most} more" if names[most:] else listed
