"""Putting a backup in the database's place."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from typing_extensions import TypedDict

from daq.common.clock import utc_text
from daq.common.errors import UserError
from daq.common.files import beside, rename_durably
from daq.common.messages import Message, MessageJson, as_message, joined
from daq.daemon.backup.events import Restored
from daq.daemon.backup.folder import backups_in, origin_of, time_in_name
from daq.daemon.backup.losses import Losses, listing, losses
from daq.daemon.backup.verifying import Verification, verify
from daq.methods.consolidation.lookup import running_records
from daq.operations.answers import AnswerFields, answer_fields
from daq.settings.lab import Settings
from daq.store.connect import InUseError, locked, writing
from daq.store.copying import SIDE_FILES, copied, read_only
from daq.store.inspection import last_marks
from daq.store.reader import Reader
from daq.store.rows import Event, Registration
from daq.store.seal_chain import printable

_MOST_FAULTS_SHOWN = 10


@dataclass(frozen=True)
class RestoreOrder:
    backup: Path
    who: str
    why: str | None = None
    discard_newer: bool = False
    accept_faults: bool = False


class RestorePreview(TypedDict):
    lost: list[str]  # lines that say which records are set aside
    lost_reports: list[str]
    warnings: list[str]
    warning_details: list[MessageJson]


class RestoreDone(AnswerFields):
    lost: list[str]
    lost_reports: list[str]
    kept: str | None  # the folder that holds the database that was replaced


def preview_restore(settings: Settings, order: RestoreOrder) -> RestorePreview:
    """What a restore would do, or the reason why it may not be done. It changes nothing."""
    lost, warnings = _consequences(settings, order, order.backup)
    return {
        "lost": lost.lines,
        "lost_reports": sorted(lost.reports),
        "warnings": [str(warning) for warning in warnings],
        "warning_details": [warning.json() for warning in warnings],
    }


def restore(settings: Settings, order: RestoreOrder, utc_s: float) -> RestoreDone:
    database, backup = settings.database, order.backup
    if not backup.is_file():
        raise UserError(Message("no_backup_file", "There is no backup at {path}.", path=backup))
    if database.exists() and database.samefile(backup):
        raise UserError(
            Message(
                "not_a_backup", "{path} is the lab's database itself, not a backup.", path=backup
            )
        )
    draft = beside(database, ".restoring")
    try:
        # The copy is what is verified, since the copy is what will be used.
        with locked(database), copied(backup, draft):
            lost, warnings = _consequences(settings, order, draft)
            present = [beside(database, ending) for ending in ("", *SIDE_FILES)]
            present = [each for each in present if each.exists()]
            kept_in = _free_name(database, utc_s) if present else None
            event = Restored(
                backup=printable(backup.name),
                lost=lost.lines,
                lost_reports=sorted(lost.reports),
                warnings=[str(warning) for warning in warnings],
                kept=str(kept_in) if kept_in else None,
            )
            _record(draft, order, event, lost, utc_s)
            _swap(draft, database, present, kept_in)
    except InUseError:
        raise UserError(
            Message(
                "restore_while_running",
                "soildaq is running. Stop it first, or restore from the web app's Records page.",
            )
        ) from None
    message = Message("restored", "Restored {backup}.", backup=backup.name)
    if kept_in:
        kept = Message(
            "database_kept", "The database that it replaced is kept in {folder}.", folder=kept_in
        )
        message = joined(message, kept)
    return {
        **answer_fields(message, warnings),
        "lost": event.lost,
        "lost_reports": event.lost_reports,
        "kept": event.kept,
    }


def _consequences(
    settings: Settings, order: RestoreOrder, copy: Path
) -> tuple[Losses, list[Message]]:
    """What restoring this copy loses, and the warnings. Refuses what the order does not accept."""
    warnings = [as_message(fault) for fault in _accepted_faults(order, verify(copy))]
    lost = losses(settings.database, copy)
    if lost.lines and not order.discard_newer:
        raise UserError(
            Message(
                "backup_lacks_records",
                "The database holds records that the backup does not:\n  {lost}\n"
                "Nothing was changed.",
                terminal="To set them aside, add --discard-newer.",
                page="Press “Restore” again, to see what would be set aside.",
                lost="\n  ".join(lost.lines),
            )
        )
    # The newest backup knows of numbers that were given out, even when the database is gone.
    if backups := backups_in(settings.backup_folder, settings, origin_of(copy)):
        newest = backups[0].path
        later = losses(newest, copy)
        lost.last_test = max(lost.last_test, later.last_test)
        lost.reports, lost.numbers = later.reports | lost.reports, later.numbers | lost.numbers
        if later.lines:
            warnings.append(
                Message(
                    "newer_backup",
                    "The newest backup, {backup}, holds more than this one.",
                    backup=newest.name,
                )
            )
    with read_only(copy) as db:
        last_test, _ = last_marks(db).get("tests", (0, b""))
        warnings += _warnings(lost, last_test)
        with suppress(Exception):  # a faulty backup, or one of an older format, may not replay
            warnings += [
                Message(
                    "test_carries_on",
                    "{test} carries on as it stood in the backup. If the load or the specimen on "
                    "{frame} has changed since, finish or abandon it: its readings would be wrong.",
                    test=record.name,
                    frame=frame,
                )
                for frame, record in running_records(Reader(db)).items()
            ]
    return lost, warnings


def _accepted_faults(order: RestoreOrder, verdict: Verification) -> list[str]:
    faults = [fault["text"] for fault in verdict["faults"][:_MOST_FAULTS_SHOWN]]
    is_readable = bool(verdict["rows"])
    if not faults or (order.accept_faults and is_readable):
        return faults
    refusal = Message(
        "backup_fails_verification",
        "{path} fails verification:\n  {faults}\nNothing was changed. Choose another backup.",
        path=order.backup,
        faults="\n  ".join(faults),
    )
    if is_readable:
        refusal = joined(
            refusal,
            Message(
                "faults_can_be_accepted", "", terminal="Or add --accept-faults to use this one."
            ),
        )
    raise UserError(refusal)


def _warnings(lost: Losses, last_test: int) -> Iterator[Message]:
    if not lost.is_complete:
        yield Message(
            "losses_unknown",
            "The database is missing or damaged, so what was recorded after the backup is not "
            "known. Test and report numbers given out since may be given out again: check them "
            "against the lab's papers.",
        )
    if lost.last_test > last_test:
        yield Message(
            "test_numbers_skipped",
            "No test number is used twice: the next test will be T{number}.",
            number=lost.last_test + 1,
        )
    if lost.reports:
        yield Message(
            "reports_lost",
            "Issued after the backup: {reports}. No other report will get these numbers, "
            "but a revision that is issued again may differ: recall the lost one.",
            reports=listing(sorted(lost.reports)),
        )
    yield Message(
        "accounts_go_back",
        "Accounts, passwords and tokens go back to what they were in the backup.",
    )


def _record(draft: Path, order: RestoreOrder, event: Restored, lost: Losses, utc_s: float) -> None:
    """Note the restore in the draft, and use up the numbers that were given out after it."""
    with writing(draft) as store:
        # Laboratory time stays at the backup's, so that running tests see the gap as an outage.
        at_s = max(store.last_alive_s(), 0) or utc_s
        by = {"who": order.who, "why": order.why, "at_s": at_s, "utc": utc_text(utc_s)}
        store.append(Event, test_id=None, kind=event.kind, data=event.stored(), **by)
        for (kind, code), used in lost.numbers.items():
            if not store.registered(kind, code):
                store.append(Registration, kind=kind, code=code, data=used | {"lost": True}, **by)
        store.commit()
    with closing(sqlite3.connect(draft, isolation_level=None)) as db:
        skip = "UPDATE seals SET last_id = max(last_id, ?) WHERE name = 'tests'"
        db.execute(skip, [lost.last_test])
        db.execute("PRAGMA journal_mode = DELETE")


def _free_name(database: Path, utc_s: float) -> Path:
    names = (beside(database, f".replaced-{time_in_name(utc_s + later_s)}") for later_s in count())
    return next(name for name in names if not name.exists())


def _swap(draft: Path, database: Path, present: list[Path], kept_in: Path | None) -> None:
    """Move the database's files to `kept_in` and the draft to its place, or put them back."""
    moved: list[Path] = []
    try:
        if kept_in:
            kept_in.mkdir()
            for each in present:
                moved.append(each.replace(kept_in / each.name))
        rename_durably(draft, database)
    except OSError as error:
        for each in moved:
            each.replace(database.with_name(each.name))
        raise UserError(
            Message(
                "database_not_replaced",
                "Cannot replace {path}: {reason}. Close any program that has it open.",
                path=database,
                reason=error.strerror,
            )
        ) from None
