"""The demo from start to finish."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

from daq.common.clock import SimulatedClock
from daq.daemon.client import Client
from daq.daemon.daemon import running
from daq.demo.bench import BenchActions, BenchRig
from daq.demo.certificates import record_certificates
from daq.demo.comparison import Comparison, compare, compare_sample
from daq.demo.consolidation import DAY_S, OnProgress, run_tests
from daq.demo.folder import clear, reserve_port, write_lab
from daq.demo.job import bring_job_to_mid_course
from daq.demo.pace import IDLING_RATE, Pace
from daq.demo.people import TECHNICIAN, add_accounts
from daq.demo.reports import check_and_issue, write_reports
from daq.demo.rigs import Rig, build_rigs
from daq.demo.routes import for_visitors
from daq.demo.samples import BENCH_SAMPLES, FRAME_SAMPLES, register_samples
from daq.demo.sheets import BenchTests, Technician
from daq.demo.typed_sheets import type_stabilizer_series
from daq.demo.visitor import VisitorLab
from daq.methods.consolidation.results.results import analyse
from daq.operations.consolidation.reviewing import observations_of
from daq.queries.samples import present_sample
from daq.queries.scope import Scope
from daq.settings.lab import Settings

_LASTS_S = 12 * DAY_S + 3600


@dataclass(frozen=True)
class Demo:
    settings: Settings
    comparisons: list[Comparison]
    visitor_lab: VisitorLab
    link: str | None  # signs a visitor in


@contextmanager
def run_demo(
    folder: Path, on_progress: OnProgress, *, stay: bool, port: int | None = None
) -> Iterator[Demo]:
    """With stay, more work is left under way, and the lab keeps running until the block ends."""
    clock = SimulatedClock(start_utc_s=time.time() - _LASTS_S)  # so that the work ends about now
    clock.set_rate(IDLING_RATE)
    with ExitStack() as stack:
        with reserve_port(port) as reserved:
            clear(folder)
            rigs, bench = build_rigs(clock, stack), BenchRig(clock, stack)
            port = reserved.getsockname()[1]
        tables = {name: table for rig in rigs for name, table in rig.lab_tables().items()}
        settings = write_lab(folder, port, tables | bench.lab_tables())
        routes = for_visitors([rig.name for rig in rigs], lambda: visitor_lab)
        daemon = stack.enter_context(running(settings, clock, routes))
        client, pace = Client(settings.database, TECHNICIAN), Pace(clock, daemon.engine)
        technician = Technician(client, BenchActions(bench, client, pace))
        visitor_lab = VisitorLab(rigs, bench, technician, pace)
        register_samples(client)
        record_certificates(client, settings, clock.utc_s())
        tested = rigs[: len(FRAME_SAMPLES)]
        tests = run_tests(
            tested, technician, pace, lambda share, doing: on_progress(0.6 * share, doing)
        )
        _last_two_days(technician, pace, on_progress, visitor_lab if stay else None)
        # With no visitor there is no account, so whoever serves the lab later can claim it.
        link = f"{daemon.url}/login#token={add_accounts(client)}" if stay else None
        _paperwork(settings, technician, on_progress, stay)
        comparisons = _compare(settings, tests, tested)
        write_reports(settings, folder / "reports", on_progress)
        if stay:
            visitor_lab.prepare_for_visit()
        clock.set_rate(1)
        yield Demo(settings, comparisons, visitor_lab, link)


def _last_two_days(
    technician: Technician, pace: Pace, on_progress: OnProgress, visitor_lab: VisitorLab | None
) -> None:
    for sample, soil in BENCH_SAMPLES.items():
        on_progress(0.65, f"Bench tests of {sample}")
        BenchTests(technician, sample, soil).run()
    if visitor_lab:
        visitor_lab.begin_tests()
    on_progress(0.75, "Weighing the oven's tray, in any order")
    pace.skip(DAY_S)
    technician.empty_oven()
    if visitor_lab:
        visitor_lab.fill_oven()
        visitor_lab.load_frames()
    pace.skip(DAY_S)


def _paperwork(
    settings: Settings, technician: Technician, on_progress: OnProgress, stay: bool
) -> None:
    on_progress(0.8, "Typing sheets and issuing reports")
    today = technician.today()
    yesterday = (today - timedelta(days=1)).isoformat()
    type_stabilizer_series(technician.client, yesterday, technician.scatter)
    check_and_issue(settings.database, Scope("test", "T1"))
    if stay:
        bring_job_to_mid_course(settings.database, today, technician.scatter)


def _compare(settings: Settings, tests: list[str], rigs: list[Rig]) -> list[Comparison]:
    comparisons = []
    for test, rig in zip(tests, rigs, strict=True):
        comparisons += compare(test, rig, analyse(observations_of(settings, test), "root_time"))
    for sample, soil in BENCH_SAMPLES.items():
        comparisons += compare_sample(present_sample(settings, sample).json, soil)
    return comparisons
