"""When readings are due, and how late one may be."""

import math
from bisect import bisect_right

from daq.settings.procedures import PlannedStage
from daq.store.rows import Status

_LONGEST_OVERRUN_MIN = 90 * 1440


def following_min(plan: PlannedStage, after_min: float | None, overrun_min: float) -> float | None:
    """The next planned time. After the last, readings go on until somebody changes the load."""
    times = plan.times_min
    index = 0 if after_min is None else bisect_right(times, after_min)
    if index < len(times):
        return times[index]
    assert after_min is not None
    extra_min = (math.floor((after_min - times[-1]) / overrun_min + 1e-9) + 1) * overrun_min
    return times[-1] + extra_min if extra_min <= _LONGEST_OVERRUN_MIN else None


def is_planned(plan: PlannedStage, at_min: float, overrun_min: float) -> bool:
    return following_min(plan, at_min - 1e-4, overrun_min) == at_min


def patience_s(planned_min: float, next_min: float | None) -> float:
    """How late a reading may still be taken. It is at most halfway to the next reading."""
    patience = 2 + 0.1 * planned_min * 60
    return patience if next_min is None else min(patience, (next_min - planned_min) * 60 / 2)


def timeliness(planned_min: float, elapsed_s: float) -> Status:
    """A reading is on time within 1 s (IS 2720-15, 3.12) plus 0.1 % of its elapsed time."""
    return "ok" if abs(elapsed_s - planned_min * 60) <= 1 + 0.001 * planned_min * 60 else "late"
