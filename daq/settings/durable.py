"""Replacing a file so that a power cut leaves either the old one or the new one, whole."""

import errno
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from daq.common.errors import UserError
from daq.common.files import cannot_write, rename_durably


@contextmanager
def replacing(path: Path, content: bytes, *, access_like: Path) -> Iterator[None]:
    """The block runs when the content is on the disk. If it raises, nothing is replaced."""
    target = path.resolve()  # a link stays a link
    try:
        if target.exists() and not os.access(target, os.W_OK):  # renaming would ignore that
            raise PermissionError(errno.EACCES, "It is read-only")
        descriptor, name = tempfile.mkstemp(".part", f".{target.name}.", target.parent)
        draft = Path(name)
        try:
            with os.fdopen(descriptor, "wb") as file:
                file.write(content)
                file.flush()
                _copy_access(access_like, draft)
                os.fsync(descriptor)
            yield
            rename_durably(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise UserError(cannot_write(path, error)) from None


def _copy_access(source: Path, draft: Path) -> None:
    if sys.platform != "win32":
        status = source.stat()
        for owner in (-1, status.st_uid):  # only the administrator may give a file away
            with suppress(OSError):
                os.chown(draft, owner, status.st_gid)
    with suppress(PermissionError):  # a FAT disk has no permissions
        shutil.copymode(source, draft)
