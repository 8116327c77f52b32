"""The sheets that a balance or a cone can fill."""

from itertools import islice

from typing_extensions import TypedDict

from daq.methods.bench.catalogue import SHEETS
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.stations.targets import empty_boxes
from daq.queries.lookup import find_test
from daq.settings.lab import Settings
from daq.store.connect import reading

_MOST_TESTS_SEARCHED = 300
_MOST_SHEETS_LISTED = 50


class SheetToFill(TypedDict):
    test: str
    kind: str
    sample: str
    frame: str | None
    opened_utc: str
    title: str
    next_loose: str | None  # the label of the next mass that is not in a numbered container


class Worklist(TypedDict):
    sheets: list[SheetToFill]


def worklist(settings: Settings, instrument: str, reference: str | None) -> Worklist:
    """Recent open sheets that have an empty box for this kind of instrument.

    The test that `reference` names comes first, whether it has one or not.
    """
    with reading(settings.database) as store:
        first = [find_test(store, reference, settings.frames)] if reference else []
        # A test on a frame outlasts many sheets, and is weighed at its end.
        searched = (*store.tests(limit=_MOST_TESTS_SEARCHED), *store.latest_tests().values())
        recent = {test.id: test for test in searched}
        others = (test for test in recent.values() if test.kind in SHEETS and test not in first)
        records = (SheetRecord.load(store, test) for test in others)
        with_room = (r for r in records if r.state == "open" and empty_boxes(r, instrument))
        listed = [SheetRecord.load(store, test) for test in first]
        listed += islice(with_room, _MOST_SHEETS_LISTED)
    return {"sheets": [_described(record) for record in listed]}


def _described(record: SheetRecord) -> SheetToFill:
    loose = (box for box in empty_boxes(record, "balance") if record.container_of(*box) is None)
    box, test = next(loose, None), record.test
    return {
        "test": test.name,
        "kind": test.kind,
        "sample": test.sample,
        "frame": test.frame,
        "opened_utc": test.utc,
        "title": record.sheet.title,
        "next_loose": record.entry(*box).label if box else None,
    }
