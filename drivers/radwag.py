"""Radwag balances. The commands look like MT-SICS, but the replies do not."""

import re

from drivers import balance
from drivers.balance import Balance, first_reply, unbracketed, weight
from drivers.commands import Progress
from drivers.polls import Fault
from drivers.settings import WireText
from drivers.text import Parsed, Skip

# A printout names no command, and the 22-byte form has one more blank.
_WEIGHT = re.compile(
    r"(?:S  |SI |SU |SUI)?(?P<body>(?: ?(?P<mark>[?^v]) {1,2}| {2,3})"
    r"(?P<field>[- ](?:[- \d.]{9}|[- \d.]{6,8}\[\d\])) (?P<unit>[A-Za-z%][A-Za-z ]{2}))"
)
_STATES = {
    "I": balance.BUSY,
    "E": balance.UNSETTLED,
    "^": balance.OVERLOAD,
    "v": balance.UNDERLOAD,
}


class Radwag(Balance):
    request: WireText = "SI\r\n"

    @property
    def tare_and_zero(self) -> tuple[str, str]:
        return "T\r\n", "Z\r\n"

    def acknowledgement(self, request: str, received: str) -> Progress | Fault:
        # "A" says only that the command was understood; "D" follows when it is done.
        replies: dict[str, Progress | Fault] = {
            f"{request} D": Progress.DONE,
            f"{request} I": balance.BUSY,
            f"{request} E": balance.UNSETTLED,
            f"{request} [v^]": balance.OUT_OF_REACH,
            "ES": balance.BAD_COMMAND,
        }
        return first_reply(received, replies, Progress.AWAITED)

    def read_line(self, line: str) -> Parsed:
        if match := re.fullmatch(r"(?:S|SI|SU|SUI) *([v^]).*|(?:S|SI|SU|SUI) ([IE])", line):
            return _STATES[match[1] or match[2]]
        if match := _WEIGHT.fullmatch(line):
            if match["mark"] in _STATES:
                return _STATES[match["mark"]]
            width = len(unbracketed(match["body"]))
            return weight(match["field"], match["unit"], not match["mark"], width)
        if re.fullmatch(r"(S|SU) A|[TZ] [ADIEv^]|(NB|OT) .*", line):
            return Skip.OTHER
        return balance.BAD_COMMAND if line.strip() == "ES" else Skip.GARBLED
