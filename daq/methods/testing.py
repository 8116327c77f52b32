"""When a test was done, and by whom: as a person stated, or else as soildaq saw it being done.

The day on which values were typed or imported, and who did that, say nothing about the testing.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from typing_extensions import TypedDict

from daq.common.clock import local_text
from daq.methods.events import StatedTesting
from daq.methods.record import AnyRecord
from daq.store.rows import SOILDAQ

NOT_RECORDED = "not recorded"


class StatedTestingJson(TypedDict):
    tested_on: str | None
    tested_by: str | None


@dataclass(frozen=True)
class Testing:
    """The date and the tester, as far as a person has stated them."""

    __test__ = False  # tells pytest that this is no test of the code
    on: date | None = None
    by: str | None = None

    def json(self) -> StatedTestingJson:
        return {"tested_on": self.on.isoformat() if self.on else None, "tested_by": self.by}


def stated_testing(record: AnyRecord) -> Testing:
    """By the latest statement."""
    stated = next((form for _, form in StatedTesting.among(reversed(record.events))), None)
    if stated is None:
        return Testing()
    return Testing(date.fromisoformat(stated.on) if stated.on else None, stated.by)


@dataclass(frozen=True)
class Work:
    """What a record shows of the testing itself."""

    record: AnyRecord
    times_utc: Sequence[str] = ()
    people: Sequence[str] = ()  # who did what soildaq saw; empty if the test was done elsewhere
    imported: bool = False
    is_derived: bool = False  # worked out from other tests, so it needs no date and no tester

    @property
    def days_tested(self) -> str | None:
        """One day, or the first and the last."""
        days, stated = self._days, stated_testing(self.record).on
        if stated and not (days and days[0] <= stated.isoformat() <= days[-1]):
            return stated.isoformat()
        return self.days_seen

    @property
    def days_seen(self) -> str | None:
        """Likewise, but by the record alone, whatever anybody stated."""
        days = self._days
        return days_text(days[0], days[-1]) if days else None

    @property
    def testers(self) -> str | None:
        seen = ", ".join(name for name in dict.fromkeys(self.people) if name != SOILDAQ)
        return stated_testing(self.record).by or seen or None

    @property
    def entering(self) -> dict[str, str]:
        """For a test that was done elsewhere: a label, with who stored the test and when."""
        if self.people:
            return {}
        test = self.record.test
        day = local_text(test.utc, "%Y-%m-%d")
        return {"Imported" if self.imported else "Entered": f"{day}, by {test.who}"}

    @property
    def for_report(self) -> tuple[str | None, str | None]:
        """The dates and the testers. A report says so if either was not recorded."""
        unknown = None if self.is_derived else NOT_RECORDED
        return self.days_tested or unknown, self.testers or unknown

    @property
    def _days(self) -> list[str]:
        return sorted({local_text(utc, "%Y-%m-%d") for utc in self.times_utc})


def days_text(first: str, last: str) -> str:
    return first if first == last else f"{first} to {last}"
