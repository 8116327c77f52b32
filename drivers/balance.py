"""What the named balance drivers have in common."""

import re
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

from pydantic import Field

from drivers import units
from drivers.commands import Command, Progress
from drivers.polls import Fault
from drivers.settings import SettingError, WireText
from drivers.text import Mode, Parsed, Skip, TextDriver, measured

OVERLOAD = Fault("overload", "The balance is overloaded. Take the load off.")
UNDERLOAD = Fault("underload", "The balance is below its range. Seat the pan, then zero it.")
BUSY = Fault("busy", "The balance is busy. Let it settle, and close its menu if it is open.")
UNSETTLED = Fault("unstable_timeout", "The balance did not settle. Shield it from draughts.")
BAD_COMMAND = Fault("bad_command", "The balance did not understand. Check driver and model.")
TRANSMISSION = Fault("transmission", "The balance reports a line error. Check baud and parity.")
OUT_OF_REACH = Fault("refused", "The load is outside the balance's zero or tare range.")
NOT_A_MASS = Fault("wrong_unit", "The balance does not show a plain mass. Set it to weigh in g.")

_FIELD = re.compile(r" *(?P<sign>[-+]?)(?P<number> *[0-9]+(?:[.,][0-9]*)?) *")


def device_error(text: str) -> Fault:
    return Fault("device_error", f"The balance says {text.strip()!r}. Look at its display.")


def weight(field: str, unit: str, stable: bool | None, width: int | None = None) -> Parsed:
    """From a padded number with its sign. Verified balances bracket the last digit."""
    plain = re.sub(r"\[([0-9])\]", r"\1", field)
    if not (match := _FIELD.fullmatch(plain)):
        return Skip.GARBLED
    sent = measured(match["sign"], match["number"], unit.strip() or None, stable)
    return replace(sent, width=width)


class Balance(TextDriver):
    preset_key = "model"

    mode: Mode = "poll"
    terminator: Annotated[WireText, Field(min_length=1)] = "\r\n"
    timeout_s: Annotated[float, Field(ge=0.02, le=60)] = 1.0

    @classmethod
    def defaults(cls, table: Mapping[str, Any]) -> Mapping[str, Any]:
        unasked = {"timeout_s": 2.0} if table.get("mode", "poll") != "poll" else {}
        return {**super().defaults(table), **unasked}

    def check(self) -> None:
        calibrated = self.calibration.unit if self.calibration else None
        for key, unit in (("unit", self.unit), ("calibration.unit", calibrated)):
            if unit and units.delivered(unit) != "g":
                raise SettingError(key, 'a balance weighs: give a mass, such as "g"')
        if self.mode == "poll" and not self.request:
            raise SettingError("request", "this cannot be empty; remove the key")

    @abstractmethod
    def read_line(self, line: str) -> Parsed:
        """One whole line, without its terminator."""

    @property
    @abstractmethod
    def tare_and_zero(self) -> tuple[str, str]:
        """The two requests; the same one twice where the balance has only a re-zero."""

    def acknowledgement(self, request: str, received: str) -> Progress | Fault:
        return Progress.PRESUMED

    def parse(self, line: str) -> Parsed:
        return NOT_A_MASS if "lb:oz" in line.lower() else self.read_line(line)

    @property
    def commands(self) -> Mapping[str, Command]:
        return {
            action: Command(request.encode("latin-1"), partial(self._progress, request.strip()))
            for action, request in zip(("tare", "zero"), self.tare_and_zero, strict=True)
        }

    def _progress(self, request: str, received: bytes) -> Progress | Fault:
        progress = self.acknowledgement(request, received.decode("latin-1"))
        return replace(progress, raw=received) if isinstance(progress, Fault) else progress

    @property
    def sending(self) -> Mode:
        return self.mode

    @property
    def sends_unit(self) -> bool:
        return True

    @property
    def delivered_unit(self) -> str:
        return "g"


def first_reply(
    received: str, replies: Mapping[str, Progress | Fault], otherwise: Progress
) -> Progress | Fault:
    """The meaning of the first whole line that matches one of these expressions."""
    for line in received.split("\r")[:-1]:
        for expression, meaning in replies.items():
            if re.fullmatch(expression, line.strip("\n\x06 ")):
                return meaning
    return otherwise
