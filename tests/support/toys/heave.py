"""A new logged test: a dial gauge is read at intervals while a specimen swells."""

from collections.abc import Iterable, Mapping, Sequence

from daq.methods.exports import Exports
from daq.methods.kind import Kind
from daq.methods.presentation import Presentation
from daq.methods.record import BasicRecord
from daq.recording.recorder import Recorder
from daq.recording.runner import Runner, RunnerGroup, RunnerStatus
from daq.settings.tables import LabTable
from daq.store.forms import EventForm, StoredForm
from daq.store.reader import Reader
from daq.store.rows import TestRow
from daq.view.table import Block, Field, places
from drivers import Poll


class HeaveSetup(StoredForm):
    gauge: str
    interval_s: float


class DialRead(EventForm):
    kind = "dial_read"
    dial_mm: float
    raw: str


class HeaveLogger(Runner):
    """Records one running test."""

    def __init__(self, recorder: Recorder, record: BasicRecord) -> None:
        self.recorder, self.record = recorder, record
        self.setup = HeaveSetup.model_validate(record.test.setup["heave"])
        self.name, self.instruments = record.name, [self.setup.gauge]
        self._due_s = 0.0
        self._text = "No reading yet"

    def take(self, poll: Poll) -> None:
        if poll.reading and poll.at_s >= self._due_s:
            read = DialRead(dial_mm=poll.reading.value, raw=poll.reading.raw.decode("latin-1"))
            self.recorder.journal.add(self.record, read)
            self._due_s = poll.at_s + self.setup.interval_s
            self._text = f"{read.dial_mm:.3f} mm"

    def status(self) -> RunnerStatus:
        return {
            "name": self.setup.gauge,
            "test": self.record.name,
            "sample": self.record.test.sample,
            "state": self.record.state,
            "text": self._text,
            "attention": [],
        }


class HeaveLoggers(RunnerGroup):
    """A logger for each running test, including those that were running before a restart."""

    def __init__(self, recorder: Recorder) -> None:
        super().__init__(recorder)
        self._loggers: list[HeaveLogger] = []
        for test in recorder.store.tests():
            if test.kind == Heave.name:
                self.follow(BasicRecord.load(recorder.store, test))

    def follow(self, record: BasicRecord) -> None:
        self.recorder.journal.followers[record.test.id] = record  # so it sees every later event
        self._loggers.append(HeaveLogger(self.recorder, record))

    def runners(self) -> list[HeaveLogger]:
        return [logger for logger in self._loggers if logger.record.state == "running"]

    def running_tests(self) -> Iterable[BasicRecord]:
        return [logger.record for logger in self.runners()]


class Heave(Kind[BasicRecord]):
    name = "heave"
    title = "Heave"
    exports = Exports(reading_keys=("utc", "dial_mm"))  # this only adds heave.csv

    def runners(self) -> type[RunnerGroup]:
        return HeaveLoggers

    def load(self, store: Reader, test: TestRow) -> BasicRecord:
        return BasicRecord.load(store, test)

    def readings(
        self, store: Reader, record: BasicRecord, stage: int | None
    ) -> Sequence[Mapping[str, object]]:
        found = DialRead.among(record.events)
        return [{"utc": event.utc, "dial_mm": read.dial_mm} for event, read in found]

    def present(self, lab: LabTable, store: Reader, record: BasicRecord) -> Presentation:
        dials_mm = [read.dial_mm for _, read in DialRead.among(record.events)]
        heave_mm = dials_mm[-1] - dials_mm[0] if dials_mm else None
        heave = Field("Total heave", places(heave_mm, 3), "mm")
        return Presentation.of_test(
            record,
            {"heave_mm": heave_mm},
            [Block("Results", (heave,))],
            key_results={"heave_mm": heave},
        )
