"""Writing events with their time and author."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from typing_extensions import TypedDict

from daq import __version__
from daq.recording.timeline import Timeline
from daq.settings.tables import LabTable
from daq.store.forms import EventForm
from daq.store.rows import SOILDAQ, Event, Registration, TestRow
from daq.store.writer import Writer


class Replayed(Protocol):
    """A test whose state is built from its events."""

    @property
    def test(self) -> TestRow: ...
    @property
    def name(self) -> str: ...
    @property
    def state(self) -> str: ...
    @property
    def events(self) -> Sequence[Event]: ...
    def apply(self, event: Event) -> None: ...


class RowTime(TypedDict):
    at_s: float
    utc: str


class Journal:
    def __init__(self, store: Writer, timeline: Timeline, lab: LabTable) -> None:
        self.lab = lab
        self.store = store
        self.timeline = timeline
        self.followers: dict[int, Replayed] = {}  # by test id: the records that runners keep

    def stamp(self, at_s: float | None = None) -> RowTime:
        """The time columns of a row. By default, now."""
        at_s = self.timeline.now() if at_s is None else at_s
        return {"at_s": at_s, "utc": self.timeline.utc(at_s)}

    def add(
        self,
        record: Replayed | None,
        form: EventForm,
        *,
        who: str = SOILDAQ,
        why: str | None = None,
    ) -> Event:
        """Store an event of one test, and apply it; or of the whole lab, with no record."""
        event = self.store.append(
            Event,
            test_id=record.test.id if record else None,
            kind=form.kind,
            data=form.stored(),
            who=who,
            why=why,
            **self.stamp(),
        )
        if record:
            record.apply(event)
            if (follower := self.followers.get(record.test.id, record)) is not record:
                follower.apply(event)
        return event

    def register(
        self, kind: str, code: str, data: Mapping[str, object], *, who: str, why: str | None = None
    ) -> Registration:
        """Store a new version of a named thing. `data` comes from its stored form."""
        values = {"kind": kind, "code": code, "data": dict(data), "who": who, "why": why}
        return self.store.append(Registration, **values, **self.stamp())

    def open_test(
        self,
        kind: str,
        sample: str,
        setup: Mapping[str, object],
        who: str,
        frame: str | None = None,
    ) -> TestRow:
        """A sample that is not yet in the register is entered with its first test."""
        if self.store.registered("sample", sample) is None:
            self.register("sample", sample, {}, who=who)
        values = {"kind": kind, "sample": sample, "frame": frame, "who": who}
        setup = {"software": __version__, **setup}
        return self.store.append(TestRow, setup=setup, **values, **self.stamp())
