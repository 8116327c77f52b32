"""Reading a database that may be damaged, and copying one that may be in use."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from daq.common.errors import UserError
from daq.common.files import beside
from daq.common.messages import Message
from daq.store.uris import read_only_uri

SIDE_FILES = ("-wal", "-shm", "-journal")
# SQLite's complaint about a damaged schema may itself not be UTF-8.
UNREADABLE = (sqlite3.Error, UnicodeDecodeError)


@contextmanager
def read_only(path: Path) -> Iterator[sqlite3.Connection]:
    """A bare connection with no transaction: it neither migrates nor holds back checkpoints."""
    address = read_only_uri(path.absolute())
    with closing(sqlite3.connect(address, uri=True, isolation_level=None)) as connection:
        connection.text_factory = lambda text: text.decode(errors="surrogateescape")
        yield connection


@contextmanager
def copied(source: Path, draft: Path) -> Iterator[None]:
    """One moment of source, as a self-contained file: removed unless the block renames it."""
    try:
        _remove(draft)
        draft.touch(0o600)  # it holds the hashes of passwords
        with read_only(source) as original, closing(sqlite3.connect(draft)) as copy:
            copy.execute("PRAGMA synchronous = FULL")
            original.backup(copy)  # in one step, since every new reading would restart it
            copy.execute("PRAGMA journal_mode = DELETE")
        yield
    except (*UNREADABLE, OSError) as error:
        cause = getattr(error, "strerror", None) or error
        raise UserError(
            Message(
                "database_not_copied",
                "Cannot copy {source} to {folder}: {reason}.",
                source=source,
                folder=draft.parent,
                reason=str(cause),
            )
        ) from None
    finally:
        with suppress(OSError):
            _remove(draft)


def _remove(path: Path) -> None:
    for ending in ("", *SIDE_FILES, ".lock"):
        beside(path, ending).unlink(missing_ok=True)
