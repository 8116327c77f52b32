"""Keeping the register's tares in step with the sheets, and finding the sheets that took one."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from daq.common.messages import Message
from daq.methods.bench.declaration import Container
from daq.methods.bench.sheets.events import MEASURED, ValuesWritten
from daq.methods.bench.sheets.record import BoxVersion, SheetRecord
from daq.methods.bench.sheets.tins.assignments import TinAssignment, assignment_from
from daq.methods.bench.sheets.tins.register import (
    TinTare,
    TinUse,
    registered_tare_g,
    tare_versions,
    tares_agree,
)
from daq.methods.bench.sheets.tins.weighings import impossible_masses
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
    """Of this tin's registered tares. A tare typed or weighed for one sheet alone is left out."""
    registered_from = {version.event for version in tare_versions(store, code)}
    for row, key in record.boxes:
        container = record.container_of(row, key) if record.value(row, key) == code else None
        if container is None or key != container.number:
            continue
        tare = record.current(row, container.tare)
        if tare and (tare.origin.source == "register" or tare.event.id in registered_from):
            yield TareUse(record, row, container.tare)


def uses_of(store: Reader, code: str, tares_g: Iterable[float]) -> list[TareUse]:
    """The boxes that still hold one of these tares for this tin, oldest sheet first."""
    wanted_g = set(tares_g)
    # No index leads from a tin to its sheets, so events are searched for the stored number.
    # A box is stored as [row, key, value], and the key of a tare ends in "_g".
    clause = f"WHERE kind = '{ValuesWritten.kind}' AND instr(data, ?)"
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
    """The tin's tares that agree with this one. A wrong tare may have been weighed twice."""
    known_g = (version.tare_g for version in tare_versions(store, code))
    return {each for each in known_g if each and tares_agree(each, tare_g, within_g)}


def sheet_names(uses: Sequence[TareUse]) -> str:
    """Such as "T1, T2 and T5"."""
    names = list(dict.fromkeys(use.record.name for use in uses))
    if len(names) > _MOST_NAMED:
        names = [*names[-_MOST_NAMED:], f"{len(names) - _MOST_NAMED} older sheets"]
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def is_registered_from(store: Reader, code: str, record: SheetRecord, row: int, key: str) -> bool:
    """Whether the tin's registered tare came from this box."""
    tare = TinTare.find(store, code)
    versions = record.boxes.get((row, key), ())
    return tare is not None and any(each.event.id == tare.event for each in versions)


class TareWriter:
    """Every tare is registered through this, which warns of sheets that keep an earlier one."""

    def __init__(self, journal: Journal, who: str) -> None:
        self._journal, self._store, self._who = journal, journal.store, who
        self.warnings: list[Message] = []
        self.outdated_tin: str | None = None  # sheets still hold its earlier tare

    def register(self, code: str, tare: TinTare, why: str | None, *, warn: bool = True) -> None:
        old_g, new_g = registered_tare_g(self._store, code), tare.tare_g
        self._journal.register(tare.kind, code, tare.stored(), who=self._who, why=why)
        within_g = self._journal.lab.tare_tolerance_g
        if warn and old_g and (new_g is None or not tares_agree(new_g, old_g, within_g)):
            self._warn_of_sheets(code, old_g, new_g)
        if old_g is None and new_g is not None:
            self._fill_owed_tares(code, new_g)

    def follow(
        self,
        record: SheetRecord,
        row: int,
        container: Container,
        old_code: str | None,
        change: Event,
        why: str | None,
    ) -> None:
        """`change` has just given a row another tare, or another tin than `old_code`.

        A tin's first captured tare is registered, and so is one with a reason. The register then
        follows that box: through corrections, and back again if the capture is undone.
        """
        store, code, key = self._store, record.value(row, container.number), container.tare
        if old_code and old_code != code and is_registered_from(store, old_code, record, row, key):
            self._restore(old_code, why)
        if code is None:
            return
        box = record.current(row, key)
        registered = TinTare.find(store, code) or TinTare(tare_g=None)
        if is_registered_from(store, code, record, row, key):
            if box is None or box.origin.source == "register":
                self._restore(code, why)
            else:
                self._register_box(code, box, registered.was_g, why)
        elif box and box.origin.source in MEASURED:
            has_reason = box.event is change and change.why
            if has_reason or not registered.tare_g:
                self._register_box(code, box, registered.tare_g, why)

    def _register_box(
        self, code: str, box: BoxVersion, was_g: float | None, why: str | None
    ) -> None:
        origin = box.origin.model_dump(
            include={"source", "instrument", "settings"}, exclude_unset=True
        )
        tare = {"tare_g": box.value, "event": box.event.id, "was_g": was_g, **origin}
        self.register(code, TinTare.model_validate(tare), why)

    def _restore(self, code: str, why: str | None) -> None:
        """Bring back the tare that a sheet replaced, with the record of how it was weighed."""
        *earlier, latest = tare_versions(self._store, code)
        replaced = (each for each in reversed(earlier) if each.tare_g == latest.was_g)
        self.register(code, next(replaced, TinTare(tare_g=latest.was_g)), why)

    def _warn_of_sheets(self, code: str, old_g: float, new_g: float | None) -> None:
        earlier_g = tares_like_g(self._store, code, old_g, self._journal.lab.tare_tolerance_g)
        uses = uses_of(self._store, code, earlier_g - {new_g or 0.0})
        open_uses = [use for use in uses if use.record.state == "open"]
        if not open_uses:
            return
        self.outdated_tin = code
        self.warnings.append(
            Message(
                "earlier_tare_in_use",
                "Tin {tin}'s earlier tare, {tare_g:.10g} g, is still used on {sheets}.",
                terminal="If that tare was wrong, correct the sheets with "
                "`soildaq tin correct {tin} --tare-g {right_g} --why REASON`.",
                page="If that tare was wrong, correct the sheets from the register of tins.",
                tin=code,
                tare_g=old_g,
                sheets=sheet_names(open_uses),
                right_g=new_g or "GRAMS",
            )
        )

    def _fill_owed_tares(self, code: str, tare_g: float) -> None:
        """A tin that was weighed wet before it had a tare gives that sheet its first one."""
        for use in self._store.versions(TinUse.kind, code):
            tin = assignment_from(self._store, code, TinUse.read(use))
            if tin and tin.owes_tare:
                self._fill_tare(tin, tare_g)

    def _fill_tare(self, tin: TinAssignment, tare_g: float) -> None:
        key = tin.container.tare
        if problem := impossible_masses(tin.container, {**tin.values, key: tare_g}):
            self.warnings.append(
                Message(
                    "owed_tare_impossible",
                    "{place} cannot take this tare: {problem}.",
                    place=tin.record.place(tin.row),
                    problem=problem,
                )
            )
            return
        written = ValuesWritten(boxes=((tin.row, key, tare_g),), source="register")
        self._journal.add(tin.record, written, who=self._who)
