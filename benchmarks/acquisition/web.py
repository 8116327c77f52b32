"""The web app under load: many viewers, and one real browser timing readings to screen."""

import shutil
import time
from collections.abc import Iterator
from datetime import datetime

from benchmarks.acquisition.figure import Figure
from benchmarks.big_lab import big_lab, percentile, spread, viewers
from daq.operations.consolidation.reviewing import observations_of

FRAMES, PORTS, VIEWERS = 64, 16, 20
TIMES_MIN = [n / 20 for n in range(11)]  # every 3 s for half a minute

# Notes when each reading's time first stands in the page.
WATCH = """() => {
  window.seen = {};
  new MutationObserver(() => {
    for (const cell of document.querySelectorAll("td:nth-child(2)"))
      window.seen[cell.textContent] ??= Date.now();
  }).observe(document.body, { childList: true, subtree: true });
}"""


def measure() -> Iterator[Figure]:
    from playwright.sync_api import sync_playwright  # no other benchmark needs it

    with big_lab(FRAMES, PORTS) as lab, lab.serving(), sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(f"{lab.url}/frames/F1")
        page.evaluate(WATCH)
        with viewers(lab.url, VIEWERS) as arming_ms:
            lab.arm_all(TIMES_MIN)
        with viewers(lab.url, VIEWERS) as waits_ms:
            lab.hang_all()
            time.sleep(60 * TIMES_MIN[-1])
        seen_ms = page.evaluate("window.seen")
        readings = observations_of(lab.settings, "F1").readings
    to_screen_ms = [
        seen_ms.get(f"{each.elapsed_min:.2f}", float("inf"))
        - 1000 * datetime.fromisoformat(each.row.utc).timestamp()
        for each in readings[2:]  # the first comes before the stage is known to have begun
    ]
    for what, values_ms, most_ms in (
        ("reading to screen", to_screen_ms, 1000),
        ("the overview's page", waits_ms["/"], 100),
        ("the overview's data", waits_ms["/api/live"], 100),
    ):
        target = f"99 % under {most_ms:,} ms", percentile(values_ms, 0.99) < most_ms
        yield Figure(
            f"{FRAMES} frames, {VIEWERS} viewers: {what}", f"{spread(values_ms)} ms", *target
        )
    what = "The overview's data, while 16 clients at once open and arm those tests"
    yield Figure(what, f"{spread(arming_ms['/api/live'])} ms")
