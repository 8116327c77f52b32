"""Made-up increments whose c_v is known, and how near the constructions come to it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.consolidation.rate import analyse_increment

Array = NDArray[np.float64]

PATH_MM = 10.0
METHODS = ("root_time", "log_time", "curve_fit")
ROOT_TIMES = np.concatenate([np.arange(11) ** 2 / 4, np.arange(6, 21) ** 2, [500, 600, 1440]])
LOG_TIMES = np.array([0, 0.25, 0.5, 1, 2, 4, 8, 15, 30, 60, 120, 240, 480, 1440])
TRACE_TIMES = np.union1d(ROOT_TIMES, np.geomspace(0.2 / 60, 1440, 300))
TIMES = {"root": ROOT_TIMES, "log": LOG_TIMES, "trace": TRACE_TIMES}


@dataclass(frozen=True)
class Soil:
    cv_m2_per_year: float
    primary_mm: float = 0.5
    immediate: float = 0.1  # as a share of primary
    creep: float = 0.05  # likewise, for each log cycle
    creep_waits: bool = False  # for the end of primary
    noise_mm: float = 0.0
    step_mm: float = 0.002

    @property
    def scale_min(self) -> float:
        """The time at which the time factor is 1."""
        return (PATH_MM / 1000) ** 2 / self.cv_m2_per_year * 365.25 * 1440

    def dial_mm(self, minutes: Array, seed: int = 0) -> Array:
        factor = minutes / self.scale_min
        cycles = np.log10(np.maximum(factor / 1.1, 1) if self.creep_waits else 1 + factor)
        exact = self.primary_mm * (self.immediate + terzaghi(factor) + self.creep * cycles)
        seen = np.random.default_rng(seed).normal(exact, self.noise_mm)
        return np.where(minutes > 0, np.rint(seen / self.step_mm) * self.step_mm, 0.0)


def terzaghi(factor: Array) -> Array:
    """The Fourier series, apart from the product's own shortened form."""
    left = sum(
        8 / (odd * math.pi) ** 2 * np.exp(-((odd * math.pi / 2) ** 2) * factor)
        for odd in range(1, 40, 2)
    )
    return np.where(factor > 0.01, 1 - left, np.sqrt(4 * factor / math.pi))


# Lowest and highest primary_mm, immediate and creep; then creep_waits and noise_mm.
KINDS = {
    "ideal": ((0.2, 0, 0), (1, 0, 0), False, 0.0),
    "typical": ((0.2, 0.02, 0.02), (1, 0.2, 0.1), False, 0.0),
    "late_creep": ((0.2, 0.02, 0.02), (1, 0.2, 0.1), True, 0.0),
    "hard": ((0.05, 0.1, 0.1), (0.2, 0.5, 0.25), False, 0.001),
}


def increments(
    kind: str, count: int, seed: int, minutes: Array, stray: bool = False
) -> Iterator[tuple[Soil, Array]]:
    """Soils of 0.2 to 20 m²/year. A stray is one reading off by 5 to 30 % of the settlement."""
    lowest, highest, creep_waits, noise_mm = KINDS[kind]
    chance = np.random.default_rng(seed)
    for _ in range(count):
        primary_mm, immediate, creep = chance.uniform(lowest, highest).tolist()
        soil = Soil(
            0.2 * 100 ** chance.random(), primary_mm, immediate, creep, creep_waits, noise_mm
        )
        dial = soil.dial_mm(minutes, int(chance.integers(2**32)))
        row, slip = (
            chance.integers(1, len(dial)),
            chance.uniform(0.05, 0.3) * chance.choice([-1, 1]),
        )
        if stray:
            dial[row] += round(slip * dial[-1] / soil.step_mm) * soil.step_mm
        yield soil, dial


@dataclass(frozen=True)
class Score:
    median_pct: float
    p90_pct: float
    absent: int
    good: int
    good_but_wrong: int  # more than 25 % off

    @classmethod
    def of(cls, results: list[tuple[float, bool]]) -> "Score":
        """From each result's ratio to the true c_v, and whether it was called good."""
        ratios, good = np.array(results).T
        errors = np.nan_to_num(100 * np.abs(ratios - 1), nan=np.inf, posinf=np.inf)
        median, p90 = np.percentile(errors, [50, 90], method="higher")
        wrong = int(good[errors > 25].sum())
        return cls(median, p90, int(np.isinf(errors).sum()), int(good.sum()), wrong)


def score_ours(cases: list[tuple[Soil, Array]], minutes: Array) -> dict[str, Score]:
    results: dict[str, list[tuple[float, bool]]] = {method: [] for method in METHODS}
    for soil, dial in cases:
        result = analyse_increment(minutes, dial, height_start_mm=2 * PATH_MM + dial[-1] / 2)
        for method in METHODS:
            found = getattr(result, method)
            ratio = found.cv_m2_per_year / soil.cv_m2_per_year if found else math.inf
            results[method].append((ratio, bool(found) and found.quality == "good"))
    return {method: Score.of(found) for method, found in results.items()}
