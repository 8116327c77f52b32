"""What a test was measured with, and the state of each item's calibration on the days of use."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from typing_extensions import TypedDict

from daq.methods.testing import NOT_RECORDED, days_text
from daq.recording.calibration.entries import CalibrationEntry, EquipmentKind, Scaling
from daq.recording.calibration.history import (
    METHODS,
    CalibrationState,
    CalibrationSummary,
    history,
    in_force,
    instrument_state,
    scaling_of,
    summary,
)
from daq.store.reader import Reader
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


class InstrumentDay(NamedTuple):
    """An instrument was read on this day, while the lab file gave it these settings."""

    name: str
    settings: Mapping[str, Any]  # their keys depend on the driver
    day: str


@dataclass(frozen=True)
class Use:
    """One item of equipment on one day."""

    day: str | None  # None for an imported test that has no date
    status: CalibrationState
    covering: CalibrationEntry | None  # the calibration in force, had none been withdrawn
    description: str | None
    serial_number: str | None
    scaling: Scaling


class EquipmentItem(TypedDict):
    kind: EquipmentKind
    name: str
    state: str
    calibration: CalibrationSummary | None
    description: str | None
    serial_number: str | None
    scaling: Scaling
    first_used: str | None
    last_used: str | None


@dataclass(frozen=True)
class Equipment:
    table: Table | None
    warnings: tuple[str, ...]
    items: list[EquipmentItem]
    gaps: tuple[Gap, ...]


def instrument_uses(store: Reader, days: Sequence[InstrumentDay]) -> Iterator[Use]:
    histories = {name: history(store, "instrument", name) for name in {each.name for each in days}}
    for name, settings, day in days:
        serial_number = settings.get("serial_number")
        yield Use(
            day=day,
            status=instrument_state(histories[name], name, settings, day),
            covering=in_force(histories[name], day, serial_number, even_withdrawn=True),
            description=settings.get("description"),
            serial_number=serial_number,
            scaling=scaling_of(settings),
        )


def list_equipment(uses: Iterable[Use]) -> Equipment:
    """An item that was recalibrated or rescaled during the test appears once for each state."""
    items: dict[str, EquipmentItem] = {}
    warnings: dict[str, str] = {}
    gaps: dict[str, Gap] = {}
    for use in sorted(uses, key=lambda use: use.day or ""):
        status, entry = use.status, use.status.entry
        identity = (status.kind, status.name, use.description, use.serial_number)
        key = repr((identity, entry["id"] if entry else None, use.scaling))
        item = items.setdefault(key, _item(use))
        item["last_used"], item["state"] = use.day, status.state
        if entry and (status.state == "withdrawn" or (status.is_bad and use.day)):
            fault = _FAULTS[status.state].format(day=use.day, **entry)
            warnings.setdefault(key, f"{status.subject} {fault}.")
        if gap := _gap(use):
            gaps.setdefault(gap.code, gap)
    listed, said = list(items.values()), tuple(warnings.values())
    return Equipment(_table(listed, said) if listed else None, said, listed, tuple(gaps.values()))


def _item(use: Use) -> EquipmentItem:
    return {
        "kind": use.status.kind,
        "name": use.status.name,
        "state": use.status.state,
        "calibration": summary(use.status.entry),
        "description": use.description,
        "serial_number": use.serial_number,
        "scaling": use.scaling,
        "first_used": use.day,
        "last_used": use.day,
    }


def _gap(use: Use) -> Gap | None:
    status = use.status
    state: str = status.state
    entry = status.entry
    if state == "none" and use.covering:
        state, entry = "withdrawn", use.covering
    elif use.day is None and state not in ("none", "withdrawn"):
        state = "undated"
    if state not in _GAPS:
        return None
    lack = _GAPS[state].format_map(entry or {})
    return Gap(f"calibration.{state}.{status.kind}.{status.name}", f"{status.subject} {lack}.")


def _table(items: list[EquipmentItem], warnings: tuple[str, ...]) -> Table:
    rows = (
        (
            ", ".join(filter(None, (item["name"], item["description"]))),
            item["serial_number"],
            _days_used(item),
            _calibration_text(item),
            item["calibration"]["due"] if item["calibration"] else None,
        )
        for item in items
    )
    notes = dict.fromkeys(_scaling_text(item) for item in items if item["scaling"])
    return replace(words_table("Equipment", _HEADINGS, rows), notes=(*warnings, *notes))


def _days_used(item: EquipmentItem) -> str:
    first, last = item["first_used"], item["last_used"]
    return days_text(first, last) if first and last else NOT_RECORDED


def _calibration_text(item: EquipmentItem) -> str:
    entry = item["calibration"]
    if entry is None:
        return "No calibration on record"
    words = [entry["date"]]
    if entry["method"] != "certificate":
        words.append(METHODS[entry["method"]].lower())
    if entry["certificate"]:
        words.append(f"certificate {entry['certificate']}")
    # Without a day of use, nobody can say whether the item was overdue or had failed by then.
    if item["state"] == "withdrawn" or (item["first_used"] and item["state"] in _FAULTS):
        words.append(item["state"])
    return ", ".join(words)


def _scaling_text(item: EquipmentItem) -> str:
    scaling = dict(item["scaling"])
    if points := scaling.get("deflection_kn_mm"):
        listed = ", ".join(f"{mm:g} mm at {kn:g} kN" for kn, mm in points)
        return f"Deflection of frame {item['name']}: {listed}."
    for key, value in scaling.pop("calibration", {}).items():
        scaling[f"calibration {key}"] = value
    listed = ", ".join(f"{key} {value}" for key, value in scaling.items())
    return f"Scaling of {item['name']}: {listed}."
