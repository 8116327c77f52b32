"""The commands, as a person types them."""

import json
import re
import urllib.error
import urllib.request
from pathlib import Path

import pytest

from tests.support.bench import HOUR
from tests.support.commands import run, run_json

ROOT = Path(__file__).parents[3]


def test_init_writes_a_file_that_check_understands(tmp_path):
    assert "soildaq init" in run("check", ok=False, cwd=tmp_path).stderr
    run("init", cwd=tmp_path)
    assert "exists already" in run("init", ok=False, cwd=tmp_path).stderr
    lab = tmp_path / "lab.toml"
    lab.write_text(lab.read_text("utf-8").replace("COM4", (tmp_path / "gone").as_posix()), "utf-8")
    done = run("check", ok=False, cwd=tmp_path)
    assert "is valid" in done.stdout
    assert re.search("dial-1: .*gone", done.stderr)
    assert isinstance(run_json("ports")["ports"], list)


def test_read_works_with_and_without_the_daemon(make_bench):
    bench = make_bench(serve=False)
    bench.gauge.noise_mm = 0
    expected = {"value": 3.0, "unit": "mm", "stable": None, "raw": "01A+0003.000\r"}
    assert run_json("read", "dial-1", "--lab", bench.path).items() >= expected.items()
    bench.serve()
    assert run_json("--lab", bench.path, "read", "dial-1").items() >= expected.items()
    assert run("read", "dial-1", "--lab", bench.path).stdout.startswith("3.000 mm")
    assert run_json("check", "--lab", bench.path)["ok"]
    assert "did you mean dial-1" in run("read", "dial1", "--lab", bench.path, ok=False).stderr


def test_a_test_from_start_to_results(bench, tmp_path, monkeypatch):
    monkeypatch.setenv("SOILDAQ_LAB", str(bench.path))
    sample = "[bold]नमूना/1"
    start = ("start", "F1", "--sample", sample, "--diameter-mm", 60, "--times-min", "log-time")
    assert "height_mm" in run(*start, "--height-mm", 2, ok=False).stderr
    assert run_json(*start, "--height-mm", 20, "--by", "गीता")["test"] == "T1"
    run("plan", "F1", "--kpa", "100,200")
    assert "Hang 2.883 kg" in run("load", "F1", "--now").stdout  # 100 kPa on 28.27 cm², over 10
    bench.frame.apply(100)
    bench.wait(24 * HOUR)
    bench.load()
    bench.wait(24 * HOUR)
    run("note", sample, "Topped up")
    assert sample in run("status").stdout
    masses = bench.frame.masses()
    run("finish", "F1")
    run("specimen", "T1", "--w1", masses.w1_g, "--w4", masses.w4_g, "--specific-gravity", 2.7)
    assert "from 100 to 200 kPa" in run("readings", "T1", "--stage", 2).stdout
    history = run_json("history", "T1")["history"]
    assert history[0]["who"] == "गीता"
    assert "Topped up" in [entry["text"] for entry in history]
    result = run_json("results", "T1", "--plot", tmp_path / "T1.svg")
    last = result["increments"][-1]
    assert last["void_ratio"] == pytest.approx(bench.frame.void_ratio(), abs=0.002)
    assert last["log_time"]["cv_m2_per_year"] == pytest.approx(2, rel=0.1)
    assert "<svg" in (tmp_path / "T1.svg").read_text("utf-8")
    assert run_json("tests")["tests"][0]["state"] == "finished"


def test_nothing_changes_without_the_key(bench):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    assert opener.open(f"{bench.daemon.url}/healthz").status == 200
    body = json.dumps({"sample": "S1", "height_mm": 20, "diameter_mm": 60}).encode()
    request = urllib.request.Request(
        f"{bench.daemon.url}/api/frames/F1/start", body, {"Content-Type": "application/json"}
    )
    with pytest.raises(urllib.error.HTTPError, match="401"):
        opener.open(request)
    assert bench.status()["state"] == "idle"
