"""A balance that soildaq reads: told what comes next, it takes the next settled mass, once."""

import math

from daq.common.errors import UserError
from daq.common.messages import Message, as_message
from daq.methods.bench.sheets.events import Capture
from daq.methods.bench.stations.balance_checks import balance_warnings, off_zero
from daq.methods.bench.stations.pan import Pan
from daq.methods.bench.stations.station import capture_from
from daq.methods.bench.stations.status import BalanceStatus
from daq.methods.bench.stations.weighing import WAITS_FOR_S, WeighingStation
from daq.recording.journal import Journal
from drivers import Instrument, Poll, Reading

_POLL_S = 0.15
_DOUBLE_PRESS_S = 10.0


class BalanceStation(WeighingStation):
    def __init__(self, journal: Journal, instrument: Instrument) -> None:
        super().__init__(journal, instrument.name, instrument.name)
        self.instrument = instrument
        self.pan = Pan()
        self._last_press: tuple[float, float] = (-math.inf, 0.0)  # of the print key: time and mass

    def poll_interval_s(self, now_s: float) -> float | None:
        """None while no fast polling is needed."""
        return _POLL_S if self._is_waiting or now_s - self._asked_s < WAITS_FOR_S else None

    def ignore_load(self) -> None:
        self.pan.ignore_load()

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
        self.expire(poll.at_s)
        reading = self._pressed_reading(poll) if self.instrument.is_print_key else None
        reading = reading or self.pan.new_load(self._journal.timeline.now())
        if reading and self._is_waiting and poll.at_s >= self._asked_s:
            self.pan.ignore_load()
            self._take(reading)

    def status(self) -> BalanceStatus:
        pan, reading = self.pan, self.pan.latest
        is_live = self.instrument.is_print_key or pan.is_fresh(self._journal.timeline.now())
        return {
            **self._weighing_status(self._prompt(is_live)),
            "mass_g": reading.value if reading and is_live else None,
            "resolution_g": reading.resolution if reading else None,
            "settled": is_live and pan.is_settled,
            "commands": sorted(self.instrument.commands),
        }

    def _prompt(self, is_live: bool) -> Message:
        awaited = self._empty_tin or self.target
        if self.pan.problem and not self.instrument.is_print_key:
            return as_message(self.pan.problem)
        if self._question or awaited is None:
            return self._idle_prompt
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

    def _pressed_reading(self, poll: Poll) -> Reading | None:
        """A print key sends one line, so a press counts as a new and settled load."""
        reading = poll.reading
        if reading is None or reading.stable is False or not self.pan.is_loaded:
            return None
        before_s, before_g = self._last_press
        self._last_press = poll.at_s, reading.value
        is_repeat = poll.at_s - before_s < _DOUBLE_PRESS_S and before_g == reading.value
        return None if is_repeat and before_s > self._asked_s else reading

    def _capture_of(self, reading: Reading) -> Capture:
        return capture_from(self.instrument, reading)

    def _off_zero(self, reading: Reading, *, may_be_tared: bool) -> Message | None:
        return off_zero(self.pan, reading, may_be_tared=may_be_tared)

    def _warnings(self, reading: Reading, needed_g: float) -> list[Message]:
        return balance_warnings(self.name, self.pan, reading, needed_g)
