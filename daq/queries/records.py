"""What can be asked of a stored test, whatever its kind."""

from collections.abc import Iterable

from daq.methods.catalogue import kind_of, load_record
from daq.methods.equipment import Equipment
from daq.methods.history import HistoryEntry
from daq.methods.presentation import Presentation
from daq.methods.record import AnyRecord
from daq.queries.lookup import find_test
from daq.settings.lab import Settings
from daq.store.connect import reading
from daq.store.reader import Reader


def present(settings: Settings, reference: str) -> Presentation:
    """A test's results so far."""
    with reading(settings.database) as store:
        test = find_test(store, reference, settings.frames)
        return kind_of(test).present(settings.lab, store, load_record(store, test))


def history(record: AnyRecord) -> list[HistoryEntry]:
    return kind_of(record.test).history(record)


def equipment(store: Reader, record: AnyRecord) -> Equipment:
    return kind_of(record.test).equipment(store, record)


def records_with_sources(store: Reader, tests: Iterable[str]) -> list[AnyRecord]:
    """The tests of these names, then every test whose results they take."""
    found: dict[str, AnyRecord] = {}
    waiting = list(tests)
    while waiting:
        name = waiting.pop(0)
        test = None if name in found else store.test(int(name.removeprefix("T")))
        if test:
            found[name] = load_record(store, test)
            waiting += kind_of(test).sources(store, found[name])
    return list(found.values())
