"""Any other text instrument, described by regular expressions that match whole lines."""

import re
from collections.abc import Hashable, Mapping
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, Field

from drivers.balance import OVERLOAD, UNDERLOAD
from drivers.commands import Command
from drivers.polls import Fault
from drivers.settings import SettingError, WireText, suggest
from drivers.text import Mode, Parsed, Skip, TextDriver, measured

_GROUPS = ("value", "sign", "unit", "stable", "unstable", "channel")
_NUMBER = re.compile(r" *(?P<sign>[+-]?)(?P<number> *(?:[0-9]{1,15}[.,]?|[.,][0-9])[0-9]{0,15}) *")
_ADAM_CHANNELS = 8
_ADAM_FIELD = r"[+-][\d.]{6}"


def _compiles(expression: str) -> str:
    try:
        re.compile(expression)
    except (re.error, OverflowError, RecursionError) as error:
        raise ValueError(f"this is not a regular expression: {error}") from None
    return expression


Expression = Annotated[str, AfterValidator(_compiles)]


def _adam_keys(address: object, channel: object) -> dict[str, Any]:
    """One reply holds all eight inputs, in the module's engineering-units format."""
    if not isinstance(address, int) or not 0 <= address <= 255:
        raise SettingError("address", "give the module's address, from 0 to 255")
    if not isinstance(channel, int) or not 1 <= channel <= _ADAM_CHANNELS:
        raise SettingError("channel", "count the inputs from 1 (marked Vin0) to 8")
    before, after = _ADAM_FIELD * (channel - 1), _ADAM_FIELD * (_ADAM_CHANNELS - channel)
    return {
        "request": f"#{address:02X}\r",
        "pattern": rf">{before}(?P<value>[+-](?=\d+\.\d)[\d.]{{6}}){after}",
    }


class Pattern(TextDriver):
    identity_key = "request"
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "starrett-cdi": {
            "request": "R\r",
            "pattern": r"(?P<sign>[-+ ])(?P<value> *\d+\.\d+), (?P<unit>MM|IN)",
            "unit": "mm",
        },
        "adam-ascii": {"terminator": "\r", "error": r"\?[0-9A-F]{2}"},
        "aczet": {
            "mode": "print-key",
            "terminator": "\n\r",
            "pattern": r".{4}(?P<sign>[-+ ])(?P<value>[ \d.]{15}) (?P<unit>[A-Za-z ]{3})",
            "overload": r".*- *OL *-.*",
            "underload": r".*- *UL *-.*",
            "error": r".*- *(Or|LL|HH) *-.*",
            "unit": "g",
        },
        "st-gs": {
            "mode": "stream",
            "pattern": r"(ST|(?P<unstable>US)),(GS|NT),?(?P<sign>[-+ ])(?P<value> *[\d.]+)"
            r",? *(?P<unit>[A-Za-z]+) *",
            "overload": r"OL,[^-]*",
            "underload": r"OL,.*-.*",
            "unit": "g",
            "ignore": r"(ST|US),TR.*",
        },
    }

    preset: str | None = None
    pattern: Expression
    error: Expression | None = None
    overload: Expression | None = None
    underload: Expression | None = None
    ignore: Expression | None = None
    tare: WireText = ""
    zero: WireText = ""
    mode: Mode = "poll"
    terminator: Annotated[str, Field(min_length=1, pattern=r"^[\x00-\xff]+$")] = "\r\n"
    implied_decimals: Annotated[int, Field(ge=0, le=9)] = 0
    channel: int | None = None
    address: int | None = None

    @classmethod
    def defaults(cls, table: Mapping[str, Any]) -> Mapping[str, Any]:
        keys = dict(super().defaults(table))
        if keys.get("preset") == "adam-ascii":
            keys |= _adam_keys(table.get("address", 1), table.get("channel", 1))
        if table.get("mode", keys.get("mode", "poll")) != "poll":
            keys |= {"timeout_s": 2.0, "request": ""}
        return keys

    @property
    def _groups(self) -> Mapping[str, int]:
        return re.compile(self.pattern).groupindex

    def check(self) -> None:
        if "value" not in self._groups:
            raise SettingError("pattern", r"mark the number with a group: (?P<value>\d+\.\d+)")
        for group in self._groups:
            if group not in _GROUPS:
                raise SettingError("pattern", f"{group!r} is no group; {suggest(group, _GROUPS)}")
        if self.mode == "poll" and not self.request:
            raise SettingError(
                "request",
                'give the text that asks for a reading, or mode = "stream" or "print-key"',
            )
        if self.mode != "poll" and self.request:
            raise SettingError("request", 'nothing is sent in this mode; use mode = "poll"')
        if self.preset == "adam-ascii":
            return
        if self.address is not None:
            raise SettingError("address", "only adam-ascii takes this; put it in the request")
        if ("channel" in self._groups) != (self.channel is not None):
            raise SettingError("channel", "this key and a (?P<channel>...) group go together")

    @property
    def sending(self) -> Mode:
        return self.mode

    @property
    def commands(self) -> Mapping[str, Command]:
        requests = {"tare": self.tare, "zero": self.zero}
        return {
            action: Command(text.encode("latin-1")) for action, text in requests.items() if text
        }

    @property
    def sends_unit(self) -> bool:
        return "unit" in self._groups

    @property
    def identity(self) -> Hashable:
        return self.request, self.pattern, self.channel

    @property
    def reply_mark(self) -> Hashable:
        return self.channel if "channel" in self._groups else super().reply_mark

    def parse(self, line: str) -> Parsed:
        for expression, fault in ((self.overload, OVERLOAD), (self.underload, UNDERLOAD)):
            if expression and re.fullmatch(expression, line):
                return fault
        if self.error and re.fullmatch(self.error, line):
            return Fault("device_error", f"The instrument says {line!r}. Look at its display.")
        if self.ignore and re.fullmatch(self.ignore, line):
            return Skip.OTHER
        match = re.fullmatch(self.pattern, line)
        number = match and _NUMBER.fullmatch(match["value"] or "")
        if not match or not number or number["number"].replace(",", ".").count(".") > 1:
            return Skip.GARBLED
        fields = {group: (text or "").strip() for group, text in match.groupdict().items()}
        if "channel" in fields and fields["channel"].lstrip("0") != str(self.channel).lstrip("0"):
            return Skip.FOREIGN
        sign = (match.groupdict().get("sign") or "") + number["sign"]
        if sign.strip() not in ("", "+", "-"):
            return Skip.GARBLED
        stable = None
        if "stable" in fields or "unstable" in fields:
            stable = bool(fields.get("stable", True)) and not fields.get("unstable")
        unit = fields.get("unit") or None
        return measured(sign, number["number"], unit, stable, self.implied_decimals)
