"""Writing a file that somebody asked for: whole or not at all, and never over the records."""

from pathlib import Path

from daq.common.errors import UserError
from daq.settings.lab import Settings


def refuse_own_file(path: Path, settings: Settings) -> None:
    """The lab file, the database, or what lies beside that, such as its write-ahead log."""
    target, database = path.resolve(), settings.database
    is_record = target.parent == database.parent and target.name.startswith(database.name)
    if is_record or target == settings.path.resolve():
        raise UserError(f"{path} is one of the lab's own files. Choose another name.")


def write_whole(path: Path, content: bytes, *, sparing: Settings) -> None:
    refuse_own_file(path, sparing)
    target = path.resolve()
    if target.is_dir():
        raise UserError(f"{path} is a folder. Name a file.")
    draft = target.with_name(f".{target.name}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(content)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise UserError(f"Cannot write {path}: {error.strerror}.") from None
