"""The cone of a penetrometer, as a closed-form function of time."""

import math
from collections.abc import Callable

_READ_AT_S = 5.0
_FALL_S = 0.12
_CREEP_MM_PER_S = 0.05  # at the moment of reading
_CREEP_DELAY_S = 0.5


class Cone:
    """Called, it gives how far the cone is below the paste's surface, in mm."""

    def __init__(self, now: Callable[[], float]) -> None:
        self.now = now
        self.release_times_s: list[float] = []
        self._fall: tuple[float, float] | None = None

    def __call__(self) -> float:
        if (fall := self._fall) is None:
            return 0.0
        released_s, penetration_mm = fall
        elapsed_s = max(self.now() - released_s, 0.0)
        # Creep goes with the logarithm of time, and is less in a paste that is hardly dented.
        creep_mm = min(_CREEP_MM_PER_S * (_READ_AT_S + _CREEP_DELAY_S), penetration_mm / 10)
        creep_mm *= math.log((elapsed_s + _CREEP_DELAY_S) / (_READ_AT_S + _CREEP_DELAY_S))
        return (penetration_mm + creep_mm) * -math.expm1(-((elapsed_s / _FALL_S) ** 2))

    def drop(self, penetration_mm: float) -> None:
        """Release it now, so that it is `penetration_mm` deep after exactly 5 s."""
        if not 0 < penetration_mm < math.inf:
            raise ValueError(f"the penetration must be above 0 mm, not {penetration_mm:g}")
        if self._fall is not None:
            raise ValueError("the cone is already down, so raise it first")
        released_s = self.now()
        self.release_times_s.append(released_s)
        self._fall = (released_s, penetration_mm)

    def raise_(self) -> None:
        """Put its tip back on the surface."""
        self._fall = None
