"""A stage's stress is that of the weights on the hanger, with the lab file's example weights."""

import math

import pytest

from daq.common.errors import UserError
from daq.methods.consolidation.frames import Frames
from daq.output.issuing import printing
from daq.queries.scope import Scope
from tests.support.bench import HOUR
from tests.support.commands import run, run_json

WEIGHTS_KG = [0.1, 0.1, 0.2, 0.2, 0.5, 1, 1, 2, 2, 5, 10]


def stress_kpa(hanger_kg, diameter_mm=60):
    return hanger_kg * 10 * 9.80665 / (math.pi * diameter_mm**2 / 4) * 1000


@pytest.fixture
def bench(make_bench):
    bench = make_bench(serve=False)
    bench.tables["frames.F1"]["weights_kg"] = WEIGHTS_KG
    bench.tables["procedures.short"]["stresses_kpa"] = [4.903, 39.23, 78.45, 19.61]
    bench.serve()
    bench.start()
    return bench


def hang(bench, hanger_kg=None, diameter_mm=60, **request):
    """As a technician does: arm, then put kilograms on the hanger."""
    answer = bench.do("load", **request)
    bench.pace.step(0.5)
    hanger_kg = hanger_kg or bench.status()["next_load"]["hanger_kg"]
    bench.frame.apply(stress_kpa(hanger_kg, diameter_mm))
    bench.pace.step(4)
    assert bench.status()["state"] == "running"
    return answer


def stresses(bench):
    return [row.stress_kpa for row in bench.result().rows]


def test_the_advised_weights_give_the_stored_stress(bench):
    advice = bench.status()["next_load"]
    assert (advice["hanger_kg"], advice["planned_kpa"]) == (0.1, 4.903)
    assert advice["stress_kpa"] == pytest.approx(3.468, abs=0.001)
    assert "3.468 kPa" in hang(bench)["message"]
    bench.wait(HOUR)
    hang(bench)
    bench.wait(HOUR)
    assert stresses(bench) == pytest.approx([stress_kpa(0.1), stress_kpa(1.1)], abs=0.001)
    assert [stage.planned_kpa for stage in bench.record().stages] == [4.903, 39.23]
    assert bench.readings(stage=1)[0]["stress_kpa"] == pytest.approx(3.468, abs=0.001)
    assert not [each for each in bench.result().warnings if "weights" in each]


@pytest.mark.parametrize("when", ["now", "trace"])
def test_every_way_of_starting_a_stage_stores_it(bench, when):
    hang(bench)
    bench.wait(HOUR)
    if when == "trace":
        bench.frame.apply(stress_kpa(1.1))
        bench.pace.step(8)
    bench.do("load", when=when)
    assert bench.status()["stress_kpa"] == pytest.approx(stress_kpa(1.1), abs=0.001)


def test_an_undone_stage_is_planned_as_before(bench):
    bench.do("load", when="now", hung_kg=[0.5])
    bench.do("undo")
    advice = bench.status()["next_load"]
    assert (advice["hanger_kg"], advice["planned_kpa"]) == (0.1, 4.903)


def test_other_weights_are_stored_and_the_next_advice_starts_from_them(bench):
    hang(bench, hung_kg=[0.1, 0.04])
    assert bench.status()["stress_kpa"] == pytest.approx(stress_kpa(0.14), abs=0.001)
    advice = bench.status()["next_load"]
    assert (advice["add_kg"], advice["remove_kg"], advice["hanger_kg"]) == ([1], [], 1.14)


def test_weights_can_be_put_right_after_they_have_landed(bench):
    hang(bench, 0.2)
    lab = ("--lab", bench.path, "--why", "Took the wrong weight")
    run("correct", "F1", "--stage", 1, "--hung-kg", "0.2", *lab)
    assert bench.status()["stress_kpa"] == pytest.approx(stress_kpa(0.2), abs=0.001)
    advice = bench.status()["next_load"]
    assert sum(advice["add_kg"]) - sum(advice["remove_kg"]) == pytest.approx(0.9)
    history = [each["text"] for each in run_json("history", "F1", *lab[:2])["history"]]
    assert any("3.468 kPa" in each and "6.937 kPa" in each for each in history)


def test_a_stated_stress_is_stored_and_the_advice_gives_it(bench):
    answer = hang(bench, stress_kpa=50)
    assert bench.status()["stress_kpa"] == 50
    assert bench.frame.stress_kpa == pytest.approx(50, rel=0.01)
    assert "48.56 kPa" in answer["warnings"][0]  # 1.4 kg, the nearest that the frame has


def test_another_planned_stress_takes_the_nearest_weights(bench):
    hang(bench, planned_kpa=50)
    assert bench.status()["stress_kpa"] == pytest.approx(stress_kpa(1.4), abs=0.001)


def test_a_corrected_diameter_corrects_the_stresses(bench):
    hang(bench, diameter_mm=75)
    bench.wait(HOUR)
    answer = bench.do("specimen", diameter_mm=75, why="Measured the wrong ring")
    assert stresses(bench) == pytest.approx([stress_kpa(0.1, 75)], abs=0.001)
    assert "2.22 kPa" in answer["warnings"][0]
    assert bench.status()["next_load"]["hanger_kg"] == 1.8  # 39.23 kPa needs 1.767 kg


def test_weights_need_a_lever_ratio(make_bench):
    bench = make_bench(serve=False)
    del bench.tables["frames.F1"]["lever_ratio"]
    bench.serve()
    bench.start()
    with pytest.raises(UserError, match="lever ratio"):
        bench.do("load", hung_kg=[1])


def begin_as_the_first_release_did(bench):
    """It stored no weights."""
    bench.daemon.engine.change(
        lambda lab: lab.runners(Frames).logger("F1").begin(lab.timeline.now(), "operator", None)
    )
    bench.wait(HOUR)


def doubts(bench):
    return [each for each in bench.result().warnings if "advised" in each]


def test_a_test_of_the_first_release_is_warned_of_until_somebody_says(bench):
    for _ in range(2):
        begin_as_the_first_release_did(bench)
    first, second = doubts(bench)
    assert "4.903 kPa" in first
    assert "3.468 kPa" in first
    assert "38.15 kPa" in second  # 1.1 kg
    bench.do("correct", stage=1, stress_kpa=4.903, why="A weight of 141 g was borrowed")
    assert doubts(bench) == [second]


def test_what_the_first_release_advised_does_not_change_with_the_diameter(bench):
    for _ in range(2):
        begin_as_the_first_release_did(bench)
    bench.do("specimen", diameter_mm=75, why="Measured the wrong ring")
    assert f"{stress_kpa(1.1, 75):.4g} kPa" in doubts(bench)[1]
    assert bench.status()["next_load"]["remove_kg"] == []


def test_a_corrected_diameter_puts_a_load_without_weights_in_doubt(make_bench):
    bench = make_bench(serve=False)
    del bench.tables["frames.F1"]["lever_ratio"]
    bench.serve()
    bench.reach(1)
    bench.do("specimen", diameter_mm=75, why="Measured the wrong ring")
    assert "3.2 kPa" in doubts(bench)[0]  # 5 kPa x (60 / 75)^2
    bench.do("correct", stage=1, stress_kpa=5, why="The weights are marked for this ring")
    assert doubts(bench) == []


def test_the_results_say_that_a_diameter_changed_a_corrected_stress(bench):
    hang(bench)
    bench.do("correct", stage=1, hung_kg=[0.2], why="Slip")
    bench.do("specimen", diameter_mm=75, why="Measured the wrong ring")
    assert any("75 mm" in note and "increment 1" in note for note in bench.result().notes)


def test_grams_typed_for_kilograms_are_questioned(bench):
    hang(bench)
    answer = bench.do("correct", stage=1, hung_kg=[500], why="Slip")
    assert "17340 kPa" in answer["message"]
    assert "kilograms" in answer["warnings"][0]
    assert "kilograms" in " ".join(bench.do("load", hung_kg=[500, 100])["warnings"])


def test_an_issued_report_is_handed_out_with_the_doubt_of_its_stresses(bench):
    bench.do("specimen", specific_gravity=2.7, ring_g=85, ring_dry_g=155)
    begin_as_the_first_release_did(bench)
    bench.do("finish")
    bench.client.post("report", "issue", test="T1")
    about = printing.report(bench.settings, Scope("test", "T1")).about
    assert about["state"] == "issued"
    assert "3.468 kPa" in about["warnings"][0]
