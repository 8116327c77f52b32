"""A worksheet that is one long table, with filters on its headings."""

from collections.abc import Mapping, Sequence
from typing import Any

from daq.output.export.xlsx.cells import Content, Pen, lines_needed, row_height
from daq.view.table import Cell


class Listing:
    def __init__(self, pen: Pen, name: str, widths: Mapping[str, int], top: int = 0) -> None:
        self._pen, self._top, self._widths = pen, top, list(widths.values())
        self.sheet = add_sheet(pen, name)
        for column, (heading, width) in enumerate(widths.items()):
            self.sheet.set_column(column, column, width)
            pen.write(self.sheet, top, column, heading, "heading left")
        lines = max(lines_needed(heading, width - 4) for heading, width in widths.items())
        self.sheet.set_row(top, row_height(lines))
        self.sheet.freeze_panes(top + 1, 1)
        self.sheet.repeat_rows(top)
        self.row = top + 1

    def add(self, cells: Sequence[Content], *, warning: bool = False) -> None:
        for column, content in enumerate(cells):
            number = isinstance(content, Cell | int | float)
            style = f"ruled {'right' if number else 'left wrapped'}" + " warning" * warning
            self._pen.write(self.sheet, self.row, column, content, style)
        self.row += 1

    def finish(self) -> None:
        self.sheet.autofilter(self._top, 0, self.row - 1, len(self._widths) - 1)


def add_sheet(pen: Pen, name: str) -> Any:
    sheet = pen.book.add_worksheet(name)
    sheet.hide_gridlines(2)
    sheet.set_paper(9)  # A4
    sheet.set_landscape()
    sheet.set_margins(0.4, 0.4, 0.5, 0.6)
    sheet.fit_to_pages(1, 0)
    sheet.set_footer("&L&A&R&P of &N")
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})  # such as a tin's number
    return sheet
