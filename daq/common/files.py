"""Writing files whole or not at all, and never over the lab's records."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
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


def write_private(path: Path, content: bytes) -> None:
    """Write a whole file or none, readable by its owner alone. A failure raises OSError."""
    draft = path.with_name(f".{path.name}.part")
    try:
        with open(draft, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def draft_folder(parent: Path) -> Iterator[Path]:
    """For files that are then moved into `parent`, and must have its permissions.

    On Windows, a file from `tempfile`'s folder stays its owner's alone after it is moved
    (python/cpython issue 134587).
    """
    folder = parent / f".draft-{secrets.token_hex(8)}"
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def rename_durably(draft: Path, final: Path) -> None:
    """Rename, so that the new name outlasts a power cut."""
    draft.replace(final)
    with suppress(OSError):  # Windows and some network disks cannot flush a folder
        descriptor = os.open(final.parent, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def beside(path: Path, ending: str) -> Path:
    """Such as lab.db.key, for lab.db and ".key"."""
    return path.with_name(path.name + ending)


def cannot_write(path: Path, error: OSError) -> Message:
    return Message(
        "cannot_write_file", "Cannot write {path}: {reason}.", path=path, reason=error.strerror
    )
