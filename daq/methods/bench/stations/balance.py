"""The weighing station: told what comes next, it takes the next settled mass, once."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

from daq.common.clock import duration_text
from daq.common.errors import UserError
from daq.common.messages import Message, as_message, joined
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
    balance_warnings,
    is_still_empty,
    judge_drying,
    off_zero,
)
from daq.methods.bench.stations.notices import Notice
from daq.methods.bench.stations.pan import Pan
from daq.methods.bench.stations.questions import Question, UnansweredMasses
from daq.methods.bench.stations.station import Measurement, Station, filled_meanwhile
from daq.methods.bench.stations.status import AwaitedWeighing, BalanceStatus, Reply
from daq.methods.bench.stations.targets import Target
from daq.recording.journal import Journal
from daq.store.rows import TestRow
from drivers import Instrument, Poll, Reading

_POLL_S, _BUSY_FOR_S = 0.15, 600.0
_DOUBLE_PRESS_S = 10.0


@dataclass(frozen=True)
class _EmptyTin:
    """A tin that is weighed for the register of tins, and not for a sheet."""

    code: str
    who: str

    @property
    def text(self) -> str:
        return f"Tin {self.code}, EMPTY"


class BalanceStation(Station):
    def __init__(self, journal: Journal, instrument: Instrument) -> None:
        super().__init__(journal, instrument.name, instrument)
        self.pan = Pan()
        self._empty_tin: _EmptyTin | None = None  # awaited in place of a target
        self._held_tare: tuple[_EmptyTin, Reading] | None = None
        self._question: Question | None = None  # about the mass that is held
        self._unanswered = UnansweredMasses(journal, self.name)
        self._scan_event_id: int | None = None  # by which the awaited tin took its row
        self._asked_s = self._stored_s = -math.inf
        self._last_press: tuple[float, float] = (-math.inf, 0.0)  # of the print key: time and mass

    def poll_interval_s(self, now_s: float) -> float | None:
        return _POLL_S if self._is_waiting or now_s - self._asked_s < _BUSY_FOR_S else None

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
            self.pan.ignore_load()  # it was meant for the weighing that is cancelled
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

    def nil(self, who: str) -> None:
        """Store 0 for a sieve that retained nothing, so that there is nothing to put on the pan."""
        target = self.target
        if target is None or not self._load(target.test).sheet.first_rows:
            raise UserError(
                Message(
                    "no_sieve_awaited", "{balance} is not waiting for a sieve.", balance=self.name
                )
            )
        record = self._load(target.test)
        SheetWriter(self._journal, record, who).enter({(target.row, target.key): 0.0}, target.why)
        self._note_stored(target.test, record.events[-1].id)
        message = Message("nothing_retained", "Nothing: {target}.", target=target.text)
        self._tell(Notice(message, 0.0, stored=True, target=target))
        self.cancel()
        self.target = targets.following(record, target)

    def check_command(self, command: str) -> None:
        """Refuse a `tare` or `zero` that the balance cannot take now."""
        if command not in self.instrument.commands:
            raise UserError(
                Message(
                    "balance_lacks_command",
                    "{balance} takes no {command} command. Use its own key.",
                    balance=self.name,
                    command=command,
                )
            )
        if self.pan.is_loaded and self.target and self.target.tin:
            raise UserError(
                Message("tin_on_pan", "A numbered tin is weighed gross. Take it off the pan first.")
            )

    def take(self, poll: Poll) -> None:
        self.pan.take(poll)
        idle_s = poll.at_s - max(self._asked_s, self._stored_s)
        if self._is_waiting and idle_s > _BUSY_FOR_S:
            self.cancel()  # or it would take whatever the next person puts on
            message = Message(
                "weighing_timed_out",
                "Nothing was weighed in {duration}. Start again.",
                duration=duration_text(_BUSY_FOR_S),
            )
            self._tell(Notice(message))
        reading = self._pressed_reading(poll) if self.instrument.is_print_key else None
        reading = reading or self.pan.new_load(self._journal.timeline.now())
        if reading is None or poll.at_s < self._asked_s:
            return
        if self._empty_tin:
            self.pan.ignore_load()
            self._take_tare(self._empty_tin, reading)
        elif self.target:
            self.pan.ignore_load()
            self._take_mass(self.target, reading)

    def status(self) -> BalanceStatus:
        pan, reading = self.pan, self.pan.latest
        is_live = self.instrument.is_print_key or pan.is_fresh(self._journal.timeline.now())
        question = self._question
        earlier = (m for m in self._unanswered.masses if not question or m != question.mass)
        return {
            **self._status(self._prompt(is_live)),
            "mass_g": reading.value if reading and is_live else None,
            "resolution_g": reading.resolution if reading else None,
            "settled": is_live and pan.is_settled,
            "held": question is not None,
            "question": question.json() if question else None,
            "unanswered": [mass.json_status() for mass in earlier],
            "awaited": self._awaited(),
            "commands": sorted(self.instrument.commands),
        }

    @property
    def _is_waiting(self) -> bool:
        return bool(self.target or self._empty_tin)

    def _awaited(self) -> AwaitedWeighing | None:
        """What is to be put on the pan, or is being asked about."""
        if tin := self._held_tare[0] if self._held_tare else self._empty_tin:
            return {"tin": tin.code, "weighing": "empty"}
        target = self._current_target
        return {"tin": target.tin, "weighing": target.weighing} if target else None

    def _prompt(self, is_live: bool) -> Message:
        awaited = self._empty_tin or self.target
        if self.pan.problem and not self.instrument.is_print_key:
            return as_message(self.pan.problem)
        if self._question:
            return Message("answer_question", "Answer the question about this mass.")
        if awaited is None:
            return Message("scan_a_tin", "Type or scan a tin's number.")
        what = awaited.text
        if self.instrument.is_print_key:
            return Message("press_print_key", "Weigh and press the print key. {what}.", what=what)
        if not is_live:
            return Message("balance_silent", "Waiting for the balance. {what}.", what=what)
        if self.pan.must_clear:
            return Message("clear_pan", "Clear the pan first. {what}.", what=what)
        if self.pan.is_tared and (self._empty_tin or (self.target and self.target.tin)):
            return Message(
                "clear_tare", "The balance is tared: clear it and zero it. {what}.", what=what
            )
        if self.pan.is_loaded:
            return Message("pan_settling", "Settling. {what}.", what=what)
        return Message("put_on_pan", "Put it on. {what}.", what=what)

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

    def _pressed_reading(self, poll: Poll) -> Reading | None:
        """A print key sends one line, so a press counts as a new and settled load."""
        reading = poll.reading
        if reading is None or reading.stable is False or not self.pan.is_loaded:
            return None
        before_s, before_g = self._last_press
        self._last_press = poll.at_s, reading.value
        is_repeat = poll.at_s - before_s < _DOUBLE_PRESS_S and before_g == reading.value
        return None if is_repeat and before_s > self._asked_s else reading

    def _take_tare(self, tin: _EmptyTin, reading: Reading) -> None:
        store, mass_g = self._journal.store, reading.value
        if reason := off_zero(self.pan, reading, may_be_tared=False):
            self._refuse(reason, mass_g)
            return
        if old_g := registered_tare_g(store, tin.code):
            within_g = self._journal.lab.tare_tolerance_g
            suspicion = changed_tare(store, tin.code, mass_g, old_g, within_g)
        else:
            suspicion = check_new_tin(store, tin.code, mass_g)
        self._empty_tin = None
        if suspicion:
            self._held_tare = tin, reading
            mass = self._unanswered.add(tin.code, mass_g, tin.text, tin.who)
            self._question = Question(mass, [suspicion], "empty")
            self._refuse(suspicion.message, mass_g)
        else:
            self._store_tare(tin, reading, tin.who, None)

    def _store_tare(self, tin: _EmptyTin, reading: Reading, who: str, why: str | None) -> None:
        mass_g, tares = reading.value, TareWriter(self._journal, who)
        tare = TinTare(tare_g=mass_g, source="captured", **self._capture_of(reading).stored())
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

    def _take_mass(self, target: Target, reading: Reading) -> None:
        record = self._load(target.test)
        container = record.container_of(target.row, target.key)
        tin = TinAssignment(target.tin or "", record, target.row, container) if container else None
        needed_g = record.sheet.readability_g if tin else record.sheet.bulk_readability_g
        warnings = balance_warnings(self.name, self.pan, reading, needed_g)
        measured = Measurement(target, reading.value, reading, warnings)
        # A numbered container is always weighed with its soil, unless the sheet says otherwise.
        if tin and (flag := tin.container.in_it.get(target.key)) and flag not in tin.values:
            measured = replace(measured, flag=flag)
        if reason := off_zero(self.pan, reading, may_be_tared=tin is None):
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
            self._store_or_ask(record, tin, measured)

    def _store_or_ask(
        self, record: SheetRecord, tin: TinAssignment | None, measured: Measurement
    ) -> None:
        target = measured.target
        writer = SheetWriter(self._journal, record, target.who)
        try:
            writer.checked(measured.changes)  # an impossible mass is refused, with no question
            drying = judge_drying(self._journal, tin, target, measured.reading) if tin else Drying()
            measured = replace(measured, details=drying.details)
            suspicions = [drying.suspicion] if drying.suspicion else []
            if not drying.is_constant:  # a constant mass repeats one that was believed
                suspicions += [each for _, each in writer.suspicions(measured.changes, typed=False)]
            if suspicions:
                self._ask(record, measured, suspicions)
            else:
                self._store(measured)
                self._unanswered.remove(_subject(target), target.who)
                self.target = targets.following(self._load(target.test), target)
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
        target = measured.target
        mass = self._unanswered.add(_subject(target), measured.value, target.text, target.who)
        may_be = next((each.may_be for each in suspicions if each.may_be), None)
        if may_be and targets.other_weighing(record, target, may_be) is None:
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
                    balance=self.name,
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
        target = targets.other_weighing(record, held.target, weighing)
        if target is None:
            raise filled_meanwhile(record.place(held.target.row))
        lacks_tare = weighing == "wet" and record.value(target.row, held.target.key) is None
        details = Capture(tare_follows=True) if lacks_tare else None
        return Measurement(target, held.value, held.reading, held.warnings, details)


def _subject(target: Target) -> str:
    return target.tin or f"{target.test.name} {target.row} {target.key}"
