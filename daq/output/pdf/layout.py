"""A document as the template's data, with tables and plots fitted to the page. Lengths in pt."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from daq.output.pdf.lettering import BREAK, breakable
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
_EMS = {
    **dict.fromkeys("ABCDEFGHJKLNOPQRSTUVXYZ&#", 0.72),
    **dict.fromkeys("MWmw@%—", 0.95),
    **dict.fromkeys(" .,:;'|!()-/ijlftrI", 0.36),
}


def content(document: Document) -> dict[str, Any]:
    width = _LANDSCAPE if document.landscape else _PORTRAIT
    return {
        "title": document.title,
        "subject": document.subject,
        "method": document.method,
        "landscape": document.landscape,
        "width": width,
        "particulars": _fields(document.particulars),
        "results": _fields(document.results),
        "chart": document.chart and _plot(document.chart, 0.68 * width, 150),
        "blockers": document.blockers,
        "gaps": [gap.text for gap in document.gaps],
        "parts": [each for part in document.parts for each in _laid(part, width)],
        "appendices": [each for part in document.appendices for each in _laid(part, width)],
    }


def _laid(part: Part, width: float) -> Iterator[dict[str, Any]]:
    match part:
        case Table():
            yield from _fitted(part, width)
        case Block():
            yield _block(part)
        case Notes():
            yield {"kind": "notes", "title": part.title, "notes": part.notes, "warn": part.warning}
        case Plots():
            plots = [
                _plot(figure, *_plot_size(width, len(part.figures))) for figure in part.figures
            ]
            yield {"kind": "plots", "title": part.title, "plots": plots}
        case Abreast():
            tables = [_table(table, range(len(table.columns))) for table in part.tables]
            yield _block(part.heading) | {"kind": "abreast", "tables": tables}


def _fields(fields: Sequence[Field]) -> list[dict[str, Any]]:
    return [{"label": each.label, "value": each.cell.text, "unit": each.unit} for each in fields]


def _block(block: Block) -> dict[str, Any]:
    fields = _fields(block.fields)
    return {"kind": "block", "title": block.title, "fields": fields, "notes": block.notes}


def _plot_size(width: float, count: int) -> tuple[float, float]:
    """Four fit under the opening of the first page, and six fill any other."""
    if count == 1:
        return 0.68 * width, 175
    return (width - _GUTTER) / 2, 150 if count <= 4 else 176


def _plot(figure: Figure, width: float, height: float) -> dict[str, Any]:
    return plot(figure, width, height) | {
        "title": figure.title,
        "result": figure.result,
        "doubtful": figure.doubtful,
        "caption": figure.caption,
    }


def _table(table: Table, chosen: Sequence[int]) -> dict[str, Any]:
    columns = [table.columns[n] for n in chosen]
    return {
        "kind": "table",
        "title": table.title,
        "columns": [{"heading": c.heading, "unit": c.unit, "numeric": c.numeric} for c in columns],
        "rows": [[row[n].text for n in chosen if n < len(row)] for row in table.rows],
        "notes": table.notes,
    }


def _fitted(table: Table, width: float) -> Iterator[dict[str, Any]]:
    """In smaller type if need be, and failing that in pieces that repeat the key columns."""
    needs = [_needs(table, n) for n in range(len(table.columns))]

    def widths(chosen: Sequence[int], size: float, which: int = 0) -> list[float]:
        return [needs[n][which] * size + _PADDING for n in chosen]

    every = range(len(needs))
    size = next((s for s in _TYPE_SIZES if sum(widths(every, s)) <= width), _TYPE_SIZES[-1])
    keys = list(every[: table.key_columns])
    pieces = [keys.copy()]
    for n in every[table.key_columns :]:
        if pieces[-1] != keys and sum(widths([*pieces[-1], n], size)) > width:
            pieces.append(keys.copy())
        pieces[-1].append(n)
    for chosen in pieces:
        wanted = widths(chosen, size, 1)
        shares = _shared(widths(chosen, size), wanted, width)
        lines = len(table.rows) * max(want / got for want, got in zip(wanted, shares, strict=True))
        yield _table(table, chosen) | {
            "title": table.title if chosen is pieces[0] else f"{table.title}, continued",
            "notes": table.notes if chosen is pieces[-1] else (),
            "size": size,
            "widths": shares,
            "whole": max(lines, len(table.rows)) <= _KEPT_WHOLE,
        }


def _needs(table: Table, n: int) -> tuple[float, float]:
    """In ems: the least that the column can do with, and what it takes with no line broken."""
    column, cells = table.columns[n], {row[n].text for row in table.rows}
    words = [word for cell in cells for word in ([cell] if len(cell) <= _SHORT else _words(cell))]
    heading = 1.06 * max(map(_ems, _words(column.heading)))
    least = max(heading, _ems(column.unit), *map(_ems, words))
    wanted = max(least, 1.06 * _ems(column.heading), *map(_ems, cells))
    indent = 0.7 if n and table.columns[n - 1].numeric and not column.numeric else 0
    return least + indent, wanted + indent


def _words(text: str) -> list[str]:
    return re.split(f"[ \n{BREAK}]", breakable(text))


def _ems(text: str) -> float:
    return sum(_EMS.get(letter, 0.59 if letter.isascii() else 0.7) for letter in text)


def _shared(least: Sequence[float], wanted: Sequence[float], width: float) -> list[float]:
    """Columns that want little more get it first; what then remains is spread over all."""
    given = list(least)
    order = sorted(range(len(given)), key=lambda n: wanted[n] - least[n])
    for served, n in enumerate(order):
        given[n] += min(wanted[n] - least[n], max(0, width - sum(given)) / (len(order) - served))
    return [each * width / sum(given) for each in given]
