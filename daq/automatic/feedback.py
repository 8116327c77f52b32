"""Checking the load on the specimen against a load cell or pressure sensor."""

from collections import deque
from statistics import median

from drivers import Sample

SETTLING_S = 10.0
_TOLERANCE = 0.01  # IS 2720 Part 15, 3.5.1


class Feedback:
    def __init__(self) -> None:
        self._polls: deque[tuple[float, float]] = deque(maxlen=3)
        self._count_kn = 0.0
        self.loaded_s: float | None = None  # when it last bore the load out

    def take(self, sample: Sample) -> None:
        if sample.reading:
            self._polls.append((sample.at_s, sample.reading.value))
            self._count_kn = sample.reading.resolution

    def load_kn(self, since_s: float) -> float | None:
        """The middle of three polls, all since then."""
        if len(self._polls) < 3 or self._polls[0][0] < since_s:
            return None
        return median(load_kn for _, load_kn in self._polls)

    def tolerance_kn(self, wanted_kn: float) -> float:
        return max(_TOLERANCE * wanted_kn, 2 * self._count_kn)
