"""What the status, the history and the results say about a test's outages."""

from daq.common.clock import duration_text
from daq.common.messages import Message
from daq.methods.consolidation.record.events import DatesInDoubt
from daq.methods.consolidation.record.outages import Reboot
from daq.methods.consolidation.record.record import Record, Stage
from daq.recording.events import OutageTimed
from daq.recording.outage_timing import CORRECTING_S
from daq.store.rows import Event

# A person knows an outage's length to a few minutes, which matters this early in a stage.
_EARLY_S = 3600.0


def reboots_in_stages(record: Record) -> list[Reboot]:
    """The reboots that some stage's times depend on."""
    if not record.stages:
        return []
    return record.outages.between(record.stages[0].t0_s, record.stages[-1].end_s)


def outage_question(reboot: Reboot) -> Message:
    return Message(
        "clock_doubt",
        "The computer restarted and {doubt}. Elapsed times are in doubt: they count {length} for "
        "the outage. Say how long the power was off, or that the computer's clock is right.",
        terminal="Use `soildaq outage --off-min MINUTES`, or `soildaq outage --clock-is-right`.",
        doubt=reboot.timing.doubt,
        length=duration_text(reboot.length_s),
    )


def clock_caution(record: Record, now_s: float) -> Message | None:
    """A warning, if the running stage is over only by a clock that nobody has checked."""
    stage, outages = record.stages[-1], record.outages
    length_s = stage.plan.duration_min * 60
    short_s = length_s - outages.least_elapsed_s(stage.t0_s, now_s)
    if outages.elapsed_s(stage.t0_s, now_s) < length_s or short_s <= CORRECTING_S:
        return None
    return Message(
        "stage_timed_by_unchecked_clock",
        "Check the computer's clock first. If it was wrong after the restart, "
        "this stage may still have {left} to run.",
        left=duration_text(short_s),
    )


def outage_doubts(record: Record, stage: Stage) -> list[str]:
    """Why a stage's c_v cannot be trusted."""
    doubts = []
    for reboot in record.reboots_within(stage, stage.end_s):
        if reboot.timing.doubt:
            doubts.append(
                f"the computer restarted and {reboot.timing.doubt}, so later times are uncertain"
            )
        elif reboot.timing.basis == "stated" and record.elapsed_s(stage, reboot.at_s) < _EARLY_S:
            doubts.append("an outage in its first hour was timed by a person, and not by a clock")
    return list(dict.fromkeys(doubts))


def outage_warnings(record: Record) -> list[str]:
    return [
        f"Increment {stage.number}: the computer restarted and {reboot.timing.doubt}. "
        "Later times are in doubt until somebody says how long the power was off."
        for stage in record.stages
        for reboot in record.reboots_within(stage, stage.end_s)
        if reboot.timing.doubt
    ]


def outage_notes(record: Record) -> list[str]:
    dates = [f"{_dates_text(doubt)}." for _, doubt in DatesInDoubt.among(record.events)]
    return dates + [
        f"Increment {stage.number}: its times count {duration_text(reboot.length_s)} for an "
        f"outage, on the word of {reboot.retimed.who}."
        for stage in record.stages
        for reboot in record.reboots_within(stage, stage.end_s)
        if reboot.retimed and reboot.timing.basis == "stated"
    ]


def outage_event_text(event: Event) -> str:
    """An `outage_timed` or `dates_in_doubt` event as a sentence."""
    if doubt := DatesInDoubt.read(event):
        return _dates_text(doubt)
    timed = OutageTimed.read(event)
    assert timed
    timing, length = timed.timing, duration_text(timed.length_s)
    if timing.doubt:
        return f"The outage is counted as {length}, but {timing.doubt}"
    if timing.basis == "stated":
        off = duration_text(timed.off_s or 0.0)
        return f"The power was said to have been off for {off}; the outage is counted as {length}"
    if timing.basis == "network":
        return f"By the time server, the outage lasted {length}"
    return f"The computer's clock was said to be right; by it, the outage lasted {length}"


def _dates_text(doubt: DatesInDoubt) -> str:
    way = "forward" if doubt.step_s > 0 else "back"
    stages = ", ".join(map(str, doubt.stages))
    return (
        f"The computer's clock was moved {way} by {duration_text(doubt.step_s)} after the start "
        f"of stage {stages}. Dates and times of day from before that may be wrong by as much; "
        "elapsed times are not"
    )
