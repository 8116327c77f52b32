"""Giving an outage's new length to a test that went through it."""

from dataclasses import asdict

from daq.acquisition.journal import Journal
from daq.acquisition.planned import NOT_RUNNING, PlannedReadings
from daq.acquisition.restarts import FORGOTTEN_S, Restart
from daq.consolidation.outages import Reboot, Timing
from daq.consolidation.record import Record
from daq.store.rows import SOILDAQ

_NOTICEABLE_S = 600.0


def store_timing(
    journal: Journal,
    record: Record,
    reboot: Reboot,
    timing: Timing,
    *,
    step_s: float = 0.0,
    off_s: float | None = None,
    who: str = SOILDAQ,
    why: str | None = None,
) -> None:
    """step_s is the step of the clock that led to it; off_s is what a person said."""
    added_s = timing.correction_s - reboot.timing.correction_s
    data = {
        "bridge_s": reboot.at_s,
        "timing": asdict(timing),
        "length_s": round(max(0.0, reboot.at_s - reboot.from_s + timing.correction_s), 1),
    }
    if step_s:
        journal.add(record, "clock_stepped", data | {"step_s": step_s, "correction_s": added_s})
    else:
        journal.add(record, "outage_timed", data | {"off_s": off_s}, who=who, why=why)


def note_dates(journal: Journal, record: Record, restart: Restart, step_s: float) -> None:
    """A stage begun between a reboot and the setting of the clock bears the wrong time of day."""
    begun = [stage.number for stage in record.stages if stage.t0_s > restart.at_s]
    is_soon = journal.timeline.now() - restart.at_s < FORGOTTEN_S
    if begun and abs(step_s) >= _NOTICEABLE_S and (is_soon or restart.is_suspect):
        journal.add(record, "dates_in_doubt", {"stages": begun, "step_s": step_s})


def review_ended_stages(journal: Journal, record: Record) -> None:
    """The running stage is its logger's."""
    now_s = journal.timeline.now()
    for stage in record.stages:
        if stage.end_s <= now_s and record.outages.was_retimed(stage.t0_s, stage.end_s):
            PlannedReadings(journal, record, stage, lambda due_s: NOT_RUNNING).review(now_s)
