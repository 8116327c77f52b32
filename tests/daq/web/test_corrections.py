"""Mistakes, made and put right on a phone."""

import pytest
from playwright.sync_api import expect

from daq.methods.testing import stated_testing
from tests.daq.methods.consolidation.test_true_stress import WEIGHTS_KG, stress_kpa
from tests.daq.web.conftest import PHONE
from tests.daq.web.test_frames import answer, press
from tests.support.bench import HOUR


def test_a_like_name_a_wrong_direction_and_other_weights(make_bench, visit):
    bench = make_bench(serve=False)
    bench.tables["frames.F1"] |= {"compression": "falls", "weights_kg": WEIGHTS_KG}
    bench.tables["procedures.short"]["stresses_kpa"] = [50, 100]
    bench.serve()
    bench.client.post("samples", code="BH1-3")
    page = visit(bench, "/frames/F1", size=PHONE)
    for label, typed in (("Sample", "bh1 3"), ("Height", "20"), ("Diameter", "60")):
        page.get_by_label(label).fill(typed)
    press(page, "Start the test")
    press(page, "No, I mean BH1-3")
    expect(page.locator(".step")).to_contain_text("48.56 kPa is recorded")
    assert bench.status()["sample"] == "BH1-3"

    answer(page, "I will hang other weights", "Arm", hung_kg="1 0.5")
    expect(page.get_by_role("heading", name="Armed")).to_be_visible()
    bench.pace.step(0.5)
    bench.frame.apply(stress_kpa(2))
    bench.pace.step(8)
    expect(page.get_by_role("button", name="The gauge reads the other way")).to_be_visible()
    answer(page, "The gauge reads the other way", "The reading rises", why="Mounted upside down")
    expect(page.get_by_role("heading", name="Stage 1 of 2")).to_be_visible()
    assert bench.status()["stress_kpa"] == pytest.approx(stress_kpa(1.5), abs=0.001)

    answer(page, "Other weights were hung", "Correct", hung_kg="2", why="It was the 2 kg")
    expect(page.locator(".history")).to_contain_text("corrected from 52.03 kPa to 69.37 kPa")

    page.goto("/tests/T1")
    press(page, "Correct a mistake")
    answer(page, "A stage's stress or weights", "Correct", stress="70", why="Weight checked")
    assert bench.status()["stress_kpa"] == 70


def test_a_paper_sheet_is_dated_and_moved_and_its_sample_renamed(bench, visit):
    sheet = bench.sheet("water-content", "S1")
    page = visit(bench, f"/tests/{sheet}", size=PHONE)
    stated = {"tested_on": "2025-03-04", "tested_by": "<b>Assistant</b>"}
    answer(page, "From paper? Give its date and tester", "Save", **stated)
    expect(page.get_by_text("Tested on 2025-03-04 by <b>Assistant</b>")).to_be_visible()
    testing = bench.daemon.engine.ask(lambda lab: stated_testing(lab.any_record(sheet)))
    assert (str(testing.on), testing.by) == tuple(stated.values())

    press(page, "Correct a mistake")
    answer(page, "The sample that it belongs to", "Move", sample="S2", why="Wrong bag")
    page.get_by_role("link", name="S2").click()
    answer(page, "Rename", "Rename", to="S/3", why="Misread label")
    expect(page.get_by_role("heading", name="Sample S/3")).to_be_visible()
    expect(page.get_by_role("link", name=f"{sheet} Water content")).to_be_visible()


def test_two_loads_that_were_hung_without_arming_are_recorded_in_turn(bench, visit):
    bench.reach(1)
    for hung_kpa in (100, 200):
        bench.wait(HOUR)
        bench.frame.apply(hung_kpa)
        bench.pace.step(12)
    page = visit(bench, "/frames/F1", size=PHONE)
    for stage in (2, 3):
        answer(page, "A weight was changed", "Start the stage from then")
        expect(page.get_by_role("heading", name=f"Stage {stage} of 4")).to_be_visible()
    assert bench.start_error_s() < 2
    assert bench.record().unexplained == []
