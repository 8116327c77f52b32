"""Whether ten years of records slow anything down."""

import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.acquisition.decade import add_decade
from benchmarks.acquisition.figure import Figure
from benchmarks.acquisition.restart import restart_s
from benchmarks.big_lab import BigLab, big_lab

_MOST_RATIO = 1.5


def measure(history: Path) -> Iterator[Figure]:
    with big_lab(16, 16, history=history) as new, big_lab(16, 16, history=history) as old:
        old_test, rows = add_decade(old.settings.database)
        size_mb = old.settings.database.stat().st_size / 1e6
        yield Figure("The ten-year database", f"{rows:,} rows, {size_mb:,.0f} MB")
        with new.serving(), old.serving():
            new.load_together()
            old.load_together()
            opening = partial(_open_test, new, "T1"), partial(_open_test, old, old_test)
            yield _compared("opening a finished test", opening, 7)
            for what, route, turns, has_target in (
                ("status", "status", 41, True),
                ("opening a frame's test", "frames/F1/test", 41, True),
                ("the last 50 tests", "tests", 7, False),
                ("the last 50 samples", "samples", 7, False),
                ("the last 50 alerts", "alerts", 7, False),
                ("all the tins", "tins", 7, False),
            ):
                asking = [partial(lab.client.get, *route.split("/")) for lab in (new, old)]
                yield _compared(what, asking, turns, has_target=has_target)
        yield _compared("start-up", [partial(restart_s, lab) for lab in (new, old)], 3)


def _open_test(lab: BigLab, test: str) -> None:
    for page in ("review", "readings", "history"):
        lab.client.get("tests", test, page)


def _compared(
    what: str, actions: Sequence[Callable[[], object]], turns: int, *, has_target: bool = True
) -> Figure:
    """New and old take turns, so that a busy spell falls on both."""
    times_ms = [[_time_ms(action) for action in actions] for _ in range(turns)]
    new_ms, old_ms = map(median, zip(*times_ms, strict=True))
    measured = f"{old_ms:,.1f} ms against {new_ms:,.1f} ms ({old_ms / new_ms:.2f} times)"
    target = (f"{_MOST_RATIO} times", old_ms <= _MOST_RATIO * new_ms) if has_target else ()
    return Figure(f"Ten years against new: {what}", measured, *target)


def _time_ms(action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    return 1000 * (time.perf_counter() - began)
