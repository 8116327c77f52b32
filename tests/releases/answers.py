"""The keys of the JSON that commands, routes and the Python API give for one stored laboratory."""

import json
import lzma
from urllib.request import Request, urlopen

from typer.testing import CliRunner

import soildaq
from daq.commands.app import app
from tests.releases.freeze import HERE, laboratory
from tests.support.waiting import wait_for

# A finished consolidation test, a running one, and a sheet of each kind.
_TESTS = ("T1", "T27", "T5", "T6", "T7", "T8", "T9", "T10", "T11", "T12", "T13", "T14")
_MINUTES = [0, 0.25, 1, 2.25, 4, 6.25, 9, 16, 25, 36, 64, 121, 225, 480, 1440]
_DIAL_MM = [0, 0.056, 0.113, 0.169, 0.226, 0.282, 0.339, 0.451, 0.562, 0.667, 0.833, 0.959]
_DIAL_MM += [0.997, 1.004, 1.012]
_STRESSES_KPA, _VOID_RATIOS = [25, 50, 100, 200, 400, 800], [1, 0.99, 0.97, 0.88, 0.79, 0.7]
_FLOW = [{"blows": n, "water_pct": w} for n, w in [(16, 42), (21, 40.8), (28, 39.5), (34, 38.7)]]
_FILES = {
    "dials.csv": {"elapsed_min": _MINUTES, "dial_mm": _DIAL_MM},
    "curve.csv": {"stress_kpa": _STRESSES_KPA, "void_ratio": _VOID_RATIOS},
    "flow.csv": {key: [row[key] for row in _FLOW] for key in _FLOW[0]},
    "samples.csv": {"sample": ["N1", "N2"], "location": ["BH7", "BH7"], "depth_m": [1, 2]},
}
_ROUTES = (
    *("status", "live", "alerts", "accounts", "procedures", "frames/F1", "frames/F2"),
    *("frames/F2/test", "instruments/dial-2/reading", "calibrations/instrument/dial-2"),
    *("tests", "tests/T1/readings", "tests/T1/history", "tests/T1/review", "tests/T1/stages/5"),
    *("tests/T1/stages/5/appendix-b", "tests/T1/provenance?figure=cc", "report?test=T1"),
    *("samples", "projects", "project?code=DEMO-1", "sample?code=BH1-3.0", "sheet-kinds"),
    *("sheets/T9", "stations/balances", "stations/cones", "tins", "worklists/balances", "backups"),
    *(f"tests/{test}" for test in _TESTS),
)
_COMMANDS = (
    *("status", "read dial-2", "oven", "tests", "readings T1", "history T1", "reports", "verify"),
    *("trace T1 cc", "project list", "sample list", "sample show BH1-3.0", "sheet show T9"),
    *("sheet boxes compaction", "tin list", "user list", "alert list", "calibrate list"),
    *("calibrate show dial-2", "results T1", "results T13", "backup --out {}/copy.db"),
    *("export --test T5 --out {}/T5.xlsx", "report T1 --revision 0 --out {}/T1.pdf", "note F2 Wet"),
    *("sample import {}/samples.csv --project P", "tin set 900 --tare-g 12", "token add engineer"),
    "sheet new liquid-limit --sample N1 --from {}/flow.csv",
    "import {}/dials.csv --sample N1 --height-mm 20",
    "calc consolidation {}/dials.csv --height-mm 20",
    "calc compressibility {}/curve.csv",
    "calc liquid-limit {}/flow.csv",
    "calc classify --fines 80 --gravel 0 --liquid-limit 40 --plastic-limit 20",
    "issue T5",
)
# What these hold depends on the moment.
_UNSETTLED = ("progress", "curve", "conditions", "messages")


def served_laboratory(folder):
    bench = laboratory(folder)
    bench.add_balance()
    bench.add_cone()
    bench.settings.database.write_bytes(lzma.decompress((HERE / "0.1.0.db.xz").read_bytes()))
    bench.serve()
    headers = {"Authorization": f"Bearer {bench.token('engineer')}"}

    def fetch(path):
        with urlopen(Request(bench.daemon.url + path, headers=headers)) as answer:
            return json.load(answer)

    bench.fetch = fetch
    wait_for(lambda: bench.status("F2")["gauge_state"] == "ok", "the gauge")
    return bench


def json_keys(bench):
    folder = bench.path.parent
    for name, columns in _FILES.items():
        rows = [columns, *zip(*columns.values(), strict=True)]
        (folder / name).write_text("\n".join(",".join(map(str, row)) for row in rows))
    answers = {f"/api/{route}": bench.fetch(f"/api/{route}") for route in _ROUTES}
    answers |= _python_answers(soildaq.Lab(bench.path))
    for command in _COMMANDS:
        words = [word.format(folder) for word in command.split()]
        done = CliRunner().invoke(app, [*words, "--json"], env={"SOILDAQ_LAB": str(bench.path)})
        assert done.exit_code == 0, (command, done.exception, done.output)
        answers[f"soildaq {command}"] = json.loads(done.stdout)
    kinds = {}
    for name, answer in answers.items():
        _gather(f"json of {name}: ", answer, kinds)
    return {name: {"gives": sorted(found)} for name, found in kinds.items()}


def _python_answers(lab):
    readings = [{"elapsed_min": t, "dial_mm": d} for t, d in zip(_MINUTES, _DIAL_MM, strict=True)]
    return {
        "Lab.projects": lab.projects(),
        "Lab.samples": lab.samples(),
        "Lab.sample": lab.sample("TP1-1.0"),
        "Lab.tests": lab.tests(),
        "Lab.readings": lab.readings("T1"),
        "Lab.results": lab.results("T2"),
        "Lab.figures": lab.figures("T9"),
        "increment": soildaq.increment(_MINUTES, _DIAL_MM, height_mm=20),
        "consolidation": soildaq.consolidation(readings, height_mm=20),
        "compressibility": soildaq.compressibility(_STRESSES_KPA, _VOID_RATIOS),
        "calculate": soildaq.calculate("liquid-limit", _FLOW),
        "classify": soildaq.classify(fines_pct=80, liquid_limit_pct=40, plastic_limit_pct=30),
    }


def _gather(name, value, kinds):
    """Add the kinds of value that each key holds. Any key may be null."""
    found = kinds.setdefault(name, set())
    if value is not None:
        found.add("number" if type(value) in (int, float) else type(value).__name__)
    if isinstance(value, list):
        for item in value:
            if isinstance(item, dict | list):
                _gather(f"{name}[]", item, kinds)
    elif isinstance(value, dict):
        for key, item in value.items():
            _gather(f"{name}.{key}", None if key in _UNSETTLED else item, kinds)
