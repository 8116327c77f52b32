"""A figure as a spreadsheet's own chart, drawn from cells that the reader can see."""

import math
from collections.abc import Sequence

from xlsxwriter.chart import Chart

from daq.output.export.xlsx.cells import CellWriter, plain
from daq.output.export.xlsx.listing import Listing
from daq.view.figures.description import CAUTION, CROWDED, INK, STYLES, Axis, Figure, Style

WIDTH_PX, HEIGHT_PX = 560, 400

_SHEET = "Chart data"
_COLUMNS = {"Test": 9, "Chart": 44, "Series": 26, "x": 14, "y": 14}
_DASHES = {"solid": "solid", "dashed": "dash", "dotted": "round_dot"}
_Points = Sequence[tuple[float, float]]
_Layer = tuple[_Points, str, dict[str, object]]  # with its name and its appearance


class Charts:
    """Makes the charts of one workbook, and lists their points on a worksheet of their own."""

    def __init__(self, writer: CellWriter) -> None:
        self._writer = writer
        self.data = Listing(writer, _SHEET, _COLUMNS.items())
        self.data.sheet.print_area(0, 0, 30, 4)  # or it would print hundreds of pages

    def of(self, test: str, figure: Figure) -> Chart | None:
        """None if it has nothing to plot."""
        chart = self._writer.book.add_chart({"type": "scatter"})
        everything: list[tuple[float, float]] = []
        named: list[str] = []  # for each series, its name in the legend
        for points, label, look in _layers(figure):
            if plotted := _plotted(figure, points):
                first = self._store([test, figure.title, label], plotted)
                x, y = ([_SHEET, first, at, first + len(plotted) - 1, at] for at in (3, 4))
                name = {"name": [_SHEET, first, 2]} if label else {}
                chart.add_series({"categories": x, "values": y, **name, **look})
                everything += plotted
                named.append("" if label in named or "data_labels" in look else label)
        if not everything:
            return None
        xs, ys = zip(*everything, strict=True)
        chart.set_x_axis(_axis(figure.x, xs))
        chart.set_y_axis(_axis(figure.y, ys))
        doubt = " (doubtful)" if figure.doubtful else ""
        font = {"size": 11, "color": CAUTION if figure.doubtful else INK}
        chart.set_title({"name": plain(figure.title) + doubt, "name_font": font})
        hidden = [number for number, label in enumerate(named) if not label]
        legend = {"position": "bottom", "font": {"size": 8}, "delete_series": hidden}
        chart.set_legend(legend if any(named) else {"none": True})
        chart.set_chartarea({"border": {"color": "#dfe4ea"}})
        chart.set_size({"width": WIDTH_PX, "height": HEIGHT_PX})
        return chart

    def _store(self, names: Sequence[str], points: _Points) -> int:
        """The row of the first point. Only that one is named, which halves a workbook's cells."""
        first = self.data.row
        self.data.add([*names, *points[0]])
        for point in points[1:]:
            for column, value in enumerate(point, len(names)):
                self._writer.write(self.data.sheet, self.data.row, column, value)
            self.data.row += 1
        return first


def _layers(figure: Figure) -> list[_Layer]:
    """A chart has only series, so each mark and each label is a series of one point."""
    layers: list[_Layer] = [
        (list(zip(s.x, s.y, strict=True)), s.label, _appearance(STYLES[s.role], len(s.x)))
        for s in figure.series
    ]
    for mark in figure.marks:
        side = "left" if mark.side.endswith("left") else "right"
        look = _appearance(Style(INK, marker="square"), 1) | _name_beside_point(side)
        layers.append(([(mark.x, mark.y)], mark.label, look))
    for label in figure.labels:
        look = _appearance(Style(INK), 1) | _name_beside_point("center")
        layers.append(([(label.x, label.y)], label.text, look))
    return layers


def _name_beside_point(position: str) -> dict[str, object]:
    return {"data_labels": {"series_name": True, "position": position, "font": {"size": 8}}}


def _appearance(style: Style, count: int) -> dict[str, object]:
    line: dict[str, object] = {"none": True}
    marker: dict[str, object] = {"type": "none"}
    if style.line:
        line = {"color": style.colour, "width": style.width_pt, "dash_type": _DASHES[style.line]}
    if style.marker:
        cross = style.marker == "cross"
        marker = {
            "type": "x" if cross else style.marker,
            "size": 3 if count > CROWDED else 5,
            "border": {"color": style.colour},
            "fill": {"none": True} if style.hollow or cross else {"color": style.colour},
        }
    return {"line": line, "marker": marker}


def _plotted(figure: Figure, points: _Points) -> _Points:
    placed = ((_along(figure.x, x), _along(figure.y, y)) for x, y in points)
    return [(x, y) for x, y in placed if math.isfinite(x) and math.isfinite(y)]


def _along(axis: Axis, value: float) -> float:
    """Spreadsheets have no square-root axis, so the root itself is plotted."""
    if axis.scale == "sqrt":
        return math.copysign(math.sqrt(abs(value)), value)
    return math.nan if axis.scale == "log" and value <= 0 else value


def _axis(axis: Axis, values: Sequence[float]) -> dict[str, object]:
    ends = [_along(axis, end) for end in axis.limits or ()]
    if not ends or not all(map(math.isfinite, ends)):
        ends = list(values)
    title = plain(axis.title)
    if axis.scale == "sqrt":
        quantity, _, unit = title.removesuffix(" (square-root scale)").partition(", ")
        title = f"√{quantity}" + (f", √{unit}" if unit else "")
    grid = {"visible": True, "line": {"color": "#dfe4ea", "width": 0.5}}
    logarithmic = axis.scale == "log"
    bounds = _decades if logarithmic else _round_steps
    return bounds(min(ends), max(ends)) | {
        "name": title,
        "name_font": {"size": 9, "bold": False},
        "num_font": {"size": 8},
        "reverse": axis.reversed,
        "crossing": "max" if axis.reversed else "min",  # the other axis stays left, or below
        "major_gridlines": grid,
        "minor_gridlines": {"visible": logarithmic, "line": {"color": "#f1f3f6", "width": 0.5}},
        "line": {"color": "#7b8794"},
    }


def _decades(least: float, greatest: float) -> dict[str, object]:
    """Excel counts decades from the axis's end, so that must be a power of ten."""
    first = math.floor(math.log10(least))
    last = max(math.ceil(math.log10(greatest)), first + 1)
    return {"log_base": 10, "min": 10.0**first, "max": 10.0**last}


def _round_steps(least: float, greatest: float) -> dict[str, object]:
    span = greatest - least or abs(least) or 1.0
    decade = 10.0 ** math.floor(math.log10(span / 9))
    step = next((n * decade for n in (1, 2, 5) if n * decade >= span / 9), 10 * decade)
    first = math.floor(least / step + 1e-9)
    last = max(math.ceil(greatest / step - 1e-9), first + 1)
    return {"min": first * step, "max": last * step, "major_unit": step}
