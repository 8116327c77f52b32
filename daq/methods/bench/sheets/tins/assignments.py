"""Where each numbered container is, and which weighing it is due for."""

from dataclasses import dataclass
from typing import Any

from daq.methods.bench.declaration import Container, Values
from daq.methods.bench.sheets.record import SheetRecord, Written
from daq.methods.bench.sheets.tins.register import TIN, TIN_USE
from daq.store.reader import Reader


@dataclass(frozen=True)
class Duty:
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
        return due_weighing(self.container, self.values)

    @property
    def went_in(self) -> Written | None:
        """The last wet weighing, after which it goes into the oven."""
        return self._written(self.container.wet[-1]) if self.container.wet else None

    @property
    def dried(self) -> Written | None:
        return self._written(self.container.dry)

    def _written(self, key: str) -> Written | None:
        versions = self.record.standing(self.row, key)
        return versions[-1] if versions and versions[-1].value is not None else None

    @property
    def is_in_oven(self) -> bool:
        awaits_check = self.dried is not None and self.dried.event.data.get("constant") is False
        awaits_check &= not self.values.get("discarded")
        return self.went_in is not None and (awaits_check or self.due == self.container.dry)

    @property
    def owes_tare(self) -> bool:
        """It was weighed wet before it had a tare, and is to be weighed empty afterwards."""
        if self.container.tare in self.values or self.values.get("discarded"):
            return False
        wet = (each for key in self.container.wet for each in self.record.standing(self.row, key))
        return any("tare_follows" in each.event.data for each in wet)

    @property
    def is_busy(self) -> bool:
        return self.due is not None or self.is_in_oven

    def json(self) -> dict[str, Any]:
        due = self.due or (self.container.dry if self.is_in_oven else None)
        due = due or (self.container.tare if self.owes_tare else None)
        return {
            "tin": self.code,
            "test": self.record.name,
            "sample": self.record.test.sample,
            "kind": self.record.test.kind,
            "row": self.row,
            "due": due,
            "due_label": due and self.record.entry(self.row, due).label,
            "owes_tare": self.owes_tare,
            "checking": self.dried is not None,
        }


def due_weighing(container: Container, values: Values) -> str | None:
    if container.dry in values or "water_pct" in values or values.get("discarded"):
        return None
    last_made = max((n for n, key in enumerate(container.weighings) if key in values), default=-1)
    return container.weighings[last_made + 1]


def duty_of(store: Reader, code: str) -> Duty | None:
    """The tin's latest duty, done or not, unless its sheet has let it go."""
    use = store.registered(TIN_USE, code)
    test = store.test(use.data["test"]) if use else None
    if use is None or test is None:
        return None
    record, row, key = SheetRecord.load(store, test), use.data["row"], use.data["key"]
    container = record.container_of(row, key)
    if container is None or record.value(row, key) != code or record.state == "abandoned":
        return None
    return Duty(code, record, row, container)


def registered_tare_g(store: Reader, code: str) -> float | None:
    tin = store.registered(TIN, code)
    return tin.data["tare_g"] if tin else None


def duties(store: Reader) -> list[Duty]:
    found = (duty_of(store, use.code) for use in store.register(TIN_USE))
    return [duty for duty in found if duty and (duty.is_busy or duty.owes_tare)]


def oven(store: Reader, now_s: float) -> list[dict[str, Any]]:
    """Longest in first."""
    tins = [
        duty.json()
        | {"since_utc": wet.event.utc, "hours": round((now_s - wet.event.at_s) / 3600, 2)}
        for duty in duties(store)
        if duty.is_in_oven and (wet := duty.went_in)
    ]
    return sorted(tins, key=lambda tin: -tin["hours"])


def inventory(store: Reader) -> list[dict[str, Any]]:
    """Every tin that is registered or in use, in the order of their numbers."""
    tins = {
        tin.code: {"tin": tin.code, "tare_g": tin.data["tare_g"]} for tin in store.register(TIN)
    }
    for duty in duties(store):
        tins[duty.code] = tins.get(duty.code, {"tare_g": None}) | duty.json()
    return [tins[code] for code in sorted(tins, key=lambda code: (len(code), code))]
