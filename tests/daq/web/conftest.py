"""A real Chromium.

A test fails on any console error, any request off this daemon, and any message that is worded
for a terminal or a programmer.
"""

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.daq.web.wording import watch_wording
from tests.support import needs

PHONE, DESKTOP = {"width": 390, "height": 844}, {"width": 1366, "height": 900}
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def browser():
    needs.CHROMIUM.require()
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=needs.chromium_path(), args=QUIET)
        yield chromium
        chromium.close()


@pytest.fixture
def visit(browser, make_bench):
    """visit(bench, "/weigh", role) gives a page, signed in unless the role is None.

    Chromium logs each refusal as an error; page.expected lists words of those that a test provokes.
    """
    opened = []

    def visit(bench, path, role="technician", size=DESKTOP):
        bench.clock.set_rate(1)
        context = browser.new_context(viewport=size, base_url=bench.daemon.url)
        if role:
            assert context.request.post("/api/session", data={"token": bench.token(role)}).ok
        page = context.new_page()
        page.expected, problems = [], []
        own = (bench.daemon.url, "data:", "blob:")
        page.on("console", lambda said: said.type == "error" and problems.append(said.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", lambda sent: sent.url.startswith(own) or problems.append(sent.url))
        watch_wording(page, problems.append)
        opened.append((page, problems))
        page.goto(path)
        return page

    yield visit
    unexpected = []
    for page, problems in opened:
        unexpected += [each for each in problems if not any(e in each for e in page.expected)]
        page.context.close()
    assert not unexpected
