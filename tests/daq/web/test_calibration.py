from playwright.sync_api import expect

from tests.daq.web.conftest import PHONE
from tests.support.calibrating import Rig, certify


def test_a_technician_calibrates_an_overdue_gauge_from_a_phone(make_bench, visit):
    bench = make_bench(serve=False)
    rig = Rig(bench, gain=1.004)
    bench.serve()
    certify(bench, "dial-1", due_days=-3)
    page = visit(bench, "/", size=PHONE)
    page.get_by_role("link", name="dial-1 is overdue").click()
    page.get_by_role("button", name="Calibrate against slip gauges").click()
    expect(page.get_by_role("button", name="Record a certificate")).to_have_count(0)
    page.get_by_label("Thicknesses").fill("2 5 10")
    page.get_by_label("Tolerance").fill("0.005")
    page.get_by_label("Come down again").uncheck()
    page.get_by_role("button", name="Begin").click()
    for step in range(1, 5):
        expect(page.get_by_text(f"Step {step} of 4")).to_be_visible()
        rig.obey(page.locator(".prompt").inner_text())
        with page.expect_response("**/read"):
            page.get_by_role("button", name="Read", exact=True).click()
        rig.settle()
    expect(page.locator("code.lines")).to_contain_text("slope = 0.99")
    page.get_by_role("button", name="Save").click()
    page.get_by_label("Notes").fill("<b>dropped</b>")
    page.get_by_role("dialog").get_by_role("button", name="Save").click()
    expect(page.get_by_text("<b>dropped</b>")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    page.get_by_role("link", name="All instruments").click()
    expect(page.get_by_role("link", name="Calibration Failed")).to_be_visible()

    for action in ("certificate", "withdraw"):
        path = f"/api/calibrations/instrument/dial-1/{action}"
        assert page.request.post(path, data={}, headers={"X-Soildaq-Page": "1"}).status == 403
