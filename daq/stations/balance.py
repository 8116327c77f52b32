"""The weighing station: told what comes next, it takes the next settled mass, once."""

import math
from contextlib import suppress
from typing import Any

from daq.acquisition.journal import Journal
from daq.clock import duration_text
from daq.errors import UserError
from daq.sheets.record import HEAD, SheetRecord
from daq.sheets.scribe import Changes, Scribe
from daq.sheets.slips import strange_tare
from daq.sheets.tins import TIN, Duty, registered_tare_g
from daq.stations.judging import SlipError, is_still_empty, judge, off_zero
from daq.stations.pan import Pan
from daq.stations.station import Station, Target
from daq.stations.targets import empty_boxes, for_box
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
        self._assigned: int | None = None  # the event by which the awaited tin took its row
        self._aimed_s = self._stored_s = -math.inf
        self._pressed: tuple[float, float] = (-math.inf, 0.0)

    def poll_interval_s(self, now_s: float) -> float | None:
        return _POLL_S if self._is_waiting or now_s - self._aimed_s < _BUSY_FOR_S else None

    def cancel(self) -> None:
        # Whatever is on the pan was meant for the weighing that is being dropped.
        if self._is_waiting:
            self.pan.spend()
        self._release_row()
        self._registering = self._held_tare = None
        super().cancel()

    def accept(self, who: str, why: str) -> None:
        if self._held_tare:
            self._store_tare(*self._held_tare, who, why)
        else:
            super().accept(who, why)

    def undo(self, who: str, why: str | None) -> None:
        """A tin that was scanned but not weighed goes first, and the capture before it stays."""
        target = self._in_hand
        if target and target.tin:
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
        return self._status() | {
            "mass_g": reading.value if reading and is_live else None,
            "resolution_g": reading and reading.resolution,
            "settled": is_live and pan.is_settled,
            "held": bool(self._held or self._held_tare),
            "waiting": self._is_waiting,
            "prompt": self._prompt(is_live),
            "commands": sorted(self.instrument.commands),
        }

    @property
    def _is_waiting(self) -> bool:
        return bool(self.target or self._registering)

    def _begin(self) -> None:
        self.cancel()
        self._aimed_s = self._journal.timeline.now()

    def _note_stored(self, test: TestRow, event_id: int) -> None:
        super()._note_stored(test, event_id)
        if self._assigned:
            self._stored.insert(0, (test, self._assigned))
        self._assigned, self._stored_s = None, self._journal.timeline.now()

    def _release_row(self) -> None:
        """A tin scanned by mistake would keep its row, and put each later tin one row out."""
        target = self._in_hand
        assigned, self._assigned = self._assigned, None
        if target and assigned:
            record = self._load(target.test)
            if record.value(target.row, target.key) is None:
                with suppress(UserError):  # somebody has changed the row since
                    Scribe(self._journal, record, target.who).undo("Not weighed", assigned)

    def _prompt(self, is_live: bool) -> str:
        wanted = self.target.text if self.target else None
        wanted = f"Tin {self._registering[0]}, empty" if self._registering else wanted
        if self.instrument.is_print_key and wanted:
            return f"Weigh and press the print key. {wanted}."
        if self.pan.problem and not self.instrument.is_print_key:
            return self.pan.problem
        if self._held or self._held_tare:
            return "Accept it with a reason, or scan a tin."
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
        old_g = registered_tare_g(self._journal.store, code)
        self._registering = None
        if strange := strange_tare(code, reading.value, old_g, self._journal.lab.tare_tolerance_g):
            self._held_tare = code, reading
            self._refuse(f"tin {strange}", reading.value)
        else:
            self._store_tare(code, reading, who, None)

    def _store_tare(self, code: str, reading: Reading, who: str, why: str | None) -> None:
        data = {"tare_g": reading.value, "source": "captured", **self._about(reading)}
        self._journal.register(TIN, code, data, who=who, why=why)
        self._held_tare, self._stored = None, []  # undo must not reach past it, to another tin
        self._tell(True, f"{reading.value:.10g} g: tin {code}, empty.", reading.value)

    def _capture(self, target: Target, reading: Reading) -> None:
        record = self._load(target.test)
        container = record.container_of(target.row, target.key)
        duty = Duty(target.tin or "", record, target.row, container) if container else None
        changes: Changes = {(target.row, target.key): reading.value}
        about = self._about(reading) | {"warnings": self._cautions(record, duty, reading)}
        if duty and (flag := duty.container.in_it.get(target.key)) and flag not in duty.values:
            changes[target.row, flag] = True
        if why := off_zero(self.pan, reading, may_be_tared=duty is None):
            self._set_aside(target, changes, about, why, hold=False)
            return
        if duty and is_still_empty(duty, target, reading, self._journal.lab.tare_tolerance_g):
            self._tell(False, f"Tin {duty.code} is empty, and its tare agrees.", reading.value)
            return
        try:
            if duty:
                # The impossible is refused outright, before it can be held as a slip.
                Scribe(self._journal, record, target.who).checked(changes)
                about |= judge(self._journal, duty, target, reading)
            self._store(target, changes, about)
        except UserError as error:
            about |= error.about if isinstance(error, SlipError) else {}
            self._set_aside(target, changes, about, str(error), hold=isinstance(error, SlipError))
            if not self._held:
                self._release_row()
            self.target = None  # what is put on next may be another tin
        else:
            self.target = self._held = None
            self._go_on(self._load(target.test), target)

    def _cautions(self, record: SheetRecord, duty: Duty | None, reading: Reading) -> list[str]:
        sheet, cautions = record.sheet, []
        needed_g = sheet.readability_g if duty else sheet.bulk_readability_g
        if reading.resolution > 1.01 * needed_g:
            cautions.append(
                f"{self.name} reads to {reading.resolution:g} g; this test needs {needed_g:g} g."
            )
        if self.pan.is_tared:
            cautions.append(f"{self.name} was tared by {-self.pan.empty_g:g} g.")
        return cautions

    def _go_on(self, record: SheetRecord, done: Target) -> None:
        """A nest of sieves is weighed one after another, with no word in between."""
        if record.sheet.first_rows and done.row and not done.why:
            later = (box for box in empty_boxes(record, "balance") if not HEAD < box[0] <= done.row)
            box = next((box for box in later if box[0] or record.entry(*box).after_rows), None)
            self.target = box and for_box(record, *box, done.who)
