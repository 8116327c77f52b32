"""Sylvac and Mahr gauges on an Opto-RS cable. The cable draws its power from DTR and RTS."""

import re
from collections.abc import Mapping
from typing import Any, ClassVar

from drivers.polls import Fault
from drivers.settings import SettingError
from drivers.text import Parsed, Skip, TextDriver, measured

_LINE = {"baud": 4800, "data_bits": 7, "parity": "E", "stop_bits": 2}
_SIMPLEX_PULSE_S = 0.15  # the manual asks for at least 110 ms
# A unit has two letters or more, so that "mm" with a letter lost is not taken for metres.
_READING = re.compile(
    r"(?P<sign>[-+ ])(?P<number> *\d{1,6}\.\d{1,7})"
    r"(?: *(?P<unit>[A-Za-zµ]{2,4}))? *(?:[<=>] *){0,2}"
)
_IDENTIFICATION = re.compile(r"[A-Z]{2}\d+(\.\d+)+")
_OVER_RANGE = Fault("over_range", "The gauge is beyond its range. Reposition it.")
_ERRORS = {
    "ERR0": Fault("sensor_error", "The gauge reports a sensor error. Dry it and restart it."),
    "ERR1": Fault("bad_command", "The gauge did not understand the request. Check the cable."),
    "ERR2": Fault("transmission", "The gauge reports a parity error. The line must be 4800 7E2."),
    "ERR3": _OVER_RANGE,
    "OV": _OVER_RANGE,
}


class OptoRs(TextDriver):
    preset_key = "cable"
    default_preset = "duplex"
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "duplex": {**_LINE, "request": "?\r", "rts": False},
        "simplex": _LINE,
    }

    cable: str

    def check(self) -> None:
        if self.dtr_pulse_s and self.location.scheme == "socket":
            raise SettingError(
                "cable",
                "a simplex cable is read by dropping DTR, which socket:// cannot do; "
                "use a local or rfc2217:// port",
            )

    @property
    def dtr_pulse_s(self) -> float:
        return _SIMPLEX_PULSE_S if self.cable == "simplex" and self.mode == "poll" else 0.0

    def spoils_next_reply(self, stale: bytes) -> bool:
        # A gauge that has sent by its own key holds that value until the next request.
        return bool(stale.strip(b"\r\n"))

    def parse(self, line: str) -> Parsed:
        if match := _READING.fullmatch(line):
            # Some gauges that send such frames fill the number with nines beyond their range.
            if re.fullmatch(r" *9{5,}", match["number"].replace(".", "")):
                return _OVER_RANGE
            return measured(match["sign"], match["number"], match["unit"])
        return _ERRORS.get(line, Skip.OTHER if _IDENTIFICATION.fullmatch(line) else Skip.GARBLED)
