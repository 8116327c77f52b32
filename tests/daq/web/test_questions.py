"""Questions about masses, corrections of tares, and adding, in a browser the size of a phone."""

import pytest
from playwright.sync_api import expect

from daq.demo.bench import BenchActions
from tests.daq.web.conftest import PHONE
from tests.support.bench import HOUR, PASSWORD
from tests.support.waiting import wait_for


@pytest.fixture
def bench(make_bench):
    bench = make_bench(serve=False)
    bench.add_balance()
    bench.serve()
    bench.pace.step(3, 0.3, "balance-1")
    return bench


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def weigh(bench, page, tin, weighing, mass_g):
    page.keyboard.type(f"{tin}\n")
    expect(page.locator(".step")).to_have_text(f"Tin {tin} {weighing} Put it on")
    BenchActions(bench, bench.client, bench.pace).weigh(mass_g)


def column(bench, test, key):
    return [row.get(key) for row in bench.shown(test)["rows"]]


def type_in(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Enter")


def test_full_tin_is_questioned_and_answered_with_one_tap(bench, visit):
    test = bench.sheet("water-content")
    page = visit(bench, f"/weigh?test={test}", size=PHONE)
    headline = page.locator(".step")
    expect(headline).to_contain_text("scan")
    weigh(bench, page, "7", "EMPTY", 50)
    expect(headline).to_have_text("Tin 7 EMPTY 50 g?")
    expect(button(page, "Do not store it")).to_be_in_viewport(ratio=1)
    assert column(bench, test, "tin_g") == [None]
    button(page, "It is the WET mass").click()
    expect(headline).to_have_text("Tin 7 WET 50 g stored")

    weigh(bench, page, "8", "EMPTY", 61)
    weigh(bench, page, "9", "EMPTY", 21)  # with no answer about tin 8
    expect(headline).to_have_text("Tin 9 EMPTY 21 g stored")
    page.reload()
    expect(page.locator(".unanswered")).to_contain_text("61 g was questioned and not stored. Tin 8")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    button(page, "Dismiss").click()
    expect(page.locator(".unanswered")).to_be_empty()

    bench.clock.skip(20 * HOUR)
    button(page, "From the oven").click()
    weigh(bench, page, "7", "DRY", 44)
    expect(page.get_by_label("In the oven")).to_contain_text("To clean and weigh EMPTY")
    weigh(bench, page, "7", "EMPTY", 20)
    assert column(bench, test, "water_pct") == [25, None]


def test_tare_is_added_once_and_corrected_on_the_sheets_that_are_ticked(bench, visit):
    page = visit(bench, "/weigh?mode=empty", size=PHONE)
    page.expected.append("400")

    def type_tare(tare_g):
        button(page, "Type a tare").click()
        page.get_by_label("Tin", exact=True).fill("7")
        type_in(page, "Empty mass, g", tare_g)

    type_tare("82")
    button(page, "It is right").click()
    expect(page.get_by_role("dialog")).to_have_count(0)
    type_tare("20")
    expect(page.get_by_role("dialog")).to_contain_text("already registered, at 82 g")
    button(page.get_by_role("dialog"), "Cancel").click()

    row = {"tin": "7", "tin_wet_g": 90, "tin_dry_g": 84}
    first, second = (bench.sheet("water-content", sample=s, new_rows=[row]) for s in "AB")
    button(page, "Change").click()
    page.get_by_label("Empty mass, g").fill("60")
    type_in(page, "Reason", "It had soil in it")
    page.get_by_label(f"{first} · A").uncheck()
    button(page, "Correct these sheets").click()
    expect(page.locator("#toasts")).to_contain_text(f"Corrected it on {second}.")
    assert [column(bench, test, "water_pct") for test in (first, second)] == [[300], [25]]
    button(page, "Change").click()
    button(page, "Correct").click()
    type_in(page, "Reason", "This one too")
    expect(page.locator("#toasts")).to_contain_text(f"Corrected it on {first}.")


def test_typed_mass_is_questioned_before_it_is_stored(bench, visit):
    test = bench.sheet("water-content", new_rows=[{"tin_g": 20, "tin_wet_g": 50}])
    page = visit(bench, f"/tests/{test}", size=PHONE)
    dry = "Trial 1, Container + oven-dry soil"
    type_in(page, dry, "24.4")
    expect(page.get_by_role("dialog")).to_contain_text("582 %")
    page.keyboard.press("Enter")  # meant for the next box
    button(page, "Type it again").click()
    expect(page.locator(".problems")).to_contain_text("Not saved")
    assert column(bench, test, "tin_dry_g") == [None]
    type_in(page, dry, "26")
    button(page, "It is right").click()
    expect(page.get_by_label("Trial 1, Water content", exact=True)).to_have_attribute(
        "placeholder", "400.0"
    )


def test_warning_about_a_typed_value_is_shown(bench, visit):
    first = bench.sheet("water-content", sample="A")
    page = visit(bench, f"/weigh?test={first}", size=PHONE)
    expect(page.locator(".step")).to_contain_text("scan")
    weigh(bench, page, "7", "EMPTY", 20)
    expect(page.locator(".step")).to_have_text("Tin 7 EMPTY 20 g stored")
    page.goto(f"/tests/{first}")
    type_in(page, "Trial 1, Container + wet soil", "50")
    type_in(page, "Trial 1, Container + oven-dry soil", "44")
    wait_for(lambda: column(bench, first, "tin_dry_g") == [44], "the dry mass")
    row = {"tin": "7", "tin_wet_g": 50, "tin_dry_g": 44}
    second = bench.sheet("water-content", sample="B", new_rows=[row])

    type_in(page, "Trial 1, Container", "20.5")
    type_in(page, "Reason", "It was misread")
    expect(page.locator("#toasts")).to_contain_text(f"20 g, is still used on {second}")


def test_spaces_do_not_fill_a_box_that_is_needed(bench, visit):
    page = visit(bench, "/weigh", size=PHONE)
    button(page, "Weigh again").click()
    page.get_by_label("Tin", exact=True).fill(" ")
    type_in(page, "Reason", "It was still warm")
    expect(page.get_by_role("dialog")).to_contain_text("Fill in “Tin”.")


def test_two_phones_that_add_a_trial_get_one_each(bench, visit):
    test = bench.sheet("liquid-limit", new_rows=[{"blows": n} for n in (15, 20, 25)])
    page = visit(bench, f"/tests/{test}", size=PHONE)
    button(page, "Add a trial").click()
    bench.fill(test, new_rows=[{"blows": 30}])
    expect(page.locator(".count")).to_have_text("4 trials")
    type_in(page, "Trial 4, Container No.", "9")
    button(page, "Put mine in a new one").click()
    expect(page.get_by_label("Trial 5, Container No.", exact=True)).to_have_value("9")
    expect(page.get_by_label("Trial 4, Container No.", exact=True)).to_have_value("")
    assert column(bench, test, "tin") == [None, None, None, None, "9"]


def test_account_is_not_added_twice_but_can_be_changed(bench, visit):
    bench.client.post("accounts", name="Asha Rao", role="technician", password=PASSWORD)
    page = visit(bench, "/account", "engineer", size=PHONE)
    page.expected.append("400")
    button(page, "Add an account").click()
    page.get_by_label("Name").fill("asha  rao")
    page.get_by_label("Role").select_option("viewer")
    page.get_by_label("Password").fill("somebody else's")
    button(page, "Save").click()
    expect(page.get_by_role("dialog")).to_contain_text("already an account called Asha Rao")
    button(page, "Cancel").click()

    button(page.get_by_role("row", name="Asha Rao"), "Change").click()
    page.get_by_label("Role").select_option("engineer")
    button(page, "Save").click()
    expect(page.get_by_role("row", name="Asha Rao")).to_contain_text("engineer")
    assert page.request.post(
        "/api/session",
        data={"name": "Asha Rao", "password": PASSWORD},
        headers={"X-Soildaq-Page": "1"},
    ).ok
