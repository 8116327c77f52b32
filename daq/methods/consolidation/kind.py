"""One-dimensional consolidation, as a kind of test."""

from daq.methods.consolidation.record.record import KIND, Record
from daq.methods.kind import Kind
from daq.methods.presentation import Presentation
from daq.settings.tables import LabTable
from daq.store.reader import Reader
from daq.store.rows import TestRow


class Consolidation(Kind[Record]):
    name = KIND
    title = "Consolidation"
    standard = "IS 2720 Part 15"
    page_script = "review"

    def load(self, store: Reader, test: TestRow) -> Record:
        return Record.load(store, test)

    def present(self, lab: LabTable, store: Reader, record: Record) -> Presentation:
        from daq.methods.consolidation.report.presentation import present_consolidation
        from daq.methods.consolidation.results.results import Observations

        return present_consolidation(lab, Observations.load(store, record))


CONSOLIDATION = Consolidation()
