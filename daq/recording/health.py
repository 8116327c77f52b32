"""How each instrument is doing."""

import math
from dataclasses import dataclass
from typing import Literal

from typing_extensions import TypedDict

from daq.recording.polls import reading_json
from daq.recording.timeline import Timeline
from drivers import Fault, Instrument, Poll, Reading

_FAILURES_TO_REPORT = 3
_NEAR_END_SHARE = 0.05

HealthState = Literal["unknown", "starting", "ok", "near_end", "failing"]


class InstrumentStatus(TypedDict):
    name: str
    driver: str
    port: str
    state: HealthState
    # The latest good reading:
    value: float | None
    unit: str | None
    text: str | None
    stable: bool | None
    raw: str | None
    last_contact_utc: str | None
    age_s: float | None
    errors: int | None  # failed polls since soildaq started
    last_error: str | None
    last_error_raw: str | None


@dataclass
class Health:
    """An instrument's latest reading and latest fault."""

    instrument: Instrument
    reading: Reading | None = None
    reading_s: float | None = None
    fault: Fault | None = None
    heard_s: float = -math.inf  # the latest poll, good or bad
    failures: int = 0  # in a row
    errors: int = 0

    def note(self, poll: Poll) -> None:
        self.heard_s = poll.at_s
        if poll.reading:
            self.reading, self.reading_s, self.failures = poll.reading, poll.at_s, 0
        else:
            self.fault = poll.fault
            self.failures += 1
            self.errors += 1

    def carried_to(self, instrument: Instrument) -> "Health":
        """Under new settings no old reading counts, but it is failing until it answers."""
        fault = self.fault if self.state == "failing" else None
        return Health(instrument, fault=fault, errors=self.errors)

    @property
    def state(self) -> HealthState:
        if self.fault and (self.failures >= _FAILURES_TO_REPORT or self.reading is None):
            return "failing"
        if self.reading is None:
            return "starting"
        if travel_mm := self.instrument.travel_mm:
            low, high = travel_mm
            margin_mm = min(self.reading.value - low, high - self.reading.value)
            if margin_mm < _NEAR_END_SHARE * (high - low):
                return "near_end"
        return "ok"

    def status(self, timeline: Timeline) -> InstrumentStatus:
        status = instrument_status(self.instrument)
        status["state"], status["errors"] = self.state, self.errors
        if self.reading and self.reading_s is not None:
            status = {**status, **reading_json(self.reading)}
            status["last_contact_utc"] = timeline.utc(self.reading_s)
            status["age_s"] = round(timeline.now() - self.reading_s, 1)
        if self.fault:
            status["last_error"] = self.fault.message
            status["last_error_raw"] = self.fault.raw.decode("latin-1")
        return status


def instrument_status(instrument: Instrument) -> InstrumentStatus:
    """What can be said of an instrument that nobody is polling."""
    return {
        "name": instrument.name,
        "driver": instrument.driver,
        "port": instrument.port,
        "state": "unknown",
        "value": None,
        "unit": None,
        "text": None,
        "stable": None,
        "raw": None,
        "last_contact_utc": None,
        "age_s": None,
        "errors": None,
        "last_error": None,
        "last_error_raw": None,
    }
