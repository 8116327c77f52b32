"""Stating the laboratory's own methods on the Settings page."""

import tomllib

from playwright.sync_api import expect

from tests.support.page_checks import page_faults


def test_an_engineer_states_a_method(make_bench, visit):
    bench = make_bench(serve=False)
    del bench.tables["lab.methods"]
    bench.serve()
    page = visit(bench, "/settings#methods", "engineer", {"width": 390, "height": 844})
    expect(page.get_by_text("Not stated", exact=True)).to_have_count(5)
    page.get_by_role("button", name="Change").click()
    page.get_by_label("Sieve analysis").fill("SOP 4, issue 2")
    assert not page_faults(page)
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("Not stated", exact=True)).to_have_count(4)
    written = tomllib.loads(bench.path.read_text("utf-8"))
    assert written["lab"]["methods"] == {"sieve": "SOP 4, issue 2"}
    assert not page_faults(page)
