"""The live state of the laboratory. Only the engine's thread touches it."""

import logging
import math
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from daq import __version__
from daq.common.clock import Clock
from daq.common.errors import UserError
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.stations.balance import BalanceStation
from daq.methods.bench.stations.cone import ConeStation
from daq.methods.consolidation.automatic.controller import Pilot, Progress
from daq.methods.consolidation.automatic.status import loader_status
from daq.methods.consolidation.live.gauges import instruments_to_poll, loading_for, snapshot
from daq.methods.consolidation.live.logger import SLOW_POLL_S, FrameLogger
from daq.methods.consolidation.live.retiming import Cause, Retiming
from daq.methods.consolidation.record.outage_text import add_outage_status
from daq.methods.consolidation.record.record import KIND, Record
from daq.methods.consolidation.record.status import attention, frame_status
from daq.queries.lookup import find_consolidation, find_test, running_records
from daq.recording.calibration.guided import Run
from daq.recording.calibration.history import day_of
from daq.recording.calibration.states import Standings
from daq.recording.guards import Guards
from daq.recording.health import Health
from daq.recording.journal import Journal
from daq.recording.scheduler import ReadingScheduler
from daq.recording.timeline import Timeline
from daq.settings.lab import Settings
from daq.store.rows import SOILDAQ
from daq.store.writer import Writer
from drivers import Hub, Sample

log = logging.getLogger(__name__)

_LONGEST_POLL_S = 0.2
_MOST_FAST_POLLS_PER_S = 640  # beyond this, samples could come faster than the engine takes them


class Lab:
    def __init__(
        self, settings: Settings, store: Writer, clock: Clock, on_sample: Callable[[Sample], None]
    ) -> None:
        self.settings = settings
        self.store = store
        self.guards = Guards()
        self.timeline = Timeline(clock, store)
        self.journal = Journal(store, self.timeline, settings.lab)
        running = running_records(store)
        self.instruments, self.gauges = instruments_to_poll(settings, running)
        self.health = {name: Health(instrument) for name, instrument in self.instruments.items()}
        self.hub = Hub(self.instruments.values(), self.timeline.now, on_sample)
        self.scheduler = ReadingScheduler(self.timeline.now, self.hub)
        self._loggers: dict[str, FrameLogger] = {}  # by gauge
        self.retiming = Retiming(self.journal, self.guards, self._loggers)
        self.calibrating: dict[str, Run] = {}  # by gauge
        self.standings = Standings(store, self.instruments, self.gauges)
        self.pilots: dict[str, Pilot] = {}  # by frame
        self.progress: Progress = lambda stage_id: None  # until the daemon gives its monitor
        self._intervals_s: dict[str, float] = {}
        self._least_interval_s = 0.0
        self.balances = {
            name: BalanceStation(self.journal, instrument)
            for name, instrument in self.instruments.items()
            if instrument.is_balance
        }
        self.cones = {
            name: ConeStation(self.journal, name, cone, self.instruments[cone.gauge])
            for name, cone in settings.cones.items()
        }
        self._stations: dict[str, BalanceStation | ConeStation] = {
            **self.balances,
            **{cone.instrument.name: cone for cone in self.cones.values()},
        }
        for station in self._stations.values():
            station.standings = self.standings
        self._note_start(running)
        for record in running.values():
            self.follow(record)
        self.retiming.pass_on(Cause())  # this start may have shown more about an earlier outage
        self.retiming.follow_clock()  # it may have been set while soildaq was stopped

    @property
    def loggers(self) -> list[FrameLogger]:
        return list(self._loggers.values())

    @property
    def today(self) -> str:
        return day_of(self.timeline.utc(self.timeline.now()))

    def logger_on(self, frame: str) -> FrameLogger | None:
        logger = self._loggers.get(self.gauges.get(frame, ""))
        return logger if logger and logger.record.test.frame == frame else None

    def record(self, reference: str) -> Record:
        """Any test, running or not."""
        if logger := self.logger_on(reference):
            return logger.record
        test = find_consolidation(self.store, reference, self.gauges)
        logger = self.logger_on(test.frame or "")
        if logger and logger.record.test.id == test.id:
            return logger.record
        return Record.load(self.store, test)

    def any_record(self, reference: str) -> Record | SheetRecord:
        test = find_test(self.store, reference, self.gauges)
        return self.record(test.name) if test.kind == KIND else SheetRecord.load(self.store, test)

    def logger(self, reference: str) -> FrameLogger:
        record = self.record(reference)
        logger = self.logger_on(record.test.frame or "")
        if logger is None or logger.record is not record:
            raise UserError(f"{record.name} is {record.state}. Open a test with `soildaq start`.")
        return logger

    def require_free(self, frame: str) -> None:
        self.require_gauge_free(self.gauges[frame])

    def require_gauge_free(self, gauge: str) -> None:
        if run := self.calibrating.get(gauge):
            raise UserError(
                f"{run.who} is calibrating {run.name}. "
                f"Finish that first, or cancel it with `soildaq calibrate cancel {run.name}`."
            )
        if busy := self._loggers.get(gauge):
            test = busy.record.test
            raise UserError(
                f"{test.frame} is running {test.name} (sample {test.sample}). "
                "Finish or abandon that first."
            )

    def follow(self, record: Record) -> FrameLogger:
        gauge = self.instruments[self.gauges[str(record.test.frame)]]
        if snapshot(gauge) != record.gauge:
            self.journal.add(record, "gauge_changed", snapshot(gauge))
        self.journal.followers[record.test.id] = record
        logger = self._loggers[gauge.name] = FrameLogger(self.journal, record, gauge)
        self.retiming.review(record, logger)
        self.hub.request(gauge.name)
        if record.frame.loader:
            frame = str(record.test.frame)
            now = self.settings.frames.get(frame, record.frame)
            names = {role: each.name for role, each in loading_for(record, self.settings).items()}
            changes = {"max_load_kn": now.max_load_kn, "feedback": None, **names}
            table = record.frame.model_copy(update=changes)
            self.pilots[frame] = Pilot(
                self.journal, self.hub, logger, table, self.health, lambda n: self.progress(n)
            )
        return logger

    def close(
        self,
        logger: FrameLogger,
        kind: str,
        end_s: float,
        who: str = SOILDAQ,
        why: str | None = None,
    ) -> None:
        """End a test as `finished` or `abandoned`. A loader keeps its load."""
        logger.close(end_s)
        self.journal.add(logger.record, kind, {"end_s": end_s}, who=who, why=why)
        self.pilots.pop(str(logger.record.test.frame), None)
        self.guards.forget(str(logger.record.test.frame))
        del self._loggers[logger.gauge.name], self.journal.followers[logger.record.test.id]
        self.scheduler.expect(logger.gauge.name, None)
        self.set_interval(logger.gauge.name, SLOW_POLL_S)

    def take(self, sample: Sample) -> None:
        name = sample.instrument
        longest_s = _LONGEST_POLL_S + self.instruments[name].protocol.timeout_s
        if sample.at_s - sample.asked_s > longest_s:
            self.hub.request(name)  # the computer slept between request and reply
            return
        health, logger = self.health[name], self._loggers.get(name)
        was_failing = health.state == "failing"
        health.note(sample)
        if (health.state == "failing") != was_failing:
            why = sample.fault.message if sample.fault else None
            log.warning("%s: %s", name, why or "answering again")
            kind = "gauge_recovered" if was_failing else "gauge_failed"
            if logger:
                self.journal.add(logger.record, kind, {"instrument": name}, why=why)
        if logger:
            with self.guards.around(_frame_of(logger), "reading"):
                self._log(logger, sample)
        elif run := self.calibrating.get(name):
            with self.guards.around(name, "reading"):
                run.take(sample, self.timeline.utc(sample.at_s))
        elif station := self._stations.get(name):
            with self.guards.around(name, "reading"):
                station.take(sample)
        for frame, pilot in list(self.pilots.items()):
            if name in (pilot.table.loader, pilot.table.feedback):
                with self.guards.around(frame, f"reading {name}"):
                    pilot.take(sample)
                self._fly(frame, pilot)
            elif pilot.logger is logger:
                self._fly(frame, pilot)

    def _log(self, logger: FrameLogger, sample: Sample) -> None:
        logger.take(sample)
        overdue = logger.due_s is not None and logger.due_s <= sample.at_s
        if (logger.wants_second_look or overdue) and self.health[sample.instrument].failures < 3:
            self.hub.request(sample.instrument)
        self._steer(logger, sample.at_s)

    def send_orders(self) -> None:
        """Called whenever everything is saved: no load changes before its order is on the disk."""
        for frame, pilot in self.pilots.items():
            with self.guards.around(frame, "sending"):
                pilot.orders.send()

    def _fly(self, frame: str, pilot: Pilot) -> None:
        """A load is not changed by what a faulty logger says, or fails to say."""
        inputs = (f"reading {name}" for name in (pilot.table.loader, pilot.table.feedback))
        if self.guards.fault_of(frame, "reading", "timing", "retiming", *inputs):
            return
        with self.guards.around(frame, "loading"):
            pilot.tick(self.timeline.now())
            if pilot.is_done:
                self.close(pilot.logger, "finished", self.timeline.now())

    def keep_time(self, now_s: float) -> None:
        """Run a few times a second, and after every operation."""
        with self.guards.around("the laboratory", "following the clock"):
            self.retiming.follow_clock()
            self.scheduler.follow_clocks()
        hurried = 0
        for logger in self.loggers:
            with self.guards.around(_frame_of(logger), "polling"):
                hurried += logger.poll_interval_s(now_s) < SLOW_POLL_S
        self._least_interval_s = min(hurried / _MOST_FAST_POLLS_PER_S, SLOW_POLL_S)
        for logger in self.loggers:
            with self.guards.around(_frame_of(logger), "timing"):
                logger.expire(now_s)
                self._steer(logger, now_s)
        for frame, pilot in list(self.pilots.items()):
            self._fly(frame, pilot)
        for name, station in self._stations.items():
            if name not in self.calibrating:
                with self.guards.around(name, "timing"):
                    self.set_interval(name, station.poll_interval_s(now_s) or SLOW_POLL_S)

    def set_interval(self, instrument: str, seconds: float) -> None:
        if self._intervals_s.get(instrument) != seconds:
            self._intervals_s[instrument] = seconds
            self.hub.set_interval(instrument, seconds)

    def frame_status(self, frame: str) -> dict[str, Any]:
        gauge = self.health[self.gauges[frame]].status(self.timeline)
        status = None
        with self.guards.around(frame, "status"):
            status = self._whole_status(frame, gauge)
        if status is None:
            status = frame_status(frame, gauge, None, None, self.timeline.now()) | {"outage": None}
            if logger := self.logger_on(frame):
                test = logger.record.test
                status |= {"state": "running", "test": test.name, "sample": test.sample}
        if fault := self.guards.fault_of(frame):
            text = (
                f"soildaq has an internal error on this frame ({fault}). Its readings may be "
                "lost, so read the dial by eye. Restart soildaq, and report its log."
            )
            status["attention"].append(attention("internal_error", text))
        return status

    def _whole_status(self, frame: str, gauge: dict[str, Any]) -> dict[str, Any]:
        logger, now_s = self.logger_on(frame), self.timeline.now()
        record, latest = (logger.record, logger.latest) if logger else (None, None)
        status = frame_status(frame, gauge, record, latest, now_s)
        add_outage_status(status, record, now_s)
        pilot = self.pilots.get(frame)
        table = pilot.table if pilot else self.settings.frames.get(frame)
        if table and table.loader and (pilot or not logger):  # a test begun by hand stays so
            output, cell = self.health[table.loader], self.health.get(table.feedback or "")
            status["loader"], items = loader_status(frame, output, cell, pilot, now_s)
            status["attention"] += items
        return status

    def _steer(self, logger: FrameLogger, now_s: float) -> None:
        self.scheduler.expect(logger.gauge.name, logger.due_s)
        interval_s = max(logger.poll_interval_s(now_s), self._least_interval_s)
        self.set_interval(logger.gauge.name, interval_s)

    def _note_start(self, running: dict[str, Record]) -> None:
        timeline = self.timeline
        self.journal.add(None, "clock", timeline.anchor())
        restart = timeline.restart
        known = math.isfinite(timeline.last_alive_s)
        resumed: dict[str, Any] = {
            "software": __version__,
            "down_s": round(timeline.now() - timeline.last_alive_s, 1) if known else None,
            "bridge_s": restart.at_s if restart else None,
            "doubt": timeline.doubt,
        }
        if restart:
            timing, booting_s = asdict(restart.timing), round(timeline.booting_s, 1)
            resumed |= {"from_s": restart.from_s, "timing": timing, "booting_s": booting_s}
        self.journal.add(None, "started", resumed)
        for record in running.values():
            self.journal.add(record, "resumed", resumed)
            log.info("Resumed %s on %s", record.name, record.test.frame)


def _frame_of(logger: FrameLogger) -> str:
    return str(logger.record.test.frame)
