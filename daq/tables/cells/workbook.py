"""The sheets of an xlsx file."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import Any

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.tables.cells.grid import Cell, Grid, Percent, quoted, within_limits
from daq.tables.options import MAX_UNPACKED_BYTES

_LONGEST_DURATION = timedelta(days=59)  # after it comes Excel's 29 February 1900


def read_workbook(content: bytes, name: str, sheet: str | None) -> list[Grid]:
    """The sheet asked for, or every visible one."""
    try:
        _check_archive(content, name)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            return _grids(content, name, sheet)
    except UserError:
        raise
    except Exception as error:  # a damaged file fails in many ways, in zip, XML and openpyxl
        raise UserError(
            Message(
                "workbook_damaged",
                "{file} is damaged, or is not an xlsx workbook. Save it again.",
                file=name,
            )
        ) from error


def _check_archive(content: bytes, name: str) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "content.xml" in archive.namelist():
            raise UserError(
                Message(
                    "workbook_is_ods",
                    "{file} is an OpenDocument file. Save it as xlsx or CSV.",
                    file=name,
                )
            )
        # zipfile never unpacks more than a member declares.
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise UserError(
                Message(
                    "workbook_too_large",
                    "{file} unpacks to over {limit_mb} MB, the limit for a workbook. Save the "
                    "one sheet as CSV.",
                    file=name,
                    limit_mb=MAX_UNPACKED_BYTES // 10**6,
                )
            )


def _grids(content: bytes, name: str, wanted: str | None) -> list[Grid]:
    book, grids = _open(content, results=False), []
    sheets = _chosen(book.worksheets, name, wanted)
    results = None
    for sheet in sheets:
        place = f"{name}, sheet {quoted(sheet.title)}" if len(book.worksheets) > 1 else name
        formulas: set[tuple[int, int]] = set()
        rows = within_limits(_rows(sheet, book.epoch, formulas), place)
        if formulas:
            results = results or _open(content, results=True)
            for row, column, cell in _cells_at(results[sheet.title], formulas):
                if cell.value is not None or cell.data_type == "str":  # else never calculated
                    rows[row][column] = _content(cell, book.epoch)
        grids.append(Grid(place, rows, sheet=sheet.title))
    return grids


def _open(content: bytes, results: bool) -> Any:
    """With the saved results of formulas, or else with the formulas. openpyxl cannot give both."""
    from openpyxl import load_workbook

    book: Any = load_workbook(
        io.BytesIO(content), read_only=True, data_only=results, keep_links=False
    )
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # the declared size may be too small, or absurd
    return book


def _chosen(sheets: list[Any], name: str, wanted: str | None) -> list[Any]:
    if wanted is None:
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets[:1]
    named = [sheet for sheet in sheets if sheet.title.strip().casefold() == wanted.casefold()]
    numbered = [sheet for number, sheet in enumerate(sheets, 1) if str(number) == wanted]
    if not named and not numbered:
        titles = [quoted(sheet.title) for sheet in sheets]
        raise UserError(
            Message(
                "workbook_lacks_sheet",
                "{file} has no sheet {sheet}. It has {sheets}.",
                file=name,
                sheet=quoted(wanted),
                sheets=titles,
            )
        )
    return named or numbered


def _rows(sheet: Any, epoch: datetime, formulas: set[tuple[int, int]]) -> Iterator[list[Cell]]:
    for row, cells in enumerate(sheet.iter_rows()):
        formulas.update((row, column) for column, c in enumerate(cells) if c.data_type == "f")
        yield [_content(cell, epoch) for cell in cells]


def _cells_at(sheet: Any, places: set[tuple[int, int]]) -> Iterator[tuple[int, int, Any]]:
    for row, cells in enumerate(sheet.iter_rows()):
        yield from ((row, at, cell) for at, cell in enumerate(cells) if (row, at) in places)


def _content(cell: Any, epoch: datetime) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str | bool):
        return " ".join(str(value).replace("\u200b", "").split())
    if isinstance(value, int | float):
        shown = cell.number_format
        scaled = "%" in shown and '%"' not in shown and "\\%" not in shown
        return Percent(round(value * 100, 12)) if scaled else float(value)
    if isinstance(value, date | time | timedelta):
        return _moment(value, epoch)
    return "=…"  # an array formula


def _moment(value: date | time | timedelta, epoch: datetime) -> str:
    if isinstance(value, time):
        value = datetime.combine(epoch, value) - epoch
    if isinstance(value, datetime):
        # 24 hours or more, in a cell formatted as a time of day, arrives as one of the first dates.
        # Excel's usual epoch is a day early for these, since it counts 1900 as a leap year.
        since = value - epoch - timedelta(days=1 if epoch.year < 1900 else 0)
        value = since if since < _LONGEST_DURATION else value
    if isinstance(value, date):
        return str(value)
    minutes, seconds = divmod(round(abs(value.total_seconds()), 3), 60)
    sign = "-" if value < timedelta(0) else ""
    clock = f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return clock.removesuffix(".000")
