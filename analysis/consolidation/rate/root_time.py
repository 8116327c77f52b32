"""The square root of time construction (6.1.1)."""

import numpy as np

from analysis.consolidation.inputs import Span
from analysis.consolidation.rate import quality
from analysis.consolidation.rate.plot import NotApplicable, Plot
from analysis.consolidation.rate.readings import Mask
from analysis.consolidation.rate.results import Line, RootTime
from analysis.consolidation.rate.straight import Straight, through
from analysis.consolidation.rate.theory import T90

_STRETCH = 1.15  # 6.1.1.2
# The straight portion as shares of t90: from about 10 % to 63 % consolidation.
_FROM, _TO = 0.01, 0.38
_MOST_REDRAWS = 4


def construct(plot: Plot, path_squared: float, chosen: Span | None) -> RootTime:
    """`path_squared` is (H_av / 2)², scaled to give m²/year from minutes."""
    if chosen:
        rows = plot.chosen(chosen, "straight portion")
        doubts = []
    else:
        quality.require_primary(plot)
        rows, doubts = _find_straight_portion(plot)
    line, t90 = _intersect(plot, rows)
    d0, d90 = line.intercept, plot.moved_at(t90)
    primary = (d90 - d0) / 0.9
    doubts = quality.shared_doubts(plot, t90, primary) + doubts
    doubts += _doubts(plot, rows, line, t90, primary)
    start, end = plot.point(0, d0), d0 + 1.1 * primary
    end_min = ((end - d0) / line.slope) ** 2
    return RootTime(
        t90_min=t90,
        cv_m2_per_year=T90 * path_squared / t90,  # 6.1.1.5
        quality=quality.grade(doubts),
        reasons=tuple(doubts),
        d0_mm=plot.dial(d0),
        d90_mm=plot.dial(d90),
        d100_mm=plot.dial(d0 + primary),
        straight_min=plot.span(rows),
        straight_line=Line(start, plot.point(end_min, end)),
        line_115=Line(start, plot.point(end_min * _STRETCH**2, end)),
        chosen_by_engineer=chosen is not None,
    )


def _find_straight_portion(plot: Plot) -> tuple[Mask, list[str]]:
    """Start where theory puts it, and redraw until it agrees with the t90 that it gives.

    On a curve that bends all the way each redrawing would move earlier, down to the first
    seconds. There the first drawing stands, as doubtful.
    """
    t90 = guess = T90 * plot.guide.scale_min
    first = _portion(plot, guess)
    for _ in range(_MOST_REDRAWS):
        rows = _portion(plot, t90)
        drawn = _intersect(plot, rows)[1]
        if abs(np.log(drawn / t90)) < 0.15:
            return rows, []
        t90 = drawn
        if t90 < guess / 2.5:
            break
    return first, ["no part of the root-time plot is clearly straight"]


def _portion(plot: Plot, t90_min: float) -> Mask:
    last = max(int(np.searchsorted(plot.minutes, _TO * t90_min, side="right")), 2)
    first = min(int(np.searchsorted(plot.minutes, _FROM * t90_min)), max(last - 3, 0))
    rows = np.zeros(len(plot.minutes), dtype=bool)
    rows[first:last] = True
    return rows


def _intersect(plot: Plot, rows: Mask) -> tuple[Straight, float]:
    """The line CD (6.1.1.1), and the time at which the 1.15 line cuts the curve (6.1.1.3)."""
    line = through(np.sqrt(plot.minutes[rows]), plot.moved_mm[rows])
    if line.slope <= 0:
        raise NotApplicable("the dial does not advance along the straight portion")
    roots = np.sqrt(plot.curve_min)
    lead = plot.curve_mm - line.intercept - line.slope / _STRETCH * roots
    cuts = np.flatnonzero((lead[:-1] > 0) & (lead[1:] <= 0) & (roots[1:] > line.centre))
    if not len(cuts):
        raise NotApplicable("the readings end before the 1.15 line meets the curve")
    cut = cuts[0]
    return line, float(np.interp(0, -lead[cut : cut + 2], roots[cut : cut + 2])) ** 2


def _doubts(plot: Plot, rows: Mask, line: Straight, t90_min: float, primary_mm: float) -> list[str]:
    root = t90_min**0.5
    # The 1.15 line gains on the curve by 0.27 of primary for each unit of ln t.
    error_mm = plot.noise_mm * float(np.hypot(line.error_at(root / _STRETCH), 0.6))
    doubts = quality.scatter_doubt(error_mm / (0.27 * primary_mm))
    off = plot.moved_mm[rows] - line.intercept - line.slope * np.sqrt(plot.minutes[rows])
    if off.std() > max(0.015 * primary_mm, 2 * plot.noise_mm):
        doubts.append("the points of the straight portion do not lie on a line")
    if line.intercept < -max(0.15 * primary_mm, 3 * plot.step_mm):
        doubts.append("d0 lies well before the reading at t = 0")
    if plot.minutes[-1] < 1.3 * t90_min:
        doubts.append("the readings end too soon after t90")
    return doubts
