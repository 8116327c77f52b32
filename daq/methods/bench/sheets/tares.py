"""Keeping the register's tares in step with the sheets, and finding the sheets that took one."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from daq.methods.bench.declaration import Container
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.sheets.slips import impossible_masses
from daq.methods.bench.sheets.tins import TIN, TIN_USE, Duty, registered_tare_g
from daq.recording.journal import Journal
from daq.store.reader import Reader
from daq.store.rows import Event

_MOST_NAMED = 8


@dataclass(frozen=True)
class TareUse:
    """A box that holds a tare from the register, or the one that gave it to the register."""

    record: SheetRecord
    row: int
    key: str

    @property
    def tare_g(self) -> float:
        return float(self.record.value(self.row, self.key))


def uses_on(store: Reader, record: SheetRecord, code: str) -> Iterator[TareUse]:
    """A tare that was typed or weighed for one sheet alone is that sheet's own."""
    origins = {version.data.get("event") for version in store.versions(TIN, code)}
    for row, key in record.boxes:
        container = record.container_of(row, key) if record.value(row, key) == code else None
        if container is None or key != container.number:
            continue
        for tare in record.standing(row, container.tare)[-1:]:
            is_shared = tare.event.data["source"] == "register" or tare.event.id in origins
            if is_shared and tare.value is not None:
                yield TareUse(record, row, container.tare)


def uses_of(store: Reader, code: str, tares_g: Iterable[float]) -> list[TareUse]:
    """Where one of these tares still stands for this tin, oldest sheet first."""
    wanted_g = set(tares_g)
    # No index leads from a tin to its sheets, so events are searched for the stored number.
    clause = "WHERE kind = 'values' AND instr(data, ?)"
    test_ids = {
        event.test_id
        for tare_g in wanted_g
        for event in store.select(Event, clause, [f'_g",{json.dumps(tare_g)}]'])
        if event.test_id
    }
    tests = (test for test_id in sorted(test_ids) if (test := store.test(test_id)))
    uses = (use for test in tests for use in uses_on(store, SheetRecord.load(store, test), code))
    return [use for use in uses if use.tare_g in wanted_g]


def tares_like_g(store: Reader, code: str, tare_g: float, within_g: float) -> set[float]:
    """A wrong tare may have been weighed more than once."""
    known_g = (version.data["tare_g"] for version in store.versions(TIN, code))
    return {each for each in known_g if each and round(abs(each - tare_g), 6) <= within_g}


def sheet_names(uses: Sequence[TareUse]) -> str:
    names = list(dict.fromkeys(use.record.name for use in uses))
    if len(names) > _MOST_NAMED:
        names = [*names[-_MOST_NAMED:], f"{len(names) - _MOST_NAMED} older sheets"]
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def is_registered_from(store: Reader, code: str, record: SheetRecord, row: int, key: str) -> bool:
    """Whether the tin's registered tare came from this box."""
    tin = store.registered(TIN, code)
    versions = record.boxes.get((row, key), ())
    return tin is not None and any(each.event.id == tin.data.get("event") for each in versions)


class TareKeeper:
    """Every tare is registered through this, which notes the sheets that keep an earlier one."""

    def __init__(self, journal: Journal, who: str) -> None:
        self._journal, self._store, self._who = journal, journal.store, who
        self.warnings: list[str] = []
        self.outdated_tin: str | None = None  # sheets still hold its earlier tare

    def register(
        self, code: str, data: dict[str, Any], why: str | None, *, warn: bool = True
    ) -> None:
        old_g, new_g = registered_tare_g(self._store, code), data["tare_g"]
        self._journal.register(TIN, code, data, who=self._who, why=why)
        within_g = self._journal.lab.tare_tolerance_g
        if warn and old_g and (new_g is None or round(abs(new_g - old_g), 6) > within_g):
            self._warn_of_sheets(code, old_g, new_g)
        if old_g is None and new_g is not None:
            self._settle_owed(code, new_g)

    def follow(
        self, record: SheetRecord, row: int, container: Container, old_code: str | None, by: Event
    ) -> None:
        """A row's tare, or its tin's number, has just changed.

        A tin's first captured tare is registered, and so is one with a reason. The register then
        follows that box: through corrections, and back again if the capture is undone.
        """
        code, key = record.value(row, container.number), container.tare
        why = by.why or ("Undone" if by.data["source"] == "undo" else None)
        if old_code and old_code != code and self._is_from(old_code, record, row, key):
            self._restore(old_code, why)
        if code is None:
            return
        tare = next(reversed(record.standing(row, key)), None)
        source = tare.event.data["source"] if tare and tare.value is not None else None
        tin = self._store.registered(TIN, code)
        old = tin.data if tin else {"tare_g": None}
        if self._is_from(code, record, row, key):
            if tare is None or source in (None, "register"):
                self._restore(code, why)
                return
            was_g = old["was_g"]
        elif tare and source == "captured" and (not old["tare_g"] or (tare.event is by and by.why)):
            was_g = old["tare_g"]
        else:
            return
        data = {"tare_g": tare.value, "event": tare.event.id, "was_g": was_g}
        origin = ("source", "instrument", "settings")
        self.register(code, data | {k: v for k, v in tare.event.data.items() if k in origin}, why)

    def _is_from(self, code: str, record: SheetRecord, row: int, key: str) -> bool:
        return is_registered_from(self._store, code, record, row, key)

    def _restore(self, code: str, why: str | None) -> None:
        """Bring back the tare that a sheet replaced, with the record of how it was weighed."""
        *earlier, latest = self._store.versions(TIN, code)
        was_g = latest.data["was_g"]
        before = (each.data for each in reversed(earlier) if each.data["tare_g"] == was_g)
        self.register(code, next(before, {"tare_g": was_g}), why)

    def _warn_of_sheets(self, code: str, old_g: float, new_g: float | None) -> None:
        earlier_g = tares_like_g(self._store, code, old_g, self._journal.lab.tare_tolerance_g)
        uses = uses_of(self._store, code, earlier_g - {new_g or 0.0})
        if uses := [use for use in uses if use.record.state == "open"]:
            tare = "--tare-g GRAMS " if new_g is None else ""
            self.outdated_tin = code
            self.warnings.append(
                f"Tin {code}'s earlier tare, {old_g:.10g} g, is still used on {sheet_names(uses)}. "
                "If that tare was wrong, correct the sheets from the register of tins "
                f"with `soildaq tin correct {code} {tare}--why REASON`."
            )

    def _settle_owed(self, code: str, tare_g: float) -> None:
        """A tin that was weighed wet before it had a tare gives that sheet its first one."""
        for use in self._store.versions(TIN_USE, code):
            test = self._store.test(use.data["test"])
            record = SheetRecord.load(self._store, test) if test else None
            row, key = use.data["row"], use.data["key"]
            container = record.container_of(row, key) if record else None
            if record and container and record.state == "open" and record.value(row, key) == code:
                self._give(Duty(code, record, row, container), tare_g)

    def _give(self, duty: Duty, tare_g: float) -> None:
        if not duty.owes_tare:
            return
        key, place = duty.container.tare, duty.record.place(duty.row)
        if problem := impossible_masses(duty.container, {**duty.values, key: tare_g}):
            self.warnings.append(f"{place} cannot take this tare: {problem}.")
            return
        data = {"boxes": [[duty.row, key, tare_g]], "source": "register"}
        self._journal.add(duty.record, "values", data, who=self._who)
