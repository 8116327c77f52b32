"""The true date and tester of a test that was typed from paper, or imported."""

from datetime import date, timedelta
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from daq.common.errors import UserError
from daq.common.validation import Checked, Label
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.consolidation.record.record import Record
from daq.operations.lab import Lab
from daq.operations.outcome import Outcome, Reason, outcome
from daq.queries.test_dates import days_seen, days_tested
from daq.queries.tested import Testing, stated_testing

_EARLIEST = date(1950, 1, 1)


def _year_first(value: Any) -> Any:
    """01/02/2026 could be either of two days, and pydantic would take a number for a time."""
    if isinstance(value, date):
        return value
    try:
        return date.fromisoformat(str(value).strip())
    except ValueError:
        raise ValueError("must be a date with the year first, such as 2026-03-25") from None


def _not_too_early(day: date) -> date:
    if day < _EARLIEST:
        raise ValueError(f"cannot be in the year {day.year}")
    return day


TestDate = Annotated[date, BeforeValidator(_year_first), AfterValidator(_not_too_early)]


class Tested(Checked):
    __test__ = False  # tells pytest that this is no test of the code
    tested_on: TestDate | None = Field(default=None, description="The day of the test itself.")
    tested_by: Label | None = Field(default=None, description="Who did the test.")


class TestedStatement(Tested, Reason):
    pass


def check_tested(lab: Lab, request: Tested) -> None:
    """Call this before anything is stored."""
    # A day's grace, since the person may be in a time zone ahead of the computer's.
    latest = date.fromisoformat(lab.today) + timedelta(days=1)
    if request.tested_on and request.tested_on > latest:
        raise UserError(
            f"The test date {request.tested_on} is in the future. "
            f"The laboratory's computer says that today is {lab.today}."
        )


def store_tested(
    lab: Lab, record: Record | SheetRecord, request: Tested, who: str, why: str | None = None
) -> list[str]:
    """Store what the request states, if that is anything new, and return warnings."""
    check_tested(lab, request)
    old = stated_testing(record)
    new = Testing(request.tested_on or old.on, request.tested_by or old.by)
    if new == old:
        return []
    if not why and (old.on not in (None, new.on) or old.by not in (None, new.by)):
        raise UserError(f"{record.name} was {testing_text(old)}. To change that, add --why.")
    on = new.on.isoformat() if new.on else None
    lab.journal.add(record, "tested", {"on": on, "by": new.by}, who=who, why=why)
    return _date_warnings(lab, record, on) if on else []


def _date_warnings(lab: Lab, record: Record | SheetRecord, on: str) -> list[str]:
    warnings = []
    sample = lab.store.registered("sample", record.test.sample)
    sampled = sample.data.get("sampled") if sample else None
    if sampled and on < sampled:
        warnings.append(
            f"The test date {on} is before the sample was taken, on {sampled}. Check both."
        )
    if (seen := days_seen(record)) and seen != days_tested(record):
        warnings.append(
            f"The readings of {record.name} are dated {seen}, but reports will say {on}."
        )
    return warnings


def state_tested(lab: Lab, reference: str, request: TestedStatement, who: str) -> Outcome:
    record = lab.any_record(reference)
    if request.tested_on is None and request.tested_by is None:
        raise UserError("Give the date of the test, or who did it.")
    warnings = store_tested(lab, record, request, who, request.why)
    return outcome(record, f"{record.name} was {testing_text(stated_testing(record))}.", warnings)


def testing_text(testing: Testing) -> str:
    on = f" on {testing.on}" if testing.on else ""
    by = f" by {testing.by}" if testing.by else ""
    return f"tested{on}{by}"
