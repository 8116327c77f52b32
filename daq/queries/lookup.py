"""Finding the test that somebody means."""

from collections.abc import Collection

from daq.common.errors import NotFoundError, UserError
from daq.common.validation import suggestion
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.consolidation.record.record import KIND, Record
from daq.settings.lab import TEST_NAME
from daq.store.reader import Reader
from daq.store.rows import Registration, TestRow


def find_test(store: Reader, reference: str, frames: Collection[str]) -> TestRow:
    """A test by its name (T12), as the latest on a frame, or as a sample's only one."""
    latest = store.latest_tests()
    if reference in latest:
        return latest[reference]
    if reference in frames:
        raise NotFoundError(f"{reference} has had no test yet. Open one with `soildaq start`.")
    if (match := TEST_NAME.fullmatch(reference)) and (test := store.test(int(match[1]))):
        return test
    tests = store.tests(sample=reference)
    tests = [test for test in tests if test.kind == KIND] or tests
    if len(tests) > 1:
        names = ", ".join(test.name for test in tests)
        raise UserError(f"Sample {reference} has several tests. Name one of {names}.")
    if not tests and store.present_code(reference) != reference:
        raise _no_sample(store, reference)
    if not tests:
        hint = suggestion(reference, frames) or "."
        raise NotFoundError(f"There is no frame, test or sample {reference!r}{hint}")
    return tests[0]


def find_consolidation(store: Reader, reference: str, frames: Collection[str]) -> TestRow:
    test = find_test(store, reference, frames)
    if test.kind != KIND:
        raise UserError(f"{test.name} is a {test.kind} sheet. See `soildaq sheet --help`.")
    return test


def find_project(store: Reader, code: str) -> Registration:
    if found := store.registered("project", code):
        return found
    raise NotFoundError(f"There is no project {code!r}.")


def find_sample(store: Reader, code: str) -> Registration:
    if found := store.registered("sample", code):
        return found
    raise _no_sample(store, code)


def _no_sample(store: Reader, code: str) -> NotFoundError:
    present = store.present_code(code)
    hint = "" if present == code else f" It was renamed to {present}."
    return NotFoundError(f"There is no sample {code!r}.{hint}")


def load_record(store: Reader, test: TestRow) -> Record | SheetRecord:
    return Record.load(store, test) if test.kind == KIND else SheetRecord.load(store, test)


def running_records(store: Reader) -> dict[str, Record]:
    """By frame. A running test is always the latest on its frame."""
    records = {frame: Record.load(store, test) for frame, test in store.latest_tests().items()}
    return {frame: record for frame, record in records.items() if record.state == "running"}
