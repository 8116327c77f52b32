"""The square root of time construction (6.1.1)."""

import numpy as np

from analysis.consolidation.inputs import Span
from analysis.consolidation.rate import quality
from analysis.consolidation.rate.plot import NotApplicable, Plot
from analysis.consolidation.rate.results import Line, RootTime
from analysis.consolidation.rate.straight import Straight, through
from analysis.consolidation.rate.theory import T90

_STRETCH = 1.15  # 6.1.1.2
# The straight portion as shares of t90: from about 20 % to 55 % consolidation.
_FROM, _TO = 0.04, 0.28
_MOST_REDRAWS = 8
_SETTLED = 0.04  # a change of t90 too small to redraw for
# A portion is straight if t90 changes by under 15 % when it is drawn at 1.5 times its times.
_MOVE, _MOST_CHANGE = 1.5, 1.15
_BEND_FROM = 0.42  # the time factor at 71 % consolidation, where the curve is 3 % off its line
_NOT_STRAIGHT = "no part of the root-time plot is clearly straight"
_NO_CUT = "the readings end before the 1.15 line meets the curve"


def construct(plot: Plot, path_squared: float, chosen: Span | None) -> RootTime:
    """`path_squared` is (H_av / 2)², scaled to give m²/year from minutes."""
    if chosen:
        rows = plot.chosen(chosen, "straight portion")
        span, line = plot.span(rows), through(np.sqrt(plot.minutes[rows]), plot.moved_mm[rows])
        doubts = quality.no_primary_doubt(plot) + _chosen_portion_doubts(plot, span)
    else:
        quality.require_primary(plot)
        span, doubts = _find_straight_portion(plot)
        line = _along_curve(plot, span)  # 6.1.1.1
    t90 = _intersect(plot, line)
    d0, d90 = line.intercept, plot.moved_at(t90)
    primary = line.slope / _STRETCH * t90**0.5 / 0.9
    doubts = quality.shared_doubts(plot, t90, primary) + doubts
    doubts += _doubts(plot, span, line, t90, primary)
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
        straight_min=span,
        straight_line=Line(start, plot.point(end_min, end)),
        line_115=Line(start, plot.point(end_min * _STRETCH**2, end)),
        chosen_by_engineer=chosen is not None,
    )


def _find_straight_portion(plot: Plot) -> tuple[Span, list[str]]:
    """Start where theory puts it, and redraw until it agrees with the t90 that it gives.

    On a curve that bends all the way each redrawing would move earlier, down to the first
    seconds. There the first drawing stands, as doubtful.
    """
    t90 = guess = T90 * plot.guide.scale_min
    for _ in range(_MOST_REDRAWS):
        span = _portion(plot, t90)
        drawn = _intersect(plot, _along_curve(plot, span))
        if abs(np.log(drawn / t90)) < _SETTLED:
            steady = _stands_when_moved(plot, span, _MOVE)
            return span, [] if steady else [_NOT_STRAIGHT]
        t90 = drawn
        if t90 < guess / 1.8:
            break
    return _portion(plot, guess), [_NOT_STRAIGHT]


def _chosen_portion_doubts(plot: Plot, span: Span) -> list[str]:
    """A line along the bend gives a late t90, beside which the line looks early enough.

    So the bend is placed by the whole curve, not by the t90 that this line gives.
    """
    bend_min = _BEND_FROM * plot.guide.scale_min
    if span[1] > bend_min:
        return [
            f"the chosen straight portion reaches into the bend, which starts by {bend_min:.3g} min"
        ]
    if not _stands_when_moved(plot, span, 1 / _MOVE):
        return ["the curve bends along the chosen straight portion"]
    return []


def _stands_when_moved(plot: Plot, span: Span, factor: float) -> bool:
    """Whether t90 is much the same from a portion a little earlier or later."""
    first, last = float(plot.minutes[0]), float(plot.minutes[-1])
    moved = max(factor * span[0], first), min(max(factor * span[1], _MOVE * first), last)
    try:
        here, there = (_intersect(plot, _along_curve(plot, each)) for each in (span, moved))
    except NotApplicable:
        return False
    return max(here, there) < _MOST_CHANGE * min(here, there)


def _portion(plot: Plot, t90_min: float) -> Span:
    start = max(_FROM * t90_min, plot.earliest_min)
    end = max(_TO * t90_min, 2 * start)
    if end > plot.minutes[-1]:
        raise NotApplicable(_NO_CUT)
    return start, end


def _along_curve(plot: Plot, span: Span) -> Straight:
    roots = np.linspace(span[0] ** 0.5, span[1] ** 0.5, 20)
    return through(roots, np.interp(roots, np.sqrt(plot.curve_min), plot.curve_mm))


def _intersect(plot: Plot, line: Straight) -> float:
    """The time at which the 1.15 line of CD cuts the curve (6.1.1.3)."""
    if line.slope <= 0:
        raise NotApplicable("the dial does not advance along the straight portion")
    roots = np.sqrt(plot.curve_min)
    lead = plot.curve_mm - line.intercept - line.slope / _STRETCH * roots
    cuts = np.flatnonzero((lead[:-1] > 0) & (lead[1:] <= 0) & (roots[1:] > line.centre))
    if not len(cuts):
        raise NotApplicable(_NO_CUT)
    cut = cuts[0]
    return float(np.interp(0, -lead[cut : cut + 2], roots[cut : cut + 2])) ** 2


def _doubts(plot: Plot, span: Span, line: Straight, t90_min: float, primary_mm: float) -> list[str]:
    inside = (plot.minutes >= span[0]) & (plot.minutes <= span[1])
    # The 1.15 line gains on the curve by 0.27 of primary for each unit of ln t.
    error_mm = plot.noise_mm * float(np.hypot(3 / max(inside.sum(), 1) ** 0.5, 0.6))
    doubts = quality.scatter_doubt(error_mm / (0.27 * primary_mm))
    off = plot.moved_mm[inside] - line.intercept - line.slope * np.sqrt(plot.minutes[inside])
    if len(off) < 2:
        if not quality.follows_theory(plot, 0.005):
            doubts.append("too few readings lie on the straight portion to show it straight")
    elif off.std() > max(0.015 * primary_mm, 2 * plot.noise_mm):
        doubts.append("the points of the straight portion do not lie on a line")
    if line.intercept < -max(0.15 * primary_mm, 3 * plot.step_mm):
        doubts.append("d0 lies well before the reading at t = 0")
    if plot.minutes[-1] < 1.3 * t90_min:
        doubts.append("the readings end too soon after t90")
    return doubts
