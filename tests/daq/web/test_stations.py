"""The weighing station and the cone station, in a browser, against the simulators' truth."""

import random

import pytest
from playwright.sync_api import expect

from daq.demo.bench import BenchActions
from tests.daq.web.conftest import PHONE
from tests.support.bench import HOUR

HOSTILE = "<img src=x onerror=alert(1)> मिट्टी"
LISTEN = """() => {
    window.heard = [];
    OscillatorNode.prototype.start = function () { heard.push(this.type); };
    OscillatorNode.prototype.stop = () => {};
}"""
CAPTURE, SLIP = ["sine"] * 2, ["square"] * 2


@pytest.fixture
def bench(make_bench):
    bench = make_bench(serve=False)
    bench.add_balance()
    bench.add_cone()
    bench.serve()
    bench.pace.step(3, 0.3, "balance-1")
    return bench


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def heard(page):
    return page.evaluate("heard.splice(0)")


def scan(page, tin):
    """As a scanner does: keys go wherever the focus is."""
    page.keyboard.type(f"{tin}\n")
    expect(page.locator(".next")).to_contain_text(f"Tin {tin}")


def put(bench, page, mass_g, said):
    bench.pan.put(mass_g)
    bench.pace.step(5, 0.4, "balance-1")
    expect(page.locator(".news")).to_contain_text(said)
    bench.pan.put(0)
    bench.pace.step(3, 0.6, "balance-1")


def give_reason(page, why):
    page.get_by_label("Reason").fill(why)
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_have_count(0)


def column(bench, test, key):
    return [row.get(key) for row in bench.shown(test)["rows"]]


def test_tray_is_filled_and_weighed_dry_in_any_order(bench, visit):
    test = bench.sheet("water-content", sample=HOSTILE)
    tray = {"1": (50.5, 44.5), "2": (61.25, 52.75), "A3": (57.5, 49.25), "4": (48.5, 41.5)}
    for tin in ("2", "A3"):
        bench.client.post("tins", code=tin, tare_g=20)
    page = visit(bench, "/weigh")
    page.expected.append("400")
    page.evaluate(LISTEN)
    button(page, "Empty tins").click()
    scan(page, "1")
    put(bench, page, 21.5, "21.5 g")
    assert heard(page) == CAPTURE
    button(page, "Type a tare").click()
    page.get_by_label("Tin", exact=True).fill("4")
    page.get_by_label("Empty mass").fill("19.75")
    button(page, "Save").click()
    expect(page.get_by_label("Register of tins")).to_contain_text("19.75")

    button(page, "Fill a sheet").click()
    page.get_by_role("combobox").select_option(test)
    for tin, (wet_g, _) in tray.items():
        scan(page, tin)
        put(bench, page, wet_g, f"{wet_g} g")
    expect(page.locator(".news")).to_contain_text(HOSTILE)

    button(page, "From the oven").click()
    heard(page)
    page.keyboard.type("99\n")
    expect(page.locator(".news")).to_contain_text("on no sheet")
    assert heard(page) == SLIP
    button(page, "Sound is on").click()
    bench.clock.skip(20 * HOUR)
    oven = page.get_by_label("In the oven").get_by_role("button")
    expect(oven).to_have_count(4)
    *scanned, tapped = random.Random(5).sample(sorted(tray), 4)
    for tin in scanned:
        scan(page, tin)
        put(bench, page, tray[tin][1], f"{tray[tin][1]} g")
    expect(oven).to_have_count(1)
    expect(oven).to_contain_text("20 h")
    oven.click()
    expect(oven).to_have_attribute("aria-pressed", "true")
    put(bench, page, tray[tapped][1], f"{tray[tapped][1]} g")
    expect(oven).to_have_count(0)
    assert heard(page) == []
    assert column(bench, test, "tin") == list(tray)
    assert column(bench, test, "tin_g") == [21.5, 20, 20, 19.75]
    masses_g = (column(bench, test, key) for key in ("tin_wet_g", "tin_dry_g"))
    assert list(zip(*masses_g, strict=True)) == list(tray.values())


def test_linked_box_sieves_undo_and_weighing_again(bench, visit):
    rows = [{"sieve_mm": size} for size in (20, 4.75, 0.075)]
    test = bench.sheet("sieve", head={"sieving": "dry", "total_dry_g": 500}, new_rows=rows)
    page = visit(bench, f"/weigh?test={test}&row=1&box=retained_g", size=PHONE)
    button(page, "Nothing on this sieve").click()
    expect(page.locator(".next")).to_contain_text("4.75 mm")
    put(bench, page, 90, "90 g")
    button(page, "Weigh again").click()
    give_reason(page, "Some was spilt")
    expect(page.get_by_label("Tin number")).to_be_focused()
    put(bench, page, 100, "100 g")
    page.get_by_role("button", name="Weigh:").click()
    expect(page.locator(".next")).to_contain_text("0.075 mm")
    put(bench, page, 250, "250 g")
    assert column(bench, test, "retained_g") == [0, 100, 250]
    button(page, "Undo").click()
    expect(page.locator(".news")).to_contain_text("Took back")
    assert column(bench, test, "retained_g") == [0, 100, None]
    page.expected.append("400")
    page.goto(f"/weigh?test={test}&row=2&box=retained_g")
    give_reason(page, "Not brushed out")
    expect(page.locator(".next")).to_contain_text("4.75 mm")
    expect(page.get_by_label("Tin number")).to_be_focused()
    page.expected.append("422")
    page.keyboard.insert_text("x" * 300)  # a misread label: what is put on next is not the sieve's
    page.keyboard.press("Enter")
    expect(page.locator(".news")).to_contain_text("at most")
    assert not bench.client.get("stations", "balances", "-")["waiting"]
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def drop(bench, page, depth_mm):
    bench.cone.raise_()
    button(page, "Arm the cone").click()
    expect(page.locator(".next")).to_contain_text("Release the cone")
    bench.pace.step(0.7, 0.02, "cone-dial")
    bench.cone.drop(depth_mm)
    bench.pace.step(0.2, 0.02, "cone-dial")
    expect(page.locator(".display")).to_contain_text("so far")
    bench.pace.step(5, 0.05, "cone-dial")


def test_cone_is_dropped_judged_and_its_tin_weighed(bench, visit):
    test = bench.sheet("liquid-limit", sample=HOSTILE)
    bench.client.post("tins", code="7", tare_g=20)
    page = visit(bench, f"/cone?test={test}", size=PHONE)
    page.evaluate(LISTEN)
    drop(bench, page, 31.1)
    expect(page.locator(".verdict")).to_have_text("too wet")
    assert (heard(page), column(bench, test, "penetration_mm")) == (SLIP, [])
    button(page, "Accept with a reason").click()
    give_reason(page, "No more soil")
    heard(page)
    drop(bench, page, 18.9)
    expect(page.locator(".verdict")).to_have_text("in range")
    expect(page.locator(".figure")).to_have_text("19mm")
    assert (heard(page), column(bench, test, "penetration_mm")) == (CAPTURE, [31, 19])
    expect(page.get_by_label("Trials")).to_contain_text(HOSTILE)

    page.get_by_role("link", name="Weigh the tin of trial 2").click()
    expect(page.locator(".next")).to_contain_text("row 2")
    scan(page, "7")
    put(bench, page, 50, "50 g")
    assert column(bench, test, "tin_wet_g") == [None, 50]
    page.get_by_role("link", name="Back to the cone").click()
    expect(page.get_by_label("Trials")).to_contain_text("In the oven")


def test_viewer_sees_the_live_mass_and_can_change_nothing(bench, visit):
    test = bench.sheet("liquid-limit")
    bench.client.post("tins", code="7", tare_g=20)
    BenchActions(bench, bench.client, bench.pace).weigh(50, tin="7", test=test)
    bench.clock.skip(HOUR)  # by when the balance is idle
    page = visit(bench, f"/weigh?test={test}&row=1&box=tin_dry_g", "viewer")
    bench.pan.put(123.4)
    expect(page.locator(".display")).to_contain_text("Settled123.40g")
    expect(page.get_by_label("In the oven").get_by_role("button")).to_be_disabled()
    assert not bench.client.get("stations", "balances", "-")["waiting"]
    for path in ("/weigh", f"/cone?test={test}"):
        page.goto(path)
        expect(page.get_by_text("A technician can")).to_be_visible()
        expect(page.locator("main button:enabled")).to_have_text(["Sound is on"])


def test_sample_name_that_looks_like_a_flag_is_shown_as_it_is(bench, visit):
    sample = "BH1--top"
    test = bench.sheet("liquid-limit", sample=sample)
    other = bench.sheet("water-content", new_rows=[{"tin_g": 20}])
    bench.client.post("tins", code="7", tare_g=20)
    page = visit(bench, f"/weigh?test={test}")
    page.expected.append("400")
    expect(page.get_by_role("combobox")).to_contain_text(sample)
    scan(page, "7")
    expect(page.locator(".next")).to_contain_text(f"of sample {sample}")
    put(bench, page, 50, f"of sample {sample}.")
    page.get_by_role("combobox").select_option(other)
    page.keyboard.type("7\n")
    refusal = f"Tin 7 is already in use, for {test}, trial 1 of sample {sample}."
    expect(page.locator(".news")).to_have_text(refusal)

    page.goto(f"/tests/{other}")
    page.get_by_label("Trial 1, Container No.", exact=True).fill("7")
    page.keyboard.press("Enter")
    expect(page.locator(".problems")).to_contain_text(refusal)

    page.goto(f"/cone?test={test}")
    button(page, "Arm the cone").click()
    expect(page.locator(".what")).to_contain_text(f"of sample {sample}")


def test_refusal_names_a_box_by_its_label(bench, visit):
    test = bench.sheet("water-content")
    page = visit(bench, f"/tests/{test}")
    page.expected.append("400")
    page.get_by_label("Trial 1, Container + wet soil", exact=True).fill("5o")
    page.keyboard.press("Enter")
    said = f"{test}, trial 1: Container + wet soil must be a number"
    expect(page.locator(".problems")).to_contain_text(said)
    expect(page.locator(".problems")).to_contain_text("Not saved")
    expect(page.locator(".problems")).not_to_contain_text("tin_wet_g")


def test_news_that_a_poll_brings_before_the_answer_stays(bench, visit):
    test = bench.sheet("water-content")
    page = visit(bench, f"/weigh?test={test}")
    expect(page.get_by_role("combobox")).to_have_value(test)
    scan(page, "7")
    put(bench, page, 20, "20 g")
    delayed = []
    page.route("**/undo", lambda route: delayed.append((route, route.fetch())))
    button(page, "Undo").click()
    expect(page.locator(".news")).to_contain_text("Took back")
    ((route, answer),) = delayed
    # The page sends one request at a time, so the next shows that it has taken this answer.
    page.route("**/command/zero", lambda route: None)
    with page.expect_request("**/command/zero"):
        button(page, "Zero").click()
        route.fulfill(response=answer)
    expect(page.locator(".news")).to_contain_text("Took back")
