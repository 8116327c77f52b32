"""Giving an outage's new length to the tests that went through it."""

from collections.abc import Sequence

from daq.methods.consolidation.live.logger import FrameLogger
from daq.methods.consolidation.live.planned_readings import NOT_RUNNING, PlannedReadings
from daq.methods.consolidation.live.settlement import judge_movements_again
from daq.methods.consolidation.record.events import DatesInDoubt
from daq.methods.consolidation.record.outages import Reboot
from daq.methods.consolidation.record.reboots import records_through
from daq.methods.consolidation.record.record import Record
from daq.recording.events import ClockStepped, OutageTimed, StoredTiming
from daq.recording.journal import Journal
from daq.recording.outage_timing import RetimingCause, Timing
from daq.recording.recorder import Recorder
from daq.recording.restarts import FORGOTTEN_S

RETIMING_JOB = "retiming"  # as the guards know it
_NOTICEABLE_STEP_S = 600.0


def retime_tests(
    recorder: Recorder,
    loggers: Sequence[FrameLogger],
    bridge_s: float,
    timing: Timing,
    cause: RetimingCause,
) -> None:
    """bridge_s names the reboot. Tests that have finished since are retimed too."""
    by_test = {logger.record.test.id: logger for logger in loggers}
    closed = records_through(recorder.store, bridge_s, besides=by_test)
    for record in (*closed, *(logger.record for logger in loggers)):
        reboot, logger = record.outages.at(bridge_s), by_test.get(record.test.id)
        if reboot is None or reboot.timing == timing:
            continue
        _store_timing(recorder.journal, record, reboot, timing, cause)
        review_readings(recorder, record, logger)
        if logger:
            with recorder.guards.around(str(record.test.frame), "judging"):
                judge_movements_again(recorder.journal, logger, reboot)


def review_readings(recorder: Recorder, record: Record, logger: FrameLogger | None) -> None:
    """Account afresh for the readings of every stage whose times have been changed."""
    now_s = recorder.timeline.now()
    with recorder.guards.around(str(record.test.frame) if logger else record.name, RETIMING_JOB):
        for stage in record.stages:
            if not record.outages.was_retimed(stage.t0_s, stage.end_s):
                continue
            if logger and stage is record.stage:
                logger.review(now_s)
            else:
                planned = PlannedReadings(recorder.journal, record, stage, lambda _: NOT_RUNNING)
                planned.review(now_s)


def doubt_dates(journal: Journal, loggers: Sequence[FrameLogger], step_s: float) -> None:
    """A stage begun between a reboot and the setting of the clock has the wrong time of day."""
    timeline = journal.timeline
    if timeline.restarts is None or abs(step_s) < _NOTICEABLE_STEP_S:
        return
    restart = timeline.restarts.restarts[-1]
    if restart.is_suspect or timeline.now() - restart.at_s < FORGOTTEN_S:
        for record in (logger.record for logger in loggers):
            begun = tuple(stage.number for stage in record.stages if stage.t0_s > restart.at_s)
            if begun:
                journal.add(record, DatesInDoubt(stages=begun, step_s=step_s))


def _store_timing(
    journal: Journal, record: Record, reboot: Reboot, timing: Timing, cause: RetimingCause
) -> None:
    length_s = round(max(0.0, reboot.at_s - reboot.from_s + timing.correction_s), 1)
    stored = StoredTiming.of(timing)
    if cause.step_s:
        stepped = ClockStepped(
            bridge_s=reboot.at_s,
            timing=stored,
            length_s=length_s,
            step_s=cause.step_s,
            correction_s=timing.correction_s - reboot.timing.correction_s,
        )
        journal.add(record, stepped)
    else:
        timed = OutageTimed(
            bridge_s=reboot.at_s, timing=stored, length_s=length_s, off_s=cause.off_s
        )
        journal.add(record, timed, who=cause.who, why=cause.why)
