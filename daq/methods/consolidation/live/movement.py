"""Telling a load from a knock, noise or creep, and finding the instant at which it landed.

Under a constant load a specimen only ever slows down. So a movement is a load (or a slipped
gauge) if it lasts, and is more than the movement just before it could account for.
"""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

import numpy as np

HOLD_S = 2.5  # a knock has died away by then
_LOOK_BACK_S = (0, 1, 2, 4, 8, 16, 32, 64)
_LEVEL_S = 3.0  # a level is the median of the dial over this time
_GAP_S = 10.0  # a longer time with no poll is taken as an outage
_ARMED_MM, _UNARMED_MM = 0.003, 0.01  # the least movement that counts
_GAP_FACTOR = 3  # temperature moves a dial a little during an outage
_KNOCK_SLIP_MM = 0.05
# However short the history, a movement beyond these is worth a question.
_FASTEST_MM_ROOT_S, _MOST_CREEP_MM = 0.5, 3.0
_MOST_POINTS = 1600


@dataclass(slots=True)
class Point:
    """One believed value of a gauge."""

    at_s: float
    dial_mm: float
    raw: bytes
    traced: bool = False  # it is stored in the trace already


@dataclass(frozen=True)
class Onset:
    """The start of a lasting movement, with the last point before it and all since."""

    direction: int  # 1 if the dial rose, -1 if it fell, 0 if that is not known
    at_s: float
    uncertainty_s: float
    before: Point
    after: list[Point]
    gradual: bool  # it began with no sharp step

    @property
    def size_mm(self) -> float:
        return abs(self.after[-1].dial_mm - self.before.dial_mm)


class MovementDetector:
    """Keeps the gauge's history since the last known movement, older parts ever more thinly."""

    def __init__(self) -> None:
        self.count_mm = 0.001  # the smallest step that the gauge shows
        self.loaded_s = -math.inf  # when the load last changed
        self._points: list[Point] = []
        self._times: list[float] = []
        self._trend = 0
        self._judged_s = -math.inf

    @property
    def latest(self) -> Point | None:
        return self._points[-1] if self._points else None

    def restart(self, points: list[Point], trend: int) -> None:
        """Forget the past; trend is the way in which the dial is known to be moving, or 0."""
        self._points, self._trend = list(points), trend
        self._times = [point.at_s for point in points]
        self._judged_s = self._times[-1] - HOLD_S if points else -math.inf

    def add(self, point: Point) -> None:
        self._points.append(point)
        self._times.append(point.at_s)
        if len(self._points) > _MOST_POINTS:
            half = _MOST_POINTS // 2
            self.restart(self._points[:half:2] + self._points[half:], self._trend)

    def look(self, *, sensitive: bool, at_once: bool = False) -> Onset | None:
        """A movement that has just proved lasting; with at_once, without waiting for proof.

        Be sensitive while a load is expected: a smaller movement then counts.
        """
        # The newest point that is old enough for what followed it to have lasted.
        held = len(self._points) - 1
        if not at_once and held > 0:
            held = min(held - 2, bisect_right(self._times, self._times[-1] - HOLD_S) - 1)
        if held < 1:
            return None
        if sensitive:
            least_mm = max(_ARMED_MM, self.count_mm * 1.9)
        else:
            least_mm = max(_UNARMED_MM, self.count_mm * 2.9)
        # An outage leaves the seconds before it unjudged, and a movement may have begun in them.
        first = bisect_right(self._times, self._judged_s)
        until = min(held, bisect_right(self._times, self._judged_s + 2 * HOLD_S))
        is_behind = self._times[held] - self._judged_s > _LEVEL_S / 2
        self._judged_s = self._times[held]
        for index in (*range(max(first, 1), until if is_behind else 0), held):
            if onset := self._look_from(index, least_mm):
                return onset
        return None

    def _look_from(self, held: int, least_mm: float) -> Onset | None:
        """Try ever earlier starts for a movement that has lasted from the point at `held`."""
        starts = {
            max(0, min(held, bisect_left(self._times, self._times[held] - back_s)) - 1)
            for back_s in _LOOK_BACK_S
        }
        for start in sorted(starts, reverse=True):
            moved_mm = self._points[-1].dial_mm - self._points[start].dial_mm
            direction = 1 if moved_mm > 0 else -1
            if abs(moved_mm) > least_mm and self._lasts(start, held, direction, least_mm):
                return self._onset(start, held, direction)
        return None

    def _first_within(self, index: int, seconds: float) -> int:
        return bisect_left(self._times, self._times[index] - seconds)

    def _level(self, index: int) -> tuple[float, float]:
        """The time and dial of the few seconds up to a point, unaffected by a knock in them."""
        first = self._first_within(index, _LEVEL_S)
        dials = [point.dial_mm for point in self._points[first : index + 1]]
        return (self._times[first] + self._times[index]) / 2, median(dials)

    def _earlier_level(self, at_s: float, span_s: float) -> tuple[float, float]:
        return self._level(max(0, bisect_right(self._times, at_s - max(span_s, _LEVEL_S)) - 1))

    def _noise_mm(self, index: int) -> float:
        """The usual step between the polls before this point, with their drift taken out."""
        recent = self._points[max(self._first_within(index, 60), index - 40) : index + 1]
        steps = [later.dial_mm - earlier.dial_mm for earlier, later in pairwise(recent)]
        if len(steps) < 4:
            return 0.0
        drift = median(steps)
        return median(abs(step - drift) for step in steps)

    def _lasts(self, start: int, held: int, direction: int, least_mm: float) -> bool:
        """Whether the dial has stayed further from the start than creep or noise could take it."""
        level_s, level_mm = self._level(start)
        kept_mm = min(direction * (point.dial_mm - level_mm) for point in self._points[held:])
        if self._times[held] - self._times[start] > _LOOK_BACK_S[-1] + _GAP_S:
            least_mm *= _GAP_FACTOR
        creep_mm = self._creep_mm(level_s, level_mm, self._times[held], direction)
        fastest_mm = _FASTEST_MM_ROOT_S * math.sqrt(max(self._times[held] - level_s, 1))
        excess_mm = kept_mm - min(creep_mm, fastest_mm, _MOST_CREEP_MM)
        if excess_mm <= least_mm or excess_mm <= 4 * self._noise_mm(start):
            return False
        # A knock may leave the plunger a little off, but by far less than its swing.
        swing = self._points[self._first_within(start, _LEVEL_S) :]
        swing_mm = max(abs(point.dial_mm - level_mm) for point in swing)
        now_mm = abs(self._points[-1].dial_mm - level_mm)
        return now_mm >= swing_mm / 2 or kept_mm >= max(_KNOCK_SLIP_MM, swing_mm / 10)

    def _creep_mm(self, level_s: float, level_mm: float, until_s: float, direction: int) -> float:
        """The most that the soil can have moved this way by itself since the level."""
        earlier_s, earlier_mm = self._earlier_level(level_s, until_s - level_s)
        if level_s - earlier_s < 0.1:
            return self._unseen_creep_mm(level_s, until_s) if direction == self._trend else 0.0
        ratio = (until_s - level_s) / (level_s - earlier_s)
        moved_mm = max(0.0, direction * (level_mm - earlier_mm))
        if ratio > 1.5 and direction == self._trend:
            moved_mm += self.count_mm
        elif ratio > 1.5:  # a flicker of the gauge must not be carried on through a long outage
            moved_mm = max(0.0, moved_mm - self.count_mm) if self.loaded_s > -math.inf else 0.0
        if -math.inf < self.loaded_s <= earlier_s:
            # Over a long outage the straight line allows far too much; root time bounds it.
            first, second, third = (
                math.sqrt(at_s - self.loaded_s) for at_s in (earlier_s, level_s, until_s)
            )
            ratio = min(ratio, 3 * (third - second) / (second - first))
        return 1.5 * moved_mm * ratio

    def _unseen_creep_mm(self, from_s: float, until_s: float) -> float:
        """With no history before an outage, settlement still grows no faster than root time."""
        if not -math.inf < self.loaded_s < from_s or until_s - from_s < _GAP_S:
            return math.inf
        growth = math.sqrt((until_s - self.loaded_s) / (from_s - self.loaded_s)) - 1
        return 3 * _MOST_CREEP_MM * growth

    def _onset(self, start: int, held: int, direction: int) -> Onset:
        """Find the last point before the movement, which began between these two points."""
        level_s, level_mm = self._level(start)
        earlier_s, earlier_mm = self._earlier_level(level_s, 2 * _LEVEL_S)
        # One count between two levels may be flicker, and must not be carried on as a trend.
        drifted_mm = max(0.0, abs(level_mm - earlier_mm) - self.count_mm)
        rate = math.copysign(drifted_mm, level_mm - earlier_mm) / max(level_s - earlier_s, 0.1)
        quiet_mm = max(1.5 * self.count_mm, 3 * self._noise_mm(start))

        def departure_mm(index: int) -> float:
            drift_mm = rate * min(self._times[index] - level_s, _LOOK_BACK_S[-1])
            return direction * (self._points[index].dial_mm - level_mm - drift_mm)

        first = self._first_within(start, _LEVEL_S)
        earlier = range(held - 1, first - 1, -1)
        last = next((index for index in earlier if departure_mm(index) <= quiet_mm), start)
        last, is_step = self._step_before(last, direction, quiet_mm)
        if not is_step:
            last, is_step = self._jump_after(last, direction, quiet_mm)
        soon = max(last + 1, bisect_right(self._times, self._times[last] + 0.5) - 1)
        gradual = not is_step and departure_mm(soon) < 2 * quiet_mm
        if gradual:
            last, uncertainty_s = self._fit_onset(start, last)
        else:
            uncertainty_s = (self._times[last + 1] - self._times[last]) / 2
        at_s = (self._times[last] + self._times[last + 1]) / 2
        before, after = self._points[last], self._points[last + 1 :]
        return Onset(direction, at_s, uncertainty_s, before, after, gradual)

    def _step_before(self, last: int, direction: int, quiet_mm: float) -> tuple[int, bool]:
        """The last point before a sharp step in the second before `last`, if there was one.

        With few polls before a load, those just after it can be mistaken for the level.
        """
        first = self._first_within(last, 1.0)
        if first > 0 and self._times[first] - self._times[first - 1] <= _LEVEL_S:
            first -= 1  # a slow poll's step can end in that second, though it began earlier
        for index in range(max(1, first), last):
            earlier, before, after = (
                direction * p.dial_mm for p in self._points[index - 1 : index + 2]
            )
            stays = min(direction * point.dial_mm for point in self._points[index + 1 :])
            step_mm = min(after, stays) - before
            # So few polls say little of the noise, so the step is the measure of a flicker too.
            if step_mm > 5 * quiet_mm and abs(before - earlier) <= max(quiet_mm, step_mm / 10):
                return index, True
        return last, False

    def _jump_after(self, last: int, direction: int, quiet_mm: float) -> tuple[int, bool]:
        """The last point before one jump that makes up nearly all the movement, if there was one.

        Settlement that is slowing falls behind its trend, which can look like an earlier start.
        """
        dials = [direction * point.dial_mm for point in self._points[last:]]
        least_mm = max(20 * quiet_mm, 0.8 * (max(dials) - dials[0]))
        for index, (before, after) in enumerate(pairwise(dials), last):
            is_sudden = self._times[index + 1] - self._times[index] <= _LEVEL_S
            if is_sudden and min(after, dials[-1]) - before > least_mm:
                return index, True
        return last, False

    def _fit_onset(self, start: int, latest: int) -> tuple[int, float]:
        """With no sharp step, find where creep, a small step and root time fit the history best."""
        first = self._first_within(start, max(self._times[-1] - self._times[start], 2 * _LEVEL_S))
        latest = max(latest, first)
        times = np.array(self._times[first:]) - self._times[latest]
        dials = np.array([point.dial_mm for point in self._points[first:]])
        # Not np.unique, whose first call imports numpy.ma, here on the engine's thread.
        candidates = np.array(sorted({round(at) for at in np.linspace(0, latest - first, 150)}))
        onsets = (times[candidates] + times[candidates + 1]) / 2
        misfits = np.empty(len(candidates))
        for number, onset in enumerate(onsets):
            age = np.maximum(times - onset, 0)
            terms = np.column_stack([np.ones_like(times), times, age > 0, np.sqrt(age)])
            fitted = terms @ np.linalg.lstsq(terms, dials, rcond=None)[0]
            misfits[number] = np.sum((dials - fitted) ** 2)
        best = int(np.argmin(misfits))
        # Rounding errors of a slow dial come in runs, so allow far more than one variance.
        slack = 10 * max(misfits[best] / len(times), self.count_mm**2 / 4)
        spread_s = np.abs(onsets[misfits <= misfits[best] + slack] - onsets[best]).max()
        last = first + int(candidates[best])
        return last, float(spread_s) + (self._times[last + 1] - self._times[last]) / 2
