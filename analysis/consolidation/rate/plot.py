"""What an operator has on the graph paper: the points, and the smooth curve joining them (6.1).

Movement is counted from the zero reading and always rises, whichever way the dial ran.
"""

from dataclasses import dataclass

import numpy as np

from analysis.consolidation.inputs import Span
from analysis.consolidation.rate.faults import STRAY
from analysis.consolidation.rate.readings import (
    SD_PER_MEDIAN_ERROR,
    Array,
    Mask,
    Readings,
    as_curve,
)
from analysis.consolidation.rate.results import Curve, Point
from analysis.consolidation.rate.theory import T90, Fit, degree, fit_theory

_POINTS_PER_CYCLE = 25
_MOST_CYCLES = 8
_FEWEST_POINTS = 5
_LOADING_MIN = 2 / 60  # 3.5.3
_FIRST_STANDARD_MIN = 0.25  # in both sequences of 4.3.2
_EARLY_SHARE_OF_T90 = 0.08  # before this, a curve is still well inside its straight portion
_CURVE_POINTS = 300
_BEND_CYCLES = 0.4
_SD_PER_STEP = 12**-0.5  # of the error made in rounding to the least count


class NotApplicable(Exception):
    """A method gives no answer on this curve. The message says why."""


@dataclass(frozen=True)
class Plot:
    minutes: Array
    moved_mm: Array
    curve_min: Array
    curve_mm: Array
    guide: Fit  # tells roughly where on the plot primary consolidation lies
    noise_mm: float
    step_mm: float
    zero_mm: float
    direction: int
    doubts: tuple[str, ...]

    @property
    def earliest_min(self) -> float:
        """No construction draws on the curve before this time."""
        return max(float(self.minutes[0]), _bedded_min(self.guide))

    def moved_at(self, minute: float) -> float:
        return float(np.interp(np.log(minute), np.log(self.curve_min), self.curve_mm))

    def time_at(self, moved_mm: float) -> float:
        reached = np.maximum.accumulate(self.curve_mm)
        return float(np.exp(np.interp(moved_mm, reached, np.log(self.curve_min))))

    def dial(self, moved_mm: float) -> float:
        return float(self.zero_mm + self.direction * moved_mm)

    def point(self, minute: float, moved_mm: float) -> Point:
        return Point(float(minute), self.dial(moved_mm))

    def curve(self, moved_mm: Array) -> Curve:
        """As the dial would show these movements, one for each time of the smooth curve."""
        return as_curve(self.curve_min, self.zero_mm + self.direction * moved_mm)

    def chosen(self, span: Span, name: str) -> Mask:
        """The points in a span that an engineer chose."""
        rows = (self.minutes >= 0.98 * span[0]) & (self.minutes <= 1.02 * span[1])
        if not span[0] < span[1] or rows.sum() < 2:
            raise NotApplicable(
                f"the chosen {name}, {span[0]:g} to {span[1]:g} min, must run forward in time "
                "and hold two readings after t = 0"
            )
        return rows

    def rise(self, until_min: float) -> float:
        """The movement while the time doubled."""
        return self.moved_at(until_min) - self.moved_at(until_min / 2)

    def span(self, rows: Mask) -> Span:
        return float(self.minutes[rows][0]), float(self.minutes[rows][-1])


def draw(readings: Readings) -> Plot:
    """Plot the readings. A stray that only shows against the curve is taken out of them."""
    minutes, dial, bins = _thin(readings)
    zero = float(readings.dial_mm[0])
    later = float(np.median(dial[-3:]) - np.median(dial[:3]))
    direction = 1 if later >= 0 else -1
    moved = direction * (dial - zero)
    if np.ptp(moved) < 5 * readings.step_mm:
        raise NotApplicable(
            f"the dial moved only {np.ptp(moved):.3f} mm after the first reading under load"
        )
    least_noise = _SD_PER_STEP * readings.step_mm
    guide, loaded, bedded = _fit_after_loading(minutes, moved, least_noise)
    doubts = list(readings.doubts)
    if readings.minutes[0] == 0 and _is_still(minutes[0], moved[0], guide, readings.step_mm):
        doubts.append(f"the dial had not moved by {minutes[0]:g} min, as if the load went on late")
    if found := _without_stray(minutes[bedded:], moved[bedded:], guide, readings.step_mm):
        stray = bedded + guide.worst_row
        _set_aside(readings, bins == stray)
        minutes, moved = np.delete(minutes, stray), np.delete(moved, stray)
        guide = found
    if loaded:
        readings.notes.append("The first 2 s, while the load was going on, were not used (3.5.3).")
        minutes, moved = minutes[loaded:], moved[loaded:]
    off = moved - guide.at(minutes)
    noise = max(least_noise, min(_scatter(minutes, off), guide.rms_mm))
    curve_min = np.geomspace(minutes[0], minutes[-1], _CURVE_POINTS)
    curve_mm = guide.at(curve_min) + _bend(minutes, off, noise, curve_min)
    if np.max(np.maximum.accumulate(moved) - moved) > max(0.1 * np.ptp(moved), 6 * noise):
        doubts.append("the dial turned back during the increment")
    step = readings.step_mm
    return Plot(
        minutes, moved, curve_min, curve_mm, guide, noise, step, zero, direction, tuple(doubts)
    )


def _is_still(minute: float, moved_mm: float, guide: Fit, step_mm: float) -> bool:
    """Whether the dial has hardly moved, at a time when theory has it well under way."""
    expected_mm = guide.primary_mm * float(degree(np.array([minute / guide.scale_min]))[0])
    return expected_mm > max(0.08 * guide.primary_mm, 10 * step_mm) and moved_mm < expected_mm / 5


def _thin(readings: Readings) -> tuple[Array, Array, Array]:
    """Average readings that are close in log time, so that a logger's rate carries no weight."""
    loaded = readings.minutes > max(readings.minutes[-1] / 10**_MOST_CYCLES, 1e-6)
    cycles = np.log10(readings.minutes[loaded])
    _, rows, counts = np.unique(
        np.rint(cycles * _POINTS_PER_CYCLE), return_inverse=True, return_counts=True
    )
    if len(counts) < _FEWEST_POINTS:
        raise NotApplicable(
            f"at least {_FEWEST_POINTS} readings spread out after t = 0 are needed, "
            f"and there are {len(counts)}"
        )
    bins = np.full(len(loaded), -1.0)
    bins[loaded] = rows
    minutes = np.bincount(rows, readings.minutes[loaded]) / counts
    return minutes, np.bincount(rows, readings.dial_mm[loaded]) / counts, bins


def _fit_after_loading(minutes: Array, moved: Array, noise_mm: float) -> tuple[Fit, int, int]:
    """The fit, the first point with the whole load on, and the first point that was fitted."""
    guide = fit_theory(minutes, moved, noise_mm)
    latest = len(minutes) - _FEWEST_POINTS
    loaded = int(np.searchsorted(minutes, _LOADING_MIN))
    after = (
        fit_theory(minutes[loaded:], moved[loaded:], noise_mm) if 0 < loaded <= latest else guide
    )
    if 1.5 * after.rms_mm < guide.rms_mm:
        guide = after
    else:
        loaded = 0
    # A logged reading is a little early or late, and so is the mean of a band of them.
    bedded = int(np.searchsorted(minutes, 0.95 * _bedded_min(guide)))
    if loaded < bedded <= latest:
        return fit_theory(minutes[bedded:], moved[bedded:], noise_mm), loaded, bedded
    return guide, loaded, loaded


def _bedded_min(guide: Fit) -> float:
    """The end of the first seconds, in which the stones bed in and early creep is fastest.

    The standard times never see them. A logger does, and would get another c_v from the same
    curve if it used them. Only a soil too fast for the standard times needs them.
    """
    return min(_FIRST_STANDARD_MIN, _EARLY_SHARE_OF_T90 * T90 * guide.scale_min)


def _without_stray(minutes: Array, moved: Array, guide: Fit, step_mm: float) -> Fit | None:
    """The fit without its worst point, if that point alone accounts for the misfit."""
    if len(minutes) < 10 or guide.rms_mm < 0.6 * step_mm:
        return None
    row = guide.worst_row
    rest = fit_theory(np.delete(minutes, row), np.delete(moved, row), _SD_PER_STEP * step_mm)
    gain = (len(minutes) - 4) * guide.rms_mm**2 - (len(minutes) - 5) * rest.rms_mm**2
    sigmas = 5 * max(1, 15 / len(minutes))
    if row in (0, len(minutes) - 1):
        # At either end a poor theory looks like a poor reading, so more proof is needed.
        sigmas *= 1.6
        if rest.rms_mm > max(step_mm, 0.003 * rest.primary_mm):
            return None
    return rest if gain > (sigmas * max(rest.rms_mm, step_mm / 2)) ** 2 else None


def _set_aside(readings: Readings, rows: Mask) -> None:
    if rows[0] or rows[-1]:
        which, minute = ("first" if rows[0] else "last"), readings.minutes[rows][0]
        readings.warnings.append(
            f"The {which} reading, at {minute:g} min, is off the run of the curve. "
            "It counts in the settlement but not in c_v: check it."
        )
    else:
        readings.leave_out(rows, STRAY)


def _scatter(minutes: Array, off_mm: Array) -> float:
    """How far points lie from the chord between their neighbours, as a standard deviation."""
    gaps = np.diff(np.log(minutes))
    share = gaps[1:] / (gaps[1:] + gaps[:-1])
    kinks = off_mm[1:-1] - share * off_mm[:-2] - (1 - share) * off_mm[2:]
    kinks /= np.sqrt(1 + share**2 + (1 - share) ** 2)
    # Between points far apart a kink may be the soil's, so the closer half speak for the gauge.
    close = gaps[1:] + gaps[:-1] <= max(float(np.median(gaps)) * 2, 0.5)
    typical = np.median(np.abs(kinks[close] if close.any() else kinks))
    return SD_PER_MEDIAN_ERROR * float(typical) * min(1, 0.3 / float(np.median(gaps)))


def _bend(minutes: Array, off_mm: Array, noise_mm: float, curve_min: Array) -> Array:
    """Bend the theoretical shape, like a French curve, to pass within the noise of each point."""

    def kinship(at_min: Array) -> Array:
        apart = np.abs(np.log10(at_min)[:, None] - np.log10(minutes)) / _BEND_CYCLES
        matern: Array = (1 + apart) * np.exp(-apart)
        return matern

    freedom = max(float(np.mean(off_mm**2)) / noise_mm**2 - 1, 0.1) * 4
    pull = np.linalg.solve(kinship(minutes) + np.eye(len(minutes)) / freedom, off_mm)
    return np.asarray(kinship(curve_min) @ pull, dtype=float)
