"""Fitting a document's tables and plots to the page. Lengths are in points."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from daq.output.pdf.lettering import BREAK, breakable
from daq.output.pdf.paging import Fit
from daq.output.pdf.template_data import (
    BlockPart,
    Content,
    LabelledValue,
    NotesPart,
    PlacedPart,
    PlacedPlot,
    PlotsPart,
    TablePart,
    TableText,
)
from daq.view.document import Abreast, Document, Part, Plots
from daq.view.figures.description import Figure
from daq.view.figures.vector import plot
from daq.view.letter_widths import ems
from daq.view.table import Block, Field, Notes, Table

_PORTRAIT, _LANDSCAPE = 500.0, 746.0  # between the margins of A4
_GUTTER = 14.0
_TYPE_SIZES = (7.8, 7.2, 6.6)
_PADDING = 7.0  # of a cell, both sides together
_SHORT = 16  # a cell of no more characters is kept on one line
_KEPT_WHOLE = 16  # a table of no more lines is not split between pages
_BOLD = 1.06  # how much wider a heading is than plain text


class _ColumnWidth(NamedTuple):
    least_ems: float  # with its lines broken wherever they may be
    wanted_ems: float  # with no line broken


def content(document: Document, fit: Fit) -> Content:
    width = _LANDSCAPE if document.landscape else _PORTRAIT
    chart_size = (width, fit.chart_height) if document.is_brief else (0.68 * width, 165 * fit.plots)

    def placed(parts: Sequence[Part]) -> list[PlacedPart]:
        return [each for part in parts for each in _placed(part, width, fit)]

    return Content(
        title=document.title,
        subject=document.subject,
        method=document.method,
        landscape=document.landscape,
        brief=document.is_brief,
        spacing=fit.spacing,
        foot_room=fit.foot_room,
        width=width,
        particulars=_fields(document.particulars),
        results=_fields(document.results),
        chart=_plot(document.chart, *chart_size) if document.chart else None,
        blockers=document.blockers,
        gaps=[gap.text for gap in document.gaps],
        parts=placed(document.parts),
        appendices=placed(document.appendices),
    )


def _placed(part: Part, width: float, fit: Fit) -> Iterator[PlacedPart]:
    match part:
        case Table():
            yield from _fitted(part, width)
        case Block():
            yield BlockPart(part.title, _fields(part.fields), part.notes)
        case Notes():
            yield NotesPart(part.title, part.notes, part.warning)
        case Plots():
            yield PlotsPart(part.title, list(_plot_rows(part.figures, width, fit)))
        case Abreast(heading=block):
            tables = tuple(_table_text(table, range(len(table.columns))) for table in part.tables)
            yield BlockPart(block.title, _fields(block.fields), block.notes, tables)


def _fields(fields: Sequence[Field]) -> list[LabelledValue]:
    return [LabelledValue(each.label, each.cell.text, each.unit) for each in fields]


def _plot_rows(figures: Sequence[Figure], width: float, fit: Fit) -> Iterator[list[PlacedPlot]]:
    """Four fit under the opening of the first page, and six fill any other.

    Plots against depth are tall and narrow. One with bands needs a row to itself, for their names.
    """
    for shape, alike in groupby(figures, _shape):
        some = list(alike)
        if shape == "depth":
            most, height = (5, 178.0) if width == _LANDSCAPE else (3, 250.0)
            abreast = math.ceil(len(some) / math.ceil(len(some) / most))
            each_width = (width + _GUTTER) / max(2, abreast) - _GUTTER
        elif shape == "banded" or len(some) == 1:
            abreast, each_width, height = 1, min(0.78 * width, _PORTRAIT), 190.0
        else:
            abreast, each_width = 2, (width - _GUTTER) / 2
            height = 150 if len(some) <= 4 and width == _PORTRAIT else 176
        for first in range(0, len(some), abreast):
            row = some[first : first + abreast]
            yield [_plot(figure, each_width, height * fit.plots) for figure in row]


def _shape(figure: Figure) -> str:
    if figure.y.reversed and figure.y.title.startswith("Depth"):
        return "depth"
    return "banded" if figure.bands else "usual"


def _plot(figure: Figure, width: float, height: float) -> PlacedPlot:
    drawing = plot(figure, width, height)
    return PlacedPlot(drawing, figure.title, figure.result, figure.doubtful, figure.caption)


def _table_text(table: Table, columns: Sequence[int]) -> TableText:
    rows = [[row[n].text for n in columns if n < len(row)] for row in table.rows]
    return TableText(table.title, [table.columns[n] for n in columns], rows, table.notes)


def _fitted(table: Table, width: float) -> Iterator[TablePart]:
    """In smaller type if need be, and failing that in pieces that repeat the key columns."""
    needs = [_column_width(table, n) for n in range(len(table.columns))]

    def least(columns: Sequence[int], size: float) -> list[float]:
        return [needs[n].least_ems * size + _PADDING for n in columns]

    every = range(len(needs))
    size = next((s for s in _TYPE_SIZES if sum(least(every, s)) <= width), _TYPE_SIZES[-1])
    keys = list(every[: table.key_columns])
    pieces = [keys.copy()]
    for n in every[table.key_columns :]:
        if pieces[-1] != keys and sum(least([*pieces[-1], n], size)) > width:
            pieces.append(keys.copy())
        pieces[-1].append(n)
    for columns in pieces:
        wanted = [needs[n].wanted_ems * size + _PADDING for n in columns]
        widths = _share_out(least(columns, size), wanted, width)
        lines = len(table.rows) * max(want / got for want, got in zip(wanted, widths, strict=True))
        piece = replace(
            table,
            title=table.title if columns is pieces[0] else f"{table.title}, continued",
            notes=table.notes if columns is pieces[-1] else (),
        )
        is_whole = max(lines, len(table.rows)) <= _KEPT_WHOLE
        yield TablePart(_table_text(piece, columns), size, widths, is_whole)


def _column_width(table: Table, n: int) -> _ColumnWidth:
    column, cells = table.columns[n], {row[n].text for row in table.rows}
    words = [word for cell in cells for word in ([cell] if len(cell) <= _SHORT else _words(cell))]
    heading = _BOLD * max(map(ems, _words(column.heading)))
    least = max(heading, ems(column.unit), *map(ems, words))
    wanted = max(least, _BOLD * ems(column.heading), *map(ems, cells))
    follows_number = n > 0 and table.columns[n - 1].numeric and not column.numeric
    indent = 0.7 if follows_number else 0
    return _ColumnWidth(least + indent, wanted + indent)


def _words(text: str) -> list[str]:
    return re.split(f"[ \n{BREAK}]", breakable(text))


def _share_out(least: Sequence[float], wanted: Sequence[float], width: float) -> list[float]:
    """Columns that want little more get it first; what then remains is spread over all."""
    given = list(least)
    order = sorted(range(len(given)), key=lambda n: wanted[n] - least[n])
    for served, n in enumerate(order):
        given[n] += min(wanted[n] - least[n], max(0, width - sum(given)) / (len(order) - served))
    return [each * width / sum(given) for each in given]
