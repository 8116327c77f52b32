"""The web app under load: 64 frames, 20 viewers, and one real browser timing readings to screen.

python -m benchmarks.web
"""

import shutil
import time
from datetime import datetime

from playwright.sync_api import sync_playwright

from benchmarks.big_lab import big_lab, spread, viewers
from daq.consolidation.results import observations_of

FRAMES, PORTS, VIEWERS = 64, 16, 20
TIMES_MIN = [n / 20 for n in range(21)]  # every 3 s for a minute

# Notes when each reading's time first stands in the page.
WATCH = """() => {
  window.seen = {};
  new MutationObserver(() => {
    for (const cell of document.querySelectorAll("td:nth-child(2)"))
      window.seen[cell.textContent] ??= Date.now();
  }).observe(document.body, { childList: true, subtree: true });
}"""


def main() -> None:
    with big_lab(FRAMES, PORTS) as lab, lab.serving(), sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(f"{lab.url}/frames/F1")
        page.evaluate(WATCH)
        with viewers(lab.url, VIEWERS) as waits_ms:
            lab.load_together(TIMES_MIN)
            time.sleep(60 * TIMES_MIN[-1])
        seen_ms = page.evaluate("window.seen")
        readings = {name: observations_of(lab.settings, name).readings for name in lab.frames}
    later = [each for own in readings.values() for each in own if each.row.planned_min]
    taken = [each for each in later if each.status != "missed"]
    to_screen_ms = [
        seen_ms.get(f"{each.elapsed_min:.2f}", float("inf"))
        - 1000 * datetime.fromisoformat(each.row.utc).timestamp()
        for each in readings["F1"][2:]  # the first comes before the stage is known to have begun
    ]
    print(f"{FRAMES} frames on {PORTS} ports, {VIEWERS} viewers. ms: median / 99 % / greatest")
    print("Reading to screen ", spread(to_screen_ms))
    print("Overview page     ", spread(waits_ms["/"]))
    print("Overview data     ", spread(waits_ms["/api/live"]))
    print("Readings' lateness", spread([6e4 * (r.elapsed_min - r.row.planned_min) for r in taken]))
    print(f"On time: {sum(each.status == 'ok' for each in later)} of {len(later)}")


if __name__ == "__main__":
    main()
