"""A balance's pan and weighing cell, as a closed-form function of time."""

import math
import random
import threading
from collections.abc import Callable
from typing import Literal, NamedTuple

_SWINGS_WHILE_SETTLING = 1.5
_ZERO_RANGE = 0.02  # of capacity, either side of the zero at switch-on
_STEPS_OVER_CAPACITY = 9
_DRAUGHT_HZ = (0.7, 1.9)


class Indication(NamedTuple):
    """What a balance shows. Out of range, `net_g` is not to be believed."""

    net_g: float
    stable: bool
    out_of_range: Literal["over", "under"] | None = None


class _Load(NamedTuple):
    at_s: float
    from_g: float
    to_g: float


class Pan:
    """Starts empty and steady. `noise_g` is a standard deviation, by default a tenth of a step."""

    def __init__(
        self,
        now: Callable[[], float],
        readability_g: float = 0.01,
        capacity_g: float = 4200.0,
        settle_s: float = 1.5,
        drift_g_per_h: float = 0.0,
        noise_g: float | None = None,
        seed: int = 0,
    ) -> None:
        if not (0 < readability_g < capacity_g and settle_s >= 0):
            raise ValueError("a pan needs 0 < readability_g < capacity_g, and settle_s from 0 up")
        self.now = now
        self.readability_g = readability_g
        self.capacity_g = capacity_g
        self.settle_s = settle_s
        self.noise_g = readability_g / 10 if noise_g is None else noise_g
        self.tare_g = 0.0
        self._drift_g_per_s = drift_g_per_h / 3600
        self._switched_on_s = now()
        self._zero_g = 0.0
        self._draught_g = 0.0
        self._load = _Load(-math.inf, 0.0, 0.0)
        self._random = random.Random(seed)
        self._lock = threading.Lock()

    @property
    def true_g(self) -> float:
        """The mass that is on the pan."""
        return max(self._load.to_g, 0.0)

    def put(self, grams: float) -> None:
        """From now on this much is on the pan, in all; 0 clears it."""
        if not 0 <= grams < math.inf:
            raise ValueError(f"the mass must be 0 g or more, not {grams:g}")
        self._change_load(grams)

    def unseat(self) -> None:
        """Take the pan itself off, which is an underload until the next `put`."""
        self._change_load(-5 * _ZERO_RANGE * self.capacity_g)

    def draught(self, size_g: float | None = None) -> None:
        """Keep it swaying by up to `size_g`, by default 20 steps; 0 ends the draught."""
        self._draught_g = 20 * self.readability_g if size_g is None else size_g

    def tare(self) -> bool:
        """Take what it settles at as the tare. Refused in a draught or out of range."""
        with self._lock:
            settled_g = self._load.to_g + self._drift_g(self.now())
            if self._draught_g or self._out_of_range(settled_g):
                return False
            self.tare_g = settled_g - self._zero_g
            return True

    def zero(self) -> bool:
        """Set zero and clear the tare. Refused in a draught or beyond 2 % of capacity."""
        with self._lock:
            settled_g = self._load.to_g + self._drift_g(self.now())
            if self._draught_g or abs(settled_g) > _ZERO_RANGE * self.capacity_g:
                return False
            self._zero_g, self.tare_g = settled_g, 0.0
            return True

    def read(self) -> Indication:
        """What the display shows now, with noise, to its readability."""
        with self._lock:
            at_s = self.now()
            sway = sum(math.sin(math.tau * hz * at_s) for hz in _DRAUGHT_HZ) / len(_DRAUGHT_HZ)
            gross_g = self._felt_g(at_s) + self._drift_g(at_s) + self._draught_g * sway
            net_g = gross_g - self._zero_g - self.tare_g + self._random.gauss(0, self.noise_g)
            beyond = self._out_of_range(gross_g)
            settled = at_s >= self._load.at_s + self.settle_s
            shown_g = round(round(net_g / self.readability_g) * self.readability_g, 9)
            return Indication(shown_g, settled and not self._draught_g and not beyond, beyond)

    def _change_load(self, to_g: float) -> None:
        with self._lock:
            if to_g != self._load.to_g:
                at_s = self.now()
                self._load = _Load(at_s, self._felt_g(at_s), to_g)

    def _felt_g(self, at_s: float) -> float:
        """A damped swing, which is down to a tenth of a step when `settle_s` is up."""
        since_s, from_g, to_g = self._load
        if at_s >= since_s + self.settle_s:
            return to_g
        progress = (at_s - since_s) / self.settle_s
        decay = math.log(max(10 * abs(from_g - to_g) / self.readability_g, 1))
        swing = math.exp(-decay * progress) * math.cos(math.tau * _SWINGS_WHILE_SETTLING * progress)
        return to_g + (from_g - to_g) * swing

    def _drift_g(self, at_s: float) -> float:
        return self._drift_g_per_s * (at_s - self._switched_on_s)

    def _out_of_range(self, gross_g: float) -> Literal["over", "under"] | None:
        if gross_g > self.capacity_g + _STEPS_OVER_CAPACITY * self.readability_g:
            return "over"
        return "under" if gross_g < -_ZERO_RANGE * self.capacity_g else None
