"""Appending rows. They wait in memory until a commit succeeds, so a full disk loses none."""

import json
import sqlite3
from typing import Any

from daq.store.reader import R, Reader, columns
from daq.store.rows import TABLES
from daq.store.seals import seal

_INSERTS = {
    kind.table: f"INSERT INTO {kind.table} ({', '.join(columns(kind))}, seal) "
    f"VALUES ({'?, ' * len(columns(kind))}?)"
    for kind in TABLES
}


class Writer(Reader):
    def __init__(self, connection: sqlite3.Connection) -> None:
        super().__init__(connection)
        self._heads = self.heads()
        self._inserts: list[tuple[str, list[Any]]] = []
        for table, (last_id, last_seal) in self._heads.items():
            # A row that something else slipped in must not block every later one.
            highest = connection.execute(f"SELECT max(id) FROM {table}").fetchone()[0] or 0
            self._heads[table] = max(last_id, highest), last_seal

    @property
    def unsaved(self) -> int:
        return len(self._unsaved)

    def append(self, kind: type[R], /, **values: Any) -> R:
        """Give the row its id and its seal. It is saved by the next `commit`."""
        last_id, last_seal = self._heads[kind.table]
        values["id"] = last_id + 1
        stored = values | {name: _json(values[name]) for name in kind.json_columns}
        cells = [_storable(stored[name]) for name in columns(kind)]
        # The row in memory must be the row that a restart would read.
        row = kind(**values | {name: json.loads(stored[name]) for name in kind.json_columns})
        sealed = seal(last_seal, cells)
        self._heads[kind.table] = row.id, sealed
        self._inserts.append((kind.table, [*cells, sealed]))
        self._unsaved.append(row)
        return row

    def commit(self) -> None:
        """Save every waiting row, or none and raise sqlite3.Error."""
        if not self._inserts:
            return
        execute = self._connection.execute
        try:
            execute("BEGIN IMMEDIATE")
            for table, cells in self._inserts:
                execute(_INSERTS[table], cells)
            for table in {table for table, _ in self._inserts}:
                head = (*self._heads[table], table)
                execute("UPDATE seals SET last_id = ?, seal = ? WHERE name = ?", head)
            execute("COMMIT")
        except sqlite3.Error:
            self._connection.rollback()
            raise
        self._inserts.clear()
        self._unsaved.clear()


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"), allow_nan=False)


def _storable(cell: Any) -> Any:
    """Text that SQLite would refuse, such as half a surrogate pair, would block every commit."""
    return cell.encode(errors="replace").decode() if isinstance(cell, str) else cell
