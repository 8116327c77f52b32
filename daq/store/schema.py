"""The database's numbered migrations. A released one is never edited."""

from sqlite_utils import Database, Migrations

APPLICATION_ID = 0x534F494C  # "SOIL"
migrations = Migrations("soildaq")


def _create(db: Database, table: str, columns: str) -> None:
    db.execute(
        f"CREATE TABLE {table} "
        f"(id INTEGER PRIMARY KEY, at_s REAL NOT NULL, {columns}, seal BLOB NOT NULL)"
    )
    db.execute("INSERT INTO seals VALUES (?, 0, x'')", [table])
    for action in ("update", "delete"):
        db.execute(
            f"CREATE TRIGGER {table}_no_{action} BEFORE {action} ON {table} "
            f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
        )


@migrations(name="001_laboratory")
def _laboratory(db: Database) -> None:
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    db.execute(
        "CREATE TABLE seals (name TEXT PRIMARY KEY, last_id INTEGER NOT NULL, seal BLOB NOT NULL)"
    )
    by = "utc TEXT NOT NULL, who TEXT NOT NULL"
    _create(
        db,
        "tests",
        f"kind TEXT NOT NULL, sample TEXT NOT NULL, frame TEXT, setup TEXT NOT NULL, {by}",
    )
    _create(
        db,
        "events",
        f"test_id INTEGER REFERENCES tests, kind TEXT NOT NULL, data TEXT NOT NULL, {by}, why TEXT",
    )
    _create(
        db,
        "readings",
        "test_id INTEGER NOT NULL REFERENCES tests, stage_id INTEGER NOT NULL REFERENCES events, "
        "planned_min REAL, dial_mm REAL, raw BLOB, status TEXT NOT NULL, source TEXT NOT NULL, "
        f"{by}, why TEXT",
    )
    _create(
        db,
        "trace",
        "test_id INTEGER NOT NULL REFERENCES tests, dial_mm REAL NOT NULL, raw BLOB NOT NULL",
    )
    _create(
        db,
        "register",
        f"kind TEXT NOT NULL, code TEXT NOT NULL, data TEXT NOT NULL, {by}, why TEXT",
    )
    _create(db, "files", "name TEXT NOT NULL, content BLOB NOT NULL")
    db.execute("CREATE INDEX tests_by_frame ON tests (frame)")
    db.execute("CREATE INDEX tests_by_sample ON tests (sample)")
    db.execute("CREATE INDEX events_by_test ON events (test_id)")
    db.execute("CREATE INDEX events_of_lab ON events (kind) WHERE test_id IS NULL")
    db.execute("CREATE INDEX readings_by_test ON readings (test_id)")
    db.execute("CREATE INDEX trace_by_test ON trace (test_id, at_s)")
    db.execute("CREATE INDEX register_by_code ON register (kind, code)")
    db.execute(
        "CREATE INDEX samples_by_project ON register (json_extract(data, '$.project')) "
        "WHERE kind = 'sample'"
    )
