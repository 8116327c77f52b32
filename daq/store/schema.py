"""The database's numbered migrations. A released one is never edited."""

from sqlite_utils import Database, Migrations

APPLICATION_ID = 0x534F494C  # "SOIL"
migrations = Migrations("soildaq")


def _create(db: Database, table: str, columns: str) -> None:
    db.execute(f"CREATE TABLE {table} (id INTEGER PRIMARY KEY, {columns})")
    for action in ("update", "delete"):
        db.execute(
            f"CREATE TRIGGER {table}_no_{action} BEFORE {action} ON {table} "
            f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
        )


@migrations(name="001_tests")
def _tests(db: Database) -> None:
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    _create(
        db,
        "tests",
        """kind TEXT NOT NULL, sample TEXT NOT NULL, frame TEXT, setup TEXT NOT NULL,
        who TEXT NOT NULL, at_s REAL NOT NULL, utc TEXT NOT NULL""",
    )
    _create(
        db,
        "events",
        """test_id INTEGER REFERENCES tests, kind TEXT NOT NULL, data TEXT NOT NULL,
        who TEXT NOT NULL, why TEXT, at_s REAL NOT NULL, utc TEXT NOT NULL""",
    )
    _create(
        db,
        "readings",
        """test_id INTEGER NOT NULL REFERENCES tests, stage_id INTEGER NOT NULL REFERENCES events,
        planned_min REAL, at_s REAL NOT NULL, utc TEXT NOT NULL, dial_mm REAL, raw BLOB,
        status TEXT NOT NULL, source TEXT NOT NULL, who TEXT NOT NULL, why TEXT""",
    )
    _create(
        db,
        "trace",
        """test_id INTEGER NOT NULL REFERENCES tests, at_s REAL NOT NULL, dial_mm REAL NOT NULL,
        raw BLOB NOT NULL""",
    )
    db.execute("CREATE INDEX tests_by_frame ON tests (frame)")
    db.execute("CREATE INDEX tests_by_sample ON tests (sample)")
    db.execute("CREATE INDEX events_by_test ON events (test_id)")
    db.execute("CREATE INDEX events_of_lab ON events (kind) WHERE test_id IS NULL")
    db.execute("CREATE INDEX readings_by_test ON readings (test_id)")
    db.execute("CREATE INDEX trace_by_test ON trace (test_id, at_s)")


@migrations(name="002_register")
def _register(db: Database) -> None:
    _create(
        db,
        "register",
        """kind TEXT NOT NULL, code TEXT NOT NULL, data TEXT NOT NULL,
        who TEXT NOT NULL, why TEXT, at_s REAL NOT NULL, utc TEXT NOT NULL""",
    )
    db.execute("CREATE INDEX register_by_code ON register (kind, code)")
