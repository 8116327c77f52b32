import shutil
import sqlite3
import threading
from contextlib import closing
from pathlib import Path

import pytest
from sqlite_utils import Migrations

from daq.common.errors import UserError
from daq.daemon.backup.backing_up import back_up
from daq.daemon.backup.folder import backup_warnings, backups_in
from daq.daemon.backup.restoring import RestoreOrder, restore
from daq.daemon.backup.verifying import verify, verify_lab
from daq.output.issuing.numbers import allot
from daq.queries.scope import Scope
from daq.settings.lab import load_settings
from daq.store import schema
from daq.store.connect import reading, writing
from daq.store.rows import Registration, TraceRow
from tests.daq.daemon.test_verify import BY, add_test, rewrite_trace, tamper
from tests.support.waiting import wait_for

DAY = 86400
NOW = 1_900_000_000  # 17 March 2030


def make_lab(folder, backups="backups", more=""):
    folder.mkdir(exist_ok=True)
    text = f"[backup]\nfolder = '{backups}'\n{more}"
    (folder / "lab.toml").write_text(text, encoding="utf-8")
    settings = load_settings(folder / "lab.toml")
    add_test(settings.database, "A")
    return settings


def made(lab, utc_s=NOW):
    return Path(back_up(lab, utc_s)["file"])


@pytest.fixture
def lab(tmp_path):
    return make_lab(tmp_path)


def test_a_backup_taken_during_logging_restores_whole(lab):
    stop, saved = threading.Event(), []

    def log():
        with writing(lab.database) as store:
            while not stop.is_set():
                row = store.append(TraceRow, test_id=1, at_s=len(saved) + 99, dial_mm=1, raw=b"")
                store.commit()
                saved.append(row)

    thread = threading.Thread(target=log)
    thread.start()
    try:
        wait_for(lambda: len(saved) > 20, "some readings")
        before, backup = len(saved), made(lab)
        assert verify_lab(lab)["ok"]
    finally:
        stop.set()
        thread.join()
    assert list(backup.parent.iterdir()) == [backup]
    lab.database.unlink()
    restore(lab, RestoreOrder(backup, "Asha"), NOW)
    with reading(lab.database) as store:
        rows, event = store.trace(1, from_s=99), store.latest_lab_event("restored")
    assert len(rows) >= before
    assert rows == saved[: len(rows)]
    assert (event.who, event.data["backup"]) == ("Asha", backup.name)
    assert verify_lab(lab)["ok"]


def issue(lab, sample):
    scope = Scope("sample", sample)
    with writing(lab.database) as store:
        allotted = allot(store, lab.issuing, scope, who="me", utc=BY["utc"], why=None, ulr=None)
        for code, entry in allotted.new_numbers:
            store.append(
                Registration, kind=entry.kind, code=code, data=entry.stored(), why=None, **BY
            )
        store.commit()
    return allotted.stamp.number


@pytest.mark.parametrize("is_corrupt", [False, True])
def test_restore_keeps_newer_records_and_gives_no_number_twice(lab, is_corrupt):
    old = made(lab)
    assert add_test(lab.database, "B") == "T2"
    number = issue(lab, "B")
    made(lab)
    if is_corrupt:
        lab.database.write_bytes(b"?" * 9000)
    else:
        with pytest.raises(UserError, match=r"(?s)T2 \(B\).*T2 × 10.*--discard-newer"):
            restore(lab, RestoreOrder(old, "Asha"), NOW)
    replaced = lab.database.read_bytes()
    done = restore(lab, RestoreOrder(old, "Asha", discard_newer=not is_corrupt), NOW)
    assert (Path(done["kept"]) / "lab.db").read_bytes() == replaced
    verdict = verify_lab(lab)
    assert verdict["ok"]
    assert f"Compared with the backup {old.name}." in verdict["notes"]
    assert add_test(lab.database, "C") == "T3"
    assert issue(lab, "C") != number
    assert verify(made(lab))["ok"]


def test_the_replaced_database_keeps_its_wal(lab, tmp_path):
    old, wal = made(lab), Path(f"{lab.database}-wal")
    with closing(sqlite3.connect(lab.database)) as other:
        other.execute("SELECT * FROM tests").fetchall()
        add_test(lab.database, "B")
        as_at_a_power_cut = {path: path.read_bytes() for path in (lab.database, wal)}
    for path, content in as_at_a_power_cut.items():
        path.write_bytes(content)
    kept = restore(lab, RestoreOrder(old, "Asha", discard_newer=True), NOW)["kept"]
    assert verify(Path(kept) / "lab.db")["rows"]["tests"] == 2
    assert verify(lab.database)["rows"]["tests"] == 1


def test_restore_refuses_while_serving_and_a_faulty_backup(lab):
    backup = made(lab)
    with writing(lab.database), pytest.raises(UserError, match="is running"):
        restore(lab, RestoreOrder(backup, "Asha"), NOW)
    tamper(backup, "UPDATE trace SET dial_mm = 5 WHERE id = 2")
    with pytest.raises(UserError, match="Row 2 of trace"):
        restore(lab, RestoreOrder(backup, "Asha", discard_newer=True), NOW)
    assert verify(lab.database)["ok"]


def test_a_rollback_shows_against_the_backup(lab):
    old = made(lab)
    add_test(lab.database, "B")
    made(lab)
    shutil.copy(old, lab.database)
    assert {fault["table"] for fault in verify_lab(lab)["faults"]} == {"tests", "events", "trace"}


def test_a_rewritten_history_never_displaces_the_good_backup(tmp_path):
    lab = make_lab(tmp_path, more="keep_last = 1\nkeep_days = 0\nkeep_months = 0")
    good = made(lab)
    rewrite_trace(lab.database)
    for day in range(4):
        with pytest.raises(UserError, match="rewritten and sealed again"):
            made(lab, NOW + day * DAY)
    backups = backups_in(lab.backup_folder, lab)
    assert [each.is_sound for each in backups] == [False, False, True]
    assert backups[-1].path == good


def test_retention_counts_only_our_own_and_survives_a_wrong_clock(tmp_path):
    lab = make_lab(tmp_path, more="keep_last = 1\nkeep_days = 3\nkeep_months = 3")
    february = made(lab, NOW - 30 * DAY)
    strangers = [
        lab.backup_folder / name for name in ("lab.db", "lab-20010101T000000Z-0123abcd-1.db")
    ]
    for each in strangers:
        each.touch()
    days = [made(lab, NOW + day * DAY) for day in range(4)]
    future = made(lab, NOW + 9000 * DAY)
    assert set(lab.backup_folder.iterdir()) == {*strangers, february, *days[2:], future}
    assert made(lab, 0).exists()
    assert days[3].exists()


def test_no_backup_is_written_while_its_disk_is_not_connected(tmp_path):
    stick = tmp_path / "stick"
    lab = make_lab(tmp_path / "lab", stick)
    assert [each.code for each in backup_warnings(lab)] == ["backups_on_same_disk"]
    made(lab).unlink()  # what an empty mount point looks like
    with pytest.raises(UserError, match="seems to be absent"):
        made(lab)
    assert not list(stick.iterdir())
    back_up(lab, NOW, stick)
    assert made(lab).parent == stick


def test_a_migration_waits_for_its_backup(lab, monkeypatch):
    extra = Migrations("soildaq")
    extra(name="999_ovens")(lambda db: db.execute("CREATE TABLE ovens (id)"))
    monkeypatch.setattr(
        schema.migrations, "_migrations", schema.migrations._migrations + extra._migrations
    )
    written, blocker = verify(lab.database)["seal"], Path(f"{lab.database}.partial")
    blocker.mkdir()
    with pytest.raises(UserError, match="not upgraded"), reading(lab.database):
        pass
    assert b"ovens" not in lab.database.read_bytes()
    blocker.rmdir()
    with writing(lab.database):
        pass
    [copy] = lab.database.parent.glob("lab.db.before-999_ovens-*")
    assert b"ovens" in lab.database.read_bytes()
    assert b"ovens" not in copy.read_bytes()
    assert verify(copy)["seal"] == verify(lab.database)["seal"] == written


def test_a_running_test_carries_on_after_a_restore_with_its_gap_marked(bench, tmp_path):
    bench.reach(1)
    bench.wait(90)
    before, backup = bench.readings(), tmp_path / "copy.db"
    back_up(bench.settings, NOW, backup)
    bench.wait(300)
    bench.stop()
    done = restore(bench.settings, RestoreOrder(backup, "Asha", discard_newer=True), NOW)
    assert any("T1 carries on" in warning for warning in done["warnings"])
    bench.serve()
    bench.until_gauge_is("ok")
    bench.wait(600)
    after = bench.readings()
    assert after[: len(before)] == before
    statuses = {each["planned_min"]: each["status"] for each in after}
    assert (statuses[4], statuses[15]) == ("missed", "ok")
    bench.assert_true(after)


def test_the_daemon_backs_up_and_says_when_it_cannot(make_bench, tmp_path):
    bench = make_bench(frames=0, serve=False)
    bench.tables["backup"] = {"folder": "stick"}
    (tmp_path / "stick").touch()
    bench.serve()

    def failed():
        return "backup_failed" in [each["code"] for each in bench.client.get("status")["attention"]]

    bench.clock.skip(61)
    wait_for(failed, "a failed backup")
    (tmp_path / "stick").unlink()
    bench.clock.skip(601)
    wait_for(lambda: not failed(), "a backup")
    [backup] = bench.client.get("backups")["backups"]
    assert verify(tmp_path / "stick" / backup["name"])["ok"]
