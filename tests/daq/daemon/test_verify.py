import json
import random
import shutil
import sqlite3
from contextlib import closing

import pytest
from typer.testing import CliRunner

from daq.commands.app import app
from daq.common.errors import UserError
from daq.daemon.backup.verifying import verify
from daq.store.connect import reading, writing
from daq.store.reader import columns
from daq.store.rows import Event, TestRow, TraceRow
from daq.store.seals import seal

BY = {"who": "me", "utc": "2030-01-01T00:00:00.000Z", "at_s": 1.0}


def add_test(database, sample, points=10):
    """A test, one note and some points of its trace."""
    with writing(database) as store:
        values = {"kind": "water-content", "sample": sample, "frame": None, "setup": {}}
        test = store.append(TestRow, **values, **BY)
        store.append(Event, test_id=test.id, kind="note", data={"text": "π"}, why=None, **BY)
        for at_s in range(points):
            store.append(TraceRow, test_id=test.id, at_s=at_s, dial_mm=at_s / 7, raw=b"\xff1")
        store.commit()
    return test.name


def tamper(database, *statements):
    """As somebody would who knows to put the triggers back."""
    with closing(sqlite3.connect(database)) as db, db:
        triggers = db.execute(
            "SELECT name, sql FROM sqlite_master WHERE type = 'trigger'"
        ).fetchall()
        for name, _ in triggers:
            db.execute(f"DROP TRIGGER {name}")
        for sql in (*statements, *(sql for _, sql in triggers)):
            db.execute(sql)


def rewrite_trace(database):
    """Change a row, and seal the whole table again."""
    statements, last = ["UPDATE trace SET dial_mm = 9 WHERE id = 3"], b""
    tamper(database, *statements)
    with closing(sqlite3.connect(database)) as db:
        for row in db.execute(f"SELECT {', '.join(columns(TraceRow))} FROM trace").fetchall():
            last = seal(last, row)
            statements.append(f"UPDATE trace SET seal = x'{last.hex()}' WHERE id = {row[0]}")
    tamper(database, *statements, f"UPDATE seals SET seal = x'{last.hex()}' WHERE name = 'trace'")


def faults(database, *more):
    return [(f["kind"], f["table"], f["id"]) for f in verify(database, *more)["faults"]]


@pytest.fixture
def database(tmp_path):
    for sample in ("A", "B"):
        add_test(tmp_path / "lab #1.db", sample)
    return tmp_path / "lab #1.db"


@pytest.mark.parametrize(
    ("sql", "kind", "row"),
    [
        ("UPDATE trace SET dial_mm = dial_mm + 1e-9 WHERE id = 5", "altered", 5),
        ("UPDATE trace SET raw = CAST(x'ff' AS TEXT) WHERE id = 20", "altered", 20),
        ("UPDATE trace SET seal = 'none' WHERE id = 1", "altered", 1),
        ("DELETE FROM trace WHERE id = 1", "removed", 1),
        ("DELETE FROM trace WHERE id BETWEEN 7 AND 12", "removed", 7),
        ("DELETE FROM trace WHERE id = 20", "removed", 20),
        ("DELETE FROM trace", "removed", 1),
        ("INSERT INTO trace VALUES (21, 0, 1, 0, x'', x'00')", "inserted", 21),
    ],
)
def test_a_fault_is_named_once_and_still_after_more_logging(database, sql, kind, row):
    assert faults(database) == []
    tamper(database, sql)
    assert faults(database) == [(kind, "trace", row)]
    add_test(database, "C")
    assert faults(database) == [(kind, "trace", row)]


def test_several_faults_are_each_named_with_their_test(database):
    tamper(
        database, "UPDATE trace SET at_s = 0 WHERE id IN (4, 15)", "DELETE FROM trace WHERE id=8"
    )
    done = CliRunner().invoke(app, ["verify", str(database), "--json"])
    found = [(f["id"], f["test"], f["sample"]) for f in json.loads(done.stdout)["faults"]]
    assert done.exit_code == 1
    assert found == [(4, "T1", "A"), (8, None, None), (15, "T2", "B")]


def test_a_dropped_trigger_and_a_removed_test_are_found(database):
    with closing(sqlite3.connect(database)) as db:
        db.executescript("DROP TRIGGER tests_no_delete; DELETE FROM tests WHERE id = 1")
    kinds = [kind for kind, _, _ in faults(database)]
    assert kinds == ["removed", "schema", "foreign_key", "foreign_key"]


def test_a_written_seal_outlasts_new_rows_but_not_a_rewritten_chain(database):
    written = verify(database)["seal"]
    add_test(database, "C")
    assert faults(database, written.upper()) == []
    rewrite_trace(database)
    assert faults(database) == []  # the limit that the output owns up to
    assert faults(database, written) == [("seal", None, None)]
    with pytest.raises(UserError, match="is not a seal"):
        verify(database, written[:-1])


def test_damage_is_a_clear_message_for_other_commands(database):
    tamper(database, "UPDATE events SET data = '{' WHERE id = 2")
    with pytest.raises(UserError, match=r"Row 2 of events \(T2"), reading(database) as store:
        store.events(2)
    tamper(database, "DELETE FROM seals")
    with pytest.raises(UserError, match="closing seal"), writing(database):
        pass
    assert ("altered", "events", 2) in faults(database)


def test_a_file_damaged_anywhere_gets_a_verdict(database, tmp_path):
    add_test(database, "C", points=400)
    whole, chance, damaged = database.read_bytes(), random.Random(1), tmp_path / "damaged.db"
    for page_at in range(0, len(whole), 4096):
        damaged.write_bytes(whole[:page_at] + chance.randbytes(4096) + whole[page_at + 4096 :])
        assert not verify(damaged)["ok"], page_at
    shutil.copy(__file__, damaged)
    assert not verify(damaged)["ok"]
