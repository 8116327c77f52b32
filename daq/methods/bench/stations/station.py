"""What the balance and the cone have in common."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace

from daq.common.errors import UserError
from daq.common.messages import Message, joined
from daq.methods.bench.sheets.events import Capture, Origin, Source, ValueSetAside
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.sheets.wording import Prefixed
from daq.methods.bench.sheets.writer import Changes, SheetWriter
from daq.methods.bench.stations.notices import Notice
from daq.methods.bench.stations.status import StationStatus
from daq.methods.bench.stations.targets import Target
from daq.recording.calibration.history import day_of
from daq.recording.calibration.states import CalibrationStates
from daq.recording.journal import Journal
from daq.store.rows import TestRow
from drivers import Instrument, Reading


@dataclass(frozen=True)
class Measurement:
    """A value that was read for a box, and is not stored yet."""

    target: Target
    value: float
    reading: Reading
    warnings: Sequence[Message] = ()  # they are stored with the value
    details: Capture | None = None  # what else is stored with it
    flag: str | None = None  # a box of the same row that is set to "yes" with it
    verdict: str | None = None  # the cone's, on the paste

    @property
    def changes(self) -> Changes:
        changes: Changes = {(self.target.row, self.target.key): self.value}
        if self.flag:
            changes[self.target.row, self.flag] = True
        return changes


class Station(ABC):
    """An instrument that fills one box at a time, and says what happened."""

    def __init__(self, journal: Journal, name: str, instrument_name: str) -> None:
        self.name = self.title = name  # the title is what messages call it
        self.instrument_name = instrument_name
        self.target: Target | None = None
        self.calibration_states: CalibrationStates | None = None
        self._journal = journal
        self._notice: Notice | None = None
        self._notice_count = 0
        self._held: Measurement | None = None  # kept until a person accepts it or moves on
        self._undoable: list[tuple[TestRow, int]] = []  # ids of events; the last is undone first

    def cancel(self) -> None:
        self.target = self._held = None

    def accept(self, who: str, why: str) -> None:
        """Store the value that is held."""
        if self._held is None:
            raise self._nothing_held()
        self._store(self._held, who, why)
        self.cancel()

    def undo(self, who: str, why: str | None) -> None:
        if not self._undoable:
            raise UserError(
                Message(
                    "station_nothing_to_undo",
                    "{station} has nothing to undo.",
                    terminal="Use `soildaq sheet undo` on the test.",
                    page="Open the sheet, and press “Undo” there.",
                    station=self.title,
                )
            )
        test, event_id = self._undoable[-1]
        record = self._load(test)
        writer = SheetWriter(self._journal, record, who)
        (row, key), *_ = writer.undo(why, event_id)
        self._undoable.pop()
        self.cancel()
        message = Message(
            "capture_undone",
            "Took back {box} of {place}.",
            box=record.entry(row, key).label,
            place=record.place(row),
        )
        tares = writer.tares
        self._tell(Notice(message, warnings=tares.warnings, outdated_tin=tares.outdated_tin))

    @property
    def _current_target(self) -> Target | None:
        """The box that is awaited, or whose value is held."""
        return self.target or (self._held.target if self._held else None)

    @property
    def _is_waiting(self) -> bool:
        return self.target is not None

    def _nothing_held(self) -> UserError:
        return UserError(
            Message("nothing_to_accept", "{station} holds nothing to accept.", station=self.title)
        )

    def _status(self, prompt: Message) -> StationStatus:
        target = self._current_target
        return {
            "name": self.name,
            "instrument": self.instrument_name,
            "target": target.json() if target else None,
            "waiting": self._is_waiting,
            "held": self._held is not None,
            "can_undo": bool(self._undoable),
            "news": self._notice.json(self._notice_count) if self._notice else None,
            "prompt": str(prompt),
            "prompt_details": prompt.json(),
        }

    def _load(self, test: TestRow) -> SheetRecord:
        return SheetRecord.load(self._journal.store, test)

    @property
    def _source(self) -> Source:
        return "captured"

    @abstractmethod
    def _capture_of(self, reading: Reading) -> Capture:
        """What is stored about the instrument that gave this reading."""

    def _full_capture_of(self, measured: Measurement) -> Capture:
        return Capture(
            **self._capture_of(measured.reading).stored(),
            **(measured.details or Capture()).stored(),
            warnings=tuple(map(str, measured.warnings)),
        )

    def _store(self, measured: Measurement, who: str | None = None, why: str | None = None) -> None:
        target, capture = measured.target, self._full_capture_of(measured)
        record = self._load(target.test)
        if record.value(target.row, target.key) is not None and not target.why:
            raise filled_meanwhile(target.text)
        writer = SheetWriter(self._journal, record, who or target.who)
        writer.checked(measured.changes)
        origin = Origin(source=self._source, **capture.stored())
        event = writer.write(measured.changes, origin, why or target.why)
        self._note_stored(target.test, event.id)
        message = Message(
            "value_captured",
            "{value:.10g} {unit}: {target}.{remark}",
            value=measured.value,
            unit=record.entry(target.row, target.key).unit,
            target=target.text,
            remark=capture.remark,
        )
        self._tell(
            Notice(
                joined(message, self._next_step(record, target)),
                measured.value,
                stored=True,
                warnings=[*measured.warnings, *writer.tares.warnings],
                target=target,
                tin=target.tin,
                weighing=target.weighing,
                verdict=measured.verdict,
                outdated_tin=writer.tares.outdated_tin,
            )
        )

    def _next_step(self, record: SheetRecord, done: Target) -> Message | None:
        """Advice to follow the notice that a value was stored."""
        return None

    def _note_stored(self, test: TestRow, event_id: int) -> None:
        """Remember what `undo` is to take back."""
        self._undoable = [(test, event_id)]

    def _set_aside(self, measured: Measurement, reason: Message, *, hold: bool = False) -> None:
        """Put a value in the sheet's history, but not in its box. A held one can be accepted."""
        target, capture = measured.target, self._full_capture_of(measured)
        event = ValueSetAside(
            row=target.row, key=target.key, value=measured.value, **capture.stored()
        )
        why = reason.worded_for("page")
        self._journal.add(self._load(target.test), event, who=target.who, why=why)
        self._held = measured if hold else None
        self._refuse(reason, measured.value, measured.verdict if hold else None)

    def _refuse(self, reason: Message, value: float, verdict: str | None = None) -> None:
        self._tell(Notice(Prefixed("Not stored", reason), value, refused=True, verdict=verdict))

    def _tell(self, notice: Notice) -> None:
        """Make this the station's latest notice. A stored value gets any calibration warnings."""
        if notice.stored and self.calibration_states:
            today = day_of(self._journal.stamp()["utc"])
            calibration = self.calibration_states.problems(today, self.instrument_name)
            notice = replace(notice, warnings=[*notice.warnings, *calibration])
        self._notice = notice
        self._notice_count += 1


def capture_from(instrument: Instrument, reading: Reading) -> Capture:
    return Capture(
        instrument=instrument.name,
        settings=instrument.settings,
        raw=reading.raw.decode("latin-1"),
        resolution=reading.resolution,
    )


def filled_meanwhile(place: str) -> UserError:
    return UserError(Message("filled_meanwhile", "{place} was filled meanwhile.", place=place))
