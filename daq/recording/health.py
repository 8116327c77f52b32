"""How each instrument is doing."""

import math
from dataclasses import dataclass
from typing import Any

from daq.recording.polls import reading_json
from daq.recording.timeline import Timeline
from drivers import Fault, Instrument, Reading, Sample

_FAILURES_TO_REPORT = 3
_NEAR_END_SHARE = 0.05


@dataclass
class Health:
    instrument: Instrument
    reading: Reading | None = None
    reading_s: float | None = None
    fault: Fault | None = None
    heard_s: float = -math.inf  # the latest poll, good or bad
    failures: int = 0  # in a row
    errors: int = 0

    def note(self, sample: Sample) -> None:
        self.heard_s = sample.at_s
        if sample.reading:
            self.reading, self.reading_s, self.failures = sample.reading, sample.at_s, 0
        else:
            self.fault = sample.fault
            self.failures += 1
            self.errors += 1

    @property
    def state(self) -> str:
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

    def status(self, timeline: Timeline) -> dict[str, Any]:
        reading, fault, at_s = self.reading, self.fault, self.reading_s
        return instrument_status(self.instrument) | {
            "state": self.state,
            **(reading_json(reading) if reading else {}),
            "last_contact_utc": None if at_s is None else timeline.utc(at_s),
            "age_s": None if at_s is None else round(timeline.now() - at_s, 1),
            "errors": self.errors,
            "last_error": fault and fault.message,
            "last_error_raw": fault and fault.raw.decode("latin-1"),
        }


def instrument_status(instrument: Instrument) -> dict[str, Any]:
    """What can be said of an instrument that nobody is polling."""
    unknown = ("value", "unit", "text", "stable", "raw", "last_contact_utc", "age_s", "errors")
    return {
        "name": instrument.name,
        "driver": instrument.driver,
        "port": instrument.port,
        "state": "unknown",
    } | dict.fromkeys((*unknown, "last_error", "last_error_raw"))
