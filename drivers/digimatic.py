"""Mitutoyo Digimatic gauges, through the interfaces that put them on a serial line."""

import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

from pydantic import Field

from drivers.polls import Fault
from drivers.settings import SettingError
from drivers.text import Parsed, Skip, TextDriver, measured


def _number(width: str) -> str:
    return rf"(?P<sign>[+-])(?P<number>(?=[\d.]{{{width}}}(?![\d.]))\d+\.\d+)"


@dataclass(frozen=True)
class _Interface:
    request: str
    channels: range
    reading: str
    error: str = "(?!)"
    other: str = "(?!)"


_01A = rf"(?P<channel>\d\d)A{_number('8,9')}", r"9(?P<channel>\d)(?P<code>\d)"
_INTERFACES = {
    "01a": _Interface("{}\r", range(1, 10), *_01A),
    "it-007r": _Interface("{}\r", range(1, 2), *_01A),
    "id-h": _Interface(
        "GA{:02}\r\n", range(100), rf"GN(?P<channel>\d\d),{_number('9')}", other=r"G[XMW]\d\d,.*"
    ),
    "mux-mw": _Interface(
        "{}",
        range(1, 5),
        rf"(?P<channel>\d) MW ?{_number('8')} +(?P<unit>mm|inch) *",
        r"(?P<channel>\d) TO .*",
    ),
    "metro": _Interface(
        "{}",
        range(1, 9),
        r"V(?P<channel>\d): (?P<unit>(?i:mm|inch|in))? +"
        rf"(?:(?:ABS|REL|GO|[+-]NG|(?P<held>MIN|MAX)) +)?{_number('12')}",
    ),
    "u-wave": _Interface(
        "",
        range(100),
        rf"DT1\d\d(?P<channel>\d\d){_number('11')}(?P<unit>[MI])",
        other=r"(ST|RI|TI)1[\dF]+",
    ),
}
_UNIT_LETTERS = {"M": "mm", "I": "in"}
_HELD = Fault(
    "no_value", "The gauge is holding its highest or lowest value. Set it to normal measuring."
)
_NO_DATA = Fault(
    "no_data",
    "The interface gets nothing from the gauge. Switch it on; check its battery and lead.",
)
_BAD_DATA = Fault(
    "bad_gauge_data", "The interface cannot understand the gauge. Reseat its lead at both ends."
)


class Digimatic(TextDriver):
    preset_key = "model"
    default_preset = "01a"
    identity_key = "channel"
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "01a": {},
        "it-007r": {"baud": 2400, "gap_s": 1.0, "timeout_s": 1.0},
        "id-h": {"terminator": "\r\n"},
        "mux-mw": {"terminator": "\r\n", "unit": "mm"},
        "metro": {"terminator": "\r\n", "unit": "mm"},
        "u-wave": {"baud": 57600, "mode": "print-key", "unit": "mm"},
    }

    model: str
    channel: Annotated[int, Field(ge=0)] = 1

    @classmethod
    def defaults(cls, table: Mapping[str, Any]) -> Mapping[str, Any]:
        preset = super().defaults(table)
        request = _INTERFACES[preset["model"]].request
        channel = table.get("channel", 1)
        return {"request": request.format(channel if isinstance(channel, int) else 1), **preset}

    def check(self) -> None:
        channels = _INTERFACES[self.model].channels
        if self.channel not in channels:
            raise SettingError(
                "channel", f"model {self.model} has channels {channels[0]} to {channels[-1]}"
            )
        if self.mode == "poll" and not self.request and self.model == "u-wave":
            raise SettingError("mode", "this model cannot be asked for a reading; remove this key")

    @property
    def fixed_width(self) -> bool:
        return True

    @property
    def identity(self) -> Hashable:
        return self.channel

    @property
    def reply_mark(self) -> Hashable:
        return self.channel

    def parse(self, line: str) -> Parsed:
        interface = _INTERFACES[self.model]
        match = re.fullmatch(interface.reading, line) or re.fullmatch(interface.error, line)
        if not match:
            return Skip.OTHER if re.fullmatch(interface.other, line) else Skip.GARBLED
        fields = match.groupdict()
        if int(fields["channel"]) != self.channel:
            return Skip.FOREIGN
        if "number" not in fields:
            return _NO_DATA if fields.get("code", "1") == "1" else _BAD_DATA
        if fields.get("held"):
            return _HELD
        unit = fields.get("unit") or ""
        return measured(fields["sign"], fields["number"], _UNIT_LETTERS.get(unit, unit) or None)
