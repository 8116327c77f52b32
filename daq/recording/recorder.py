"""What every runner works with: the journal, the clock and the instruments."""

import math
from collections.abc import Callable, Mapping, Sequence

from daq.common.clock import Clock
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.recording.calibration.history import day_of
from daq.recording.calibration.states import CalibrationStates
from daq.recording.guards import Guards
from daq.recording.health import Health
from daq.recording.journal import Journal
from daq.recording.scheduler import ReadingScheduler
from daq.recording.timeline import Timeline
from daq.recording.unsaved_time import UnsavedTime
from daq.settings.lab import Settings
from daq.store.writer import Writer
from drivers import Hub, Instrument, Poll

SLOW_POLL_S = 1.0  # every instrument is polled this often, unless a runner asks for more


class Recorder:
    def __init__(
        self,
        settings: Settings,
        store: Writer,
        clock: Clock,
        on_poll: Callable[[Poll], None],
        instruments: Mapping[str, Instrument],
        frame_names: Sequence[str],
    ) -> None:
        self.settings = settings
        self.store = store
        self.instruments = instruments
        self.frame_names = frame_names
        self.guards = Guards()
        self.unsaved_time = UnsavedTime(settings.database)
        self.timeline = Timeline(clock, store, self.unsaved_time.until_s)
        self.journal = Journal(store, self.timeline, settings.lab)
        self.health = {name: Health(instrument) for name, instrument in instruments.items()}
        self.hub = Hub(instruments.values(), self.timeline.now, on_poll)
        self.scheduler = ReadingScheduler(self.timeline.now, self.hub)
        self.calibration_states = CalibrationStates(store, instruments, frame_names)
        self._intervals_s: dict[str, float] = {}
        self._reserved: dict[str, Callable[[], Message]] = {}
        self._changed_s: dict[str, float] = {}  # when each instrument's settings last changed
        self._must_review_settings = False  # what a runner kept may now be free to change

    @property
    def today(self) -> str:
        return day_of(self.timeline.utc(self.timeline.now()))

    def use_instruments(self, instruments: Mapping[str, Instrument]) -> None:
        """Poll these from now on. One that has not changed is left as it is."""
        self.hub.change(instruments.values())
        health, now_s = {}, self.timeline.now()
        for name, instrument in instruments.items():
            old = self.health.get(name)
            if old and old.instrument == instrument:
                health[name] = old
                continue
            health[name] = old.carried_to(instrument) if old else Health(instrument)
            self._changed_s[name] = now_s
            self.hub.request(name)
        for name in self.instruments.keys() - instruments.keys():
            self.scheduler.expect(name, None)
            self._intervals_s.pop(name, None)
        self.instruments, self.health = instruments, health
        self.calibration_states.follow(instruments, self.frame_names)

    def is_outdated(self, poll: Poll) -> bool:
        """Whether it was made with settings that have changed since."""
        name = poll.instrument
        return name not in self.instruments or poll.at_s <= self._changed_s.get(name, -math.inf)

    def set_interval(self, instrument: str, seconds: float) -> None:
        if self._intervals_s.get(instrument) != seconds:
            self._intervals_s[instrument] = seconds
            self.hub.set_interval(instrument, seconds)

    def reserve(self, instrument: str, refusal: Callable[[], Message]) -> None:
        """Keep an instrument for one runner. `refusal` words the answer to anybody else."""
        self._reserved[instrument] = refusal

    def release(self, instrument: str) -> None:
        """End a reservation, with its planned reading and its fast polling."""
        del self._reserved[instrument]
        self._must_review_settings = True
        self.scheduler.expect(instrument, None)
        self.set_interval(instrument, SLOW_POLL_S)

    def is_reserved(self, instrument: str) -> bool:
        return instrument in self._reserved

    def require_free_instrument(self, instrument: str) -> None:
        if refusal := self._reserved.get(instrument):
            raise UserError(refusal())
