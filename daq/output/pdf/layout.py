"""Fitting a document's tables and plots to the page. Lengths are in points."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from daq.output.pdf.lettering import BREAK, breakable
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
from daq.view.table import Block, Field, Notes, Table

_PORTRAIT, _LANDSCAPE = 500.0, 746.0  # between the margins of A4
_GUTTER = 14.0
_TYPE_SIZES = (7.8, 7.2, 6.6)
_PADDING = 7.0  # of a cell, both sides together
_SHORT = 16  # a cell of no more characters is kept on one line
_KEPT_WHOLE = 16  # a table of no more lines is not split between pages
_BOLD = 1.06  # how much wider a heading is than plain text
_EMS = {  # the widths of letters, as a share of the type size
    **dict.fromkeys("ABCDEFGHJKLNOPQRSTUVXYZ&#", 0.72),
    **dict.fromkeys("MWmw@%—", 0.95),
    **dict.fromkeys(" .,:;'|!()-/ijlftrI", 0.36),
}


class _ColumnWidth(NamedTuple):
    least_ems: float  # with its lines broken wherever they may be
    wanted_ems: float  # with no line broken


def content(document: Document) -> Content:
    width = _LANDSCAPE if document.landscape else _PORTRAIT
    return Content(
        title=document.title,
        subject=document.subject,
        method=document.method,
        landscape=document.landscape,
        width=width,
        particulars=_fields(document.particulars),
        results=_fields(document.results),
        chart=_plot(document.chart, 0.68 * width, 150) if document.chart else None,
        blockers=document.blockers,
        gaps=[gap.text for gap in document.gaps],
        parts=[each for part in document.parts for each in _placed(part, width)],
        appendices=[each for part in document.appendices for each in _placed(part, width)],
    )


def _placed(part: Part, width: float) -> Iterator[PlacedPart]:
    match part:
        case Table():
            yield from _fitted(part, width)
        case Block():
            yield BlockPart(part.title, _fields(part.fields), part.notes)
        case Notes():
            yield NotesPart(part.title, part.notes, part.warning)
        case Plots():
            size = _plot_size(width, len(part.figures))
            yield PlotsPart(part.title, [_plot(figure, *size) for figure in part.figures])
        case Abreast(heading=block):
            tables = tuple(_table_text(table, range(len(table.columns))) for table in part.tables)
            yield BlockPart(block.title, _fields(block.fields), block.notes, tables)


def _fields(fields: Sequence[Field]) -> list[LabelledValue]:
    return [LabelledValue(each.label, each.cell.text, each.unit) for each in fields]


def _plot_size(width: float, count: int) -> tuple[float, float]:
    """Four fit under the opening of the first page, and six fill any other."""
    if count == 1:
        return 0.68 * width, 175
    return (width - _GUTTER) / 2, 150 if count <= 4 else 176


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
    heading = _BOLD * max(map(_ems, _words(column.heading)))
    least = max(heading, _ems(column.unit), *map(_ems, words))
    wanted = max(least, _BOLD * _ems(column.heading), *map(_ems, cells))
    follows_number = n > 0 and table.columns[n - 1].numeric and not column.numeric
    indent = 0.7 if follows_number else 0
    return _ColumnWidth(least + indent, wanted + indent)


def _words(text: str) -> list[str]:
    return re.split(f"[ \n{BREAK}]", breakable(text))


def _ems(text: str) -> float:
    return sum(_EMS.get(letter, 0.59 if letter.isascii() else 0.7) for letter in text)


def _share_out(least: Sequence[float], wanted: Sequence[float], width: float) -> list[float]:
    """Columns that want little more get it first; what then remains is spread over all."""
    given = list(least)
    order = sorted(range(len(given)), key=lambda n: wanted[n] - least[n])
    for served, n in enumerate(order):
        given[n] += min(wanted[n] - least[n], max(0, width - sum(given)) / (len(order) - served))
    return [each * width / sum(given) for each in given]
