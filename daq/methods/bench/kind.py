"""Any declared sheet, as a kind of test."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from daq.common.messages import Message
from daq.methods.bench.declaration import Sheet, Value
from daq.methods.bench.progress import sheet_progress
from daq.methods.bench.report import history, sources
from daq.methods.bench.report.document import sheet_report
from daq.methods.bench.report.exports import SHEET_EXPORTS
from daq.methods.bench.report.presentation import present_sheet
from daq.methods.bench.sheets.precedence import choice_of
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.sheets.sample import evaluation_of
from daq.methods.equipment import Use, instrument_uses
from daq.methods.history import Amendment, HistoryEntry
from daq.methods.kind import Kind
from daq.methods.lookup import not_logged
from daq.methods.presentation import Observed, Presentation, ReportContent
from daq.methods.references import lab_reference
from daq.methods.tasks import Progress
from daq.methods.testing import Work
from daq.settings.tables import LabTable
from daq.store.reader import Reader
from daq.store.rows import Event, TestRow

if TYPE_CHECKING:
    from daq.recording.runner import RunnerGroup
    from daq.tables.options import TableOptions
    from daq.tables.preview import TablePreview


class SheetKind(Kind[SheetRecord]):
    page_script = "sheet"
    is_logged = False
    gives_properties = True
    exports = SHEET_EXPORTS

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.name, self.title, self.standard = sheet.kind, sheet.title, sheet.standard
        self.uncovered_title = sheet.uncovered_title
        self.lab_keys = ("methods", "typical_properties") if sheet.is_derived else ("methods",)

    def load(self, store: Reader, test: TestRow) -> SheetRecord:
        return SheetRecord.load(store, test)

    def present(self, lab: LabTable, store: Reader, record: SheetRecord) -> Presentation:
        return present_sheet(record, evaluation_of(store, record), lab)

    def runners(self) -> "type[RunnerGroup]":
        from daq.methods.bench.stations.runners import Stations

        return Stations

    def preview_table(self, content: bytes, name: str, options: "TableOptions") -> "TablePreview":
        from daq.methods.bench.files.from_table import preview_sheet

        return preview_sheet(self.sheet, content, name, options)

    def readings(
        self, store: Reader, record: SheetRecord, stage: int | None
    ) -> Sequence[Mapping[str, object]]:
        raise not_logged(record.test)

    def progress(self, store: Reader, record: SheetRecord) -> Progress:
        return sheet_progress(store, record)

    def warnings_on_moving(self, record: SheetRecord, sample: str) -> list[Message]:
        if choice_of(record) is None:
            return []
        return [
            Message(
                "choice_not_moved",
                "{test} was chosen to stand for {old}. That choice does not hold for {new}.",
                test=record.name,
                old=record.test.sample,
                new=sample,
            )
        ]

    def event_text(self, record: SheetRecord, event: Event) -> str:
        return history.sheet_event_text(record.sheet, event)

    def is_notable(self, entry: HistoryEntry) -> bool:
        if entry.kind in history.CHOOSING:
            return True
        return super().is_notable(entry) and not history.is_of_values(entry)

    def is_routine(self, entry: HistoryEntry) -> bool:
        return super().is_routine(entry) or history.is_of_values(entry)

    def amendments(self, record: SheetRecord) -> Iterable[Amendment]:
        return history.amended_values(record.sheet, record)

    def work(self, record: SheetRecord) -> Work:
        return history.work_on_sheet(record)

    def equipment_uses(self, store: Reader, record: SheetRecord) -> Iterable[Use]:
        return instrument_uses(store, sources.capture_days(store, record))

    def sources(self, store: Reader, record: SheetRecord) -> Sequence[str]:
        return sources.source_tests(store, record)

    def observed(self, store: Reader, record: SheetRecord, stage: int | None) -> Observed:
        return sources.observed_values(record)

    def report(self, lab: LabTable, store: Reader, record: SheetRecord) -> ReportContent:
        return sheet_report(store, record, self.blockers(record), lab)

    def method(self, lab: LabTable, record: SheetRecord) -> str:
        return self.sheet.standard_for(record.given) or lab_reference(lab, self.name)

    def values_from_sample(self, store: Reader, test: TestRow) -> dict[str, Value]:
        return sources.shared_values(store, SheetRecord.load(store, test))
