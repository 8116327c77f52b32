"""A project's page: scheduling, the grid, starting tests from it, and results."""

from playwright.sync_api import expect

from tests.daq.methods.bench.soils import HEAVY, hump
from tests.daq.web.conftest import PHONE
from tests.daq.web.test_samples import answer, press
from tests.support.jobs import add_limits
from tests.support.page_checks import page_faults


def test_tests_are_scheduled_started_and_taken_off_on_a_phone(make_bench, visit):
    bench = make_bench()
    for code, location in (("A", "BH1"), ("B", "BH1"), ("C", "BH2")):
        bench.client.post("samples", code=code, project="P1", location=location)
    add_limits(bench, "C", 58, 26)
    bench.sheet("compaction", "C", new_rows=hump(1.9, 12), head=HEAVY)
    page = visit(bench, "/project?code=P1", size=PHONE)
    press(page, "Schedule tests")
    for words in ("Water content", "Consolidation", "All of BH1"):
        page.get_by_role("dialog").get_by_label(words).check()
    answer(page, "Schedule", due="2091-03-14")
    expect(page.get_by_role("link", name="Scheduled")).to_have_count(4)

    page.get_by_role("link", name="A Water content").click()
    page.wait_for_url("**/tests/T4")
    page.go_back()
    expect(page.get_by_role("link", name="A Water content")).to_contain_text("In progress")
    page.get_by_role("link", name="B Consolidation").click()
    expect(page.locator("[name=sample]")).to_have_value("B")

    page.goto("/sample?code=A")
    press(page, "Take off")
    answer(page, "Take off", why="The sample is disturbed")
    expect(page.get_by_text("taken off the schedule by Technician")).to_be_visible()
    assert not page_faults(page)

    page.get_by_role("link", name="Project P1").click()
    tabs = page.get_by_role("navigation", name="Sections of the project")
    tabs.get_by_role("link", name="Results").click()
    expect(page.get_by_role("link", name="A Water content")).to_be_hidden()
    expect(page.locator(".results .value").filter(has_text="58")).to_have_text("58")
    expect(page.get_by_role("row").filter(has_text="heavy compaction")).to_contain_text("1.90")
    assert not page_faults(page)
    tabs.get_by_role("link", name="Plots").click()
    expect(page.get_by_role("heading", name="Plasticity chart")).to_be_visible()
    assert not page_faults(page)
