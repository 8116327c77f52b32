"""The weighing station: told what comes next, it takes the next settled mass, once."""

import math
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from daq.common.clock import duration_text
from daq.common.errors import UserError
from daq.methods.bench.sheets.record import HEAD, SheetRecord
from daq.methods.bench.sheets.slips import Doubt
from daq.methods.bench.sheets.tare_doubts import changed_tare, new_tin_doubt
from daq.methods.bench.sheets.tares import TareKeeper
from daq.methods.bench.sheets.tins import Duty, registered_tare_g
from daq.methods.bench.sheets.vessels import Weighing
from daq.methods.bench.sheets.writer import Changes, Scribe
from daq.methods.bench.stations.mass_checks import (
    Drying,
    cautions,
    is_still_empty,
    judge_drying,
    off_zero,
)
from daq.methods.bench.stations.pan import Pan
from daq.methods.bench.stations.questions import Question, Reply, Unanswered
from daq.methods.bench.stations.station import Held, Station, Target
from daq.methods.bench.stations.targets import empty_boxes, for_box, next_step, other_weighing
from daq.recording.journal import Journal
from daq.store.rows import TestRow
from drivers import Instrument, Reading, Sample

_POLL_S, _BUSY_FOR_S = 0.15, 600.0
_DOUBLE_PRESS_S = 10.0


class BalanceStation(Station):
    def __init__(self, journal: Journal, instrument: Instrument) -> None:
        super().__init__(journal, instrument.name, instrument)
        self.pan = Pan()
        self._registering: tuple[str, str] | None = None  # a tin to be weighed empty, and by whom
        self._held_tare: tuple[str, Reading] | None = None
        self._question: Question | None = None  # about the mass that is held
        self._unanswered = Unanswered(journal, self.name)
        self._assigned: int | None = None  # the event by which the awaited tin took its row
        self._aimed_s = self._stored_s = -math.inf
        self._pressed: tuple[float, float] = (-math.inf, 0.0)

    def poll_interval_s(self, now_s: float) -> float | None:
        return _POLL_S if self._is_waiting or now_s - self._aimed_s < _BUSY_FOR_S else None

    def cancel(self) -> None:
        # Whatever is on the pan was meant for the weighing that is being dropped.
        if self._is_waiting:
            self.pan.spend()
        self._release_row(self._in_hand)
        self._registering = self._held_tare = self._question = None
        super().cancel()

    def accept(self, who: str, why: str) -> None:
        if self._question is None:
            raise UserError(f"{self.name} holds nothing to accept.")
        self.answer("right", None, who, why)

    def answer(self, reply: Reply, question_id: int | None, who: str, why: str | None) -> None:
        """An earlier question, which was passed over, can only be dropped from the list."""
        question = self._question
        if question is None or question_id not in (None, question.mass.id):
            passed = next((m for m in self._unanswered.masses if m.id == question_id), None)
            if passed is None or reply != "drop":
                raise UserError(f"{self.name} is no longer asking about that mass. Weigh it again.")
            self._unanswered.remove(passed.subject, who)
            return
        question.require_offered(reply)
        if reply == "again":
            self._weigh_again(who)
        elif reply == "drop":
            self.cancel()
            self._tell(False, f"{question.mass.mass_g:.10g} g was not stored.")
        else:
            self._store_held(question, reply, who, why)
            self.cancel()
        self._unanswered.remove(question.mass.subject, who)

    def undo(self, who: str, why: str | None) -> None:
        """The last mass goes first, stored or only questioned, and then its tin's scan."""
        target = self._in_hand
        if question := self._question:
            if target and self._assigned:
                self._stored, self._assigned = [(target.test, self._assigned)], None
            self.answer("drop", question.mass.id, who, why)
        elif target and target.tin:
            self.cancel()
            self._tell(False, f"Took back the scan of tin {target.tin}.")
        else:
            super().undo(who, why)

    def aim(self, target: Target, assigned: int | None = None) -> None:
        if self._load(target.test).entry(target.row, target.key).instrument != "balance":
            raise UserError(f"{target.key} is not a mass that the balance can fill.")
        self._begin()
        self.target, self._assigned = target, assigned

    def nil(self, who: str) -> None:
        """Nothing was retained, so there is nothing to put on the pan."""
        target = self.target
        if target is None or not self._load(target.test).sheet.first_rows:
            raise UserError(f"{self.name} is not waiting for a sieve.")
        record = self._load(target.test)
        Scribe(self._journal, record, who).type({(target.row, target.key): 0.0}, target.why)
        self._note_stored(target.test, record.events[-1].id)
        self._tell(True, f"Nothing: {target.text}.", 0.0)
        self.cancel()
        self._go_on(record, target)

    def register(self, code: str, who: str) -> None:
        self._begin()
        self._registering = code, who

    def take(self, sample: Sample) -> None:
        self.pan.take(sample)
        idle_s = sample.at_s - max(self._aimed_s, self._stored_s)
        if self._is_waiting and idle_s > _BUSY_FOR_S:
            self.cancel()  # or it would take whatever the next person puts on
            self._tell(False, f"Nothing was weighed in {duration_text(_BUSY_FOR_S)}. Start again.")
        reading = self._pressed_reading(sample) if self.instrument.is_print_key else None
        reading = reading or self.pan.new_load(self._journal.timeline.now())
        if reading is None or sample.at_s < self._aimed_s:
            return
        if self._registering:
            self.pan.spend()
            self._register(*self._registering, reading)
        elif self.target:
            self.pan.spend()
            self._capture(self.target, reading)

    def status(self) -> dict[str, Any]:
        pan, reading = self.pan, self.pan.latest
        is_live = self.instrument.is_print_key or pan.is_fresh(self._journal.timeline.now())
        question = self._question
        passed = (m for m in self._unanswered.masses if not question or m != question.mass)
        return self._status() | {
            "mass_g": reading.value if reading and is_live else None,
            "resolution_g": reading and reading.resolution,
            "settled": is_live and pan.is_settled,
            "held": question is not None,
            "question": question and question.json(),
            "unanswered": [asdict(mass) for mass in passed],
            "awaited": self._awaited(),
            "waiting": self._is_waiting,
            "prompt": self._prompt(is_live),
            "commands": sorted(self.instrument.commands),
        }

    @property
    def _is_waiting(self) -> bool:
        return bool(self.target or self._registering)

    def _awaited(self) -> dict[str, str | None] | None:
        """What is to be put on the pan, or is being asked about."""
        if for_register := self._registering or self._held_tare:
            return {"tin": for_register[0], "weighing": "empty"}
        target = self._in_hand
        return {"tin": target.tin, "weighing": target.weighing} if target else None

    def _begin(self) -> None:
        self.cancel()
        self._aimed_s = self._journal.timeline.now()

    def _note_stored(self, test: TestRow, event_id: int) -> None:
        super()._note_stored(test, event_id)
        if self._assigned:
            self._stored.insert(0, (test, self._assigned))
        self._assigned, self._stored_s = None, self._journal.timeline.now()

    def _release_row(self, target: Target | None) -> None:
        """A tin scanned by mistake would keep its row, and put each later tin one row out."""
        assigned, self._assigned = self._assigned, None
        if target and assigned:
            record = self._load(target.test)
            if record.value(target.row, target.key) is None:
                with suppress(UserError):  # somebody has changed the row since
                    Scribe(self._journal, record, target.who).undo("Not weighed", assigned)

    def _prompt(self, is_live: bool) -> str:
        wanted = self.target.text if self.target else None
        wanted = _for_register(self._registering[0]) if self._registering else wanted
        if self.instrument.is_print_key and wanted:
            return f"Weigh and press the print key. {wanted}."
        if self.pan.problem and not self.instrument.is_print_key:
            return self.pan.problem
        if self._question:
            return "Answer the question about this mass."
        if wanted is None:
            return "Type or scan a tin's number."
        if not is_live:
            return f"Waiting for the balance. {wanted}."
        if self.pan.must_clear:
            return f"Clear the pan first. {wanted}."
        if self.pan.is_tared and (self._registering or (self.target and self.target.tin)):
            return f"The balance is tared: clear it and zero it. {wanted}."
        return f"{'Settling' if self.pan.is_loaded else 'Put it on'}. {wanted}."

    def _pressed_reading(self, sample: Sample) -> Reading | None:
        """A print key sends one line, so the press stands for both settling and clearing."""
        reading = sample.reading
        if reading is None or reading.stable is False or not self.pan.is_loaded:
            return None
        (before_s, before_g), self._pressed = self._pressed, (sample.at_s, reading.value)
        is_repeat = sample.at_s - before_s < _DOUBLE_PRESS_S and before_g == reading.value
        return None if is_repeat and before_s > self._aimed_s else reading

    def _register(self, code: str, who: str, reading: Reading) -> None:
        if why := off_zero(self.pan, reading, may_be_tared=False):
            self._refuse(why, reading.value)
            return
        store, mass_g = self._journal.store, reading.value
        if old_g := registered_tare_g(store, code):
            doubt = changed_tare(store, code, mass_g, old_g, self._journal.lab.tare_tolerance_g)
        else:
            doubt = new_tin_doubt(store, code, mass_g)
        self._registering = None
        if doubt:
            self._held_tare = code, reading
            mass = self._unanswered.add(code, mass_g, _for_register(code), who)
            self._question = Question(mass, [doubt], "empty")
            self._refuse(doubt.text, mass_g)
        else:
            self._store_tare(code, reading, who, None)

    def _store_tare(self, code: str, reading: Reading, who: str, why: str | None) -> None:
        data = {"tare_g": reading.value, "source": "captured", **self._about(reading)}
        tares = TareKeeper(self._journal, who)
        tares.register(code, data, why)
        self._unanswered.remove(code, who)
        self._held_tare, self._stored = None, []  # undo must not reach past it, to another tin
        self._tell(True, f"{reading.value:.10g} g: {_for_register(code)}.", reading.value)
        self._add_to_news(tin=code, weighing="empty")
        self._tell_of_tares(tares)

    def _capture(self, target: Target, reading: Reading) -> None:
        record = self._load(target.test)
        container = record.container_of(target.row, target.key)
        duty = Duty(target.tin or "", record, target.row, container) if container else None
        changes: Changes = {(target.row, target.key): reading.value}
        about = self._about(reading) | {
            "warnings": cautions(self.name, self.pan, record.sheet, duty, reading)
        }
        if duty and (flag := duty.container.in_it.get(target.key)) and flag not in duty.values:
            changes[target.row, flag] = True
        if why := off_zero(self.pan, reading, may_be_tared=duty is None):
            self._set_aside(target, changes, about, why, hold=False)
            return
        if duty and is_still_empty(duty, target, reading, self._journal.lab.tare_tolerance_g):
            said = f"Tin {duty.code} is EMPTY, and its tare agrees. Fill it, and put it on WET."
            self._tell(False, said, reading.value)
            return
        self.target = None  # what is put on next may be another tin
        scribe = Scribe(self._journal, record, target.who)
        try:
            scribe.checked(changes)  # the impossible is refused outright, with no question
            drying = judge_drying(self._journal, duty, target, reading) if duty else Drying()
            about |= drying.about
            doubts = [drying.doubt] if drying.doubt else []
            if not drying.about.get("constant"):  # or it repeats a mass that was believed
                doubts += [doubt for _, doubt in scribe.doubts(changes, typed=False)]
            if doubts:
                self._ask(record, Held(target, changes, about), reading.value, doubts)
            else:
                self._store(target, changes, about)
                self._unanswered.remove(_subject(target), target.who)
                self._go_on(self._load(target.test), target)
        except UserError as error:
            why = str(error)
            if duty and reading.value <= duty.values.get(duty.container.tare, 0.0):
                why += " Check the tin's number. If its tare is wrong, correct that first."
            self._set_aside(target, changes, about, why, hold=False)
            self._release_row(target)

    def _ask(self, record: SheetRecord, held: Held, mass_g: float, doubts: list[Doubt]) -> None:
        target = held.target
        mass = self._unanswered.add(_subject(target), mass_g, target.text, target.who)
        may_be = next((doubt.may_be for doubt in doubts if doubt.may_be), None)
        is_open = may_be is not None and other_weighing(record, target, may_be) is not None
        self._question = Question(mass, doubts, target.weighing, may_be if is_open else None)
        self._set_aside(target, held.changes, held.about, self._question.text, hold=True)

    def _weigh_again(self, who: str) -> None:
        if self._held_tare:
            self.register(self._held_tare[0], who)
        elif self._held:
            target, assigned, self._assigned = self._held.target, self._assigned, None
            self.aim(target, assigned)

    def _store_held(self, question: Question, reply: Reply, who: str, why: str | None) -> None:
        confirmed = f"Confirmed after this question: {question.text}"
        if self._held_tare:
            self._store_tare(*self._held_tare, who, why or confirmed)
        elif (held := self._held) and reply == "right":
            reason = why or ". ".join(filter(None, (held.target.why, confirmed)))
            self._store(held.target, held.changes, held.about, who=who, why=reason)
        elif held and question.other_weighing:
            self._store_as(held, question.other_weighing, question.mass.mass_g, who, why)

    def _store_as(
        self, held: Held, weighing: Weighing, mass_g: float, who: str, why: str | None
    ) -> None:
        record = self._load(held.target.test)
        target = other_weighing(record, held.target, weighing)
        if target is None:
            raise UserError(f"{record.place(held.target.row)} was filled meanwhile.")
        about = {key: held.about[key] for key in held.about.keys() - {"constant", "remark"}}
        if weighing == "wet" and record.value(target.row, held.target.key) is None:
            about["tare_follows"] = True
        self._store(target, {(target.row, target.key): mass_g}, about, who=who, why=why)

    def _advice(self, record: SheetRecord, target: Target) -> str:
        return next_step(record, target)

    def _go_on(self, record: SheetRecord, done: Target) -> None:
        """A nest of sieves is weighed one after another, with no word in between."""
        if record.sheet.first_rows and done.row and not done.why:
            later = (box for box in empty_boxes(record, "balance") if not HEAD < box[0] <= done.row)
            box = next((box for box in later if box[0] or record.entry(*box).after_rows), None)
            self.target = box and for_box(record, *box, done.who)


def _for_register(code: str) -> str:
    return f"Tin {code}, EMPTY"


def _subject(target: Target) -> str:
    return target.tin or f"{target.test.name} {target.row} {target.key}"
