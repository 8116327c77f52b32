"""The pages of projects, samples and sheets, used as a technician would."""

from playwright.sync_api import expect

from tests.daq.web.conftest import PHONE
from tests.support.waiting import wait_for

ODD = "<img src=x onerror=alert(1)>/मिट्टी"


def press(place, name):
    place.get_by_role("button", name=name, exact=True).click()


def box(page, name):
    return page.get_by_label(name, exact=True)


def enter(page, name, text):
    box(page, name).fill(text)
    box(page, name).press("Enter")


def answer(page, verb, **typed):
    dialog = page.get_by_role("dialog").last
    for key, text in typed.items():
        dialog.locator(f"[name={key}]").fill(text)
    press(dialog, verb)


def choose_file(page, name, text):
    file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    page.locator("[name=file]").set_input_files(file)


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_sample_is_added_classified_corrected_and_found(make_bench, visit):
    bench = make_bench(frames=0)
    for code, location, depth_m in (("ten", "BH10", 1), ("deep", "BH2", 12)):
        bench.client.post("samples", code=code, project="P1", location=location, depth_m=depth_m)
    page = visit(bench, "/samples", size=PHONE)
    press(page, "Add a sample")
    page.expected.append("400")
    answer(page, "Add", code="ten")
    expect(page.get_by_text("There is already a sample ten.")).to_be_visible()
    answer(page, "Add", code=ODD, project="P1", location="BH2", depth_m="3")
    expect(page.locator("h1")).to_have_text(f"Sample {ODD}")
    expect(page.get_by_text("Not yet classified.")).to_be_visible()

    bench.sheet("plastic-limit", ODD, new_rows=[{"water_pct": 20}] * 3)
    press(page, "New sheet")
    page.get_by_role("button", name="Classification").click()
    expect(page.get_by_role("link", name="from T1")).to_be_visible()
    enter(page, "Fines, under 75 µm", "80")
    box(page, "Liquid limit").fill("45")
    page.get_by_role("link", name=ODD).click()  # straight from the box
    expect(page.locator(".verdict b")).to_have_text("CI")  # Ip 25 is above the A-line's 18.25
    expect(page.locator(".plot svg").first).to_be_visible()
    assert fits(page)

    press(page, "Edit")
    answer(page, "Save", depth_m="4.5")
    expect(page.get_by_text("Give a reason for changing")).to_be_visible()
    answer(page, "Save", why="Misread the label")
    expect(page.locator("dl")).to_contain_text("4.50")
    page.get_by_role("link", name="Project P1").click()
    expect(page.locator(".grid th a")).to_have_text([ODD, "deep", "ten"])
    page.get_by_role("link", name="Results", exact=True).click()
    expect(page.locator(".results tbody tr").first).to_contain_text("CI")
    assert fits(page)

    page.goto("/samples")
    page.get_by_role("main").get_by_role("searchbox").press_sequentially("मिट्टी")
    expect(page.locator(".items").first.locator("b")).to_have_text([ODD])


def test_a_sheet_is_typed_while_the_balance_fills_it(make_bench, visit):
    bench = make_bench(frames=0, serve=False)
    bench.add_balance()
    bench.serve()
    test = bench.sheet("water-content")
    row = bench.client.get("sheets", test)["row_name"]
    page = visit(bench, f"/tests/{test}", size=PHONE)
    page.expected.append("400")
    tare, wet, dry = (
        f"{row} 1, Container{words}" for words in ("", " + wet soil", " + oven-dry soil")
    )
    enter(page, tare, "20")
    expect(box(page, tare)).to_have_value("20.00")

    box(page, dry).fill("7")
    bench.client.post("stations", "balances", "-", "weigh", test=test, row=1, box="tin_wet_g")
    bench.pace.step(2)
    bench.pan.put(70)
    bench.pace.step(8)
    expect(box(page, wet)).to_have_value("70.00")
    page.keyboard.type("5")
    page.keyboard.press("Enter")
    expect(page.locator(".problems")).to_contain_text("Not saved")  # heavier than when wet
    expect(box(page, dry)).to_have_value("75")
    enter(page, dry, "60")
    water = box(page, f"{row} 1, Water content")
    expect(water).to_have_attribute("placeholder", "25.0")  # 10 g of water in 40 g of soil
    expect(page.locator(".problems")).to_be_empty()
    assert fits(page)

    enter(page, wet, "72")
    answer(page, "Change", why="Spilt some")
    expect(water).to_have_attribute("placeholder", "30.0")
    press(page, f"Origin: {wet}")
    versions = page.get_by_role("dialog").locator("tbody tr")
    expect(versions).to_contain_text(["Spilt some", "balance-1"])
    press(page, "Close")
    press(page, "Undo")
    answer(page, "Take it back")
    expect(box(page, wet)).to_have_value("70.00")

    box(page, f"{row} 1, Discarded").click()
    answer(page, "Discard", why="Lid was off")
    wait_for(lambda: bench.shown(test)["rows"][0].get("discarded"), "a discarded trial")
    press(page, "Abandon")
    answer(page, "Abandon", why="Wrong sample")
    expect(box(page, tare)).to_be_disabled()
    press(page, "Reopen")
    answer(page, "Reopen", why="It was the right one")
    expect(box(page, tare)).to_be_enabled()

    for role in ("viewer", None):
        other = visit(bench, f"/tests/{test}", role)
        expect(box(other, tare)).to_have_value("20.00")
        expect(box(other, tare)).to_be_disabled()
        expect(other.get_by_role("button", name="Undo")).to_have_count(0)
        expect(other.get_by_role("link", name="Sign in to")).to_have_count(0 if role else 1)


def test_tables_are_shown_before_they_are_stored(make_bench, visit):
    bench = make_bench(frames=0)
    test = bench.sheet("sieve", head={"total_dry_g": 5000})
    page = visit(bench, f"/tests/{test}")
    page.expected.append("400")
    press(page, "Upload a table")
    choose_file(page, "sieves.csv", "Sieve (mm)\tMass retained (g)\n20\t1,250\n10\t2,500\n")
    press(page, "Read the table")
    expect(page.get_by_role("dialog")).to_contain_text("two ways")
    page.locator("[name=decimal]").select_option("point")
    press(page, "Read the table")
    expect(page.get_by_role("dialog").last.locator("td")).to_have_text(["20", "1250", "10", "2500"])
    assert not any("retained_g" in row for row in bench.shown(test)["rows"])
    press(page, "Store")
    expect(box(page, "Sieve 3, Mass retained")).to_have_value("1250.00")

    page.get_by_role("link", name="S1").click()
    press(page, "Import consolidation")
    dials = {0: 5.0, 1: 5.1, 4: 5.2, 9: 5.3, 25: 5.42, 100: 5.5, 1440: 5.52}
    lines = [f"100,{minutes},{dial_mm}" for minutes, dial_mm in dials.items()]
    choose_file(page, "dial.csv", "\n".join(["Stress (kPa),Time (min),Dial (mm)", *lines]))
    answer(page, "Read the table", height_mm="20")
    press(page, "Store")
    page.wait_for_url("**/tests/T2", wait_until="commit")
    assert {each["elapsed_min"]: each["dial_mm"] for each in bench.readings("T2")} == dials
