"""What comes of asking an instrument."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Reading:
    """A calibrated value. Lengths are in mm, masses in g; `resolution` is one count, in `unit`."""

    value: float
    unit: str
    stable: bool | None
    raw: bytes
    resolution: float


@dataclass(frozen=True)
class Fault:
    """Why there is no reading: `kind` for programs, `message` for the technician."""

    kind: str
    message: str
    raw: bytes = b""


@dataclass(frozen=True)
class Poll:
    """The outcome of asking once: a reading or a fault, never both.

    `asked_s` is the clock just before the request left, or the earliest that an unasked frame
    can have arrived.
    `at_s` is the best estimate of when the value was true.
    `connection` goes up each time the port is opened.
    """

    instrument: str
    asked_s: float
    at_s: float
    reading: Reading | None
    fault: Fault | None
    connection: int


@dataclass(frozen=True)
class Measurement:
    """A number as the instrument sent it, before conversion and calibration.

    Text frames also give `decimals` and the number's `width`, by which a lost digit shows.
    """

    value: float
    resolution: float
    raw: bytes
    unit: str | None = None
    stable: bool | None = None
    decimals: int | None = None
    width: int | None = None
