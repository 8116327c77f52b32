"""The readings of one increment while they are being cleaned, and what was done to them."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from analysis.consolidation.rate.results import Curve, LeftOut

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

_FINEST_STEP_MM = 0.0002
SD_PER_MEDIAN_ERROR = 1.4826


@dataclass
class Readings:
    minutes: Array
    dial_mm: Array
    given: Array  # a row of time and dial for each reading, untouched
    step_mm: float = _FINEST_STEP_MM  # the gauge's least count
    noise_mm: float = 0.0
    left_out: list[LeftOut] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    @property
    def jitter_mm(self) -> float:
        """The largest difference between two readings that means nothing."""
        return max(4.5 * self.step_mm, 7 * self.noise_mm)

    def select(self, rows: Mask | NDArray[np.intp]) -> None:
        self.minutes = self.minutes[rows]
        self.dial_mm = self.dial_mm[rows]
        self.given = self.given[rows]

    def leave_out(self, rows: Mask, reason: str) -> None:
        if count := int(rows.sum()):
            self.left_out += [LeftOut(t, d, reason) for t, d in self.given[rows].tolist()]
            which = f"The reading at {self.given[rows][0, 0]:g} min was"
            self.notes.append(
                f"{which if count == 1 else f'{count} readings were'} left out: {reason}."
            )
            self.select(~rows)

    def only(self, row: int) -> Mask:
        rows = np.zeros(len(self.minutes), dtype=bool)
        rows[row] = True
        return rows

    def measure_gauge(self) -> None:
        """Find the least count and the scatter from the readings themselves."""
        gaps = np.diff(np.unique(self.dial_mm.round(6)))
        if len(gaps):
            step = float(np.gcd.reduce(np.rint(gaps * 1e6).astype(np.int64))) / 1e6
            if (gaps < 1.1 * gaps.min()).sum() >= 5:
                step = max(step, float(gaps.min()))  # a calibration moves steps off round numbers
            # Two or three values say nothing about the least count.
            self.step_mm = max(min(step, 0.01 if len(gaps) > 3 else 0.002), _FINEST_STEP_MM)
        if len(self.dial_mm) >= 15:
            wiggle = float(np.median(np.abs(np.diff(self.dial_mm, 3))))
            self.noise_mm = SD_PER_MEDIAN_ERROR * wiggle / 20**0.5


def as_curve(minutes: Array, dial_mm: Array) -> Curve:
    return Curve(tuple(minutes.tolist()), tuple(dial_mm.tolist()))
