"""Mettler Toledo's MT-SICS. Kern's KCP borrows its commands and replies."""

import re

from drivers import balance
from drivers.balance import Balance, device_error, first_reply, weight
from drivers.commands import Progress
from drivers.line_settings import Handshake
from drivers.polls import Fault
from drivers.settings import WireText
from drivers.text import Parsed, Skip

TARE_AND_ZERO = "T\r\n", "Z\r\n"
_REFUSALS = {
    "ES": balance.BAD_COMMAND,
    "ET": balance.TRANSMISSION,
    "EL": Fault("cannot_execute", "The balance cannot do that now. Look at its display."),
}
_ERRORS = {"S I": balance.BUSY, "S +": balance.OVERLOAD, "S -": balance.UNDERLOAD, **_REFUSALS}


def read_sics(line: str, widths: str) -> Parsed:
    if re.fullmatch(r"S [SD] +Error .*", line):
        return device_error(line[4:])
    if match := re.fullmatch(rf"S ([SD]) ([-+ \d.]{{{widths}}}) ([A-Za-z%µ]\S*) *", line):
        return weight(match[2], match[3], match[1] == "S", len(match[2]))
    other = re.fullmatch(r"(T|TI|TA|TAC|Z|ZI|I\d+) [ABDILS+-]( .*)?", line)
    return _ERRORS.get(line, Skip.OTHER if other else Skip.GARBLED)


def sics_acknowledgement(request: str, received: str) -> Progress | Fault:
    replies: dict[str, Progress | Fault] = {
        f"{request} [AS]( .*)?": Progress.DONE,
        f"{request} I": balance.BUSY,
        f"{request} [+-]": balance.OUT_OF_REACH,
        f"{request} L": _REFUSALS["EL"],
    }
    return first_reply(received, replies | _REFUSALS, Progress.AWAITED)


class MtSics(Balance):
    request: WireText = "SI\r\n"
    handshake: Handshake = "xon-xoff"

    @property
    def fixed_width(self) -> bool:
        return True

    @property
    def tare_and_zero(self) -> tuple[str, str]:
        return TARE_AND_ZERO

    def acknowledgement(self, request: str, received: str) -> Progress | Fault:
        return sics_acknowledgement(request, received)

    def read_line(self, line: str) -> Parsed:
        return read_sics(line, "10")
