"""Having a frame's gauge polled as often as its logger needs, and at each reading's time."""

from daq.methods.consolidation.live.logger import FrameLogger
from daq.methods.consolidation.record.events import GaugeChanged, GaugeFailed, GaugeRecovered
from daq.recording.recorder import Recorder
from daq.recording.runner import Runner
from drivers import Fault, Instrument, Poll

_MOST_RETRIES = 3  # failed polls in a row, after which the gauge is polled only at its usual pace


class FrameRunner(Runner):
    def __init__(self, recorder: Recorder, logger: FrameLogger) -> None:
        self.name = str(logger.record.test.frame)
        self.instruments = (logger.gauge.name,)
        self.logger = logger
        self.least_interval_s = 0.0  # raised while many frames want fast polls at once
        self._recorder = recorder
        self._is_failing = recorder.health[logger.gauge.name].state == "failing"

    def change_gauge(self, gauge: Instrument) -> None:
        journal, record = self._recorder.journal, self.logger.record
        journal.add(record, GaugeChanged(name=gauge.name, settings=gauge.settings))
        self.logger.change_gauge(gauge)
        self.instruments = (gauge.name,)
        health = self._recorder.health[gauge.name]
        if (health.state == "failing") != self._is_failing:  # it has taken another instrument
            self._note(gauge.name, health.fault, is_failing=not self._is_failing)
        self._recorder.hub.request(gauge.name)

    def note_health(self, poll: Poll, *, is_failing: bool) -> None:
        self._note(poll.instrument, poll.fault, is_failing=is_failing)

    def take(self, poll: Poll) -> None:
        logger, health = self.logger, self._recorder.health[poll.instrument]
        logger.take(poll)
        is_overdue = logger.due_s is not None and logger.due_s <= poll.at_s
        if (logger.wants_second_look or is_overdue) and health.failures < _MOST_RETRIES:
            self._recorder.hub.request(poll.instrument)
        self._plan_polls(poll.at_s)

    def tick(self, now_s: float) -> None:
        self.logger.expire(now_s)
        self._plan_polls(now_s)

    def _note(self, gauge: str, fault: Fault | None, *, is_failing: bool) -> None:
        self._is_failing = is_failing
        form = GaugeFailed if is_failing else GaugeRecovered
        why = fault.message if fault and is_failing else None
        self._recorder.journal.add(self.logger.record, form(instrument=gauge), why=why)

    def _plan_polls(self, now_s: float) -> None:
        gauge = self.logger.gauge.name
        self._recorder.scheduler.expect(gauge, self.logger.due_s)
        interval_s = max(self.logger.poll_interval_s(now_s), self.least_interval_s)
        self._recorder.set_interval(gauge, interval_s)
