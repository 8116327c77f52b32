"""Ohaus balances. The number's field is 9 to 12 wide, by model."""

import re
from collections.abc import Mapping
from typing import Any, ClassVar

from drivers import balance
from drivers.balance import Balance, device_error, first_reply, unbracketed, weight
from drivers.commands import Progress
from drivers.polls import Fault
from drivers.text import Parsed, Skip

_WEIGHT = re.compile(
    r"(?P<field>[-+ \d.]{8,11}(?:\d|\[\d\])) +(?P<unit>[A-Za-z%]+)"
    r"(?P<mark> *\?)? *(?P<legend>.*?) *"
)
_LIVE_LEGEND = re.compile(r"(N|NET|G|B|GROSS)? *(\d\d:\d\d:\d\d)?")
_STORED_LEGENDS = ("T", "PT", "TARE", "TOTAL")
_WORDS: Mapping[str, Parsed] = {
    **dict.fromkeys(("OL", "OVERLOAD", "ERR8.3", "ERROR8.3"), balance.OVERLOAD),
    **dict.fromkeys(("UL", "UNDERLOAD", "ERR8.4", "ERROR8.4"), balance.UNDERLOAD),
    "ES": balance.BAD_COMMAND,
    "OK!": Skip.OTHER,
}


class Ohaus(Balance):
    default_preset = "standard"
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "standard": {"request": "IP\r\n"},
        "scout-pro": {"request": "P\r\n"},
    }

    model: str

    @property
    def tare_and_zero(self) -> tuple[str, str]:
        return "T\r\n", "T\r\n" if self.model == "scout-pro" else "Z\r\n"

    def acknowledgement(self, request: str, received: str) -> Progress | Fault:
        return first_reply(received, {"ES": balance.BAD_COMMAND}, Progress.PRESUMED)

    def read_line(self, line: str) -> Parsed:
        if match := _WEIGHT.fullmatch(line):
            if not _LIVE_LEGEND.fullmatch(match["legend"]):
                return Skip.OTHER if match["legend"] in _STORED_LEGENDS else Skip.GARBLED
            field = unbracketed(match["field"])
            return weight(field, match["unit"], not match["mark"], len(field))
        text = line.strip(" -").upper().replace(" ", "")
        is_error = re.fullmatch(r"ERR(OR)?[\d.]*", text)
        return _WORDS.get(text, device_error(line) if is_error else Skip.GARBLED)
