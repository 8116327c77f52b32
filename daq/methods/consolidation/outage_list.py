"""The laboratory's outages: each restart of the computer, and the tests that went through it."""

from dataclasses import dataclass

from pydantic import BaseModel

from daq.common.clock import duration_text, utc_text
from daq.methods.consolidation.record.outage_text import reboots_in_stages
from daq.methods.consolidation.record.outages import Reboot
from daq.methods.consolidation.record.reboots import load_records, stored_reboots, tests_resumed
from daq.methods.consolidation.record.record import Record
from daq.recording.events import ClockAnchor, OutageTimed
from daq.recording.outage_timing import Basis
from daq.settings.lab import Settings
from daq.store.connect import reading
from daq.store.reader import Reader
from daq.store.rows import SOILDAQ, Event

_LISTED = 10
_BASES: dict[Basis, str] = {
    "calendar": "the computer's clock, unchecked",
    "set": "the computer's clock, as it was set afterwards",
    "network": "a time server",
    "confirmed": "the computer's clock, checked by a person",
    "stated": "a person's word",
}


class ListedOutage(BaseModel):
    outage: int
    began_utc: str
    length_s: float
    length_text: str
    basis: Basis
    basis_text: str
    doubt: str | None
    off_min: float | None
    who: str | None
    why: str | None
    tests: list[str]


class OutageList(BaseModel):
    clock_utc: str
    outages: list[ListedOutage]


@dataclass(frozen=True)
class Outage:
    number: int  # the computer's restarts are counted from 1
    reboot: Reboot
    tests: list[str]  # those that were in a stage
    is_running: bool  # any of them


@dataclass(frozen=True)
class _Test:
    """All that is kept of a record, since some dozens of them would take megabytes."""

    name: str
    is_running: bool
    reboots: list[Reboot]

    @classmethod
    def of(cls, record: Record) -> "_Test":
        return cls(record.name, record.state == "running", reboots_in_stages(record))


def find_outages(store: Reader, number: int | None = None) -> list[Outage]:
    """One by its number; or the latest ten that happened during a stage, and any in a running test.

    Newest first.
    """
    latest_ids = {test.id for test in store.latest_tests().values()}
    tests: dict[int, _Test] = {}
    found: list[Outage] = []
    for outage_number, (started_id, at_s) in reversed(list(enumerate(stored_reboots(store), 1))):
        if number not in (None, outage_number):
            continue
        test_ids = tests_resumed(store, started_id, at_s)
        if len(found) >= _LISTED and latest_ids.isdisjoint(test_ids):
            break
        for record in load_records(store, [each for each in test_ids if each not in tests]):
            tests[record.test.id] = _Test.of(record)
        through = [
            (tests[test_id], reboot)
            for test_id in test_ids
            if test_id in tests
            for reboot in tests[test_id].reboots
            if reboot.at_s == at_s
        ]
        if through:
            # Version 0.1.0 told only some of the tests about a step of the clock.
            reboot = max((each for _, each in through), key=lambda r: r.timing.doubt is not None)
            is_running = any(test.is_running for test, _ in through)
            found.append(
                Outage(outage_number, reboot, [test.name for test, _ in through], is_running)
            )
    return found


def list_outages(store: Reader, clock_utc: str) -> OutageList:
    listed = [_listed(store, outage) for outage in find_outages(store)]
    return OutageList(clock_utc=clock_utc, outages=listed)


def stored_outages(settings: Settings, clock_utc: str) -> OutageList:
    with reading(settings.database) as store:
        return list_outages(store, clock_utc)


def _listed(store: Reader, outage: Outage) -> ListedOutage:
    reboot = outage.reboot
    said = reboot.retimed if reboot.retimed and reboot.retimed.who != SOILDAQ else None
    timed = OutageTimed.read(said) if said and reboot.timing.basis == "stated" else None
    off_s = timed.off_s if timed else None
    return ListedOutage(
        outage=outage.number,
        began_utc=_began_utc(store, reboot),
        length_s=round(reboot.length_s, 1),
        length_text=duration_text(reboot.length_s),
        basis=reboot.timing.basis,
        basis_text=_BASES[reboot.timing.basis],
        doubt=reboot.timing.doubt,
        off_min=None if off_s is None else off_s / 60,
        who=said.who if said else None,
        why=said.why if said else None,
        tests=outage.tests,
    )


def _began_utc(store: Reader, reboot: Reboot) -> str:
    """By the clock as it was before the outage, since the one after it may be wrong."""
    clause = """INDEXED BY events_of_lab WHERE test_id IS NULL AND kind = 'clock' AND at_s < ?
        ORDER BY id DESC LIMIT 1"""
    anchor = ClockAnchor.read(store.select(Event, clause, [reboot.at_s])[0])
    assert anchor
    return utc_text(reboot.from_s - anchor.ahead_s)
