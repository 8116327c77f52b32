"""Finding the test that somebody means."""

from collections.abc import Collection

from daq.methods.catalogue import all_kinds
from daq.methods.lookup import find_test_preferring
from daq.store.reader import Reader
from daq.store.rows import TestRow


def find_test(store: Reader, reference: str, frames: Collection[str]) -> TestRow:
    """A test by its name (T12), as the latest on a frame, or as a sample's only one.

    If the sample has a logged test, its sheets are passed over.
    """
    logged = [kind.name for kind in all_kinds() if kind.is_logged]
    return find_test_preferring(store, reference, frames, logged)
