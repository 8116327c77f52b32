"""Opening the database: one locked writer, any number of read-only readers."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout
from sqlite_utils import Database

from daq.errors import UserError
from daq.store.reader import Reader
from daq.store.schema import APPLICATION_ID, migrations
from daq.store.writer import Writer

_WAL_LIMIT_BYTES = 8 * 2**20


class InUseError(UserError):
    """Another process is writing to this database."""


@contextmanager
def writing(path: Path) -> Iterator[Writer]:
    """The only writing connection, brought up to the current format."""
    lock = FileLock(path.with_name(path.name + ".lock"), thread_local=False)
    with _explained(path):
        try:
            lock.acquire(timeout=0)
        except Timeout:
            raise InUseError(f"Another soildaq is already serving {path}.") from None
    try:
        with _explained(path):
            connection = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
        with closing(connection):
            with _explained(path):
                writer = _prepare(connection, path)
            yield writer
    finally:
        lock.release()


@contextmanager
def reading(path: Path) -> Iterator[Reader]:
    """One consistent view of the database. Keep it short: it holds back checkpoints."""
    if not path.exists():
        db = Database(memory=True, execute_plugins=False)
        migrations.apply(db)
        with closing(db.conn):
            yield Reader(db.conn)
        return
    with _explained(path):
        connection = sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True, isolation_level=None)
        with closing(connection):
            if _is_behind(Database(connection, execute_plugins=False), path):
                with writing(path):
                    pass
            connection.execute("BEGIN")
            yield Reader(connection)


def _prepare(connection: sqlite3.Connection, path: Path) -> Writer:
    db = Database(connection, execute_plugins=False)
    is_behind = _is_behind(db, path)
    db.enable_wal()
    db.execute("PRAGMA synchronous = FULL")
    db.execute("PRAGMA foreign_keys = ON")
    db.execute(f"PRAGMA journal_size_limit = {_WAL_LIMIT_BYTES}")
    if is_behind:
        migrations.apply(db)
    # Rows wait in memory while another program holds the file, so the wait here can be short.
    db.execute("PRAGMA busy_timeout = 100")
    return Writer(connection)


def _is_behind(db: Database, path: Path) -> bool:
    """Whether migrations are due. Refuses other programs' files and newer versions'."""
    has_tables = set(db.table_names()) - {migrations.migrations_table}
    if has_tables and db.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise UserError(f"{path} is not a soildaq database. Check lab.database in the lab file.")
    known = {migration.name for migration in migrations.pending(Database(memory=True))}
    applied = {migration.name for migration in migrations.applied(db)}
    if applied - known:
        raise UserError(f"{path} was written by a newer soildaq. Upgrade to open it.")
    return applied != known


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, PermissionError, NotADirectoryError, FileExistsError) as error:
        raise UserError(f"Cannot use the database {path}: {error}") from error
