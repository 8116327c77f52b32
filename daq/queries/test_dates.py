"""When a test was done, and by whom: as a person stated, or else as soildaq saw it being done.

The day on which values were typed or imported, and who did that, say nothing about the testing.
"""

from daq.common.clock import local_text
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.consolidation.record.record import Record
from daq.queries.tested import stated_testing
from daq.store.rows import SOILDAQ, Event

NOT_RECORDED = "not recorded"


def days_tested(record: Record | SheetRecord) -> str | None:
    """One day, or the first and the last."""
    days, stated = _days_of_testing(record), stated_testing(record).on
    if stated and not (days and days[0] <= stated.isoformat() <= days[-1]):
        return stated.isoformat()
    return days_seen(record)


def days_seen(record: Record | SheetRecord) -> str | None:
    """Likewise, but by the record alone, whatever anybody stated."""
    days = _days_of_testing(record)
    return " to ".join(dict.fromkeys((days[0], days[-1]))) if days else None


def testers(record: Record | SheetRecord) -> str | None:
    if stated := stated_testing(record).by:
        return stated
    names = [event.who for event in _work_seen(record)]
    if _is_logged(record):
        names.insert(0, record.test.who)
    return ", ".join(name for name in dict.fromkeys(names) if name != SOILDAQ) or None


def entering(record: Record | SheetRecord) -> dict[str, str]:
    """For a test that was done elsewhere: the day on which it was stored, and who did that."""
    if _is_logged(record) or _work_seen(record):
        return {}
    day = local_text(record.test.utc, "%Y-%m-%d")
    return {"Imported" if _is_imported(record) else "Entered": f"{day}, by {record.test.who}"}


def _days_of_testing(record: Record | SheetRecord) -> list[str]:
    return sorted({local_text(utc, "%Y-%m-%d") for utc in _times_of_testing(record)})


def _times_of_testing(record: Record | SheetRecord) -> list[str]:
    if isinstance(record, SheetRecord):
        return [event.utc for event in _work_seen(record)]
    began = [stage.t0_utc for stage in record.stages if stage.t0_utc]
    if not _is_logged(record):
        return began
    ended = [event.utc for event in record.events if event.kind == "finished"]
    return [*began, *ended[-1:]] or [record.test.utc]


def _work_seen(record: Record | SheetRecord) -> list[Event]:
    """A weighing that only finishes an imported test does not date it."""
    if _is_imported(record):
        return []
    if isinstance(record, Record):
        loading = ("stage_began", "finished")
        return [event for event in record.events if event.kind in loading or _is_capture(event)]
    undone = record.undone
    return [event for event in record.events if _is_capture(event) and event.id not in undone]


def _is_capture(event: Event) -> bool:
    return event.kind == "values" and event.data.get("source") == "captured"


def _is_logged(record: Record | SheetRecord) -> bool:
    return isinstance(record, Record) and not _is_imported(record)


def _is_imported(record: Record | SheetRecord) -> bool:
    if isinstance(record, Record):
        return bool(record.test.setup.get("source"))
    return any(event.data.get("source") == "imported" for event in record.events)
