"""When each test was last worked on, found without replaying any."""

from dataclasses import dataclass

from daq.methods.events import Abandoned, Reopened
from daq.store.reader import TEST_SAMPLE, Reader
from daq.store.rows import Event, Row, TestRow

_LAST_EVENT = "FROM events WHERE test_id = tests.id {} ORDER BY id DESC LIMIT 1"
_ABANDONED_OR_REOPENED = f"AND kind IN {(Abandoned.kind, Reopened.kind)!r}"


@dataclass(frozen=True, slots=True)
class Activity(Row):
    """A row of `tests`, with its present sample and its last event."""

    table = f"""(SELECT id, at_s, kind, utc,
        coalesce((SELECT json_extract(data, '$.sample') FROM register
            WHERE kind = '{TEST_SAMPLE}' AND code = 'T' || tests.id ORDER BY id DESC LIMIT 1),
            sample) AS sample,
        (SELECT id {_LAST_EVENT.format("")}) AS last_event_id,
        coalesce((SELECT at_s {_LAST_EVENT.format("")}), at_s) AS worked_s,
        (SELECT kind {_LAST_EVENT.format(_ABANDONED_OR_REOPENED)})
            IS '{Abandoned.kind}' AS is_abandoned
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


class _Kept:
    """Ten years of tests are slow to read, so a worker reads again only those with new rows."""

    def __init__(self) -> None:
        self._last: tuple[list[TestRow], list[Event]] = ([], [])
        self._tests: dict[int, Activity] = {}

    def renewed(self, store: Reader) -> list[Activity]:
        ids = [rows[0].id if rows else 0 for rows in self._last]
        by_id = "WHERE id = ?"
        found = store.select(TestRow, by_id, ids[:1]), store.select(Event, by_id, ids[1:])
        if found != self._last:  # another database, or one that was restored
            self._tests, ids = {}, [0, 0]
        clause = """WHERE id IN (SELECT id FROM tests WHERE id > ?
            UNION SELECT test_id FROM events WHERE id > ?) ORDER BY id"""
        self._tests |= {test.id: test for test in store.select(Activity, clause, ids)}
        newest = "ORDER BY id DESC LIMIT 1"
        self._last = store.select(TestRow, newest), store.select(Event, newest)
        return list(self._tests.values())


_kept = _Kept()


def activities(store: Reader) -> list[Activity]:
    """Of every test, oldest first."""
    return _kept.renewed(store)
