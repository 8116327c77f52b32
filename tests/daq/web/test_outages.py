"""Saying in the pages how long the power was off."""

import pytest
from playwright.sync_api import expect

from tests.daq.methods.consolidation.test_outages import power_cut
from tests.daq.web.conftest import PHONE


def test_outage_is_answered_once_for_all_frames_and_then_corrected(make_bench, visit):
    bench = make_bench(frames=2)
    for frame in bench.frames:
        bench.reach(1, frame)
    bench.wait(3000)
    power_cut(bench, 5400, -5400)
    page = visit(bench, "/", size=PHONE)
    question = page.get_by_role("link").filter(has_text="Say how long the power was off")
    expect(question).to_have_count(1)
    page.goto("/frames/F2")
    page.get_by_role("link", name="Answer").click()
    page.get_by_role("button", name="Say how long it was").click()
    page.get_by_label("Hours").fill("15")
    page.get_by_label("How you know").fill("<b>The guard</b>")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("main")).to_contain_text("Technician: <b>The guard</b>")
    page.get_by_role("button", name="Say how long it was").click()
    page.get_by_label("Hours").fill("1")
    page.get_by_label("Minutes").fill("30")
    page.get_by_label("Reason for the change").fill("Typed 15 for 1.5")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("main")).to_contain_text("It counts as 1 h 30 min in T1 T2")
    true_min = (bench.clock.true_s() - bench.frame.load_times_s[0]) / 60
    assert bench.status()["elapsed_min"] == pytest.approx(true_min, abs=0.5)
    assert "clock_doubt" not in bench.needs("F2")
