"""A worksheet that is one long table, with filters on its headings."""

from collections.abc import Collection, Sequence

from xlsxwriter.worksheet import Worksheet

from daq.methods.exports import WorkbookCell
from daq.output.export.xlsx.cells import CellWriter, lines_needed, row_height
from daq.view.table import Cell


class Listing:
    """`widths` gives each heading with its width in characters. `top` is the headings' row."""

    def __init__(
        self, writer: CellWriter, name: str, widths: Collection[tuple[str, int]], top: int = 0
    ) -> None:
        self._writer, self._top, self._widths = writer, top, widths
        self.sheet = add_sheet(writer, name)
        for column, (heading, width) in enumerate(widths):
            self.sheet.set_column(column, column, width)
            writer.write(self.sheet, top, column, heading, "heading left")
        lines = max(lines_needed(heading, width - 4) for heading, width in widths)
        self.sheet.set_row(top, row_height(lines))
        self.sheet.freeze_panes(top + 1, 1)
        self.sheet.repeat_rows(top)
        self.row = top + 1

    def add(self, cells: Sequence[WorkbookCell], *, warning: bool = False) -> None:
        for column, content in enumerate(cells):
            is_number = isinstance(content, Cell | int | float)
            style = "ruled right" if is_number else "ruled left wrapped"
            if warning:
                style += " warning"
            self._writer.write(self.sheet, self.row, column, content, style)
        self.row += 1

    def finish(self) -> None:
        self.sheet.autofilter(self._top, 0, self.row - 1, len(self._widths) - 1)


def add_sheet(writer: CellWriter, name: str) -> Worksheet:
    sheet = writer.book.add_worksheet(name)
    sheet.hide_gridlines(2)
    sheet.set_paper(9)  # A4
    sheet.set_landscape()
    sheet.set_margins(0.4, 0.4, 0.5, 0.6)
    sheet.fit_to_pages(1, 0)
    sheet.set_footer("&L&A&R&P of &N")
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})  # such as a tin's number
    return sheet
