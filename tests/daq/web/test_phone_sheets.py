"""A sheet on a phone: one trial at a time, and values that are typed out of range of the Wi-Fi."""

from playwright.sync_api import expect

from tests.daq.web.conftest import PHONE
from tests.daq.web.test_samples import answer, box, enter, press
from tests.support.page_checks import page_faults

TARE, WET, DRY = "Container", "Container + wet soil", "Container + oven-dry soil"
NO_CONTACT = ["ERR_INTERNET_DISCONNECTED", "ERR_FAILED"]


def column(bench, test, key):
    return [row.get(key) for row in bench.shown(test)["rows"]]


def test_one_trial_is_shown_and_every_other_is_one_tap_away(make_bench, visit):
    bench = make_bench(frames=0)
    rows = [{"blows": 15, "water_pct": 48}, {"blows": 22, "water_pct": 45}, {"blows": 31}]
    test = bench.sheet("liquid-limit", head={"method": "cup"}, new_rows=rows)
    page = visit(bench, f"/tests/{test}#fill", size=PHONE)
    expect(box(page, f"Trial 3, {TARE}")).to_be_focused()
    expect(page.locator(".trials small")).to_have_text(["done", "done", "begun"])
    expect(box(page, "Method")).to_be_hidden()
    expect(page.locator(".work-state")).to_have_text("In progress")

    page.keyboard.type("20")
    press(page, "‹ Previous")
    expect(box(page, "Trial 2, Number of drops")).to_be_visible()
    expect(box(page, "Trial 3, Number of drops")).to_be_hidden()
    press(page, "Add a trial")
    expect(box(page, "Trial 4, Number of drops")).to_be_focused()
    press(page, "Trial 3: begun")
    expect(box(page, f"Trial 3, {TARE}")).to_have_value("20.00")
    assert not page_faults(page)


def test_values_typed_without_contact_outlive_the_tab_and_are_stored_once(make_bench, visit):
    bench = make_bench(frames=0)
    test = bench.sheet("water-content", new_rows=[{"tin_g": 20}])
    page = visit(bench, f"/tests/{test}", size=PHONE)
    page.expected += NO_CONTACT
    expect(box(page, f"Trial 1, {TARE}")).to_have_value("20.00")
    page.context.set_offline(True)
    enter(page, f"Trial 1, {WET}", "70")
    enter(page, f"Trial 1, {DRY}", "60")
    press(page, "Next ›")
    enter(page, f"Trial 2, {TARE}", "21")
    enter(page, f"Trial 2, {WET}", "61")
    expect(page.locator(".unsent")).to_contain_text("4 values are not sent yet")
    expect(page.locator(".status:visible")).to_have_text(["Not sent yet"] * 2)
    assert not page_faults(page)

    context = page.context
    page.close()
    bench.fill(test, rows={1: {"tin_dry_g": 59}, 2: {"tin_g": 25}})
    context.set_offline(False)
    page = context.new_page()

    def lose_the_answer(route):
        route.fetch()
        route.abort()

    page.route("**/box", lose_the_answer, times=1)
    page.goto("/samples")
    expect(page.get_by_role("dialog")).to_contain_text("This box now holds 59.00 g")
    assert column(bench, test, "tin_dry_g") == [59, None]
    press(page, "Use mine")
    answer(page, "Change", why="Theirs was another tin")
    press(page, "Put mine in a new one")
    expect(page.locator(".unsent")).to_be_hidden()
    masses = [column(bench, test, key) for key in ("tin_g", "tin_wet_g", "tin_dry_g")]
    assert masses == [[20, 25, 21], [70, None, 61], [60, None, None]]
    boxes = bench.client.get("sheets", test)["boxes"]
    assert [len(each["versions"]) for each in boxes if each["key"] == "tin_wet_g"] == [1, 0, 1]


def test_a_value_that_is_refused_on_arrival_stays_in_its_box(make_bench, visit):
    bench = make_bench(frames=0)
    test = bench.sheet("water-content", new_rows=[{"tin_g": 20, "tin_wet_g": 50}])
    page = visit(bench, f"/tests/{test}", size=PHONE)
    page.expected += [*NO_CONTACT, "400"]
    expect(box(page, f"Trial 1, {TARE}")).to_have_value("20.00")
    page.context.set_offline(True)
    enter(page, f"Trial 1, {DRY}", "24.4")
    expect(page.locator(".unsent")).to_contain_text("1 value is not sent yet")
    bench.do("abandon", test, why="Wrong sample")
    page.context.set_offline(False)
    expect(page.locator(".problems")).to_contain_text("was abandoned")
    page.reload()
    expect(box(page, f"Trial 1, {DRY}")).to_have_value("24.4")
    assert not page_faults(page)

    bench.do("reopen", test, why="It was the right one")
    press(page, "Send again")
    expect(page.get_by_role("dialog")).to_contain_text("582 %")  # 25.6 g of water in 4.4 g
    press(page, "It is right")
    expect(box(page, f"Trial 1, {DRY}")).to_have_value("24.40")


def test_a_dial_reading_waits_for_contact(make_bench, visit):
    bench = make_bench()
    bench.reach(1)
    page = visit(bench, "/frames/F1", size=PHONE)
    page.expected += NO_CONTACT
    press(page, "Type a reading")
    page.context.set_offline(True)
    answer(page, "Save", dial_mm="3.456")
    expect(page.locator(".unsent")).to_contain_text("1 value is not sent yet")
    page.context.set_offline(False)
    expect(page.locator(".unsent")).to_be_hidden()
    assert [each["dial_mm"] for each in bench.readings() if each["source"] == "typed"] == [3.456]
