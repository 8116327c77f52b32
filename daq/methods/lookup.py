"""Finding the test, the sample or the project that somebody means."""

from collections.abc import Collection

from daq.common.errors import NotFoundError, UserError
from daq.common.messages import Message
from daq.common.validation import suggestion
from daq.settings.lab import TEST_NAME
from daq.store.reader import Reader
from daq.store.rows import Registration, TestRow
from daq.store.sample_names import sample_code


def find_test_preferring(
    store: Reader, reference: str, frames: Collection[str], kinds: Collection[str]
) -> TestRow:
    """A test by its name (T12), as the latest on a frame, or as a sample's only one.

    If the sample has a test of one of these kinds, its other tests are passed over.
    """
    latest = store.latest_tests()
    if reference in latest:
        return latest[reference]
    if reference in frames:
        raise NotFoundError(
            Message(
                "no_test_yet",
                "{frame} has had no test yet.",
                terminal="Open one with `soildaq start`.",
                frame=reference,
            )
        )
    named = TEST_NAME.fullmatch(reference)
    test = store.test(int(named[1])) if named else None
    if test:
        return test
    tests = store.tests(sample=sample_code(store, reference))
    tests = [test for test in tests if test.kind in kinds] or tests
    if len(tests) > 1:
        raise UserError(
            Message(
                "several_tests",
                "Sample {sample} has several tests. Name one of {tests}.",
                sample=reference,
                tests=[test.name for test in tests],
            )
        )
    if tests:
        return tests[0]
    if store.present_code(reference) != reference:
        raise _no_sample(store, reference)
    raise NotFoundError(
        Message(
            "no_such_test",
            "There is no frame, test or sample {reference!r}{hint}",
            reference=reference,
            hint=suggestion(reference, frames) or ".",
        )
    )


def not_logged(test: TestRow) -> UserError:
    """For a request that needs readings or a frame, but names a sheet."""
    return UserError(
        Message(
            "test_is_a_sheet",
            "{test} is a {kind} sheet.",
            terminal="See `soildaq sheet --help`.",
            test=test.name,
            kind=test.kind,
        )
    )


def find_project(store: Reader, code: str) -> Registration:
    if found := store.registered("project", code):
        return found
    raise NotFoundError(
        Message("no_such_project", "There is no project {project!r}.", project=code)
    )


def find_sample(store: Reader, code: str) -> Registration:
    """By its stored code. Pass what somebody typed through `sample_code` first."""
    if found := store.registered("sample", code):
        return found
    raise _no_sample(store, code)


def _no_sample(store: Reader, code: str) -> NotFoundError:
    present = store.present_code(code)
    if present == code:
        return NotFoundError(
            Message("no_such_sample", "There is no sample {sample!r}.", sample=code)
        )
    return NotFoundError(
        Message(
            "sample_was_renamed",
            "There is no sample {sample!r}. It was renamed to {renamed_to}.",
            sample=code,
            renamed_to=present,
        )
    )
