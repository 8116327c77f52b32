"""When a test was really done, and by whom, if a person has said so."""

from dataclasses import dataclass
from datetime import date

from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.consolidation.record.record import Record


@dataclass(frozen=True)
class Testing:
    __test__ = False  # tells pytest that this is no test of the code
    on: date | None = None
    by: str | None = None


def stated_testing(record: Record | SheetRecord) -> Testing:
    for event in reversed(record.events):
        if event.kind == "tested":
            on = event.data["on"]
            return Testing(date.fromisoformat(on) if on else None, event.data["by"])
    return Testing()
