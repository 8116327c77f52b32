"""A table of readings as the request that stores it."""

import hashlib
from typing import Any

from analysis.consolidation.dial import infer_direction
from analysis.consolidation.inputs import Compression, Specimen
from analysis.consolidation.whole import analyse_test
from daq.methods.consolidation.files.readings_table import read_increments
from daq.tables.options import TableOptions


def import_request(
    content: bytes,
    name: str,
    options: TableOptions,
    *,
    height_mm: float,
    compression: Compression | None,
    seating: bool,
    sample: str | None = None,
) -> dict[str, Any]:
    table = read_increments(content, name, options, sample)
    notes = list(table.notes)
    for increment in table.increments:
        notes += [f"Increment {increment.number}: {doubt}" for doubt in increment.doubts]
    if compression is None:
        compression, how = infer_direction(table.increments)
        notes.append(how)
    # Nothing stored can be removed, so impossible data are refused now.
    analyse_test(Specimen(height_mm), table.increments, compression=compression)
    increments = []
    for place, increment in enumerate(table.increments):
        started = table.started.get(increment.number)
        increments.append(
            {
                "number": increment.number,
                "stress_kpa": increment.stress_kpa,
                "elapsed_min": list(increment.elapsed_min),
                "dial_mm": list(increment.dial_mm),
                "seating": increment.seating or (seating and place == 0),
                "started": started and started.astimezone().isoformat(),
            }
        )
    return {
        "height_mm": height_mm,
        "compression": compression,
        "source": {"name": name, "sha256": hashlib.sha256(content).hexdigest(), "notes": notes},
        "increments": increments,
    }
