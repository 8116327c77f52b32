"""How far a running stage has come. It errs towards "not yet": the next load cannot be undone."""

import numpy as np

from analysis.consolidation.rate.cleaning import Numbers, clean
from analysis.consolidation.rate.plot import NotApplicable, Plot, draw
from analysis.consolidation.rate.results import Progress
from analysis.consolidation.rate.theory import CHI_SQUARE_95, degree
from analysis.errors import DataError

_OVER_AT = 2.0  # the time factor at 99.4 % consolidation
_CHI_SQUARE_SURE = 25.0
_FEWEST_POINTS = 8
_SOONEST_ESTIMATE_MIN = 3.0  # before this, a few counts of the gauge can pass for a bend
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
    if len(plot.minutes) < _FEWEST_POINTS - 2 or now < _SOONEST_ESTIMATE_MIN:
        return Progress(None, None, False, "too few readings so far")
    low, high = guide.scale_range_min(CHI_SQUARE_95)
    if now < 0.3 * guide.scale_min or (high > 4 * low and now < _OVER_AT * high):
        return Progress(None, None, False, "the curve has not begun to flatten")
    if guide.creep_mm > guide.primary_mm:
        return Progress(None, None, False, "the curve has no S shape to judge by")
    if _steepening(plot):
        return Progress(None, None, False, "the log-time plot is getting steeper again")
    degree_pct = 100 * float(degree(np.array(now / guide.scale_min)))
    ends_min = _OVER_AT * guide.scale_min
    if now < ends_min:
        return Progress(degree_pct, ends_min, False, "primary consolidation is under way")
    if reason := _why_wait(plot):
        return Progress(min(degree_pct, 99.0), ends_min, False, reason)
    return Progress(100.0, ends_min, True, "the curve has flattened into secondary compression")


def _why_wait(plot: Plot) -> str | None:
    guide, now = plot.guide, float(plot.minutes[-1])
    if plot.doubts:
        return plot.doubts[0]
    if np.ptp(plot.curve_mm) < max(15 * plot.step_mm, 25 * plot.noise_mm):
        return "the movement is too small to be sure"
    if _tail_is_parabolic(plot):
        return "the late readings are straight against root time, as in a slow primary"
    flattened = plot.rise(now) < 0.6 * plot.rise(0.6 * guide.scale_min)
    wait_min = _SOONEST_MIN
    if guide.scale_min < _QUICK_SCALE_MIN or not flattened:
        wait_min = max(_QUICK_WAIT_MIN, 10 * guide.scale_min)
    slowest_scale_min = guide.scale_range_min(_CHI_SQUARE_SURE)[1]
    if now < max(wait_min, _OVER_AT * slowest_scale_min) or len(plot.minutes) < _FEWEST_POINTS:
        return "primary consolidation seems over; more readings will confirm it"
    return None


def _tail_is_parabolic(plot: Plot) -> bool:
    """Whether what the fit calls creep follows root time better than log time."""
    tail = plot.minutes > 4 * plot.guide.scale_min
    minutes, moved = plot.minutes[tail], plot.moved_mm[tail]
    if len(minutes) < 5 or minutes[-1] < 10 * minutes[0] or np.ptp(moved) == 0:
        return False
    _, by_root, by_log = np.corrcoef([moved, np.sqrt(minutes), np.log(minutes)])[0]
    return bool(by_root > max(by_log, 2 / len(minutes) ** 0.5))


def _steepening(plot: Plot) -> bool:
    """Whether a second S has begun since the fitted one, and has not yet flattened in its turn."""
    now = float(plot.minutes[-1])
    since = max(plot.guide.scale_min, 2 * float(plot.minutes[0]))
    if now <= since:
        return False
    rises = np.array([plot.rise(minute) for minute in np.geomspace(since, now, 25)])
    lowest = np.minimum.accumulate(rises)
    peak = int(np.argmax(rises - 1.4 * lowest))
    grown = rises[peak] > 1.4 * lowest[peak] + 2 * plot.noise_mm
    return bool(grown and rises[-1] > 0.45 * rises[peak:].max())
