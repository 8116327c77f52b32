"""c_v by every method from one plot, and the checks that good results agree."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import permutations
from typing import TypeVar

import numpy as np

from analysis.consolidation.inputs import Choices, Method
from analysis.consolidation.rate import curve_fit, log_time, root_time
from analysis.consolidation.rate.plot import NotApplicable, Plot, draw
from analysis.consolidation.rate.readings import Array, Readings
from analysis.consolidation.rate.results import CurveFit, LogTime, RootTime

Found = RootTime | LogTime | CurveFit
_Found = TypeVar("_Found", RootTime, LogTime, CurveFit)

_AS_SUBJECT: dict[Method, str] = {
    "root_time": "the root-time construction",
    "log_time": "the log-time construction",
    "curve_fit": "the curve fit",
}
_AGREE = 1.2
# Less than `_AGREE`, since two results that each pass against a third must also agree together.
_NEARLY_SAME = 1.15
# The methods read different parts of the curve, and on real soils often differ by over `_AGREE`.
_METHODS_AGREE = 1.5
_CLOSE_TO_THEORY = 0.003  # of primary; then it cannot matter when the dial was read
_STANDARD_TIMES_MIN = (  # 4.3.2
    np.array([*(np.arange(11) / 2) ** 2, *np.arange(6, 38) ** 2, 1440]),
    np.array([0, 0.25, 0.5, 1, 2, 4, 8, 15, 30, 60, 120, 240, 480, 1440]),
)


@dataclass
class Methods:
    root_time: RootTime | None = None
    log_time: LogTime | None = None
    curve_fit: CurveFit | None = None
    absent: dict[Method, str] = field(default_factory=dict)

    @property
    def found(self) -> dict[Method, Found]:
        results: dict[Method, Found | None] = {
            "root_time": self.root_time,
            "log_time": self.log_time,
            "curve_fit": self.curve_fit,
        }
        return {method: result for method, result in results.items() if result}

    @property
    def good(self) -> dict[Method, Found]:
        return {method: each for method, each in self.found.items() if each.quality == "good"}

    def doubting(self, reasons: dict[Method, str]) -> "Methods":
        return Methods(
            self.root_time and _doubted(self.root_time, reasons.get("root_time")),
            self.log_time and _doubted(self.log_time, reasons.get("log_time")),
            self.curve_fit and _doubted(self.curve_fit, reasons.get("curve_fit")),
            self.absent,
        )


def apply_all(readings: Readings, plot: Plot, path_squared: float, choices: Choices) -> Methods:
    """`path_squared` is (H_av / 2)², scaled to give m²/year from minutes."""
    methods = _each_alone(plot, path_squared, choices)
    if choices.root_line_min or choices.log_primary_min or choices.log_secondary_min:
        automatic = _each_alone(plot, path_squared, Choices())
    else:
        automatic = methods
    methods = methods.doubting(dict(_against_automatic(methods, automatic)))
    methods = methods.doubting(dict(_against_standard_times(methods, readings, plot, path_squared)))
    return methods.doubting(dict(_against_each_other(methods)))


def remarks(methods: Methods) -> tuple[str, ...]:
    """Good results of different methods never differ by over 20 % without a word."""
    by_cv = sorted(methods.good.items(), key=lambda item: item[1].cv_m2_per_year)
    if not by_cv:
        return ()
    (low_method, low), (high_method, high) = by_cv[0], by_cv[-1]
    if _ratio(low, high) <= _AGREE:
        return ()
    return (
        f"{_AS_SUBJECT[high_method].capitalize()} gives {_ratio(low, high):.2f} times the c_v of "
        f"{_AS_SUBJECT[low_method]}, as is common in soil that creeps.",
    )


def _each_alone(plot: Plot, path_squared: float, choices: Choices) -> Methods:
    absent: dict[Method, str] = {}

    def attempt(method: Method, work: Callable[[], _Found]) -> _Found | None:
        try:
            return work()
        except NotApplicable as why:
            absent[method] = str(why)
            return None

    spans = choices.log_primary_min, choices.log_secondary_min
    return Methods(
        attempt(
            "root_time", lambda: root_time.construct(plot, path_squared, choices.root_line_min)
        ),
        attempt("log_time", lambda: log_time.construct(plot, path_squared, *spans)),
        attempt("curve_fit", lambda: curve_fit.report(plot, path_squared)),
        absent,
    )


def _against_standard_times(
    methods: Methods, readings: Readings, plot: Plot, path_squared: float
) -> Iterator[tuple[Method, str]]:
    """A good result must stand when its own curve is read at either standard sequence."""
    if not methods.good or plot.guide.rms_mm < _CLOSE_TO_THEORY * plot.guide.primary_mm:
        return
    for times_min in _STANDARD_TIMES_MIN:
        minutes = times_min[
            (times_min >= readings.minutes[0]) & (times_min <= readings.minutes[-1])
        ]
        if not len(minutes):
            continue
        if len(minutes) == len(readings.minutes) and np.allclose(minutes, readings.minutes, 0.02):
            continue
        try:
            thinned = _each_alone(
                draw(_read_at(minutes, readings, plot)), path_squared, Choices()
            ).good
        except NotApplicable:
            continue
        for method, own in methods.good.items():
            if method in thinned and _ratio(own, thinned[method]) > _NEARLY_SAME:
                other = _difference(own, thinned[method])
                yield method, f"read at other standard times, the same curve gives {other}"


def _read_at(minutes: Array, readings: Readings, plot: Plot) -> Readings:
    """From the readings if they are close together, with their scatter; else from the curve."""
    roots = np.sqrt(np.maximum(readings.minutes, 0))
    dial_mm = np.interp(np.sqrt(minutes), roots, readings.dial_mm)
    if len(readings.minutes) < 2 * len(minutes):
        drawn = minutes >= plot.minutes[0]
        dial_mm[drawn] = [plot.dial(plot.moved_at(minute)) for minute in minutes[drawn]]
    return Readings(minutes, dial_mm, np.column_stack([minutes, dial_mm]), readings.step_mm)


def _against_automatic(chosen: Methods, automatic: Methods) -> Iterator[tuple[Method, str]]:
    for method, own in chosen.good.items():
        if method in automatic.good and _ratio(own, automatic.good[method]) > _NEARLY_SAME:
            other = _difference(own, automatic.good[method])
            yield method, f"without the chosen portion, the same construction gives {other}"


def _against_each_other(methods: Methods) -> Iterator[tuple[Method, str]]:
    """Of two good results far apart, one stays good only if the third method sides with it."""
    found = methods.found
    for (method, own), (rival_method, rival) in permutations(methods.good.items(), 2):
        if _ratio(own, rival) <= _METHODS_AGREE:
            continue
        thirds = [found[each] for each in found if each not in (method, rival_method)]
        if not any(_ratio(own, third) < _AGREE for third in thirds):
            yield method, f"{_AS_SUBJECT[rival_method]} gives {_difference(own, rival)}"


def _ratio(first: Found, second: Found) -> float:
    low, high = sorted((first.cv_m2_per_year, second.cv_m2_per_year))
    return high / low


def _difference(own: Found, other: Found) -> str:
    return f"a c_v {other.cv_m2_per_year / own.cv_m2_per_year:.2f} times this one"


def _doubted(result: _Found, reason: str | None) -> _Found:
    if reason is None:
        return result
    return replace(result, quality="doubtful", reasons=(*result.reasons, reason))
