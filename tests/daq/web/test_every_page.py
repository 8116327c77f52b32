"""Every page, with work on it, passes axe-core and fits a phone and a desktop."""

import re
from random import Random
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from daq.daemon.client import Client
from daq.demo.certificates import record_certificates
from daq.demo.typed_sheets import TypedSheets
from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.web import pages
from simulators import BENCH_SOILS
from tests.daq.methods.bench.soils import bottles, dry_pats
from tests.daq.web.conftest import DESKTOP, PHONE
from tests.support.bench import HOUR
from tests.support.jobs import add_consolidation
from tests.support.page_checks import page_faults

PAGE_ROUTES = [route for route in pages.router.routes if not route.path.startswith("/static/")]
DIALOGS = {
    "/frames/F1": ["Another stress", "Change the plan", "Type a reading"],
    "/project?code=P1": ["Schedule tests", "Report"],
    "/sample?code=S1": ["New sheet", "Edit"],
    "/samples": ["Import samples"],
    "/settings": ["Add an instrument"],
    "/account": ["Add an account"],
}
# Only the first request to each address counts, because the live ones never stop.
_COUNT_REQUESTS = """{
  const [send, asked] = [window.fetch, new Set()];
  window.unanswered = 0;
  window.fetch = async (address, options) => {
    const isFirst = !asked.has(address);
    asked.add(address);
    window.unanswered += isFirst;
    try {
      const response = await send(address, options);
      await response.clone().arrayBuffer();
      return response;
    } finally {
      requestAnimationFrame(() => requestAnimationFrame(() => (window.unanswered -= isFirst)));
    }
  };
}"""
_IS_DRAWN = """() => document.querySelector("main h1") && !window.unanswered
  && !document.querySelector("[data-work-of][hidden]")
  && [...document.querySelectorAll(".plot")]
    .every((plot) => !plot.checkVisibility() || plot.querySelector("svg"))
  && [...document.querySelectorAll(".js-plotly-plot")].every((plot) => !plot.checkVisibility()
    || plot.querySelector(".main-svg").clientWidth <= plot.clientWidth + 1)"""


class Tour:
    """Checks each view at the size that it opens in, and then at the other."""

    def __init__(self, page):
        self.page, self.faults, self.paths = page, [], set()
        page.add_init_script(_COUNT_REQUESTS)

    def open(self, address):
        self.page.goto(address)
        self.paths.add(urlsplit(self.page.url).path)  # where it led, so a redirect does not count
        self.check(address)

    def check(self, view):
        other = PHONE if self.page.viewport_size == DESKTOP else DESKTOP
        self._check(view)
        self.page.set_viewport_size(other)
        self._check(view)

    def _check(self, view):
        self.page.wait_for_function(_IS_DRAWN)
        width_px = self.page.viewport_size["width"]
        self.faults += [f"{view} at {width_px} px: {each}" for each in page_faults(self.page)]

    def open_dialogs(self, *buttons):
        for name in buttons:
            button = self.page.get_by_role("button", name=name, exact=True, include_hidden=True)
            button.first.dispatch_event("click")  # a phone keeps some of them folded away
            expect(self.page.get_by_role("dialog")).to_be_visible()
            self.check(f"{self.page.url}, {name}")
            self.page.keyboard.press("Escape")
            expect(self.page.get_by_role("dialog")).to_have_count(0)

    def open_review(self, test):
        self.open(f"/tests/{test}")
        sections = self.page.get_by_role("navigation", name="Sections of the review")
        for link in sections.get_by_role("link").all()[1:]:
            self.follow(link)

    def follow(self, tab):
        tab.click()
        expect(tab).to_have_attribute("aria-current", re.compile("true|page"))
        self.check(self.page.url)


@pytest.fixture
def laboratory(make_bench):
    """F1 is running and F2 is free. T2 is a finished consolidation test."""
    bench = make_bench(frames=2, serve=False)
    bench.add_balance()
    bench.add_cone()
    bench.serve()
    record_certificates(bench.client, bench.settings, bench.clock.utc_s())
    for code, depth_m in (("S1", 1.5), ("S2", 3)):
        place = {"location": "BH1", "depth_m": depth_m, "depth_to_m": depth_m + 0.45}
        bench.client.post("samples", code=code, project="P1", description="Grey clay", **place)
    bench.reach(2)
    add_consolidation(bench, "S2")
    bench.client.post("schedule", project="P1", samples=["S2"], kinds=["sieve"])
    bench.sheet("water-content", "S2", new_rows=[{"tin": "7", "tin_g": 20, "tin_wet_g": 50}])
    bench.wait(HOUR)
    return bench


def fill_sheets(bench):
    """One of each kind, by kind."""
    typed = TypedSheets(bench.client, "S1", BENCH_SOILS["soft-clay"], "2024-03-05", Random(1))
    return {
        "water-content": typed.water_content(),
        "specific-gravity": bench.sheet("specific-gravity", new_rows=bottles(2.7)),
        "sieve": typed.sieve(),
        "free-swell": bench.sheet("free-swell", new_rows=[{"water_ml": 14, "kerosene_ml": 10}]),
        "liquid-limit": typed.liquid_limit(),
        "plastic-limit": typed.plastic_limit(),
        "shrinkage": bench.sheet("shrinkage", new_rows=dry_pats(14)),
        "compaction": typed.compaction(),
        "classification": bench.sheet("classification", head={"organic": "no"}),
    }


@pytest.mark.timeout(400)
def test_every_page_is_accessible_and_fits_both_screens(laboratory, visit):
    sheets = fill_sheets(laboratory)
    assert set(sheets) == set(BENCH_SHEETS)
    tour = Tour(visit(laboratory, "/login", None))
    page = tour.page
    tour.open("/welcome#secret")
    expect(page.get_by_label("Choose a password")).to_be_visible()

    assert page.request.post("/api/session", data={"token": laboratory.token("engineer")}).ok
    Client(laboratory.settings.database, "Engineer").post(
        "report", "issue", test=sheets["water-content"]
    )
    queries = {
        "/calibration": "?instrument=dial-1",
        "/search": "?text=clay",
        "/sample": "?code=S1",
        "/project": "?code=P1",
    }
    plain = [each.path for each in PAGE_ROUTES if "{" not in each.path and each.path != "/welcome"]
    for address in (*(path + queries.get(path, "") for path in plain), "/frames/F1", "/frames/F2"):
        tour.open(address)
        tour.open_dialogs(*DIALOGS.get(address, []))
    for section in ("results", "plots"):
        tour.open(f"/project?code=P1#{section}")
    tour.open("/settings")
    for link in page.locator(".topics a").all()[1:]:
        tour.follow(link)
    for test in sheets.values():
        tour.open(f"/tests/{test}")
    tour.open_dialogs("Report", "Correct a mistake")
    tour.open_review("T1")
    tour.open_review("T2")
    tour.open_dialogs("Specimen data")
    tour.open(f"/trace/{sheets['liquid-limit']}")

    page.expected.append("404")
    tour.open("/sample?code=S")
    expect(page.get_by_role("heading", name="This page was not found")).to_be_visible()
    page.get_by_role("searchbox").fill("clay")
    expect(page.locator("header .hit")).to_have_count(2)
    tour.check("The search box")

    assert not tour.faults, "\n".join(tour.faults)
    assert not [
        each.path for each in PAGE_ROUTES if not any(map(each.path_regex.match, tour.paths))
    ]
