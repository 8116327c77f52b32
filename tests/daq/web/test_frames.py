"""The overview, a frame's page and the instruments, against simulated frames."""

import re

from playwright.sync_api import expect

from tests.daq.web.conftest import PHONE
from tests.support.bench import HOUR
from tests.support.loaders import fit_loader
from tests.support.waiting import wait_for

HTML = "<img src=x onerror=alert(1)> मिट्टी"


def press(page, name):
    page.get_by_role("button", name=name, exact=True).last.click()


def answer(page, opener, verb, **boxes):
    press(page, opener)
    dialog = page.get_by_role("dialog")
    for key, text in boxes.items():
        dialog.locator(f"[name={key}]").fill(text)
    dialog.get_by_role("button", name=verb, exact=True).click()
    expect(dialog).to_have_count(0)


def test_a_technician_runs_a_test_from_a_phone(bench, visit):
    bench.sheet("water-content", sample=HTML)
    page = visit(bench, "/", size=PHONE)
    page.get_by_role("link", name="F1").click()
    page.get_by_label("Sample").fill("onerror")
    expect(page.locator("datalist option")).to_have_attribute("value", HTML)
    page.get_by_label("Sample").fill(HTML)
    page.get_by_label("Height").fill("20")
    page.get_by_label("Diameter").fill("60")
    press(page, "Start the test")
    # 5 kPa on a 60 mm ring is 1.442 kgf, through a lever of 10.
    expect(page.locator(".weights")).to_have_text("Hang 0.144 kg")
    press(page, "Arm for stage 1")
    expect(page.get_by_role("heading", name="Armed")).to_be_visible()
    bench.pace.step(0.5)
    bench.hang()
    bench.pace.step(4)
    expect(page.get_by_role("heading", name="Stage 1 of 4")).to_be_visible()

    bench.wait(4 * 60)
    newest = page.locator(".readings tbody tr").first.locator("td")
    expect(newest.nth(1)).to_have_text(re.compile(r"4\.0\d"))
    true_mm = 3 + bench.frame.settlement_mm(bench.frame.load_times_s[0] + 240)
    assert abs(float(newest.nth(2).inner_text()) - true_mm) < 0.005
    expect(page.locator(".curve .trace")).to_have_count(1)
    expect(page.get_by_role("link", name=HTML)).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]

    press(page, "Change the plan")
    page.locator("[name=stresses]").fill("12,5 80")
    page.locator("[name=why]").fill("Soft clay")
    press(page, "Save")
    expect(page.get_by_role("dialog")).to_contain_text("put spaces between numbers")
    press(page, "Cancel")
    answer(page, "Change the plan", "Save", stresses="80 160", why="Soft clay")
    assert [stage.stress_kpa for stage in bench.record().to_come] == [80, 160]
    answer(page, "Specimen data", "Save", ring_g="85.5")
    assert bench.record().specimen["ring_g"] == 85.5
    answer(page, "Finish early", "Finish", why="A slip")
    answer(page, "Reopen", "Reopen")
    expect(page.locator(".history")).to_contain_text("Reopened")
    assert bench.record().state == "running"


def test_an_automatic_frame_is_started_restored_and_unloaded(make_bench, visit):
    bench = make_bench(serve=False)
    fit_loader(bench, feedback=True)
    bench.serve()
    bench.start()
    page = visit(bench, "/", size=PHONE)
    page.locator("a.card.frame").click()
    expect(page.locator(".step")).to_contain_text("Measured")
    answer(page, "Start loading", "Start loading")
    expect(page.get_by_role("heading", name="Stage 1 of 4")).to_be_visible()
    seating_kn = bench.loader.load_kn

    bench.loader.set_power(False)
    bench.loader.set_power(True)
    expect(page.get_by_text("has lost power").first).to_be_visible()
    answer(page, "Resume", "Resume")
    wait_for(lambda: bench.loader.load_kn == seating_kn, "the load to go back on")

    answer(page, "Abandon", "Abandon", why="Spoilt")
    expect(page.get_by_label("Never load beyond")).to_be_visible()
    answer(page, "Unload", "Unload")
    wait_for(lambda: bench.loader.load_kn == 0, "the load to come off")


def test_movements_are_explained_by_answering_a_question(bench, visit):
    bench.reach(1)
    bench.wait(HOUR)
    page = visit(bench, "/")
    expect(page.locator(".need")).to_contain_text("Load due")
    bench.hang()
    bench.pace.step(8)
    expect(page.locator(".need")).to_contain_text("Was a weight changed?")
    assert "soildaq" not in page.locator(".need").inner_text()
    page.locator(".need").click()
    answer(page, "A weight was changed", "Start the stage from then")
    assert bench.status()["stress_kpa"] == 100
    assert bench.start_error_s() < 2

    bench.wait(HOUR / 2)
    bench.gauge.shift(-2)
    bench.pace.step(12, step_s=1)
    expect(page.get_by_role("heading", name="What happened here?")).to_be_visible()
    expect(page.get_by_role("button", name="A weight was changed")).to_have_count(0)
    answer(page, "The gauge was reset or moved", "Record the reset")
    assert abs(bench.status()["settlement_mm"] - bench.frame.settlement_mm()) < 0.01


def test_a_dialog_left_open_cannot_start_a_second_stage(bench, visit):
    bench.start()
    page = visit(bench, "/frames/F1")
    press(page, "Start now")
    bench.load()
    press(page, "Start now")
    expect(page.get_by_role("dialog")).to_contain_text("nothing was done")
    assert bench.status()["stage"] == 1


def test_old_values_and_a_lost_connection_are_obvious_to_a_viewer(bench, visit):
    bench.start(sample=HTML)
    bench.load()
    page = visit(bench, "/frames/F1", role="viewer")
    expect(page.get_by_text("A technician can arm this frame.")).to_be_visible()
    expect(page.get_by_role("button")).to_have_count(0)
    page.goto("/instruments")
    expect(page.locator("kbd")).to_have_text(["CR"])

    page.goto("/")
    expect(page.locator(".frame .sample")).to_have_text(HTML)
    expect(page.locator(".curve .now")).to_have_count(1)
    bench.line.unplug()
    wait_for(lambda: bench.pace.step(2, step_s=1) or bench.needs(), "a silent gauge")
    expect(page.locator(".stat.stale")).to_contain_text("old")
    expect(page.locator(".curve .now")).to_have_count(0)
    page.get_by_role("link", name="Check the gauge").click()
    expect(page.locator(".value.stale")).to_be_visible()

    page.expected.append("net::ERR_")
    bench.stop()
    expect(page.get_by_role("alert")).to_contain_text("No contact with soildaq")
    expect(page.locator("main")).to_have_css("filter", "grayscale(1)")
