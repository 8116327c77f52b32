"""CSV and its relatives: the encoding, the delimiter and the cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from daq.common.errors import UserError
from daq.tables.cells.grid import Cell, Grid, is_figures, within_limits
from daq.tables.options import MAX_CELLS

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060]")
_SPACES = re.compile("[\u00a0\u2007\u2009\u202f]")
_UNSPLIT = re.compile(r"[0-9][;\t|]|[;\t|][-0-9]")
_SAMPLE_CHARACTERS = 50_000


def read_text(content: bytes, name: str, encoding: str | None, notes: list[str]) -> Grid:
    text = decode(content, name, encoding, notes).rstrip("\x00\x1a")
    if "\x00" in text:
        raise UserError(f"{name} is not a CSV, TSV or xlsx table. If it is, give its --encoding.")
    text = _SPACES.sub(" ", _INVISIBLE.sub("", text))
    if declared := re.match(r'"?sep=([,;\t|])"?[,;]*(?=[\r\n])', text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _delimiter(text[:_SAMPLE_CHARACTERS])
    if delimiter != " " and text.count(delimiter) > MAX_CELLS:
        raise UserError(f"{name} is too large: a table may have {MAX_CELLS:,} cells.")
    try:
        grid = Grid(name, within_limits(_rows(text, delimiter), name), delimiter)
    except csv.Error:
        raise UserError(f"{name} has a cell too long to read. Is a quote left open?") from None
    if '"' in text:
        _check_quotes(grid)
    return grid


def decode(content: bytes, name: str, given: str | None, notes: list[str]) -> str:
    encoding = next((codec for mark, codec in _MARKS if content.startswith(mark)), given)
    head = content[:400]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8")
    except LookupError:
        raise UserError(f"--encoding {given!r} is not known. Try utf-8 or cp1252.") from None
    except UnicodeError:
        if encoding == given and given:
            raise UserError(f"{name} is not valid {given} text. Give another --encoding.") from None
        if encoding:
            raise UserError(f"{name} is damaged {encoding} text. Save it again.") from None
    start = content[:_SAMPLE_CHARACTERS].decode(errors="replace")
    is_mostly_utf8 = len(re.findall("[à-ÿ]", start)) > 2 * start.count("\ufffd")
    if is_mostly_utf8 or re.search("[°²³µ]", start):
        notes.append("Some bytes of the file are not UTF-8 like the rest.")
        return content.decode(errors="replace")
    # Figures are the same in every code page. Excel's "MS-DOS" CSV has its own µ and ².
    page = "cp850" if re.search(rb"[^a-z]\xe6m|m\xfd", content[:_SAMPLE_CHARACTERS]) else "cp1252"
    notes.append(f"The file is not UTF-8, so it was read as {page}; --encoding chooses another.")
    return content.decode(page, errors="replace")


def _rows(text: str, delimiter: str) -> Iterator[list[Cell]]:
    lines = io.StringIO(text, newline=None)
    if delimiter == " ":
        aligned = re.search(r"[^\s0-9] {2,}\S", text[:_SAMPLE_CHARACTERS])
        gap = re.compile(r" {2,}|(?<=[0-9]) (?=-?[0-9])" if aligned else r" +(?![ (\[])")
        return (list(gap.split(line.strip())) for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    return (list(map(str.strip, cells)) for cells in reader)


def _delimiter(sample: str) -> str:
    """The one that sets the most numbers free. Failing all, the columns are set with spaces."""

    def merit(delimiter: str) -> tuple[int, int]:
        split = [cells for cells in islice(_rows(sample, delimiter), 300) if len(cells) > 1]
        freed = (is_figures(c) - bool(_UNSPLIT.search(str(c))) for row in split for c in row)
        return sum(freed), len(split)

    best = max("\t;|,", key=merit)
    return best if merit(best)[0] > 0 or merit(best)[1] * 2 > merit(" ")[1] else " "


def _check_quotes(grid: Grid) -> None:
    """A quote left open would swallow the rows after it."""
    delimiter = re.escape(grid.delimiter)
    swallowed = re.compile(rf"\n[^\n{delimiter}]*{delimiter} ?[-0-9]")
    for row, cells in enumerate(grid.rows):
        for column, cell in enumerate(cells):
            if isinstance(cell, str) and "\n" in cell and swallowed.search(cell):
                raise grid.error(row, column, "runs over the next rows. Is a quote left open?")
