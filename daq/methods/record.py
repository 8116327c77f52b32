"""What the record of any test offers. A record is a test's state, replayed from its events."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol, Self

from typing_extensions import TypedDict

from daq.methods.events import Abandoned, Finished, Reopened, SampleChanged
from daq.store.forms import event_reader
from daq.store.reader import Reader
from daq.store.rows import Event, TestRow

_read_event = event_reader(Abandoned, Finished, Reopened, SampleChanged)


class RecordSummary(TypedDict):
    """The keys that begin all JSON about one test."""

    test: str
    kind: str
    sample: str
    frame: str | None
    opened_utc: str
    state: str


class AnyRecord(Protocol):
    @property
    def test(self) -> TestRow: ...

    @property
    def name(self) -> str: ...

    @property
    def state(self) -> str:
        """A sheet is "open". A logged test is "running", then "finished". Or it is "abandoned"."""

    @property
    def events(self) -> Sequence[Event]: ...

    def apply(self, event: Event) -> None: ...


def summary_of(record: AnyRecord) -> RecordSummary:
    test = record.test
    return {
        "test": test.name,
        "kind": test.kind,
        "sample": test.sample,
        "frame": test.frame,
        "opened_utc": test.utc,
        "state": record.state,
    }


@dataclass
class BasicRecord:
    """The record of a logged test that has no state of its own. Extend `apply` to add some."""

    test: TestRow
    state: str = "running"
    events: list[Event] = field(default_factory=list)

    @classmethod
    def load(cls, store: Reader, test: TestRow) -> Self:
        record = cls(test)
        for event in store.events(test.id):
            record.apply(event)
        return record

    @property
    def name(self) -> str:
        return self.test.name

    def apply(self, event: Event) -> None:
        self.events.append(event)
        match _read_event(event):
            case Finished():
                self.state = "finished"
            case Abandoned():
                self.state = "abandoned"
            case Reopened():
                self.state = "running"
            case SampleChanged(to=sample):
                self.test = replace(self.test, sample=sample)
