"""The rows that a change adds, and the database as it would be with them. Nothing here writes."""

import json
import re
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from daq.store.past import last_rows
from daq.store.reader import R, Reader, columns
from daq.store.rows import Event, ReadingRow, Registration, Row, TestRow
from daq.store.uris import read_only_uri
from daq.store.writer import Writer

RECORD_TABLES: tuple[type[Row], ...] = (TestRow, Event, ReadingRow, Registration)
_INDEX_HINT = re.compile(r"INDEXED BY \w+")


@dataclass(frozen=True)
class Addition:
    """Of the tables in RECORD_TABLES: the trace and the files are left out."""

    after: Mapping[str, int]  # each table's last row before it, by the table's name
    rows: Sequence[Row] = ()


def last_record_rows(store: Reader) -> dict[str, int]:
    last = last_rows(store)
    return {kind.table: last[kind.table] for kind in RECORD_TABLES}


def added_since(store: Reader, last: Mapping[str, int]) -> Addition:
    rows: list[Row] = []
    for kind in RECORD_TABLES:
        rows += store.select(kind, "WHERE id > ? ORDER BY id", [last[kind.table]])
    return Addition(last, rows)


class TrialWriter(Writer):
    """Its connection cannot write, so what is appended stays in memory."""

    @property
    def addition(self) -> Addition:
        rows = [row for row in self._unsaved if isinstance(row, RECORD_TABLES)]
        return Addition(last_record_rows(self), rows)


@contextmanager
def trial_writing(path: Path) -> Iterator[TrialWriter]:
    with closing(_read_only(path)) as connection:
        connection.execute("BEGIN")  # one view of the database, whatever is stored meanwhile
        yield TrialWriter(connection)


class _ViewReader(Reader):
    def select(self, kind: type[R], clause: str = "", values: Sequence[Any] = ()) -> list[R]:
        """SQLite refuses an index hint on a view."""
        return super().select(kind, _INDEX_HINT.sub("", clause), values)


@contextmanager
def reading_with(path: Path, addition: Addition) -> Iterator[Reader]:
    """The database as it was before the addition, and the added rows, stored since or not."""
    with closing(_read_only(path)) as connection:
        connection.execute("PRAGMA temp_store = MEMORY")
        for kind in RECORD_TABLES:
            table, names = kind.table, ", ".join(columns(kind))
            view = f"SELECT {names} FROM main.{table} WHERE id <= {addition.after[table]:d}"
            if added := [_cells(row) for row in addition.rows if isinstance(row, kind)]:
                marks = ", ".join("?" * len(columns(kind)))
                connection.execute(f"CREATE TEMP TABLE added_{table} AS {view} LIMIT 0")
                connection.executemany(f"INSERT INTO added_{table} VALUES ({marks})", added)
                view += f" UNION ALL SELECT {names} FROM added_{table}"
            # A temporary view hides the table of the same name from every query.
            connection.execute(f"CREATE TEMP VIEW {table} AS {view}")
        yield _ViewReader(connection)


def _read_only(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(read_only_uri(path), uri=True, isolation_level=None)


def _cells(row: Row) -> list[object]:
    values = ((name, getattr(row, name)) for name in columns(type(row)))
    return [json.dumps(value) if name in row.json_columns else value for name, value in values]
