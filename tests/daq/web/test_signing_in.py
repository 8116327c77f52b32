from playwright.sync_api import expect

from tests.support.bench import PASSWORD


def test_engineer_signs_in_adds_an_account_and_signs_out(bench, visit):
    bench.token("engineer")
    page = visit(bench, "/account", role=None)
    page.expected.append("401")
    page.get_by_label("Name").fill("engineer")
    for password in ("not the password", PASSWORD):
        page.get_by_label("Password").fill(password)
        page.get_by_role("button", name="Sign in").click()
        if password != PASSWORD:
            expect(page.get_by_text("The name or the password is wrong.")).to_be_visible()
    page.get_by_role("button", name="Add an account").click()
    page.get_by_label("Name").fill("<b>गीता</b>")
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("row", name="<b>गीता</b> technician")).to_be_visible()
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_role("heading", name="Sign in to soildaq")).to_be_visible()
    assert page.request.get("/api/accounts").status == 401
