"""Sensors: what stands between the true movement and the number on the wire."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from simulators.cone import Cone
from simulators.frame import Frame


class Gauge:
    """A dial gauge on a frame, or on any function that gives the present movement in mm.

    It shows `zero_mm` before anything moves, and sticks at either end of `travel_mm`: by default
    25 mm either way, or 50 mm on a cone.
    """

    def __init__(
        self,
        source: Frame | Callable[[], float],
        resolution_mm: float = 0.001,
        noise_mm: float = 0.0003,
        zero_mm: float = 0.0,
        compression: Literal["rises", "falls"] = "rises",
        travel_mm: tuple[float, float] | None = None,
        seed: int = 0,
    ) -> None:
        if compression not in ("rises", "falls"):
            raise ValueError(f"compression must be 'rises' or 'falls', not {compression!r}")
        if not resolution_mm > 0:
            raise ValueError("resolution_mm must be above 0")
        self.resolution_mm = resolution_mm
        self.noise_mm = noise_mm
        self.compression = compression
        self.travel_mm = travel_mm or ((-50.0, 50.0) if isinstance(source, Cone) else (-25.0, 25.0))
        self._source = source
        self._shifts = [(-math.inf, zero_mm)]
        self._random = random.Random(seed)

    @property
    def decimals(self) -> int:
        """How many decimals the display needs to show one step, in mm."""
        return len(f"{self.resolution_mm:.9f}".rstrip("0").partition(".")[2])

    def read_mm(self) -> float:
        """What the display shows now, with noise, to the gauge's resolution."""
        noisy_mm = self._within_travel(self._free_mm(None) + self._random.gauss(0, self.noise_mm))
        return round(round(noisy_mm / self.resolution_mm) * self.resolution_mm, self.decimals)

    def true_mm(self, at_s: float | None = None) -> float:
        """What it would show without noise or rounding. Only a frame knows earlier times."""
        return self._within_travel(self._free_mm(at_s))

    def shift(self, mm: float) -> None:
        """Someone resets the gauge, so that from now on it reads `mm` more."""
        at_s = self._source.now() if isinstance(self._source, Frame) else -math.inf
        self._shifts.append((at_s, mm))

    def zero(self) -> None:
        """Its own zero key or command."""
        self.shift(-self.true_mm())

    def _free_mm(self, at_s: float | None) -> float:
        if isinstance(self._source, Frame):
            movement_mm = self._source.movement_mm(at_s)
        elif at_s is None:
            movement_mm = self._source()
        else:
            raise ValueError("only a gauge on a frame can tell what it read at another time")
        zero_mm = sum(mm for when_s, mm in self._shifts if at_s is None or when_s <= at_s)
        return zero_mm + (movement_mm if self.compression == "rises" else -movement_mm)

    def _within_travel(self, mm: float) -> float:
        low_mm, high_mm = self.travel_mm
        return min(max(mm, low_mm), high_mm)


@dataclass(frozen=True)
class Lvdt:
    """A gauge with a conditioner whose output runs over `output` as it moves over `span_mm`."""

    gauge: Gauge
    span_mm: tuple[float, float] = (0.0, 25.0)
    output: tuple[float, float] = (4.0, 20.0)
    output_unit: Literal["mA", "V"] = "mA"

    def signal(self) -> float:
        (start_mm, end_mm), (start, end) = self.span_mm, self.output
        return start + (end - start) * (self.gauge.read_mm() - start_mm) / (end_mm - start_mm)
