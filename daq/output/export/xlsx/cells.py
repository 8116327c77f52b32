"""Writing cells of a workbook, so that text stays text and a number shows as it is reported."""

import re
from datetime import datetime
from decimal import ROUND_HALF_UP, Context, Decimal

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from daq.common.errors import UserError
from daq.common.messages import Message, joined
from daq.methods.exports import WorkbookCell
from daq.view.figures.description import CAUTION, INK
from daq.view.table import ABSENT, Cell, without_controls

# A workbook is built in memory, so these limits suit a Raspberry Pi. Excel allows more.
MOST_CELLS = 700_000
EXPORT_LESS = Message(
    "export_less", "Export one project or sample at a time, or use CSV, which has no limit."
)

_LONGEST_TEXT = 32_767
_NUMBER = re.compile(r"-?[0-9]+(?:\.([0-9]+))?(e[-+][0-9]+)?")
_EXCEL = Context(prec=700, rounding=ROUND_HALF_UP)
_RULE: dict[str, object] = {"bottom": 1, "bottom_color": "#dfe4ea"}
_STYLES: dict[str, dict[str, object]] = {
    "title": {"bold": True, "font_size": 15, "font_color": INK},
    "section": {"bold": True, "font_size": 12, "font_color": "#17588f"},
    "heading": {"bold": True, "font_color": "white", "bg_color": "#17588f", "text_wrap": True},
    "ruled": _RULE,
    "wrapped": {"text_wrap": True},
    "note": {"font_color": "#52606d"},
    "warning": {"font_color": CAUTION, "bg_color": "#fff4e0"},
    "link": {"font_color": "#17588f", "underline": 1},
    "left": {"align": "left", "indent": 1},
    "right": {"align": "right"},
}


def number_of(cell: Cell) -> tuple[float, str] | None:
    """What to store, and the format with which a spreadsheet shows the cell's own digits."""
    match = _NUMBER.fullmatch(cell.text)
    if cell.value is None or not match:
        return None
    layout = "0" + ("." + "0" * len(match[1]) if match[1] else "") + ("E+00" if match[2] else "")
    reported, value = Decimal(cell.text), float(cell.value)
    # Spreadsheets round a tie away from zero, where IS 2 rounds it to the even digit.
    nudged = float(f"{value + abs(value) * (1e-10 if reported > value else -1e-10):.13g}")
    for stored in (value, nudged):
        shown = Decimal(f"{stored:.15g}")
        place = shown.adjusted() if match[2] else 0
        if _EXCEL.quantize(shown, Decimal(1).scaleb(place - len(match[1] or ""))) == reported:
            return stored, layout
    return float(reported), layout  # no format shows 1234 as 1230


def plain(words: str) -> str:
    """Text that a cell can hold."""
    words = without_controls(words)
    if words.startswith("<r>") and words.endswith("</r>"):
        words += " "  # or XlsxWriter would take it for its own rich-text markup
    return words if len(words) <= _LONGEST_TEXT else words[: _LONGEST_TEXT - 1] + "…"


def as_date(words: str) -> datetime | str:
    """A date if the words are one that a spreadsheet can hold, and else the words."""
    try:
        moment = datetime.fromisoformat(words)
    except ValueError:
        return words
    return moment if moment.year > 1900 and moment.tzinfo is None else words


class CellWriter:
    """Writes into any sheet of one workbook. A style is some of the names in _STYLES."""

    def __init__(self, book: Workbook) -> None:
        self.book = book
        self._formats: dict[tuple[str, str], Format] = {}
        self._cells = 0

    def style(self, names: str, layout: str = "General") -> Format:
        if (names, layout) not in self._formats:
            properties: dict[str, object] = {"valign": "top", "num_format": layout}
            for name in names.split():
                properties |= _STYLES[name]
            self._formats[names, layout] = self.book.add_format(properties)
        return self._formats[names, layout]

    def write(
        self, sheet: Worksheet, row: int, column: int, content: WorkbookCell, style: str = ""
    ) -> None:
        self._cells += 1
        if self._cells > MOST_CELLS:
            too_many = Message(
                "workbook_too_many_cells",
                "The workbook would have over {most:,} cells.",
                most=MOST_CELLS,
            )
            raise UserError(joined(too_many, EXPORT_LESS))
        layout = "General"
        if isinstance(content, Cell):
            words = None if content.text == ABSENT else content.text
            content, layout = number_of(content) or (words, layout)
        if isinstance(content, datetime):
            has_time = content.time() != datetime.min.time()
            layout = "yyyy-mm-dd hh:mm:ss" if has_time else "yyyy-mm-dd"
            sheet.write_datetime(row, column, content, self.style(style, layout))
        elif isinstance(content, int | float):
            sheet.write_number(row, column, content, self.style(style, layout))
        elif content:
            # As Text, it stays text even when somebody edits the cell.
            layout = "@" if content[0] in "=+-@" and len(content) < 256 else layout
            sheet.write_string(row, column, plain(content), self.style(style, layout))
        else:
            sheet.write_blank(row, column, None, self.style(style))


def lines_needed(words: str, width: float) -> int:
    """Spreadsheets do not fit a row's height to merged cells."""
    return sum(int(len(line) / width) + 1 for line in words.split("\n"))


def row_height(lines: int) -> int:
    return min(15 * lines + 1, 409)
