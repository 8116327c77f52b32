"""A kind of test: all that the rest of soildaq needs to know about one.

A new kind gives its `name` and `title`, and writes `load` and `present`. The defaults suit a test
that is logged until it is finished. Add the kind to `daq.methods.catalogue`.

The daemon imports every kind. Import scipy and matplotlib only inside the methods that calculate.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.correctable import CorrectableLoading
from daq.methods.equipment import Equipment, Use, list_equipment
from daq.methods.events import Abandoned, Noted, Reopened, SampleChanged
from daq.methods.exports import Exports, presented_or_explained
from daq.methods.history import OPENED, Amendment, HistoryEntry, common_event_text
from daq.methods.presentation import Observed, Presentation, ReportContent
from daq.methods.record import AnyRecord
from daq.methods.references import lab_reference
from daq.methods.summary import Contribution, named
from daq.methods.tasks import Progress, Task
from daq.methods.testing import Work
from daq.settings.tables import LabTable
from daq.store.reader import Reader
from daq.store.rows import Event, TestRow
from daq.view.document import Plots, filled

if TYPE_CHECKING:
    from daq.recording.runner import RunnerGroup
    from daq.tables.options import TableOptions
    from daq.tables.preview import TablePreview

R = TypeVar("R", bound=AnyRecord)

_NOTABLE = (Noted.kind, Abandoned.kind, Reopened.kind, SampleChanged.kind)


class Kind(ABC, Generic[R]):
    name: str  # as stored, such as "liquid-limit"
    title: str
    standard: str = ""  # with its year; empty if no conformity is claimed
    uncovered_title: str = ""  # what those of its tests are called that the standard does not cover
    page_script: str = "trace"  # in web/static/pages; this one can show any test
    # A logged test takes readings over time. A sample's code alone means its logged test.
    is_logged: bool = True
    # If so, other tests take its results, and summaries give them among the sample's properties.
    gives_properties: bool = False
    lab_keys: tuple[str, ...] = ()  # the keys of [lab] in the lab file that its figures rest on
    exports: Exports = Exports()  # what it gives to workbooks, CSV tables and AGS4 files
    summary_notes: tuple[str, ...] = ()  # printed under the table of this kind in a summary
    report_variants: Mapping[str, str] = {}  # the titles of its other reports, by name

    @abstractmethod
    def load(self, store: Reader, test: TestRow) -> R:
        """Replay the test's events. `BasicRecord.load` may be enough."""

    @abstractmethod
    def present(self, lab: LabTable, store: Reader, record: R) -> Presentation:
        """Calculate the results so far; see `Presentation.of_test`.

        Put `warnings` and `notes` in its JSON as lists of sentences. Impossible data raise
        DataError.
        """

    def runners(self) -> "type[RunnerGroup] | None":
        """What the engine drives to record tests of this kind. Kinds may share one group."""
        return None

    def preview_table(self, content: bytes, name: str, options: "TableOptions") -> "TablePreview":
        """What this kind makes of a file, for a person who is to point at its columns."""
        raise UserError(
            Message(
                "kind_reads_no_table", "A {kind} test cannot be read from a table.", kind=self.name
            )
        )

    def readings(
        self, store: Reader, record: R, stage: int | None
    ) -> Sequence[Mapping[str, object]]:
        """As JSON: one stage's readings, or all."""
        return ()

    # What it waits for. The Today list itself adds its review and its runners' attention items.

    def progress(self, store: Reader, record: R) -> Progress:
        """It is kept until a test of the sample has a new event, so it must not read the clock."""
        return Progress(is_complete=record.state == "finished")

    def live_tasks(self, status: Mapping[str, Any], now_s: float) -> Iterable[Task]:
        """From the keys that its runners add to the laboratory's status. It must be quick."""
        return ()

    def start_obstacle(self, status: Mapping[str, Any]) -> Message | None:
        """Why no test of this kind can be started now."""
        return None

    # What the answer to a change says of it

    def current_stage(self, record: R) -> int | None:
        return None

    def is_armed(self, record: R) -> bool:
        """Whether its next stage will begin when the load is seen to go on."""
        return False

    def warnings_on_moving(self, record: R, sample: str) -> list[Message]:
        """For a test that is about to be moved to this other sample."""
        return []

    def correctable_loading(self, record: R) -> CorrectableLoading:
        """What the pages offer to correct, besides the sample, the date and the tester."""
        return CorrectableLoading()

    # Its history

    def opening_text(self, record: R) -> str:
        return f"Opened on {record.test.frame}" if record.test.frame else "Opened"

    def event_text(self, record: R, event: Event) -> str:
        """One sentence, with no full stop."""
        return common_event_text(event)

    def history(self, record: R) -> list[HistoryEntry]:
        test = record.test
        entries = [HistoryEntry(test.utc, test.who, OPENED, self.opening_text(record), None)]
        for event in record.events:
            words = self.event_text(record, event)
            entries.append(HistoryEntry(event.utc, event.who, event.kind, words, event.why))
        return entries

    def is_notable(self, entry: HistoryEntry) -> bool:
        """Whether the report lists it: a note, a choice, a disturbance, or an act with a reason."""
        return entry.kind in _NOTABLE or bool(entry.why)

    def is_routine(self, entry: HistoryEntry) -> bool:
        """Whether a trace leaves it out of its table, if it was done without a reason."""
        return entry.kind == OPENED

    def amendments(self, record: R) -> Iterable[Amendment]:
        return ()

    # When, by whom and with what it was done

    def work(self, record: R) -> Work:
        return Work(record, [record.test.utc], [record.test.who])

    def equipment_uses(self, store: Reader, record: R) -> Iterable[Use]:
        """See `instrument_uses`."""
        return ()

    def equipment(self, store: Reader, record: R) -> Equipment:
        return list_equipment(self.equipment_uses(store, record))

    # Where its figures came from

    def sources(self, store: Reader, record: R) -> Sequence[str]:
        """The names of the tests whose results it takes."""
        return ()

    def observed(self, store: Reader, record: R, stage: int | None) -> Observed:
        return Observed()

    def stage_results(self, results: Mapping[str, Any]) -> Mapping[int, Mapping[str, Any]]:
        """Out of the JSON that `present` gave: each stage's own, by the stage's number."""
        return {}

    # Its report, and its place in summaries

    def blockers(self, record: R) -> Iterator[str]:
        """Why the test's state keeps its report from being issued."""
        if record.state == "running":
            yield f"{record.name} is still running."
        elif record.state == "abandoned":
            yield f"{record.name} was abandoned."

    def report(self, lab: LabTable, store: Reader, record: R) -> ReportContent:
        shown = presented_or_explained(record, lambda: self.present(lab, store, record))
        blockers = list(self.blockers(record))
        if shown.error:
            blockers.append(f"{record.name} has impossible data: {shown.error}")
        return ReportContent(
            title=self.title,
            results=tuple(shown.key_results.values()),
            parts=filled(*shown.sections, Plots("", tuple(shown.figures()))),
            warnings=tuple(shown.json.get("warnings", ())),
            blockers=tuple(blockers),
        )

    def variant_report(
        self, lab: LabTable, store: Reader, record: R, variant: str
    ) -> ReportContent:
        """One of `report_variants`."""
        raise NotImplementedError(variant)

    def method(self, lab: LabTable, record: R) -> str:
        """The standard with its year, or the lab's own reference. Empty if there is neither."""
        return self.standard or lab_reference(lab, self.name)

    def contribution(self, lab: LabTable, store: Reader, record: R) -> Contribution:
        """What a finished test gives to the summaries of its sample and its project."""
        report = self.report(lab, store, record)
        return Contribution(
            record,
            stands=not report.blockers,
            results=report.results,
            warnings=named(record.name, report.warnings),
            blockers=report.blockers,
            gaps=report.gaps,
        )

    # Only for checking the reports that version 0.1.0 issued. A newer kind needs none of these.

    def warnings_on_issued(self, record: R) -> Sequence[str]:
        """What such a report does not say itself."""
        return ()

    def values_from_sample(self, store: Reader, test: TestRow) -> dict[str, float | str | bool]:
        """The values of the boxes that the sample's other tests can fill, by key."""
        return {}

    def readings_entered_after(self, store: Reader, test: TestRow, at_s: float) -> Sequence[int]:
        """The ids of the readings that were stored after this laboratory time."""
        return ()
