"""A&D balances in their standard format."""

import re
from typing import Literal

from drivers import balance
from drivers.balance import Balance, device_error, weight
from drivers.commands import Progress
from drivers.line_settings import Parity
from drivers.polls import Fault
from drivers.settings import Baud, WireText
from drivers.text import Parsed, Skip

_ACKNOWLEDGE = "\x06"
_COMPARATOR = r"(?:(?:OK|HI|LO|HH|LL|--|  ),)?"
_WEIGHT = re.compile(rf"(ST|WT|QT|US),{_COMPARATOR}([-+][\d.,]{{8}})([A-Za-z% ]{{2}}[A-Za-z%])")
_OUT_OF_RANGE = re.compile(rf"OL,{_COMPARATOR}([-+]).*")
_ERRORS = {
    "E00": balance.TRANSMISSION,
    "E01": balance.BAD_COMMAND,
    "E02": balance.BUSY,
    "E11": balance.UNSETTLED,
}


class AAndD(Balance):
    other_rezero = "R\r\n"  # the GP, GH and AD-4212 have no Z

    request: WireText = "Q\r\n"
    baud: Baud = 2400
    data_bits: Literal[7, 8] = 7
    parity: Parity = "E"

    @property
    def fixed_width(self) -> bool:
        return True

    @property
    def tare_and_zero(self) -> tuple[str, str]:
        return "Z\r\n", "Z\r\n"

    def acknowledgement(self, request: str, received: str) -> Progress | Fault:
        if error := re.search(r"EC,(E\d\d)\r", received):
            return _error(error[1])
        # With erCd = 1 it acknowledges on receipt and again when done; otherwise never.
        stages = Progress.PRESUMED, Progress.AWAITED, Progress.DONE
        return stages[min(received.count(_ACKNOWLEDGE), 2)]

    def read_line(self, line: str) -> Parsed:
        line = line.lstrip(_ACKNOWLEDGE)
        if match := _WEIGHT.fullmatch(line):
            return weight(match[2], match[3], stable=match[1] != "US")
        if match := _OUT_OF_RANGE.fullmatch(line):
            return balance.OVERLOAD if match[1] == "+" else balance.UNDERLOAD
        if match := re.fullmatch(r"EC,(E\d+)", line):
            return _error(match[1])
        return Skip.OTHER if re.fullmatch(r"((PT|TR|TN|SN|ID),.*)?", line) else Skip.GARBLED


def _error(code: str) -> Fault:
    return _ERRORS.get(code, device_error(code))
