"""A sheet's results, calculated and ready to be shown."""

from daq.methods.bench.report.sections import record_warnings, sheet_sections
from daq.methods.bench.sheets.evaluation import Evaluation
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.presentation import Presentation
from daq.methods.testing import stated_testing
from daq.view.table import Block, Field, text


def present_sheet(record: SheetRecord, evaluation: Evaluation) -> Presentation:
    found = {
        **evaluation.json(),
        "warnings": [*record_warnings(record), *evaluation.findings.warnings],
        "boxes": [
            {"row": row, "key": key, "versions": [written.json() for written in versions]}
            for (row, key), versions in record.boxes.items()
        ],
    }
    sections = [*_stated_block(record), *sheet_sections(evaluation, record)]
    return Presentation.of_test(record, found, sections, lambda: list(evaluation.findings.figures))


def _stated_block(record: SheetRecord) -> list[Block]:
    stated = stated_testing(record)
    words = (("Date", stated.on), ("Tested by", stated.by))
    fields = tuple(Field(label, text(str(value))) for label, value in words if value)
    return [Block("Testing", fields)] if fields else []
