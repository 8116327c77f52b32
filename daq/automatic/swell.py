"""Keeping a swelling specimen's height constant, by changing its load a little at a time."""

import math

from daq.acquisition.logger import FrameLogger

_STEP_EVERY_S = 30.0
_BAND_MM = 0.005
_MOST_STEP, _STEP_PER_MM = 0.15, 3.0


class SwellHold:
    """Soil answers a load slowly, so no step is made while the last is still bringing it back."""

    def __init__(self, logger: FrameLogger) -> None:
        self._logger, self._record = logger, logger.record
        self._looked_s = -math.inf
        self._error_mm: float | None = None
        self._stepped_s = -math.inf

    @property
    def next_s(self) -> float:
        """It looks less often the longer the height has been steady."""
        steady_s = self._looked_s - max(self._stepped_s, self._record.stages[0].t0_s)
        return self._looked_s + max(_STEP_EVERY_S, min(steady_s / 4, 600))

    @property
    def raised_s(self) -> float:
        return self._record.loading.raised_s

    @property
    def level_mm(self) -> float:
        """The dial at the height to be kept: the lowest that seating brought the specimen to."""
        record = self._record
        if record.loading.level_mm is not None:
            return record.loading.level_mm
        points = self._logger.trace(record.stages[0].t0_s)
        dials = [
            record.continuous_mm(p.dial_mm, p.at_s)
            for p in points
            if not record.void_reason(p.at_s)
        ]
        return max(dials, key=lambda dial_mm: record.sign * dial_mm)

    def stress_kpa(self, stress_kpa: float) -> float:
        """The stress for the next while."""
        point, record = self._logger.latest, self._record
        assert point
        self._logger.keep_latest()
        dial_mm = record.continuous_mm(point.dial_mm, point.at_s)
        error_mm = record.sign * (self.level_mm - dial_mm)  # positive if it has swollen
        before_mm, self._error_mm, self._looked_s = self._error_mm, error_mm, point.at_s
        count_mm = self._logger.count_mm
        is_returning = before_mm is not None and abs(error_mm) < abs(before_mm) - count_mm / 2
        if abs(error_mm) <= max(_BAND_MM, 2 * count_mm) or is_returning:
            return stress_kpa
        self._stepped_s = point.at_s
        return stress_kpa * (1 + max(-_MOST_STEP, min(_MOST_STEP, _STEP_PER_MM * error_mm)))
