"""Weighing, wherever the masses come from: what is awaited, its questions, and storing it."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from daq.common.clock import duration_text
from daq.common.errors import UserError
from daq.common.messages import Message, joined
from daq.methods.bench.sheets.events import Capture
from daq.methods.bench.sheets.mass_checks.empty_vessels import changed_tare, check_new_tin
from daq.methods.bench.sheets.mass_checks.suspicion import Suspicion
from daq.methods.bench.sheets.mass_checks.vessels import Weighing
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.sheets.tins.assignments import TinAssignment
from daq.methods.bench.sheets.tins.register import TinTare, registered_tare_g
from daq.methods.bench.sheets.tins.tares import TareWriter
from daq.methods.bench.sheets.wording import box_name
from daq.methods.bench.sheets.writer import SheetWriter
from daq.methods.bench.stations import targets
from daq.methods.bench.stations.balance_checks import (
    Drying,
    is_still_empty,
    judge_drying,
)
from daq.methods.bench.stations.notices import Notice
from daq.methods.bench.stations.questions import Question, UnansweredMasses
from daq.methods.bench.stations.station import Measurement, Station, filled_meanwhile
from daq.methods.bench.stations.status import AwaitedWeighing, BalanceStatus, Reply
from daq.methods.bench.stations.targets import Target
from daq.recording.journal import Journal
from daq.store.rows import TestRow
from drivers import Reading

WAITS_FOR_S = 600.0  # how long a balance waits for a mass


@dataclass(frozen=True)
class _EmptyTin:
    """A tin that is weighed for the register of tins, and not for a sheet."""

    code: str
    who: str

    @property
    def text(self) -> str:
        return f"Tin {self.code}, EMPTY"


class WeighingStation(Station):
    """A balance, whether soildaq polls it or it types its masses."""

    def __init__(self, journal: Journal, name: str, instrument_name: str) -> None:
        super().__init__(journal, name, instrument_name)
        self._empty_tin: _EmptyTin | None = None  # awaited in place of a target
        self._held_tare: tuple[_EmptyTin, Reading] | None = None
        self._question: Question | None = None  # about the mass that is held
        self._unanswered = UnansweredMasses(journal, self.name)
        self._scan_event_id: int | None = None  # by which the awaited tin took its row
        self._asked_s = self._stored_s = -math.inf

    @abstractmethod
    def status(self) -> BalanceStatus: ...

    def ignore_load(self) -> None:
        """What is on the pan now must not be taken for the next weighing."""

    def expire(self, now_s: float) -> None:
        """End a long wait, or it would take the mass of whoever comes next."""
        if self._is_waiting and now_s - max(self._asked_s, self._stored_s) > WAITS_FOR_S:
            self.cancel()
            message = Message(
                "weighing_timed_out",
                "Nothing was weighed in {duration}. Start again.",
                duration=duration_text(WAITS_FOR_S),
            )
            self._tell(Notice(message))

    def await_box(self, target: Target, scan_event_id: int | None = None) -> None:
        """Take the next mass for this box. A scan that gave its tin the row is undone with it."""
        entry = self._load(target.test).entry(target.row, target.key)
        if entry.instrument != "balance":
            raise UserError(
                Message(
                    "box_not_a_mass",
                    "{box} is not a mass that the balance can fill.",
                    box=box_name(entry),
                )
            )
        self._begin_waiting()
        self.target, self._scan_event_id = target, scan_event_id

    def await_empty_tin(self, code: str, who: str) -> None:
        """Take the next mass as this tin's tare in the register."""
        self._begin_waiting()
        self._empty_tin = _EmptyTin(code, who)

    def cancel(self) -> None:
        if self._is_waiting:
            self.ignore_load()  # it was meant for the weighing that is cancelled
        self._release_row(self._current_target)
        self._empty_tin = self._held_tare = self._question = None
        super().cancel()

    def accept(self, who: str, why: str) -> None:
        if self._question is None:
            raise self._nothing_held()
        self.answer("right", None, who, why)

    def answer(self, reply: Reply, question_id: int | None, who: str, why: str | None) -> None:
        """With no id, it answers the open question."""
        question = self._question
        if question is None or question_id not in (None, question.mass.id):
            self._answer_earlier(reply, question_id, who)
            return
        question.require_offered(reply)
        if reply == "again":
            self._weigh_again(who)
        elif reply == "drop":
            self.cancel()
            mass_g = question.mass.mass_g
            message = Message("mass_dropped", "{mass_g:.10g} g was not stored.", mass_g=mass_g)
            self._tell(Notice(message))
        else:
            self._store_held(question, reply, who, why)
            self.cancel()
        self._unanswered.remove(question.mass.subject, who)

    def undo(self, who: str, why: str | None) -> None:
        """The last mass goes first, stored or only questioned, and then its tin's scan."""
        target = self._current_target
        if question := self._question:
            if target and self._scan_event_id:
                self._undoable, self._scan_event_id = [(target.test, self._scan_event_id)], None
            self.answer("drop", question.mass.id, who, why)
        elif target and target.tin:
            self.cancel()
            message = Message("scan_undone", "Took back the scan of tin {tin}.", tin=target.tin)
            self._tell(Notice(message))
        else:
            super().undo(who, why)

    def store_empty_sieve(self, who: str) -> None:
        """Store 0 for a sieve that retained nothing, so that there is nothing to put on the pan."""
        target = self.target
        if target is None or not self._load(target.test).sheet.first_rows:
            raise UserError(
                Message(
                    "no_sieve_awaited", "{balance} is not waiting for a sieve.", balance=self.title
                )
            )
        record = self._load(target.test)
        SheetWriter(self._journal, record, who).enter({(target.row, target.key): 0.0}, target.why)
        self._note_stored(target.test, record.events[-1].id)
        message = Message("nothing_retained", "Nothing: {target}.", target=target.text)
        self._tell(Notice(message, 0.0, stored=True, target=target))
        self.cancel()
        self.target = targets.following(self._journal.store, record, target)

    @property
    def _is_waiting(self) -> bool:
        return bool(self.target or self._empty_tin)

    def _weighing_status(self, prompt: Message) -> BalanceStatus:
        """As for a balance that gives no live mass, and takes no commands."""
        question = self._question
        earlier = (m for m in self._unanswered.masses if not question or m != question.mass)
        return {
            **self._status(prompt),
            "mass_g": None,
            "resolution_g": None,
            "settled": False,
            "held": question is not None,
            "question": question.json() if question else None,
            "unanswered": [mass.json_status() for mass in earlier],
            "awaited": self._awaited(),
            "commands": [],
        }

    @property
    def _idle_prompt(self) -> Message:
        if self._question:
            return Message("answer_question", "Answer the question about this mass.")
        return Message("scan_a_tin", "Type or scan a tin's number.")

    def _off_zero(self, reading: Reading, *, may_be_tared: bool) -> Message | None:
        """The reason to refuse a mass, if the empty pan is known not to have read zero."""
        return None

    @abstractmethod
    def _warnings(self, reading: Reading, needed_g: float) -> list[Message]:
        """They are stored with the mass. `needed_g` is the readability that the test asks for."""

    def _awaited(self) -> AwaitedWeighing | None:
        """What is to be put on the pan, or is being asked about."""
        if tin := self._held_tare[0] if self._held_tare else self._empty_tin:
            return {"tin": tin.code, "weighing": "empty"}
        target = self._current_target
        return {"tin": target.tin, "weighing": target.weighing} if target else None

    def _begin_waiting(self) -> None:
        self.cancel()
        self._asked_s = self._journal.timeline.now()

    def _note_stored(self, test: TestRow, event_id: int) -> None:
        super()._note_stored(test, event_id)
        if self._scan_event_id:
            self._undoable.insert(0, (test, self._scan_event_id))
        self._scan_event_id, self._stored_s = None, self._journal.timeline.now()

    def _next_step(self, record: SheetRecord, done: Target) -> Message | None:
        return targets.next_step(record, done)

    def _release_row(self, target: Target | None) -> None:
        """A tin scanned by mistake would keep its row, and put each later tin one row out."""
        scan_event_id, self._scan_event_id = self._scan_event_id, None
        if target and scan_event_id:
            record = self._load(target.test)
            if record.value(target.row, target.key) is None:
                with suppress(UserError):  # somebody has changed the row since
                    writer = SheetWriter(self._journal, record, target.who)
                    writer.undo("Not weighed", scan_event_id)

    def _take(self, reading: Reading, doubts: Sequence[Suspicion] = ()) -> None:
        """Give a mass to whatever awaits one. `doubts` are reasons to ask about it first."""
        if self._empty_tin:
            self._take_tare(self._empty_tin, reading, doubts)
        elif self.target:
            self._take_mass(self.target, reading, doubts)

    def _take_tare(self, tin: _EmptyTin, reading: Reading, doubts: Sequence[Suspicion]) -> None:
        store, mass_g = self._journal.store, reading.value
        if reason := self._off_zero(reading, may_be_tared=False):
            self._refuse(reason, mass_g)
            return
        if old_g := registered_tare_g(store, tin.code):
            within_g = self._journal.lab.tare_tolerance_g
            suspicion = changed_tare(store, tin.code, mass_g, old_g, within_g)
        else:
            suspicion = check_new_tin(store, tin.code, mass_g)
        self._empty_tin = None
        if suspicions := [*doubts, *filter(None, [suspicion])]:
            self._held_tare = tin, reading
            mass = self._unanswered.add(tin.code, mass_g, tin.text, tin.who)
            self._question = Question(mass, suspicions, "empty")
            self._refuse(self._question.message, mass_g)
        else:
            self._store_tare(tin, reading, tin.who, None)

    def _store_tare(self, tin: _EmptyTin, reading: Reading, who: str, why: str | None) -> None:
        mass_g, tares = reading.value, TareWriter(self._journal, who)
        tare = TinTare(tare_g=mass_g, source=self._source, **self._capture_of(reading).stored())
        tares.register(tin.code, tare, why)
        self._unanswered.remove(tin.code, who)
        self._held_tare, self._undoable = None, []  # undo must not reach past it, to another tin
        self._tell(
            Notice(
                Message("tare_captured", "{mass_g:.10g} g: {tin}.", mass_g=mass_g, tin=tin.text),
                mass_g,
                stored=True,
                warnings=tares.warnings,
                tin=tin.code,
                weighing="empty",
                outdated_tin=tares.outdated_tin,
            )
        )

    def _take_mass(self, target: Target, reading: Reading, doubts: Sequence[Suspicion]) -> None:
        record = self._load(target.test)
        container = record.container_of(target.row, target.key)
        tin = TinAssignment(target.tin or "", record, target.row, container) if container else None
        needed_g = record.sheet.readability_g if tin else record.sheet.bulk_readability_g
        warnings = self._warnings(reading, needed_g)
        measured = Measurement(target, reading.value, reading, warnings)
        # A numbered container is always weighed with its soil, unless the sheet says otherwise.
        if tin and (flag := tin.container.in_it.get(target.key)) and flag not in tin.values:
            measured = replace(measured, flag=flag)
        if reason := self._off_zero(reading, may_be_tared=tin is None):
            self._set_aside(measured, reason)
        elif tin and is_still_empty(tin, target, reading, self._journal.lab.tare_tolerance_g):
            message = Message(
                "tin_still_empty",
                "Tin {tin} is EMPTY, and its tare agrees. Fill it, and put it on WET.",
                tin=tin.code,
            )
            self._tell(Notice(message, reading.value))
        else:
            self.target = None  # what is put on next may be another tin
            self._store_or_ask(record, tin, measured, doubts)

    def _store_or_ask(
        self,
        record: SheetRecord,
        tin: TinAssignment | None,
        measured: Measurement,
        doubts: Sequence[Suspicion],
    ) -> None:
        target = measured.target
        writer = SheetWriter(self._journal, record, target.who)
        try:
            writer.checked(measured.changes)  # an impossible mass is refused, with no question
            drying = judge_drying(self._journal, tin, target, measured.reading) if tin else Drying()
            measured = replace(measured, details=drying.details)
            suspicions = [*doubts, *filter(None, [drying.suspicion])]
            if not drying.is_constant:  # a constant mass repeats one that was believed
                suspicions += [each for _, each in writer.suspicions(measured.changes, typed=False)]
            if suspicions:
                self._ask(record, measured, suspicions)
            else:
                self._store(measured)
                self._unanswered.remove(_subject(target), target.who)
                self.target = targets.following(
                    self._journal.store, self._load(target.test), target
                )
        except UserError as error:
            reason = error.message
            if tin and measured.value <= tin.values.get(tin.container.tare, 0.0):
                advice = Message(
                    "check_tin_number",
                    "Check the tin's number. If its tare is wrong, correct that first.",
                )
                reason = joined(reason, advice)
            self._set_aside(measured, reason)
            self._release_row(target)

    def _ask(self, record: SheetRecord, measured: Measurement, suspicions: list[Suspicion]) -> None:
        """Hold the mass, and ask a person about it."""
        target = measured.target
        mass = self._unanswered.add(_subject(target), measured.value, target.text, target.who)
        may_be = next((each.may_be for each in suspicions if each.may_be), None)
        if may_be and targets.other_weighing(self._journal.store, record, target, may_be) is None:
            may_be = None
        self._question = Question(mass, suspicions, target.weighing, may_be)
        self._set_aside(measured, self._question.message, hold=True)

    def _answer_earlier(self, reply: Reply, question_id: int | None, who: str) -> None:
        """A question that is no longer open can only be dropped from the list."""
        mass = next((each for each in self._unanswered.masses if each.id == question_id), None)
        if mass is None or reply != "drop":
            raise UserError(
                Message(
                    "question_closed",
                    "{balance} is no longer asking about that mass. Weigh it again.",
                    balance=self.title,
                )
            )
        self._unanswered.remove(mass.subject, who)

    def _weigh_again(self, who: str) -> None:
        if self._held_tare:
            self.await_empty_tin(self._held_tare[0].code, who)
        elif self._held:
            # The scan is put aside first, or the tin would lose its row when the wait begins.
            scan_event_id, self._scan_event_id = self._scan_event_id, None
            self.await_box(self._held.target, scan_event_id)

    def _store_held(self, question: Question, reply: Reply, who: str, why: str | None) -> None:
        held, confirmed = self._held, f"Confirmed after this question: {question.message}"
        if self._held_tare:
            self._store_tare(*self._held_tare, who, why or confirmed)
        elif held and reply == "right":
            reason = f"{held.target.why}. {confirmed}" if held.target.why else confirmed
            self._store(held, who, why or reason)
        elif held and question.other_weighing:
            self._store(self._as_other_weighing(held, question.other_weighing), who, why)

    def _as_other_weighing(self, held: Measurement, weighing: Weighing) -> Measurement:
        record = self._load(held.target.test)
        target = targets.other_weighing(self._journal.store, record, held.target, weighing)
        if target is None:
            raise filled_meanwhile(record.place(held.target.row))
        lacks_tare = weighing == "wet" and record.value(target.row, held.target.key) is None
        details = Capture(tare_follows=True) if lacks_tare else None
        return Measurement(target, held.value, held.reading, held.warnings, details)


def _subject(target: Target) -> str:
    """What a question is about: the tin, or else the box."""
    return target.tin or f"{target.test.name} {target.row} {target.key}"
