"""Following the calendar clock, and giving an outage's new length to the tests that had it."""

import logging
from collections.abc import Mapping
from dataclasses import asdict, dataclass

from daq.methods.consolidation.live.logger import FrameLogger
from daq.methods.consolidation.live.planned_readings import NOT_RUNNING, PlannedReadings
from daq.methods.consolidation.live.settlement import judge_movements_again
from daq.methods.consolidation.record.outages import Reboot, Timing
from daq.methods.consolidation.record.record import Record
from daq.queries.outages import records_through
from daq.recording.guards import Guards
from daq.recording.journal import Journal
from daq.recording.restarts import FORGOTTEN_S
from daq.store.rows import SOILDAQ

log = logging.getLogger(__name__)

_NOTICEABLE_S = 600.0


@dataclass(frozen=True)
class Cause:
    """What changed an outage's length: a step of the clock, a time server, or a person."""

    step_s: float = 0.0
    off_s: float | None = None  # as the person said
    who: str = SOILDAQ
    why: str | None = None


class Retiming:
    def __init__(
        self, journal: Journal, guards: Guards, loggers: Mapping[str, FrameLogger]
    ) -> None:
        self._journal, self._timeline = journal, journal.timeline
        self._guards = guards
        self._loggers = loggers

    def follow_clock(self) -> None:
        if change := self._timeline.follow():
            if change.step_s:
                log.warning("The computer's clock stepped by %+.0f s", change.step_s)
            self._journal.add(None, "clock", self._timeline.anchor())
            self.pass_on(Cause(step_s=change.step_s))
            self._doubt_dates(change.step_s)

    def pass_on(self, cause: Cause) -> None:
        """Give the tests whatever the timeline has newly learnt about its restarts."""
        for restart in self._timeline.newly_timed():
            self.retime(restart.at_s, restart.timing, cause)

    def retime(self, at_s: float, timing: Timing, cause: Cause) -> None:
        """at_s names the reboot. Tests that have finished since are retimed too."""
        loggers = {logger.record.test.id: logger for logger in self._loggers.values()}
        closed = records_through(self._journal.store, at_s, besides=loggers)
        for record in (*closed, *(logger.record for logger in loggers.values())):
            reboot, logger = record.outages.at(at_s), loggers.get(record.test.id)
            if reboot is None or asdict(reboot.timing) == asdict(timing):
                continue
            self._store(record, reboot, timing, cause)
            self.review(record, logger)
            if logger:
                with self._guards.around(str(record.test.frame), "judging"):
                    judge_movements_again(self._journal, logger, reboot)

    def review(self, record: Record, logger: FrameLogger | None) -> None:
        """Account afresh for the readings of every stage whose times have been changed."""
        now_s = self._timeline.now()
        with self._guards.around(str(record.test.frame) if logger else record.name, "retiming"):
            for stage in record.stages:
                if not record.outages.was_retimed(stage.t0_s, stage.end_s):
                    continue
                if logger and stage is record.stage:
                    logger.review(now_s)
                else:
                    PlannedReadings(self._journal, record, stage, _not_running).review(now_s)

    def _store(self, record: Record, reboot: Reboot, timing: Timing, cause: Cause) -> None:
        length_s = max(0.0, reboot.at_s - reboot.from_s + timing.correction_s)
        data = {"bridge_s": reboot.at_s, "timing": asdict(timing), "length_s": round(length_s, 1)}
        if cause.step_s:
            added_s = timing.correction_s - reboot.timing.correction_s
            data |= {"step_s": cause.step_s, "correction_s": added_s}
            self._journal.add(record, "clock_stepped", data)
        else:
            data |= {"off_s": cause.off_s}
            self._journal.add(record, "outage_timed", data, who=cause.who, why=cause.why)

    def _doubt_dates(self, step_s: float) -> None:
        """A stage begun between a reboot and the setting of the clock has the wrong time of day."""
        if self._timeline.restarts is None or abs(step_s) < _NOTICEABLE_S:
            return
        restart = self._timeline.restarts.restarts[-1]
        if restart.is_suspect or self._timeline.now() - restart.at_s < FORGOTTEN_S:
            for record in (logger.record for logger in self._loggers.values()):
                if begun := [stage.number for stage in record.stages if stage.t0_s > restart.at_s]:
                    self._journal.add(record, "dates_in_doubt", {"stages": begun, "step_s": step_s})


def _not_running(due_s: float) -> str:
    return NOT_RUNNING
