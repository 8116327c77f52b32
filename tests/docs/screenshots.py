"""Makes the pictures of the tutorial on setting up. scripts/screenshots runs it."""

import io
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from tests.daq.web.conftest import QUIET
from tests.daq.web.first_run import first_run
from tests.docs.manual import ROOT
from tests.support import needs

FOLDER = ROOT / "docs/tutorials/setting-up"
_WINDOW = {"width": 860, "height": 1000}
_COLOURS = 128
_STYLE = "#toasts { display: none } dialog { border-radius: 0; border: 1px solid #b9c4ce }"


def save(name, element):
    png = element.screenshot(style=_STYLE, animations="disabled")
    image = Image.open(io.BytesIO(png)).convert("RGB")
    image.quantize(_COLOURS, Image.Quantize.MAXCOVERAGE).save(FOLDER / f"{name}.png", optimize=True)
    print(f"Wrote {name}.png")


def main():
    if not needs.CHROMIUM.is_met:
        raise SystemExit(f"This {needs.CHROMIUM.reason}: {needs.CHROMIUM.how_to_get}.")
    FOLDER.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=needs.chromium_path(), args=QUIET)
        with first_run(browser, Path(folder), _WINDOW, save) as user:
            user.set_up_and_work()
        browser.close()


if __name__ == "__main__":
    main()
