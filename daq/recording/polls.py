"""One poll of an instrument, as people and programs are shown it."""

import math
from typing import Any

from drivers import Reading, Sample


def reading_json(reading: Reading) -> dict[str, Any]:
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
    return f"{max(shortest, f'{reading.value:.{max(places, 0)}f}', key=len)} {reading.unit}"


def fault_text(sample: Sample) -> str:
    assert sample.fault
    received = f" It sent {sample.fault.raw[:80]!r}." if sample.fault.raw else ""
    return f"{sample.instrument}: {sample.fault.message}{received}"


def raw_text(raw: str) -> str:
    """Text with its control characters escaped, or anything else in hexadecimal."""
    sent = raw.encode("latin-1")
    is_text = all(32 <= byte < 127 or byte in b"\r\n\x02\x03" for byte in sent)
    return repr(sent)[1:] if is_text else sent.hex(" ")
