import json
import socket
import sqlite3
import subprocess
import sys
import urllib.error
import urllib.request
from contextlib import closing
from dataclasses import asdict

import pytest
from prometheus_client.parser import text_string_to_metric_families
from typer.testing import CliRunner

from daq.commands.app import app
from daq.common.errors import UserError
from daq.daemon.alerts.conditions import ConditionTracker
from daq.daemon.alerts.notifications import of_condition
from daq.daemon.client import NotServingError
from daq.settings.lab import load_settings
from daq.store.connect import writing
from daq.store.rows import Event
from tests.support.bench import HOUR
from tests.support.receivers import SECRET, Hook, Mail
from tests.support.waiting import wait_for

LAB = "Soils laboratory"


@pytest.fixture
def mail():
    yield (server := Mail())
    server.down()


@pytest.fixture
def hook():
    yield (server := Hook())
    server.down()


def configure(bench, to, **table):
    bench.tables["alerts"] = {"grace_s": 0, "mute": ["primary_over", "disk_low"], "to": to} | table
    bench.write()
    return bench


def destinations(bench, key):
    return [each[key] for each in bench.client.get("alerts")["destinations"]]


def delivered(bench, count):
    def is_done():
        summary = bench.client.get("alerts")
        return len(summary["alerts"]) >= count and not summary["alerts"][0]["queued_for"]

    wait_for(is_done, f"{count} alerts to be delivered", 90)


def command(bench, *words):
    return CliRunner().invoke(app, [*words, "--lab", str(bench.path)])


def fetch(bench, path, token, data=None):
    headers = {"Authorization": f"Bearer {token}"}
    with urllib.request.urlopen(
        urllib.request.Request(bench.daemon.url + path, data, headers)
    ) as r:
        return r.read().decode()


def test_alerts_arrive_once_and_in_order_after_an_outage_and_a_restart(
    make_bench, mail, hook, caplog
):
    bench = configure(make_bench(serve=False), {"office": mail.url, "hook": hook.url})
    bench.serve()
    bench.start(sample="<b>BH-1</b> मिट्टी")
    bench.load()
    bench.wait(HOUR + 5)
    wait_for(lambda: all(destinations(bench, "problem")), "both deliveries to fail", 90)
    assert destinations(bench, "problem") == ["the connection was refused"] * 2
    shown = json.dumps(bench.client.get("alerts"))
    bench.stop()
    listed = command(bench, "alert", "list").output
    assert "office (mailto): 1 queued" in listed

    bench.clock.skip(9 * HOUR)  # the readings at 5 h and 9 h fall in this
    mail.up()
    hook.up()
    bench.serve()
    delivered(bench, 2)
    bench.stop()
    bench.serve()  # clean and quick, and the load is still due
    bench.load()
    bench.wait(HOUR + 5)
    delivered(bench, 3)

    due = f"{LAB}: F1: the next load is due"
    assert mail.titles == hook.titles == [due, f"{LAB}: restarted after an outage", due]
    assert mail.received[0].get_content_type() == "text/plain"
    assert "sample <b>BH-1</b> मिट्टी." in mail.received[0].get_content()
    missed = sum(each["status"] == "missed" for each in bench.readings(stage=1))
    assert missed
    assert f"down for 9 h 00 min. Readings missed: {missed} (" in hook.received[1]["message"]
    bench.stop()
    assert SECRET not in shown + listed + caplog.text
    assert SECRET.encode() not in bench.settings.database.read_bytes()


def test_the_queue_survives_kill_9(make_bench, hook):
    bench = configure(make_bench(serve=False), {"hook": hook.url})

    def is_queued():
        try:
            return destinations(bench, "queued") == [1]
        except NotServingError:
            return False

    bench.serve()
    bench.stop()
    with writing(bench.settings.database) as store:  # a start with no stop
        start = store.latest_lab_event("started")
        store.append(Event, **{key: value for key, value in asdict(start).items() if key != "id"})
        store.commit()
    with subprocess.Popen([sys.executable, "-m", "daq", "serve", "--lab", bench.path]) as daemon:
        try:
            wait_for(is_queued, "an alert in the queue", 90)
        finally:
            daemon.kill()
    hook.up()
    bench.serve()
    delivered(bench, 2)
    assert hook.titles == [f"{LAB}: restarted after an outage"] * 2
    assert "a power cut or a crash" in hook.received[1]["message"]


def test_failing_to_save_is_told_past_a_hung_server_and_stops_the_heartbeat(
    make_bench, hook, caplog
):
    hook.up()
    with socket.create_server(("127.0.0.1", 0)) as hung:
        to = {"hung": f"json://127.0.0.1:{hung.getsockname()[1]}/", "hook": hook.url}
        beat = {"heartbeat_url": f"http://127.0.0.1:{hook.port}/{SECRET}", "heartbeat_every_s": 1}
        bench = configure(make_bench(serve=False), to, **beat)
        bench.serve()
        assert wait_for(lambda: hook.gets)[0] == f"/{SECRET}"
        with closing(sqlite3.connect(bench.settings.database, timeout=30)) as other:
            other.execute("BEGIN IMMEDIATE")
            with pytest.raises(UserError, match="not saved"):
                bench.start()
            wait_for(lambda: "Heartbeat: not saving" in caplog.text)
            beats = len(hook.gets)
            wait_for(lambda: hook.titles, "an alert that could not be saved", 90)
            assert len(hook.gets) == beats
        wait_for(lambda: len(hook.titles) > 1 and len(hook.gets) > beats, "recovery", 90)
        assert destinations(bench, "queued")[0] == 2
        bench.stop()
    states = ("not being saved", "being saved again")
    assert hook.titles == [f"{LAB}: readings are {state}" for state in states]


def test_the_heartbeat_stops_when_the_pages_do(make_bench, hook, caplog):
    hook.up()
    beat = {"heartbeat_url": f"http://127.0.0.1:{hook.port}/{SECRET}", "heartbeat_every_s": 1}
    bench = configure(make_bench(serve=False), {}, **beat)
    bench.serve()
    wait_for(lambda: hook.gets)
    bench.daemon.listening._server.pause()  # which closes the socket
    wait_for(lambda: "Heartbeat: the socket of the pages has closed" in caplog.text)


def test_a_test_alert_says_which_destinations_took_it(make_bench, hook, monkeypatch):
    hook.up()
    monkeypatch.setenv("LAB_HOOK", hook.url)
    bench = configure(make_bench(serve=False), {"hook": "env:LAB_HOOK", "phone": "env:LAB_UNSET"})
    bench.serve()
    with pytest.raises(urllib.error.HTTPError, match="403") as refusal:
        fetch(bench, "/api/alerts/test", bench.token("technician"), b"")
    refusal.value.close()
    result = command(bench, "alert", "test")
    assert result.output.splitlines() == [
        "hook (json): sent",
        "phone: failed: the environment variable LAB_UNSET is not set",
    ]
    assert "did not reach phone" in str(result.exception)
    assert hook.titles == [f"{LAB}: test alert"]


def test_check_names_a_url_that_apprise_cannot_parse(make_bench, hook):
    bench = configure(make_bench(serve=False), {"good": hook.url, "bad": f"tgram://{SECRET}"})
    result = command(bench, "check")
    assert str(result.exception).endswith("alerts.to.bad: Apprise does not understand this URL.")
    assert "good" not in str(result.exception)
    assert SECRET not in result.output + str(result.exception) + repr(bench.settings)


@pytest.mark.parametrize(
    "line",
    [
        *('to = "URL"', 'to = ["URL"]', 'to = { a = ["URL"] }', 'to = { "URL" = "a" }'),
        *('to = { a = "x URL" }', 'grace_s = "URL"', 'mute = "URL"', 'heartbeat_url = "URL"'),
        *('"URL" = 1', 'url = "URL"', "to = { a = URL }"),
    ],
)
def test_mistakes_in_the_lab_file_keep_the_secret(tmp_path, line):
    path = tmp_path / "lab.toml"
    path.write_text("[alerts]\n" + line.replace("URL", f"json://{SECRET}"), encoding="utf-8")
    with pytest.raises(UserError, match=r"alerts\.|line 2") as mistake:
        load_settings(path)
    assert SECRET not in str(mistake.value)


def test_metrics(make_bench, hook):
    bench = configure(make_bench(serve=False), {"hook": hook.url})
    bench.tables["lab"]["name"] = 'Lab "A"'
    bench.serve()
    bench.reach(1)
    bench.wait(70)
    text = fetch(bench, "/metrics", bench.token("viewer"))
    samples = [each for family in text_string_to_metric_families(text) for each in family.samples]
    assert {each.labels.pop("lab") for each in samples} == {'Lab "A"'}
    found = {
        (each.name.removeprefix("soildaq_"), *each.labels.values()): each.value for each in samples
    }
    assert found["frame_stress_kpa", "F1"] == 5
    assert found["frame_state", "F1", "running"] == found["instrument_up", "dial-1"] == 1
    assert found["readings_total", "ok"] + found["readings_total", "late"] == 3  # 0, 15 and 60 s
    assert found["readings_total", "missed"] == found["alerts_queued", "hook"] == 0
    assert 0 <= found["frame_lateness_seconds", "F1"] < 15
    assert found["saving_ok",] == 1
    assert SECRET not in text


def test_the_daemon_does_not_load_apprise():
    code = "import sys, daq.daemon.daemon, daq.web.app, daq.commands.app\n"
    code += "sys.exit('apprise' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


class Story:
    """Shows one frame to a tracker with a grace of 30 s, and keeps what would be said."""

    def __init__(self):
        self.tracker, self.active, self.said, self.now_s = ConditionTracker(30), {}, [], 0

    def see(self, seconds, *codes, **frame):
        items = [{"code": code, "key": "", "message": "CLI", "text": "Plain"} for code in codes]
        usual = {"frame": "F1", "test": "T1", "sample": "S", "stage": 1, "stage_id": 7}
        frame = usual | {"gauge_state": "ok", "progress": None, "attention": items} | frame
        overview = {"attention": [], "instruments": [], "frames": [frame]}
        for _ in range(0, seconds, 5):
            self.now_s += 5
            changes = self.tracker.changes(overview, self.active, self.now_s)
            for alert, wants_recovery in changes.ended.items():
                ended = self.active.pop(alert)
                if wants_recovery:
                    self.said.append(f"over: {ended.code}")
            for found in changes.begun:
                self.active[len(self.said)] = found
                self.said.append(found.code)
        return self.said


def test_a_flapping_gauge_is_told_once():
    story = Story()
    story.see(20, "gauge_silent")
    assert story.see(20) == []
    for _ in range(10):
        story.see(60, "gauge_silent")
        story.see(60)
    assert story.see(120) == ["gauge_silent", "over: gauge_silent"]


@pytest.mark.parametrize(
    "then", [{"gauge_state": "starting"}, {"gauge_state": "failing"}, {"test": None}]
)
def test_no_recovery_is_claimed_without_evidence(then):
    story = Story()
    story.see(60, "gauge_near_end")
    assert story.see(600, **then) == ["gauge_near_end"]


def test_primary_over_is_told_once_a_stage():
    story, over = Story(), {"primary_over": True}
    for progress in (over, None, {"primary_over": False}, over):
        story.see(600, progress=progress)
    assert story.said == ["primary_over"]
    assert story.see(600, progress=over, stage_id=9) == ["primary_over"] * 2


def test_a_code_never_heard_of_alerts_and_recovers():
    story = Story()
    story.see(60, "loader_held")
    message = of_condition("Lab\r\nBcc: x", story.active[0], "2026-01-01T00:00:00Z")
    assert message.title == "Lab  Bcc: x: F1: loader held"
    assert message.body.startswith("Plain\n")
    assert story.see(600) == ["loader_held", "over: loader_held"]


def test_sender_dies_with_the_daemon_and_leaves_its_message_for_the_next():
    with socket.create_server(("127.0.0.1", 0)) as slow:
        url = f"mailto://127.0.0.1:{slow.getsockname()[1]}?from=a@lab.test&to=b@lab.test&cto=600"
        command = [sys.executable, "-m", "daq.daemon.alerts.sender_process"]
        with subprocess.Popen(command, stdin=subprocess.PIPE, text=True) as sender:
            message = {"title": "Title", "body": "Body", "level": "info"}
            print(json.dumps(url), json.dumps(message), sep="\n", file=sender.stdin, flush=True)
            with slow.accept()[0]:  # the server has yet to greet it
                sender.stdin.close()
                assert sender.wait(30) == 0
