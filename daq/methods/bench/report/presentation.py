"""A sheet's results, calculated and ready to be shown."""

from daq.methods.bench.report.document import method_of
from daq.methods.bench.report.sections import record_warnings, sheet_sections
from daq.methods.bench.sheets.evaluation import Evaluation
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.presentation import Presentation
from daq.methods.testing import stated_testing
from daq.settings.tables import LabTable
from daq.view.table import Block, Field, text


def present_sheet(
    record: SheetRecord,
    evaluation: Evaluation,
    lab: LabTable,
    *,
    with_typical: bool = True,
) -> Presentation:
    method = method_of(lab, evaluation)
    found = {
        **evaluation.json(),
        "method_reference": method or None,
        "warnings": [*record_warnings(record), *evaluation.findings.warnings],
        "boxes": [
            {"row": row, "key": key, "versions": [written.json() for written in versions]}
            for (row, key), versions in record.boxes.items()
        ],
    }
    sections = [
        # A standard is named in the title of the sheet's head.
        *_stated_block(record, None if evaluation.standard else method),
        *sheet_sections(evaluation, record, with_typical=with_typical),
    ]
    return Presentation.of_test(record, found, sections, lambda: list(evaluation.findings.figures))


def _stated_block(record: SheetRecord, method: str | None) -> list[Block]:
    stated = stated_testing(record)
    words = (("Method", method), ("Date", stated.on), ("Tested by", stated.by))
    fields = tuple(Field(label, text(str(value))) for label, value in words if value)
    return [Block("Testing", fields)] if fields else []
