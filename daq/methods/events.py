"""The stored forms of the events that any kind of test can have."""

from typing import Literal

from pydantic import ConfigDict, Field

from daq.store.forms import EventForm

Move = Literal["moved", "renamed", "joined"]  # how a test came to have another sample


class StatedTesting(EventForm):
    """A person said when the test was really done, or who did it."""

    kind = "tested"
    on: str | None  # a date, year first
    by: str | None


class Noted(EventForm):
    kind = "note"
    text: str


class PrivateNote(EventForm):
    """A note for the laboratory alone. No report prints it."""

    kind = "private_note"
    text: str


class SampleChanged(EventForm):
    """The test was moved to another sample, or its sample was renamed or joined to another."""

    model_config = ConfigDict(populate_by_name=True)
    kind = "sample_changed"
    from_sample: str = Field(validation_alias="from", serialization_alias="from")
    to: str
    how: Move


class Finished(EventForm):
    kind = "finished"
    end_s: float  # laboratory time


class Abandoned(EventForm):
    kind = "abandoned"
    end_s: float | None = None  # only if readings were being taken


class Reopened(EventForm):
    kind = "reopened"
