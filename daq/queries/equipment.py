"""What a test was measured with, and how each item's calibration stood on the days of use."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from daq.methods.bench.sheets.record import Box, SheetRecord
from daq.methods.bench.sheets.tins import TIN
from daq.methods.consolidation.record.record import Record
from daq.queries.tested import stated_testing
from daq.recording.calibration.history import (
    METHODS,
    Entry,
    Standing,
    day_of,
    frame_standing,
    history,
    in_force,
    instrument_standing,
    scaling_of,
)
from daq.store.reader import Reader
from daq.store.rows import Event, Registration
from daq.view.gap import Gap
from daq.view.table import Table, words_table

_HEADINGS = ("Equipment", "Serial number", "Used", "Calibration", "Due")
_FAULTS = {
    "overdue": "was overdue for calibration when used on {day}: it was due on {due}",
    "failed": "was used on {day}, having failed its calibration of {date}",
    "rescaled": "was used on {day} with other scaling than in its calibration of {date}",
    "withdrawn": "was corrected by its calibration of {date}, since withdrawn",
}
# With no day of use, so that a summary can say it once for all its tests.
_GAPS = {
    "none": "had no calibration on record when it was used",
    "overdue": "was overdue for calibration when it was used: it was due on {due}",
    "failed": "was used after it had failed its calibration of {date}",
    "rescaled": "was used with other scaling than in its calibration of {date}",
    "withdrawn": "was used under its calibration of {date}, which has since been withdrawn",
    "undated": "cannot be shown to have been in calibration, since the test has no date",
}


@dataclass(frozen=True)
class Equipment:
    table: Table | None
    warnings: tuple[str, ...]
    items: list[dict[str, Any]]
    gaps: tuple[Gap, ...]


@dataclass(frozen=True)
class _Use:
    day: str | None  # None for an imported test that has no date
    standing: Standing
    about: dict[str, Any]
    covering: Entry | None  # the calibration in force, had none been withdrawn


def equipment(store: Reader, record: Record | SheetRecord) -> Equipment:
    """An item that was recalibrated or rescaled during the test appears once for each state."""
    items: dict[str, dict[str, Any]] = {}
    warnings: dict[str, str] = {}
    gaps: dict[str, Gap] = {}
    for use in sorted(_uses(store, record), key=lambda use: use.day or ""):
        standing, entry = use.standing, use.standing.entry or {}
        key = repr((standing.kind, standing.name, entry.get("id"), use.about))
        found = {k: v for k, v in standing.json().items() if k != "text"}
        item = items.setdefault(key, {**found, **use.about, "first_used": use.day})
        item.update(last_used=use.day, state=standing.state)
        if standing.state == "withdrawn" or (standing.is_bad and use.day):
            fault = _FAULTS[standing.state].format(day=use.day, **entry)
            warnings.setdefault(key, f"{standing.subject} {fault}.")
        if gap := _gap(use):
            gaps.setdefault(gap.code, gap)
    listed, said = list(items.values()), tuple(warnings.values())
    return Equipment(_table(listed, said) if listed else None, said, listed, tuple(gaps.values()))


def _uses(store: Reader, record: Record | SheetRecord) -> Iterator[_Use]:
    used = list(_captures(store, record))
    if isinstance(record, Record):
        yield from _frame_uses(store, record)
        used[:0] = [*_gauge_days(store, record), *_loading_days(record)]
    histories = {name: history(store, "instrument", name) for name in {each[0] for each in used}}
    for name, settings, day in used:
        about = {key: settings.get(key) for key in ("description", "serial_number")}
        standing = instrument_standing(histories[name], name, settings, day)
        covering = in_force(histories[name], day, about["serial_number"], even_withdrawn=True)
        yield _Use(day, standing, about | {"scaling": scaling_of(settings)}, covering)


def _gap(use: _Use) -> Gap | None:
    standing = use.standing
    state: str = standing.state
    entry = standing.entry
    if state == "none" and use.covering:
        state, entry = "withdrawn", use.covering
    elif use.day is None and state not in ("none", "withdrawn"):
        state = "undated"
    if state not in _GAPS:
        return None
    lack = _GAPS[state].format(**(entry or {}))
    return Gap(
        f"calibration.{state}.{standing.kind}.{standing.name}", f"{standing.subject} {lack}."
    )


def _captures(
    store: Reader, record: Record | SheetRecord
) -> Iterator[tuple[str, dict[str, Any], str]]:
    """Only values that stand: one that was undone or typed over is no part of the result."""
    sheet = record if isinstance(record, SheetRecord) else SheetRecord.load(store, record.test)
    for box in sheet.boxes:
        for written in sheet.standing(*box)[-1:]:
            origin: Event | Registration | None = written.event
            if written.event.data.get("source") == "register":
                origin = _tare_origin(store, sheet, box, written.event.at_s)
            if origin and "instrument" in origin.data and written.value is not None:
                yield origin.data["instrument"], origin.data["settings"], day_of(origin.utc)


def _tare_origin(store: Reader, sheet: SheetRecord, box: Box, at_s: float) -> Registration | None:
    """A tin's tare may have been weighed long before the test."""
    container = sheet.container_of(*box)
    code = container and sheet.value(box[0], container.number)
    versions = store.versions(TIN, code) if code else []
    return next((each for each in reversed(versions) if each.at_s <= at_s), None)


def _gauge_days(store: Reader, record: Record) -> Iterator[tuple[str, dict[str, Any], str]]:
    readings = store.readings(record.test.id)
    logged = [row for row in readings if row.source == "logged" and row.dial_mm is not None]
    changes = [(each.at_s, each.data) for each in record.events if each.kind == "gauge_changed"]
    gauges = [(-math.inf, record.test.setup["gauge"]), *changes, (math.inf, {})]
    for (from_s, gauge), (until_s, _) in pairwise(gauges):
        for day in {day_of(row.utc) for row in logged if from_s <= row.at_s < until_s}:
            yield gauge["name"], gauge["settings"], day


def _loading_days(record: Record) -> Iterator[tuple[str, dict[str, Any], str]]:
    """An automatic frame's output and feedback."""
    days = {day_of(event.utc) for event in record.events if event.kind == "load_confirmed"}
    for used in record.test.setup.get("loading", ()):
        yield from ((used["name"], used["settings"], day) for day in days)


def _frame_uses(store: Reader, record: Record) -> Iterator[_Use]:
    test = record.test
    name = test.frame or test.setup.get("frame_name")
    if name is None:
        return
    entries = history(store, "frame", name)
    disc = next((e for e in entries if e["id"] == test.setup.get("deflection_calibration")), None)
    deflection = [list(point) for point in record.frame.deflection_kn_mm]
    scaling = {"deflection_kn_mm": deflection} if deflection else {}
    about = {"description": "Consolidation frame", "serial_number": None, "scaling": scaling}
    days = _frame_days(store, record)
    # With no date, all that can be listed is the calibration that stood when the test was stored.
    for day in days or [day_of(test.utc)]:
        standing = frame_standing(entries, name, day, disc)
        if disc and disc["withdrawn"]:
            standing = Standing("frame", name, "withdrawn", disc)
        covering = in_force(entries, day, even_withdrawn=True)
        yield _Use(day if days else None, standing, about, covering)


def _frame_days(store: Reader, record: Record) -> list[str]:
    """An imported table's own dates, unless a person says that it was tested on another day."""
    test = record.test
    readings = store.readings(test.id)
    if not test.setup.get("source"):
        return list({day_of(row.utc) for row in readings} or {day_of(test.utc)})
    dated = {stage.id for stage in record.stages if stage.t0_utc}
    days = {day_of(row.utc) for row in readings if row.stage_id in dated}
    stated = stated_testing(record).on
    if stated and stated.isoformat() not in days:
        return [stated.isoformat()]
    return list(days)


def _table(items: list[dict[str, Any]], warnings: tuple[str, ...]) -> Table:
    rows = (
        (
            ", ".join(filter(None, (item["name"], item["description"]))),
            item["serial_number"],
            _days_text(item),
            _calibration_text(item),
            item["calibration"] and item["calibration"]["due"],
        )
        for item in items
    )
    table = words_table("Equipment", _HEADINGS, rows)
    notes = dict.fromkeys(_scaling_text(item) for item in items if item["scaling"])
    return Table(table.title, table.columns, table.rows, (*warnings, *notes))


def _days_text(item: dict[str, Any]) -> str:
    if item["first_used"] is None:
        return "not recorded"
    return " to ".join(dict.fromkeys((item["first_used"], item["last_used"])))


def _calibration_text(item: dict[str, Any]) -> str:
    entry = item["calibration"]
    if entry is None:
        return "No calibration on record"
    number = entry["certificate"] and f"certificate {entry['certificate']}"
    method = entry["method"] != "certificate" and METHODS[entry["method"]].lower()
    is_judged = item["first_used"] or item["state"] == "withdrawn"
    fault = item["state"] if is_judged and item["state"] in _FAULTS else None
    return ", ".join(filter(None, (entry["date"], method, number, fault)))


def _scaling_text(item: dict[str, Any]) -> str:
    scaling = dict(item["scaling"])
    if points := scaling.get("deflection_kn_mm"):
        listed = ", ".join(f"{mm:g} mm at {kn:g} kN" for kn, mm in points)
        return f"Deflection of frame {item['name']}: {listed}."
    scaling |= {f"calibration {k}": v for k, v in scaling.pop("calibration", {}).items()}
    return f"Scaling of {item['name']}: {', '.join(f'{k} {v}' for k, v in scaling.items())}."
