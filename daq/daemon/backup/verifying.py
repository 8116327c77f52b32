"""A database's verdict: by itself, against a seal that was written down, and against a backup."""

import json
import sqlite3
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from daq.common.clock import local_text
from daq.daemon.backup.folder import Backup, backups_in, origin_of
from daq.settings.lab import Settings
from daq.store.copying import UNREADABLE, looking
from daq.store.inspection import Inspection, inspect, last_marks, marks_at, overall_seal, read_seal
from daq.store.seal_chain import Fault, printable

RESTORED = "restored"
CANNOT_DETECT = (
    "A value that was wrong when it was entered, or one entered under another person's name.",
    "Somebody who can write the file, and who recomputes the seals or puts an older copy in its "
    "place. The seals use no secret. Only a backup or a written seal beyond that person's reach "
    "shows it, and only for the records that existed then.",
    "Changes to the lab file, or to reports and exports outside the database.",
)


def verify_lab(settings: Settings, written_seal: str | None = None) -> dict[str, Any]:
    # Listed first: a backup made during the check would hold rows that the check had not seen.
    backups = backups_in(settings.backup_folder, settings)
    return verify(settings.database, written_seal, backups)


def verify(
    path: Path, written_seal: str | None = None, backups: list[Backup] | None = None
) -> dict[str, Any]:
    wanted = None if written_seal is None else read_seal(written_seal)
    found, notes = inspect(path), []
    if found.marks:
        with found.trying("the file"), looking(path) as db:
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
        "faults": [asdict(fault) for fault in found.faults],
        "notes": notes,
        "cannot_detect": CANNOT_DETECT,
    }


def last_restore(db: sqlite3.Connection) -> dict[str, Any] | None:
    sql = "SELECT utc, who, data FROM events WHERE test_id IS NULL AND kind = ? ORDER BY id DESC"
    with suppress(*UNREADABLE, ValueError, LookupError, TypeError):
        utc, who, text = db.execute(f"{sql} LIMIT 1", [RESTORED]).fetchone()
        data = json.loads(text)
        message = printable(f"{who} restored {data['backup']} on {local_text(utc)}.")
        return {"utc": utc, "who": who, "message": message, **data}
    return None


def _against_seal(
    db: sqlite3.Connection, found: Inspection, ids: dict[str, int], written: str
) -> list[str]:
    if overall_seal(marks_at(db, ids)) == written:
        # The chain vouches for what lies before those rows only if it is itself unbroken.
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
    notes, restore = [], last_restore(db) or {}
    for backup in (each for each in backups if each.is_sound and each.origin == origin):
        name = backup.path.name
        try:
            with looking(backup.path) as copy:
                then, its_restore = last_marks(copy), last_restore(copy) or {}
        except UNREADABLE:
            then = {}
        if not then:
            notes.append(f"The backup {name} cannot be read.")
        # A restore on record leaves every earlier backup behind, except the one that it used.
        elif its_restore.get("utc", "") >= restore.get("utc", "") or name == restore["backup"]:
            now = marks_at(db, {table: row_id for table, (row_id, _) in then.items()})
            for table in (table for table in then if now[table] != then[table]):
                what = (
                    "were rewritten and sealed again" if now[table][1] else "are no longer all here"
                )
                text = f"The rows of {table} in the backup {name}, up to {then[table][0]}, {what}."
                found.faults.append(Fault("backup", text, table))
            return [*notes, f"Compared with the backup {name}."]
    if any(each.origin != origin for each in backups):
        notes.append(
            "The backup folder holds backups of another database of this name. Unless another "
            "lab shares the folder, this database was replaced or begun afresh."
        )
    return [*notes, "There is no backup to compare with, so a rollback would not show."]
