"""The consolidation frames of a running laboratory, and their runners."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial

from daq.common.attention import attention
from daq.common.errors import UserError
from daq.common.messages import Message, joined
from daq.methods.closing import ClosingGroup
from daq.methods.consolidation.automatic.controller import LoadController, Progress
from daq.methods.consolidation.automatic.runner import LoaderRunner, loader_runner_name
from daq.methods.consolidation.automatic.status import loader_attention, loader_status
from daq.methods.consolidation.live import retiming
from daq.methods.consolidation.live.gauges import (
    gauge_for,
    gauges_of_frames,
    instruments_of_tests,
    loading_for,
    snapshot_of,
    table_to_load_by,
)
from daq.methods.consolidation.live.logger import FrameLogger
from daq.methods.consolidation.live.runner import FrameRunner
from daq.methods.consolidation.live.unfollowed import procedure_kept, unfollowed
from daq.methods.consolidation.lookup import find_consolidation, running_records
from daq.methods.consolidation.record.events import GaugeChanged, GaugeMoved
from daq.methods.consolidation.record.movements import movement_text
from daq.methods.consolidation.record.record import Record
from daq.methods.consolidation.record.status import frame_status
from daq.methods.consolidation.record.status_json import FrameStatus
from daq.methods.events import Abandoned, Finished, Reopened
from daq.recording.guards import internal_error
from daq.recording.health import InstrumentStatus, instrument_status
from daq.recording.outage_timing import RetimingCause, Timing
from daq.recording.recorder import SLOW_POLL_S, Recorder
from daq.recording.runner import InUse, Runner, Unfollowed, with_kept
from daq.settings.lab import Settings
from daq.store.reader import Reader
from daq.store.rows import SOILDAQ
from drivers import Instrument

_MOST_FAST_POLLS_PER_S = 640  # beyond this, polls could come faster than the engine takes them


class Frames(ClosingGroup[Record]):
    """Each running test has a runner for its gauge, and one for its loader if it has one."""

    def __init__(self, recorder: Recorder) -> None:
        super().__init__(recorder)
        self._running_at_start = running_records(recorder.store)
        self.gauges = gauges_of_frames(recorder.settings, self._running_at_start)  # by frame
        self.progress: Progress = lambda stage_id: None  # until the daemon gives its monitor
        self._runners: dict[str, FrameRunner] = {}  # by gauge
        self._loaders: dict[str, LoaderRunner] = {}  # by frame

    # For operations

    @property
    def loggers(self) -> list[FrameLogger]:
        return [runner.logger for runner in self._runners.values()]

    @property
    def controllers(self) -> Mapping[str, LoadController]:
        """By frame. Only a test that was opened on an automatic frame has one."""
        return {frame: loader.controller for frame, loader in self._loaders.items()}

    def logger_on(self, frame: str) -> FrameLogger | None:
        runner = self._runners.get(self.gauges.get(frame, ""))
        return runner.logger if runner and runner.name == frame else None

    def record(self, reference: str) -> Record:
        """Any consolidation test, running or not, by its name, its frame or its sample."""
        if logger := self.logger_on(reference):
            return logger.record
        test = find_consolidation(self.recorder.store, reference, self.gauges)
        logger = self.logger_on(test.frame or "")
        if logger and logger.record.test.id == test.id:
            return logger.record
        return Record.load(self.recorder.store, test)

    def logger(self, reference: str) -> FrameLogger:
        """Refuses a test that is not running."""
        record = self.record(reference)
        logger = self.logger_on(record.test.frame or "")
        if logger is None or logger.record is not record:
            raise UserError(
                Message(
                    "test_not_running",
                    "{test} is {state}.",
                    terminal="Open a test with `soildaq start`.",
                    test=record.name,
                    state=record.state,
                )
            )
        return logger

    def require_free(self, frame: str) -> None:
        self.recorder.require_free_instrument(self.gauges[frame])

    def require_loader_free(self, loader: str) -> None:
        """A running test keeps its loader, even when the lab file gives that to another frame."""
        for frame, controller in self.controllers.items():
            if controller.table.loader == loader:
                raise UserError(
                    Message(
                        "loader_in_use",
                        "{loader} is in use for {test} on {frame}.",
                        loader=loader,
                        test=controller.record.name,
                        frame=frame,
                    )
                )

    def follow(self, record: Record) -> FrameLogger:
        """Begin logging a test that was opened, reopened, or found running at the start."""
        recorder, journal, frame = self.recorder, self.recorder.journal, str(record.test.frame)
        gauge = recorder.instruments[self.gauges[frame]]
        if snapshot_of(gauge) != record.gauge_snapshot:
            journal.add(record, GaugeChanged(name=gauge.name, settings=gauge.settings))
        journal.followers[record.test.id] = record
        logger = FrameLogger(journal, record, gauge)
        self._runners[gauge.name] = FrameRunner(recorder, logger)
        recorder.reserve(gauge.name, lambda: _is_running(record))
        retiming.review_readings(recorder, record, logger)
        recorder.hub.request(gauge.name)
        if record.frame.loader:
            loading = loading_for(record, recorder.settings)
            table = table_to_load_by(record, recorder.settings, loading)
            # The daemon sets `progress` later, so it is looked up at each call.
            controller = LoadController(recorder, logger, table, lambda n: self.progress(n))
            self._loaders[frame] = LoaderRunner(recorder, controller, self.close)
        return logger

    def close(
        self,
        logger: FrameLogger,
        ending: Finished | Abandoned,
        who: str = SOILDAQ,
        why: str | None = None,
    ) -> None:
        """End a running test. A loader keeps its load."""
        recorder, frame = self.recorder, str(logger.record.test.frame)
        assert ending.end_s is not None
        logger.close(ending.end_s)
        recorder.journal.add(logger.record, ending, who=who, why=why)
        self._loaders.pop(frame, None)
        recorder.guards.forget(frame)
        recorder.guards.forget(loader_runner_name(frame))
        del self._runners[logger.gauge.name], recorder.journal.followers[logger.record.test.id]
        recorder.release(logger.gauge.name)

    def abandon(self, record: Record, who: str, why: str) -> None:
        if record.state == "running":
            self.close(
                self.logger(record.name), Abandoned(end_s=self.recorder.timeline.now()), who, why
            )
        else:
            ending = Abandoned(end_s=record.stage.end_s) if record.stage else Abandoned()
            self.recorder.journal.add(record, ending, who=who, why=why)

    def reopen(self, record: Record, who: str, why: str | None) -> list[Message]:
        journal, frame = self.recorder.journal, record.test.frame or ""
        if frame not in self.gauges or journal.store.latest_tests()[frame].id != record.test.id:
            raise UserError(
                Message(
                    "not_latest_on_frame",
                    "{test} cannot be reopened: it is not the latest test on a frame.",
                    test=record.name,
                )
            )
        self.require_free(frame)
        self._require_loader_as_begun(record)
        # The lab file's new scale may have come into force when the test ended.
        gauge = gauge_for(record, self.recorder.settings)
        self.recorder.use_instruments(self._with_gauge(gauge))
        journal.add(record, Reopened(), who=who, why=why)
        # What was taken as the dismantling was something else, so somebody must explain it again.
        stored = {event.id: moved for event, moved in GaugeMoved.among(record.events)}
        latest_versions = {each.onset_s: each for each in record.movements}
        for movement in latest_versions.values():
            if movement.cause == "dismantled":
                journal.add(record, stored[movement.id])
        self.follow(record)
        if record.loading.automatic:
            self.controllers[frame].hold("The test was reopened", who)
        return [
            Message(
                "earlier_movement",
                "Earlier, {movement}.",
                terminal="See `soildaq status`.",
                movement=movement_text(movement),
            )
            for movement in record.unexplained[-1:]
        ]

    def _with_gauge(self, gauge: Instrument) -> Mapping[str, Instrument]:
        kept = [InUse(self.recorder.instruments), InUse({gauge.name: gauge})]
        return with_kept(self.recorder.settings, kept).instruments

    def _require_loader_as_begun(self, record: Record) -> None:
        """A closed test can go on only with the loader and load cell that it began with."""
        for instrument in loading_for(record, self.recorder.settings).values():
            self.require_loader_free(instrument.name)
            if self.recorder.instruments.get(instrument.name) != instrument:
                raise UserError(
                    Message(
                        "loader_changed_since_test",
                        "{instrument} has changed in the lab file since {test}.",
                        instrument=instrument.name,
                        test=record.name,
                    )
                )

    def frame_status(self, frame: str) -> FrameStatus:
        """A frame with an internal error is still listed, with as much as can be said of it."""
        guards, timeline = self.recorder.guards, self.recorder.timeline
        gauge = self.recorder.health[self.gauges[frame]].status(timeline)
        status = None
        with guards.around(frame, "status"):
            status = self._whole_status(frame, gauge)
        if status is None:
            status = frame_status(frame, gauge, None, None, timeline.now())
            if logger := self.logger_on(frame):
                test = logger.record.test
                status.update({"state": "running", "test": test.name, "sample": test.sample})
        if fault := guards.fault_of(frame) or guards.fault_of(loader_runner_name(frame)):
            advice = Message(
                "read_dial_by_eye",
                "This frame's readings may be lost. Read the dial by eye, and restart soildaq.",
            )
            status["attention"].append(attention(joined(internal_error(fault), advice)))
        return status

    def _whole_status(self, frame: str, gauge: InstrumentStatus) -> FrameStatus:
        health, now_s = self.recorder.health, self.recorder.timeline.now()
        logger, loader = self.logger_on(frame), self._loaders.get(frame)
        record, latest = (logger.record, logger.latest) if logger else (None, None)
        status = frame_status(frame, gauge, record, latest, now_s)
        controller = loader.controller if loader else None
        table = controller.table if controller else self.recorder.settings.frames.get(frame)
        if table and table.loader and (controller or not logger):  # a test begun by hand stays so
            output, cell = health[table.loader], health.get(table.feedback or "")
            status["loader"] = loader_status(output, cell, controller, now_s)
            status["attention"] += loader_attention(frame, output, controller, now_s)
        return status

    # For the engine

    def runners(self) -> Iterable[Runner]:
        """Every reading that is due is taken, or given up, before any load is changed."""
        return [*self._runners.values(), *self._loaders.values()]

    def runners_on(self, instrument: str) -> Iterable[Runner]:
        loaders = [loader for loader in self._loaders.values() if instrument in loader.instruments]
        runner = self._runners.get(instrument)
        return [runner, *loaders] if runner else loaders

    def running_tests(self) -> Iterable[Record]:
        return self._running_at_start.values()

    def start(self) -> None:
        for record in self._running_at_start.values():
            self.follow(record)
        self._running_at_start = {}

    def in_use_with(self, settings: Settings) -> InUse:
        running = self._running
        for record in running.values():
            if (gauge := gauge_for(record, settings).name) not in self._runners:
                self.recorder.require_free_instrument(gauge)
        loadings = {frame: each.instruments for frame, each in self.controllers.items()}
        return InUse(instruments_of_tests(settings, running, loadings), list(running))

    def unfollowed(self, settings: Settings) -> Iterator[Unfollowed]:
        is_in_force = settings is self.recorder.settings  # asked often, so nothing is parsed
        for logger in self.loggers:
            record, loader = logger.record, self._loaders.get(str(logger.record.test.frame))
            gauge, loading = logger.gauge, loader.controller.instruments if loader else {}
            if not is_in_force:
                gauge, loading = gauge_for(record, settings), loading_for(record, settings, loading)
            yield from unfollowed(record, [gauge, *loading.values()], settings)

    def remarks(self, settings: Settings) -> Iterable[Message]:
        before = self.recorder.settings
        return filter(
            None, (procedure_kept(each, before, settings) for each in self._running.values())
        )

    def follow_settings(self) -> None:
        recorder, runners = self.recorder, list(self._runners.values())
        self.gauges = gauges_of_frames(recorder.settings, self._running)
        self._runners = {self.gauges[runner.name]: runner for runner in runners}
        # Release every old gauge first, since two frames may be exchanging theirs.
        for runner in runners:
            if runner.logger.gauge.name != self.gauges[runner.name]:
                recorder.release(runner.logger.gauge.name)
        for name, runner in self._runners.items():
            recorder.reserve(name, partial(_is_running, runner.logger.record))
            if recorder.instruments[name] != runner.logger.gauge:
                runner.change_gauge(recorder.instruments[name])
        for loader in self._loaders.values():
            record = loader.controller.record
            loading = loading_for(record, recorder.settings, loader.controller.instruments)
            loader.follow_settings(table_to_load_by(record, recorder.settings, loading))

    @property
    def _running(self) -> dict[str, Record]:
        return {runner.name: runner.logger.record for runner in self._runners.values()}

    def before_tick(self, now_s: float) -> None:
        """Share the fast polls among the frames that want them."""
        fast = 0
        for runner in self._runners.values():
            with self.recorder.guards.around(runner.name, "polling"):
                if runner.logger.poll_interval_s(now_s) < SLOW_POLL_S:
                    fast += 1
        for runner in self._runners.values():
            runner.least_interval_s = min(fast / _MOST_FAST_POLLS_PER_S, SLOW_POLL_S)

    def after_save(self) -> None:
        """No load changes before its order is on the disk."""
        for loader in self._loaders.values():
            with self.recorder.guards.around(loader.name, "sending"):
                loader.controller.orders.send()

    def stop(self) -> None:
        for runner in self._runners.values():
            with self.recorder.guards.around(runner.name, "stopping"):
                runner.logger.keep_latest()

    def retime(self, bridge_s: float, timing: Timing, cause: RetimingCause) -> None:
        retiming.retime_tests(self.recorder, self.loggers, bridge_s, timing, cause)

    def note_clock_step(self, step_s: float) -> None:
        retiming.doubt_dates(self.recorder.journal, self.loggers, step_s)

    def status(self) -> Mapping[str, list[FrameStatus]]:
        return {"frames": [self.frame_status(frame) for frame in self.gauges]}

    @classmethod
    def in_use(cls, settings: Settings, store: Reader) -> InUse:
        running = running_records(store)
        return InUse(instruments_of_tests(settings, running), list(running))

    @classmethod
    def stored_status(
        cls, settings: Settings, store: Reader, now_s: float
    ) -> Mapping[str, list[FrameStatus]]:
        running = running_records(store)
        instruments = {**settings.instruments, **instruments_of_tests(settings, running)}
        statuses = []
        for frame, gauge in gauges_of_frames(settings, running).items():
            record = running.get(frame)
            latest = store.last_trace(record.test.id) if record else None
            unpolled = instrument_status(instruments[gauge])
            statuses.append(frame_status(frame, unpolled, record, latest, now_s))
        return {"frames": statuses}


def _is_running(record: Record) -> Message:
    return Message(
        "frame_is_busy",
        "{frame} is running {test} (sample {sample}). Finish or abandon that first.",
        frame=record.test.frame,
        test=record.name,
        sample=record.test.sample,
    )
