"""One poll of an instrument, as people and programs are shown it."""

from typing import Any

from drivers import Reading, Sample


def reading_json(reading: Reading) -> dict[str, Any]:
    return {
        "value": reading.value,
        "unit": reading.unit,
        "stable": reading.stable,
        "raw": reading.raw.decode("latin-1"),
    }


def fault_text(sample: Sample) -> str:
    assert sample.fault
    received = f" It sent {sample.fault.raw[:80]!r}." if sample.fault.raw else ""
    return f"{sample.instrument}: {sample.fault.message}{received}"


def raw_text(raw: str) -> str:
    """Text with its control characters escaped, or anything else in hexadecimal."""
    sent = raw.encode("latin-1")
    is_text = all(32 <= byte < 127 or byte in b"\r\n\x02\x03" for byte in sent)
    return repr(sent)[1:] if is_text else sent.hex(" ")
