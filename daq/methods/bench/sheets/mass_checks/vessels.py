"""What is on the pan for each box: which vessel, and whether it is empty, wet or dry."""

from typing import Literal

from daq.methods.bench.declaration import Vessel, VesselKind
from daq.methods.bench.sheets.record import SheetRecord

Weighing = Literal["empty", "wet", "dry"]


def weighing_keys(vessel: Vessel) -> tuple[str, ...]:
    """In the order in which they are weighed."""
    dry = (vessel.dry,) if vessel.dry else ()
    return (vessel.empty, *vessel.wet, *dry, *vessel.with_liquid)


def noun_of(kind: VesselKind) -> str:
    return "evaporating dish" if kind == "basin" else kind


def vessel_of(record: SheetRecord, row: int, key: str) -> Vessel | None:
    """Numbered or not. None if the box is not the mass of a vessel, as for the soil on a sieve."""
    numbered = [Vessel(each.kind, each.tare, each.wet, each.dry) for each in record.containers(row)]
    vessels = (*numbered, *record.sheet.vessels)
    return next((vessel for vessel in vessels if key in weighing_keys(vessel)), None)


def weighing_of(record: SheetRecord, row: int, key: str) -> Weighing | None:
    vessel = vessel_of(record, row, key)
    if vessel is None:
        return None
    if key == vessel.empty:
        return "empty"
    if key == vessel.dry:
        return "dry"
    return "wet" if key in vessel.wet else None
