"""The tests that are in no issued report, and those that need none."""

from collections.abc import Container, Sequence

from typing_extensions import TypedDict

from daq.methods.catalogue import all_kinds
from daq.output.work.coverage import Coverage, coverage, waivers
from daq.queries.activity import Activity, activities
from daq.settings.lab import Settings
from daq.store.connect import reading
from daq.store.reader import Reader
from daq.store.register import SampleEntry

_RECENT_S = 60 * 86400
_MOST_RECENT = 2000  # years of paper sheets may be entered in a week
_MOST_LISTED = 100


class ListedTest(TypedDict):
    test: str
    title: str
    sample: str
    project: str | None
    opened_utc: str


class WaivedTest(ListedTest):
    who: str
    why: str | None
    utc: str


class Unreported(TypedDict):
    """Each list has the newest tests, and each count is of them all."""

    recent: list[ListedTest]
    recent_count: int
    older: list[ListedTest]
    older_count: int
    waived: list[WaivedTest]
    waived_count: int


def recent_ids(tests: Sequence[Activity], now_s: float) -> set[int]:
    """Of the tests that were worked on lately. The others are only counted, and not replayed."""
    lately = [test for test in tests if now_s - test.worked_s <= _RECENT_S]
    lately.sort(key=lambda test: (test.worked_s, test.id))
    return {test.id for test in lately[-_MOST_RECENT:]}


def unreported(
    tests: Sequence[Activity], issued: Coverage, waived: Container[int], now_s: float
) -> tuple[list[Activity], list[Activity]]:
    """The recent ones and the old ones. An old test is left out if a repeat of it was reported."""
    recent, reported = recent_ids(tests, now_s), set()
    left = []
    for test in tests:
        if issued.covers(test):
            reported.add((test.sample, test.kind))
        elif not test.is_abandoned and test.id not in waived:
            left.append(test)
    return (
        [test for test in left if test.id in recent],
        [
            test
            for test in left
            if test.id not in recent and (test.sample, test.kind) not in reported
        ],
    )


def old_unreported_ids(settings: Settings, now_s: float) -> list[int]:
    with reading(settings.database) as store:
        _, old = unreported(activities(store), coverage(store), waivers(store), now_s)
    return [test.id for test in old]


def unreported_lists(settings: Settings, now_s: float) -> Unreported:
    with reading(settings.database) as store:
        tests, waived = activities(store), waivers(store)
        recent, old = unreported(tests, coverage(store), waived, now_s)
        said = sorted((t for t in tests if t.id in waived), key=lambda test: waived[test.id].id)
        rows = [waived[test.id] for test in said[::-1][:_MOST_LISTED]]
        return {
            "recent": _newest(store, recent),
            "recent_count": len(recent),
            "older": _newest(store, old),
            "older_count": len(old),
            "waived": [
                {**test, "who": row.who, "why": row.why, "utc": row.utc}
                for test, row in zip(_newest(store, said), rows, strict=True)
            ],
            "waived_count": len(said),
        }


def _newest(store: Reader, tests: list[Activity]) -> list[ListedTest]:
    titles = {kind.name: kind.title for kind in all_kinds()}
    return [
        {
            "test": test.name,
            "title": titles.get(test.kind, test.kind),
            "sample": test.sample,
            "project": (SampleEntry.find(store, test.sample) or SampleEntry()).project,
            "opened_utc": test.utc,
        }
        for test in tests[::-1][:_MOST_LISTED]
    ]
