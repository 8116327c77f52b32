"""What is on the pan for each box: which vessel, and whether it is empty, wet or dry."""

from dataclasses import dataclass
from typing import Literal

from daq.methods.bench.sheets.record import SheetRecord

Weighing = Literal["empty", "wet", "dry"]
VesselKind = Literal["tin", "dish", "ring", "mould", "bottle", "basin"]


@dataclass(frozen=True)
class Vessel:
    """The keys of one vessel's boxes on a row."""

    kind: VesselKind
    empty: str
    wet: tuple[str, ...] = ()
    dry: str | None = None
    with_liquid: tuple[str, ...] = ()  # water or mercury, which is neither wet nor dry soil
    number: str | None = None  # only if it is in the register of tins

    @property
    def weighings(self) -> tuple[str, ...]:
        dry = (self.dry,) if self.dry else ()
        return (self.empty, *self.wet, *dry, *self.with_liquid)

    @property
    def noun(self) -> str:
        return "evaporating dish" if self.kind == "basin" else self.kind

    def weighing(self, key: str) -> Weighing | None:
        if key == self.empty:
            return "empty"
        if key == self.dry:
            return "dry"
        return "wet" if key in self.wet else None


_UNREGISTERED = (
    Vessel("mould", "empty_mould_g", wet=("mould_soil_g",)),
    Vessel(
        "bottle",
        "bottle_g",
        dry="bottle_soil_g",
        with_liquid=("bottle_soil_liquid_g", "bottle_liquid_g"),
    ),
    Vessel("basin", "wet_basin_g", with_liquid=("wet_basin_mercury_g",)),
    Vessel("basin", "dry_basin_g", with_liquid=("dry_basin_mercury_g",)),
)


def container_kind(number_key: str) -> VesselKind:
    """From the key of the box that holds its number. A can of trimmings is a tin."""
    kinds: dict[str, VesselKind] = {"ring": "ring", "dish": "dish"}
    return kinds.get(number_key, "tin")


def vessel_of(record: SheetRecord, row: int, key: str) -> Vessel | None:
    """None if the box is not the mass of a vessel, as for the soil on a sieve."""
    for each in record.containers(row):
        if key in each.weighings:
            kind = container_kind(each.number)
            return Vessel(kind, each.tare, each.wet, each.dry, number=each.number)
    return next((vessel for vessel in _UNREGISTERED if key in vessel.weighings), None)


def weighing_of(record: SheetRecord, row: int, key: str) -> Weighing | None:
    vessel = vessel_of(record, row, key)
    return vessel.weighing(key) if vessel else None
