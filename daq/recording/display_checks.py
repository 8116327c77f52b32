"""Checks that soildaq reads what an instrument's own display shows, and which of them count."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from typing_extensions import TypedDict

from daq.common.messages import Message
from daq.recording.calibration.history import day_of
from daq.store.reader import Reader
from daq.store.register import RegisterForm
from daq.store.rows import Registration
from drivers import Instrument, SettingError, parse_instrument
from drivers.driver import LINE_KEYS

DisplayState = Literal["none", "agrees", "disagrees", "outdated"]
CheckMethod = Literal["identification", "live"]

# These can stop a reading from arriving, but cannot change it. Any other key can, a new one too.
_HARMLESS_KEYS = frozenset(
    {"port", "description", "travel_mm", "resolution_mm", "timeout_s", "gap_s", "tare", "zero"}
) | frozenset(LINE_KEYS)


class DisplayCheckEntry(RegisterForm):
    """Under an instrument's name. The row says who checked it, and when."""

    kind = "display_check"
    method: CheckMethod
    typed: str  # what the display showed, as the person typed it
    shown_value: float  # the same, in `unit`
    read_value: float  # what soildaq read
    unit: str
    raw: str  # each character stands for one byte
    agrees: bool
    settings: dict[str, Any]  # the keys of its table that decide the value


class DisplayCheckJson(TypedDict):
    method: CheckMethod
    typed: str
    shown: float
    read: float
    unit: str
    raw: str
    agrees: bool
    settings: dict[str, Any]
    who: str
    utc: str


class DisplayStateJson(TypedDict):
    name: str
    state: DisplayState
    text: str
    check: DisplayCheckJson | None  # the latest


def deciding_settings(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if key not in _HARMLESS_KEYS}


def check_json(row: Registration) -> DisplayCheckJson:
    entry = DisplayCheckEntry.read(row)
    return {
        "method": entry.method,
        "typed": entry.typed,
        "shown": entry.shown_value,
        "read": entry.read_value,
        "unit": entry.unit,
        "raw": entry.raw,
        "agrees": entry.agrees,
        "settings": entry.settings,
        "who": row.who,
        "utc": row.utc,
    }


@dataclass(frozen=True)
class DisplayCheckState:
    name: str
    state: DisplayState
    check: DisplayCheckJson | None

    @property
    def is_bad(self) -> bool:
        return self.state == "disagrees"

    @property
    def message(self) -> Message:
        name, check = self.name, self.check
        if check is None:
            return Message(
                "display_not_checked",
                "{name} has not been checked against its display.",
                terminal="Run `soildaq check-display {name}`.",
                name=name,
            )
        day = day_of(check["utc"])
        if self.state == "outdated":
            return Message(
                "display_check_outdated",
                "The settings of {name} have changed since it was checked against its display.",
                terminal="Run `soildaq check-display {name}`.",
                page="Check it again.",
                name=name,
            )
        if self.is_bad:
            return Message(
                "display_disagrees",
                "{name} did not agree with its display on {day}. The display showed "
                "{shown:.10g} {unit}, but soildaq read {read:.10g} {unit}. "
                "Do not trust its readings until a check agrees.",
                name=name,
                day=day,
                shown=check["shown"],
                read=check["read"],
                unit=check["unit"],
            )
        return Message(
            "display_agrees",
            "{name} agreed with its display at {shown:.10g} {unit}. Checked by {who} on {day}.",
            name=name,
            shown=check["shown"],
            unit=check["unit"],
            who=check["who"],
            day=day,
        )

    def json(self) -> DisplayStateJson:
        text = self.message.worded_for("page")
        return {"name": self.name, "state": self.state, "text": text, "check": self.check}


def display_state(store: Reader, instrument: Instrument) -> DisplayCheckState:
    """The latest check stands, for as long as the keys that decide the value stay as they were."""
    row = store.registered(DisplayCheckEntry.kind, instrument.name)
    if row is None:
        return DisplayCheckState(instrument.name, "none", None)
    check = check_json(row)
    if not is_read_alike(instrument, check["settings"]):
        return DisplayCheckState(instrument.name, "outdated", check)
    return DisplayCheckState(instrument.name, "agrees" if check["agrees"] else "disagrees", check)


def display_states(store: Reader, instruments: Mapping[str, Instrument]) -> list[DisplayCheckState]:
    """Of every instrument that measures."""
    return [display_state(store, each) for each in instruments.values() if not each.is_output]


def is_read_alike(instrument: Instrument, checked: Mapping[str, Any]) -> bool:
    """A default that is written out changes nothing, and nor does a first serial number."""
    table = instrument.settings
    if deciding_settings(table) == checked:
        return True
    kept = {key: table[key] for key in (*_HARMLESS_KEYS, "serial_number") if key in table}
    try:
        then = parse_instrument(instrument.name, {**kept, **checked})
    except SettingError:
        return False
    return then.protocol.model_dump() == instrument.protocol.model_dump()
