"""The gaps that any test can have, and the gathering of a report's gaps into one list."""

from collections.abc import Iterable, Iterator

from daq.methods.tasks import some_of
from daq.methods.testing import Work
from daq.queries.records import equipment, records_with_sources
from daq.store.reader import Reader
from daq.view.gap import Gap

_NO_DATE = Gap("tested_on", "The date of the test was not recorded.")
_NO_TESTER = Gap("tested_by", "The name of the person who did the test was not recorded.")
_MOST_NAMES = 20  # a large project's would fill the first page

NamedGap = tuple[str, Gap]  # with the name of the test or the sample that has it


def testing_gaps(work: Work) -> Iterator[Gap]:
    if work.is_derived:
        return
    if work.days_tested is None:
        yield _NO_DATE
    if work.testers is None:
        yield _NO_TESTER


def equipment_gaps(store: Reader, tests: Iterable[str]) -> list[NamedGap]:
    """Of these tests, and of every test whose results they take."""
    return [
        (record.name, gap)
        for record in records_with_sources(store, tests)
        for gap in equipment(store, record).gaps
    ]


def in_order(names: Iterable[str]) -> list[str]:
    return sorted(names, key=lambda name: (len(name), name))  # T9 before T10


def gathered(gaps: Iterable[NamedGap], subject: str | None = None) -> tuple[Gap, ...]:
    """One gap for each code. It names who has it, unless the report's own subject does."""
    by_code: dict[str, dict[str, list[str]]] = {}
    advice: dict[str, str] = {}
    for name, gap in gaps:
        advice[gap.code] = gap.advice
        by_code.setdefault(gap.code, {}).setdefault(gap.text, []).append(name)

    def sentence(text: str, names: list[str]) -> str:
        return text if subject in names else f"{some_of(in_order(names), _MOST_NAMES)}: {text}"

    return tuple(
        Gap(code, " ".join(sentence(text, names) for text, names in texts.items()), advice[code])
        for code, texts in by_code.items()
    )
