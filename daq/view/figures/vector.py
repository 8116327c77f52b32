"""A figure as geometry in SVG, and words with their places for a typesetter to add.

Words inside an SVG are not shaped properly in Devanagari. Lengths are in points.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypedDict

from daq.view.figures import scales
from daq.view.figures.description import CROWDED, INK, STYLES, Axis, Figure, Series, Style
from daq.view.figures.placing import (
    Box,
    Placed,
    Point,
    Stroke,
    Wanted,
    band_lines,
    line_strokes,
    marker_strokes,
    place_labels,
)
from daq.view.letter_widths import ems

_TOP, _RIGHT, _BOTTOM = 3.0, 8.0, 23.0
_BAND_HEIGHT = 15.0
_TICK_TYPE, _LABEL_TYPE, _BAND_TYPE = 6.5, 7.0, 5.6
_LARGE_FROM, _ENLARGED = 400.0, 1.2  # a plot so wide is drawn so much larger in every detail
_MARK_RADIUS = 2.2
_RULE = "#8793a0"
_FEW = 12  # a series of no more points gets the largest markers
_DASHES = {"solid": "none", "dashed": "3.5 2", "dotted": "0.9 1.6"}
_SHAPES = {  # SVG paths around a point: r is the radius, d is twice that, and e is four times
    "circle": "m-{r} 0a{r} {r} 0 1 0 {d} 0a{r} {r} 0 1 0 -{d} 0z",
    "square": "m-{r} -{r}h{d}v{d}h-{d}z",
    "triangle": "m-{r} {r}h{d}l-{r} -{d}z",
    "cross": "m-{d} -{d}l{e} {e}m0 -{e}l-{e} {e}",
    "diamond": "m-{r} 0l{r} -{r}l{r} {r}l-{r} {r}z",
}


class Words(TypedDict):
    text: str
    x: float
    y: float  # of the middle of the line
    anchor: str  # center, left or right
    style: str  # quiet, plain or upright
    size: float


class LegendEntry(TypedDict):
    svg: str
    label: str


class VectorPlot(TypedDict):
    width: float
    height: float
    svg: str
    words: list[Words]
    legend: list[LegendEntry]


def _words(
    text: str, at: Point, size: float = _TICK_TYPE, style: str = "quiet", anchor: str = "center"
) -> Words:
    return Words(text=text, x=at[0], y=at[1], anchor=anchor, style=style, size=size)


@dataclass(frozen=True)
class _Ruler:
    """An axis, laid between two places on the page."""

    axis: Axis
    limits: tuple[float, float]
    start: float
    end: float

    def at(self, value: float) -> float:
        least, greatest, own = (scales.stretched(self.axis.scale, v) for v in (*self.limits, value))
        share = (own - least) / (greatest - least)
        return self.start + (1 - share if self.axis.reversed else share) * (self.end - self.start)

    def holds(self, place: float) -> bool:
        return min(self.start, self.end) - 0.5 <= place <= max(self.start, self.end) + 0.5

    def minor(self) -> list[float]:
        return [self.at(value) for value in scales.minor_ticks(self.axis.scale, *self.limits)]

    def major(self) -> dict[float, str]:
        labelled = _labelled(self.axis, self.limits)
        return {self.at(value): label for value, label in labelled.items()}


def plot(figure: Figure, width: float, height: float) -> VectorPlot:
    zoom = _ENLARGED if width >= _LARGE_FROM else 1.0
    shapes, words = _drawn(figure, width / zoom, height / zoom)
    return {
        "width": width,
        "height": height,
        "svg": _svg(width / zoom, height / zoom, shapes),
        "words": [
            {**one, "x": zoom * one["x"], "y": zoom * one["y"], "size": zoom * one["size"]}
            for one in words
        ],
        "legend": [_legend_entry(one) for one in figure.series if one.label and one.x],
    }


def _drawn(figure: Figure, width: float, height: float) -> tuple[list[str], list[Words]]:
    x, y = _rulers(figure, width, height)
    frame = Box(x.start, y.end, x.end, y.start)
    ordered = sorted(figure.series, key=lambda one: _layer(STYLES[one.role]))
    curves = [(STYLES[one.role], _placed(one, x, y)) for one in ordered]
    bands = list(_bands(figure, x, y))
    dividers = {at for _, box in bands for at in (box.left, box.right)} - {x.start, x.end}
    strokes = [
        *(stroke for style, points in curves for stroke in _strokes(style, points, x, y)),
        *(Stroke((at, y.end), (at, y.start), 0.3) for at in sorted(dividers)),
    ]
    label_shapes, label_words = _labels(figure, x, y, strokes, frame)
    shapes = [
        f'<clipPath id="frame">{_rectangle(frame)}</clipPath>',
        _grid(x.minor(), y.minor(), x, y, "#eef1f4"),
        _grid(x.major(), y.major(), x, y, "#d9dfe6"),
        _grid(sorted(dividers), (), x, y, _RULE),
        *(_rectangle(box, "#eef4f9", _RULE) for _, box in bands),
        _rectangle(frame, outline=_RULE),
        *(_series(style, points, x, y) for style, points in curves),
        *label_shapes,
    ]
    words = [
        *(_words(label, (at, y.start + 6.5)) for at, label in _spaced(x.major()).items()),
        *(_words(label, (x.start - 3, at), anchor="right") for at, label in y.major().items()),
        _words(figure.x.title, (frame.centre[0], height - 5.5), _LABEL_TYPE, "plain"),
        _words(figure.y.title, (4, frame.centre[1]), _LABEL_TYPE, "upright"),
        *(line for name, box in bands for line in _band_words(name, box)),
        *label_words,
    ]
    return shapes, words


def _labels(
    figure: Figure, x: _Ruler, y: _Ruler, strokes: Sequence[Stroke], frame: Box
) -> tuple[list[str], list[Words]]:
    """The names of the zones, and the marks with their names."""
    every = [
        *((one.text, (x.at(one.x), y.at(one.y)), _TICK_TYPE, None) for one in figure.labels),
        *((one.label, (x.at(one.x), y.at(one.y)), _LABEL_TYPE, one.side) for one in figure.marks),
    ]
    inside = [one for one in every if x.holds(one[1][0]) and y.holds(one[1][1])]
    marked = [at for _, at, _, side in inside if side]
    named = [one for one in inside if one[0]]
    wanted = [Wanted(at, size * ems(text) + 1.5, size + 1, side) for text, at, size, side in named]
    placed = place_labels(wanted, [*strokes, *marker_strokes(marked, _MARK_RADIUS)], frame)
    words = [
        _words(text, place.box.centre, size, "plain" if side else "quiet")
        for (text, _, size, side), place in zip(named, placed, strict=True)
    ]
    return [*map(_backing, placed), _markers("diamond", marked, _MARK_RADIUS, INK, "white")], words


def _backing(placed: Placed) -> str:
    """White under a label, which hides the grid; and its line to what it names."""
    backing = _rectangle(placed.box, "white")
    if placed.leader is None:
        return backing
    path = "L".join(f"{x:.2f} {y:.2f}" for x, y in (placed.leader.start, placed.leader.end))
    return f'{backing}<path d="M{path}" stroke="{INK}" stroke-width="0.35"/>'


def _strokes(style: Style, points: Sequence[Point], x: _Ruler, y: _Ruler) -> Iterator[Stroke]:
    if style.line:
        yield from line_strokes(points, style.width_pt / 2)
    if style.marker:
        inside = _inside(points, x, y)
        reach = _radius(style, len(inside)) * (2 if style.marker == "cross" else 1)
        yield from marker_strokes(inside, reach + 0.4)


def _bands(figure: Figure, x: _Ruler, y: _Ruler) -> Iterator[tuple[str, Box]]:
    """Each band's name, and its box in the strip above the plot."""
    least, greatest = x.limits
    for band in figure.bands:
        start, end = max(band.start, least), min(band.end, greatest)
        if start < end:
            left, right = sorted((x.at(start), x.at(end)))
            yield band.label, Box(left, y.end - _BAND_HEIGHT, right, y.end)


def _band_words(name: str, box: Box) -> Iterator[Words]:
    lines = band_lines(name, box.right - box.left - 1, lambda line: _BAND_TYPE * ems(line))
    x, y = box.centre
    for n, line in enumerate(lines):
        yield _words(line, (x, y + 6.4 * (n - (len(lines) - 1) / 2)), _BAND_TYPE, "plain")


def _spaced(ticks: dict[float, str]) -> dict[float, str]:
    """Without any label that would touch the one before it."""
    kept, free_from = {}, -math.inf
    for at, label in sorted(ticks.items()):
        half = _TICK_TYPE * ems(label) / 2
        if at - half >= free_from:
            kept[at], free_from = label, at + half + 2
    return kept


def _rectangle(box: Box, fill: str = "none", outline: str = "none") -> str:
    return (
        f'<rect x="{box.left:.2f}" y="{box.top:.2f}" width="{box.right - box.left:.2f}" '
        f'height="{box.bottom - box.top:.2f}" fill="{fill}" stroke="{outline}" stroke-width="0.5"/>'
    )


def _labelled(axis: Axis, limits: tuple[float, float]) -> dict[float, str]:
    values = scales.ticks(axis.scale, *limits)
    return dict(zip(values, scales.tick_labels(axis.scale, values), strict=True))


def _rulers(figure: Figure, width: float, height: float) -> tuple[_Ruler, _Ruler]:
    across = scales.limits(figure.x, [value for one in figure.series for value in one.x])
    up = scales.limits(figure.y, [value for one in figure.series for value in one.y])
    longest = max(map(len, _labelled(figure.y, up).values()), default=0)
    left = 14 + 4.0 * max(longest, 4)
    return (
        _Ruler(figure.x, across, left, width - _RIGHT),
        _Ruler(figure.y, up, height - _BOTTOM, _TOP + (_BAND_HEIGHT if figure.bands else 0)),
    )


def _layer(style: Style) -> int:
    """Lines are drawn first, then hollow markers, and filled markers on top."""
    if style.marker is None:
        return 0
    return 1 if style.hollow else 2


def _placed(series: Series, x: _Ruler, y: _Ruler) -> list[Point]:
    points = zip(map(x.at, series.x), map(y.at, series.y), strict=True)
    return [point for point in points if math.isfinite(sum(point))]


def _svg(width: float, height: float, shapes: Iterable[str]) -> str:
    size = f'viewBox="0 0 {width} {height}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size} fill="none">{"".join(shapes)}</svg>'


def _grid(across: Iterable[float], up: Iterable[float], x: _Ruler, y: _Ruler, colour: str) -> str:
    path = "".join(f"M{at:.2f} {y.start}V{y.end}" for at in across)
    path += "".join(f"M{x.start} {at:.2f}H{x.end}" for at in up)
    return f'<path d="{path}" stroke="{colour}" stroke-width="0.4"/>'


def _series(style: Style, points: Sequence[Point], x: _Ruler, y: _Ruler) -> str:
    markers = _points(style, _inside(points, x, y))
    return f'<g clip-path="url(#frame)">{_line(style, points)}</g>{markers}'


def _inside(points: Sequence[Point], x: _Ruler, y: _Ruler) -> list[Point]:
    return [point for point in points if x.holds(point[0]) and y.holds(point[1])]


def _line(style: Style, points: Sequence[Point]) -> str:
    if style.line is None or len(points) < 2:
        return ""
    path = "L".join(f"{x:.2f} {y:.2f}" for x, y in points)
    return (
        f'<path d="M{path}" stroke="{style.colour}" stroke-width="{0.75 * style.width_pt:.2f}" '
        f'stroke-linejoin="round" stroke-dasharray="{_DASHES[style.line]}"/>'
    )


def _points(style: Style, points: Sequence[Point]) -> str:
    if style.marker is None:
        return ""
    fill = "white" if style.hollow else style.colour
    return _markers(style.marker, points, _radius(style, len(points)), style.colour, fill)


def _radius(style: Style, count: int) -> float:
    radius = 0.6 if count > CROWDED else 1.2 if count > _FEW else 1.6
    return radius + (0.5 if style.hollow else 0)


def _markers(shape: str, points: Sequence[Point], radius: float, colour: str, fill: str) -> str:
    outline = _SHAPES[shape].format(r=radius, d=2 * radius, e=4 * radius)
    path = "".join(f"M{x:.2f} {y:.2f}{outline}" for x, y in points)
    return f'<path d="{path}" stroke="{colour}" stroke-width="0.65" fill="{fill}"/>'


def _legend_entry(series: Series) -> LegendEntry:
    style = STYLES[series.role]
    shapes = _line(style, [(0, 3), (12, 3)]), _points(style, [(6, 3)])
    return {"svg": _svg(12, 6, shapes), "label": series.label}
