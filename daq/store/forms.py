"""Declared forms for the JSON that rows hold.

A form is the stored format. Its field names are the stored keys, so they are never renamed, and a
field that is added later needs a default. Classes that use the values are kept apart from it.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict

from daq.store.rows import Event


class StoredForm(BaseModel):
    """Checks shape only. Limits belong to requests, since what is stored must always open."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    def stored(self) -> dict[str, Any]:
        """Only the fields that were given."""
        return self.model_dump(mode="json", by_alias=True, exclude_unset=True)


class EventForm(StoredForm):
    kind: ClassVar[str]

    @classmethod
    def read(cls, event: Event) -> Self | None:
        """None for an event of another kind."""
        return cls.model_validate(event.data) if event.kind == cls.kind else None

    @classmethod
    def among(cls, events: Iterable[Event]) -> Iterator[tuple[Event, Self]]:
        for event in events:
            if event.kind == cls.kind:
                yield event, cls.model_validate(event.data)


def event_reader(*forms: type[EventForm]) -> Callable[[Event], EventForm | None]:
    """Reads any of these kinds, for a `match`. It gives None for an event of another kind."""
    by_kind = {form.kind: form for form in forms}

    def read(event: Event) -> EventForm | None:
        form = by_kind.get(event.kind)
        return form.model_validate(event.data) if form else None

    return read
