"""Choosing the virgin line and the preconsolidation pressure of a stored test."""

import math

import pytest

import soildaq
from daq.common.errors import UserError
from tests.support.commands import run
from tests.support.drawn_curve import KGF_CM2, MASSES, import_drawn_curve


def warns(results, words):
    return any(words in warning for warning in results["warnings"])


def test_choices_are_credited_follow_corrections_and_can_be_dropped(bench):
    import_drawn_curve(bench, masses={})
    lab = soildaq.Lab(bench.path)

    def choose(*words, by="Asha", why="Checked", ok=True):
        return run("choose", "T1", *words, "--why", why, "--by", by, "--lab", bench.path, ok=ok)

    assert "no curve of void ratio" in choose("--virgin-line", "200,800", ok=False).stderr
    bench.do("specimen", "T1", **MASSES)
    for words, refusal in (
        (("--virgin-line", "250,500"), "The loads are 12.26, 24.52"),
        (("--virgin-line", "800,200"), "from a lower pressure"),
        (("--virgin-line", "200"), "two pressures in kPa"),
        (("--virgin-line", "200,800", "--stage", 4), "whole test"),
        (("--preconsolidation-kpa", 1.2), "outside the loads"),
        (("--preconsolidation-kpa", 90, "--construction", "casagrande"), "not both"),
        (("--curve",), "--automatic"),
    ):
        assert refusal in " ".join(choose(*words, ok=False).stderr.split())
    assert bench.record("T1").curve_choices is None

    choose("--virgin-line", "800,1600", why="The design stress is high")
    choose("--preconsolidation-kpa", 120, by="Ravi", why="Known preload")
    results = lab.results("T1")
    assert (results["cc"], results["preconsolidation_kpa"]) == (pytest.approx(0.3, abs=1e-3), 120)
    automatic = results["compressibility"]["automatic"]
    assert automatic["cc"] == pytest.approx(0.4, abs=1e-3)
    assert automatic["preconsolidation_kpa"] == pytest.approx(KGF_CM2, rel=0.05)
    traced = " ".join(run("trace", "T1", "cc", "--lab", bench.path).stdout.split())
    assert "virgin line from 784.5 to 1569 kPa. By Asha: The design stress is high" in traced
    assert "preconsolidation pressure of 120 kPa. By Ravi: Known preload" in traced
    assert "The automatic values are: C_c 0.400" in traced
    assert not warns(results, "has changed since")

    # The line stays on its stages. The same fall of void ratio now takes a longer step of stress.
    bench.do("correct", "T1", stage=8, stress_kpa=20 * KGF_CM2, why="Miscopied")
    results = lab.results("T1")
    assert results["cc"] == pytest.approx(0.3 * math.log(2) / math.log(2.5), abs=1e-3)
    assert warns(results, "has changed since")

    # A stage is also known by the stress that was first given for it.
    bench.do("correct", "T1", stage=8, stress_kpa=1400, why="Miscopied again")
    bench.do("curve", "T1", virgin_line_kpa=[400, 1569], preconsolidation_kpa=1300, why="Again")
    assert bench.record("T1").curve_choices.virgin_stages == (6, 8)
    assert not warns(lab.results("T1"), "has changed since")

    bench.do("correct", "T1", stage=8, stress_kpa=1000, why="And again")
    results = lab.results("T1")
    assert warns(results, "The chosen preconsolidation pressure is not used: 1300 kPa is outside")
    assert [choice["name"] for choice in results["curve_choices"]] == ["virgin_line_kpa"]

    answer = bench.do("curve", "T1", virgin_line_kpa=[25, 400], automatic=True, why="A slip")
    assert "recompression part" in answer["warnings"][0]
    with pytest.raises(UserError, match="why"):
        bench.do("curve", "T1", automatic=True)

    choose("--method", "log_time")
    choose("--curve", "--automatic")
    record = bench.record("T1")
    assert (record.curve_choices, record.stages[0].choices.method) == (None, "log_time")
    choose("--construction", "strain_energy")
    choose("--automatic")
    assert lab.results("T1")["compressibility"]["automatic"] is None
