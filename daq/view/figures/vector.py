"""A figure as geometry in SVG, and words with their places for a typesetter to add.

Words inside an SVG are not shaped properly in Devanagari. Lengths are in points.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypedDict

from daq.view.figures import scales
from daq.view.figures.description import CROWDED, INK, STYLES, Axis, Figure, Mark, Series, Style

_TOP, _RIGHT, _BOTTOM = 3.0, 8.0, 23.0
_LETTER = 4.0  # about the width of a letter in a label
_FEW = 12  # a series of no more points gets the largest markers
_DASHES = {"solid": "none", "dashed": "3.5 2", "dotted": "0.9 1.6"}
_SHAPES = {  # SVG paths around a point: r is the radius, d is twice that, and e is four times
    "circle": "m-{r} 0a{r} {r} 0 1 0 {d} 0a{r} {r} 0 1 0 -{d} 0z",
    "square": "m-{r} -{r}h{d}v{d}h-{d}z",
    "triangle": "m-{r} {r}h{d}l-{r} -{d}z",
    "cross": "m-{d} -{d}l{e} {e}m0 -{e}l-{e} {e}",
    "diamond": "m-{r} 0l{r} -{r}l{r} {r}l-{r} {r}z",
}
_Point = tuple[float, float]


class Words(TypedDict):
    text: str
    x: float
    y: float  # of the middle of the line
    anchor: str  # center, left or right
    style: str  # tick, axis, upright or mark


class LegendEntry(TypedDict):
    svg: str
    label: str


class VectorPlot(TypedDict):
    width: float
    height: float
    svg: str
    words: list[Words]
    legend: list[LegendEntry]


def _words(text: str, x: float, y: float, anchor: str = "center", style: str = "tick") -> Words:
    return Words(text=text, x=x, y=y, anchor=anchor, style=style)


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
    x, y = _rulers(figure, width, height)
    frame = f'x="{x.start}" y="{y.end}" width="{x.end - x.start}" height="{y.start - y.end}"'
    marks = [m for m in figure.marks if x.holds(x.at(m.x)) and y.holds(y.at(m.y))]
    ordered = sorted(figure.series, key=lambda one: _layer(STYLES[one.role]))
    shapes = (
        f'<clipPath id="frame"><rect {frame}/></clipPath>',
        _grid(x.minor(), y.minor(), x, y, "#eef1f4"),
        _grid(x.major(), y.major(), x, y, "#d9dfe6"),
        f'<rect {frame} stroke="#8793a0" stroke-width="0.5"/>',
        *(_series(STYLES[one.role], _placed(one, x, y), x, y) for one in ordered),
        _markers("diamond", [(x.at(m.x), y.at(m.y)) for m in marks], 2.2, INK, "white"),
    )
    words = [
        *(_words(label, at, y.start + 6.5) for at, label in x.major().items()),
        *(_words(label, x.start - 3, at, "right") for at, label in y.major().items()),
        _words(figure.x.title, (x.start + x.end) / 2, height - 5.5, style="axis"),
        _words(figure.y.title, 4, (y.start + y.end) / 2, style="upright"),
        *(_words(label.text, x.at(label.x), y.at(label.y)) for label in figure.labels),
        *(_mark_words(mark, x, y) for mark in marks),
    ]
    return {
        "width": width,
        "height": height,
        "svg": _svg(width, height, shapes),
        "words": words,
        "legend": [_legend_entry(one) for one in figure.series if one.label and one.x],
    }


def _labelled(axis: Axis, limits: tuple[float, float]) -> dict[float, str]:
    values = scales.ticks(axis.scale, *limits)
    return dict(zip(values, scales.tick_labels(axis.scale, values), strict=True))


def _rulers(figure: Figure, width: float, height: float) -> tuple[_Ruler, _Ruler]:
    across = scales.limits(figure.x, [value for one in figure.series for value in one.x])
    up = scales.limits(figure.y, [value for one in figure.series for value in one.y])
    longest = max(map(len, _labelled(figure.y, up).values()), default=0)
    left = 14 + _LETTER * max(longest, 4)
    return (
        _Ruler(figure.x, across, left, width - _RIGHT),
        _Ruler(figure.y, up, height - _BOTTOM, _TOP),
    )


def _layer(style: Style) -> int:
    """Lines are drawn first, then hollow markers, and filled markers on top."""
    if style.marker is None:
        return 0
    return 1 if style.hollow else 2


def _placed(series: Series, x: _Ruler, y: _Ruler) -> list[_Point]:
    points = zip(map(x.at, series.x), map(y.at, series.y), strict=True)
    return [point for point in points if math.isfinite(sum(point))]


def _svg(width: float, height: float, shapes: Iterable[str]) -> str:
    size = f'viewBox="0 0 {width} {height}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size} fill="none">{"".join(shapes)}</svg>'


def _grid(across: Iterable[float], up: Iterable[float], x: _Ruler, y: _Ruler, colour: str) -> str:
    path = "".join(f"M{at:.2f} {y.start}V{y.end}" for at in across)
    path += "".join(f"M{x.start} {at:.2f}H{x.end}" for at in up)
    return f'<path d="{path}" stroke="{colour}" stroke-width="0.4"/>'


def _series(style: Style, points: Sequence[_Point], x: _Ruler, y: _Ruler) -> str:
    inside = [point for point in points if x.holds(point[0]) and y.holds(point[1])]
    return f'<g clip-path="url(#frame)">{_line(style, points)}</g>{_points(style, inside)}'


def _line(style: Style, points: Sequence[_Point]) -> str:
    if style.line is None or len(points) < 2:
        return ""
    path = "L".join(f"{x:.2f} {y:.2f}" for x, y in points)
    return (
        f'<path d="M{path}" stroke="{style.colour}" stroke-width="{0.75 * style.width_pt:.2f}" '
        f'stroke-linejoin="round" stroke-dasharray="{_DASHES[style.line]}"/>'
    )


def _points(style: Style, points: Sequence[_Point]) -> str:
    if style.marker is None:
        return ""
    radius = 0.6 if len(points) > CROWDED else 1.2 if len(points) > _FEW else 1.6
    if style.hollow:
        radius += 0.5
    fill = "white" if style.hollow else style.colour
    return _markers(style.marker, points, radius, style.colour, fill)


def _markers(shape: str, points: Sequence[_Point], radius: float, colour: str, fill: str) -> str:
    outline = _SHAPES[shape].format(r=radius, d=2 * radius, e=4 * radius)
    path = "".join(f"M{x:.2f} {y:.2f}{outline}" for x, y in points)
    return f'<path d="{path}" stroke="{colour}" stroke-width="0.65" fill="{fill}"/>'


def _legend_entry(series: Series) -> LegendEntry:
    style = STYLES[series.role]
    shapes = _line(style, [(0, 3), (12, 3)]), _points(style, [(6, 3)])
    return {"svg": _svg(12, 6, shapes), "label": series.label}


def _mark_words(mark: Mark, x: _Ruler, y: _Ruler) -> Words:
    """On the side asked for, unless that is outside the frame."""
    at_x, at_y = x.at(mark.x), y.at(mark.y)
    across = 1 if "right" in mark.side else -1
    down = -1 if "upper" in mark.side else 1
    if not x.holds(at_x + across * (4 + _LETTER * len(mark.label))):
        across = -across
    if not y.holds(at_y + down * 7):
        down = -down
    anchor = "left" if across > 0 else "right"
    return _words(mark.label, at_x + 3.5 * across, at_y + 5.5 * down, anchor, "mark")
