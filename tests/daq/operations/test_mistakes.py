"""Random mistakes, once corrected, leave the results of the same test done right.

Set SOILDAQ_MISTAKE_SEEDS to a number to try more seeds.
"""

import os
from random import Random

import pytest

from daq.daemon.backup.verifying import verify
from daq.output.issuing.state import report_status
from daq.queries import views
from daq.queries.samples import present_sample
from daq.queries.scope import Scope
from tests.daq.methods.consolidation.test_true_stress import WEIGHTS_KG, stress_kpa
from tests.support.bench import HOUR
from tests.support.mistakes import HANGERS_KG, Technician

SEEDS = range(int(os.environ.get("SOILDAQ_MISTAKE_SEEDS", 2)))


@pytest.mark.parametrize("seed", SEEDS)
def test_corrected_mistakes_leave_no_trace_in_the_results(make_bench, seed):
    chance = Random(seed)
    bench = make_bench(frames=2, serve=False)
    bench.tables["procedures.short"] = {
        "stresses_kpa": [5, 50, 100, 200, 400, 100],
        "times_min": [0, 0.25, 1, 4, 9, 16, 25, 36, 64, 121, 240],
    }
    for frame in ("F1", "F2"):
        bench.tables[f"frames.{frame}"]["weights_kg"] = WEIGHTS_KG
    if seed % 2:
        bench.tables["frames.F2"]["compression"] = "falls"
    bench.serve()
    careful = Technician(bench, "F1", "Right", seed, carelessness=0)
    careless = Technician(bench, "F2", "Corrected", seed, carelessness=0.5)

    run_tests(bench, [careful, careless], chance)
    reports = IssuedReports(bench, careless)
    reports.issue(["consolidation", chance.choice(["plastic-limit", "water-content"]), "sample"])
    while careless.corrections:
        careless.correct_one()
        reports.check()

    assert len(set(careless.made)) > 4
    assert reports.changed
    assert_same_results(bench, careful, careless)
    assert verify(bench.settings.database)["faults"] == []


def run_tests(bench, technicians, chance):
    for technician in technicians:
        technician.register()
        technician.fill_sheets()
        technician.start()
    for stage, hanger_kg in enumerate(HANGERS_KG, 1):
        requests = [technician.prepare_load(stage) for technician in technicians]
        bench.pace.step(0.5)
        for technician, request in zip(technicians, requests, strict=True):
            bench.do("load", technician.frame, **request)
            bench.frames[technician.frame].apply(stress_kpa(hanger_kg))
        bench.pace.step(8)
        bench.wait(4 * HOUR)
        for technician in technicians:
            if technician.corrections and chance.random() < 0.5:
                technician.correct_one()
    for technician in technicians:
        bench.do("finish", technician.frame)


class IssuedReports:
    def __init__(self, bench, technician):
        self._bench, self._technician = bench, technician
        self._issued = {}  # by subject: the report's number, and its figures when it was issued
        self.changed = set()

    def issue(self, subjects):
        for subject in subjects:
            scope = self._scope(subject)
            if not report_status(self._bench.settings, scope)["blockers"]:
                answer = self._bench.client.post("report", "issue", **{scope.kind: scope.code})
                assert self._state(answer["number"]) == "issued"
                self._issued[subject] = answer["number"], self._figures(subject)

    def check(self):
        for subject, (number, figures) in self._issued.items():
            if self._figures(subject) != figures:
                assert self._state(number) == "changed", subject
                self.changed.add(subject)

    def _scope(self, subject):
        if subject == "sample":
            return Scope("sample", self._technician.code)
        return Scope("test", self._technician.tests[subject])

    def _state(self, number):
        return report_status(self._bench.settings, Scope("test", number))["state"]

    def _figures(self, subject):
        scope = self._scope(subject)
        if scope.kind == "sample":
            return scope.code, present_sample(self._bench.settings, scope.code).json["properties"]
        results = views.results(self._bench.settings, scope.code)
        return results["sample"], results["tested_on"], figures_in(results)


def figures_in(results):
    """Every number of a result, apart from those of its boxes' history."""
    if isinstance(results, dict):
        return figures_in([value for key, value in results.items() if key != "boxes"])
    if isinstance(results, list | tuple):
        return [figure for value in results for figure in figures_in(value)]
    return [results] if isinstance(results, int | float) else []


def assert_same_results(bench, careful, careless):
    pair = (careful, careless)
    right, corrected = (present_sample(bench.settings, each.sample).json for each in pair)
    assert right["properties"]["liquid_limit_pct"] == 58
    assert (corrected["symbol"], corrected["properties"]) == (right["symbol"], right["properties"])
    for kind in careful.tests.keys() - {"consolidation"}:
        right, corrected = (views.results(bench.settings, each.tests[kind]) for each in pair)
        assert figures_in(corrected) == figures_in(right), kind
        assert (corrected["sample"], corrected["tested_on"]) == ("Corrected", "2025-03-04")

    # Two gauges differ by their noise, and by when each was polled.
    right, corrected = (bench.result(each.tests["consolidation"]) for each in pair)
    for hanger_kg, expected, row in zip(HANGERS_KG, right.rows, corrected.rows, strict=True):
        assert row.stress_kpa == pytest.approx(stress_kpa(hanger_kg), rel=1e-4)
        assert row.void_ratio == pytest.approx(expected.void_ratio, abs=0.001)
        assert row.cv_m2_per_year == pytest.approx(expected.cv_m2_per_year, rel=0.1)
    assert corrected.compressibility.cc == pytest.approx(right.compressibility.cc, rel=0.01)
    assert bench.record(careless.tests["consolidation"]).unexplained == []
