"""Shimadzu balances. The number's field is 8 or 9 wide, by model."""

import re
from typing import Annotated

from pydantic import Field

from drivers import balance
from drivers.balance import Balance, unbracketed, weight
from drivers.settings import WireText
from drivers.text import Parsed, Skip

_WEIGHT = re.compile(
    r"(?P<mark>[SU]?)(?P<field>[- ](?:[- \d.]{8,9}|[- \d.]{7,8}\[\d\]))"
    r"(?P<unit>[A-Za-z%][A-Za-z ]+)"
)


class Shimadzu(Balance):
    request: WireText = "D07\r"
    terminator: Annotated[WireText, Field(min_length=1)] = "\r"

    @property
    def tare_and_zero(self) -> tuple[str, str]:
        return "T\r", "T\r"

    def read_line(self, line: str) -> Parsed:
        if match := _WEIGHT.fullmatch(line):
            stable = match["mark"] == "S" if match["mark"] else None
            # The mark counts towards the width, so that a lost U shows too.
            width = len(match["mark"] + unbracketed(match["field"]))
            return weight(match["field"], match["unit"], stable, width)
        if match := re.fullmatch(r"[SU]? *(-?) *[Oo]L *", line):
            return balance.UNDERLOAD if match[1] else balance.OVERLOAD
        return Skip.GARBLED
