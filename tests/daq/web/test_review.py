import math

import pytest
from playwright.sync_api import expect

from tests.daq.web.conftest import PHONE
from tests.support.drawn_curve import KGF_CM2, import_drawn_curve
from tests.support.page_checks import page_faults

SAMPLE = "<img src=x onerror=alert(1)> मिट्टी"
TIMES_MIN = [0, 0.25, 1, 2.25, 4, 6.25, 9, 12.25, 16, 25, 36, 49, 64, 100, 225, 400, 1440]
CV_M2_PER_YEAR = 1.5
PAGE = {"X-Soildaq-Page": "1"}


def degree(time_factor):
    """Terzaghi's average degree of consolidation."""
    roots = [math.pi * (n + 0.5) for n in range(200)]
    return 1 - sum(2 / m**2 * math.exp(-(m**2) * time_factor) for m in roots) if time_factor else 0


def import_test(bench, late_min=0):
    """Three stages of known c_v. A logger may have been started late_min before each load."""
    increments, dial_mm = [], 0.0
    for number, settlement_mm in enumerate((0.3, 0.6, 0.9), 1):
        path_mm = (20 - dial_mm - settlement_mm / 2) / 2
        per_min = CV_M2_PER_YEAR * 1e6 / 525_600 / path_mm**2
        waiting = [late_min * n / 10 for n in range(10)] if late_min else []
        dials = [dial_mm + settlement_mm * degree(per_min * t) for t in TIMES_MIN]
        increments.append(
            {
                "number": number,
                "stress_kpa": 25 * 2**number,
                "elapsed_min": waiting + [late_min + t for t in TIMES_MIN],
                "dial_mm": [round(mm, 3) for mm in [dial_mm] * len(waiting) + dials],
            }
        )
        dial_mm += settlement_mm
    source = {"name": "readings.csv", "sha256": "0" * 64}
    test = {"sample": SAMPLE, "height_mm": 20, "diameter_mm": 60, "compression": "rises"}
    bench.client.post("imports", "consolidation", **test, source=source, increments=increments)


def reported_cv(page):
    return page.locator(".method.reported .value")


def chosen(bench):
    choice = bench.record("T1").stage_numbered(3).choice
    return choice and (choice.who, choice.why, choice.data["choices"])


def give_reason(page, why, verb):
    page.get_by_label("Reason").fill(why)
    page.get_by_role("dialog").get_by_role("button", name=verb).click()


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def root_reading(page, minutes):
    """Where plotly.js has drawn a reading on the root-time plot."""
    points = page.locator(".construction").first.locator(".trace:has(.point)").first
    point = points.locator(".point").nth(TIMES_MIN.index(minutes))
    point.scroll_into_view_if_needed()
    return centre(point)


def test_an_engineer_drags_a_line_saves_it_and_returns_to_automatic(bench, visit):
    import_test(bench)
    page = visit(bench, "/tests/T1#stages", "engineer")
    expect(page.get_by_role("link", name=SAMPLE)).to_be_visible()
    handle = page.get_by_role("slider", name="Straight part, end")
    handle.hover()
    automatic = reported_cv(page).inner_text()
    assert float(automatic) == pytest.approx(CV_M2_PER_YEAR, rel=0.05)

    # Into the bend of the curve: a flatter line, so a later t90 and a smaller c_v.
    target_x, _ = root_reading(page, 49)
    handle.hover()
    page.mouse.down()
    page.mouse.move(target_x + 20, centre(handle)[1], steps=4)
    page.mouse.up()
    expect(handle).to_have_attribute("aria-valuenow", "49")
    handle.press("ArrowLeft")
    expect(handle).to_have_attribute("aria-valuenow", "36")
    expect(page.get_by_role("button", name="Save…")).to_be_enabled()
    previewed = reported_cv(page).inner_text()
    assert float(previewed) < 0.95 * float(automatic)
    expect(page.locator(".stage .unsaved")).to_contain_text(f"Automatic{automatic}")
    assert chosen(bench) is None

    page.get_by_role("button", name="Save…").click()
    give_reason(page, "<b>Straight</b> for longer", "Save")
    expect(page.locator(".notice", has_text="Chosen by Engineer")).to_contain_text("<b>Straight")
    expect(page.locator(".stage .unsaved")).to_be_hidden()
    who, why, choices = chosen(bench)
    assert (who, why, choices["root_line_min"][1]) == ("Engineer", "<b>Straight</b> for longer", 36)
    assert bench.result("T1").rows[2].cv_m2_per_year == pytest.approx(float(previewed), rel=0.005)

    page.mouse.click(*root_reading(page, 16))
    expect(page.get_by_role("button", name="Bring back 16 min")).to_be_visible()
    expect(page.get_by_text("excluded by the engineer").first).to_be_visible()
    page.get_by_role("button", name="Report log time").click()
    expect(page.locator(".method.reported")).to_contain_text("Log time")
    page.get_by_role("button", name="Discard").click()
    expect(reported_cv(page)).to_have_text(previewed)

    page.get_by_role("button", name="Return to automatic").click()
    give_reason(page, "Checked again", "Return to automatic")
    expect(reported_cv(page)).to_have_text(automatic)
    assert chosen(bench) is None
    assert bench.record("T1").events[-1].why == "Checked again"


def test_a_technician_enters_the_specimen_but_cannot_choose(bench, visit):
    import_test(bench)
    bench.do("choose", "T1", stage=3, excluded_min=[16], why="Frame knocked")
    page = visit(bench, "/tests/T1#stages", size=PHONE)
    expect(page.locator(".notice", has_text="Frame knocked")).to_be_visible()
    expect(page.locator(".stage .band").first).to_be_visible()
    expect(page.locator(".stage button:visible, .handle:visible")).to_have_count(0)
    assert page.request.post("/api/tests/T1/stages/3/preview", data={}, headers=PAGE).status == 403

    page.get_by_role("button", name="Specimen data").click()
    for label, value in {"Specific gravity": "2.7", "Ring, W1": "80", "W4": "156.34"}.items():
        page.get_by_label(label).fill(value)
    page.get_by_role("button", name="Save").click()
    open_section(page, "Summary")
    # 76.34 g of solids of G = 2.7 fill half of a ring 60 mm across and 20 mm high.
    expect(page.locator(".stat", has_text="Initial e")).to_contain_text("1.000")

    page.get_by_role("button", name="Add a note").click()
    page.get_by_role("textbox", name="Note").fill("Shell in the trimmings")
    page.get_by_role("button", name="Save").click()
    open_section(page, "Record")
    expect(page.locator(".history li", has_text="Shell in the trimmings")).to_be_visible()
    open_section(page, "Stages")
    page.get_by_text("Readings of the selected stage").click()
    expect(page.get_by_role("heading", name="Appendix B, increment 3")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_a_running_test_is_shown_to_a_visitor_before_and_after_its_first_load(bench, visit):
    bench.start()
    page = visit(bench, "/tests/T1#stages", None)
    expect(page.get_by_text("No load has been applied yet.")).to_be_visible()
    expect(page.get_by_role("link", name="Sign in to review")).to_be_visible()
    bench.load()
    page.reload()
    expect(page.get_by_role("button", name="Stage 1 · unfinished")).to_be_visible()
    expect(page.locator(".construction .point").first).to_be_visible()
    expect(page.get_by_role("button", name="Specimen data")).to_have_count(0)
    open_section(page, "Summary")
    bench.do("abandon", why="Ring tilted")
    page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
    expect(page.locator(".caution", has_text="The test was abandoned.")).to_be_in_viewport()


def test_a_plotted_point_is_found_in_a_record_that_began_before_the_load(bench):
    import_test(bench, late_min=2)
    origin_min = bench.client.get("tests", "T1", "stages", "3")["origin_min"]
    assert origin_min == pytest.approx(2)
    tried = bench.client.post("tests", "T1", "stages", "3", "preview", excluded_min=[16 + 2])
    drawn = {each["role"]: each["x"] for each in tried["figures"][1]["series"]}
    assert drawn["readings"] == [t for t in TIMES_MIN if t not in (0, 16)]


def open_section(page, name):
    page.get_by_role("navigation", name="Sections").get_by_role("link", name=name).click()


def load_x(page, place):
    """Where plotly.js has drawn a point of the first loading."""
    loading = page.locator(".curve-plot .trace:has(.point)").nth(1)
    return centre(loading.locator(".point").nth(place))[0]


def drag_by_finger(page, start, end_x):
    touch = page.context.new_cdp_session(page)
    for kind, x in (("touchStart", start[0]), ("touchMove", end_x)):
        touch.send(
            "Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": start[1]}]}
        )
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def test_an_engineer_on_a_phone_follows_a_doubt_and_chooses_on_the_curve(bench, visit):
    bench.stop()
    bench.tables["lab"]["units"] = "is"
    bench.serve()
    import_drawn_curve(bench)
    page = visit(bench, "/tests/T1", "engineer", size=PHONE)
    expect(page.get_by_role("button", name="Check and approve")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollHeight") < 2.5 * PHONE["height"]
    page.locator(".doubts").get_by_role("link", name="Stage 5").first.click()
    expect(page.get_by_role("button", name="Stage 5")).to_have_attribute("aria-pressed", "true")

    open_section(page, "Curve")
    start, end = (page.get_by_role("slider", name=f"Virgin line, {at}") for at in ("start", "end"))
    bar = page.locator(".unsaved:visible")
    end.press("ArrowRight")
    expect(end).to_have_attribute("aria-valuetext", "16 kgf/cm²")
    start.evaluate("handle => handle.scrollIntoView({block: 'center'})")
    drag_by_finger(page, centre(start), load_x(page, 6) - 20)
    expect(bar).to_contain_text("Unsaved Cc0.300")
    expect(bar).to_contain_text("Automatic: Cc 0.400")
    page.get_by_label("Virgin line from").select_option("0.25")
    expect(bar).to_contain_text("in the recompression part")
    bar.get_by_role("button", name="Discard").click()

    bend = page.get_by_role("slider", name="Point of greatest curvature")
    bend.evaluate("handle => handle.scrollIntoView({block: 'center'})")
    page.mouse.move(*centre(bend))
    page.mouse.down()
    page.mouse.move(load_x(page, 2), centre(bend)[1], steps=2)
    page.mouse.up()
    assert float(bend.get_attribute("aria-valuenow")) == pytest.approx(0.5, rel=0.04)
    page.get_by_label("Your own value").fill("120")  # meant as kPa
    expect(bar).to_contain_text("outside the loads")
    expect(bar.get_by_role("button", name="Save…")).to_be_disabled()
    page.get_by_label("Your own value").fill("1.2")
    expect(bar).to_contain_text("Unsaved σ′p1.20")
    assert bench.record("T1").curve_choices is None
    bar.get_by_role("button", name="Save…").click()
    give_reason(page, "Known <b>preload</b>", "Save")
    expect(page.locator(".notice", has_text="Chosen by Engineer")).to_contain_text("<b>preload")
    assert bench.result("T1").compressibility.preconsolidation_kpa == pytest.approx(1.2 * KGF_CM2)
    assert not page_faults(page)

    page.get_by_role("button", name="Return to automatic").click()
    give_reason(page, "Checked again", "Return to automatic")
    expect(page.get_by_role("radio", name="Casagrande")).to_be_checked()
    open_section(page, "Summary")
    assert not page_faults(page)
