"""A user's files may have the names of our top-level packages."""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from daq.daemon.client import Client
from daq.settings.lab import database_of
from tests.support.commands import serving
from tests.support.exported_lab import build

NAMES = ["analysis", "daq", "drivers", "simulators"]
ROOT = Path(__file__).parents[2]
MUST_NOT_RUN = "raise SystemExit('the file of the user was imported')"
# Every function, since many import more when they are first called.
USE_THE_API = """
import pickle, sys
import soildaq

lab = pickle.loads(pickle.dumps(soildaq.Lab(sys.argv[1])))
assert lab.projects() and lab.samples() and lab.tests()
assert lab.sample("S1")["properties"]["liquid_limit_pct"] == 40
for test in ("T1", "T2"):
    assert lab.results(test) and lab.figures(test) and lab.readings(test)
assert len(soildaq.consolidation(lab.readings("T1"), height_mm=20)["increments"]) == 3
assert soildaq.increment([0, 1, 4, 9], [0, 0.1, 0.2, 0.25], height_mm=20)
assert soildaq.compressibility([25, 50, 100, 200, 400], [0.98, 0.97, 0.88, 0.79, 0.7])["cc"]
assert soildaq.calculate("liquid-limit", lab.readings("T2"))["liquid_limit_pct"] == 40
assert soildaq.classify(fines_pct=80, liquid_limit_pct=40, plastic_limit_pct=30)["symbol"] == "MI"
with open("table.csv", "w") as file:
    file.write("stress_kpa,elapsed_min,dial_mm,water_pct\\n50,0,1,20\\n50,1,2,21\\n50,4,3,22\\n")
for kind in ("consolidation", "compressibility", "water-content"):
    assert soildaq.read_table(kind, "table.csv")[0]["rows"]
try:
    lab.results("T99")
except soildaq.Error:
    print("done")
"""


@pytest.fixture(scope="module")
def lab_file(tmp_path_factory):
    bench = build(tmp_path_factory.mktemp("lab"))
    bench.close()
    return bench.path


@pytest.fixture(autouse=True)
def users_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    monkeypatch.delenv("PYTHONSAFEPATH", raising=False)


def write(**modules):
    for name, source in modules.items():
        Path(f"{name}.py").write_text(source, encoding="utf-8")


def output_of(*command):
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=110)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("name", NAMES)
def test_a_script_with_one_of_our_names_uses_the_whole_api(name, lab_file):
    write(**{name: USE_THE_API})
    assert output_of(sys.executable, f"{name}.py", lab_file) == "done\n"


@pytest.mark.parametrize("before", ["", "import analysis, daq, drivers"])
def test_the_users_modules_stay_theirs_before_and_after(before, lab_file):
    write(**dict.fromkeys(NAMES, "print('imported'); OWNER = 'user'"))
    after = "import analysis, daq, drivers\nprint(analysis.OWNER, daq.OWNER, drivers.OWNER)"
    write(script=f"{before}\n{USE_THE_API}\n{after}\nassert lab.results('T1')")
    printed = output_of(sys.executable, "script.py", lab_file).splitlines()
    assert sorted(printed) == ["done", *["imported"] * 3, "user user user"]


def test_the_users_package_may_itself_import_soildaq_and_keeps_its_submodules():
    Path("analysis").mkdir()
    write(
        **{"analysis/__init__": "import soildaq", "analysis/units": "OWNER = 'user'"},
        script="import analysis.units\n"
        "group = analysis.soildaq.classify(fines_pct=80, liquid_limit_pct=40)\n"
        "from analysis.units import OWNER\n"
        "print('symbol' in group, OWNER)",
    )
    assert output_of(sys.executable, "script.py") == "True user\n"


def test_the_command_ignores_the_working_folder(lab_file):
    write(**dict.fromkeys(NAMES, MUST_NOT_RUN))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    module, function = project["scripts"]["soildaq"].split(":")
    Path("bin").mkdir()  # an installer puts such a script in a folder of its own
    write(**{"bin/command": f"from {module} import {function}; {function}()"})
    assert "T1" in output_of(sys.executable, "bin/command.py", "results", "T1", "--lab", lab_file)


def test_the_daemon_and_its_calculator_ignore_the_working_folder(lab_file):
    write(analysis=MUST_NOT_RUN, drivers=MUST_NOT_RUN, simulators=MUST_NOT_RUN)
    shutil.copy(database_of(lab_file), "lab.db")
    Path("lab.toml").write_text('[lab]\nlisten = "127.0.0.1:0"', encoding="utf-8")
    own = Path("lab.toml").absolute()
    with serving(own):  # by `python -m daq`, which searches the working folder first
        results = Client(database_of(own)).get("tests", "T1")
    assert len(results["increments"]) == 3
