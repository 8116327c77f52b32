"""CSV and its relatives: the encoding, the delimiter and the cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.tables.advice import flag
from daq.tables.cells.grid import Cell, Grid, is_figures, within_limits
from daq.tables.options import MAX_CELLS

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060]")
_SPACES = re.compile("[\u00a0\u2007\u2009\u202f]")
_UNSPLIT = re.compile(r"[0-9][;\t|]|[;\t|][-0-9]")
_FIRST_CHARACTERS = 50_000  # enough to tell the encoding and the delimiter


def read_text(content: bytes, name: str, encoding: str | None, notes: list[Message]) -> Grid:
    text = decode(content, name, encoding, notes).rstrip("\x00\x1a")
    if "\x00" in text:
        raise UserError(
            Message(
                "not_a_table",
                "{file} is not a CSV, TSV or xlsx table.",
                terminal="If it is, give its {option}.",
                page="If it is, fill in {option}.",
                file=name,
                option=flag("encoding"),
            )
        )
    text = _SPACES.sub(" ", _INVISIBLE.sub("", text))
    if declared := re.match(r'"?sep=([,;\t|])"?[,;]*(?=[\r\n])', text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _delimiter(text[:_FIRST_CHARACTERS])
    if delimiter != " " and text.count(delimiter) > MAX_CELLS:
        raise UserError(
            Message(
                "table_too_many_cells",
                "{file} is too large: a table may have {most:,} cells.",
                file=name,
                most=MAX_CELLS,
            )
        )
    try:
        grid = Grid(name, within_limits(_rows(text, delimiter), name), delimiter)
    except csv.Error:
        raise UserError(
            Message(
                "cell_too_long",
                "{file} has a cell too long to read. Is a quote left open?",
                file=name,
            )
        ) from None
    if '"' in text:
        _check_quotes(grid)
    return grid


def decode(content: bytes, name: str, given: str | None, notes: list[Message]) -> str:
    """By the byte-order mark, else the encoding given, else a guess that is put in `notes`."""
    encoding = next((codec for mark, codec in _BYTE_ORDER_MARKS if content.startswith(mark)), given)
    head = content[:400]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8")
    except LookupError:
        raise UserError(
            Message(
                "encoding_unknown",
                "{option} {encoding!r} is not known. Try utf-8 or cp1252.",
                option=flag("encoding"),
                encoding=given,
            )
        ) from None
    except UnicodeError:
        if given and encoding == given:
            raise UserError(
                Message(
                    "encoding_wrong",
                    "{file} is not valid {encoding} text. Give another {option}.",
                    file=name,
                    encoding=given,
                    option=flag("encoding"),
                )
            ) from None
        if encoding:
            raise UserError(
                Message(
                    "text_damaged",
                    "{file} is damaged {encoding} text. Save it again.",
                    file=name,
                    encoding=encoding,
                )
            ) from None
    return _decoded_by_guess(content, notes)


def _decoded_by_guess(content: bytes, notes: list[Message]) -> str:
    """For a file that is not valid UTF-8."""
    start = content[:_FIRST_CHARACTERS].decode(errors="replace")
    is_mostly_utf8 = len(re.findall("[à-ÿ]", start)) > 2 * start.count("\ufffd")
    if is_mostly_utf8 or re.search("[°²³µ]", start):
        notes.append(
            Message("partly_not_utf8", "Some bytes of the file are not UTF-8 like the rest.")
        )
        return content.decode(errors="replace")
    # Figures are the same in every code page. Excel's "MS-DOS" CSV has its own µ and ².
    is_dos = re.search(rb"[^a-z]\xe6m|m\xfd", content[:_FIRST_CHARACTERS])
    code_page = "cp850" if is_dos else "cp1252"
    notes.append(
        Message(
            "encoding_guessed",
            "The file is not UTF-8, so it was read as {encoding}; {option} chooses another.",
            encoding=code_page,
            option=flag("encoding"),
        )
    )
    return content.decode(code_page, errors="replace")


def _rows(text: str, delimiter: str) -> Iterator[list[Cell]]:
    lines = io.StringIO(text, newline=None)
    if delimiter == " ":
        aligned = re.search(r"[^\s0-9] {2,}\S", text[:_FIRST_CHARACTERS])
        gap = re.compile(r" {2,}|(?<=[0-9]) (?=-?[0-9])" if aligned else r" +(?![ (\[])")
        return (list(gap.split(line.strip())) for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    return (list(map(str.strip, cells)) for cells in reader)


def _delimiter(start: str) -> str:
    """The one that gives the most cells of numbers. A space, if no other splits enough rows."""

    def merit(delimiter: str) -> tuple[int, int]:
        split = [cells for cells in islice(_rows(start, delimiter), 300) if len(cells) > 1]
        cells = [str(cell) for row in split for cell in row]
        still_joined = sum(1 for cell in cells if _UNSPLIT.search(cell))
        return sum(map(is_figures, cells)) - still_joined, len(split)

    best = max("\t;|,", key=merit)
    numbers, rows_split = merit(best)
    return best if numbers > 0 or 2 * rows_split > merit(" ")[1] else " "


def _check_quotes(grid: Grid) -> None:
    """A quote left open would swallow the rows after it."""
    delimiter = re.escape(grid.delimiter)
    swallowed = re.compile(rf"\n[^\n{delimiter}]*{delimiter} ?[-0-9]")
    for row, cells in enumerate(grid.rows):
        for column, cell in enumerate(cells):
            if isinstance(cell, str) and "\n" in cell and swallowed.search(cell):
                raise UserError(
                    Message(
                        "quote_left_open",
                        "{cell} runs over the next rows. Is a quote left open?",
                        cell=grid.describe(row, column),
                    )
                )
