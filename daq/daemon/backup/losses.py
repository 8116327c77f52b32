"""What a database holds that a backup does not."""

import json
import sqlite3
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from pydantic import JsonValue

from daq.store.copying import UNREADABLE, read_only
from daq.store.reader import columns
from daq.store.register import NumberEntry, ReportEntry, UlrEntry
from daq.store.rows import SOILDAQ, TABLES, Registration, Row
from daq.store.seal_chain import printable
from daq.store.uris import read_only_uri

_MOST_NAMED = 12
# By table: what its rows are called, and whose each is. The daemon's own notes are no loss.
_GROUPS = {
    "tests": ("Tests", "'T' || id || ' (' || sample || ')'"),
    "events": ("Entries and events", f"coalesce('T' || test_id, nullif(who, '{SOILDAQ}'))"),
    "readings": ("Readings", "'T' || test_id"),
    "trace": ("Points of the trace", "'T' || test_id"),
    "register": ("Entries in the register", "kind"),
    "files": ("Documents", "name"),
}


@dataclass
class Losses:
    lines: list[str] = field(default_factory=list)
    last_test: int = 0  # the highest number given out
    reports: set[str] = field(default_factory=set)
    # Report numbers by kind and code. Each is copied unchecked, so that a damaged one stays used.
    numbers: dict[tuple[str, str], dict[str, JsonValue]] = field(default_factory=dict)
    is_complete: bool = True  # False if the database could not all be read


def losses(database: Path, backup: Path) -> Losses:
    if not database.is_file() or not database.stat().st_size:
        return Losses(is_complete=False)  # SQLite would delete the WAL of an empty file
    found = Losses()
    try:
        with read_only(database) as db:
            db.execute("ATTACH ? AS backup", [read_only_uri(backup.absolute())])
            for kind in TABLES:
                try:
                    _add_table(db, kind, found)
                except UNREADABLE:
                    found.is_complete = False
            _add_numbers(db, found)
    except UNREADABLE:
        found.is_complete = False
    return found


def listing(names: list[str]) -> str:
    """The first few names, and how many more there are."""
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def _absent(db: sqlite3.Connection, kind: type[Row]) -> str:
    """SQL for the rows that the backup lacks or has otherwise."""
    if not db.execute(f"PRAGMA backup.table_info({kind.table})").fetchall():
        return f"main.{kind.table}"
    same = " AND ".join(f"old.{name} IS own.{name}" for name in columns(kind))
    twin = f"SELECT 1 FROM backup.{kind.table} AS old WHERE old.id = own.id AND {same}"
    return f"(SELECT * FROM main.{kind.table} AS own WHERE NOT EXISTS ({twin}))"


def _add_table(db: sqlite3.Connection, kind: type[Row], found: Losses) -> None:
    title, owner = _GROUPS[kind.table]
    rows = _absent(db, kind)
    sql = f"SELECT {owner} AS owner, count(*) FROM {rows} WHERE owner NOT NULL GROUP BY 1"
    if groups := db.execute(f"{sql} ORDER BY min(id)").fetchall():
        names = [
            f"{printable(name)} × {count}" if count > 1 else printable(name)
            for name, count in groups
        ]
        found.lines.append(f"{title}: {listing(names)}")


def _add_numbers(db: sqlite3.Connection, found: Losses) -> None:
    for sql in ("SELECT max(id) FROM tests", "SELECT last_id FROM seals WHERE name = 'tests'"):
        with suppress(*UNREADABLE, TypeError, ValueError):
            found.last_test = max(found.last_test, int(db.execute(sql).fetchone()[0]))
    sql = f"SELECT kind, code, data FROM {_absent(db, Registration)} WHERE kind IN (?, ?, ?)"
    kinds = [ReportEntry.kind, NumberEntry.kind, UlrEntry.kind]
    for kind, code, text in db.execute(f"{sql} ORDER BY id", kinds):
        with suppress(ValueError, LookupError, TypeError):
            data = {**json.loads(text)}
            if kind == ReportEntry.kind:
                found.reports.add(printable("{number} revision {revision}".format(**data)))
            else:
                found.numbers[kind, printable(code)] = data
