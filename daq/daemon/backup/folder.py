"""The backup folder: the names in it, whether it is really there, and what to keep."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from hashlib import blake2b
from pathlib import Path

from typing_extensions import TypedDict

from daq.common.clock import utc_text
from daq.common.errors import NotFoundError, UserError
from daq.common.files import beside
from daq.common.messages import Message
from daq.daemon.contact import publish, published
from daq.settings.lab import Settings
from daq.settings.tables import BackupTable
from daq.store.copying import UNREADABLE, read_only

_ENDING = (
    r"-(?P<made>\d{8}T\d{6}Z)-(?P<origin>[0-9a-f]{8})-(?P<number>\d{1,9})(?P<faulty>-faulty)?\.db"
)
_FAULTY_KEPT = 2
_MOUNT_PLACES = ("/media", "/mnt", "/run/media", "/Volumes")


class ListedBackup(TypedDict):
    name: str
    made_utc: str
    verified: bool
    size_bytes: int


@dataclass(frozen=True)
class Backup:
    path: Path
    made_s: float
    origin: str  # see origin_of
    number: int  # gives the order, whatever the clock said
    is_sound: bool
    size_bytes: int

    def json(self) -> ListedBackup:
        return {
            "name": self.path.name,
            "made_utc": utc_text(self.made_s),
            "verified": self.is_sound,
            "size_bytes": self.size_bytes,
        }


def origin_of(database: Path) -> str | None:
    """Tells apart the databases of labs that share a folder, and one that was begun afresh."""
    with suppress(*UNREADABLE), read_only(database) as db:
        first = db.execute("SELECT utc FROM events ORDER BY id LIMIT 1").fetchone()
        return blake2b(ascii(first).encode(), digest_size=4).hexdigest()
    return None


def time_in_name(utc_s: float) -> str:
    """Such as 20260325T143000Z."""
    return re.sub(r"[-:]|\.\d+", "", utc_text(utc_s))


def next_name(settings: Settings, folder: Path, origin: str, utc_s: float, is_sound: bool) -> str:
    number = max((each.number for each in backups_in(folder, settings)), default=0) + 1
    faulty = "" if is_sound else "-faulty"
    return f"{settings.database.stem}-{time_in_name(utc_s)}-{origin}-{number}{faulty}.db"


def backups_in(folder: Path | None, settings: Settings, origin: str | None = None) -> list[Backup]:
    """Newest first; none if the folder is not there."""
    pattern, found = re.compile(re.escape(settings.database.stem) + _ENDING), []
    with suppress(OSError):
        for path in folder.iterdir() if folder else ():
            match = pattern.fullmatch(path.name)
            if match and origin in (None, match["origin"]):
                with suppress(OSError, ValueError):
                    found.append(_backup_at(path, match))
    return sorted(found, key=lambda each: (each.number, each.made_s), reverse=True)


def _backup_at(path: Path, name: re.Match[str]) -> Backup:
    return Backup(
        path=path,
        made_s=datetime.fromisoformat(name["made"]).timestamp(),
        origin=name["origin"],
        number=int(name["number"]),
        is_sound=not name["faulty"],
        size_bytes=path.stat().st_size,
    )


def find_backup(settings: Settings, name: str) -> Path:
    for each in backups_in(settings.backup_folder, settings):
        if each.path.name == name:
            return each.path
    raise NotFoundError(Message("no_such_backup", "There is no backup {name!r}.", name=name))


def no_folder(settings: Settings) -> UserError:
    return UserError(
        Message(
            "no_backup_folder",
            "{lab_file} names no folder for backups.",
            terminal="Add backup.folder to it, or name a folder with --out.",
            lab_file=settings.path,
        )
    )


def ready_folder(settings: Settings) -> Path:
    """The lab file's backup folder, made if need be. Refused if its disk is not connected."""
    folder = settings.backup_folder
    if folder is None:
        raise no_folder(settings)
    if _seems_unmounted(settings, folder):
        raise UserError(_disk_absent(folder))
    try:
        folder.mkdir(parents=folder.is_relative_to(settings.path.parent.resolve()), exist_ok=True)
    except OSError as error:
        raise UserError(
            Message(
                "backup_folder_unusable",
                "Cannot use the backup folder {folder}: {reason}. Is its disk plugged in?",
                folder=folder,
                reason=error.strerror,
            )
        ) from None
    return folder


def remember_use(settings: Settings) -> None:
    """Note that the folder has held backups, so that finding it empty means an absent disk."""
    publish(_last_folder_file(settings), str(settings.backup_folder))


def backup_warnings(settings: Settings) -> list[Message]:
    """What is unsafe about the place where backups go."""
    folder = settings.backup_folder
    if folder is None:
        return [
            Message(
                "no_backups",
                "No backups are made.",
                terminal="Give backup.folder in the lab file, on another disk.",
                page="Choose a backup folder in the settings, on another disk.",
            )
        ]
    if _seems_unmounted(settings, folder):
        return [_disk_absent(folder)]
    if _disk(folder) == _disk(settings.database):
        return [
            Message(
                "backups_on_same_disk",
                "The backup folder is on the same disk as the database. If that disk fails, "
                "both are lost.",
                terminal="Put backup.folder on another disk.",
                page="In the settings, choose a folder on another disk.",
            )
        ]
    return []


def surplus(backups: Sequence[Backup], table: BackupTable) -> list[Backup]:
    """Which of one database's backups, given newest first, need not be kept.

    They are kept by count, never by age, because clocks can be wrong.
    """
    sound = [each for each in backups if each.is_sound]
    faulty = [each for each in backups if not each.is_sound]
    kept = {*sound[: table.keep_last], *faulty[:_FAULTY_KEPT]}
    for period, count in (("YYYY-MM-DD", table.keep_days), ("YYYY-MM", table.keep_months)):
        newest: dict[str, Backup] = {}
        for each in sound:
            newest.setdefault(utc_text(each.made_s)[: len(period)], each)
        kept.update(list(newest.values())[:count])
    return [each for each in backups if each not in kept]


def _disk_absent(folder: Path) -> Message:
    return Message(
        "backup_disk_absent",
        "The disk of the backup folder {folder} seems to be absent. Plug it in.",
        terminal="If the folder really is on this computer's own disk, make it and "
        "run `soildaq backup --out {folder}` once.",
        folder=folder,
    )


def _last_folder_file(settings: Settings) -> Path:
    return beside(settings.database, ".backup-folder")


def _seems_unmounted(settings: Settings, folder: Path) -> bool:
    """A disk that is not connected leaves an empty folder on the computer's own disk."""
    home = settings.path.parent.resolve()
    own_disks = _disk(settings.database), _disk(Path(os.sep))
    if _disk(folder) not in own_disks or backups_in(folder, settings):
        return False
    if any(folder.is_relative_to(at) and not home.is_relative_to(at) for at in _MOUNT_PLACES):
        return True
    return not folder.is_relative_to(home) and published(_last_folder_file(settings)) == str(folder)


def _disk(path: Path) -> int | None:
    for place in (path, *path.parents):
        with suppress(OSError):
            return place.stat().st_dev
    return None
