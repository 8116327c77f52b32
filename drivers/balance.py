"""What the named balance drivers have in common."""

import re
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Annotated, ClassVar

from pydantic import Field

from drivers import units
from drivers.commands import Command, Progress
from drivers.polls import Fault
from drivers.settings import SettingError, WireText
from drivers.text import Parsed, Skip, TextDriver, measured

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


def unbracketed(text: str) -> str:
    """Verified balances put their last digit in brackets."""
    return re.sub(r"\[([0-9])\]", r"\1", text)


def weight(field: str, unit: str, stable: bool | None, width: int | None = None) -> Parsed:
    """From a padded number, whose sign may stand apart from the digits or beside them."""
    if not (match := _FIELD.fullmatch(unbracketed(field))):
        return Skip.GARBLED
    # Some balances fill the field with nines beyond their range.
    if re.fullmatch(r" *9{7,}", re.sub("[.,]", "", match["number"])):
        return UNDERLOAD if match["sign"] == "-" else OVERLOAD
    sent = measured(match["sign"], match["number"], unit.strip() or None, stable)
    return replace(sent, width=width)


class Balance(TextDriver):
    preset_key = "model"
    # The re-zero of those models that do not know the usual requests.
    other_rezero: ClassVar[str | None] = None

    terminator: Annotated[WireText, Field(min_length=1)] = "\r\n"
    timeout_s: Annotated[float, Field(ge=0.02, le=60)] = 1.0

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
        fallback = self._command(self.other_rezero) if self.other_rezero else None
        tare, zero = (self._command(request, fallback) for request in self.tare_and_zero)
        return {"tare": tare, "zero": zero}

    def _command(self, request: str, fallback: Command | None = None) -> Command:
        progress = partial(self._progress, request.strip())
        return Command(request.encode("latin-1"), progress, fallback)

    def _progress(self, request: str, received: bytes) -> Progress | Fault:
        progress = self.acknowledgement(request, received.decode("latin-1"))
        return replace(progress, raw=received) if isinstance(progress, Fault) else progress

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
