"""Makes the pictures of the tutorials and of the README. scripts/screenshots runs it."""

import argparse
import io
import json
import subprocess
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

from PIL import Image, ImageOps
from playwright.sync_api import expect, sync_playwright

from tests.daq.web.conftest import PHONE, QUIET
from tests.daq.web.first_run import first_run
from tests.daq.web.whole_job import WholeJob, make_laboratory
from tests.docs.manual import ROOT
from tests.support import needs
from tests.support.commands import SOILDAQ

TUTORIALS = ROOT / "docs/tutorials"
_SETTING_UP_WINDOW = {"width": 860, "height": 1000}
_DESK_WINDOW = {"width": 1200, "height": 960}
_README_WINDOW = {"width": 1200, "height": PHONE["height"]}
_COLOURS = 128
_EDGE = "#b9c4ce"
_GAP_PX = 24
_WINDOW_STYLE = "#toasts { display: none } dialog { box-shadow: none }"
# An element's picture may take in a pixel of what lies behind it.
_ELEMENT_STYLE = f"""{_WINDOW_STYLE} dialog {{ border-radius: 0; border: 1px solid {_EDGE} }}
dialog::backdrop {{ background: white }}"""

# By picture: the stops of the job that it shows, side by side.
_JOB_PICTURES = {
    "technicians-day/start": ("scheduled", "note", "start"),
    "technicians-day/wet": ("empty-sheet", "wet"),
    "technicians-day/sheet": ("unfinished", "sheet"),
    "technicians-day/load": ("load-due", "arm"),
    "technicians-day/dry": ("dry", "next-tin"),
    "engineers-job/import": ("import",),
    "engineers-job/schedule": ("schedule",),
    "engineers-job/grid": ("grid",),
    "engineers-job/to-review": ("to-review",),
    "engineers-job/curve": ("curve",),
    "engineers-job/issued": ("issued",),
    "engineers-job/warning": ("warning",),
    "engineers-job/register": ("register",),
}


def photograph(subject, style=_ELEMENT_STYLE, **options):
    png = subject.screenshot(style=style, animations="disabled", **options)
    return Image.open(io.BytesIO(png)).convert("RGB")


def photograph_window(page, *, is_trimmed=False):
    """A trimmed picture ends where the page's content does."""
    expect(page.locator("[data-work-of]:empty")).to_have_count(0)
    page.mouse.move(0, 0)
    clip = {"x": 0, "y": 0, **page.viewport_size}
    if is_trimmed:
        last = page.locator("main > :visible").last.bounding_box()
        clip["height"] = min(clip["height"], round(last["y"] + last["height"]) + _GAP_PX)
    return ImageOps.expand(photograph(page, _WINDOW_STYLE, clip=clip), 1, _EDGE)


def save(path, *images):
    """Several images go side by side."""
    width = sum(each.width + _GAP_PX for each in images) - _GAP_PX
    whole = Image.new("RGB", (width, max(each.height for each in images)), "white")
    left = 0
    for each in images:
        whole.paste(each, (left, 0))
        left += each.width + _GAP_PX
    path.parent.mkdir(exist_ok=True)
    # Without k-means, the pages' grey takes a tint.
    whole.quantize(_COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=3).save(path, optimize=True)
    print(f"Wrote {path.relative_to(ROOT)}")


@contextmanager
def signed_in(browser, link, size):
    with browser.new_context(viewport=size) as context:
        page = context.new_page()
        page.goto(link)
        expect(page.get_by_role("region", name="Today")).to_have_attribute("aria-busy", "false")
        yield page


def setting_up(browser, folder):
    def picture(name, element):
        save(TUTORIALS / f"setting-up/{name}.png", photograph(element))

    with first_run(browser, folder, _SETTING_UP_WINDOW, picture) as user:
        user.set_up_and_work()


def job(browser, folder):
    wanted, taken = {stop for stops in _JOB_PICTURES.values() for stop in stops}, {}

    def picture(stop, page):
        if stop not in wanted:
            return
        dialogs = page.locator("dialog[open]")
        if page is desk and dialogs.count():
            taken[stop] = photograph(dialogs.last)
        else:
            taken[stop] = photograph_window(page, is_trimmed=page is desk)

    with closing(make_laboratory(folder)) as bench:
        login = f"{bench.daemon.url}/login#token="
        with (
            signed_in(browser, login + bench.token("engineer"), _DESK_WINDOW) as desk,
            signed_in(browser, login + bench.token("technician"), PHONE) as phone,
        ):
            WholeJob(bench, desk, phone, picture).run()
    for name, stops in _JOB_PICTURES.items():
        save(TUTORIALS / f"{name}.png", *(taken[stop] for stop in stops))


@contextmanager
def demo_link(folder):
    command = [*SOILDAQ, "demo", "--out", folder, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as process:
        try:
            printed = ""
            while not printed.endswith("\n}\n"):
                line = process.stdout.readline()
                assert line, f"The demo ended after printing {printed!r}"
                printed += line
            yield json.loads(printed)["link"]
        finally:
            process.terminate()


def readme(browser, folder):
    """The demo's Lab page, and a frame's page on a phone."""
    with (
        demo_link(folder) as link,
        signed_in(browser, link, _README_WINDOW) as desk,
        signed_in(browser, link, PHONE) as phone,
    ):
        phone.get_by_role("link", name="Arm and load").first.click()
        expect(phone.get_by_role("button", name="Arm for stage")).to_be_visible()
        for page in (desk, phone):
            page.locator("aside.demo").evaluate("panel => panel.remove()")
        save(ROOT / "docs/screenshot.png", photograph_window(desk), photograph_window(phone))


_SETS = {"setting-up": setting_up, "job": job, "readme": readme}


def main():
    parser = argparse.ArgumentParser(prog="scripts/screenshots")
    parser.add_argument("--only", choices=_SETS, help="Make one set of pictures.")
    only = parser.parse_args().only
    if not needs.CHROMIUM.is_met:
        raise SystemExit(f"This {needs.CHROMIUM.reason}: {needs.CHROMIUM.how_to_get}.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=needs.chromium_path(), args=QUIET)
        for name in [only] if only else _SETS:
            with tempfile.TemporaryDirectory() as folder:
                _SETS[name](browser, Path(folder))
        browser.close()


if __name__ == "__main__":
    main()
