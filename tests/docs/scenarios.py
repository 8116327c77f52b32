"""For each page with commands: what exists before them, and what a person does between them.

A scenario runs in the laboratory's folder. Its bench has one frame, and is not yet served.

`soildaq serve` never ends, so only the tutorials run it, as a process. Elsewhere its arguments are
parsed, and the bench starts the same daemon. Every other command is run.
"""

import json
import re
import subprocess
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock, patch

import openpyxl
import pytest

from daq.daemon.client import Client
from daq.settings.lab import load_settings
from simulators import SOILS, Frame
from tests.docs import manual
from tests.docs.terminal import Examples, run
from tests.support.bench import HOUR, PASSWORD
from tests.support.calibrating import Rig
from tests.support.client_samples import CLIENT
from tests.support.commands import SOILDAQ, serving
from tests.support.loaders import fit_loader
from tests.support.new_lab import serving_unclaimed
from tests.support.waiting import wait_for
from tests.support.weighing import Station

SCENARIOS = {}
FIRST_TUTORIAL = "docs/tutorials/first-consolidation-test.md"
_TRIALS = [
    ("blows", "tin_g", "tin_wet_g", "tin_dry_g"),
    (16, 20, 48.40, 40),
    (21, 20, 48.16, 40),
    (28, 20, 47.90, 40),
    (34, 20, 47.74, 40),
]


def scenario(page):
    def register(function):
        SCENARIOS[page] = function
        return function

    return register


def _json_of(*words):
    return json.loads(run([*words, "--json"]))


def _write_csv(name, rows):
    Path(name).write_text("".join(",".join(map(str, row)) + "\n" for row in rows), "utf-8")


def _write_xlsx(name, rows):
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    workbook.save(name)


def _readings_of_one_load():
    frame = Frame(SOILS["soft-clay"], lambda: 0.0)
    frame.apply(100)
    minutes = [0.25, 1, 2.25, 4, 6.25, 9, 16, 25, 36, 64, 121, 225, 480, 1440]
    rows = [(100, each, round(frame.settlement_mm(each * 60), 3)) for each in minutes]
    return [("stress_kpa", "elapsed_min", "dial_mm"), (100, 0, 0), *rows]


def add_sheets_until(bench, test):
    """Use up the names of tests, so that the last one is `test`."""
    while bench.sheet("water-content", sample="Other") != test:
        pass


def add_liquid_limit(sample="BH1-3"):
    _write_csv("trials.csv", _TRIALS)
    run(["sheet", "new", "liquid-limit", "--sample", sample, "--from", "trials.csv"])


def hang_weights(bench):
    bench.pace.step(0.5)
    bench.hang()
    bench.pace.step(4)
    assert bench.status()["state"] == "running"


def _while_waiting(module, action):
    """Do this in place of each pause that a command makes."""
    clock = SimpleNamespace(sleep=lambda seconds: action(), monotonic=time.monotonic)
    return patch(f"daq.commands.{module}.time", clock)


def _watch_status(page):
    with _while_waiting("status", Mock(side_effect=KeyboardInterrupt)):
        return page.type("status --watch")


def _putting_on(station, *masses_g):
    left_g = list(masses_g)

    def put_next():
        station.put(0, seconds=3)
        station.put(left_g.pop(0))

    return _while_waiting("station_terminal", put_next)


@contextmanager
def _simulated_laboratory(first_tutorial):
    """Step 1 of the first tutorial, with real processes. Yields the simulator."""
    command = [*SOILDAQ, *first_tutorial.take("simulate")]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    lab = Path("lab.toml")
    lab.unlink()
    with ExitStack() as stack:
        simulator = stack.enter_context(
            subprocess.Popen(command, encoding="utf-8", errors="replace", bufsize=1, **pipes)
        )
        stack.callback(simulator.kill)
        assert any("c_v 25 m" in line for line in simulator.stdout)
        text = lab.read_text("utf-8")
        assert "127.0.0.1:8720" in text
        lab.write_text(text.replace("127.0.0.1:8720", "127.0.0.1:0"), "utf-8")
        stack.enter_context(serving(lab, *first_tutorial.take("serve")[1:]))
        yield simulator


@scenario(FIRST_TUTORIAL)
def first_consolidation_test(page, bench):
    """It does not wait ten minutes. Another test checks the c_v that the wait gives."""
    with _simulated_laboratory(page) as simulator:
        client = Client(load_settings(None).database)

        def frame():
            return client.get("status")["frames"][0]

        wait_for(lambda: frame()["gauge_state"] == "ok", "the gauge")
        assert "T1" in page.type("start")
        assert re.search(r"Hang [\d.]+ kg.*Warning", page.type("load"))
        time.sleep(1)  # The soil is in real time, and a person needs a moment to change terminals.
        typed = re.search(r"type `(load .*?)`", manual.prose(manual.ROOT / FIRST_TUTORIAL))[1]
        print(typed, file=simulator.stdin)
        wait_for(lambda: frame()["state"] == "running", "the stage to start")
        assert "T1" in page.type("status")
        page.type("readings", "results")
        assert Path("T1.png").exists()
        assert "My first test" in page.type("note", "finish", "history")


@scenario("docs/tutorials/first-bench-test.md")
def first_bench_test(page, bench):
    with _simulated_laboratory(Examples(manual.typed_commands(manual.ROOT / FIRST_TUTORIAL))):
        assert "T1" in page.type("project set", "sample set", "sheet new")
        page.type(*["sheet set"] * 4, "sheet show")
        assert any("43" in each for each in _json_of("results", "T1")["warnings"])

        page.type("sheet set", "sheet show")
        result = _json_of("results", "T1")
        assert (result["liquid_limit_pct"], result["warnings"]) == (40, [])
        assert Path("T1.png").exists()
        assert "43" in run(["history", "T1"])

        page.type("report", "issue", "report")
        assert Path("draft.pdf").read_bytes() != Path("T1.pdf").read_bytes()
        assert re.search(r"R-\d{4}-0001.*Your name", run(["reports"]))
        run(["sheet", "set", "T1", "--row", "4", "blows=33", "--why", "Counted again"])
        assert "changed" in run(["reports"]).lower()


@scenario("README.md")
def readme(page, bench):
    page.take("serve")  # the browser test of setting up runs it


@scenario("docs/how-to/technician/consolidation.md")
def consolidation(page, bench):
    bench.serve()
    page.type("start", "load")
    hang_weights(bench)
    _watch_status(page)
    bench.wait(HOUR)
    bench.load()
    bench.wait(HOUR)
    page.type("finish", "specimen", "results")
    assert _json_of("results", "T1")["increments"][-1]["void_ratio"] > 0


@scenario("docs/how-to/technician/automatic-frames.md")
def automatic_frames(page, bench):
    fit_loader(bench)
    bench.tables["frames.F5"] = bench.tables.pop("frames.F1")
    bench.serve()
    page.type("start")
    wait_for(lambda: bench.status("F5")["loader"]["load_kn"] is not None, "the loader")
    page.type("load F5")
    bench.wait(100)
    page.type("load F5 --now")
    bench.wait(100)
    assert bench.status("F5")["stage"] == 2
    page.type("hold", "resume", "unload")
    bench.wait(10)
    wait_for(lambda: bench.loader.loads_kn[-1] == 0, "the load to come off")


@scenario("docs/how-to/technician/bench-tests.md")
def bench_tests(page, bench):
    station = Station(bench)
    add_sheets_until(bench, "T4")
    page.type("project set", "sample set", "sample show", "sheet boxes")
    assert "T5" in page.type("sheet new")
    _write_xlsx("trials.xlsx", _TRIALS)
    page.type(*["sheet set"] * 3, "sheet import", "sheet show", "sheet undo")

    with _putting_on(station, 20.1, 20.2, 20.3):
        page.type("weigh --empty")
    assert station.tares() == pytest.approx({"1": 20.1, "2": 20.2, "3": 20.3}, abs=0.02)
    with _putting_on(station, 48.4, 48.3):
        page.type("weigh --test", keyboard="1\n2\n")
    assert "T5" in page.type("oven")
    bench.clock.skip(24 * HOUR)
    with _putting_on(station, 40.2, 40.1):
        page.type("weigh", keyboard="2\n1\n")
    assert station.oven() == {}

    station.tin("12", tare_g=51.37)
    page.type("tin show", "tin correct", "tin set")
    assert station.tares()["12"] == 21.9


@scenario("docs/how-to/technician/outages.md")
def outages(page, bench):
    def cut_power():
        bench.stop()
        bench.clock.skip(600)
        bench.clock.reboot()
        bench.clock.source = "none"
        bench.serve()
        bench.wait(HOUR)

    bench.serve()
    bench.reach(1)
    cut_power()
    assert "In doubt" in page.type("outage")
    page.type("outage --clock-is-right")
    cut_power()
    page.type("outage --off-min")
    stated = next(each for each in _json_of("outage")["outages"] if each["basis"] == "stated")
    page.type("outage --number", replacing={"3": stated["outage"]})
    assert "In doubt" not in run(["outage"])


@scenario("docs/how-to/engineer/calculating.md")
def calculating(page, bench):
    _write_csv("readings.csv", _readings_of_one_load())
    stresses_kpa = [0, 25, 50, 100, 200, 400, 800]
    void_ratios = [1.01, 1, 0.99, 0.97, 0.88, 0.79, 0.7]
    rows = list(zip(stresses_kpa, void_ratios, strict=True))
    _write_csv("void-ratios.csv", [("stress_kpa", "void_ratio"), *rows])
    dials = [(stress_kpa, round((1.01 - ratio) * 10, 3)) for stress_kpa, ratio in rows]
    _write_csv("final-dials.csv", [("stress_kpa", "dial_mm"), *dials])
    page.type("calc consolidation", "calc compressibility", "calc compressibility")
    assert Path("curves.png").exists()
    assert Path("curve.png").exists()


@scenario("docs/how-to/engineer/calibration.md")
def calibration(page, bench):
    rig = Rig(bench)
    bench.add_balance()
    bench.serve()

    def follow_prompt():
        for route in (("instrument", "dial-1"), ("frame", "F1")):
            if guided := bench.client.get("calibrations", *route, "run")["run"]:
                rig.obey(guided["prompt"] or "")
        return "\n"

    page.type("calibrate list", "calibrate show", "calibrate record")
    [entry] = _json_of("calibrate", "show", "balance-1")["history"]
    page.type("calibrate withdraw", replacing={"12": entry["id"]})
    with patch("daq.commands.calibrate.sleep", lambda seconds: rig.settle()):
        keyboard = SimpleNamespace(readline=follow_prompt)
        page.type("calibrate sensor", "calibrate frame", keyboard=keyboard)
    states = {each["name"]: each["state"] for each in _json_of("calibrate", "list")["calibrations"]}
    assert states == {"dial-1": "ok", "F1": "ok", "balance-1": "none"}


@scenario("docs/how-to/engineer/importing.md")
def importing(page, bench):
    bench.serve()
    Path("site.ags").write_text(CLIENT, "utf-8")
    page.type("sample import")
    assert "BH1" not in run(["sample", "list"])
    page.type("sample import")
    assert "BH1" in run(["sample", "list"])
    _write_xlsx("readings.xlsx", _readings_of_one_load())
    assert "T1" in page.type("import")


@scenario("docs/how-to/engineer/issuing.md")
def issuing(page, bench):
    bench.serve()
    bench.reach(4)
    bench.wait(HOUR)
    add_sheets_until(bench, "T4")
    add_liquid_limit()
    assert re.search(r"R-\d{4}-0001", page.type("report", "issue", "report", "reports"))
    page.type("trace T5", "trace T1")


@scenario("docs/how-to/engineer/reviewing.md")
def reviewing(page, bench):
    bench.tables["procedures.short"] = {
        "stresses_kpa": [5, 50, 100, 200],
        "times_min": [0, 0.25, 1, 2.25, 4, 9, 16, 25, 36, 60],
    }
    bench.serve()
    bench.reach(4)
    bench.wait(HOUR)
    page.type(*["choose"] * 4)
    bench.do("finish")
    bench.do("specimen", "T1", specific_gravity=2.7, ring_g=80, ring_dry_g=156.34)
    page.type(*["choose"] * 5)
    add_sheets_until(bench, "T11")
    add_liquid_limit()
    add_liquid_limit()
    page.type("sample choose", "sample choose")


@scenario("docs/how-to/administrator/access.md")
def access(page, bench):
    bench.serve()
    page.type("user set", keyboard=PASSWORD)
    assert "Your name engineer" in run(["user", "list"])


@scenario("docs/how-to/administrator/backups.md")
def backups(page, bench):
    copy = {"E:/lab-copy.db": "lab-copy.db"}
    bench.tables["backup"] = {"folder": "backups"}
    bench.serve()
    add_liquid_limit()
    bench.stop()
    run(["backup", "--out", "lab-copy.db"])
    seal = re.search(r"Seal: (\S+)", page.type("verify"))[1]
    page.type("verify", replacing=copy)
    page.type("verify --seal", replacing={page.left[0][-1]: seal})
    Path("lab-copy.db").unlink()
    page.type("backup", "backup --out", replacing=copy)
    newest = re.search(r"lab-\S+\.db", page.type("backup --list"))[0]
    page.type("restore", replacing={page.left[0][1]: newest})
    assert list(Path().glob("lab.db.replaced-*"))


@scenario("docs/how-to/administrator/installation.md")
def installation(page, bench):
    """Both systems have the same line."""
    words = page.take("serve --new")
    assert page.take("serve --new") == words
    with serving_unclaimed(Path(), Path("usb"), *words[1:], "--lab", "new/lab.toml"):
        assert Path("new/lab.db").exists()


@scenario("docs/tutorials/setting-up.md")
def setting_up(page, bench):
    """tests/daq/web/test_first_run.py runs this command, and follows the rest of the page."""
    assert page.take("serve") == ["serve"]


def _project_with_t12(bench):
    bench.serve()
    run(["project", "set", "P12"])
    run(["sample", "set", "BH1-3", "--project", "P12", "--location", "BH1", "--depth-m", "3"])
    add_sheets_until(bench, "T11")
    add_liquid_limit()


@scenario("docs/reference/exports.md")
def exports(page, bench):
    _project_with_t12(bench)
    page.type(*["export"] * 4)
    for name in ("lab.xlsx", "P12/results.csv", "T12.csv", "P12.ags"):
        assert Path(name).exists()


@scenario("docs/reference/ags4.md")
def ags4(page, bench):
    _project_with_t12(bench)
    page.type("export")
    assert '"GROUP","LLPL"' in Path("results.ags").read_text("ascii")


@scenario("docs/reference/http-api.md")
def http_api(page, bench):
    bench.serve()
    run(["user", "set", "Your name", "--role", "engineer"], keyboard=PASSWORD)
    page.type("token add")
    assert "viewer Dashboard" in run(["user", "list"])


@scenario("docs/reference/metrics.md")
def metrics(page, bench):
    bench.serve()
    page.type("user set", "token add", keyboard=PASSWORD)


@scenario("docs/reference/simulators.md")
def simulators(page, bench):
    bench.path.unlink()
    assert "F1 carries 50 kPa" in page.type("simulate", keyboard="load F1 50\nquit\n")


@scenario("docs/reference/tables.md")
def tables(page, bench):
    bench.serve()
    _write_csv("trials.csv", _TRIALS)
    page.type("calc liquid-limit", "sheet new")
    assert _json_of("results", "T1")["liquid_limit_pct"] == 40


@scenario("docs/methods/classification.md")
def classification(page, bench):
    for symbol in ("SM-SC", "GW", "SM"):
        assert symbol in re.findall(r"[\w-]+", page.type("calc classify"))
