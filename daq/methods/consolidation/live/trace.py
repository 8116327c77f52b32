"""Choosing which of the continuous polls are worth keeping."""

from collections.abc import Iterable

from daq.methods.consolidation.live.movement import Point
from daq.recording.outage_timing import LONGEST_PAUSE_S
from daq.store.rows import TraceRow
from daq.store.writer import Writer

_STEP_MM = 0.01


class Tracer:
    """Keeps both sides of every step, and otherwise points evenly spaced in log time."""

    def __init__(self, store: Writer, test_id: int) -> None:
        self._store = store
        self._test_id = test_id
        self._kept: Point | None = None
        self._previous: Point | None = None

    def add(self, point: Point, age_s: float, count_mm: float, *, is_wanted: bool) -> None:
        """age_s is the time since the load last changed.

        is_wanted says that readings may have to be taken from the trace, at times not yet known.
        """
        previous, self._previous = self._previous, point
        if self._kept is None or previous is None:
            self.keep([point])
            return
        step_mm = max(_STEP_MM, 3 * count_mm)
        change_mm = abs(point.dial_mm - self._kept.dial_mm)
        pause_s = min(LONGEST_PAUSE_S, age_s * (0.03 if change_mm or is_wanted else 0.1))
        if abs(point.dial_mm - previous.dial_mm) >= step_mm:
            self.keep([previous, point])
        elif change_mm >= step_mm or point.at_s - self._kept.at_s >= pause_s:
            self.keep([point])

    def keep(self, points: Iterable[Point]) -> None:
        for point in points:
            if point.traced:
                continue
            point.traced = True
            self._store.append(
                TraceRow,
                test_id=self._test_id,
                at_s=point.at_s,
                dial_mm=point.dial_mm,
                raw=point.raw,
            )
            if self._kept is None or point.at_s > self._kept.at_s:
                self._kept = point
