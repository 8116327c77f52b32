"""Verifying a database: by itself, against a seal that was written down, and against a backup."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from typing_extensions import TypedDict

from daq.common.clock import local_text
from daq.daemon.backup.events import Restored
from daq.daemon.backup.folder import Backup, backups_in, origin_of
from daq.settings.lab import Settings
from daq.store.copying import UNREADABLE, read_only
from daq.store.inspection import (
    Inspection,
    Marks,
    inspect,
    last_marks,
    marks_at,
    overall_seal,
    read_seal,
)
from daq.store.seal_chain import Fault, printable

_CANNOT_DETECT = (
    "A value that was wrong when it was entered, or one entered under another person's name.",
    "Somebody who can write the file, and who recomputes the seals or puts an older copy in its "
    "place. The seals use no secret. Only a backup or a written seal beyond that person's reach "
    "shows it, and only for the records that existed then.",
    "Changes to the lab file, or to reports and exports outside the database.",
)


class FaultJson(TypedDict):
    kind: str
    text: str
    table: str | None
    id: int | None
    test: str | None
    sample: str | None


class Verification(TypedDict):
    file: str
    ok: bool
    rows: dict[str, int]  # how many each table has
    seal: str | None
    faults: list[FaultJson]
    notes: list[str]
    cannot_detect: list[str]


class LastRestore(TypedDict):
    utc: str
    who: str
    message: str
    backup: str
    lost: list[str]
    lost_reports: list[str]
    warnings: list[str]
    kept: str | None


def verify_lab(settings: Settings, written_seal: str | None = None) -> Verification:
    """Verify the lab's database, and compare it with its newest backup."""
    # Listed first: a backup made during the check would hold rows that the check had not seen.
    backups = backups_in(settings.backup_folder, settings)
    return verify(settings.database, written_seal, backups)


def verify(
    path: Path, written_seal: str | None = None, backups: list[Backup] | None = None
) -> Verification:
    wanted = None if written_seal is None else read_seal(written_seal)
    found, notes = inspect(path), []
    if found.marks:
        with found.trying("the file"), read_only(path) as db:
            if restore := last_restore(db):
                notes.append(restore["message"])
            if backups is not None:
                notes += _against_backup(db, found, backups, origin_of(path))
            if wanted:
                notes += _against_seal(db, found, *wanted)
    return {
        "file": str(path),
        "ok": not found.faults,
        "rows": found.rows,
        "seal": None if found.faults else overall_seal(found.marks),
        "faults": [_fault_json(fault) for fault in found.faults],
        "notes": notes,
        "cannot_detect": list(_CANNOT_DETECT),
    }


def last_restore(db: sqlite3.Connection) -> LastRestore | None:
    sql = "SELECT utc, who, data FROM events WHERE test_id IS NULL AND kind = ? ORDER BY id DESC"
    with suppress(*UNREADABLE, ValueError, LookupError, TypeError):
        utc, who, text = db.execute(f"{sql} LIMIT 1", [Restored.kind]).fetchone()
        restored = Restored.model_validate(json.loads(text))
        return {
            "utc": utc,
            "who": who,
            "message": printable(f"{who} restored {restored.backup} on {local_text(utc)}."),
            "backup": restored.backup,
            "lost": restored.lost,
            "lost_reports": restored.lost_reports,
            "warnings": restored.warnings,
            "kept": restored.kept,
        }
    return None


def _fault_json(fault: Fault) -> FaultJson:
    return {
        "kind": fault.kind,
        "text": fault.text,
        "table": fault.table,
        "id": fault.id,
        "test": fault.test,
        "sample": fault.sample,
    }


def _against_seal(
    db: sqlite3.Connection, found: Inspection, ids: dict[str, int], written: str
) -> list[str]:
    """Adds any fault to `found`, and returns notes."""
    if overall_seal(marks_at(db, ids)) == written:
        # The seal proves the earlier rows unchanged only if the chain of seals is unbroken.
        return [] if found.faults else [f"All that the seal {written} covered is unchanged."]
    text = (
        f"The seal {written} does not match. Records that it covered were rewritten or removed, "
        "or it was copied wrongly or is another database's."
    )
    found.faults.append(Fault("seal", text))
    return []


def _against_backup(
    db: sqlite3.Connection, found: Inspection, backups: list[Backup], origin: str | None
) -> list[str]:
    """Adds any faults to `found`, and returns notes."""
    notes, restore = [], last_restore(db)
    for backup in (each for each in backups if each.is_sound and each.origin == origin):
        name = backup.path.name
        try:
            with read_only(backup.path) as copy:
                then, its_restore = last_marks(copy), last_restore(copy)
        except UNREADABLE:
            then, its_restore = {}, None
        if not then:
            notes.append(f"The backup {name} cannot be read.")
        elif not _is_superseded(name, its_restore, restore):
            found.faults += _differences(db, then, name)
            return [*notes, f"Compared with the backup {name}."]
    if any(each.origin != origin for each in backups):
        notes.append(
            "The backup folder holds backups of another database of this name. Unless another "
            "lab shares the folder, this database was replaced or begun afresh."
        )
    return [*notes, "There is no backup to compare with, so a rollback would not show."]


def _is_superseded(
    backup: str, its_restore: LastRestore | None, restore: LastRestore | None
) -> bool:
    """After a restore, the database no longer continues any earlier backup but the one it used."""
    if restore is None or backup == restore["backup"]:
        return False
    return its_restore is None or its_restore["utc"] < restore["utc"]


def _differences(db: sqlite3.Connection, then: Marks, backup: str) -> Iterator[Fault]:
    now = marks_at(db, {table: row_id for table, (row_id, _) in then.items()})
    for table, (row_id, seal) in then.items():
        if now[table] != (row_id, seal):
            has_row = bool(now[table][1])
            what = "were rewritten and sealed again" if has_row else "are no longer all here"
            text = f"The rows of {table} in the backup {backup}, up to {row_id}, {what}."
            yield Fault("backup", text, table)
