"""Writing events with their time and author."""

from typing import Any

from daq.acquisition.timeline import Timeline
from daq.consolidation.record import Record
from daq.store.rows import SOILDAQ, Event
from daq.store.writer import Writer


class Journal:
    def __init__(self, store: Writer, timeline: Timeline) -> None:
        self.store = store
        self.timeline = timeline

    def stamp(self, at_s: float | None = None) -> dict[str, Any]:
        at_s = self.timeline.now() if at_s is None else at_s
        return {"at_s": at_s, "utc": self.timeline.utc(at_s)}

    def add(
        self,
        record: Record | None,
        kind: str,
        data: dict[str, Any] | None = None,
        *,
        who: str = SOILDAQ,
        why: str | None = None,
    ) -> Event:
        """Store an event of one test, and apply it; or of the whole lab, with no record."""
        test_id = record.test.id if record else None
        event = self.store.append(
            Event, test_id=test_id, kind=kind, data=data or {}, who=who, why=why, **self.stamp()
        )
        if record:
            record.apply(event)
        return event
