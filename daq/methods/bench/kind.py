"""Any declared sheet, as a kind of test."""

from daq.methods.bench.declaration import Sheet
from daq.methods.bench.report.presentation import present_sheet
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.sheets.sample import evaluation_of
from daq.methods.kind import Kind
from daq.methods.presentation import Presentation
from daq.settings.tables import LabTable
from daq.store.reader import Reader
from daq.store.rows import TestRow


class SheetKind(Kind[SheetRecord]):
    page_script = "sheet"
    is_logged = False

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.name, self.title, self.standard = sheet.kind, sheet.title, sheet.standard

    def load(self, store: Reader, test: TestRow) -> SheetRecord:
        return SheetRecord.load(store, test)

    def present(self, lab: LabTable, store: Reader, record: SheetRecord) -> Presentation:
        return present_sheet(record, evaluation_of(store, record))
