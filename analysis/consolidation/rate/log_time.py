"""The logarithm of time construction (6.1.2)."""

import numpy as np

from analysis.consolidation.inputs import Span
from analysis.consolidation.rate import quality
from analysis.consolidation.rate.plot import NotApplicable, Plot
from analysis.consolidation.rate.readings import Mask
from analysis.consolidation.rate.results import Line, LogTime
from analysis.consolidation.rate.straight import Straight, through
from analysis.consolidation.rate.theory import T50, T90, T100

_TANGENT_CYCLES = 0.3
# Time factors: primary is 99.4 % over at the first, and 97.5 % at the second.
_SECONDARY_FROM, _SECONDARY_AT_EARLIEST = 2.0, 1.4
_PRIMARY_AT_LATEST = 1.1 * T100
_NEARLY_STEEPEST = 0.8
_B_BEFORE = 0.25  # the time factor up to which the curve is a parabola


def construct(
    plot: Plot, path_squared: float, primary_min: Span | None, secondary_min: Span | None
) -> LogTime:
    """`path_squared` is (H_av / 2)², scaled to give m²/year from minutes."""
    if not (primary_min and secondary_min):
        quality.require_primary(plot)
    steep, steep_span = _primary_line(plot, primary_min)
    tail, tail_span = secondary_line(plot, secondary_min)
    if steep.slope <= 0 or tail.slope > 0.85 * steep.slope:
        raise NotApplicable("the log-time plot has no S shape: it does not flatten at the end")
    cycle100 = (tail.intercept - steep.intercept) / (steep.slope - tail.slope)  # 6.1.2.1
    if not np.log10(steep_span[0]) < cycle100 < np.log10(tail_span[1]):
        raise NotApplicable("the two straight portions do not meet between their readings")
    d100 = steep.at(cycle100)
    a_min = _time_of_a(plot, steep_span)
    a, b = plot.moved_at(a_min), plot.moved_at(4 * a_min)
    d0 = a - (b - a)  # 6.1.2.2
    d50 = (d0 + d100) / 2  # 6.1.2.3
    if d100 <= b or b <= a or d50 < plot.curve_mm[0]:
        raise NotApplicable("the readings begin too late to show the early part of the curve")
    t50, t100 = plot.time_at(d50), float(10**cycle100)
    doubts = quality.shared_doubts(plot, t50 * T90 / T50, d100 - d0)
    if primary_min and secondary_min:
        doubts += quality.no_primary_doubt(plot)
    if primary_min:
        doubts += _chosen_primary_doubts(plot, steep, steep_span)
    if not after_primary(plot, tail_span):
        doubts.append("the chosen secondary portion starts in the bend, before primary has ended")
    if tail.slope > 0.55 * steep.slope:
        doubts.append("the two straight portions differ little in slope")
    if tail_span[1] < 2.5 * t100:
        doubts.append("the secondary line is short")
    if b - d0 > 0.75 * (d100 - d0):
        doubts.append("point B lies beyond the early part of the curve")
    # The curve rises by a quarter of primary for each unit of ln t at t50.
    error_mm = plot.noise_mm * float(np.hypot(tail.error_at(cycle100) / 2, 1))
    doubts += quality.scatter_doubt(error_mm / (0.25 * (d100 - d0)))
    return LogTime(
        t50_min=t50,
        cv_m2_per_year=T50 * path_squared / t50,  # 6.1.2.4
        quality=quality.grade(doubts),
        reasons=tuple(doubts),
        d0_mm=plot.dial(d0),
        d50_mm=plot.dial(d50),
        d100_mm=plot.dial(d100),
        t100_min=t100,
        point_a=plot.point(a_min, a),
        point_b=plot.point(4 * a_min, b),
        primary_min=steep_span,
        secondary_min=tail_span,
        primary_line=_drawn(plot, steep, steep_span[0] / 1.5, 1.3 * t100),
        secondary_line=_drawn(plot, tail, t100 / 2, tail_span[1]),
        chosen_by_engineer=bool(primary_min or secondary_min),
    )


def remarks(plot: Plot, drawn: LogTime) -> tuple[str, ...]:
    total = float(plot.moved_mm[-1])
    if total / 4 < plot.moved_at(drawn.point_b.elapsed_min) < total / 2:
        return ()
    return (
        "Point B is not between a quarter and a half of the deformation (6.1.2.2), because "
        "the early part of the curve was not read there.",
    )


def secondary_line(plot: Plot, chosen: Span | None) -> tuple[Straight, Span]:
    """The line through the readings after primary consolidation."""
    if chosen:
        return _line(plot, plot.chosen(chosen, "secondary portion"))
    scale, end = plot.guide.scale_min, plot.minutes[-1]
    rows = plot.minutes >= max(_SECONDARY_FROM * scale, min(end / 10, 4 * scale))
    rows[-2:] = True
    if not after_primary(plot, plot.span(rows)) or end < 1.3 * plot.minutes[rows][0]:
        raise NotApplicable("the readings end before a secondary line appears (4.3.2)")
    return _line(plot, rows)


def after_primary(plot: Plot, span: Span) -> bool:
    return span[0] >= _SECONDARY_AT_EARLIEST * plot.guide.scale_min


def _chosen_primary_doubts(plot: Plot, line: Straight, span: Span) -> list[str]:
    if span[1] > _PRIMARY_AT_LATEST * plot.guide.scale_min:
        return ["the chosen primary portion reaches into the bend at the end of primary"]
    try:
        steepest, _ = _primary_line(plot, None)
    except NotApplicable as why:
        return [str(why)]
    if line.slope < _NEARLY_STEEPEST * steepest.slope:
        return ["the chosen primary portion is not on the steep part of the curve"]
    return []


def _line(plot: Plot, rows: Mask) -> tuple[Straight, Span]:
    return through(np.log10(plot.minutes[rows]), plot.moved_mm[rows]), plot.span(rows)


def _primary_line(plot: Plot, chosen: Span | None) -> tuple[Straight, Span]:
    """The tangent to the steepest part of the smooth curve, within primary consolidation."""
    if chosen:
        return _line(plot, plot.chosen(chosen, "primary portion"))
    cycles = np.log10(plot.curve_min)
    width = max(round(_TANGENT_CYCLES / (cycles[1] - cycles[0])), 2)
    rise = plot.curve_mm[width:] - plot.curve_mm[:-width]
    factor = plot.curve_min[:-width] / plot.guide.scale_min
    within = (factor > 0.05) & (factor < 1)
    if not within.any():
        raise NotApplicable("the readings miss the steep part of the log-time plot")
    first = int(np.argmax(np.where(within, rise, -np.inf)))
    part = slice(first, first + width + 1)
    span = float(plot.curve_min[first]), float(plot.curve_min[first + width])
    return through(cycles[part], plot.curve_mm[part]), span


def _time_of_a(plot: Plot, steep_span: Span) -> float:
    """B lies between a quarter and a half of the total deformation, where readings allow."""
    total = plot.moved_mm[-1]
    earliest, latest = plot.time_at(0.26 * total), plot.time_at(0.49 * total)
    parabolic = min(_B_BEFORE * plot.guide.scale_min, steep_span[1])
    b_min = min(max(parabolic, earliest), latest, 1.5 * parabolic)
    if plot.moved_at(b_min) - plot.guide.start_mm < 0.2 * plot.guide.primary_mm:
        b_min = parabolic  # half the deformation was immediate, so the rule cannot be met
    return max(b_min / 4, plot.earliest_min)


def _drawn(plot: Plot, line: Straight, from_min: float, to_min: float) -> Line:
    return Line(*(plot.point(t, line.at(np.log10(t))) for t in (from_min, to_min)))
