"""Appending rows. They wait in memory until a commit succeeds, so a full disk loses none."""

import json
import sqlite3
from typing import Any

from daq.store.reader import R, Reader, columns
from daq.store.rows import Row


class Writer(Reader):
    def __init__(self, connection: sqlite3.Connection) -> None:
        super().__init__(connection)
        self._last_ids: dict[str, int] = {}

    @property
    def unsaved(self) -> int:
        return len(self._unsaved)

    def append(self, kind: type[R], /, **values: Any) -> R:
        if kind.table not in self._last_ids:
            query = f"SELECT coalesce(max(id), 0) FROM {kind.table}"
            self._last_ids[kind.table] = self._connection.execute(query).fetchone()[0]
        for name in kind.json_columns:
            # The row in memory must be the row that a restart would read.
            values[name] = json.loads(json.dumps(values[name], allow_nan=False))
        row = kind(id=self._last_ids[kind.table] + 1, **values)
        self._last_ids[kind.table] = row.id
        self._unsaved.append(row)
        return row

    def commit(self) -> None:
        """Save every waiting row, or none and raise sqlite3.Error."""
        if not self._unsaved:
            return
        try:
            self._connection.execute("BEGIN IMMEDIATE")
            for row in self._unsaved:
                self._connection.execute(_insert(type(row)), _cells(row))
            self._connection.execute("COMMIT")
        except sqlite3.Error:
            self._connection.rollback()
            raise
        self._unsaved.clear()


def _insert(kind: type[Row]) -> str:
    names = columns(kind)
    return f"INSERT INTO {kind.table} ({', '.join(names)}) VALUES ({', '.join('?' * len(names))})"


def _cells(row: Row) -> list[Any]:
    return [
        json.dumps(getattr(row, name), ensure_ascii=False, separators=(",", ":"))
        if name in row.json_columns
        else getattr(row, name)
        for name in columns(type(row))
    ]
