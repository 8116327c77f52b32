import json
import subprocess

import pytest

from daq.daemon.client import Client
from daq.methods.bench.catalogue import SHEETS
from daq.settings.lab import database_of, load_settings
from tests.support.commands import SOILDAQ, run, run_json
from tests.support.formats import ags_errors, assert_formats_agree
from tests.support.waiting import wait_for


@pytest.fixture
def demo(tmp_path):
    command = [*SOILDAQ, "demo", "--out", tmp_path, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield json.loads("".join(iter(lambda: process.stdout.readline() or "}\n", "}\n")) + "}")
        finally:
            process.terminate()


@pytest.mark.timeout(280)
def test_demo_recovers_the_simulated_soils_and_lives_on(demo, tmp_path):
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
    assert ags_errors(tmp_path / "reports" / "DEMO-1.ags") == {}
    assert_formats_agree(load_settings(lab), "BH1-3.0", tmp_path)

    client = Client(database_of(lab))
    assert "Demo visitor" in client.post("session", token=demo["link"].partition("=")[2])["message"]
    client.post("tests", "F3", "load")
    before = client.get("status")
    for action in (("frames", "F3", "hang"), ("put_tin",), ("drop_cone",)):
        client.post("demo", *action)
    wait_for(lambda: client.get("status")["frames"][2]["stage"] == 3, "the visitor's load")
    for kind in ("balances", "cones"):
        old = before[kind][0]["news"]
        wait_for(lambda: client.get("status")[kind][0]["news"] != old, kind)  # noqa: B023
        assert client.get("status")[kind][0]["news"]["value"] > 14


def test_demo_leaves_a_real_laboratory_alone(tmp_path):
    (tmp_path / "lab.toml").write_text("[lab]\n")
    assert "another laboratory" in run("demo", "--out", tmp_path, ok=False).stderr
    assert [path.name for path in tmp_path.iterdir()] == ["lab.toml"]
