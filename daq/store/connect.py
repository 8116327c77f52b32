"""Opening the database: one locked writer, any number of read-only readers."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout
from sqlite_utils import Database

from analysis.errors import DataError
from daq.common.errors import UserError
from daq.common.files import beside, rename_durably
from daq.common.messages import Message, joined
from daq.store.copying import copied, read_only
from daq.store.inspection import (
    first_fault,
    from_newer_version,
    integrity_faults,
    last_marks,
    overall_seal,
)
from daq.store.reader import Reader
from daq.store.rows import TABLES
from daq.store.schema import APPLICATION_ID, migrations
from daq.store.uris import read_only_uri
from daq.store.writer import Writer

_WAL_LIMIT_BYTES = 8 * 2**20
_REMEDY = Message(
    "verify_and_restore",
    "",
    terminal="Run `soildaq verify` to see all that is wrong, and `soildaq restore` to go back.",
    page="Ask the administrator to check the database, and to restore a backup.",
)


class InUseError(UserError):
    """Another process is writing to this database."""


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """The right to write or replace the database, which one process has at a time."""
    lock = FileLock(beside(path, ".lock"), thread_local=False)
    with _explained(path):
        try:
            lock.acquire(timeout=0)
        except Timeout:
            raise InUseError(
                Message("database_in_use", "Another soildaq is already serving {path}.", path=path)
            ) from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def writing(path: Path) -> Iterator[Writer]:
    """The only writing connection, brought up to the current format."""
    with locked(path), explaining_damage(path):
        with _explained(path):
            connection = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
        with closing(connection):
            with _explained(path):
                writer = _prepare(connection, path)
            yield writer


@contextmanager
def reading(path: Path) -> Iterator[Reader]:
    """One consistent view of the database. Keep it short: it holds back checkpoints."""
    if not path.exists():
        db = Database(memory=True, execute_plugins=False)
        migrations.apply(db)
        with closing(db.conn):
            yield Reader(db.conn)
        return
    with explaining_damage(path), _explained(path):
        connection = sqlite3.connect(read_only_uri(path), uri=True, isolation_level=None)
        with closing(connection):
            if _is_behind(Database(connection, execute_plugins=False), path):
                with writing(path):  # opening it for writing upgrades it
                    pass
            connection.execute("BEGIN")
            yield Reader(connection)


@contextmanager
def explaining_damage(path: Path) -> Iterator[None]:
    """An edited row can break any code that reads it. If there is one, name it instead."""
    try:
        yield
    except (UserError, DataError):
        raise
    except (
        LookupError,
        TypeError,
        ValueError,
        AttributeError,
        ArithmeticError,
        sqlite3.Error,
    ) as error:
        if fault := first_fault(path):
            raise UserError(_damaged(path, fault.text)) from error
        raise


def _damaged(path: Path, fault: str) -> Message:
    return Message(
        "database_has_fault",
        "The database {path} is damaged. {fault} {remedy}",
        path=path,
        fault=fault,
        remedy=_REMEDY,
    )


def _prepare(connection: sqlite3.Connection, path: Path) -> Writer:
    db = Database(connection, execute_plugins=False)
    is_behind = _is_behind(db, path)
    if is_behind and migrations.applied(db):
        _back_up_before(migrations.pending(db)[0].name, connection, path)
    db.enable_wal()
    db.execute("PRAGMA synchronous = FULL")
    db.execute("PRAGMA foreign_keys = ON")
    db.execute(f"PRAGMA journal_size_limit = {_WAL_LIMIT_BYTES}")
    if is_behind:
        migrations.apply(db)
    # Rows wait in memory while another program holds the file, so the wait here can be short.
    db.execute("PRAGMA busy_timeout = 100")
    heads = Reader(connection).heads()
    for kind in TABLES:
        last_id, last_seal = heads.get(kind.table, (None, None))
        if not (isinstance(last_id, int) and isinstance(last_seal, bytes)):
            missing = f"The closing seal of {kind.table} is missing."
            raise UserError(_damaged(path, missing))
    return Writer(connection)


def _back_up_before(migration: str, connection: sqlite3.Connection, path: Path) -> None:
    """Named by its contents, so that an upgrade that keeps failing does not fill the disk."""
    marks, draft = last_marks(connection), beside(path, ".partial")
    try:
        with copied(path, draft):
            with read_only(draft) as copy:
                if integrity_faults(copy) or last_marks(copy) != marks:
                    raise UserError(
                        Message(
                            "database_copy_damaged", "The copy is damaged. {remedy}", remedy=_REMEDY
                        )
                    )
            rename_durably(draft, beside(path, f".before-{migration}-{overall_seal(marks)[-4:]}"))
    except UserError as error:
        raise UserError(
            Message(
                "upgrade_backup_failed",
                "{path} was not upgraded, since its backup failed. {problem}",
                path=path,
                problem=error.message,
            )
        ) from None


def _is_behind(db: Database, path: Path) -> bool:
    """Whether migrations are due. Refuses other programs' files and newer versions'."""
    has_tables = set(db.table_names()) - {migrations.migrations_table}
    if has_tables and db.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise UserError(
            Message(
                "not_our_database",
                "{path} is not a soildaq database.",
                terminal="Check lab.database in the lab file.",
                path=path,
            )
        )
    known = {migration.name for migration in migrations.pending(Database(memory=True))}
    applied = {migration.name for migration in migrations.applied(db)}
    if applied - known:
        raise UserError(from_newer_version(path))
    return applied != known


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    """Turns a failure to open or read the file into a message."""
    try:
        yield
    except (sqlite3.Error, PermissionError, NotADirectoryError, FileExistsError) as error:
        message = Message(
            "database_unusable",
            "Cannot use the database {path}: {reason}.",
            path=path,
            reason=str(error),
        )
        is_damage = type(error) is sqlite3.DatabaseError  # its subclasses mean other things
        raise UserError(joined(message, _REMEDY if is_damage else None)) from error
