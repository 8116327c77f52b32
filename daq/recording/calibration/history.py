"""Calibrations in the register, and which of them was in force on a day."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

from daq.common.clock import local_text
from daq.store.reader import Reader

Kind = Literal["instrument", "frame"]
State = Literal["none", "ok", "due_soon", "overdue", "failed", "rescaled", "withdrawn"]
Entry = dict[str, Any]

DUE_SOON_DAYS = 30
METHODS = {"certificate": "Certificate", "slip_gauges": "Slip gauges", "steel_disc": "Steel disc"}
_SCALING_KEYS = ("scale", "offset", "range", "calibration")
_SUMMARY_KEYS = ("id", "method", "date", "due", "certificate", "by")


def register_kind(kind: Kind) -> str:
    return f"{kind}_calibration"


def day_of(utc: str) -> str:
    return local_text(utc, "%Y-%m-%d")[:10]


def scaling_of(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of an instrument's table that turn what it sends into a value."""
    return {key: settings[key] for key in _SCALING_KEYS if key in settings}


def summary(entry: Entry | None) -> Entry | None:
    return entry and {key: entry.get(key) for key in _SUMMARY_KEYS}


def history(store: Reader, kind: Kind, name: str) -> list[Entry]:
    """Newest first, withdrawn ones included."""
    entries: dict[int, Entry] = {}
    for row in store.versions(register_kind(kind), name):
        signed = {"who": row.who, "utc": row.utc}
        if "withdraws" in row.data:
            entries[row.data["withdraws"]]["withdrawn"] = signed | {"why": row.why}
        else:
            entries[row.id] = {"id": row.id, **row.data, **signed, "withdrawn": None}
    return sorted(entries.values(), key=lambda entry: (entry["date"], entry["id"]), reverse=True)


def in_force(
    entries: Sequence[Entry],
    day: str,
    serial_number: str | None = None,
    *,
    even_withdrawn: bool = False,
) -> Entry | None:
    """A calibration belongs to one serial number, not to whatever later takes over its name."""
    for entry in entries:
        is_same = not serial_number or entry.get("serial_number") in (None, serial_number)
        if is_same and entry["date"] <= day and (even_withdrawn or not entry["withdrawn"]):
            return entry
    return None


def deflection_in_force(entries: Sequence[Entry], day: str) -> Entry | None:
    return in_force([entry for entry in entries if entry["method"] == "steel_disc"], day)


@dataclass(frozen=True)
class Standing:
    kind: Kind
    name: str
    state: State
    entry: Entry | None

    @property
    def is_bad(self) -> bool:
        return self.state in ("overdue", "failed", "rescaled", "withdrawn")

    @property
    def correctable(self) -> Entry | None:
        """The one calibration whose scaling is worth offering: an older one's would do harm."""
        return self.entry if self.state in ("failed", "rescaled") else None

    @property
    def subject(self) -> str:
        return f"Frame {self.name}" if self.kind == "frame" else self.name

    @property
    def text(self) -> str:
        if self.entry is None:
            return f"{self.subject} has no calibration on record."
        done, due = self.entry["date"], self.entry["due"]
        said = {
            "ok": f"is calibrated until {due}",
            "due_soon": f"is due for calibration on {due}",
            "overdue": f"is overdue for calibration: it was due on {due}",
            "failed": f"failed its calibration of {done}",
            "rescaled": f"is not scaled as its calibration of {done} requires",
            "withdrawn": f"was corrected by its calibration of {done}, since withdrawn",
        }
        return f"{self.subject} {said[self.state]}."

    def json(self) -> dict[str, Any]:
        named = {"kind": self.kind, "name": self.name, "state": self.state}
        return named | {"text": self.text, "calibration": summary(self.entry)}


def instrument_standing(
    entries: Sequence[Entry], name: str, settings: Mapping[str, Any], day: str
) -> Standing:
    entry = in_force(entries, day, settings.get("serial_number"))
    fault = _fault(entry, scaling_of(settings)) if entry else None
    return Standing("instrument", name, fault or _by_date(entry, day), entry)


def frame_standing(entries: Sequence[Entry], name: str, day: str, disc: Entry | None) -> Standing:
    """A certificate does not renew the deflection table in use, so the earlier due date counts."""
    certificate = in_force([each for each in entries if each["method"] == "certificate"], day)
    done = (each for each in (disc, certificate) if each and each["date"] <= day)
    entry = min(done, key=lambda each: each["due"], default=None)
    return Standing("frame", name, _by_date(entry, day), entry)


def _fault(entry: Entry, scaling: dict[str, Any]) -> State | None:
    if entry["method"] != "slip_gauges":
        return None
    result = entry["result"]
    if scaling == entry["scaling"]:
        if result["passed"] is None and result["passed_corrected"]:
            return "rescaled"  # a raw signal, whose scaling is not in the lab file yet
        return None if result["passed"] else "failed"
    if scaling == entry["scaling"] | {"calibration": entry["correction"]}:
        return None if result["passed_corrected"] else "failed"
    return "rescaled"


def _by_date(entry: Entry | None, day: str) -> State:
    if entry is None:
        return "none"
    days_left = (date.fromisoformat(entry["due"]) - date.fromisoformat(day)).days
    return "overdue" if days_left < 0 else "due_soon" if days_left <= DUE_SOON_DAYS else "ok"
