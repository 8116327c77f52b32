"""Pointing at a table's columns on the upload pages, on a phone."""

import pytest
from playwright.sync_api import expect

from tests.daq.web.conftest import PHONE
from tests.support.table_files import (
    BLOWS,
    MINUTES,
    as_csv,
    as_xlsx,
    dials_mm,
    down,
    flow_line,
    turned,
)


@pytest.fixture
def bench(make_bench):
    return make_bench(frames=0)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).last.click()


def start_upload(page, button, content):
    page.expected.append("400")
    press(page, button)
    name = "table.xlsx" if content.startswith(b"PK") else "table.csv"
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.locator("[name=file]").set_input_files(file)


def choose(page, name, label):
    """Each choice but that of the sample has the table looked at again."""
    with page.expect_response("**/tables/view?*"):
        page.get_by_label(name, exact=True).select_option(label=label)


def fits_the_screen(page):
    dialog = page.get_by_role("dialog").last
    return dialog.evaluate("own => own.scrollWidth <= own.clientWidth && own.offsetWidth < 390")


def test_a_sheet_whose_rows_run_across_a_second_worksheet(bench, visit):
    waters = [each / 100 for each in flow_line(40)]
    rows = turned(down("Coups|<b>Teneur en eau", BLOWS, waters))
    test = bench.sheet("liquid-limit")
    page = visit(bench, f"/tests/{test}", size=PHONE)
    start_upload(page, "Upload a table", as_xlsx(Notes=[["Chantier"]], Essai=rows))
    press(page, "Read the table")
    expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text(
        "Say below what each row holds."
    )
    expect(page.locator(".picker")).to_contain_text("<b>Teneur en eau")
    choose(page, "Row 1", "Number of drops")
    choose(page, "Row 2", "Water content, %")
    choose(page, "Unit of row 2", "fraction: 0.482")
    assert fits_the_screen(page)
    press(page, "Read the table")
    page.locator("[name=tested_on]").fill("2020-03-25")
    page.locator("[name=tested_by]").fill("Awa")
    press(page, "Store")
    expect(page.get_by_role("dialog")).to_have_count(0)
    assert bench.shown(test)["liquid_limit_pct"] == 40
    stated = bench.client.get("tests", test, "correctable")
    assert (stated["tested_on"], stated["tested_by"]) == ("2020-03-25", "Awa")


def test_readings_of_two_gauges_with_no_headings(bench, visit):
    slow = dials_mm(0.5)
    bench.client.post("samples", code="S1")
    page = visit(bench, "/sample?code=S1", size=PHONE)
    start_upload(page, "Import consolidation", as_csv(down("", MINUTES, dials_mm(), slow)[1:]))
    page.locator("[name=height_mm]").fill("20")
    press(page, "Read the table")
    choose(page, "Column A", "Elapsed time")
    choose(page, "Column B", "Dial reading")
    choose(page, "Column C", "Dial reading")
    choose(page, "Unit of column A", "min")
    choose(page, "Unit of column B", "mm")
    press(page, "Read the table")
    expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("2 samples or gauges")
    page.get_by_label("Sample or gauge", exact=True).select_option("column C")
    assert fits_the_screen(page)
    press(page, "Read the table")
    page.locator("[name=tested_by]").fill("Awa")
    press(page, "Store")
    page.wait_for_url("**/tests/T1", wait_until="commit")
    assert [each["dial_mm"] for each in bench.readings("T1")] == slow
    assert bench.client.get("tests", "T1", "correctable")["tested_by"] == "Awa"


def test_a_list_is_pointed_at_and_a_like_name_is_asked_about(bench, visit):
    bench.client.post("samples", code="BH1-3", description="Stiff clay")
    page = visit(bench, "/samples", size=PHONE)
    rows = down("Sample|Muestra|Prof.", ["x1", "x2"], ["bh1 3", "BH1-4"], [300, 450])
    start_upload(page, "Import samples", as_csv(rows))
    press(page, "Read the file")
    press(page, "Point at the columns")
    choose(page, "Column A", "Not read")
    choose(page, "Column B", "Sample")
    choose(page, "Column C", "Depth")
    choose(page, "Unit of column C", "cm")
    press(page, "Read the file")
    press(page, "Import")
    press(page, "No, I mean BH1-3")
    expect(page.get_by_role("link", name="BH1-4")).to_be_visible()
    stored = bench.client.get("samples")["samples"]
    found = {each["sample"]: (each["depth_m"], each.get("description")) for each in stored}
    assert found == {"BH1-3": (3, "Stiff clay"), "BH1-4": (4.5, None)}
