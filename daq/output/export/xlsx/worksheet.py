"""One test's worksheet: its sections down the page, then its charts, two to a row."""

from collections.abc import Sequence

from xlsxwriter.worksheet import Worksheet

from daq.methods.exports import ExportedTest, WorkbookCell, with_unit
from daq.output.export.xlsx.cells import CellWriter, as_date, lines_needed, row_height
from daq.output.export.xlsx.charts import HEIGHT_PX, WIDTH_PX, Charts
from daq.view.table import Block, Cell, Field, Notes, Section, Table, text

_LABEL_WIDTH, _WIDTH = 44, 12  # in characters
_COLUMNS = 11  # enough for two charts
_DATES = {"Date", "Date and time", "Sampled", "Received", "Tested on"}
_CHART_ROWS = HEIGHT_PX // 20 + 1
_FLAGS = ("doubtful", "unfinished")  # a row with one of these words is coloured as a warning


class ResultsWorksheet:
    def __init__(self, writer: CellWriter, sheet: Worksheet) -> None:
        self._writer, self._sheet, self._row = writer, sheet, 0
        self._last_column = _COLUMNS

    def fill(self, each: ExportedTest, sample: str, charts: Charts) -> None:
        sections = each.shown.sections
        tables = [section for section in sections if isinstance(section, Table)]
        self._last_column = max([_COLUMNS, *(len(table.columns) for table in tables)])
        self._sheet.set_column(0, 0, _LABEL_WIDTH)
        self._sheet.set_column(1, self._last_column, _WIDTH)
        self._line(f"{each.test.name}, sample {sample}", "title")
        self._sheet.set_row(0, 24)
        if each.status != "complete":
            self._sheet.set_tab_color("#e0a030")
            self._paragraph(f"This test is {each.status}. {each.error or ''}", "warning")
        elif each.left_out:
            self._paragraph(f"This test does not stand for its sample: {each.left_out}.", "warning")
        stated = (("Tested on", each.testing.on), ("Tested by", each.testing.by))
        if fields := tuple(Field(label, text(str(value))) for label, value in stated if value):
            self._block(Block("", fields))
        # Whoever reads only the first screen must still see the warnings.
        for section in sorted(sections, key=lambda s: not (isinstance(s, Notes) and s.warning)):
            self._section(section)
        self._charts(each, charts)

    def _section(self, section: Section) -> None:
        self._row += 1
        self._line(section.title, "section")
        if isinstance(section, Table):
            self._table(section)
        elif isinstance(section, Block):
            self._block(section)
        style = "note"
        if isinstance(section, Notes):
            style = "warning" if section.warning else ""
        for note in section.notes:
            self._paragraph(note, style)

    def _block(self, block: Block) -> None:
        for field in block.fields:
            label = with_unit(field.label, field.unit)
            cells = [(label, "ruled wrapped"), (_dated(field.label, field.cell), "ruled left")]
            self._cells(cells, last_spans=True)

    def _table(self, table: Table) -> None:
        sides = [
            "right" if column.numeric and number else "left"
            for number, column in enumerate(table.columns)
        ]
        headings = [with_unit(column.heading, column.unit) for column in table.columns]
        spans = not table.columns[-1].numeric
        self._cells([(h, f"heading {s}") for h, s in zip(headings, sides, strict=True)], spans)
        for row in table.rows:
            flagged = any(flag in cell.text for cell in row for flag in _FLAGS)
            style = "ruled wrapped warning" if flagged else "ruled wrapped"
            cells = zip(table.columns, row, sides, strict=True)
            self._cells([(_dated(c.heading, cell), f"{style} {s}") for c, cell, s in cells], spans)

    def _cells(self, cells: Sequence[tuple[WorkbookCell, str]], last_spans: bool) -> None:
        """One row. Words in its last cell may take the rest of the page's width."""
        lines = 1
        for column, (content, style) in enumerate(cells):
            words = content.text if isinstance(content, Cell) else content
            width = _WIDTH if column else _LABEL_WIDTH
            if last_spans and column == len(cells) - 1 and column < self._last_column:
                style += " wrapped"
                width += _WIDTH * (self._last_column - column)
                span = (self._row, column, self._row, self._last_column)
                self._sheet.merge_range(*span, "", self._writer.style(style))
            self._writer.write(self._sheet, self._row, column, content, style)
            if isinstance(words, str):
                lines = max(lines, lines_needed(words, width))
        self._sheet.set_row(self._row, row_height(lines))
        self._row += 1

    def _line(self, words: str, style: str) -> None:
        self._writer.write(self._sheet, self._row, 0, words, style)
        self._row += 1

    def _paragraph(self, words: str, style: str) -> None:
        self._cells([(words, style)], last_spans=True)

    def _charts(self, each: ExportedTest, charts: Charts) -> None:
        made = ((figure, charts.of(each.test.name, figure)) for figure in each.shown.figures())
        drawn = [(figure, chart) for figure, chart in made if chart]
        breaks = []
        for first in range(0, len(drawn), 2):
            self._row += 1
            breaks.append(self._row)
            top = self._row
            self._row += _CHART_ROWS
            for place, (figure, chart) in enumerate(drawn[first : first + 2]):
                where = {"x_offset": place * (WIDTH_PX + 12), "description": figure.title}
                self._sheet.insert_chart(top, 0, chart, where)
                if said := [*figure.result, *filter(None, [figure.caption])]:
                    style = "warning" if figure.doubtful else "note"
                    self._paragraph(f"{figure.title}: {'; '.join(said)}", style)
        self._sheet.set_h_pagebreaks(breaks[::2] if len(breaks) > 1 else [])


def _dated(label: str, cell: Cell) -> WorkbookCell:
    """The cell as a real date, if its label is that of a date."""
    found = as_date(cell.text) if label in _DATES else cell
    return cell if isinstance(found, str) else found
