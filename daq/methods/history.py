"""A test's events, each as a sentence, and the tables that list them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from typing_extensions import TypedDict

from daq.common.clock import local_text
from daq.methods.events import (
    Abandoned,
    Finished,
    Noted,
    PrivateNote,
    Reopened,
    SampleChanged,
    StatedTesting,
)
from daq.store.forms import event_reader
from daq.store.rows import Event
from daq.view.table import Table, words_table

OPENED = "opened"  # the kind of a history's first entry, which stands for the test's own row

_read_event = event_reader(
    Abandoned, Finished, Noted, PrivateNote, Reopened, SampleChanged, StatedTesting
)


class HistoryEntryJson(TypedDict):
    utc: str
    who: str
    kind: str
    text: str
    why: str | None


@dataclass(frozen=True)
class HistoryEntry:
    utc: str
    who: str
    kind: str
    text: str
    why: str | None

    def json(self) -> HistoryEntryJson:
        return HistoryEntryJson(
            utc=self.utc, who=self.who, kind=self.kind, text=self.text, why=self.why
        )


class Amendment(NamedTuple):
    """A value that was entered and then changed, as a report prints it."""

    when: str
    who: str
    what: str
    was: str
    became: str
    why: str


def common_event_text(event: Event) -> str:
    """For the events that any test can have. Any other is shown by its stored name."""
    match _read_event(event):
        case Noted(text=words):
            return words
        case PrivateNote(text=words):
            return f"For the laboratory only: {words}"
        case StatedTesting(on=day, by=tester):
            stated = (("Test date", day), ("Tester", tester))
            return "; ".join(f"{label}: {value}" for label, value in stated if value)
        case SampleChanged(how="moved") as change:
            return f"The test was moved from sample {change.from_sample} to {change.to}"
        case SampleChanged() as change:
            return f"The sample {change.from_sample} was {change.how} to {change.to}"
        case Finished() | Abandoned() | Reopened():
            return event.kind.capitalize()
    return event.kind


def entries_table(title: str, entries: Iterable[HistoryEntry]) -> Table:
    rows = ((local_text(each.utc), each.who, each.text, each.why or "") for each in entries)
    return words_table(title, ("When", "Who", "What", "Why"), rows)


def amendments_table(amendments: Iterable[Amendment]) -> Table:
    return words_table("Amendments", ("When", "Who", "What", "Was", "Became", "Why"), amendments)
