"""What the status, the history and the results say about a test's outages."""

from typing import Any

from daq.common.clock import duration_text
from daq.methods.consolidation.record.outages import CORRECTING_S, Reboot
from daq.methods.consolidation.record.record import Record, Stage
from daq.methods.consolidation.record.status import attention
from daq.store.rows import Event

# A person knows an outage's length to a few minutes, which matters this early in a stage.
_EARLY_S = 3600.0
_DUE = ("load_due", "test_complete")
_COMMANDS = "Use `soildaq outage --off-min MINUTES`, or `soildaq outage --clock-is-right`."


def in_stages(record: Record) -> list[Reboot]:
    """The reboots that some stage's times depend on."""
    if not record.stages:
        return []
    return record.outages.between(record.stages[0].t0_s, record.stages[-1].end_s)


def question(reboot: Reboot) -> str:
    return (
        f"The computer restarted and {reboot.timing.doubt}. Elapsed times are in doubt: they count "
        f"{duration_text(reboot.length_s)} for the outage. Say how long the power was off, or that "
        "the computer's clock is right."
    )


def clock_caution(record: Record, now_s: float) -> str | None:
    """If the running stage has had its time only by a clock that nobody has checked."""
    stage, outages = record.stages[-1], record.outages
    length_s = stage.plan.duration_min * 60
    short_s = length_s - outages.least_elapsed_s(stage.t0_s, now_s)
    if outages.elapsed_s(stage.t0_s, now_s) < length_s or short_s <= CORRECTING_S:
        return None
    return (
        "Check the computer's clock first. If it was wrong after the restart, "
        f"this stage may still have {duration_text(short_s)} to run."
    )


def add_outage_status(status: dict[str, Any], record: Record | None, now_s: float) -> None:
    """Add `outage` to a frame's status, and ask about every outage whose length is in doubt."""
    status["outage"] = None
    if record is None or record.stage is None:
        return
    items = status["attention"]
    if caution := clock_caution(record, now_s):
        status["outage"] = {"state": "unconfirmed", "text": caution}
        for item in items:
            if item["code"] in _DUE:
                item |= {key: f"{item[key]} {caution}" for key in ("message", "text")}
    for reboot in in_stages(record):
        if reboot.timing.doubt:
            text = question(reboot)
            status["outage"] = {"state": "in_doubt", "text": text}
            items.append(
                attention("clock_doubt", f"{text} {_COMMANDS}", f"{reboot.at_s:.3f}", text)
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
    dates = [
        f"{outage_event_text(each)}." for each in record.events if each.kind == "dates_in_doubt"
    ]
    return dates + [
        f"Increment {stage.number}: its times count {duration_text(reboot.length_s)} for an "
        f"outage, on the word of {reboot.retimed.who}."
        for stage in record.stages
        for reboot in record.reboots_within(stage, stage.end_s)
        if reboot.retimed and reboot.timing.basis == "stated"
    ]


def outage_event_text(event: Event) -> str:
    """An `outage_timed` or `dates_in_doubt` event as a sentence."""
    if event.kind == "dates_in_doubt":
        step_s, stages = event.data["step_s"], ", ".join(map(str, event.data["stages"]))
        return (
            f"The computer's clock was moved {'forward' if step_s > 0 else 'back'} by "
            f"{duration_text(step_s)} after the start of stage {stages}. Dates and times of day "
            "from before that may be wrong by as much; elapsed times are not"
        )
    timing, length = event.data["timing"], duration_text(event.data["length_s"])
    if timing["doubt"]:
        return f"The outage is counted as {length}, but {timing['doubt']}"
    if timing["basis"] == "stated":
        off = duration_text(event.data["off_s"])
        return f"The power was said to have been off for {off}; the outage is counted as {length}"
    if timing["basis"] == "network":
        return f"By the time server, the outage lasted {length}"
    return f"The computer's clock was said to be right; by it, the outage lasted {length}"
