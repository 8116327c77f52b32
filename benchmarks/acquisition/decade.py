"""Ten years of a busy laboratory, made in seconds by copying one test and one sheet.

The copies keep their originals' seals, so `soildaq verify` refuses the result.
"""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

from daq.daemon.alerts.events import ActiveAlerts, AlertQueued, AlertsSent, Condition, Notification
from daq.store.reader import columns
from daq.store.rows import TABLES, Event, ReadingRow, Registration, Row, TestRow, TraceRow

_TRACE_ROWS = 9_000_000
_FRAMES, _PROJECTS, _SAMPLES, _SHEETS, _TINS = 16, 1000, 20_000, 60_000, 300
_ALERTS, _STARTS = 20_000, 1000


def add_decade(database: Path) -> tuple[str, int]:
    """To a database from `log_test`. Returns the last copy of its test, and the number of rows."""
    with closing(sqlite3.connect(database, isolation_level=None)) as db:
        db.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; BEGIN")
        tests = _TRACE_ROWS // _count(db, TraceRow)
        _copy_tests(db, tests)
        _copy_sheets(db, 2 + tests)
        _copy_lab_events(db)
        db.executescript("PRAGMA journal_mode = WAL")
        return f"T{2 + tests}", sum(_count(db, kind) for kind in TABLES)


def _copy_tests(db: sqlite3.Connection, count: int) -> None:
    events, own = _count(db, Event), {"test_id": "2 + n"}
    where = {"frame": f"'F' || (1 + n % {_FRAMES})", "sample": "'S' || n"}
    _copy(db, TestRow, "id = 1", count, **where)
    _copy(db, Event, "test_id = 1", count, id=f"id + n * {events}", **own)
    _copy(db, ReadingRow, "test_id = 1", count, stage_id=f"stage_id + n * {events}", **own)
    _copy(db, TraceRow, "test_id = 1", count, **own)


def _copy_sheets(db: sqlite3.Connection, last_test: int) -> None:
    _copy(db, Registration, "kind = 'project'", _PROJECTS, code="'P' || n")
    project = f"json_set(data, '$.project', 'P' || (1 + n * {_PROJECTS} / {_SAMPLES + 1}))"
    _copy(db, Registration, "kind = 'sample'", _SAMPLES, code="'S' || n", data=project)
    _copy(db, TestRow, "id = 2", _SHEETS, sample=f"'S' || (1 + n % {_SAMPLES})")
    _copy(db, Event, "test_id = 2", _SHEETS, test_id=f"{last_test} + n")
    tin, use = f"1 + (code + 3 * n) % {_TINS}", f"json_set(data, '$.test', {last_test} + n)"
    _copy(db, Registration, "kind = 'tin_use'", _SHEETS, code=tin, data=use)


def _copy_lab_events(db: sqlite3.Connection) -> None:
    _copy(db, Event, "test_id IS NULL", _STARTS)
    condition = Condition(
        code="load_due", key="", text="Load due.", frame="F1", test="T1", sample="S1"
    )
    message = Notification(title="Load due", body="Load due.", level="warning")
    alert = AlertQueued(number=0, condition=condition, message=message, recovery=False)
    numbered = f"json_set('{json.dumps(alert.stored())}', '$.number', n)"
    _copy(db, Event, "id = 1", _ALERTS, kind=f"'{alert.kind}'", data=numbered)
    for form in (AlertsSent(), ActiveAlerts(alerts=[])):
        data = f"'{json.dumps(form.stored())}'"
        _copy(db, Event, "id = 1", _ALERTS, kind=f"'{form.kind}'", data=data)


def _copy(db: sqlite3.Connection, of: type[Row], where: str, count: int, /, **changed: str) -> None:
    """Copies n = 1 to count of some rows. The changed columns are given as SQL."""
    names = [*columns(of), "seal"]
    cells = ({"id": "NULL"} | changed).get
    db.execute(
        f"""WITH RECURSIVE copies (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM copies LIMIT {count})
        INSERT INTO {of.table} ({", ".join(names)})
        SELECT {", ".join(cells(name, name) for name in names)}
        FROM copies CROSS JOIN (SELECT * FROM {of.table} WHERE {where} ORDER BY id LIMIT -1)"""
    )


def _count(db: sqlite3.Connection, kind: type[Row]) -> int:
    return db.execute(f"SELECT count(*) FROM {kind.table}").fetchone()[0]
