import json
import socket
import subprocess

import pytest

from daq.daemon.client import Client
from daq.methods.bench.catalogue import SHEETS
from daq.settings.lab import database_of, load_settings
from daq.store.connect import reading
from daq.store.register import ReportEntry
from daq.store.sample_names import sample_name
from tests.support.commands import SOILDAQ, run, run_json
from tests.support.formats import ags_errors, assert_formats_agree
from tests.support.waiting import wait_for


@pytest.fixture
def port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return free.getsockname()[1]


@pytest.fixture
def demo(tmp_path, port):
    command = [*SOILDAQ, "demo", "--out", tmp_path, "--port", str(port), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield json.loads("".join(iter(lambda: process.stdout.readline() or "}\n", "}\n")) + "}")
        finally:
            process.terminate()


@pytest.mark.timeout(280)
def test_demo_recovers_the_simulated_soils_and_lives_on(demo, tmp_path, port):
    assert demo["link"].startswith(f"http://127.0.0.1:{port}/")
    lab = tmp_path / "lab.toml"
    assert {"digimatic", "opto-rs", "modbus", "automatic"} <= {
        each["instrument"] for each in demo["comparisons"]
    }
    for each in demo["comparisons"]:
        true = each["true"]
        assert each["measured"] == (true if isinstance(true, str) else pytest.approx(true, rel=0.1))
    readings = run_json("readings", "T2", "--lab", lab)["readings"]
    assert len(readings) == 10 * 44
    assert "missed" not in {each["status"] for each in readings}
    kinds = {path.stem.partition("-")[2] for path in (tmp_path / "reports").glob("T*.pdf")}
    assert kinds == set(SHEETS)
    for name in ("client-version-T1", "limits-BH1-3.0", "stabiliser-TP1-1.0"):
        assert (tmp_path / "reports" / f"{name}.pdf").read_bytes().startswith(b"%PDF")
    assert ags_errors(tmp_path / "reports" / "DEMO-1.ags") == {}
    assert_formats_agree(load_settings(lab), "BH1-3.0", tmp_path)

    client = Client(database_of(lab))
    assert "Demo visitor" in client.post("session", token=demo["link"].partition("=")[2])["message"]
    assert_job_is_in_mid_course(client, lab)
    client.post("tests", "F3", "load")
    before = client.get("status")
    for action in (("frames", "F3", "hang"), ("put_tin",), ("drop_cone",)):
        client.post("demo", *action)
    wait_for(lambda: client.get("status")["frames"][2]["stage"] == 3, "the visitor's load")
    for kind in ("balances", "cones"):
        old = before[kind][0]["news"]
        wait_for(lambda: client.get("status")[kind][0]["news"] != old, kind)  # noqa: B023
        assert client.get("status")[kind][0]["news"]["value"] > 14


def assert_job_is_in_mid_course(client, lab):
    wait_for(lambda: client.get("today")["complete"], "the whole Today list")
    today = " ".join(line["text"] for line in client.get("today")["lines"])
    for words in (
        *("Load due", "3 tins are dry", "Sieve analysis is not finished", "tests are scheduled"),
        *("in no issued report", "has changed since it was issued", "is due for calibration"),
    ):
        assert words in today
    assert "2 of them must be done first." in today  # the rest of the nine are due later
    grid = run_json("project", "show", "DEMO-1", "--lab", lab)
    assert set(grid["work_states"].values()) == {"in_progress", "complete", "issued", "changed"}
    assert sum(len(sample["scheduled"]) for sample in grid["samples"]) == 9
    with reading(database_of(lab)) as store:
        assert sample_name(store, "DEMO-2/BH1-1.5") == sample_name(store, "BH1-1.5") == "BH1-1.5"
        issued = [ReportEntry.read(row) for row in store.register(ReportEntry.kind)]
    assert len(issued) == 3
    for report in issued:
        assert not report.gaps
        assert len({each.name for each in report.signatories if each.designation}) == 3


def test_port_in_use_is_refused_before_anything_is_written(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        said = run("demo", "--out", tmp_path, "--port", str(port), ok=False).stderr
    assert f"port {port}: another program is using it" in " ".join(said.split())
    assert not list(tmp_path.iterdir())


def test_demo_leaves_a_real_laboratory_alone(tmp_path):
    (tmp_path / "lab.toml").write_text("[lab]\n")
    assert "another laboratory" in run("demo", "--out", tmp_path, ok=False).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["lab.toml"]
