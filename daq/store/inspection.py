"""Everything that one database file can show about itself."""

import re
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from hashlib import blake2b
from pathlib import Path

from sqlite_utils import Database

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.store.copying import UNREADABLE, read_only
from daq.store.rows import TABLES
from daq.store.schema import APPLICATION_ID, migrations
from daq.store.seal_chain import MOST_NAMED, Chain, Fault, printable, row_fault

Marks = dict[str, tuple[int, bytes]]  # by table: a row and its seal

_WRITTEN_SEAL = re.compile(r"(\d{1,18}(?:\.\d{1,18})+)-((?:[0-9a-f]-?){20})")


@dataclass
class Inspection:
    """What was found: the faults, and each table's number of rows and its last row."""

    faults: list[Fault] = field(default_factory=list)
    rows: dict[str, int] = field(default_factory=dict)
    marks: Marks = field(default_factory=dict)

    @contextmanager
    def trying(self, what: str) -> Iterator[None]:
        """Record a failure to read `what` as a fault, and go on."""
        try:
            yield
        except UNREADABLE as error:
            self.faults.append(Fault("unreadable", f"Cannot read {what}: {printable(error)}."))


def inspect(path: Path) -> Inspection:
    """Check every seal, the schema, the links between rows, and SQLite's own pages."""
    if not path.is_file():
        raise UserError(Message("database_missing", "There is no database at {path}.", path=path))
    found = Inspection()
    with found.trying("the file"), read_only(path) as db:
        if db.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
            found.faults.append(Fault("schema", "The file is not a soildaq database."))
            return found
        present, expected = _schema(db), _expected_schema(db, path)
        for kind in TABLES:
            if ("table", kind.table) in present:
                with found.trying(f"the table {kind.table}"):
                    chain = Chain(db, kind)
                    found.faults += chain.faults()
                    found.rows[kind.table], found.marks[kind.table] = chain.rows, chain.last
        found.faults += _schema_faults(present, expected)
        with found.trying("the links between rows"):
            found.faults += _orphans(db)
        with found.trying("all of the file's pages"):
            found.faults += integrity_faults(db)
    return found


def first_fault(path: Path) -> Fault | None:
    """A quick look, which leaves out the trace: that is nearly all of a large database."""
    if not path.is_file():
        return None
    found = Inspection()
    with found.trying("the file"), read_only(path) as db:
        for kind in TABLES:
            if kind.table != "trace" and (faults := Chain(db, kind).faults()):
                return faults[0]
    return next(iter(found.faults), None)


def integrity_faults(db: sqlite3.Connection) -> list[Fault]:
    said = [text for (text,) in db.execute("PRAGMA integrity_check(10)") if text != "ok"]
    lines = (line for text in said for line in text.splitlines() if not line.startswith("***"))
    return [Fault("integrity", f"SQLite finds damage: {printable(line)}.") for line in lines]


def overall_seal(marks: Mapping[str, tuple[int, bytes]]) -> str:
    """Each table's last row, then a digest of those rows' seals. This can never change."""
    ordered = [marks[kind.table] for kind in TABLES if kind.table in marks]
    digest = blake2b(b"".join(each for _, each in ordered), digest_size=10).digest()
    return f"{'.'.join(str(row_id) for row_id, _ in ordered)}-{digest.hex('-', 2)}"


def read_seal(written: str) -> tuple[dict[str, int], str]:
    """The rows that a written seal covers, and the seal as it is printed."""
    match = _WRITTEN_SEAL.fullmatch("".join(written.lower().split()))
    if not match or match[1].count(".") >= len(TABLES):
        raise UserError(
            Message(
                "not_a_seal",
                "{written!r} is not a seal. One looks like "
                "3.41.200.977.8.0-1a2b-3c4d-5e6f-7a8b-9c0d.",
                written=printable(written),
            )
        )
    ids = [int(each) for each in match[1].split(".")]
    digest = bytes.fromhex(match[2].replace("-", "")).hex("-", 2)
    covered = {kind.table: row_id for kind, row_id in zip(TABLES, ids, strict=False)}
    return covered, f"{'.'.join(map(str, ids))}-{digest}"


def marks_at(db: sqlite3.Connection, ids: Mapping[str, int]) -> Marks:
    """The seals of these rows; empty for one that is not there."""
    sql = "SELECT CAST(coalesce((SELECT seal FROM {} WHERE id = ?), x'') AS BLOB)"
    return {
        table: (row_id, db.execute(sql.format(table), [row_id]).fetchone()[0])
        for table, row_id in ids.items()
    }


def last_marks(db: sqlite3.Connection) -> Marks:
    """Each table's last row and its seal."""
    present = _schema(db)
    tables = (kind.table for kind in TABLES if ("table", kind.table) in present)
    sql = "SELECT coalesce(max(id), 0) FROM {}"
    return marks_at(db, {table: db.execute(sql.format(table)).fetchone()[0] for table in tables})


def from_newer_version(path: Path) -> Message:
    return Message(
        "database_too_new", "{path} was written by a newer soildaq. Upgrade to open it.", path=path
    )


def _schema(db: sqlite3.Connection) -> dict[tuple[str, str], str]:
    rows = db.execute("SELECT type, name, sql FROM sqlite_master WHERE name NOT GLOB 'sqlite_*'")
    own = migrations.migrations_table  # its layout is the library's
    return {(kind, name): sql for kind, name, sql in rows if own not in str(name)}


def _expected_schema(db: sqlite3.Connection, path: Path) -> dict[tuple[str, str], str]:
    """As of the file's own format, since a backup may be older than this soildaq."""
    applied = {name for (name,) in db.execute(f"SELECT name FROM {migrations.migrations_table}")}
    model = Database(memory=True, execute_plugins=False)
    with closing(model.conn):
        known = [each.name for each in migrations.pending(model)]
        if applied > set(known):
            raise UserError(from_newer_version(path))
        # Every file has had the first migration, even if its list no longer says so.
        first_unapplied = next((name for name in known[1:] if name not in applied), None)
        migrations.apply(model, stop_before=first_unapplied)
        return _schema(model.conn)


def _schema_faults(
    present: Mapping[tuple[str, str], str], expected: Mapping[tuple[str, str], str]
) -> Iterator[Fault]:
    for key in {**expected, **present}:
        if present.get(key) != expected.get(key):
            what = "altered" if key in expected else "added"
            if key not in present:
                what = "removed"
            yield Fault("schema", printable(f"The {key[0]} {key[1]} was {what}."))


def _orphans(db: sqlite3.Connection) -> list[Fault]:
    """One for each missing row, however many refer to it."""
    faults = []
    for kind in TABLES:
        for link in db.execute(f"PRAGMA foreign_key_list({kind.table})").fetchall():
            parent, column = (printable(name).replace('"', "") for name in link[2:4])
            groups = db.execute(
                f'SELECT min(id), count(*), "{column}" FROM {kind.table} WHERE "{column}" NOT NULL '
                f'AND "{column}" NOT IN (SELECT id FROM "{parent}") GROUP BY 3 LIMIT {MOST_NAMED}'
            )
            for row_id, count, missing in groups.fetchall():
                refer = f"and {count - 1} more refer" if count > 1 else "refers"
                what = f"{refer} to row {printable(missing)} of {parent}, which is missing"
                faults.append(row_fault(db, kind.table, row_id, "foreign_key", what))
    return faults
