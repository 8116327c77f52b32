"""A shortcoming that does not stop a report, but that its reader must be told of."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Gap:
    code: str  # such as "liquid-limit.soaking_h" or "calibration.overdue.instrument.dial-1"
    text: str
    advice: str = ""  # how the laboratory puts it right; no report prints this

    @property
    def with_advice(self) -> str:
        return f"{self.text} {self.advice}".rstrip()
