"""An engineer issues a report from the page."""

from playwright.sync_api import expect

from daq.output.issuing.state import report_status
from daq.queries.scope import Scope
from tests.daq.output.test_pdf import CUP
from tests.daq.web.conftest import PHONE


def test_each_gap_is_accepted_before_the_issue_and_a_later_change_is_named(make_bench, visit):
    bench = make_bench(frames=0)
    test = bench.sheet("liquid-limit", new_rows=CUP, tested_on="2024-02-05", tested_by="R. Iyer")
    page = visit(bench, "/sample?code=S1", "engineer", PHONE)
    page.expected = ["400"]
    page.get_by_role("button", name="Report", exact=True).click()
    panel = page.get_by_role("dialog", name="Report and export")
    expect(panel).to_contain_text("period of soaking was not recorded")
    panel.get_by_role("button", name="Approve and issue").click()
    dialog = page.get_by_role("dialog", name="Approve and issue")
    expect(dialog.get_by_role("checkbox")).to_have_count(2)
    dialog.get_by_label("history of the sample").check()
    dialog.get_by_role("button", name="Issue").click()
    expect(dialog.get_by_role("alert")).to_contain_text("period of soaking")
    assert report_status(bench.settings, Scope("sample", "S1"))["state"] == "draft"

    dialog.get_by_label("period of soaking").check()
    dialog.get_by_role("button", name="Issue").click()
    expect(panel).to_contain_text("Nothing has changed")
    (revision,) = report_status(bench.settings, Scope("sample", "S1"))["revisions"]
    assert [gap["accepted_by"] for gap in revision["gaps"]] == ["Engineer", "Engineer"]

    panel.get_by_role("button", name="Issue a revision").click()
    revising = page.get_by_role("dialog", name="Issue revision 1")
    expect(revising.get_by_role("checkbox")).to_have_count(2)
    revising.get_by_role("button", name="Cancel").click()

    bench.fill(test, head={"soaking_h": 24})
    panel.get_by_role("button", name="Close").click()
    page.get_by_role("button", name="Report", exact=True).click()
    expect(panel).to_contain_text("Changed since issue")
    expect(panel).to_contain_text(f"No longer a gap: {test}: The period of soaking")
