"""The backup folder: the names in it, whether it is really there, and what to keep."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from hashlib import blake2b
from pathlib import Path
from typing import Any

from daq.common.clock import utc_text
from daq.common.errors import NotFoundError, UserError
from daq.daemon.contact import publish, published
from daq.settings.lab import Settings
from daq.settings.tables import BackupTable
from daq.store.copying import UNREADABLE, beside, looking

_ENDING = r"-(\d{8}T\d{6}Z)-([0-9a-f]{8})-(\d{1,9})(-faulty)?\.db"
_MOUNT_PLACES = ("/media", "/mnt", "/run/media", "/Volumes")


@dataclass(frozen=True)
class Backup:
    path: Path
    made_s: float
    origin: str
    number: int  # gives the order, whatever the clock said
    is_sound: bool
    size_bytes: int

    def json(self) -> dict[str, Any]:
        return {
            "name": self.path.name,
            "made_utc": utc_text(self.made_s),
            "verified": self.is_sound,
            "size_bytes": self.size_bytes,
        }


def origin_of(database: Path) -> str | None:
    """Tells apart the databases of labs that share a folder, and one that was begun afresh."""
    with suppress(*UNREADABLE), looking(database) as db:
        first = db.execute("SELECT utc FROM events ORDER BY id LIMIT 1").fetchone()
        return blake2b(ascii(first).encode(), digest_size=4).hexdigest()
    return None


def stamp(utc_s: float) -> str:
    return re.sub(r"[-:]|\.\d+", "", utc_text(utc_s))


def next_name(settings: Settings, folder: Path, origin: str, utc_s: float, is_sound: bool) -> str:
    number = max((each.number for each in backups_in(folder, settings)), default=0) + 1
    faulty = "" if is_sound else "-faulty"
    return f"{settings.database.stem}-{stamp(utc_s)}-{origin}-{number}{faulty}.db"


def backups_in(folder: Path | None, settings: Settings, origin: str | None = None) -> list[Backup]:
    """Newest first; none if the folder is not there."""
    pattern, found = re.compile(re.escape(settings.database.stem) + _ENDING), []
    with suppress(OSError):
        for path in folder.iterdir() if folder else ():
            if (match := pattern.fullmatch(path.name)) and origin in (None, match[2]):
                with suppress(OSError, ValueError):
                    made_s, size = datetime.fromisoformat(match[1]).timestamp(), path.stat().st_size
                    found.append(Backup(path, made_s, match[2], int(match[3]), not match[4], size))
    return sorted(found, key=lambda each: (each.number, each.made_s), reverse=True)


def listed(settings: Settings, name: str) -> Path:
    for each in backups_in(settings.backup_folder, settings):
        if each.path.name == name:
            return each.path
    raise NotFoundError(f"There is no backup {name!r}.")


def ready_folder(settings: Settings) -> Path:
    """The configured folder, unless it is only the place where an absent disk would be."""
    folder = settings.backup_folder
    if folder is None:
        raise UserError(f"{settings.path} gives no backup.folder. Add one, or use --out.")
    if _seems_unmounted(settings, folder):
        raise UserError(
            f"The disk of the backup folder {folder} seems to be absent. Plug it in. "
            "If the folder really is on this computer's own disk, make it and "
            f"run `soildaq backup --out {folder}` once."
        )
    try:
        folder.mkdir(parents=folder.is_relative_to(settings.path.parent.resolve()), exist_ok=True)
    except OSError as error:
        raise UserError(
            f"Cannot use the backup folder {folder}: {error.strerror}. Is its disk plugged in?"
        ) from None
    return folder


def remember_use(settings: Settings) -> None:
    publish(_memory(settings), str(settings.backup_folder))


def advice(settings: Settings) -> list[str]:
    folder = settings.backup_folder
    if folder is None:
        return ["No backups are made. Give backup.folder in the lab file, on another disk."]
    if _seems_unmounted(settings, folder):
        return [f"The disk of the backup folder {folder} seems to be absent."]
    if _disk(folder) == _disk(settings.database):
        return [
            "The backup folder is on the same disk as the database, so one failure "
            "would take both. Put backup.folder on another disk."
        ]
    return []


def surplus(backups: Sequence[Backup], table: BackupTable) -> list[Backup]:
    """Of one database's backups, newest first. By count, never by age: clocks can be wrong."""
    sound = [each for each in backups if each.is_sound]
    kept = {*sound[: table.keep_last], *[each for each in backups if not each.is_sound][:2]}
    for characters, count in ((10, table.keep_days), (7, table.keep_months)):
        periods: dict[str, Backup] = {}
        for each in sound:
            periods.setdefault(utc_text(each.made_s)[:characters], each)
        kept.update(list(periods.values())[:count])
    return [each for each in backups if each not in kept]


def _memory(settings: Settings) -> Path:
    return beside(settings.database, ".backup-folder")


def _seems_unmounted(settings: Settings, folder: Path) -> bool:
    home = settings.path.parent.resolve()
    own_disks = _disk(settings.database), _disk(Path(os.sep))
    if _disk(folder) not in own_disks or backups_in(folder, settings):
        return False
    if any(folder.is_relative_to(at) and not home.is_relative_to(at) for at in _MOUNT_PLACES):
        return True
    return not folder.is_relative_to(home) and published(_memory(settings)) == str(folder)


def _disk(path: Path) -> int | None:
    for place in (path, *path.parents):
        with suppress(OSError):
            return place.stat().st_dev
    return None
