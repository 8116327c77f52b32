"""Putting a backup in the database's place."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from daq.common.clock import utc_text
from daq.common.errors import UserError
from daq.daemon.backup.folder import backups_in, origin_of, stamp
from daq.daemon.backup.losses import Losses, listing, losses
from daq.daemon.backup.verifying import RESTORED, verify
from daq.queries.lookup import running_records
from daq.settings.lab import Settings
from daq.store.connect import InUseError, locked, writing
from daq.store.copying import SIDE_FILES, beside, copied, looking, settle
from daq.store.inspection import last_marks
from daq.store.reader import Reader
from daq.store.rows import Event, Registration
from daq.store.seal_chain import printable


@dataclass(frozen=True)
class Order:
    backup: Path
    who: str
    why: str | None = None
    discard_newer: bool = False
    accept_faults: bool = False


def foresee(settings: Settings, order: Order) -> dict[str, Any]:
    """What a restore would do, or the reason why it may not be done. It changes nothing."""
    return _foresee(settings, order, order.backup)[0]


def restore(settings: Settings, order: Order, utc_s: float) -> dict[str, Any]:
    database = settings.database
    if not order.backup.is_file():
        raise UserError(f"There is no backup at {order.backup}.")
    if database.exists() and database.samefile(order.backup):
        raise UserError(f"{order.backup} is the lab's database itself, not a backup.")
    draft = beside(database, ".restoring")
    try:
        # The copy is what is verified, since the copy is what will be used.
        with locked(database), copied(order.backup, draft):
            outlook, lost = _foresee(settings, order, draft)
            present = [beside(database, ending) for ending in ("", *SIDE_FILES)]
            present = [each for each in present if each.exists()]
            shelf = _free_name(database, utc_s) if present else None
            outlook["kept"] = shelf and str(shelf)
            _record(draft, order, outlook, lost, utc_s)
            _swap(draft, database, present, shelf)
    except InUseError:
        raise UserError(
            "soildaq is running. Stop it first, or restore from the web app's Records page."
        ) from None
    kept = f" The database that it replaced is kept in {shelf}." if shelf else ""
    message = f"Restored {order.backup.name}.{kept}"
    return {"message": message, **outlook}


def _foresee(settings: Settings, order: Order, copy: Path) -> tuple[dict[str, Any], Losses]:
    verdict = verify(copy)
    faults = [fault["text"] for fault in verdict["faults"][:10]]
    if faults and not (order.accept_faults and verdict["rows"]):
        way = "Choose another backup" + ", or add --accept-faults" * bool(verdict["rows"])
        lines = "\n  ".join([f"{order.backup} fails verification:", *faults])
        raise UserError(f"{lines}\nNothing was changed. {way}.")
    lost = losses(settings.database, copy)
    if lost.lines and not order.discard_newer:
        lines = "\n  ".join(["The database holds records that the backup does not:", *lost.lines])
        raise UserError(f"{lines}\nNothing was changed. To set them aside, add --discard-newer.")
    warnings = faults
    # It knows of numbers given out even when the database is gone.
    for newest in backups_in(settings.backup_folder, settings, origin_of(copy))[:1]:
        later = losses(newest.path, copy)
        lost.last_test = max(lost.last_test, later.last_test)
        lost.reports, lost.numbers = later.reports | lost.reports, later.numbers | lost.numbers
        if later.lines:
            warnings.append(f"The newest backup, {newest.path.name}, holds more than this one.")
    with looking(copy) as db:
        warnings += _warnings(lost, last_marks(db).get("tests", (0,))[0])
        with suppress(Exception):  # a faulty backup, or one of an older format, may not replay
            warnings += [
                f"{record.name} carries on as it stood in the backup. If the load or the specimen "
                f"on {frame} has changed since, finish or abandon it: its readings would be wrong."
                for frame, record in running_records(Reader(db)).items()
            ]
    reports = sorted(lost.reports)
    return {"lost": lost.lines, "lost_reports": reports, "warnings": warnings}, lost


def _warnings(lost: Losses, last_test: int) -> Iterator[str]:
    if not lost.is_complete:
        yield (
            "The database is missing or damaged, so what was recorded after the backup is not "
            "known. Test and report numbers given out since may be given out again: check them "
            "against the lab's papers."
        )
    if lost.last_test > last_test:
        yield f"No test number is used twice: the next test will be T{lost.last_test + 1}."
    if lost.reports:
        yield (
            f"Issued after the backup: {listing(sorted(lost.reports))}. No other report will get "
            "these numbers, but a revision that is issued again may differ: recall the lost one."
        )
    yield "Accounts, passwords and tokens go back to what they were in the backup."


def _record(draft: Path, order: Order, outlook: dict[str, Any], lost: Losses, utc_s: float) -> None:
    with writing(draft) as store:
        # Laboratory time stays at the backup's, so that running tests see the gap as an outage.
        at_s = max(store.last_alive_s(), 0) or utc_s
        by = {"who": order.who, "why": order.why, "at_s": at_s, "utc": utc_text(utc_s)}
        data = {"backup": printable(order.backup.name), **outlook}
        store.append(Event, test_id=None, kind=RESTORED, data=data, **by)
        for (kind, code), spent in lost.numbers.items():
            if not store.registered(kind, code):
                store.append(Registration, kind=kind, code=code, data=spent | {"lost": True}, **by)
        store.commit()
    with closing(sqlite3.connect(draft, isolation_level=None)) as db:
        skip = "UPDATE seals SET last_id = max(last_id, ?) WHERE name = 'tests'"
        db.execute(skip, [lost.last_test])
        db.execute("PRAGMA journal_mode = DELETE")


def _free_name(database: Path, utc_s: float) -> Path:
    names = (beside(database, f".replaced-{stamp(utc_s + later_s)}") for later_s in count())
    return next(name for name in names if not name.exists())


def _swap(draft: Path, database: Path, present: list[Path], shelf: Path | None) -> None:
    moved: list[Path] = []
    try:
        if shelf:
            shelf.mkdir()
            moved += (each.replace(shelf / each.name) for each in present)
        settle(draft, database)
    except OSError as error:
        for each in moved:
            each.replace(database.with_name(each.name))
        raise UserError(
            f"Cannot replace {database}: {error.strerror}. Close any program that has it open."
        ) from None
