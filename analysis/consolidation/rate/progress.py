"""How far a running stage has come. It errs towards "not yet": the next load cannot be undone."""

import numpy as np

from analysis.consolidation.rate.cleaning import Numbers, clean
from analysis.consolidation.rate.plot import NotApplicable, Plot, draw
from analysis.consolidation.rate.results import Progress
from analysis.consolidation.rate.theory import degree
from analysis.errors import DataError

_OVER_AT = 2.0  # the time factor at 99.4 % consolidation
_CHI_SQUARE_SURE = 25.0
_FEWEST_POINTS = 8
_SOONEST_MIN = 10.0
# Bedding-in can pass for a quick primary, with the real one still to come.
_QUICK_SCALE_MIN, _QUICK_WAIT_MIN = 3.0, 60.0


def estimate_progress(elapsed_min: Numbers, dial_mm: Numbers) -> Progress:
    """From the readings so far. The last of them is taken as now."""
    try:
        return progress_of(draw(clean(elapsed_min, dial_mm)))
    except (DataError, NotApplicable):
        return Progress(None, None, False, "too few readings or too little movement so far")


def progress_of(plot: Plot) -> Progress:
    guide, now = plot.guide, float(plot.minutes[-1])
    if len(plot.minutes) < _FEWEST_POINTS - 2:
        return Progress(None, None, False, "too few readings so far")
    low, high = guide.scale_range_min(_CHI_SQUARE_SURE)
    if now < 0.3 * guide.scale_min or (high > 4 * low and now < _OVER_AT * high):
        return Progress(None, None, False, "the curve has not begun to flatten")
    if _steepening(plot) and now > guide.scale_min:
        return Progress(None, None, False, "the log-time plot is getting steeper again")
    degree_pct = 100 * float(degree(np.array(now / guide.scale_min)))
    ends_min = _OVER_AT * guide.scale_min
    if now < ends_min:
        return Progress(degree_pct, ends_min, False, "primary consolidation is under way")
    if reason := _why_wait(plot, high):
        return Progress(min(degree_pct, 99.0), ends_min, False, reason)
    return Progress(100.0, ends_min, True, "the curve has flattened into secondary compression")


def _why_wait(plot: Plot, slowest_scale_min: float) -> str | None:
    guide, now = plot.guide, float(plot.minutes[-1])
    if plot.doubts:
        return plot.doubts[0]
    if np.ptp(plot.curve_mm) < max(10 * plot.step_mm, 12 * plot.noise_mm):
        return "the movement is too small to be sure"
    flattened = _rise(plot, now) < 0.6 * _rise(plot, 0.6 * guide.scale_min)
    wait_min = _SOONEST_MIN
    if guide.scale_min < _QUICK_SCALE_MIN or not flattened:
        wait_min = max(_QUICK_WAIT_MIN, 10 * guide.scale_min)
    if now < max(wait_min, _OVER_AT * slowest_scale_min) or len(plot.minutes) < _FEWEST_POINTS:
        return "primary consolidation seems over; more readings will confirm it"
    return None


def _rise(plot: Plot, until_min: float) -> float:
    """The movement while the time doubled."""
    return plot.moved_at(until_min) - plot.moved_at(until_min / 2)


def _steepening(plot: Plot) -> bool:
    """In early primary consolidation the rise doubles each time that the time quadruples."""
    now = float(plot.minutes[-1])
    earlier = min(_rise(plot, now / 4), _rise(plot, now / 2) * 1.1)
    return now > 8 * plot.minutes[0] and _rise(plot, now) > 1.4 * earlier + 2 * plot.noise_mm
