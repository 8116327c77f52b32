"""What to say when soildaq starts again."""

from daq.common.attention import attention
from daq.common.clock import duration_text
from daq.common.messages import Message
from daq.daemon.alerts.conditions import condition_of
from daq.daemon.alerts.events import Condition
from daq.methods.consolidation.frames import Frames
from daq.operations.lab import Lab
from daq.recording.events import Started, Stopped

_QUICK_S = 300.0


def outage_condition(lab: Lab) -> Condition | None:
    """None after the first start ever, and after a clean, short stop that cost no reading."""
    starts = lab.store.lab_events(Started.kind, "ORDER BY id DESC LIMIT 2")
    # On a full disk this start is not among them.
    earlier = [each for each in starts if each.at_s <= lab.timeline.last_alive_s]
    if not earlier:
        return None
    stop = lab.store.latest_lab_event(Stopped.kind)
    was_clean = stop is not None and stop.id > earlier[0].id
    started_s = lab.timeline.now() if earlier[0] is starts[0] else starts[0].at_s
    down_s = started_s - lab.timeline.last_alive_s
    if restart := lab.timeline.restart:
        down_s += restart.timing.correction_s
    missed = {
        logger.record.test.frame: sum(
            row.status == "missed" and row.at_s > lab.timeline.last_alive_s
            for row in lab.store.readings(logger.record.test.id)
        )
        for logger in lab.runners(Frames).loggers
    }
    total = sum(missed.values())
    if was_clean and down_s < _QUICK_S and not total and not lab.timeline.doubt:
        return None
    cause = "was stopped" if was_clean else "was cut off (a power cut or a crash)"
    length = duration_text(down_s) if was_clean else f"up to {duration_text(down_s)}"
    if lab.timeline.doubt:
        length = f"an unknown time, as {lab.timeline.doubt}"
    by_frame = ", ".join(f"{count} on {frame}" for frame, count in missed.items() if count)
    message = Message(
        "restarted",
        "soildaq {cause} and is running again. It was down for {length}. "
        "Readings missed: {missed}.",
        cause=cause,
        length=length,
        missed=f"{total} ({by_frame})" if total else 0,
    )
    return condition_of(attention(message))
