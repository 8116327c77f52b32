"""Writing a file that somebody asked for: whole or not at all, and never over the records."""

from pathlib import Path
from typing import Protocol

from daq.common.errors import UserError
from daq.common.messages import Message


class LabFiles(Protocol):
    """Where a lab keeps its lab file and its database, as its settings say."""

    @property
    def path(self) -> Path: ...

    @property
    def database(self) -> Path: ...


def refuse_own_file(path: Path, settings: LabFiles) -> None:
    """Refuse the lab file, the database, and its side files, such as the write-ahead log."""
    target, database = path.resolve(), settings.database
    is_record = target.parent == database.parent and target.name.startswith(database.name)
    if is_record or target == settings.path.resolve():
        raise UserError(
            Message(
                "path_is_lab_file",
                "{path} is one of the lab's own files. Choose another name.",
                path=path,
            )
        )


def write_whole(path: Path, content: bytes, *, sparing: LabFiles) -> None:
    """Write a draft and rename it, so that a failure leaves any earlier file as it was."""
    refuse_own_file(path, sparing)
    target = path.resolve()
    if target.is_dir():
        raise UserError(Message("path_is_a_folder", "{path} is a folder. Name a file.", path=path))
    draft = target.with_name(f".{target.name}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(content)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise UserError(cannot_write(path, error)) from None


def cannot_write(path: Path, error: OSError) -> Message:
    return Message(
        "cannot_write_file", "Cannot write {path}: {reason}.", path=path, reason=error.strerror
    )
