"""One-dimensional consolidation, as a kind of test.

Modules that load scipy, or that only the daemon needs, are imported where they are used.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from daq.common.messages import Message
from daq.methods.bench.declaration import Value
from daq.methods.bench.kinds.consolidation_specimen import SHEET as SPECIMEN_SHEET
from daq.methods.bench.report.history import amended_values, is_of_values
from daq.methods.bench.report.sources import shared_values, source_tests
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.consolidation.record.events import Armed, ReadingTyped
from daq.methods.consolidation.record.movements import movement_text
from daq.methods.consolidation.record.next_load import lever_of
from daq.methods.consolidation.record.record import KIND, Record
from daq.methods.consolidation.record.work import work_on
from daq.methods.consolidation.report import history
from daq.methods.consolidation.report.equipment import equipment_uses
from daq.methods.consolidation.report.exports import CONSOLIDATION_EXPORTS
from daq.methods.consolidation.report.tracing import observed_readings
from daq.methods.consolidation.results.corrections import stress_warnings
from daq.methods.consolidation.results.results import Observations
from daq.methods.consolidation.tasks import frame_tasks, no_free_frame, progress_of
from daq.methods.correctable import CorrectableLoading, StageLoad
from daq.methods.equipment import Use
from daq.methods.history import Amendment, HistoryEntry
from daq.methods.kind import Kind
from daq.methods.presentation import Observed, Presentation, ReportContent
from daq.methods.summary import Contribution
from daq.methods.tasks import Progress, Task
from daq.methods.testing import Work
from daq.settings.tables import LabTable
from daq.store.reader import Reader
from daq.store.rows import Event, TestRow

if TYPE_CHECKING:
    from daq.recording.runner import RunnerGroup
    from daq.tables.options import TableOptions
    from daq.tables.preview import TablePreview


class Consolidation(Kind[Record]):
    """The specimen's data are kept as a sheet, in the same test as the readings."""

    name = KIND
    title = "Consolidation"
    standard = "IS 2720 Part 15:1986"
    page_script = "review"
    lab_keys = ("cv_method", "units")
    exports = CONSOLIDATION_EXPORTS
    summary_notes = (
        "The preconsolidation pressure is by Casagrande's construction, unless an engineer chose "
        "another. Each test's report says which.",
    )
    report_variants: Mapping[str, str] = {"client": "For the client"}

    def load(self, store: Reader, test: TestRow) -> Record:
        return Record.load(store, test)

    def present(self, lab: LabTable, store: Reader, record: Record) -> Presentation:
        from daq.methods.consolidation.report.presentation import present_consolidation

        return present_consolidation(lab, Observations.load(store, record))

    def runners(self) -> "type[RunnerGroup]":
        from daq.methods.consolidation.frames import Frames

        return Frames

    def preview_table(self, content: bytes, name: str, options: "TableOptions") -> "TablePreview":
        from daq.methods.consolidation.files.parts import preview_readings

        return preview_readings(content, name, options)

    def readings(
        self, store: Reader, record: Record, stage: int | None
    ) -> Sequence[Mapping[str, object]]:
        return [each.json() for each in Observations.load(store, record).of_stage(stage)]

    def progress(self, store: Reader, record: Record) -> Progress:
        return progress_of(store, record)

    def live_tasks(self, status: Mapping[str, Any], now_s: float) -> Iterable[Task]:
        return frame_tasks(status["frames"], now_s)

    def start_obstacle(self, status: Mapping[str, Any]) -> Message | None:
        return no_free_frame(status["frames"])

    def current_stage(self, record: Record) -> int | None:
        return record.stage.number if record.stage else None

    def is_armed(self, record: Record) -> bool:
        return record.armed is not None

    def correctable_loading(self, record: Record) -> CorrectableLoading:
        stages = tuple(StageLoad(stage.number, stage.plan.stress_kpa) for stage in record.stages)
        return CorrectableLoading(record.frame.compression, lever_of(record) is not None, stages)

    def opening_text(self, record: Record) -> str:
        source = record.setup.source
        return f"Imported from {source.name}" if source else super().opening_text(record)

    def event_text(self, record: Record, event: Event) -> str:
        return history.event_text(event)

    def is_notable(self, entry: HistoryEntry) -> bool:
        if entry.kind in history.NOTABLE:
            return True
        return super().is_notable(entry) and not is_of_values(entry)

    def is_routine(self, entry: HistoryEntry) -> bool:
        return super().is_routine(entry) or is_of_values(entry) or entry.kind == Armed.kind

    def amendments(self, record: Record) -> Iterable[Amendment]:
        return amended_values(SPECIMEN_SHEET, record)

    def work(self, record: Record) -> Work:
        return work_on(record)

    def equipment_uses(self, store: Reader, record: Record) -> Iterable[Use]:
        return equipment_uses(store, record)

    def sources(self, store: Reader, record: Record) -> Sequence[str]:
        return source_tests(store, SheetRecord.load(store, record.test))

    def observed(self, store: Reader, record: Record, stage: int | None) -> Observed:
        return observed_readings(store, record, stage)

    def stage_results(self, results: Mapping[str, Any]) -> Mapping[int, Mapping[str, Any]]:
        return {each["increment"]: each for each in results["increments"]}

    def blockers(self, record: Record) -> Iterator[str]:
        yield from super().blockers(record)
        if not record.stages:
            return  # a movement while setting up changes no result
        for movement in record.unexplained:
            yield f"{record.name}: {movement_text(movement)}, and nobody has said why."

    def report(self, lab: LabTable, store: Reader, record: Record) -> ReportContent:
        from daq.methods.consolidation.report.document import consolidation_report

        return consolidation_report(lab, store, record, self.blockers(record))

    def variant_report(
        self, lab: LabTable, store: Reader, record: Record, variant: str
    ) -> ReportContent:
        from daq.methods.consolidation.report.client import client_report

        return client_report(lab, store, record, self.blockers(record))

    def contribution(self, lab: LabTable, store: Reader, record: Record) -> Contribution:
        from daq.methods.consolidation.report.document import consolidation_contribution

        return consolidation_contribution(lab, store, record, self.blockers(record))

    def warnings_on_issued(self, record: Record) -> Sequence[str]:
        return [] if record.state == "abandoned" else stress_warnings(record)

    def values_from_sample(self, store: Reader, test: TestRow) -> dict[str, Value]:
        return shared_values(store, SheetRecord.load(store, test))

    def readings_entered_after(self, store: Reader, test: TestRow, at_s: float) -> Sequence[int]:
        """A typed reading's row has the time of the observation, so its event says when it came."""
        typed = ReadingTyped.among(store.events(test.id))
        return [
            *(form.reading for event, form in typed if event.at_s > at_s),
            *(row.id for row in store.readings(test.id) if row.at_s > at_s),
        ]


CONSOLIDATION = Consolidation()
