"""When each test was last worked on, found without replaying any."""

from dataclasses import dataclass

from daq.methods.events import Abandoned, Noted, SampleChanged, StatedTesting
from daq.store.reader import TEST_SAMPLE, Reader
from daq.store.rows import Row

_LAST_EVENT = "FROM events WHERE test_id = tests.id {} ORDER BY id DESC LIMIT 1"
# These can follow an abandonment, and leave it in force.
_NOT_A_REMARK = f"AND kind NOT IN {(Noted.kind, SampleChanged.kind, StatedTesting.kind)!r}"


@dataclass(frozen=True, slots=True)
class Activity(Row):
    """A row of `tests`, with its present sample and its last event."""

    table = f"""(SELECT id, at_s, kind, utc,
        coalesce((SELECT json_extract(data, '$.sample') FROM register
            WHERE kind = '{TEST_SAMPLE}' AND code = 'T' || tests.id ORDER BY id DESC LIMIT 1),
            sample) AS sample,
        (SELECT id {_LAST_EVENT.format("")}) AS last_event_id,
        coalesce((SELECT at_s {_LAST_EVENT.format("")}), at_s) AS worked_s,
        (SELECT kind {_LAST_EVENT.format(_NOT_A_REMARK)}) IS '{Abandoned.kind}' AS is_abandoned
        FROM tests)"""
    kind: str
    utc: str
    sample: str
    last_event_id: int | None
    worked_s: float  # laboratory time
    is_abandoned: int

    @property
    def name(self) -> str:
        return f"T{self.id}"


def activities(store: Reader) -> list[Activity]:
    """Of every test, oldest first."""
    return store.select(Activity, "ORDER BY id")
