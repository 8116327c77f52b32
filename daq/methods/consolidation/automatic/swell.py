"""Keeping a swelling specimen's height constant, by changing its load a little at a time."""

import math
from itertools import accumulate
from statistics import median

from daq.methods.consolidation.automatic.limits import given_kpa
from daq.methods.consolidation.automatic.orders import Orders
from daq.methods.consolidation.live.logger import FrameLogger
from daq.methods.consolidation.live.movement import Point
from daq.methods.consolidation.record.events import PlanChanged
from daq.methods.consolidation.record.loader_events import LoadHeld, SwellMeasured
from daq.methods.consolidation.record.record import Stage
from daq.recording.journal import Journal

_STEP_EVERY_S, _LOOK_AT_LEAST_EVERY_S = 15.0, 600.0
_BAND_MM = 0.005  # the load is left alone while the height is this near its level
_MOST_STEP, _STEP_PER_MM = 0.3, 3.0  # as shares of the stress that is on
_CALM_SHARE = 1 / 6  # of the stage's length, with no raise, before it may end
_LONGEST = 3  # times the stage's length
_DOUBTFUL_SWELL = 0.005  # of the height: pressing that much back takes more than holding it


class SwellHold:
    """Soil answers a load slowly, so no step is made while the last is still bringing it back."""

    def __init__(self, journal: Journal, logger: FrameLogger, orders: Orders) -> None:
        self._journal, self._logger, self._orders = journal, logger, orders
        self._record, self._loading = logger.record, logger.record.loading
        self._looked_s = self._stepped_s = -math.inf
        self._level_mm: float | None = None
        self._error_mm: float | None = None  # at the last look

    @property
    def is_running(self) -> bool:
        stage = self._record.stage
        return stage is not None and stage.plan.swell_hold and self._loading.swell is None

    @property
    def next_s(self) -> float:
        """When to look next: less often, the longer the height has been steady."""
        steady_s = self._looked_s - max(self._stepped_s, self._stage.t0_s)
        latest = self._logger.latest
        if latest and self._wanted_kpa(self._swollen_mm(latest)) > self._stress_kpa:
            steady_s = 0.0
        next_s = self._looked_s + max(_STEP_EVERY_S, min(steady_s / 4, _LOOK_AT_LEAST_EVERY_S))
        return min(next_s, self._due_s) if self._looked_s < self._due_s else next_s

    def look(self, now_s: float) -> None:
        """Change the load if the height needs it, or end the hold if it is done."""
        point, stress_kpa = self._logger.latest, self._stress_kpa
        assert point
        self._logger.keep_latest()
        self._looked_s, self._level_mm = now_s, self._seated_mm()
        before_mm, self._error_mm = self._error_mm, self._swollen_mm(point)
        wanted_kpa = self._wanted_kpa(self._error_mm)
        is_returning = before_mm is not None and (
            abs(self._error_mm) < abs(before_mm) - self._logger.count_mm / 2
        )
        if now_s >= self._time_s(_LONGEST):
            is_settled = wanted_kpa == stress_kpa and now_s >= self._due_s
            self.end(None if is_settled else "the load was still changing when the hold ended")
        elif wanted_kpa == stress_kpa and now_s >= self._due_s:
            self.end()
        elif wanted_kpa != stress_kpa and not is_returning:
            self._stepped_s = now_s
            self._step(wanted_kpa)

    def end(self, doubt: str | None = None) -> None:
        """Store the result. Loading goes on from the first planned stress above it."""
        record, stress_kpa = self._record, self._stress_kpa
        doubts = tuple(each for each in (doubt, *self._doubts()) if each)
        self._journal.add(record, SwellMeasured(stress_kpa=stress_kpa, doubts=doubts))
        stresses = [plan.stress_kpa or 0.0 for plan in record.to_come]
        after_peak = stresses.index(max(stresses)) + 1 if stresses else 0
        first = next((n for n, kpa in enumerate(stresses) if kpa > stress_kpa), after_peak)
        if first > 0:
            remaining = PlanChanged.to(record.to_come[first:])
            self._journal.add(record, remaining, why="under the swelling pressure")

    @property
    def _stage(self) -> Stage:
        return self._record.stages[0]

    @property
    def _stress_kpa(self) -> float:
        return self._stage.plan.stress_kpa or 0.0

    @property
    def _band_mm(self) -> float:
        return max(_BAND_MM, 2 * self._logger.count_mm)

    @property
    def _due_s(self) -> float:
        calm_s = _CALM_SHARE * self._stage.plan.duration_min * 60
        raised_s = max(self._loading.raised_s, self._stage.t0_s)
        return max(self._time_s(1), self._record.outages.surely_after(raised_s, calm_s))

    def _time_s(self, lengths: float) -> float:
        elapsed_s = lengths * self._stage.plan.duration_min * 60
        return self._record.outages.surely_after(self._stage.t0_s, elapsed_s)

    def _wanted_kpa(self, swollen_mm: float) -> float:
        stress_kpa = self._stress_kpa
        if abs(swollen_mm) <= self._band_mm:
            return stress_kpa
        share = max(-_MOST_STEP, min(_MOST_STEP, _STEP_PER_MM * swollen_mm))
        least_kpa = self._loading.seating_kpa or self._record.procedure.in_kpa()[0]
        wanted_kpa = max(stress_kpa * (1 + share), least_kpa)
        # Whoever resumes at the limit lets the stage run out there.
        stays_at_limit = self._loading.swells_at_limit and stress_kpa >= self._most_kpa
        return min(wanted_kpa, stress_kpa) if stays_at_limit else wanted_kpa

    @property
    def _most_kpa(self) -> float:
        return round(given_kpa(self._record, self._orders.most_kn), 9)

    def _step(self, wanted_kpa: float) -> None:
        assert self._level_mm is not None
        most_kpa = self._most_kpa
        if wanted_kpa > self._stress_kpa >= most_kpa:
            why = f"The specimen still swells at the limit of {most_kpa:.4g} kPa."
            self._journal.add(self._record, LoadHeld(swells_at_limit=True), why=why)
        else:
            self._orders.place_stress("swell", min(wanted_kpa, most_kpa), level_mm=self._level_mm)

    def _swollen_mm(self, point: Point) -> float:
        if self._level_mm is None:
            return 0.0
        dial_mm = self._record.continuous_mm(point.dial_mm, point.at_s)
        return self._record.sign * (self._level_mm - dial_mm)

    def _seated_mm(self) -> float:
        """The dial at the height to be kept: the lowest that seating brought the specimen to."""
        if self._loading.level_mm is not None:
            return self._loading.level_mm
        return self._record.sign * max(self._compressions_mm())

    def _compressions_mm(self) -> list[float]:
        """The stage's dial, rising as the specimen settles, with lone knocks taken out."""
        record = self._record
        dials = [
            record.sign * record.continuous_mm(point.dial_mm, point.at_s)
            for point in self._logger.trace(self._stage.t0_s)
            if not record.void_reason(point.at_s)
        ]
        threes = zip(dials, dials[1:], dials[2:], strict=False)
        zero = [] if self._stage.zero_mm is None else [record.sign * self._stage.zero_mm]
        return [*zero, *map(median, threes), *dials[-1:]]

    def _doubts(self) -> list[str]:
        record, doubts = self._record, []
        if self._loading.swells_at_limit:
            doubts.append("the load reached its limit, so the true pressure may be higher")
        if self._loading.interruptions:
            doubts.append("the load was off for a time")
        dials, level_mm = self._compressions_mm(), record.sign * self._seated_mm()
        lowest = accumulate(dials, max)
        swell_mm = max(min(low, level_mm) - dial for low, dial in zip(lowest, dials, strict=True))
        if swell_mm > _DOUBTFUL_SWELL * record.specimen["height_mm"]:
            doubts.append(f"the specimen was let swell by {swell_mm:.2f} mm")
        return doubts
