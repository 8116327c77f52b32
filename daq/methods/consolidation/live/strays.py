"""Holding back a sudden value until a second reply confirms it.

Most gauges send no checksum, so a changed digit can leave a perfectly formed frame.
"""

import math

from daq.methods.consolidation.live.movement import Point

_SUDDEN_MM = 0.01


class StrayFilter:
    def __init__(self) -> None:
        self._trusted_mm: float | None = None
        self._held: Point | None = None
        self.held_since_s = math.inf  # from when no value has been believed

    @property
    def waiting(self) -> bool:
        return self._held is not None

    def believed_points(self, point: Point, count_mm: float) -> list[Point]:
        """Take a point, and give those that can now be believed, oldest first."""
        held, self._held = self._held, None
        self.held_since_s = min(self.held_since_s, point.at_s)
        sudden_mm = max(_SUDDEN_MM, 3 * count_mm)
        from_trusted_mm = None if self._trusted_mm is None else point.dial_mm - self._trusted_mm
        if held and self._confirms(held, point, sudden_mm):
            believed = [held, point]
        elif from_trusted_mm is not None and abs(from_trusted_mm) <= sudden_mm:
            believed = [point]
        elif from_trusted_mm is None and held:
            self._trusted_mm, self._held = held.dial_mm, point
            return []
        else:
            self._held = point
            return []
        self._trusted_mm, self.held_since_s = point.dial_mm, math.inf
        return believed

    def _confirms(self, held: Point, point: Point, sudden_mm: float) -> bool:
        onward_mm = point.dial_mm - held.dial_mm
        if self._trusted_mm is None:
            return abs(onward_mm) <= sudden_mm
        jump_mm = held.dial_mm - self._trusted_mm
        if abs(onward_mm) <= min(sudden_mm, abs(jump_mm) / 2):
            return True
        # A dial on the move carries on the same way, and no faster than it came.
        return 0 < onward_mm / jump_mm <= 1.25
