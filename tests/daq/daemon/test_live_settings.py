"""Changes to the lab file, while the real daemon runs tests."""

import json
import logging
import socket
import time
from urllib.parse import urlsplit

import pytest
from typer.testing import CliRunner

from daq.commands.app import app
from daq.common.clock import SimulatedClock
from daq.common.errors import UserError
from daq.daemon import lab_file_watch
from daq.daemon.daemon import running
from daq.daemon.last_good import settings_to_start_with
from daq.daemon.logs import logging_to_file
from daq.recording.events import SettingsChanged
from daq.settings.lab import settings_from
from daq.settings.writing import toml_text
from daq.store.connect import reading
from daq.store.rows import Event
from simulators import Digimatic, Frame, Gauge, Line, LoadCell, Loader, Soil
from tests.support.bench import HOUR
from tests.support.loaders import fit_loader, go, until_loader_is
from tests.support.receivers import SECRET, Hook
from tests.support.waiting import wait_for


@pytest.fixture(autouse=True)
def quick_watcher(monkeypatch):
    monkeypatch.setattr(lab_file_watch, "LOOK_S", 0.05)
    monkeypatch.setattr(lab_file_watch, "DOUBTFUL_S", 0.3)


def apply(bench):
    """As the settings pages do. Returns the codes of the warnings."""
    lab_file = bench.daemon.services.lab_file
    with lab_file.held():
        bench.path.write_text(toml_text(bench.tables), encoding="utf-8")
        return [warning.code for warning in lab_file.apply("Engineer")]


def needs(bench):
    return [each["code"] for each in bench.client.get("status")["attention"]]


def names(bench, key="instruments", name="name"):
    return [each[name] for each in bench.client.get("status")[key]]


def changes(bench):
    with reading(bench.settings.database) as store:
        return list(SettingsChanged.among(store.select(Event, "ORDER BY id", [])))


def command(bench, *words):
    return CliRunner().invoke(app, [*words, "--lab", str(bench.path)])


def test_a_gauge_is_added_a_port_changed_and_a_frame_removed_with_nothing_missed(make_bench):
    """In real time. F1 shares its port with the gauges that come and go, and F2's gauge moves."""
    bench = make_bench(frames=3, clock=SimulatedClock(), serve=False)
    idle, new = (Gauge(Frame(Soil(), bench.clock.true_s), zero_mm=mm) for mm in (9, 11))
    shared = bench.attach(Line(Digimatic({1: bench.gauges["F1"], 2: idle, 3: new})))
    bench.tables["instruments.dial-1"] = shared.lab_table(channel=1)
    bench.tables["instruments.dial-3"] = shared.lab_table(channel=2)
    times_min = [n / 50 for n in range(6)]  # every 1.2 s; a busy computer can stall for nearly that
    bench.tables["procedures.short"] = {"stresses_kpa": [100], "times_min": times_min}
    bench.serve()
    for frame in ("F1", "F2"):
        bench.until_gauge_is("ok", frame)
        bench.start(frame, sample=frame)
        bench.do("load", frame, when="now")
    connection = bench.daemon.engine.lab.hub.read("dial-1").connection

    bench.tables["instruments.dial-4"] = shared.lab_table(channel=3)
    bench.tables["frames.F4"] = {"gauge": "dial-4", "compression": "rises"}
    bench.write()
    wait_for(lambda: "F4" in names(bench, "frames", "frame"), "the new frame")
    assert bench.client.get("instruments", "dial-4", "reading")["value"] == pytest.approx(11, 0.01)

    moved = bench.attach(Line(Digimatic({1: bench.gauges["F2"]})))
    bench.tables["instruments.dial-2"] = moved.lab_table()
    bench.write()
    wait_for(lambda: moved.port in names(bench, name="port"), "the new port")
    bench.lines["F2"].unplug()

    del bench.tables["frames.F3"], bench.tables["instruments.dial-3"]
    bench.write()
    wait_for(lambda: "dial-3" not in names(bench), "the gauge to go")
    assert names(bench, "frames", "frame") == ["F1", "F2", "F4"]

    last_s = bench.record("F2").stage.t0_s + 60 * times_min[-1]
    wait_for(lambda: bench.pace.now() > last_s, "the stage's end")
    for frame in ("F1", "F2"):
        wait_for(lambda frame=frame: len(bench.readings(frame)) == len(times_min), "the readings")
        assert "missed" not in {each["status"] for each in bench.readings(frame)}
        assert not bench.record(frame).unexplained
    assert bench.daemon.engine.lab.hub.read("dial-1").connection == connection
    assert bench.record("F2").gauge_snapshot.settings["port"] == moved.port
    assert [change.by_editor for _, change in changes(bench)] == [True] * 3
    assert "internal_error" not in needs(bench)


def test_what_a_test_cannot_follow_waits_for_its_end_and_for_its_reopening(bench):
    bench.reach(1)
    bench.tables["instruments.dial-1"]["calibration"] = {"points": [[0, 0], [20, 40]], "unit": "mm"}
    bench.tables["frames.F1"]["lever_ratio"] = 11
    bench.tables["procedures.short"]["times_min"] = [0, 7]
    assert apply(bench) == ["calibration_kept", "frame_settings_kept", "procedure_kept"]
    bench.wait(300)
    bench.assert_true(bench.readings())

    def dial_mm():
        return bench.client.get("instruments", "dial-1", "reading")["value"]

    before_mm = dial_mm()
    bench.do("abandon", why="by mistake")
    assert dial_mm() == pytest.approx(2 * before_mm, abs=0.02)
    assert "calibration_kept" not in needs(bench)
    bench.do("reopen", why="it goes on")
    assert dial_mm() == pytest.approx(before_mm, abs=0.01)

    del bench.tables["frames.F1"], bench.tables["instruments.dial-1"]
    assert apply(bench) == ["instrument_kept", "frame_kept"]
    bench.wait(HOUR)
    bench.assert_true(bench.readings("T1"))
    bench.do("abandon", "T1", why="done")
    assert names(bench) == names(bench, "frames", "frame") == []
    assert "internal_error" not in needs(bench)


def test_two_running_tests_are_refused_one_gauge_but_may_exchange_theirs(make_bench):
    bench = make_bench(frames=2)
    for frame in bench.frames:
        bench.reach(1, frame)
    second = bench.tables.pop("frames.F2")
    bench.tables["frames.F1"]["gauge"] = "dial-2"
    proposed = settings_from(bench.path, toml_text(bench.tables).encode())
    with pytest.raises(UserError, match="for both T"):
        bench.daemon.services.lab_file.check(proposed)
    bench.tables["frames.F2"] = second | {"gauge": "dial-1"}
    assert apply(bench) == []
    bench.wait(10)
    assert [bench.record(frame).gauge_snapshot.name for frame in bench.frames] == [
        "dial-2",
        "dial-1",
    ]
    assert all("other_gauge" in bench.needs(frame) for frame in bench.frames)  # 3 mm apart
    bench.tables["frames.F1"]["gauge"], bench.tables["frames.F2"] = "dial-1", second
    apply(bench)
    bench.wait(HOUR)
    for frame in bench.frames:
        assert not bench.record(frame).unexplained
        bench.assert_true(bench.readings(frame), frame=frame)


def test_a_reload_never_changes_a_load(make_bench):
    bench = make_bench(serve=False)
    fit_loader(bench, feedback=True)
    bench.serve()
    go(bench, stage=2)
    loads_kn = list(bench.loader.loads_kn)

    # The bus moves, the loader is renamed and recalibrated, and the limit falls below the load.
    other = Loader(Frame(Soil(), bench.clock.true_s))
    stranger = LoadCell(other)
    bus = bench.attach(Line([bench.loader, bench.cell]))
    loader = bench.tables["instruments.air"] = bench.tables.pop("instruments.loader-1")
    bench.tables["frames.F1"] |= {"loader": "air", "max_load_kn": 0.1}
    assert apply(bench) == []
    loader["port"] = bench.tables["instruments.cell-1"]["port"] = bus.port
    bench.tables["instruments.cell-1"]["scale"] *= 1.03
    assert apply(bench) == ["calibration_kept"]
    bench.bus.unplug()
    bench.wait(60)
    assert not bench.record().loading.held
    assert {each["state"] for each in bench.client.get("status")["instruments"]} == {"ok"}

    # The load cell's port now leads to one that reads 3 % less, which trimming would make up.
    stranger.registers = lambda function: {0: 0, 1: round(0.97 * 10_000 * bench.loader.load_kn)}
    bench.tables["frames.F1"]["max_load_kn"] = 1.5
    bench.tables["instruments.cell-1"]["port"] = bench.attach(Line(stranger)).port
    apply(bench)
    bench.wait(60)
    until_loader_is(bench, "held")
    assert "not within 1 %" in bench.record().loading.held.why
    assert bench.loader.loads_kn == loads_kn


def test_a_broken_file_is_said_and_costs_no_reading_even_at_a_restart(make_bench):
    hook = Hook()
    hook.up()
    bench = make_bench()
    try:
        bench.reach(1)
        bench.tables["alerts"] = {"grace_s": 0, "mute": ["primary_over", "disk_low"]}
        bench.stop()
        bench.serve()
        with logging_to_file(bench.settings):
            bench.tables["alerts"] |= {"to": {"office": hook.url}}
            bench.tables["alerts"]["heartbeat_url"] = f"http://127.0.0.1:{hook.port}/{SECRET}"
            apply(bench)
            logging.getLogger("daq").warning("Sent to %s", hook.url)
        bench.path.write_text(toml_text(bench.tables) + 'name = "Soils\n')
        wait_for(
            lambda: "Soils laboratory: the lab file cannot be used" in hook.titles, "the alert"
        )
        wait_for(lambda: hook.gets, "a heartbeat")
    finally:
        hook.down()
    assert "last good settings" in command(bench, "status").output
    assert command(bench, "note", "F1", "still here").exit_code == 0
    while_stopped, live = changes(bench)
    assert (while_stopped[1].by_editor, live[0].who) == (True, "Engineer")
    assert {each.key for each in live[1].changes} == {"alerts.to.office", "alerts.heartbeat_url"}
    assert SECRET not in json.dumps(live[0].data) + bench.path.with_name("lab.db.log").read_text()

    bench.stop()
    with running(settings_to_start_with(bench.path), bench.clock):
        assert "lab_file_broken" in needs(bench)
        bench.until_gauge_is("ok")
        bench.do("abandon", why="over")
    with pytest.raises(UserError, match="not valid TOML"):  # no reading is at stake now
        settings_to_start_with(bench.path)


@pytest.mark.parametrize("meanwhile", ["absent", "empty", "mid-line", "table's end"])
def test_a_file_that_is_being_saved_is_waited_for(bench, meanwhile):
    lab_file, whole = bench.daemon.services.lab_file, bench.path.read_bytes()
    cut_at = {"empty": 0, "mid-line": len(whole) - 6, "table's end": whole.index(b"[frames")}
    with lab_file.held():  # which keeps the daemon's own watcher out
        watcher, began_s = lab_file_watch.LabFileWatcher(lab_file), time.monotonic()
        bench.path.unlink()
        if meanwhile in cut_at:
            bench.path.write_bytes(whole[: cut_at[meanwhile]])
        for after_s in (0, 0.1, 0.2):
            watcher.look(began_s + after_s)
        assert (list(lab_file.settings.frames), lab_file.attention()) == (["F1"], [])
        bench.path.write_bytes(whole.replace(b"= 10", b"= 12"))
        for after_s in (0.25, 0.3):
            watcher.look(began_s + after_s)
        assert lab_file.settings.frames["F1"].lever_ratio == 12


def test_the_pages_move_or_stay_and_the_database_stays(bench):
    bench.reach(1)
    old = urlsplit(bench.daemon.url)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        bench.tables["lab"] |= {"listen": f"127.0.0.1:{port}", "name": "Moved"}
        assert apply(bench) == ["listen_kept"]
        assert (bench.client.get("status")["lab"], bench.daemon.url) == ("Moved", old.geturl())
        bench.stop()
        assert settings_to_start_with(bench.path).lab.listen == "127.0.0.1:0"
        bench.tables["lab"]["listen"] = old.netloc
        bench.serve()

    bench.tables["lab"]["listen"] = f"127.0.0.1:{port}"
    with bench.daemon.services.lab_file.held():
        bench.write()
    assert bench.client.post("lab-file", "reload")["warnings"] == []  # answered across the move
    assert urlsplit(bench.daemon.url).port == port
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection((old.hostname, old.port))

    bench.tables["lab"] |= {"listen": f"localhost:{port}", "database": "other.db"}
    assert apply(bench) == ["database_not_moved"]
    assert "T1" in command(bench, "status").output
    bench.stop()
    assert settings_to_start_with(bench.path).database.name == "lab.db"


def test_check_tries_the_file_as_it_now_is(bench, monkeypatch):
    monkeypatch.setattr(lab_file_watch.LabFileWatcher, "look", lambda self, now_s: None)
    other = Gauge(Frame(Soil(), bench.clock.true_s), zero_mm=8)
    bench.tables["instruments.dial-1"] = bench.attach(Line(Digimatic({1: other}))).lab_table()
    bench.write()
    tried = json.loads(command(bench, "check", "--json").output)["instruments"]
    assert tried[0]["reading"]["value"] == pytest.approx(8, abs=0.01)

    draft = bench.path.with_name("draft.toml")
    bench.tables["instruments.dial-1"]["channel"] = 2
    draft.write_text(toml_text(bench.tables))
    done = CliRunner().invoke(app, ["check", "--lab", str(draft)])
    assert "with other settings" in str(done.exception) + done.output


def test_accounts_and_alerts_are_reached_while_the_lab_file_is_broken(bench):
    bench.path.write_text(toml_text(bench.tables) + 'name = "Soils\n')
    words = ["user", "set", "Asha", "--role", "viewer", "--lab", str(bench.path)]
    assert CliRunner().invoke(app, words, input="a long enough phrase\n").exception is None
    accounts = json.loads(command(bench, "user", "list", "--json").output)["accounts"]
    assert [(each["name"], each["role"]) for each in accounts] == [("Asha", "viewer")]
    assert json.loads(command(bench, "alert", "list", "--json").output)["destinations"] == []


def test_check_asks_for_a_lever_ratio_only_where_weights_are_hung(make_bench):
    bench = make_bench(frames=2, serve=False)
    fit_loader(bench, feedback=False)
    for frame in ("F1", "F2"):
        bench.tables[f"frames.{frame}"].pop("lever_ratio", None)
    bench.write()
    warnings = json.loads(command(bench, "check", "--json").output)["warnings"]
    assert [each for each in warnings if "lever_ratio" in each] == [
        "Optional: set frames.F2.lever_ratio to be told which weights to hang."
    ]
