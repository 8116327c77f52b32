"""Making one backup, while readings go on being taken."""

from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout

from daq.common.errors import UserError
from daq.common.files import beside, rename_durably
from daq.common.messages import Message
from daq.daemon.backup.folder import (
    backups_in,
    next_name,
    origin_of,
    ready_folder,
    remember_use,
    surplus,
)
from daq.daemon.backup.verifying import verify
from daq.operations.answers import AnswerFields, answer_fields
from daq.settings.lab import Settings
from daq.store.copying import copied

_WAIT_S = 600


class BackupMade(AnswerFields):
    file: str
    seal: str | None


def back_up(settings: Settings, utc_s: float, out: Path | None = None) -> BackupMade:
    """out is a folder or a new file, in place of the lab file's folder."""
    database = settings.database
    if not database.is_file():
        raise UserError(
            Message(
                "nothing_to_back_up", "There is no database at {path} to back up.", path=database
            )
        )
    try:
        with FileLock(beside(database, ".backup.lock"), timeout=_WAIT_S):
            return _back_up(settings, utc_s, out.absolute() if out else ready_folder(settings))
    except Timeout:
        raise UserError(
            Message("backup_under_way", "Another backup is still being made.")
        ) from None
    except OSError as error:
        raise UserError(
            Message(
                "backup_path_unusable",
                "Cannot use {path}: {reason}.",
                path=error.filename,
                reason=error.strerror,
            )
        ) from None


def _back_up(settings: Settings, utc_s: float, out: Path) -> BackupMade:
    database, is_folder = settings.database, out.is_dir()
    if out.exists() and not is_folder:
        raise UserError(
            Message(
                "backup_file_exists",
                "{path} exists already. A backup never replaces a file.",
                path=out,
            )
        )
    folder, origin = out if is_folder else out.parent, origin_of(database) or "0" * 8
    draft = folder / f"{database.stem}-{origin}.partial"
    earlier = backups_in(settings.backup_folder, settings, origin)
    with copied(database, draft):
        # Against the last backup too, or a rewritten history would become the one to compare with.
        verdict = verify(draft, backups=earlier)
        # A faulty copy is kept, under a name that says so: it still holds the newest readings.
        if is_folder:
            out = folder / next_name(settings, folder, origin, utc_s, verdict["ok"])
        elif not verdict["ok"]:
            out = out.with_stem(f"{out.stem}-faulty-{round(utc_s)}")
        rename_durably(draft, out)
    if is_folder and folder.resolve() == settings.backup_folder:
        remember_use(settings)
        for each in surplus(backups_in(folder, settings, origin), settings.backup):
            with suppress(OSError):  # it may be open; there is always next time
                each.path.unlink()
    if not verdict["ok"]:
        raise UserError(
            Message(
                "backup_copy_faulty",
                "The copy did not pass verification, and is kept as {path}. {fault}",
                terminal="Run `soildaq verify`.",
                page="On the Records page, press “Verify the database”.",
                path=out,
                fault=verdict["faults"][0]["text"],
            )
        )
    message = Message("backed_up", "Backed up to {path}, and verified.", path=out)
    return {**answer_fields(message), "file": str(out), "seal": verdict["seal"]}
