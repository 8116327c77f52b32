"""One poll of an instrument, as people and programs are shown it."""

import math

from typing_extensions import TypedDict

from daq.common.messages import Message
from drivers import Poll, Reading


class InstrumentReading(TypedDict):
    value: float
    unit: str
    text: str
    stable: bool | None  # None if the instrument does not say
    raw: str


def reading_json(reading: Reading) -> InstrumentReading:
    return {
        "value": reading.value,
        "unit": reading.unit,
        "text": _value_text(reading),
        "stable": reading.stable,
        "raw": reading.raw.decode("latin-1"),
    }


def _value_text(reading: Reading) -> str:
    """With the trailing zeros that the instrument's own display shows."""
    shortest = f"{reading.value:.10g}"
    places = math.ceil(-math.log10(reading.resolution) - 1e-6) if reading.resolution > 0 else 0
    padded = f"{reading.value:.{max(places, 0)}f}"
    return f"{max(shortest, padded, key=len)} {reading.unit}"


def fault_message(poll: Poll) -> Message:
    assert poll.fault
    name, fault = poll.instrument, poll.fault.message
    if poll.fault.kind in ("no_port", "ambiguous_port"):
        return Message(
            "instrument_port_not_found",
            "{instrument}: {fault}",
            terminal="`soildaq ports` lists this computer's ports.",
            instrument=name,
            fault=fault,
        )
    if not poll.fault.raw:
        return Message("instrument_fault", "{instrument}: {fault}", instrument=name, fault=fault)
    return Message(
        "instrument_reply_refused",
        "{instrument}: {fault} It sent {sent}.",
        instrument=name,
        fault=fault,
        sent=repr(poll.fault.raw[:80]),
    )


def raw_text(raw: str) -> str:
    """Text with its control characters escaped, or anything else in hexadecimal."""
    sent = raw.encode("latin-1")
    is_text = all(32 <= byte < 127 or byte in b"\r\n\x02\x03" for byte in sent)
    return repr(sent)[1:] if is_text else sent.hex(" ")
