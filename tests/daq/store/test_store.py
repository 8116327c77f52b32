import sqlite3
from contextlib import closing

import pytest

from daq.common.errors import UserError
from daq.store.connect import reading, writing
from daq.store.rows import TestRow


def add_test(store, frame):
    values = {"kind": "consolidation", "sample": "'); DROP TABLE tests; --", "setup": {}}
    return store.append(TestRow, frame=frame, who="me", at_s=0, utc="", **values)


@pytest.fixture
def database(tmp_path):
    path = tmp_path / "my #1 lab?.db".replace("?", "%")
    with writing(path) as store:
        for frame in ("F2", "F1", "F2", None):
            add_test(store, frame)
        store.commit()
    return path


def test_latest_test_of_each_frame(database):
    with reading(database) as store:
        assert {frame: test.id for frame, test in store.latest_tests().items()} == {
            "F1": 2,
            "F2": 3,
        }
        assert store.test(1).sample == "'); DROP TABLE tests; --"


def test_nothing_is_seen_before_it_is_committed(database):
    with writing(database) as writer:
        test = add_test(writer, "F3")
        with reading(database) as store:
            assert store.test(test.id) is None
        writer.commit()
        with reading(database) as store:
            assert store.test(test.id) == test


@pytest.mark.parametrize("sql", ["UPDATE tests SET who = 'you'", "DELETE FROM tests"])
def test_rows_cannot_be_changed(database, sql):
    with closing(sqlite3.connect(database)) as other, pytest.raises(Exception, match="append-only"):
        other.execute(sql)


def test_second_writer_is_refused(database):
    with writing(database), pytest.raises(UserError, match="already serving"), writing(database):
        pass


@pytest.mark.parametrize("opening", [reading, writing])
def test_newer_database_is_refused(database, opening):
    with closing(sqlite3.connect(database)) as other, other:
        other.execute(
            "INSERT INTO _sqlite_migrations (migration_set, name) VALUES ('soildaq', '999_later')"
        )
    with pytest.raises(UserError, match="newer soildaq"), opening(database):
        pass


@pytest.mark.parametrize("opening", [reading, writing])
def test_other_files_are_refused_and_left_alone(tmp_path, opening):
    accounts, letter = tmp_path / "accounts.db", tmp_path / "letter.db"
    with closing(sqlite3.connect(accounts)) as other:
        other.execute("CREATE TABLE invoices (id)")
    letter.write_text("Dear Sir, " * 100)
    for path in (accounts, letter):
        before = path.read_bytes()
        with pytest.raises(UserError, match=path.name), opening(path):
            pass
        assert path.read_bytes() == before
