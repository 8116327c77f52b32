"""The true date and tester of a test that was typed from paper, or imported."""

from datetime import date, timedelta
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.common.validation import THIS_FIELD, Checked, InvalidValueError, Label
from daq.methods.catalogue import kind_of
from daq.methods.events import StatedTesting
from daq.methods.record import AnyRecord
from daq.methods.testing import Testing, stated_testing
from daq.operations.lab import Lab
from daq.operations.outcome import Outcome, Reason, outcome
from daq.store.register import SampleEntry

_EARLIEST = date(1950, 1, 1)


def _year_first(value: object) -> date:
    """01/02/2026 could be either of two days, and pydantic would take a number for a time."""
    if isinstance(value, date):
        return value
    try:
        return date.fromisoformat(str(value).strip())
    except ValueError:
        raise InvalidValueError(
            Message(
                "date_not_year_first",
                "{field} must be a date with the year first, such as 2026-03-25.",
                field=THIS_FIELD,
            )
        ) from None


def _not_too_early(day: date) -> date:
    if day < _EARLIEST:
        raise InvalidValueError(
            Message(
                "date_too_early",
                "{field} cannot be in the year {year}.",
                field=THIS_FIELD,
                year=day.year,
            )
        )
    return day


TestDate = Annotated[date, BeforeValidator(_year_first), AfterValidator(_not_too_early)]


class Tested(Checked):
    """The part of a request that states when the test was done, and by whom."""

    __test__ = False  # tells pytest that this is no test of the code
    tested_on: TestDate | None = Field(
        default=None, title="Date of the test", description="The day of the test itself."
    )
    tested_by: Label | None = Field(default=None, description="Who did the test.")


class TestedStatement(Tested, Reason):
    pass


def check_tested(lab: Lab, request: Tested) -> None:
    """Call this before anything is stored."""
    # A day's grace, since the person may be in a time zone ahead of the computer's.
    latest = date.fromisoformat(lab.today) + timedelta(days=1)
    if request.tested_on and request.tested_on > latest:
        raise UserError(
            Message(
                "test_date_in_future",
                "The test date {day} is in the future. "
                "The laboratory's computer says that today is {today}.",
                day=request.tested_on.isoformat(),
                today=lab.today,
            )
        )


def state_tested(lab: Lab, reference: str, request: TestedStatement, who: str) -> Outcome:
    record = lab.any_record(reference)
    if request.tested_on is None and request.tested_by is None:
        raise UserError(Message("testing_not_given", "Give the date of the test, or who did it."))
    warnings = store_testing(lab, record, request, who, request.why)
    return outcome(record, testing_message(record), warnings)


def store_testing(
    lab: Lab, record: AnyRecord, request: Tested, who: str, why: str | None = None
) -> list[Message]:
    """Store what the request states, if that is anything new, and return warnings."""
    check_tested(lab, request)
    old = stated_testing(record)
    new = Testing(request.tested_on or old.on, request.tested_by or old.by)
    if new == old:
        return []
    if not why and (old.on not in (None, new.on) or old.by not in (None, new.by)):
        raise UserError(
            Message(
                "testing_change_needs_reason",
                "{stated}",
                terminal="To change that, add --why.",
                page="To change that, give a reason.",
                stated=testing_message(record),
            )
        )
    day = new.on.isoformat() if new.on else None
    lab.journal.add(record, StatedTesting(on=day, by=new.by), who=who, why=why)
    return _date_warnings(lab, record, day) if day else []


def testing_message(record: AnyRecord) -> Message:
    """For a test whose date or tester has been stated."""
    test, testing = record.name, stated_testing(record)
    if testing.on is None:
        return Message("tested_by", "{test} was tested by {by}.", test=test, by=testing.by)
    day = testing.on.isoformat()
    if testing.by is None:
        return Message("tested_on", "{test} was tested on {day}.", test=test, day=day)
    return Message(
        "tested_on_by", "{test} was tested on {day} by {by}.", test=test, day=day, by=testing.by
    )


def _date_warnings(lab: Lab, record: AnyRecord, day: str) -> list[Message]:
    warnings = []
    sample = SampleEntry.find(lab.store, record.test.sample)
    if sample and sample.sampled and day < sample.sampled:
        warnings.append(
            Message(
                "tested_before_sampled",
                "The test date {day} is before the sample was taken, on {sampled}. Check both.",
                day=day,
                sampled=sample.sampled,
            )
        )
    work = kind_of(record.test).work(record)
    if work.days_seen and work.days_seen != work.days_tested:
        warnings.append(
            Message(
                "test_date_differs_from_readings",
                "The readings of {test} are dated {seen}, but reports will say {day}.",
                test=record.name,
                seen=work.days_seen,
                day=day,
            )
        )
    return warnings
