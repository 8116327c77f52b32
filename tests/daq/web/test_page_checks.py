from tests.daq.web.conftest import PHONE
from tests.support.page_checks import page_faults

PAGE = """<!doctype html><html lang="en"><title>Sheet</title><main><h1>Sheet</h1>{}</main></html>"""


def test_each_kind_of_fault_is_found(browser):
    page = browser.new_page(viewport=PHONE)

    def faults(body):
        page.set_content(PAGE.format(body))
        return " ".join(page_faults(page))

    assert not faults('<label>Mass <input inputmode="decimal" value="48.0"></label>')
    assert "label" in faults("<input>")
    assert "wider" in faults('<p style="width: 500px">Wide</p>')
    narrow = '<label>Mass <input inputmode="decimal" value="48.0" style="width: 12px"></label>'
    assert "cut short: 48.0" in faults(narrow)
    page.close()
