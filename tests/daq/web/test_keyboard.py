"""Keyboard cables at the weighing and cone pages, and the check against a display."""

from playwright.sync_api import expect

from tests.daq.web.conftest import PHONE
from tests.support.bench import HOUR


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def cable(page, text, end="Enter"):
    """All at once, so that a busy computer does not make it look like a person's typing."""
    page.keyboard.insert_text(text)
    page.keyboard.press(end)


def column(bench, test, key):
    return [row.get(key) for row in bench.shown(test)["rows"]]


def test_a_lab_with_no_balance_weighs_through_a_keyboard_cable(make_bench, visit):
    bench = make_bench(frames=0)
    test = bench.sheet("water-content")
    page = visit(bench, f"/weigh?test={test}", size=PHONE)
    panel, headline, news = (page.locator(each) for each in (".display", ".next", ".news"))
    expect(panel).to_contain_text("Waiting for the TIN NUMBER")
    cable(page, "21.00")
    expect(news).to_contain_text("looks like a mass")
    page.keyboard.type("7\n")
    expect(headline).to_contain_text("Tin 7 EMPTY")
    expect(panel).to_contain_text("Waiting for the MASS")
    cable(page, "+  021,00", "Tab")
    expect(news).to_contain_text("21 g: Tin 7, EMPTY")
    page.keyboard.type("7\n")
    expect(headline).to_contain_text("Tin 7 WET")
    cable(page, "22.00")
    expect(panel).to_contain_text("ANSWER")
    cable(page, "51.00")
    expect(news).to_contain_text("Answer the question")
    button(page, "Weigh it again").click()
    expect(panel).to_contain_text("Waiting for the MASS")
    page.keyboard.type("51.0\n", delay=130)
    expect(news).to_contain_text("typed by hand")
    button(page, "Undo").click()
    expect(news).to_contain_text("Took back")
    page.keyboard.type("7\n")
    expect(headline).to_contain_text("Tin 7 WET")
    cable(page, "51.00 g")
    expect(page.get_by_label("In the oven").get_by_role("button")).to_have_count(1)

    bench.clock.skip(20 * HOUR)
    button(page, "Name the balance").click()
    page.get_by_role("dialog").get_by_role("textbox").fill("Essae 0412")
    button(page, "Save").click()
    expect(panel).to_contain_text("Essae 0412")
    page.get_by_label("In the oven").get_by_role("button").click()
    expect(headline).to_contain_text("Tin 7 DRY")
    cable(page, "45.00")
    expect(news).to_contain_text("45 g")
    assert (column(bench, test, "tin"), column(bench, test, "water_pct")) == (["7"], [25])

    page.goto(f"/tests/{test}")
    marks = page.get_by_title("From a keyboard cable")
    expect(marks).to_have_count(3)
    marks.last.click()
    expect(page.get_by_role("dialog")).to_contain_text("keyboard cable · Essae 0412")


def test_a_lab_with_no_cone_takes_penetrations_through_a_keyboard_cable(make_bench, visit):
    bench = make_bench(frames=0)
    test = bench.sheet("liquid-limit", head={"method": "cone"})
    page = visit(bench, f"/cone?test={test}", size=PHONE)
    panel = page.locator(".display")
    button(page, "Arm the cone").click()
    expect(panel).to_contain_text("ZERO")
    cable(page, "3.10")
    expect(panel).to_contain_text("READING")
    bench.clock.skip(6)
    cable(page, "23.45")
    expect(panel).to_contain_text("in range")
    button(page, "Penetration only").click()
    button(page, "Arm the cone").click()
    expect(panel).to_contain_text("PENETRATION")
    cable(page, "-11,20 mm", "Tab")
    expect(page.locator(".news")).to_contain_text("too dry. Add water")
    assert column(bench, test, "penetration_mm") == [20]


def test_a_balance_is_checked_against_its_display(station, visit):
    station.put(123.45)
    page = visit(station.bench, "/instruments", size=PHONE)
    card = page.locator(".instrument", has_text="balance-1")
    expect(card).to_contain_text("Not checked")

    def check(shows):
        card.get_by_role("button", name="Check against the display").click()
        page.get_by_label("What does the display show?").fill(shows)
        expect(card.locator(".value")).to_be_hidden()
        button(page, "Check").click()

    check("12.345 g")
    expect(card.locator(".notice.bad")).to_contain_text("showed 12.345 g, but soildaq read 123.4")
    check("123.45")
    expect(card).to_contain_text("Checked by Technician")

    page.goto("/weigh")
    page.get_by_label("Tin number").fill("21.37")
    page.keyboard.press("Enter")
    expect(page.locator(".news")).to_contain_text("looks like a mass")
    button(page, "Use a keyboard cable").click()
    expect(page.locator(".display")).to_contain_text("TIN NUMBER")
    button(page, "Use balance-1").click()
    expect(page.locator(".display")).to_contain_text("123.4")
