"""A table of readings as the request that stores it."""

import hashlib
from typing import Unpack

from typing_extensions import TypedDict

from analysis.consolidation.inputs import Compression, Specimen
from daq.common.messages import Audience
from daq.methods.consolidation.files.readings_table import read_increments
from daq.settings.lab import Settings
from daq.tables.options import TableOptions


class IncrementFromFile(TypedDict):
    number: int
    stress_kpa: float | None
    elapsed_min: list[float]
    dial_mm: list[float]
    seating: bool
    started: str | None  # ISO 8601, if the file has dates


class SourceFile(TypedDict):
    name: str
    sha256: str
    notes: list[str]  # how it was read; they are stored, and the report prints them


class ConsolidationFromFile(TypedDict):
    height_mm: float
    compression: Compression
    source: SourceFile
    increments: list[IncrementFromFile]


class _Keywords(TypedDict):
    height_mm: float
    compression: Compression | None
    seating: bool
    sample: str | None
    audience: Audience


def import_request(
    content: bytes,
    name: str,
    options: TableOptions,
    *,
    height_mm: float,
    compression: Compression | None,
    seating: bool,
    sample: str | None = None,
    audience: Audience = "terminal",
) -> ConsolidationFromFile:
    """`seating` marks the first increment as the seating load. `audience` words the notes."""
    # The daemon imports this module for the types above, and must not load scipy.
    from analysis.consolidation.dial import infer_direction
    from analysis.consolidation.whole import analyse_test

    table = read_increments(content, name, options, sample)
    notes = [note.worded_for(audience) for note in table.notes] + table.doubts
    if compression is None:
        compression, how = infer_direction(table.increments)
        notes.append(how)
    # Nothing stored can be removed, so impossible data are refused now.
    analyse_test(Specimen(height_mm), table.increments, compression=compression)
    increments: list[IncrementFromFile] = []
    for place, increment in enumerate(table.increments):
        started = table.started.get(increment.number)
        increments.append(
            {
                "number": increment.number,
                "stress_kpa": increment.stress_kpa,
                "elapsed_min": list(increment.elapsed_min),
                "dial_mm": list(increment.dial_mm),
                "seating": increment.seating or (seating and place == 0),
                "started": started.astimezone().isoformat() if started else None,
            }
        )
    return {
        "height_mm": height_mm,
        "compression": compression,
        "source": {"name": name, "sha256": hashlib.sha256(content).hexdigest(), "notes": notes},
        "increments": increments,
    }


def read_upload(
    settings: Settings,
    content: bytes,
    name: str,
    options: TableOptions,
    **keywords: Unpack[_Keywords],
) -> ConsolidationFromFile:
    """`import_request` for a calculator, which passes the settings to all that it runs."""
    return import_request(content, name, options, **keywords)
