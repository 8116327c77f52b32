"""The tests that are scheduled for samples.

A scheduled test is an entry in the register, and no row of `tests`. Whether it still waits is never
stored: it waits while its sample has no test of its kind, other than abandoned ones and those that
it is to repeat. So it follows a test that is opened in any way, moved, abandoned or reopened.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from daq.methods.catalogue import all_kinds
from daq.methods.events import Abandoned, Reopened
from daq.methods.tasks import address
from daq.store.reader import RENAMED_TO, TEST_SAMPLE, Reader
from daq.store.register import RegisterForm, SampleEntry
from daq.store.rows import Event, Registration, TestRow
from daq.view.table import Table, without_blank_columns, words_table


class ScheduleEntry(RegisterForm):
    """Under the code that the sample had at the time. The latest for each kind of test applies."""

    kind = "scheduled_test"
    test_kind: str
    due: date | None = None
    repeats: tuple[int, ...] = ()  # the ids of the tests that the sample had, which do not count
    taken_off: bool = False


@dataclass(frozen=True)
class ScheduledTest:
    sample: str  # its present code
    project: str | None
    kind: str
    title: str
    due: date | None
    is_repeat: bool
    who: str
    utc: str
    why: str | None  # a note for the technician, or the reason for taking it off
    href: str  # the page that starts it


_RENAMINGS = f"WHERE kind = 'sample' AND json_extract(data, '$.{RENAMED_TO}') IS NOT NULL"
# Leaves out most entries of past years without reading their tests. It may keep too many, but
# never drops one that waits.
_MAY_WAIT = f"""AS own WHERE kind = '{ScheduleEntry.kind}'
    AND json_extract(data, '$.taken_off') IS NULL
    AND (code IN (SELECT code FROM register {_RENAMINGS}) OR NOT EXISTS (
        SELECT 1 FROM tests WHERE tests.sample = own.code
        AND tests.kind = json_extract(own.data, '$.test_kind')
        AND tests.id NOT IN (SELECT value FROM json_each(own.data, '$.repeats'))
        AND 'T' || tests.id NOT IN (SELECT code FROM register WHERE kind = '{TEST_SAMPLE}')
        AND tests.id NOT IN (SELECT test_id FROM events
            WHERE kind = '{Abandoned.kind}' AND test_id IS NOT NULL)))"""


class Schedule:
    """Reads the schedules of any number of samples. Make a new one after a sample is renamed."""

    def __init__(self, store: Reader) -> None:
        self._store = store
        self._titles = {kind.name: kind.title for kind in all_kinds()}

    def entries(self, sample: str) -> dict[str, Registration]:
        """The latest entry for each kind of test, in the order of the kinds."""
        store, codes = self._store, {sample, *self._former_codes.get(sample, ())}
        rows = [row for code in codes for row in store.versions(ScheduleEntry.kind, code)]
        latest = {
            ScheduleEntry.read(row).test_kind: row
            for row in sorted(rows, key=lambda row: row.id)
            if self.sample_of(row) == sample
        }
        return {kind: latest[kind] for kind in self._titles if kind in latest}

    def waiting(self, sample: str) -> list[ScheduledTest]:
        entries = self.entries(sample).values()
        tests = live_tests(self._store, sample) if entries else []
        return [self._scheduled(sample, row) for row in entries if _waits(row, tests)]

    def taken_off(self, sample: str) -> list[ScheduledTest]:
        """With who took each off, when and why."""
        rows = self.entries(sample).values()
        return [self._scheduled(sample, row) for row in rows if ScheduleEntry.read(row).taken_off]

    def sample_of(self, row: Registration) -> str:
        """What the sample of this entry is called now."""
        if row.code not in self._renamed_codes:
            return row.code
        return self._store.present_code(row.code, row.id)

    @cached_property
    def _former_codes(self) -> dict[str, set[str]]:
        """By present code. Those of samples that were joined to it are among them."""
        former: dict[str, set[str]] = {}
        for row in self._store.select(Registration, _RENAMINGS):
            present = self._store.present_code(row.data[RENAMED_TO], row.id)
            former.setdefault(present, set()).add(row.code)
        return former

    @cached_property
    def _renamed_codes(self) -> set[str]:
        return {code for codes in self._former_codes.values() for code in codes}

    def _scheduled(self, sample: str, row: Registration) -> ScheduledTest:
        entry = ScheduleEntry.read(row)
        return ScheduledTest(
            sample=sample,
            project=(SampleEntry.find(self._store, sample) or SampleEntry()).project,
            kind=entry.test_kind,
            title=self._titles[entry.test_kind],
            due=entry.due,
            is_repeat=bool(entry.repeats),
            who=row.who,
            utc=row.utc,
            why=row.why,
            href=address("/sample", code=sample, start=entry.test_kind),
        )


def waiting_tests(store: Reader) -> list[ScheduledTest]:
    """Of the whole lab: the earliest due first, and then in the order of scheduling."""
    schedule = Schedule(store)
    rows = sorted(store.select(Registration, _MAY_WAIT), key=lambda row: row.id)
    samples = dict.fromkeys(map(schedule.sample_of, rows))
    found = [each for sample in samples for each in schedule.waiting(sample)]
    return sorted(found, key=lambda each: each.due or date.max)


def schedule_table(tests: Iterable[ScheduledTest], title: str = "Scheduled tests") -> Table:
    rows = (
        (
            each.sample,
            each.project,
            f"{each.title} (repeat)" if each.is_repeat else each.title,
            each.due.isoformat() if each.due else None,
            each.who,
            each.why,
        )
        for each in tests
    )
    headings = ("Sample", "Project", "Test", "Due", "By", "Note")
    return without_blank_columns(words_table(title, headings, rows))


def live_tests(store: Reader, sample: str) -> list[TestRow]:
    """Those that are not abandoned, oldest first."""
    return [test for test in store.tests(sample=sample)[::-1] if not is_abandoned(store, test)]


def is_abandoned(store: Reader, test: TestRow) -> bool:
    """Quicker than replaying the test."""
    clause = "WHERE test_id = ? AND kind IN (?, ?) ORDER BY id DESC LIMIT 1"
    last = store.select(Event, clause, [test.id, Abandoned.kind, Reopened.kind])
    return bool(last) and last[0].kind == Abandoned.kind


def _waits(row: Registration, tests: list[TestRow]) -> bool:
    entry = ScheduleEntry.read(row)
    is_begun = any(test.kind == entry.test_kind and test.id not in entry.repeats for test in tests)
    return not (entry.taken_off or is_begun)
