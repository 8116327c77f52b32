"""Score c_v on made-up increments whose c_v is known, beside geoeq, and time the constructions.

    python -m benchmarks.cv_accuracy [--curves 500] [--seed 1] [--times root|log|trace]

Errors are in percent, median / 90th percentile. An absent result counts as an infinite error.
geoeq is scored if it is installed (pip install geoeq==0.1.3).
"""

import argparse
import math
import time
import warnings
from importlib.util import find_spec

import numpy as np

from analysis.consolidation.rate import analyse_increment
from tests.analysis.known_cv import (
    KINDS,
    PATH_MM,
    TIMES,
    Array,
    Score,
    Soil,
    increments,
    score_ours,
)


def score_geoeq(cases: list[tuple[Soil, Array]], minutes: Array, method: str) -> Score:
    from geoeq.lab.consolidation import cv

    results = []
    for soil, dial in cases:
        try:
            with warnings.catch_warnings(action="ignore"):
                cm2_per_min = cv(minutes, dial, method=method, H_dr=PATH_MM / 10)["cv"]
        except (ValueError, ArithmeticError, IndexError):
            cm2_per_min = math.inf
        results.append((cm2_per_min * soil.scale_min / (PATH_MM / 10) ** 2, False))
    return Score.of(results)


def print_accuracy(curves: int, seed: int, minutes: Array) -> None:
    peers = ("root", "log") if find_spec("geoeq") else ()
    heads = ["Set", "Root time", "Log time", "Curve fit", "Absent", "Good", "Good, over 25 % off"]
    heads += [f"geoeq {method}" for method in peers]
    print("|", " | ".join(heads), "|\n" + "|---" * len(heads) + "|")
    for stray in (False, True):
        for kind in KINDS:
            cases = list(increments(kind, curves, seed, minutes, stray))
            ours = list(score_ours(cases, minutes).values())
            scores = ours + [score_geoeq(cases, minutes, method) for method in peers]
            errors = [f"{score.median_pct:.1f} / {score.p90_pct:.1f}" for score in scores]
            counts = [
                ", ".join(str(getattr(score, count)) for score in ours)
                for count in ("absent", "good", "good_but_wrong")
            ]
            row = [kind + ", one stray" * stray, *errors[:3], *counts, *errors[3:]]
            print("|", " | ".join(row), "|")
    if not peers:
        print("\ngeoeq is not installed, so it was not scored.")


def print_speed() -> None:
    print()
    for count in (50, 100_000):
        minutes = np.linspace(0, 1440**0.5, count) ** 2
        dial = Soil(2, noise_mm=0.001).dial_mm(minutes).tolist()
        times = minutes.tolist()
        took = []
        for _ in range(9):
            start = time.process_time()
            analyse_increment(times, dial, height_start_mm=2 * PATH_MM)
            took.append(time.process_time() - start)
        print(f"{count} readings, cleaning and all three methods: {1000 * np.median(took):.1f} ms")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--curves", type=int, default=500, help="in each set")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--times", choices=TIMES, default="root", help="when the dial is read")
    options = parser.parse_args()
    print_accuracy(options.curves, options.seed, TIMES[options.times])
    print_speed()


if __name__ == "__main__":
    main()
