"""A bench whose frame has a loader."""

import math

import pytest

from simulators import Line, LoadCell, Loader
from tests.support.bench import HOUR
from tests.support.waiting import wait_for

KN_PER_KPA = math.pi * 30**2 / 1e6
SWELL = {"swell_hold": True, "times_min": "log-time"}


def fit_loader(bench, feedback=False, efficiency=1.0, echo=False, **loader):
    bench.loader = Loader(bench.frame, efficiency=efficiency, **loader)
    bench.cell = LoadCell(bench.loader)
    bench.bus = bench.attach(Line([bench.loader, bench.cell], echo=echo))
    quick = {"timeout_s": 0.25}
    bench.tables["instruments.loader-1"] = bench.bus.lab_table(bench.loader) | quick
    bench.tables["instruments.dial-1"]["travel_mm"] = [0, 12]
    bench.tables["frames.F1"] |= {"loader": "loader-1", "max_load_kn": 1.5}
    if feedback:
        bench.tables["instruments.cell-1"] = bench.bus.lab_table(bench.cell) | quick
        bench.tables["frames.F1"]["feedback"] = "cell-1"


def go(bench, stage=1, **test):
    bench.start(**test)
    wait_for(lambda: bench.status()["loader"]["load_kn"] is not None, "the loader")
    bench.do("load")
    bench.pace.skip((stage - 1) * HOUR + 100)
    assert bench.status()["stage"] == stage


def applied_kpa(bench):
    return [pytest.approx(load_kn / KN_PER_KPA, rel=0.01) for load_kn in bench.loader.loads_kn]


def until_loader_is(bench, state):
    wait_for(lambda: bench.status()["loader"]["state"] == state, f"a loader that is {state}")
    return bench.status()["loader"]


def warnings_of(bench):
    return " ".join(bench.result().warnings)
