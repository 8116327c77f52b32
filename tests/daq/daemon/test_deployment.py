import logging
import os
import socket
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path

import pytest

from daq.common.errors import UnavailableError, UserError
from daq.common.messages import Message
from daq.daemon import logs
from daq.daemon.logs import logging_to_file
from daq.daemon.supervision import Supervisor, reason_to_restart
from daq.methods.events import Noted
from daq.settings.lab import load_settings
from tests.support import needs
from tests.support.commands import SOILDAQ
from tests.support.waiting import wait_for

log = logging.getLogger("daq.test")


@pytest.fixture
def systemd(monkeypatch):
    """Its end of the notification socket."""
    needs.POSIX.require()
    with (
        tempfile.TemporaryDirectory() as folder,
        socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as receiver,
    ):
        receiver.bind(f"{folder}/notify")
        receiver.settimeout(60)
        monkeypatch.setenv("NOTIFY_SOCKET", f"{folder}/notify")
        monkeypatch.setenv("WATCHDOG_USEC", "80000")
        yield receiver


@pytest.fixture
def settings(tmp_path):
    (tmp_path / "lab.toml").write_text(
        '[lab]\nlisten = "127.0.0.1:0"\n[alerts.to]\noffice = "json://127.0.0.1:9/HOOKKEY"\n',
        encoding="utf-8",
    )
    return load_settings(tmp_path / "lab.toml")


def hear(systemd, state):
    wait_for(lambda: systemd.recv(100) == state, state)


def drain(systemd):
    systemd.settimeout(0)
    with suppress(BlockingIOError):
        while True:
            systemd.recv(100)


def assert_pings(systemd):
    drain(systemd)
    systemd.settimeout(30)
    assert [systemd.recv(100) for _ in range(3)] == [b"WATCHDOG=1"] * 3


def assert_silent(systemd):
    drain(systemd)
    systemd.settimeout(0.2)
    with pytest.raises(TimeoutError):
        systemd.recv(100)


def logged(settings):
    return (settings.path.parent / "lab.db.log").read_text(encoding="utf-8")


def test_the_daemon_tells_systemd_and_keeps_a_log(systemd, tmp_path):
    (tmp_path / "lab.toml").write_text('[lab]\nlisten = "127.0.0.1:0"\n', encoding="utf-8")
    with subprocess.Popen([*SOILDAQ, "serve"], cwd=tmp_path) as daemon:
        try:
            hear(systemd, b"READY=1")
            assert (tmp_path / "lab.db.address").exists()
            assert_pings(systemd)
        finally:
            daemon.terminate()
        hear(systemd, b"STOPPING=1")
    assert daemon.returncode == 0
    assert "INFO Stopped on request." in (tmp_path / "lab.db.log").read_text(encoding="utf-8")


def test_pings_follow_the_engine_and_its_workers(systemd, bench, tmp_path, monkeypatch, caplog):
    engine, held, release = bench.daemon.engine, threading.Event(), threading.Event()
    with Supervisor(tmp_path / "lab.db") as supervisor, supervisor.watching(bench.daemon):
        assert_pings(systemd)

        with monkeypatch.context() as patch:
            patch.setattr("daq.operations.engine._ANSWER_S", 0.05)
            try:
                while not held.is_set():
                    with suppress(UnavailableError):
                        engine.ask(lambda lab: held.set() or release.wait())
                wait_for(lambda: "engine is not responding" in caplog.text)
                assert_silent(systemd)
            finally:
                release.set()
        assert_pings(systemd)

        engine.lab.hub.stop()
        wait_for(lambda: "is stuck" in caplog.text)
        assert_silent(systemd)

        def fill_the_disk(lab):
            lab.store._connection.execute("PRAGMA max_page_count = 1")
            lab.journal.add(None, Noted(text="x" * 200_000))

        engine.ask(fill_the_disk)
        assert "full" in str(wait_for(lambda: engine.save_error))
        assert_pings(systemd)


def test_dead_pages_are_a_reason_to_restart(bench, monkeypatch):
    server, release = bench.daemon.listening._server, threading.Event()
    assert reason_to_restart(bench.daemon, 90) is None
    with monkeypatch.context() as patch:
        patch.setattr("daq.daemon.listening._RESPONDING_S", 0.05)
        server._loop.call_soon_threadsafe(release.wait)
        try:
            assert "not responding" in reason_to_restart(bench.daemon, 90)
        finally:
            release.set()
    assert reason_to_restart(bench.daemon, 90) is None
    server.pause()
    assert "has closed" in reason_to_restart(bench.daemon, 90)


def test_a_worker_held_in_one_call_is_stuck(bench, monkeypatch):
    hub, release = bench.daemon.engine.lab.hub, threading.Event()
    assert hub.stuck_ports(90) == []
    monkeypatch.setattr("drivers.links._SocketLink.write", lambda *_: release.wait())
    hub.request("dial-1")
    try:
        assert wait_for(lambda: hub.stuck_ports(0.1)) == [bench.line.lab_table()["port"]]
    finally:
        release.set()


def test_a_hang_ends_the_process_without_systemd(tmp_path):
    script = (
        "import pathlib, re; from daq.daemon.supervision import Supervisor\n"
        "def holds_the_interpreter(): re.match('(a+)+b', 'a' * 60)\n"
        "with Supervisor(pathlib.Path('lab.db'), hung_s=0.5): holds_the_interpreter()"
    )
    environment = {key: value for key, value in os.environ.items() if key != "NOTIFY_SOCKET"}
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, timeout=60)
    assert done.returncode == 1
    assert "Thread 0x" in (tmp_path / "lab.db.stacks").read_text(encoding="utf-8")


@needs.SYSTEMD.mark
def test_systemd_accepts_the_unit(tmp_path):
    unit = (Path(__file__).parents[3] / "config/soildaq.service").read_text(encoding="utf-8")
    path = tmp_path / "soildaq.service"
    path.write_text(unit.replace("/opt/soildaq/current/bin/soildaq", "/bin/true"), encoding="utf-8")
    done = subprocess.run(["systemd-analyze", "verify", path], capture_output=True, text=True)
    assert done.returncode == 0 and "soildaq.service" not in done.stderr, done.stderr


def test_the_log_keeps_the_newest_entries_within_its_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(logs, "FILE_BYTES", 10)
    for number in range(100):
        logs.append(tmp_path / "log", f"{number:05}")
    kept = {path.name: path.read_text(encoding="utf-8") for path in tmp_path.iterdir()}
    assert sorted(kept) == ["log", "log.1", "log.2", "log.3", "log.4"]
    assert (kept["log"], kept["log.4"]) == ("0009800099", "0009000091")


def test_a_log_that_cannot_be_renamed_stops_growing(tmp_path, monkeypatch):
    monkeypatch.setattr(logs, "FILE_BYTES", 10)
    (tmp_path / "log.0").mkdir()
    for _ in range(100):
        with suppress(OSError):
            logs.append(tmp_path / "log", "entry")
    assert (tmp_path / "log").stat().st_size == 20


def test_the_log_hides_secrets_and_tames_text(settings):
    with logging_to_file(settings):
        log.error("json://127.0.0.1:9/HOOKKEY mailto://me:PASSWORD@host Bearer TOKEN \x1b[2J\nnext")
    assert logged(settings).endswith("ERROR *** mailto://***@host Bearer *** ?[2J\n    next\n")


def test_uncaught_errors_are_logged(settings):
    with pytest.raises(UserError), logging_to_file(settings):
        thread = threading.Thread(target=lambda: 1 / 0, name="doomed")
        thread.start()
        thread.join()
        raise UserError(Message("port_taken", "The port is taken."))
    wait_for(lambda: "Stopped: The port is taken." in logged(settings))
    assert "The doomed thread failed" in logged(settings)
    assert "ZeroDivisionError" in logged(settings)


def test_a_hung_then_full_disk_costs_only_log_entries(settings, monkeypatch):
    release, written = threading.Event(), []

    def append(path, text):
        if not release.is_set():
            release.wait()
            raise OSError(28, "No space left on device")
        written.append(text)

    monkeypatch.setattr(logs, "append", append)
    monkeypatch.setattr(logs, "_MOST_WAITING", 5)
    with logging_to_file(settings):
        for number in range(50):
            log.warning("entry %d", number)
        release.set()
    wait_for(lambda: written)
    assert written[0].startswith("(log entries lost here: 4")
