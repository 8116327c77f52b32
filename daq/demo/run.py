"""The demo from start to finish."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from daq.common.clock import SimulatedClock
from daq.daemon.client import Client
from daq.daemon.daemon import running
from daq.demo.bench import BenchRig, Hands
from daq.demo.certificates import record_certificates
from daq.demo.consolidation import DAY_S, Report, run_tests
from daq.demo.folder import clear, write_lab
from daq.demo.pace import IDLING_RATE, Pace
from daq.demo.papers import write_papers
from daq.demo.rigs import Rig, build_rigs
from daq.demo.routes import for_visitors
from daq.demo.samples import BENCH_SAMPLES, FRAME_SAMPLES, register_samples
from daq.demo.sheets import Job, Technician
from daq.demo.verdict import Comparison, compare, compare_sample
from daq.demo.visitor import LivingLab
from daq.methods.consolidation.results.results import analyse, observations_of
from daq.queries.presentation import present_sample
from daq.settings.lab import Settings

_LASTS_S = 12 * DAY_S + 3600


@dataclass(frozen=True)
class Demo:
    settings: Settings
    comparisons: list[Comparison]
    living: LivingLab
    link: str | None  # signs a visitor in


@contextmanager
def run_demo(folder: Path, report: Report, *, stay: bool) -> Iterator[Demo]:
    """With stay, more work is left under way, and the lab lives until the block ends."""
    clear(folder)
    clock = SimulatedClock(start_utc_s=time.time() - _LASTS_S)  # so that the work ends about now
    clock.set_rate(IDLING_RATE)
    with ExitStack() as stack:
        rigs, bench = build_rigs(clock, stack), BenchRig(clock, stack)
        tables = {name: table for rig in rigs for name, table in rig.lab_tables().items()}
        settings = write_lab(folder, tables | bench.lab_tables())
        routes = for_visitors([rig.name for rig in rigs], lambda: living)
        daemon = stack.enter_context(running(settings, clock, routes))
        client, pace = Client(settings.database, "Demo technician"), Pace(clock, daemon.engine)
        technician = Technician(client, Hands(bench, client, pace))
        living = LivingLab(rigs, bench, technician, pace)
        register_samples(client)
        record_certificates(client, settings, clock.utc_s())
        tested = rigs[: len(FRAME_SAMPLES)]
        tests = run_tests(tested, technician, pace, lambda share, doing: report(0.6 * share, doing))
        _last_two_days(technician, pace, report, living if stay else None)
        comparisons = _compare(settings, tests, tested)
        write_papers(settings, folder / "reports", report)
        link = f"{daemon.url}/login#token={living.open_doors()}" if stay else None
        clock.set_rate(1)
        yield Demo(settings, comparisons, living, link)


def _last_two_days(
    technician: Technician, pace: Pace, report: Report, living: LivingLab | None
) -> None:
    for sample, soil in BENCH_SAMPLES.items():
        report(0.65, f"Bench tests of {sample}")
        Job(technician, sample, soil).run()
    if living:
        living.begin_tests()
    report(0.75, "Weighing the oven's tray, in any order")
    pace.skip(DAY_S)
    technician.empty_oven()
    if living:
        living.fill_oven()
        living.load_frames()
    pace.skip(DAY_S)


def _compare(settings: Settings, tests: list[str], rigs: list[Rig]) -> list[Comparison]:
    comparisons = []
    for test, rig in zip(tests, rigs, strict=True):
        comparisons += compare(test, rig, analyse(observations_of(settings, test), "root_time"))
    for sample, soil in BENCH_SAMPLES.items():
        comparisons += compare_sample(present_sample(settings, sample).json, soil)
    return comparisons
