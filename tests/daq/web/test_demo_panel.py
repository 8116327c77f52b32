"""The demo's buttons, which must cover nothing."""

from functools import partial

from playwright.sync_api import expect

from daq.daemon.daemon import running
from daq.demo.routes import for_visitors
from daq.demo.sheets import Technician
from daq.demo.visitor import VisitorLab
from tests.daq.web.conftest import DESKTOP, PHONE
from tests.daq.web.test_samples import press
from tests.support.page_checks import page_faults

# What is not in the flow can come to cover anything, so that is a fault wherever it is now.
_FAULTS = """() => {
  const demo = document.querySelector(".demo");
  const own = [demo, ...demo.querySelectorAll("*")].filter((each) => each.checkVisibility());
  const covers = (control) => {
    const box = control.getBoundingClientRect();
    const top = document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2);
    const isTooHigh = control.closest("main") && box.top < demo.getBoundingClientRect().bottom;
    return isTooHigh || demo.contains(top);
  };
  const controls = [...document.querySelectorAll("a, button, input, select, textarea, summary")];
  return [
    ...own.filter((each) => getComputedStyle(each).position !== "static"),
    ...controls.filter((each) => each.checkVisibility() && !demo.contains(each) && covers(each)),
  ].map((each) => each.outerHTML.slice(0, 80));
}"""


def test_demo_covers_no_control_on_a_page_or_in_a_dialog(make_bench, visit, monkeypatch):
    routes = for_visitors(["F1"], lambda: VisitorLab([], None, technician, bench.pace))
    monkeypatch.setattr("tests.support.bench.running", partial(running, extend=routes))
    bench = make_bench()
    technician = Technician(bench.client, None)
    bench.client.post("samples", code="S1", project="P1")
    sheet = bench.sheet("water-content")
    page = visit(bench, "/", "engineer")
    panel = page.get_by_role("complementary", name="Demo")

    def assert_nothing_is_covered():
        for size in (DESKTOP, PHONE):
            page.set_viewport_size(size)
            for scrolled_px in (100_000, 0):
                page.evaluate("(px) => scrollTo(0, px)", scrolled_px)
                assert page.evaluate(_FAULTS) == [], (page.url, size, scrolled_px)

    panel.locator("summary").click()
    page.wait_for_function("() => sessionStorage.getItem('demo') === 'true'")
    for path in ("/", "/frames/F1", f"/tests/{sheet}", "/project?code=P1"):
        page.goto(path)
        expect(page.locator("main h1")).to_be_visible()
        expect(panel.get_by_role("button", name="Skip an hour")).to_be_visible()
        assert_nothing_is_covered()

    page.expected.append("Failed to load resource")
    for button, said in (("Skip an hour", "An hour has passed."), ("Hang the weights", "F1")):
        press(page, button)
        expect(panel.locator("p")).to_contain_text(said)
        assert page.locator("#toasts > *").count() == 0
    assert not page_faults(page)

    press(page, "Schedule tests")
    expect(page.get_by_role("dialog")).to_be_visible()
    assert_nothing_is_covered()
