"""Following one table's chain of seals, and naming each row that breaks it."""

import sqlite3
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from daq.store.copying import UNREADABLE
from daq.store.reader import columns
from daq.store.rows import Row
from daq.store.seals import seal

MOST_NAMED = 200  # in each table; the rest are counted
_CHUNK_ROWS = 20_000
_CHUNK_FILES = 20
_LOOK_BACK = 8  # how many earlier rows are tried as the one that a row was sealed to


@dataclass(frozen=True)
class Fault:
    kind: str
    text: str
    table: str | None = None
    id: int | None = None
    test: str | None = None
    sample: str | None = None


def printable(text: object) -> str:
    """Short and safe to print, since a damaged file may hold anything."""
    return "".join(each if each.isprintable() else "?" for each in str(text))[:300]


def row_fault(db: sqlite3.Connection, table: str, row_id: int, kind: str, what: str) -> Fault:
    """`what` ends a sentence that begins with the row and whose it is."""
    test, sample, owner = _owner(db, table, row_id)
    text = f"Row {row_id} of {table}{f' ({owner})' if owner else ''} {what}."
    return Fault(kind, text, table, row_id, test, sample)


def _owner(db: sqlite3.Connection, table: str, row_id: int) -> tuple[str | None, str | None, str]:
    """A row's test and sample, and words for whatever it belongs to."""
    with suppress(*UNREADABLE):
        cursor = db.execute(f"SELECT * FROM {table} WHERE id = ?", [row_id])
        names = (each[0] for each in cursor.description)
        row = dict(zip(names, cursor.fetchone() or (), strict=False))
        test_id = row_id if table == "tests" else row.get("test_id")
        if test_id:
            test = printable(f"T{test_id}")
            found = db.execute("SELECT sample FROM tests WHERE id = ?", [test_id]).fetchone()
            sample = printable(found[0]) if found else None
            return test, sample, f"{test}, sample {sample}" if sample else test
        words = " ".join(printable(row[key]) for key in ("kind", "code", "name") if key in row)
        return None, printable(row.get("code")) if row.get("kind") == "sample" else None, words
    return None, None, ""


class Chain:
    """Each row is checked against the seal stored before it, so a fault does not spread."""

    def __init__(self, db: sqlite3.Connection, kind: type[Row]) -> None:
        self._db, self._kind, self._table = db, kind, kind.table
        self._found: dict[int, tuple[str, int]] = {}  # by row: the fault, and the row it runs to
        self._unnamed = 0
        self._recent: deque[tuple[int, bytes]] = deque([(0, b"")], _LOOK_BACK)
        self._sound = (0, b"")  # the last row that was as sealed
        self._expected: list[bytes] = []  # what the last row's seal should be, if it was not
        self._follows_unreadable = False  # the row before could not be read
        self.rows = 0

    @property
    def last(self) -> tuple[int, bytes]:
        return self._recent[-1]

    def faults(self) -> list[Fault]:
        # One statement, so both are of one moment. Rows logged after it are left for next time.
        head = "SELECT NULL AS last_id, NULL AS seal"
        if self._has_heads():
            head = f"SELECT last_id, seal FROM seals WHERE name = '{self._table}'"
        highest, head_id, head_seal = self._db.execute(
            f"SELECT (SELECT max(id) FROM {self._table}), last_id, seal "
            f"FROM (SELECT 1) LEFT JOIN ({head})"
        ).fetchone()
        has_head = isinstance(head_id, int) and isinstance(head_seal, bytes)
        for row in self._read(highest or 0):
            self.rows += 1
            if has_head and row[0] > head_id:
                self._note(row[0], "inserted")
            else:
                self._check_row(row)
        faults = (
            self._check_head(head_id, head_seal) if has_head else self._head_fault("is missing")
        )
        named = [self._fault(row_id, *self._found[row_id]) for row_id in sorted(self._found)]
        if self._unnamed:
            text = f"{self._table} has {self._unnamed} more faults."
            named.append(Fault("more", text, self._table))
        return named + faults

    def _has_heads(self) -> bool:
        with suppress(*UNREADABLE):
            return bool(self._db.execute("SELECT name, last_id, seal FROM seals").fetchall())
        return False

    def _read(self, highest: int) -> Iterator[Any]:
        """Every row that can be read, in chunks that are each a short transaction.

        A chunk that cannot be read is made smaller, down to one row. Rows that still cannot be
        read are skipped in ever longer strides, and noted as one run.
        """
        names = ", ".join(columns(self._kind))
        sql = (
            f"SELECT {names}, seal FROM {self._table} WHERE id BETWEEN ? AND ? ORDER BY id LIMIT ?"
        )
        whole = size = _CHUNK_FILES if self._table == "files" else _CHUNK_ROWS
        start, stride, lost_from = -(2**63), 1, 0
        while start <= highest:
            try:
                rows = self._db.execute(sql, [start, highest, size]).fetchall()
            except UNREADABLE:
                if size == 1:
                    start = max(start, 1)
                    lost_from, self._follows_unreadable = lost_from or start, True
                    start, stride = start + stride, stride + stride // 8 + 1
                    self._note(lost_from, "unreadable", min(start - 1, highest))
                size = max(1, size // 8)
                continue
            if not rows:
                return
            yield from rows
            start = max(start, rows[-1][0]) + 1
            size, stride, lost_from = min(whole, size * 2), 1, 0

    def _check_row(self, row: Any) -> None:
        row_id, cells, stored = row[0], row[:-1], row[-1]
        last_id, last_seal = self._recent[-1]
        expected = seal(last_seal, cells)
        if expected == stored or self._is_sound_after_fault(cells, stored):
            self._sound, self._expected = (row_id, stored), []
        else:
            self._expected = [expected]
            if not self._follows_unreadable:
                self._note_break(row_id, last_id)
        if not isinstance(stored, bytes):
            self._note(row_id, "altered")
            stored = b""
        self._follows_unreadable = False
        self._recent.append((row_id, stored))

    def _note_break(self, row_id: int, last_id: int) -> None:
        if row_id > last_id + 1:
            self._note(last_id + 1, "removed", row_id - 1)
        else:
            self._note(row_id, "altered" if row_id > 0 else "inserted")

    def _is_sound_after_fault(self, cells: Any, stored: Any) -> bool:
        """Whether the row is sound after all, and what came before it is at fault."""
        if any(seal(expected, cells) == stored for expected in self._expected):
            return True
        if self._unnamed:
            return False
        for earlier_id, earlier in (*reversed(self._recent), self._sound):
            if seal(earlier, cells) == stored:
                between = f"SELECT id FROM {self._table} WHERE id > ? AND id < ?"
                for (row_id,) in self._db.execute(between, [earlier_id, cells[0]]).fetchall():
                    self._note(row_id, "inserted")
                return True
        return False

    def _check_head(self, head_id: int, head_seal: bytes) -> list[Fault]:
        """The head is the table's row in `seals`: the id and the seal that it should end with."""
        last_id, last_seal = self.last
        # A head may be ahead of its last row: a restore skips the numbers of lost tests.
        if head_seal in (last_seal, *self._expected) or self._follows_unreadable:
            return []
        if head_id > last_id:
            self._note(last_id + 1, "removed", head_id)
            return []
        self._note(last_id, "altered")
        return self._head_fault("does not match its last row")

    def _head_fault(self, what: str) -> list[Fault]:
        return [Fault("head", f"The closing seal of {self._table} {what}.", self._table)]

    def _note(self, row_id: int, kind: str, until_id: int | None = None) -> None:
        if row_id in self._found or len(self._found) < MOST_NAMED:
            self._found[row_id] = kind, until_id or row_id
        else:
            self._unnamed += 1

    def _fault(self, row_id: int, kind: str, until_id: int) -> Fault:
        db, table = self._db, self._table
        if kind in ("altered", "inserted"):
            return row_fault(db, table, row_id, kind, f"was {kind}")
        is_one = until_id == row_id
        rows = f"Row {row_id}" if is_one else f"Rows {row_id} to {until_id}"
        verb = (
            "cannot be read" if kind == "unreadable" else f"{'was' if is_one else 'were'} removed"
        )
        if table == "tests":
            names = f"T{row_id}" if is_one else f"T{row_id} to T{until_id}"
            return Fault(kind, f"{rows} of tests ({names}) {verb}.", table, row_id, f"T{row_id}")
        # A row that is gone cannot say whose it was, but its neighbours give a hint.
        neighbours = (("before", row_id - 1), ("after", until_id + 1))
        owners = [(side, _owner(db, table, each)[2]) for side, each in neighbours]
        hints = "".join(f" The row {side} is of {owner}." for side, owner in owners if owner)
        return Fault(kind, f"{rows} of {table} {verb}.{hints}", table, row_id)
