"""Finding consolidation tests."""

from collections.abc import Collection

from daq.methods.consolidation.record.record import KIND, Record
from daq.methods.lookup import find_test_preferring, not_logged
from daq.store.reader import Reader
from daq.store.rows import TestRow


def find_consolidation(store: Reader, reference: str, frames: Collection[str]) -> TestRow:
    test = find_test_preferring(store, reference, frames, [KIND])
    if test.kind != KIND:
        raise not_logged(test)
    return test


def running_records(store: Reader) -> dict[str, Record]:
    """By frame. A running test is always the latest on its frame."""
    latest = store.latest_tests().items()
    records = {frame: Record.load(store, test) for frame, test in latest if test.kind == KIND}
    return {frame: record for frame, record in records.items() if record.state == "running"}
