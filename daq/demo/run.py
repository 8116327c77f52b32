"""The demo from start to finish."""

import shutil
import time
from contextlib import ExitStack
from pathlib import Path

from daq.client import Client
from daq.clock import SimulatedClock
from daq.consolidation.results import analyse, observations_of
from daq.daemon import running
from daq.demo.bench import BenchRig, Hands
from daq.demo.consolidation import DAY_S, Report, run_tests
from daq.demo.pace import Pace
from daq.demo.rigs import Rig, build_rigs
from daq.demo.samples import BENCH_SAMPLES, register_samples
from daq.demo.sheets import Job, Technician
from daq.demo.verdict import Comparison, compare, compare_sample
from daq.errors import UserError
from daq.figures import save
from daq.figures.consolidation import all_figures
from daq.presentation import present_sample
from daq.settings.lab import Settings, load_settings
from daq.settings.writing import toml_text
from daq.store.connect import writing

_HEADER = "# Written by `soildaq demo`, which replaces this simulated laboratory when run again.\n"
_DATABASE = "demo.db"
_DAYS = 12


def run_demo(folder: Path, report: Report) -> tuple[Settings, list[Comparison]]:
    _clear(folder)
    # Starting that many days ago, the work ends today.
    clock = SimulatedClock(start_utc_s=time.time() - _DAYS * DAY_S - 3600)
    with ExitStack() as stack:
        rigs = build_rigs(clock, stack)
        bench = BenchRig(clock, stack)
        settings = _write_lab(folder, [*rigs, bench])
        daemon = stack.enter_context(running(settings, clock))
        client = Client(settings.database, "Demo technician")
        pace = Pace(clock, daemon.engine)
        technician = Technician(client, Hands(bench, client, pace))
        register_samples(client)
        tests = run_tests(rigs, technician, pace, lambda share, doing: report(0.6 * share, doing))
        for sample, soil in BENCH_SAMPLES.items():
            report(0.7, f"Bench tests of {sample}")
            Job(technician, sample, soil).run()
        report(0.8, "Weighing the oven's tray, in any order")
        pace.skip(DAY_S)
        technician.empty_oven()
    comparisons = []
    for test, rig in zip(tests, rigs, strict=True):
        report(0.9, f"Plotting {test}")
        result = analyse(observations_of(settings, test), settings.lab.cv_method)
        save(all_figures(result, "si"), folder / "reports" / f"{test}.png", f"{test}, {rig.sample}")
        comparisons += compare(test, rig, result)
    for sample, soil in BENCH_SAMPLES.items():
        comparisons += compare_sample(present_sample(settings, sample).json, soil)
    return settings, comparisons


def _clear(folder: Path) -> None:
    """Make room, removing only what an earlier demo wrote."""
    lab_file, database = folder / "lab.toml", folder / _DATABASE
    try:
        is_ours = lab_file.exists() and lab_file.read_bytes().startswith(_HEADER.strip().encode())
        if is_ours:
            with writing(database):  # refuses while that demo is still being served
                pass
            for path in folder.glob(f"{_DATABASE}*"):
                path.unlink()
            shutil.rmtree(folder / "reports", ignore_errors=True)
        elif any(path.exists() for path in (lab_file, database, folder / "reports")):
            raise UserError(f"{folder} holds another laboratory. Name an empty folder with --out.")
        (folder / "reports").mkdir(parents=True)
    except OSError as error:
        raise UserError(f"Cannot use {folder} for the demo: {error.strerror}") from None


def _write_lab(folder: Path, rigs: list[Rig | BenchRig]) -> Settings:
    tables = {
        "lab": {"name": "Demo soils laboratory", "database": _DATABASE, "listen": "127.0.0.1:0"}
    }
    for rig in rigs:
        tables |= rig.lab_tables()
    path = folder / "lab.toml"
    path.write_text(_HEADER + toml_text(tables), encoding="utf-8")
    return load_settings(path)
