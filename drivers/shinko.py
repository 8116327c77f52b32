"""Shinko Denshi (Vibra) balances. The number's field is 7 or 8 wide, by model."""

import re
from typing import Literal

from drivers.balance import Balance, first_reply, weight
from drivers.commands import Progress
from drivers.polls import Fault
from drivers.settings import Baud, WireText
from drivers.text import Parsed, Skip

# A verified balance puts a slash before its last digit.
_WEIGHT = re.compile(
    r"(?P<field>[-+ ](?:[ \d.]{7,8}|[ \d.]{6,7}/\d))(?P<unit>[A-Za-z ][A-Za-z%#])"
    r"(?P<kind>[ A-Za-z\d])(?P<status>[SU ])"
)
# No mark, or the result of a limit check. Any other marks a stored value, such as a total.
_LIVE_KINDS = " LGH12345"
_NO_VALUE = Fault(
    "device_error", "The balance has no valid mass, and may be overloaded. Look at its display."
)
_REFUSED = Fault("cannot_execute", "The balance cannot do that now. Look at its display.")


class Shinko(Balance):
    request: WireText = "O8\r\n"
    baud: Baud = 1200
    stop_bits: Literal[1, 2] = 2

    @property
    def tare_and_zero(self) -> tuple[str, str]:
        return "T \r\n", "T \r\n"

    def acknowledgement(self, request: str, received: str) -> Progress | Fault:
        return first_reply(received, {"A00": Progress.DONE, r"E0\d": _REFUSED}, Progress.PRESUMED)

    def read_line(self, line: str) -> Parsed:
        line = line.lstrip("\x06")  # by menu, an acknowledge byte takes the place of A00
        if match := _WEIGHT.fullmatch(line):
            if match["kind"] not in _LIVE_KINDS:
                return Skip.OTHER
            field = match["field"].replace("/", "")
            stable = {"S": True, "U": False, " ": None}[match["status"]]
            return weight(field, match["unit"], stable, len(field))
        if re.fullmatch(r"[-+ ].{10,12}E", line):
            return _NO_VALUE
        if re.fullmatch(r"E0\d", line):
            return _REFUSED
        return Skip.OTHER if line == "A00" else Skip.GARBLED
