"""Queries. Each uses an index, so only listing or searching the register grows with the years."""

import json
import math
import re
import sqlite3
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from daq.store.rows import Event, FileRow, ReadingRow, Registration, Row, TestRow, TraceRow

R = TypeVar("R", bound=Row)

# Rows never change, so the register says which sample a test belongs to now.
TEST_SAMPLE = "test_sample"  # under the test's name: its `sample`
MOVED_TEST = "moved_test"  # under a sample's code: the id of a `test` that was moved to it
FORMER_CODE = "former_code"  # under a sample's code: the `code` that it had before
RENAMED_TO = "renamed_to"  # the only detail of the version that ends a sample's use of a code

# The id of each code's latest version. The first query reads every version. The second goes from
# code to code in the index, which is quicker where each code has many versions, as a tin has.
_LATEST_OF_MANY = "SELECT max(id) FROM register WHERE kind = ?1 GROUP BY code"
_LATEST_OF_FEW = """WITH RECURSIVE codes (own) AS (
        SELECT min(code) FROM register WHERE kind = ?1 UNION ALL
        SELECT (SELECT min(code) FROM register WHERE kind = ?1 AND code > own)
        FROM codes WHERE own IS NOT NULL)
    SELECT (SELECT max(id) FROM register WHERE kind = ?1 AND code = own) FROM codes"""


@dataclass(frozen=True)
class CodeInUse:
    """A sample had this code between two rows of the register. A code can be used again."""

    code: str
    after_id: int
    until_id: float


def columns(kind: type[Row]) -> tuple[str, ...]:
    return kind.__match_args__  # a dataclass's fields, in order


class Reader:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        self._unsaved: list[Row] = []  # only a Writer has any

    def select(self, kind: type[R], clause: str = "", values: Sequence[Any] = ()) -> list[R]:
        """Committed rows; the clause is SQL from the code, never from a user."""
        names = columns(kind)
        sql = f"SELECT {', '.join(names)} FROM {kind.table} {clause}"
        rows = self._connection.execute(sql, values).fetchall()
        if not kind.json_columns:
            return [kind(*row) for row in rows]
        decoded = [names.index(name) for name in kind.json_columns]
        return [
            kind(*(json.loads(cell) if n in decoded else cell for n, cell in enumerate(row)))
            for row in rows
        ]

    def test(self, test_id: int) -> TestRow | None:
        return next(iter(self._tests("WHERE id = ?", [test_id])), None)

    def tests(self, *, sample: str | None = None, limit: int = -1) -> list[TestRow]:
        """Newest first."""
        if sample is None:
            return self._tests("ORDER BY id DESC LIMIT ?", [limit])
        clause = f"""WHERE id IN (SELECT id FROM tests WHERE sample = ?1 UNION
            SELECT json_extract(data, '$.test') FROM register
            WHERE kind = '{MOVED_TEST}' AND code = ?1) ORDER BY id DESC"""
        found = [test for test in self._tests(clause, [sample]) if test.sample == sample]
        return found if limit < 0 else found[:limit]

    def tests_of_kinds(
        self, kinds: Collection[str], limit: int, older_than: int | None = None
    ) -> list[TestRow]:
        """Newest first. `older_than` is the id of a test."""
        clause = (
            "WHERE id < ? AND kind IN (SELECT value FROM json_each(?)) ORDER BY id DESC LIMIT ?"
        )
        return self._tests(clause, [older_than or math.inf, json.dumps(list(kinds)), limit])

    def _tests(self, clause: str, values: Sequence[Any]) -> list[TestRow]:
        return self._with_present_samples(self.select(TestRow, clause, values))

    def _with_present_samples(self, tests: list[TestRow]) -> list[TestRow]:
        clause = "WHERE kind = ? AND code IN (SELECT value FROM json_each(?)) ORDER BY id"
        names = json.dumps([test.name for test in tests])
        moves = self.select(Registration, clause, [TEST_SAMPLE, names])
        moves += self._waiting(Registration, lambda row: row.kind == TEST_SAMPLE)
        present = {move.code: move.data["sample"] for move in moves}
        return [replace(t, sample=present[t.name]) if t.name in present else t for t in tests]

    def latest_tests(self) -> dict[str, TestRow]:
        """The newest test on each frame that ever had one."""
        latest: dict[str, TestRow] = {}
        frame = ""
        # Hopping from frame to frame reads one index entry each, not every test.
        clause = "WHERE frame = (SELECT min(frame) FROM tests WHERE frame > ?) ORDER BY id DESC"
        while found := self.select(TestRow, f"{clause} LIMIT 1", [frame]):
            frame = str(found[0].frame)
            latest[frame] = found[0]
        return dict(zip(latest, self._with_present_samples(list(latest.values())), strict=True))

    def events(self, test_id: int) -> list[Event]:
        saved = self.select(Event, "WHERE test_id = ? ORDER BY id", [test_id])
        return saved + self._waiting(Event, lambda row: row.test_id == test_id)

    def versions(self, kind: str, code: str) -> list[Registration]:
        """Oldest first."""
        saved = self.select(Registration, "WHERE kind = ? AND code = ? ORDER BY id", [kind, code])
        return saved + self._waiting(Registration, lambda row: (row.kind, row.code) == (kind, code))

    def registered(self, kind: str, code: str) -> Registration | None:
        """The latest version. None if the code is unknown, or its sample was renamed."""
        clause = "WHERE kind = ? AND code = ? ORDER BY id DESC LIMIT 1"
        waiting = self._waiting(Registration, lambda row: (row.kind, row.code) == (kind, code))
        found = next(reversed(waiting or self.select(Registration, clause, [kind, code])), None)
        return None if found and RENAMED_TO in found.data else found

    def codes_matching(self, kind: str, glob: str) -> list[str]:
        """Every code of one kind that was ever used, and matches an SQLite pattern."""
        sql = "SELECT DISTINCT code FROM register WHERE kind = ? AND code GLOB ? ORDER BY code"
        return [code for (code,) in self._connection.execute(sql, [kind, glob])]

    def codes_ending(self, kind: str, end: str) -> list[str]:
        """Every code of one kind that was ever used, and ends in exactly this text."""
        return self.codes_matching(kind, "*" + re.sub(r"[*?\[]", r"[\g<0>]", end))

    def codes_holding(self, kind: str, text: str, limit: int) -> list[str]:
        """Codes of one kind with this text in them, whatever its capitals. The shortest lead."""
        sql = """SELECT code FROM register WHERE kind = ? AND instr(lower(code), lower(?))
            GROUP BY code ORDER BY length(code), max(id) DESC LIMIT ?"""
        return [code for (code,) in self._connection.execute(sql, [kind, text, limit])]

    def sample_names(self) -> list[str]:
        """The names of the samples that are stored under another code."""
        sql = """SELECT DISTINCT json_extract(data, '$.name') FROM register AS own
            WHERE kind = 'sample' AND json_extract(data, '$.name') IS NOT NULL
            AND id = (SELECT max(id) FROM register WHERE kind = 'sample' AND code = own.code)"""
        return [name for (name,) in self._connection.execute(sql)]

    def present_code(self, code: str, at_id: int | None = None) -> str:
        """What the sample is called now that had this code at row `at_id`, or that had it last."""
        versions = self.versions("sample", code)
        later = versions[-1:] if at_id is None else [row for row in versions if row.id > at_id]
        for row in later:
            if RENAMED_TO in row.data:
                return self.present_code(row.data[RENAMED_TO], row.id)
        return code

    def codes_in_use(self, code: str, until_id: float = math.inf) -> list[CodeInUse]:
        """Every code that this sample has had, oldest first, ending with the present one."""
        ends = [row.id for row in self.versions("sample", code) if RENAMED_TO in row.data]
        after_id = max((end for end in ends if end < until_id), default=0)
        own = CodeInUse(code, after_id, until_id)
        for row in self.versions(FORMER_CODE, code):
            if after_id < row.id < until_id:
                former = self.versions("sample", row.data["code"])
                ended_id = max(version.id for version in former if version.id < row.id)
                return [*self.codes_in_use(row.data["code"], ended_id), own]
        return [own]

    def versions_of_sample(self, kind: str, code: str, prefix: str = "") -> list[Registration]:
        """Oldest first, under each code that the sample has had."""
        return [
            row
            for used in self.codes_in_use(code)
            for row in self.versions(kind, prefix + used.code)
            if used.after_id < row.id < used.until_id
        ]

    def register(self, kind: str, holding: str = "", limit: int = -1) -> list[Registration]:
        """Each code's latest version, last changed first; only those that hold `holding`."""
        clause = f"""WHERE id IN ({_LATEST_OF_FEW if limit < 0 else _LATEST_OF_MANY})
            AND json_extract(data, '$.{RENAMED_TO}') IS NULL
            AND (?2 = '' OR instr(lower(code), lower(?2)) OR EXISTS (
                SELECT 1 FROM json_each(data) WHERE instr(lower(value), lower(?2))))
            ORDER BY id DESC LIMIT ?3"""
        return self.select(Registration, clause, [kind, holding, limit])

    def samples_of(self, project: str) -> list[Registration]:
        clause = """AS own INDEXED BY samples_by_project
            WHERE kind = 'sample' AND json_extract(data, '$.project') = ?
            AND id = (SELECT max(id) FROM register WHERE kind = 'sample' AND code = own.code)"""
        return self.select(Registration, clause, [project])

    def last_ids(self, test_id: int) -> tuple[int | None, int | None]:
        """A test's newest event and reading."""
        newest = "(SELECT max(id) FROM {} WHERE test_id = ?1)"
        sql = f"SELECT {newest.format('events')}, {newest.format('readings')}"
        event_id, reading_id = self._connection.execute(sql, [test_id]).fetchone()
        return event_id, reading_id

    def file(self, file_id: int) -> FileRow:
        return self.select(FileRow, "WHERE id = ?", [file_id])[0]

    def heads(self) -> dict[str, tuple[int, bytes]]:
        """Each table's last row and its seal."""
        rows = self._connection.execute("SELECT name, last_id, seal FROM seals")
        return {table: (last_id, seal) for table, last_id, seal in rows}

    def lab_events(self, kind: str, clause: str, *values: float) -> list[Event]:
        """Committed events of one kind that belong to no test. The clause follows a WHERE."""
        of_kind = "INDEXED BY events_of_lab WHERE test_id IS NULL AND kind = ?"
        return self.select(Event, f"{of_kind} {clause}", [kind, *values])

    def latest_lab_event(self, kind: str) -> Event | None:
        return next(iter(self.lab_events(kind, "ORDER BY id DESC LIMIT 1")), None)

    def readings(self, test_id: int) -> list[ReadingRow]:
        saved = self.select(ReadingRow, "WHERE test_id = ? ORDER BY id", [test_id])
        return saved + self._waiting(ReadingRow, lambda row: row.test_id == test_id)

    def trace(
        self, test_id: int, from_s: float = -math.inf, until_s: float = math.inf
    ) -> list[TraceRow]:
        clause = "WHERE test_id = ? AND at_s BETWEEN ? AND ?"
        saved = self.select(TraceRow, clause, [test_id, from_s, until_s])
        waiting = self._waiting(
            TraceRow, lambda row: row.test_id == test_id and from_s <= row.at_s <= until_s
        )
        return sorted(saved + waiting, key=lambda row: row.at_s)

    def last_trace(self, test_id: int, until_s: float = math.inf) -> TraceRow | None:
        clause = "WHERE test_id = ? AND at_s <= ? ORDER BY at_s DESC LIMIT 1"
        return next(iter(self.select(TraceRow, clause, [test_id, until_s])), None)

    def last_alive_s(self) -> float:
        """The latest laboratory time at which anything was stored."""
        # The newest row need not have the latest time, but only a few such rows come together.
        newest = "ORDER BY id DESC LIMIT 100"
        return max(
            (
                row.at_s
                for kind in (Event, ReadingRow, TraceRow)
                for row in self.select(kind, newest)
            ),
            default=-math.inf,
        )

    def _waiting(self, kind: type[R], wanted: Callable[[R], bool]) -> list[R]:
        return [row for row in self._unsaved if isinstance(row, kind) and wanted(row)]
