"""An xlsx workbook: a summary, the samples, a sheet for each test, and every reading."""

import io
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime

from xlsxwriter import Workbook

from daq import __version__
from daq.common.clock import local_text
from daq.common.errors import UserError
from daq.common.messages import Message, joined
from daq.methods.catalogue import all_kinds
from daq.methods.exports import ExportedTest, SummaryLine, WorkbookCell
from daq.methods.particulars import depth_cell
from daq.output.export.gathering import ExportedSample, all_exports
from daq.output.export.xlsx.cells import EXPORT_LESS, CellWriter, as_date
from daq.output.export.xlsx.charts import Charts
from daq.output.export.xlsx.listing import Listing, add_sheet
from daq.output.export.xlsx.worksheet import ResultsWorksheet
from daq.queries.scope import Scope
from daq.settings.lab import Settings
from daq.store.rows import TestRow
from daq.view.table import Cell, Field
from daq.view.units import Units

MOST_TESTS = 500

_SUMMARY = {"Test": 9, "Sample": 18, "Kind": 18, "Status": 15, "Result": 40, "Value": 14}
_SUMMARY |= {"Unit": 10, "Warnings": 80, "Stands": 9, "Tested on": 13, "Tested by": 18}
_SAMPLES = {"Sample": 18, "Project": 14, "Location": 13, "Depth (m)": 12, "Type": 9}
_SAMPLES |= {"Description": 30, "Sampled": 13, "Received": 13}
_NO_RESULT = SummaryLine(Field("No result", Cell("")))


def check_size(tests: Sequence[TestRow]) -> None:
    """Refuse a workbook that would need too much memory."""
    counts = Counter(test.kind for test in tests)
    limits = [("tests", MOST_TESTS, len(tests))]
    for kind in all_kinds():
        if kind.exports.most_in_workbook:
            limits.append((f"{kind.name} tests", kind.exports.most_in_workbook, counts[kind.name]))
    for what, most, count in limits:
        if count > most:
            too_many = Message(
                "workbook_too_many_tests",
                "A workbook holds up to {most} {what}, and this export has {count}.",
                most=most,
                what=what,
                count=count,
            )
            raise UserError(joined(too_many, EXPORT_LESS))


def workbook(
    settings: Settings, scope: Scope, tests: Sequence[TestRow], samples: Iterable[ExportedSample]
) -> bytes:
    content, units = io.BytesIO(), settings.lab.units
    book = Workbook(content)
    writer = CellWriter(book)
    summary = Listing(writer, "Summary", _SUMMARY.items(), top=3)
    _add_title(writer, summary, settings, scope)
    columns = [column for each in all_exports() for column in each.sample_workbook_columns()]
    sample_list = Listing(writer, "Samples", [*_SAMPLES.items(), *columns])
    # Named from the test's number and kind alone, so a name is always valid and unique.
    sheets = {test.id: add_sheet(writer, f"{test.name} {test.kind}"[:31]) for test in tests}
    listings = {
        name: Listing(writer, name, widths.items())
        for each in all_exports()
        for name, widths in each.listings(units).items()
    }
    charts = Charts(writer)
    for sample in samples:
        is_uncertain = any(part.is_uncertain for part in sample.parts)
        # Only a workbook of the whole laboratory can hold two samples of one name.
        name = sample.code if scope.kind == "lab" else sample.name
        sample_list.add(_sample_line(sample, name), warning=is_uncertain)
        for each in sample.tests:
            sheet = sheets.get(each.test.id)
            if sheet is None:
                continue  # it was opened after the export began
            ResultsWorksheet(writer, sheet).fill(each, name, charts)
            _summarise(writer, summary, each, name, sheet.name, units)
            for line in each.listed_lines(name, units):
                listings[line.listing].add(line.cells, warning=line.warning)
    for listing in (summary, sample_list, *listings.values()):
        listing.finish()
    for listing in (*listings.values(), charts.data):
        if listing.row == 1:
            listing.sheet.hide()
    book.close()
    return content.getvalue()


def _add_title(writer: CellWriter, summary: Listing, settings: Settings, scope: Scope) -> None:
    what = "all tests" if scope.kind == "lab" else f"{scope.kind} {scope.code}"
    writer.write(summary.sheet, 0, 0, f"{settings.lab.name}: {what}", "title")
    summary.sheet.set_row(0, 24)
    when = local_text(datetime.now(UTC).isoformat())
    words = f"Exported on {when} by soildaq {__version__}. This is not an issued report."
    writer.write(summary.sheet, 1, 0, words, "note")


def _summarise(
    writer: CellWriter, summary: Listing, each: ExportedTest, sample: str, tab: str, units: Units
) -> None:
    """A line for each result. The first has the test's warnings, and links to its worksheet."""
    test, first_row = each.test, summary.row
    tested_on = as_date(each.testing.on.isoformat()) if each.testing.on else None
    for line in list(each.summary_lines(units)) or [_NO_RESULT]:
        warnings = [line.doubt] if line.doubt else []
        if summary.row == first_row:
            warnings += each.warnings
        elif each.warnings and not line.doubt:
            warnings.append("See above.")
        cells: list[WorkbookCell] = [
            *(test.name, sample, test.kind, each.status),
            *(line.field.label, line.field.cell, line.field.unit, "\n".join(warnings)),
            *("yes" if each.stands else "no", tested_on, each.testing.by),
        ]
        summary.add(cells, warning=each.status != "complete" or not each.stands or bool(line.doubt))
    link = writer.style("ruled left link")
    summary.sheet.write_url(first_row, 0, f"internal:'{tab}'!A1", link, test.name)


def _sample_line(sample: ExportedSample, name: str) -> list[WorkbookCell]:
    details = sample.details
    return [
        name,
        details.project,
        details.location,
        depth_cell(details),
        details.sample_type,
        details.description,
        as_date(details.sampled or ""),
        as_date(details.received or ""),
        *(cell for part in sample.parts for cell in part.workbook_cells()),
    ]
