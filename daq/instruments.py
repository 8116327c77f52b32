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
