"""Importing a client's samples from the page, and emptying a detail."""

from playwright.sync_api import expect

from tests.daq.web.conftest import PHONE

TABLE = b"Sample ID,Borehole,Depth (m),Description\n<b>1,BH1,1.5,Soft grey clay\nS2,BH1,3,Silt\n"


def test_preview_import_and_empty(make_bench, visit):
    bench = make_bench(frames=0)
    page = visit(bench, "/samples", size=PHONE)
    page.get_by_role("button", name="Import samples").click()
    page.locator("[name=file]").set_input_files(
        {"name": "a.csv", "mimeType": "text/csv", "buffer": TABLE}
    )
    page.locator("dialog [name=project]").fill("P1")
    page.get_by_role("button", name="Read the file").click()
    preview = page.get_by_role("dialog", name="Import these samples?")
    expect(preview).to_contain_text("2 new of 2 listed, for project P1.")
    expect(preview).to_contain_text("<b>1")
    assert bench.client.get("samples")["samples"] == []
    preview.get_by_role("button", name="Import").click()
    page.get_by_role("link", name="S2").click()
    expect(page.locator("dd", has_text="Silt")).to_be_visible()
    page.get_by_role("button", name="Edit").click()
    page.locator("dialog [name=description]").fill("")
    page.locator("dialog [name=why]").fill("Of another sample")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("dd", has_text="Silt")).to_have_count(0)
    assert "description" not in bench.client.get("samples")["samples"][0]
