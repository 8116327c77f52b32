"""Any other text instrument, described by regular expressions that match whole lines."""

import re
from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, Field

from drivers.balance import OVERLOAD, UNDERLOAD
from drivers.checksums import FORMS, METHODS, Checksum
from drivers.commands import Command
from drivers.framing import Framing
from drivers.parity import SEVEN_BITS
from drivers.polls import Fault, Measurement
from drivers.settings import SettingError, WireText, choose, suggest
from drivers.text import Mode, Parsed, Skip, TextDriver, measured

_GROUPS = ("value", "sign", "negative", "unit", "stable", "unstable", "channel", "checksum")
_NUMBER = re.compile(
    r" *(?P<sign>[+-]?) *(?P<number>(?:[0-9]{1,15}[.,]?|[.,][0-9])[0-9]{0,15})"
    r"(?:[Ee](?P<exponent>[+-]0{0,2}[0-9]))? *"
)
# A verified balance brackets its last digit.
_BRACKETED = re.compile(r"\[([0-9])\]")
_NUMBERS_DIFFER = Fault(
    "format_changed",
    "The instrument sends two different numbers, and it is not known which one its display "
    "shows. Clear its tare, or set the instrument up again with a tare in use.",
)
_OVER_RANGE = Fault("over_range", "The instrument is outside its range. Look at its display.")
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
            # The second form is Dini Argeo's: eight characters, with no column for the sign.
            "pattern": r"(ST|(?P<unstable>US)),(GS|NT),?"
            r"(?P<value>[-+ ] *[\d.]+|(?<=,)(?!0\d)[ \d.-]{8}(?=,..$))"
            r",? *(?P<unit>[A-Za-z]+) *",
            "overload": r"OL,[^-]*",
            "underload": r"OL,.*-.*|UL,.*",
            "unit": "g",
            "ignore": r"(ST|US),TR.*",
        },
        "yaohua": {
            "mode": "stream",
            "terminator": "=",
            "pattern": r"(?P<value>[\d.]{6,7}[\d-])",
            "reversed": True,
            "unit": "kg",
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
    overload_nines: Annotated[int, Field(ge=3, le=15)] | None = None
    reversed: bool = False
    start: Expression = ""
    end: Expression = ""
    length: Annotated[int, Field(ge=0, le=1000)] = 0
    checksum: str | None = None
    checksum_form: str = "hex"
    checksum_skip: Annotated[int, Field(ge=0)] = 0
    checksum_gap: Annotated[int, Field(ge=0)] = 0
    must_agree: list[Expression] = Field(default_factory=list)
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

    @cached_property
    def _framing(self) -> Framing:
        return Framing(self.terminator, self.start, self.end, self.length)

    @cached_property
    def _checksum(self) -> Checksum | None:
        if self.checksum is None:
            return None
        return Checksum(self.checksum, self.checksum_form, self.checksum_skip, self.checksum_gap)

    @property
    def _has_plain_lines(self) -> bool:
        has_raw_byte = self._checksum is not None and self._checksum.can_be_line_end
        return not (self.start or self.end or self.length or has_raw_byte)

    def _check_groups(self, key: str, expression: str) -> None:
        groups = re.compile(expression).groupindex
        if "value" not in groups:
            raise SettingError(key, r"mark the number with a group: (?P<value>\d+\.\d+)")
        for group in groups:
            if group not in _GROUPS:
                raise SettingError(key, f"{group!r} is no group; {suggest(group, _GROUPS)}")
        if ("checksum" in groups) != (self.checksum is not None):
            raise SettingError("checksum", "this key and a (?P<checksum>...) group go together")

    def _check_framing(self) -> None:
        if self.end and (self.start or self.length):
            raise SettingError("end", "this cannot go with start or length; remove one")
        for key, expression in (("start", self.start), ("end", self.end)):
            if expression and re.fullmatch(expression, ""):
                raise SettingError(key, "this must match at least one character")
        if self.start and not self.length and self.mode != "stream":
            raise SettingError("length", "give this too, or a frame ends only when the next begins")

    def check(self) -> None:
        self._check_groups("pattern", self.pattern)
        for expression in self.must_agree:
            self._check_groups("must_agree", expression)
        self._check_framing()
        if self.checksum is not None:
            choose("checksum", self.checksum, METHODS)
        choose("checksum_form", self.checksum_form, FORMS)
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

    def split(self, received: bytes) -> tuple[list[bytes], bytes]:
        if self._has_plain_lines:
            return super().split(received)
        frames, _ = self._framing.split(
            self._text(received), lambda frame: self.parse(frame) is not Skip.GARBLED
        )
        cuts = list(accumulate(map(len, frames), initial=0))
        return [received[start:end] for start, end in pairwise(cuts)], received[cuts[-1] :]

    def _text(self, received: bytes) -> str:
        plain = received.translate(SEVEN_BITS) if self._may_get_parity_bits else received
        return plain.decode("latin-1")

    def decode(self, frame: bytes) -> Parsed:
        if self._has_plain_lines:
            return super().decode(frame)
        if self.is_damaged(frame):
            return Skip.GARBLED
        line = self._framing.line(self._text(frame))
        if line.strip("\r\n") in ("", self.request.strip("\r\n")):
            return Skip.OTHER
        parsed = self.parse(line)
        return parsed if isinstance(parsed, Skip) else replace(parsed, raw=frame)

    def unanswered(self, received: bytes, number: int) -> Fault:
        fault = super().unanswered(received, number)
        has_no_terminator = self.start or self.end or self.length
        return self.garbled(received) if fault.kind == "partial" and has_no_terminator else fault

    def garbled(self, received: bytes) -> Fault:
        fault = super().garbled(received)
        if self.preset:
            return fault
        advice = (
            "If the display shows a minus, another unit or other decimals, set the instrument up "
            "again and show it such a value."
        )
        return replace(fault, message=f"{fault.message} {advice}")

    def parse(self, line: str) -> Parsed:
        for expression, fault in ((self.overload, OVERLOAD), (self.underload, UNDERLOAD)):
            if expression and re.fullmatch(expression, line):
                return fault
        if self.error and re.fullmatch(self.error, line):
            return Fault("device_error", f"The instrument says {line!r}. Look at its display.")
        if self.ignore and re.fullmatch(self.ignore, line):
            return Skip.OTHER
        sent = self._read(self.pattern, line)
        if not isinstance(sent, Measurement):
            return sent
        for expression in self.must_agree:
            other = self._read(expression, line)
            if not isinstance(other, Measurement):
                return other
            if other.value != sent.value:
                return _NUMBERS_DIFFER
        return sent

    def _out_of_range(self, is_below: bool) -> Fault:
        if self.delivered_unit != "g":
            return _OVER_RANGE
        return UNDERLOAD if is_below else OVERLOAD

    def _read(self, expression: str, line: str) -> Parsed:
        match = re.fullmatch(expression, line)
        if not match or (
            self._checksum and not self._checksum.is_right(line, match.start("checksum"))
        ):
            return Skip.GARBLED
        groups = match.groupdict()
        field = groups["value"] or ""
        number = _NUMBER.fullmatch(_BRACKETED.sub(r"\1", field[::-1] if self.reversed else field))
        if not number or number["number"].replace(",", ".").count(".") > 1:
            return Skip.GARBLED
        fields = {group: (text or "").strip() for group, text in groups.items()}
        if "channel" in fields and fields["channel"].lstrip("0") != str(self.channel).lstrip("0"):
            return Skip.FOREIGN
        apart = groups.get("sign") or ""
        sign = apart + number["sign"] + ("" if groups.get("negative") is None else "-")
        if sign.strip() not in ("", "+", "-"):
            return Skip.GARBLED
        digits = re.sub(r"\D", "", number["number"])
        if self.overload_nines and re.fullmatch(f"0*9{{{self.overload_nines},}}", digits):
            return self._out_of_range(is_below="-" in sign)
        stable = None
        if "stable" in fields or "unstable" in fields:
            stable = bool(fields.get("stable", True)) and not fields.get("unstable")
        unit = fields.get("unit") or None
        sent = measured(sign, number["number"], unit, stable, self.implied_decimals)
        power = 10.0 ** int(number["exponent"] or 0)
        return replace(
            sent,
            value=sent.value * power,
            resolution=sent.resolution * power,
            width=len(apart + field),
        )
