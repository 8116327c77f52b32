"""One increment against root time and log time, with the constructions of Fig. 1A and 1B."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

from analysis.consolidation.inputs import Method
from analysis.consolidation.rate.results import BEFORE_LOAD, Curve, LogTime, RateResult, RootTime
from analysis.consolidation.results import METHOD_NAMES, Row, by_method
from daq.view.figures.description import Axis, Figure, Mark, Series, padded, series
from daq.view.table import figures, trimmed
from daq.view.units import SYSTEMS, Units, UnitSystem

_Points = list[tuple[float, float]]
_MOST_POINTS = 400
_LEAST_SPAN_MM = 0.002
_ZOOM = 5  # the root-time plot runs to this many times t90


def increment_figures(row: Row, units: Units) -> list[Figure]:
    """The root-time and log-time plots; none for an increment without readings."""
    rate, system = row.rate, SYSTEMS[units]
    if rate is None:
        return []
    return [
        _annotated(_root_time(rate), row, rate, "root_time", system),
        _annotated(_log_time(rate), row, rate, "log_time", system),
    ]


def _root_time(rate: RateResult) -> Figure:
    found, last_min = rate.root_time, rate.elapsed_min[-1] or 1.0
    until_min = min(last_min, _ZOOM * found.t90_min) if found else last_min
    x = Axis("Time, min (square-root scale)", "sqrt", limits=(0.0, 1.04 * until_min))
    lines, marks = _root_construction(found) if found else ([], [])
    figure = _plot(rate, x, math.sqrt, lines, marks)
    if until_min < last_min:
        return replace(figure, caption=f"The first {figures(until_min, 2).text} min are shown.")
    return figure


def _root_construction(found: RootTime) -> tuple[list[Series], list[Mark]]:
    d90 = (found.t90_min, found.d90_mm)
    lines = [
        series("construction", found.straight_line, "Straight part"),
        series("second_construction", found.line_115, "1.15 × abscissae"),
        series("guide", [(0, found.d90_mm), d90, (found.t90_min, found.d0_mm)]),
    ]
    return lines, [Mark(0.0, found.d0_mm, "d₀"), Mark(*d90, "d₉₀")]


def _log_time(rate: RateResult) -> Figure:
    times_min = [time for time in rate.elapsed_min if time > 0] or [1.0]
    found = rate.log_time
    first_min = min(times_min[0], found.point_a.elapsed_min) if found else times_min[0]
    limits = (first_min / 2, 1.5 * times_min[-1])
    lines, marks = _log_construction(found, first_min / 2) if found else ([], [])
    return _plot(rate, Axis("Time, min (log scale)", "log", limits=limits), math.log, lines, marks)


def _log_construction(found: LogTime, left_min: float) -> tuple[list[Series], list[Mark]]:
    a, b = found.point_a, found.point_b
    d0 = (a.elapsed_min, found.d0_mm)
    d50, d100 = (found.t50_min, found.d50_mm), (found.t100_min, found.d100_mm)
    lines = [
        series("construction", found.primary_line, "Primary"),
        series("second_construction", found.secondary_line, "Secondary"),
        series("guide", [(left_min, found.d0_mm), d0, (a.elapsed_min, b.dial_mm), b]),
        series("guide", [(left_min, found.d50_mm), d50]),
        series("guide", [(left_min, found.d100_mm), d100]),
    ]
    marks = [
        Mark(*d0, "d₀"),
        Mark(*a, "A"),
        Mark(*b, "B", "lower left"),
        Mark(*d50, "d₅₀"),
        Mark(*d100, "d₁₀₀", "lower left"),
    ]
    return lines, marks


def _plot(
    rate: RateResult,
    x: Axis,
    scale: Callable[[float], float],
    lines: list[Series],
    marks: list[Mark],
) -> Figure:
    least_min, greatest_min = x.limits or (0, math.inf)

    def shown(points: Iterable[tuple[float, float]]) -> _Points:
        return _thinned([p for p in points if least_min <= p[0] <= greatest_min], scale)

    readings, smooth = shown(_points(rate.curve)), shown(_points(rate.smooth))
    # A large instant compression would squeeze the construction into a corner.
    after_load = [point for point in readings if point[0] > 0] + smooth
    dials_mm = [dial for _, dial in (after_load if marks and after_load else readings)]
    low, high = padded([*dials_mm, *(mark.y for mark in marks)] or rate.dial_mm, _LEAST_SPAN_MM)
    # A wild reading is drawn at the edge, where it cannot spoil the scale.
    edge = 0.015 * (high - low)
    left_out = shown(
        (one.elapsed_min, min(max(one.dial_mm, low + edge), high - edge))
        for one in rate.left_out
        if math.isfinite(one.dial_mm) and one.reason != BEFORE_LOAD
    )
    drawn = (
        series("curve", smooth),
        series("readings", readings, "Readings"),
        series("left_out", left_out, "Left out"),
        *lines,
    )
    y = Axis("Dial reading, mm", reversed=rate.movement_mm > 0, limits=(low, high))
    return Figure("", x, y, tuple(one for one in drawn if one.x), tuple(marks))


def _points(curve: Curve) -> _Points:
    return list(zip(curve.elapsed_min, curve.dial_mm, strict=True))


def _thinned(points: _Points, scale: Callable[[float], float]) -> _Points:
    """No more points than the plot can tell apart."""
    if len(points) <= _MOST_POINTS:
        return points
    places = [scale(time) for time, _ in points]
    step = (max(places) - min(places)) / _MOST_POINTS or 1.0
    return list({place // step: p for place, p in zip(places, points, strict=True)}.values())


def _annotated(
    figure: Figure, row: Row, rate: RateResult, method: Method, system: UnitSystem
) -> Figure:
    """6.1: each curve carries its pressure, its duration and its c_v."""
    title = f"Increment {row.number}"
    if row.stress_kpa is not None:
        stress = trimmed(system.stress.convert(row.stress_kpa)).text
        title += f", {'unloading to ' if row.unloading else ''}{stress} {system.stress.symbol}"
    found = by_method(rate, method)
    result: tuple[str, ...] = ("No c_v by this method",)
    reasons = found.reasons if found else (rate.absent.get(method, ""),)
    if isinstance(found, RootTime | LogTime):
        time = ("t₉₀", found.t90_min) if isinstance(found, RootTime) else ("t₅₀", found.t50_min)
        result = (
            f"c_v = {figures(system.cv.convert(found.cv_m2_per_year)).text} {system.cv.symbol}",
            f"{time[0]} = {figures(time[1]).text} min",
            found.quality.capitalize() + (", reported" if method == row.method else ""),
        )
        if found.chosen_by_engineer:
            reasons += ("lines chosen by the engineer",)
    lasted = f"{trimmed(row.duration_min).text} min{'' if row.finished else ' so far'}"
    left_out = f"readings left out: {len(rate.left_out)}" if rate.left_out else ""
    sentences = filter(None, (*reasons, f"read for {lasted}", figure.caption, left_out))
    return replace(
        figure,
        title=f"{title}: {METHOD_NAMES[method]}",
        result=result,
        doubtful=found is None or found.quality == "doubtful",
        caption=" ".join(_sentence(words) for words in sentences),
    )


def _sentence(words: str) -> str:
    symbol = not words.split()[0].isalpha()  # c_v and t90 keep their case
    return (words if symbol else words[0].upper() + words[1:]).rstrip(".") + "."
