"""Kern balances: the one-letter s/w/t protocol, or KCP."""

import re
from collections.abc import Mapping
from typing import Any, ClassVar

from drivers.balance import Balance, device_error, weight
from drivers.commands import Progress
from drivers.mt_sics import TARE_AND_ZERO, read_sics, sics_acknowledgement
from drivers.polls import Fault
from drivers.text import Parsed, Skip

# While the pan moves the unit is blank, or on older balances left off.
_WEIGHT = re.compile(r"[M ]([-+ \d.]{11}|(?:[-+ \d.]{8}|[-+ \d.]{10})\[\d\]) ([A-Za-z% ]{3})?")


class Kern(Balance):
    default_preset = "swt"
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "swt": {"request": "w"},
        "kcp": {"request": "SI\r\n", "gap_s": 0.11},  # the manual asks for over 100 ms
    }

    model: str

    @property
    def fixed_width(self) -> bool:
        return self.model == "swt"

    @property
    def tare_and_zero(self) -> tuple[str, str]:
        return TARE_AND_ZERO if self.model == "kcp" else ("t", "t")

    def acknowledgement(self, request: str, received: str) -> Progress | Fault:
        return sics_acknowledgement(request, received) if self.model == "kcp" else Progress.PRESUMED

    def read_line(self, line: str) -> Parsed:
        if self.model == "kcp":
            return read_sics(line, "7,14")
        if match := _WEIGHT.fullmatch(line):
            unit = (match[2] or "").strip()
            return weight(match[1], unit, stable=bool(unit))
        return device_error(line) if line.strip() == "Error" else Skip.GARBLED
