"""Adding many samples, the search box and the page for an unknown address, on a phone."""

from playwright.sync_api import expect

from tests.daq.web.conftest import PHONE
from tests.daq.web.test_samples import answer, box, press
from tests.support.client_samples import register
from tests.support.page_checks import page_faults

PASTED = (
    "Borehole\tSample ID\tFrom (m)\tTo (m)\tBag\nBH1\tBH1-3\t1.5\t1.95\t7\nBH1\tBH1-4\t3\t2\t8\n"
)
PASTE = """(box, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  box.dispatchEvent(new ClipboardEvent("paste", { clipboardData, cancelable: true }));
}"""


def test_a_second_projects_list_is_pasted_corrected_and_found(make_bench, visit):
    bench = make_bench(frames=0)
    bench.client.post("samples", code="BH1-3", project="P1")
    page = visit(bench, "/add-samples?project=P2", size=PHONE)
    box(page, "Sample, row 1").evaluate(PASTE, PASTED)
    expect(page.get_by_text("These were left out: Bag.")).to_be_visible()
    press(page, "Fill in a borehole at a regular interval")
    answer(page, "Fill in the rows", location="BH2", from_m="1", to_m="2", every_m="1")
    press(page, "Add 4 samples")
    expect(box(page, "Depth, m, row 2")).to_have_attribute("aria-invalid", "true")
    assert list(register(bench)) == ["BH1-3"]
    assert not page_faults(page)
    box(page, "Depth, m, row 2").fill("3-3.45")
    press(page, "Add 4 samples")
    page.wait_for_url("**/project?code=P2")
    assert set(register(bench)) == {"BH1-3", "P2/BH1-3", "BH1-4", "BH2-1", "BH2-2"}

    page.expected.append("404")
    assert page.goto("/tests/T99").status == 404
    expect(page.locator("h1")).to_have_text("This page was not found")
    box(page, "Search the laboratory").fill("bh1-3")
    expect(page.locator(".top .hit b")).to_have_text(["P1/BH1-3", "P2/BH1-3"])
    expect(page.locator(".top .hit").last).to_contain_text("1.50–1.95 m")
    assert not page_faults(page)

    for path in ("/nowhere", "/frames/F9", "/sample?code=none", "/project?code=none"):
        missing = page.request.get(path)
        assert (missing.status, 'role="search"' in missing.text()) == (404, True)
    for path in ("/api/nowhere", "/static/nowhere"):
        assert page.request.get(path).json()["code"] == "no_such_address"


def test_a_stranger_cannot_tell_an_unknown_address_from_a_known_one(make_bench, browser):
    bench = make_bench(frames=0, serve=False)
    bench.tables["lab"] |= {"hosts": ["lab.example"], "name": "Private laboratory"}
    bench.write()
    bench.serve()
    bench.sheet("water-content")
    with browser.new_context(base_url=bench.daemon.url) as stranger:
        for path, status in (
            ("/tests/T1", 303),
            ("/tests/T2", 303),
            ("/x", 303),
            ("/static/x", 404),
        ):
            got = stranger.request.get(path, headers={"Accept": "text/html"}, max_redirects=0)
            assert (got.status, "Private" in got.text()) == (status, False)
