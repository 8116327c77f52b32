"""Calibrations in the register, and which of them was in force on a day."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from typing_extensions import TypedDict

from daq.common.clock import local_text
from daq.common.messages import Message
from daq.recording.calibration.entries import (
    STORED_CALIBRATION,
    CalibrationEntry,
    EquipmentKind,
    Method,
    Scaling,
    StoredWithdrawal,
    slip_gauge_result,
)
from daq.store.reader import Reader

Validity = Literal["none", "ok", "due_soon", "overdue", "failed", "rescaled", "withdrawn"]

DUE_SOON_DAYS = 30
METHODS = {"certificate": "Certificate", "slip_gauges": "Slip gauges", "steel_disc": "Steel disc"}
_SCALING_KEYS = ("scale", "offset", "range", "calibration")


class CalibrationSummary(TypedDict):
    id: int
    method: Method
    date: str
    due: str
    certificate: str | None
    by: str


class CalibrationStateJson(TypedDict):
    kind: EquipmentKind
    name: str
    state: Validity
    text: str
    calibration: CalibrationSummary | None


def register_kind(kind: EquipmentKind) -> str:
    return f"{kind}_calibration"


def day_of(utc: str) -> str:
    """The laboratory's local date, year first."""
    return local_text(utc, "%Y-%m-%d")[:10]


def scaling_of(settings: Mapping[str, object]) -> Scaling:
    """The keys of an instrument's table that turn what it sends into a value."""
    return {key: settings[key] for key in _SCALING_KEYS if key in settings}


def summary(entry: CalibrationEntry | None) -> CalibrationSummary | None:
    if entry is None:
        return None
    return {
        "id": entry["id"],
        "method": entry["method"],
        "date": entry["date"],
        "due": entry["due"],
        "certificate": entry["certificate"],
        "by": entry["by"],
    }


def history(store: Reader, kind: EquipmentKind, name: str) -> list[CalibrationEntry]:
    """Newest first, withdrawn ones included."""
    entries: dict[int, CalibrationEntry] = {}
    for row in store.versions(register_kind(kind), name):
        if "withdraws" in row.data:
            entry = entries[StoredWithdrawal.model_validate(row.data).withdraws]
            entry["withdrawn"] = {"who": row.who, "utc": row.utc, "why": row.why}
        else:
            stored = STORED_CALIBRATION.validate_python(row.data)
            entry = {"id": row.id, **stored, "who": row.who, "utc": row.utc, "withdrawn": None}
            entries[row.id] = entry
    return sorted(entries.values(), key=lambda entry: (entry["date"], entry["id"]), reverse=True)


def in_force(
    entries: Sequence[CalibrationEntry],
    day: str,
    serial_number: object = None,
    *,
    even_withdrawn: bool = False,
) -> CalibrationEntry | None:
    """A calibration belongs to one serial number, not to whatever later takes over its name."""
    for entry in entries:
        is_same = not serial_number or entry["serial_number"] in (None, serial_number)
        if is_same and entry["date"] <= day and (even_withdrawn or not entry["withdrawn"]):
            return entry
    return None


def deflection_in_force(entries: Sequence[CalibrationEntry], day: str) -> CalibrationEntry | None:
    return in_force([entry for entry in entries if entry["method"] == "steel_disc"], day)


@dataclass(frozen=True)
class CalibrationState:
    """Whether one instrument or frame was in calibration on one day, and by which entry."""

    kind: EquipmentKind
    name: str
    state: Validity
    entry: CalibrationEntry | None

    @property
    def is_bad(self) -> bool:
        return self.state in ("overdue", "failed", "rescaled", "withdrawn")

    @property
    def correctable(self) -> CalibrationEntry | None:
        """The one calibration whose scaling is worth offering: an older one's would do harm."""
        return self.entry if self.state in ("failed", "rescaled") else None

    @property
    def subject(self) -> str:
        return f"Frame {self.name}" if self.kind == "frame" else self.name

    @property
    def message(self) -> Message:
        if self.entry is None:
            return Message(
                "calibration_none", "{subject} has no calibration on record.", subject=self.subject
            )
        subject, done, due = self.subject, self.entry["date"], self.entry["due"]
        match self.state:
            case "due_soon":
                return Message(
                    "calibration_due_soon",
                    "{subject} is due for calibration on {due}.",
                    subject=subject,
                    due=due,
                )
            case "overdue":
                return Message(
                    "calibration_overdue",
                    "{subject} is overdue for calibration: it was due on {due}.",
                    subject=subject,
                    due=due,
                )
            case "failed":
                return Message(
                    "calibration_failed",
                    "{subject} failed its calibration of {done}.",
                    subject=subject,
                    done=done,
                )
            case "rescaled":
                return Message(
                    "calibration_rescaled",
                    "{subject} is not scaled as its calibration of {done} requires.",
                    subject=subject,
                    done=done,
                )
            case "withdrawn":
                return Message(
                    "calibration_withdrawn",
                    "{subject} was corrected by its calibration of {done}, since withdrawn.",
                    subject=subject,
                    done=done,
                )
        return Message(
            "calibration_ok", "{subject} is calibrated until {due}.", subject=subject, due=due
        )

    def json(self) -> CalibrationStateJson:
        return {
            "kind": self.kind,
            "name": self.name,
            "state": self.state,
            "text": self.message.worded_for("page"),
            "calibration": summary(self.entry),
        }


def instrument_state(
    entries: Sequence[CalibrationEntry], name: str, settings: Mapping[str, object], day: str
) -> CalibrationState:
    entry = in_force(entries, day, settings.get("serial_number"))
    fault = _fault(entry, scaling_of(settings)) if entry else None
    return CalibrationState("instrument", name, fault or _by_date(entry, day), entry)


def frame_state(
    entries: Sequence[CalibrationEntry], name: str, day: str, disc: CalibrationEntry | None
) -> CalibrationState:
    """A certificate does not renew the deflection table in use, so the earlier due date counts."""
    certificate = in_force([each for each in entries if each["method"] == "certificate"], day)
    done = (each for each in (disc, certificate) if each and each["date"] <= day)
    entry = min(done, key=lambda each: each["due"], default=None)
    return CalibrationState("frame", name, _by_date(entry, day), entry)


def _fault(entry: CalibrationEntry, scaling: Scaling) -> Validity | None:
    """What the slip gauges showed to be wrong with a sensor that is scaled like this."""
    result = slip_gauge_result(entry)
    if result is None:
        return None
    if scaling == entry["scaling"]:
        if result["passed"] is None and result["passed_corrected"]:
            return "rescaled"  # a raw signal, whose scaling is not in the lab file yet
        return None if result["passed"] else "failed"
    if scaling == entry["scaling"] | {"calibration": entry["correction"]}:
        return None if result["passed_corrected"] else "failed"
    return "rescaled"


def _by_date(entry: CalibrationEntry | None, day: str) -> Validity:
    if entry is None:
        return "none"
    days_left = (date.fromisoformat(entry["due"]) - date.fromisoformat(day)).days
    if days_left < 0:
        return "overdue"
    return "due_soon" if days_left <= DUE_SOON_DAYS else "ok"
