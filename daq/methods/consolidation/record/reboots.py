"""Finding the computer's restarts in the store, and the tests that each one interrupted."""

from collections.abc import Container, Iterator

from daq.methods.consolidation.record.record import KIND, Record
from daq.recording.events import Resumed, Started
from daq.store.reader import Reader
from daq.store.rows import Event

_MOST_TESTS = 1000  # a start's `resumed` events follow its `started` event at once


def stored_reboots(store: Reader) -> list[tuple[int, float]]:
    """Oldest first: the id of each one's `started` event, and the laboratory time that names it."""
    clause = "INDEXED BY events_of_lab WHERE test_id IS NULL AND kind = 'started' ORDER BY id"
    starts = Started.among(store.select(Event, clause))
    return [(event.id, start.bridge_s) for event, start in starts if start.bridge_s is not None]


def tests_resumed(store: Reader, started_id: int, at_s: float) -> list[int]:
    """The ids of the tests that were running at one of the `stored_reboots`."""
    # The plus keeps SQLite from using an index on the kind in place of the range of ids.
    clause = "WHERE id > ? AND id <= ? AND +kind = 'resumed' ORDER BY id"
    events = store.select(Event, clause, [started_id, started_id + _MOST_TESTS])
    return [
        event.test_id
        for event, resumed in Resumed.among(events)
        if event.test_id and resumed.bridge_s == at_s
    ]


def load_records(store: Reader, test_ids: list[int]) -> Iterator[Record]:
    """The consolidation tests among these."""
    tests = (store.test(test_id) for test_id in test_ids)
    return (Record.load(store, test) for test in tests if test and test.kind == KIND)


def records_through(store: Reader, at_s: float, besides: Container[int] = ()) -> list[Record]:
    """The tests that were running at the reboot of this laboratory time, except those named."""
    for started_id, reboot_s in stored_reboots(store):
        if reboot_s == at_s:
            test_ids = tests_resumed(store, started_id, at_s)
            return list(load_records(store, [each for each in test_ids if each not in besides]))
    return []
