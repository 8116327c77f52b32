"""What a test was measured with, and how each item's calibration stood on the days of use."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from daq.calibration.history import (
    METHODS,
    Standing,
    day_of,
    frame_standing,
    history,
    instrument_standing,
    scaling_of,
)
from daq.consolidation.record import Record
from daq.reports.table import Table, words_table
from daq.sheets.record import Box, SheetRecord
from daq.sheets.tins import TIN
from daq.store.reader import Reader
from daq.store.rows import Event, Registration

_HEADINGS = ("Equipment", "Serial number", "Used", "Calibration", "Due")
_FAULTS = {
    "overdue": "was overdue for calibration when used on {day}: it was due on {due}",
    "failed": "was used on {day}, having failed its calibration of {date}",
    "rescaled": "was used on {day} with other scaling than in its calibration of {date}",
    "withdrawn": "was corrected by its calibration of {date}, since withdrawn",
}


@dataclass(frozen=True)
class Equipment:
    table: Table | None
    warnings: tuple[str, ...]
    items: list[dict[str, Any]]


@dataclass(frozen=True)
class _Use:
    day: str
    standing: Standing
    about: dict[str, Any]


def equipment(store: Reader, record: Record | SheetRecord) -> Equipment:
    """An item that was recalibrated or rescaled during the test appears once for each state."""
    items: dict[str, dict[str, Any]] = {}
    warnings: dict[str, str] = {}
    for use in sorted(_uses(store, record), key=lambda use: use.day):
        standing, entry = use.standing, use.standing.entry or {}
        key = repr((standing.kind, standing.name, entry.get("id"), use.about))
        found = {k: v for k, v in standing.json().items() if k != "text"}
        item = items.setdefault(key, {**found, **use.about, "first_used": use.day})
        item.update(last_used=use.day, state=standing.state)
        if standing.is_bad:
            fault = _FAULTS[standing.state].format(day=use.day, **entry)
            warnings.setdefault(key, f"{standing.subject} {fault}.")
    listed = list(items.values())
    return Equipment(_table(listed) if listed else None, tuple(warnings.values()), listed)


def _uses(store: Reader, record: Record | SheetRecord) -> Iterator[_Use]:
    used = list(_captures(store, record))
    if isinstance(record, Record):
        yield from _frame_uses(store, record)
        used[:0] = [*_gauge_days(store, record), *_loading_days(record)]
    histories = {name: history(store, "instrument", name) for name in {each[0] for each in used}}
    for name, settings, day in used:
        about = {key: settings.get(key) for key in ("description", "serial_number")}
        standing = instrument_standing(histories[name], name, settings, day)
        yield _Use(day, standing, about | {"scaling": scaling_of(settings)})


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
    days = {day_of(row.utc) for row in store.readings(test.id)} or {day_of(test.utc)}
    for day in days:
        standing = frame_standing(entries, name, day, disc)
        if disc and disc["withdrawn"]:
            standing = Standing("frame", name, "withdrawn", disc)
        yield _Use(day, standing, about)


def _table(items: list[dict[str, Any]]) -> Table:
    rows = (
        (
            ", ".join(filter(None, (item["name"], item["description"]))),
            item["serial_number"],
            " to ".join(dict.fromkeys((item["first_used"], item["last_used"]))),
            _calibration_text(item),
            item["calibration"] and item["calibration"]["due"],
        )
        for item in items
    )
    table = words_table("Equipment", _HEADINGS, rows)
    notes = dict.fromkeys(_scaling_text(item) for item in items if item["scaling"])
    return Table(table.title, table.columns, table.rows, tuple(notes))


def _calibration_text(item: dict[str, Any]) -> str:
    entry = item["calibration"]
    if entry is None:
        return "No calibration on record"
    number = entry["certificate"] and f"certificate {entry['certificate']}"
    method = entry["method"] != "certificate" and METHODS[entry["method"]].lower()
    fault = item["state"] if item["state"] in _FAULTS else None
    return ", ".join(filter(None, (entry["date"], method, number, fault)))


def _scaling_text(item: dict[str, Any]) -> str:
    scaling = dict(item["scaling"])
    if points := scaling.get("deflection_kn_mm"):
        listed = ", ".join(f"{mm:g} mm at {kn:g} kN" for kn, mm in points)
        return f"Deflection of frame {item['name']}: {listed}."
    scaling |= {f"calibration {k}": v for k, v in scaling.pop("calibration", {}).items()}
    return f"Scaling of {item['name']}: {', '.join(f'{k} {v}' for k, v in scaling.items())}."
