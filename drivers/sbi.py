"""Sartorius SBI, in its 16-byte form and its 22-byte form with a label in front."""

import re
from collections.abc import Mapping
from typing import Any, ClassVar

from drivers import balance
from drivers.balance import Balance, device_error, weight
from drivers.polls import Fault
from drivers.text import Parsed, Skip

_LINE = {"parity": "O", "handshake": "rts-cts", "request": "\x1bP\r\n"}
_WEIGHT = re.compile(r"([-+ ](?:[- \d.,]{9} |[- \d.,]{7}\[\d\]))([A-Za-z%µ/# ]{3})")
_NET_OR_GROSS = ("", "N", "N1", "G", "G#")
_COUNT_OR_PERCENT = ("Qnt", "Prc")
_CALIBRATING = Fault("calibrating", "The balance is adjusting itself. Wait for it to finish.")
_STATES = {
    **dict.fromkeys(("HIGH", "H"), balance.OVERLOAD),
    **dict.fromkeys(("LOW", "L"), balance.UNDERLOAD),
    **dict.fromkeys(("C", "CAL.EXT.", "CAL.INT."), _CALIBRATING),
    "--": Fault("no_value", "The balance has no value yet. Let it settle."),
    "OFF": Fault("no_value", "The balance is in standby. Switch its display on."),
}


class Sbi(Balance):
    default_preset = "quintix"
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "quintix": _LINE,
        "entris-ii": _LINE,
        "cp": {**_LINE, "baud": 1200, "data_bits": 7},
    }

    model: str

    @property
    def fixed_width(self) -> bool:
        return True

    @property
    def tare_and_zero(self) -> tuple[str, str]:
        return ("\x1bU\r\n", "\x1bV\r\n") if self.model == "entris-ii" else ("\x1bT\r\n",) * 2

    def read_line(self, line: str) -> Parsed:
        text = line.removeprefix("Stat").strip()
        if re.fullmatch(r"(Err|ERR|E) +\d+", text):
            return device_error(text)
        if state := _STATES.get(text.upper()):
            return state
        match = _WEIGHT.fullmatch(line[-14:])
        label = line[:-14].rstrip()
        if not match or len(line) not in (14, 20):
            return Skip.GARBLED
        if label not in _NET_OR_GROSS:
            return balance.NOT_A_MASS if label in _COUNT_OR_PERCENT else Skip.OTHER
        # The unit is the only sign of stability: it is left blank while the pan moves.
        return weight(match[1], match[2], stable=not match[2].isspace())
