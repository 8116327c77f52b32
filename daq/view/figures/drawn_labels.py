"""The marks, zones and bands of a figure that matplotlib draws. Lengths are in points."""

import math
import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Rectangle
from matplotlib.textpath import text_to_path

from daq.view.figures.description import INK, STYLES, Figure
from daq.view.figures.placing import (
    Box,
    Point,
    Stroke,
    Wanted,
    band_lines,
    line_strokes,
    marker_strokes,
    place_labels,
)

MUTED = "#52606d"
_RULE = "#8793a0"
_TYPE, _BAND_TYPE = 8.0, 7.0
_MARKER_RADIUS = 3.5


def printable(words: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]", " ", words)


def draw_labels(axes: Axes, figure: Figure, band_height: float) -> None:
    """The axes' scales and limits must be set already."""
    plot = _Plot(axes)
    strokes = [*_series_strokes(plot, figure), *_draw_bands(plot, figure, band_height)]
    every = [
        *((printable(one.text), one.x, one.y, None) for one in figure.labels),
        *((printable(one.label), one.x, one.y, one.side) for one in figure.marks),
    ]
    texts, wanted = [], []
    for text, x, y, side in every:
        for at in filter(plot.shows, plot.places([(x, y)])):
            if side:
                plot.line([at], "D", color=INK, markerfacecolor="white", markersize=4.5, zorder=4)
                strokes += marker_strokes([at], _MARKER_RADIUS)
            if text:
                texts.append(text)
                wanted.append(Wanted(at, _width(text, _TYPE) + 3, _TYPE + 3, side))
    placed = place_labels(wanted, strokes, plot.frame)
    for text, label, (box, leader) in zip(texts, wanted, placed, strict=True):
        plot.rectangle(box, facecolor="white", zorder=3.5)
        plot.write(text, box.centre, size=_TYPE, color=INK if label.side else MUTED)
        if leader:
            plot.line([leader.start, leader.end], "-", color=INK, linewidth=0.5, zorder=3.6)


class _Plot:
    """Drawing by places that are measured from the plot's upper left corner."""

    def __init__(self, axes: Axes) -> None:
        self._axes = axes
        points_per_pixel = 72 / axes.figure.dpi
        self.frame = Box(
            0, 0, axes.bbox.width * points_per_pixel, axes.bbox.height * points_per_pixel
        )

    def places(self, values: Iterable[Point]) -> list[Point]:
        to_shares = self._axes.transScale + self._axes.transLimits
        shares = to_shares.transform(np.reshape(list(values), (-1, 2)))
        found = ((x * self.frame.right, (1 - y) * self.frame.bottom) for x, y in shares.tolist())
        return [place for place in found if math.isfinite(sum(place))]

    def shows(self, at: Point) -> bool:
        return math.dist(at, self.frame.nearest_to(at)) <= 0.5

    def line(self, places: Iterable[Point], form: str, **style: Any) -> None:
        x, y = zip(*map(self._shares, places), strict=True)
        self._axes.plot(x, y, form, transform=self._axes.transAxes, clip_on=False, **style)

    def rectangle(self, box: Box, **style: Any) -> None:
        (left, top), (right, bottom) = self._shares(box[:2]), self._shares(box[2:])
        style |= {"transform": self._axes.transAxes, "clip_on": False}
        self._axes.add_artist(Rectangle((left, bottom), right - left, top - bottom, **style))

    def write(self, words: str, at: Point, **style: Any) -> None:
        style |= {"ha": "center", "va": "center", "transform": self._axes.transAxes, "zorder": 5}
        self._axes.text(*self._shares(at), words, **style)

    def _shares(self, at: Point) -> Point:
        return at[0] / self.frame.right, 1 - at[1] / self.frame.bottom


def _series_strokes(plot: _Plot, figure: Figure) -> Iterator[Stroke]:
    for series in figure.series:
        style, points = STYLES[series.role], plot.places(zip(series.x, series.y, strict=True))
        if style.line:
            yield from line_strokes(points, style.width_pt / 2)
        if style.marker:
            yield from marker_strokes(points, _MARKER_RADIUS)


def _draw_bands(plot: _Plot, figure: Figure, height: float) -> list[Stroke]:
    """Gives the lines that divide them."""
    dividers, frame = [], plot.frame
    for band in figure.bands:
        ends = plot.places([(band.start, 1), (band.end, 1)])
        left, right = sorted(frame.nearest_to(end)[0] for end in ends)
        if left == right:
            continue
        box = Box(left, -height, right, 0)
        plot.rectangle(box, facecolor="#eef4f9", edgecolor=_RULE, linewidth=0.6)
        name = printable(band.label)
        lines = band_lines(name, right - left - 2, lambda line: _width(line, _BAND_TYPE))
        plot.write("\n".join(lines), box.centre, size=_BAND_TYPE)
        dividers += [Stroke((x, 0), (x, frame.bottom), 0.3) for x in (left, right)]
    for divider in dividers:
        plot.line([divider.start, divider.end], "-", color=_RULE, linewidth=0.6, zorder=1.8)
    return dividers


def _width(words: str, size: float) -> float:
    font = FontProperties(size=size)
    return float(text_to_path.get_text_width_height_descent(words, font, ismath=False)[0])
