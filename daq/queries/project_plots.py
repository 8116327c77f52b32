"""Plots across a project's samples: results against depth, and curves laid over each other.

Each series on a plot has a marker of its own. Where there are more series than markers, the plot is
repeated with the same axes.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from daq.methods.plotted import Chart, DepthValue, Plotted, Point
from daq.methods.tasks import some_of
from daq.queries.contributions import SampleSummary
from daq.view.figures.description import LINE_ROLES, POINT_ROLES, Axis, Figure, padded, series

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)

_NO_LOCATION = "No borehole or pit"
_LEAST_POINTS = 2  # one value shows no change with depth
_MOST_NAMED = 8  # in a caption
_UNSURE = "not complete or in doubt"


@dataclass(frozen=True)
class _Source:
    """A test, or a sample's classification."""

    sample: SampleSummary
    test: str
    plotted: Plotted

    @property
    def location(self) -> str:
        return self.sample.entry.location or _NO_LOCATION


@dataclass(frozen=True)
class _Trace:
    """What will be one series."""

    label: str
    location: str
    points: Sequence[Point]


def depth_figures(samples: Sequence[SampleSummary]) -> list[Figure]:
    """One for each quantity and condition. All have the same depth axis."""
    sources = _sources(samples)
    depths_m = [depth_m for each in samples if (depth_m := _middle_m(each)) is not None]
    if not depths_m:
        return []
    depth_axis = Axis("Depth, m", reversed=True, limits=(0.0, padded([0, *depths_m], 1)[1]))
    found = [(source, value) for source in sources for value in source.plotted.values]
    figures = []
    for title, values in _grouped(found, lambda pair: _title(pair[1])).items():
        placed = [
            _Trace(source.location, source.location, [(value.value, depth_m)])
            for source, value in values
            if (depth_m := _middle_m(source.sample)) is not None
        ]
        if len(placed) < _LEAST_POINTS:
            continue
        unsure = [s for s in sources if title in map(_title, s.plotted.unsure_values)]
        no_depth = [source for source, _ in values if _middle_m(source.sample) is None]
        caption = _caption(_left_out(_UNSURE, unsure), _left_out("no depth", no_depth))
        axis = _value_axis([value for _, value in values])
        figures += _marked(Figure(title, axis, depth_axis, (), caption=caption), placed, sources)
    return figures


def overlay_figures(samples: Sequence[SampleSummary]) -> list[Figure]:
    sources = _sources(samples)
    found = [(source, curve) for source in sources for curve in source.plotted.curves]
    figures = []
    for chart, curves in _grouped(found, lambda pair: pair[1].chart).items():
        unsure = [s for s in sources if any(c.chart == chart for c in s.plotted.unsure_curves)]
        background = chart.background([point for _, curve in curves for point in curve.points])
        caption = _caption(background.caption, _left_out(_UNSURE, unsure))
        background = replace(background, caption=caption)
        traces = list(_traces(chart, [(source, curve.points) for source, curve in curves]))
        if chart.series_for == "location":
            figures += _marked(background, traces, sources)
        else:
            figures += _lined(background, traces)
    return figures


def _sources(samples: Sequence[SampleSummary]) -> list[_Source]:
    sources = []
    for sample in samples:
        sources += [_Source(sample, each.record.name, each.plotted) for each in sample.standing]
        sources.append(_Source(sample, "", sample.properties.classification.plotted))
    return sources


def _middle_m(sample: SampleSummary) -> float | None:
    top_m, bottom_m = sample.entry.depth_m, sample.entry.depth_to_m
    return top_m if top_m is None or bottom_m is None else (top_m + bottom_m) / 2


def _title(value: DepthValue) -> str:
    return ", ".join(filter(None, (value.quantity, value.condition)))


def _value_axis(values: Sequence[DepthValue]) -> Axis:
    """At least a fifth of the greatest value wide, so that scatter does not look like a trend."""
    numbers = [each.value for each in values]
    least, most = padded(numbers, max(map(abs, numbers)) / 5 or 1)
    return Axis(", ".join(filter(None, (values[0].quantity, values[0].unit))), limits=(least, most))


def _traces(chart: Chart, curves: Sequence[tuple[_Source, Sequence[Point]]]) -> Iterator[_Trace]:
    for own in _grouped(curves, lambda pair: pair[0].sample.properties.code).values():
        name, location = own[0][0].sample.name, own[0][0].location
        if chart.series_for == "test" and len(own) > 1:
            yield from (_Trace(f"{name}, {s.test}", location, points) for s, points in own)
            continue
        points = [point for _, each in own for point in each]
        yield _Trace(name, location, sorted(points) if chart.series_for == "sample" else points)


def _marked(background: Figure, traces: Sequence[_Trace], sources: list[_Source]) -> list[Figure]:
    """Points by location. A location has the same marker on every plot."""
    by_location = _grouped(traces, lambda trace: trace.location)
    tested = (s for s in sources if s.plotted.values or s.plotted.curves)
    figures = []
    for locations in _batches(list(dict.fromkeys(s.location for s in tested)), len(POINT_ROLES)):
        drawn = [
            series(role, (point for each in by_location[name] for point in each.points), name)
            for role, name in zip(POINT_ROLES, locations, strict=False)
            if name in by_location
        ]
        if drawn:
            figures.append(replace(background, series=(*background.series, *drawn)))
    return _numbered(figures)


def _lined(background: Figure, traces: Sequence[_Trace]) -> list[Figure]:
    """The curves of one location stay on one plot, if they fit."""
    plots: list[list[_Trace]] = [[]]
    for own in _grouped(traces, lambda trace: trace.location).values():
        for batch in _batches(own, len(LINE_ROLES)):
            if len(plots[-1]) + len(batch) > len(LINE_ROLES):
                plots.append([])
            plots[-1] += batch
    figures = []
    for plot in plots:
        pairs = zip(LINE_ROLES, plot, strict=False)
        drawn = (series(role, trace.points, trace.label) for role, trace in pairs)
        figures.append(replace(background, series=(*background.series, *drawn)))
    return _numbered(figures)


def _numbered(figures: list[Figure]) -> list[Figure]:
    if len(figures) == 1:
        return figures
    return [
        replace(figure, title=f"{figure.title} ({number} of {len(figures)})")
        for number, figure in enumerate(figures, 1)
    ]


def _left_out(reason: str, sources: Sequence[_Source]) -> str:
    names = list(dict.fromkeys(source.sample.name for source in sources))
    return f"Left out ({reason}): {some_of(names, _MOST_NAMED)}." if names else ""


def _caption(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def _grouped(items: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    groups: dict[K, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def _batches(items: Sequence[T], most: int) -> list[Sequence[T]]:
    """As few as will do, and of about one size."""
    size = math.ceil(len(items) / math.ceil(len(items) / most))
    return [items[start : start + size] for start in range(0, len(items), size)]
