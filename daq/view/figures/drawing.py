"""Figures drawn with matplotlib."""

import io
import math
import textwrap
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Sheet

from daq.view.figures.description import CAUTION, CROWDED, INK, STYLES, Axis, Figure, Series
from daq.view.figures.drawn_labels import MUTED, draw_labels, printable
from daq.view.figures.scales import ticks

# A panel and its margins, in inches. Fixed margins are many times quicker than automatic layout.
_WIDTH, _HEIGHT = 6.2, 5.1
_LEFT, _RIGHT, _TOP, _BOTTOM = 0.85, 0.25, 0.7, 1.25
_BAND_PT, _LEGEND_ROW_PT = 22, 12
_LEGEND_LETTERS = 96  # about how many fit in a row of the legend
_TITLE_HEIGHT = 0.45
_DPI, _MOST_PIXELS = 130, 16_000
_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "cross": "x", "diamond": "D", None: ""}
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
    "xtick.color": MUTED,
    "ytick.color": MUTED,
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
        sheet.text(_LEFT / width, 1 - 0.35 / height, printable(title), size=13, weight="bold")
        for number, figure in enumerate(figures):
            row, column = divmod(number, columns)
            top = _TOP + (_BAND_PT / 72 if figure.bands else 0)
            more_rows = _legend_shape(figure)[1] - 1 + max(0, len(_caption_lines(figure)) - 3)
            bottom = _BOTTOM + more_rows * _LEGEND_ROW_PT / 72
            place = (
                (column * _WIDTH + _LEFT) / width,
                (panels_height - (row + 1) * _HEIGHT + bottom) / height,
                (_WIDTH - _LEFT - _RIGHT) / width,
                max(1.0, _HEIGHT - top - bottom) / height,
            )
            _draw_panel(sheet.add_axes(place), figure)
        sheet.savefig(content, format=image_format, dpi=min(_DPI, _MOST_PIXELS / height))
    return content.getvalue()


def _caption_lines(figure: Figure) -> list[str]:
    return textwrap.wrap(printable(figure.caption), 95, max_lines=10, placeholder=" …")


def _legend_shape(figure: Figure) -> tuple[int, int]:
    """Its columns and its rows."""
    lengths = [len(one.label) + 6 for one in figure.series if one.label and one.x] or [1]
    if sum(lengths) <= _LEGEND_LETTERS:
        return len(lengths), 1
    columns = max(1, _LEGEND_LETTERS // max(lengths))
    return columns, math.ceil(len(lengths) / columns)


def _draw_panel(axes: Axes, figure: Figure) -> None:
    for series in figure.series:
        _draw_series(axes, series)
    _set_axis(axes, "x", figure.x)
    _set_axis(axes, "y", figure.y)
    axes.grid(which="major", color="#dfe4ea", linewidth=0.6)
    axes.grid(which="minor", color="#f1f3f6", linewidth=0.5)
    axes.tick_params(which="both", length=0, pad=4)
    draw_labels(axes, figure, _BAND_PT)
    _draw_heading(axes, figure)
    columns, rows = _legend_shape(figure)
    caption = "\n".join(_caption_lines(figure))
    _write(axes, caption, 0, -40 - rows * _LEGEND_ROW_PT, size=7.5, color=MUTED, va="top")
    if any(series.label and series.x for series in figure.series):
        axes.legend(
            loc="upper left",
            bbox_to_anchor=(0, -35 / (72 * axes.bbox.height / axes.figure.dpi)),
            ncols=columns,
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
        label=printable(series.label) or None,
        zorder=2 if style.marker is None else 2.9 if style.hollow else 3,
    )


def _draw_heading(axes: Axes, figure: Figure) -> None:
    """The results stand above the plot, where they cover nothing."""
    above_pt = 6 + (_BAND_PT if figure.bands else 0)
    if figure.result:
        results = "    ".join(map(printable, figure.result))
        size = min(9.0, 640 / len(results))
        _write(axes, results, 1, above_pt, size=size, color=CAUTION if figure.doubtful else INK)
        above_pt += 15
    _write(axes, printable(figure.title), 1, above_pt, size=10.5, weight="bold")


def _write(axes: Axes, words: str, edge: int, up_pt: float, **style: Any) -> None:
    """At the left, so far above the plot's lower edge (0) or its upper edge (1)."""
    axes.annotate(
        words, (0, edge), (0, up_pt), xycoords="axes fraction", textcoords="offset points", **style
    )


def _set_axis(axes: Axes, name: str, axis: Axis) -> None:
    drawn = axes.xaxis if name == "x" else axes.yaxis
    set_scale: Any = axes.set_xscale if name == "x" else axes.set_yscale
    drawn.set_label_text(printable(axis.title))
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
