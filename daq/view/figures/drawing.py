"""Figures drawn with matplotlib."""

import io
import math
import re
import textwrap
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Sheet

from daq.view.figures.description import CAUTION, CROWDED, INK, STYLES, Axis, Figure, Mark, Series
from daq.view.figures.scales import ticks

# A panel and its margins, in inches. Fixed margins are many times quicker than automatic layout.
_WIDTH, _HEIGHT = 6.2, 4.9
_LEFT, _RIGHT, _TOP, _BOTTOM = 0.85, 0.25, 0.45, 1.25
_TITLE_HEIGHT = 0.45
_DPI, _MOST_PIXELS = 130, 16_000
_MUTED = "#52606d"
_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "cross": "x", None: ""}
_SETTINGS: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": 9,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": "#9aa5b1",
    "axes.linewidth": 0.7,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "xtick.color": _MUTED,
    "ytick.color": _MUTED,
    "pdf.fonttype": 42,
}


def draw(figures: Sequence[Figure], image_format: str, title: str) -> bytes:
    columns = min(len(figures), 2)
    width = columns * _WIDTH
    panels_height = math.ceil(len(figures) / columns) * _HEIGHT
    height = panels_height + (_TITLE_HEIGHT if title else 0)
    content = io.BytesIO()
    with mpl.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        sheet = Sheet(figsize=(width, height))
        sheet.text(_LEFT / width, 1 - 0.35 / height, _printable(title), size=13, weight="bold")
        for number, figure in enumerate(figures):
            row, column = divmod(number, columns)
            place = (
                (column * _WIDTH + _LEFT) / width,
                (panels_height - (row + 1) * _HEIGHT + _BOTTOM) / height,
                (_WIDTH - _LEFT - _RIGHT) / width,
                (_HEIGHT - _TOP - _BOTTOM) / height,
            )
            _draw_panel(sheet.add_axes(place), figure)
        sheet.savefig(content, format=image_format, dpi=min(_DPI, _MOST_PIXELS / height))
    return content.getvalue()


def _printable(words: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]", " ", words)


def _draw_panel(axes: Axes, figure: Figure) -> None:
    axes.set_title(_printable(figure.title), loc="left", size=10.5, weight="bold", y=1.0)
    for series in figure.series:
        _draw_series(axes, series)
    for mark in figure.marks:
        _draw_mark(axes, mark)
    for label in figure.labels:
        words = _printable(label.text)
        axes.text(label.x, label.y, words, ha="center", va="center", size=8, color=_MUTED)
    _set_axis(axes, "x", figure.x)
    _set_axis(axes, "y", figure.y)
    axes.grid(which="major", color="#dfe4ea", linewidth=0.6)
    axes.grid(which="minor", color="#f1f3f6", linewidth=0.5)
    axes.tick_params(which="both", length=0, pad=4)
    _draw_result(axes, figure)
    below: dict[str, Any] = {"xy": (0, 0), "xycoords": "axes fraction", "va": "top"}
    caption = textwrap.fill(_printable(figure.caption), 100, max_lines=3, placeholder=" …")
    axes.annotate(
        caption, xytext=(0, -52), textcoords="offset points", size=7.5, color=_MUTED, **below
    )
    if any(series.label and series.x for series in figure.series):
        axes.legend(
            loc="upper left",
            bbox_to_anchor=(0, -0.145),
            ncols=6,
            frameon=False,
            fontsize=7.5,
            borderpad=0,
            borderaxespad=0,
            columnspacing=1.1,
            handlelength=1.7,
            handletextpad=0.4,
        )


def _draw_series(axes: Axes, series: Series) -> None:
    if not series.x:
        return
    style = STYLES[series.role]
    crowded = len(series.x) > CROWDED
    axes.plot(
        series.x,
        series.y,
        color=style.colour,
        linestyle=style.line or "none",
        linewidth=style.width_pt,
        marker=_MARKERS[style.marker],
        markersize=7 if style.marker == "cross" else 2 if crowded else 4.2,
        markerfacecolor="white" if style.hollow else style.colour,
        label=_printable(series.label) or None,
        zorder=2 if style.marker is None else 2.9 if style.hollow else 3,
    )


def _draw_mark(axes: Axes, mark: Mark) -> None:
    up, right = "upper" in mark.side, "right" in mark.side
    axes.plot(mark.x, mark.y, "D", color=INK, markerfacecolor="white", markersize=4.5, zorder=4)
    axes.annotate(
        _printable(mark.label),
        (mark.x, mark.y),
        xytext=(5 if right else -5, 4 if up else -4),
        textcoords="offset points",
        ha="left" if right else "right",
        va="bottom" if up else "top",
        size=8,
        bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.8},
        zorder=5,
    )


def _draw_result(axes: Axes, figure: Figure) -> None:
    """In an upper corner: whichever has fewer points under it."""
    if not figure.result:
        return
    points = [point for one in figure.series for point in zip(one.x, one.y, strict=True)]
    x, y = (axes.transScale + axes.transLimits).transform(np.reshape(points, (-1, 2))).T
    high = (y > 0.7) & (y <= 1) & (x >= 0) & (x <= 1)
    right = np.sum(high & (x > 0.6)) <= np.sum(high & (x < 0.4))
    colour = CAUTION if figure.doubtful else INK
    axes.text(
        0.975 if right else 0.025,
        0.96,
        "\n".join(map(_printable, figure.result)),
        transform=axes.transAxes,
        ha="right" if right else "left",
        va="top",
        multialignment="left",
        linespacing=1.4,
        color=colour,
        bbox={"boxstyle": "round,pad=0.45", "fc": "white", "ec": colour, "lw": 0.6, "alpha": 0.92},
        zorder=6,
    )


def _set_axis(axes: Axes, name: str, axis: Axis) -> None:
    drawn = axes.xaxis if name == "x" else axes.yaxis
    set_scale: Any = axes.set_xscale if name == "x" else axes.set_yscale
    drawn.set_label_text(_printable(axis.title))
    if axis.scale == "sqrt":
        set_scale("function", functions=(_signed_root, lambda root: root * np.abs(root)))
    else:
        set_scale(axis.scale)
    if axis.limits:
        axes.set(**{f"{name}lim": axis.limits})
    least, greatest = sorted(drawn.get_view_interval())
    if axis.scale != "linear":
        drawn.set_major_locator(ticker.FixedLocator(ticks(axis.scale, least, greatest)))
        drawn.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        drawn.set_minor_formatter(ticker.NullFormatter())
    drawn.set_inverted(axis.reversed)


def _signed_root(value: Any) -> Any:
    return np.sign(value) * np.sqrt(np.abs(value))
