"""Ways in which Windows differs, imitated here."""

import asyncio
import os
import sqlite3
from contextlib import closing
from pathlib import PureWindowsPath

from daq.common.files import draft_folder
from daq.store.uris import read_only_uri
from tests.support import needs
from tests.support.commands import run


@needs.POSIX.mark
def test_sqlite_opens_a_database_on_a_share(tmp_path):
    """Linux reads //server/share as /server/share, so a real folder can stand for one."""
    database = tmp_path / "lab #1 50%.db"
    with closing(sqlite3.connect(database)) as connection:
        connection.execute("CREATE TABLE tins AS SELECT 7")
    on_share = PureWindowsPath(f"/{database}")
    assert on_share.drive.startswith("\\\\")
    with closing(sqlite3.connect(read_only_uri(on_share), uri=True)) as connection:
        assert connection.execute("SELECT * FROM tins").fetchall() == [(7,)]
    assert read_only_uri(PureWindowsPath("C:/lab/x.db")) == "file:///C:/lab/x.db?mode=ro"


def test_redirected_output_keeps_every_letter(tmp_path):
    old_code_page = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = run("status", "--lab", tmp_path / "मिट्टी Δ.toml", ok=False, env=old_code_page)
    assert "मिट्टी Δ.toml" in done.stderr


@needs.POSIX.mark
def test_a_folder_of_drafts_is_as_open_as_any_other(tmp_path):
    """It is the mode 0o700 that makes Windows keep a folder's files for their owner."""
    (ordinary := tmp_path / "ordinary").mkdir()
    with draft_folder(tmp_path) as folder:
        assert folder.stat().st_mode == ordinary.stat().st_mode
        (folder / "left.csv").touch()
    assert list(tmp_path.iterdir()) == [ordinary]


def test_the_pages_do_not_use_the_systems_usual_event_loop(make_bench, monkeypatch):
    def usual_loop():
        raise AssertionError("On Windows, this loop stops listening when a phone drops out.")

    monkeypatch.setattr(asyncio.events, "new_event_loop", usual_loop)
    assert make_bench().client.get("status")["serving"]
