"""From a checked draft to the register, and the question before an issued report is changed."""

from playwright.sync_api import expect

from tests.daq.output.test_pdf import CUP
from tests.daq.web.conftest import PHONE
from tests.support.page_checks import page_faults


def test_checked_report_is_issued_then_changed_after_a_question_and_found_in_the_register(
    make_bench, visit
):
    bench = make_bench(frames=0)
    bench.client.post("projects", code="P1", client="Harbour Trust")
    bench.client.post("samples", code="S1", project="P1")
    head = {"soaking_h": 24}
    test = bench.sheet("liquid-limit", new_rows=CUP, head=head, tested_by="Tester")
    technician = visit(bench, "/account", "technician", PHONE)
    technician.expected = ["409"]
    technician.get_by_role("button", name="Change designation").click()
    technician.get_by_role("textbox", name="Designation").fill("Senior Technician")
    technician.get_by_role("button", name="Save").click()
    expect(technician.get_by_role("main")).to_contain_text("Senior Technician")
    technician.goto(f"/tests/{test}")
    technician.get_by_role("button", name="Report", exact=True).click()
    technician.get_by_role("button", name="I have checked it").click()
    expect(technician.get_by_role("dialog")).to_contain_text("Technician, Senior Technician")
    number = bench.client.post("report", "issue", test=test)["number"]

    def add_note(answer):
        technician.reload()
        technician.get_by_role("button", name="Add a note").click()
        technician.get_by_role("textbox", name="Note").fill(f"Roots, then {answer}")
        technician.get_by_role("button", name="Save").click()
        question = technician.get_by_role("dialog", name="This changes an issued report")
        expect(question).to_contain_text(number)
        question.get_by_role("button", name=answer).click()

    add_note("Cancel")
    expect(technician.get_by_role("dialog")).to_contain_text("Nothing was changed.")
    add_note("Go on")
    expect(technician.get_by_role("dialog")).to_have_count(0)
    history = bench.client.get("tests", test, "history")["history"]
    assert [each["text"] for each in history if each["kind"] == "note"] == ["Roots, then Go on"]

    page = visit(bench, "/reports?search=nobody", "engineer")
    expect(page.get_by_role("main")).to_contain_text("No report matches")
    page.get_by_role("main").get_by_role("searchbox").fill("harbour")
    line = page.get_by_role("listitem").filter(has_text=number)
    expect(line).to_contain_text("Changed since issue")
    line.get_by_role("button", name="Revise").click()
    expect(page.get_by_role("dialog")).to_contain_text("checked an earlier draft")
    page.get_by_role("button", name="Issue a revision").click()
    revising = page.get_by_role("dialog", name="Issue revision 1")
    for gap in revising.get_by_role("checkbox").all():
        gap.check()
    revising.get_by_label("What changed").fill("A note was added")
    revising.get_by_role("button", name="Issue").click()
    expect(page.get_by_role("dialog", name="Report and export")).to_contain_text("Nothing has")
    page.get_by_role("button", name="Close").click()
    expect(line.locator(".badge")).to_have_text(["Issued", "Replaced"])
    page.set_viewport_size(PHONE)
    assert not page_faults(page)
