"""Which row of which sheet each tin is on, and how far its weighing has come."""

from dataclasses import dataclass

from daq.methods.bench.declaration import Container, Values
from daq.methods.bench.sheets.record import BoxVersion, SheetRecord
from daq.methods.bench.sheets.tins.register import TinUse
from daq.methods.bench.sheets.tins.weighings import due_weighing
from daq.store.reader import Reader


@dataclass(frozen=True)
class TinAssignment:
    """A tin on a row of a sheet."""

    code: str
    record: SheetRecord
    row: int
    container: Container

    @property
    def values(self) -> Values:
        return self.record.given.boxes(self.row)

    @property
    def due(self) -> str | None:
        """The key of the box that is weighed next."""
        return due_weighing(self.container, self.values)

    @property
    def weighed_wet(self) -> BoxVersion | None:
        """The last wet weighing, after which the tin goes into the oven."""
        return self.record.current(self.row, self.container.wet[-1]) if self.container.wet else None

    @property
    def weighed_dry(self) -> BoxVersion | None:
        return self.record.current(self.row, self.container.dry)

    @property
    def is_in_oven(self) -> bool:
        """It waits for its dry weighing, or for another that shows the mass to be constant."""
        if self.weighed_wet is None or self.values.get("discarded"):
            return False
        if dry := self.weighed_dry:
            return dry.origin.constant is False
        return self.due == self.container.dry

    @property
    def owes_tare(self) -> bool:
        """It was weighed wet before it had a tare, and is to be weighed empty afterwards."""
        if self.container.tare in self.values or self.values.get("discarded"):
            return False
        wet = (each for key in self.container.wet for each in self.record.versions(self.row, key))
        return any(each.origin.tare_follows for each in wet)

    @property
    def is_busy(self) -> bool:
        return self.due is not None or self.is_in_oven


def assignment_from(store: Reader, code: str, use: TinUse) -> TinAssignment | None:
    """None if the row has since been given another tin, or the sheet was abandoned."""
    test = store.test(use.test)
    if test is None:
        return None
    record = SheetRecord.load(store, test)
    container = record.container_of(use.row, use.key)
    if container is None or record.value(use.row, use.key) != code or record.state == "abandoned":
        return None
    return TinAssignment(code, record, use.row, container)


def latest_assignment(store: Reader, code: str) -> TinAssignment | None:
    """Whether its weighings are finished or not."""
    use = TinUse.find(store, code)
    return assignment_from(store, code, use) if use else None


def unfinished_assignments(store: Reader) -> list[TinAssignment]:
    uses = store.register(TinUse.kind)
    found = (assignment_from(store, use.code, TinUse.read(use)) for use in uses)
    return [tin for tin in found if tin and (tin.is_busy or tin.owes_tare)]
