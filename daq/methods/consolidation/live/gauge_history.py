"""What the stored trace and events say about a gauge's past. Nothing here changes anything."""

import math

from daq.methods.consolidation.live.movement import HOLD_S, Point
from daq.methods.consolidation.record.events import GaugeFailed, GaugeRecovered
from daq.methods.consolidation.record.record import Record
from daq.recording.events import Resumed
from daq.store.reader import Reader


def traced_since(store: Reader, record: Record, from_s: float) -> list[Point]:
    rows = store.trace(record.test.id, from_s)
    return [Point(row.at_s, row.dial_mm, row.raw, traced=True) for row in rows]


def calm_history(store: Reader, record: Record, until_s: float) -> list[Point]:
    """The trace up to then, from the last known movement."""
    calm_s = [movement.until_s for movement in record.movements]
    calm_s += [gap.until_s for gap in record.gaps]
    calm_s += [r.at_s for r in record.outages.reboots if has_long_outage(record, r.from_s, r.at_s)]
    calm_s += [stage.t0_s + HOLD_S for stage in record.stages]
    from_s = max((at_s for at_s in calm_s if at_s <= until_s), default=-math.inf)
    if last := store.last_trace(record.test.id, until_s):
        from_s = min(from_s, last.at_s)
    return [point for point in traced_since(store, record, from_s) if point.at_s <= until_s]


def has_long_outage(record: Record, from_s: float, until_s: float) -> bool:
    """Whether a reboot between these times seemed to last longer than its stage had run.

    If the clock was wrong, the history from before it would make the soil seem far too slow.
    """
    stage, outages = record.stage, record.outages
    return stage is not None and any(
        reboot.at_s - reboot.from_s > outages.running_s(stage.t0_s, reboot.from_s)
        for reboot in outages.between(from_s, until_s)
        if reboot.timing.basis != "network" or reboot.timing.correction_s < 0
    )


def load_changed_s(record: Record) -> float:
    """The latest time at which the load changed, or may have."""
    changes_s = [record.stage.t0_s if record.stage else -math.inf]
    changes_s += [movement.onset_s for movement in record.unexplained[-1:]]
    changes_s += [
        interruption.until_s
        for interruption in record.loading.interruptions
        if interruption.until_s < math.inf
    ]
    return max(changes_s)


def failure_at(record: Record, at_s: float) -> str | None:
    """Why the gauge was failing at an earlier time, if it was."""
    kinds = (GaugeFailed.kind, GaugeRecovered.kind, Resumed.kind)
    for event in reversed(record.events):
        if event.kind in kinds and event.at_s <= at_s:
            return event.why if event.kind == GaugeFailed.kind else None
    return None
