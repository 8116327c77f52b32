"""A consolidation frame with a specimen in it, as a closed-form function of time."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from simulators.soil import Soil, creep_cycles, degree_of_consolidation

_LONGEST_RAMP_S = 2.0
_USUAL_STAGE_S = 86400.0
_KNOCK_DECAY_S = 0.15
_KNOCK_HZ = 3.0


class Masses(NamedTuple):
    """The ring alone, then with the specimen as prepared, as it is now, and oven-dry."""

    w1_g: float
    w2_g: float
    w3_g: float
    w4_g: float


@dataclass(frozen=True)
class _Step:
    """What one change of load does to the void ratio. Compression is positive; steps add up."""

    at_s: float
    ramp_s: float
    added_kpa: float
    immediate: float
    primary: float
    plastic: float  # the part of immediate + primary that unloading does not give back
    c_alpha: float
    drainage_time_s: float
    next_load_s: float = math.inf

    def landed(self, at_s: float) -> float:
        """The share of the weight that the specimen carries."""
        if at_s >= self.at_s + self.ramp_s:
            return 1.0
        return (at_s - self.at_s) / self.ramp_s if at_s > self.at_s else 0.0

    def degree(self, at_s: float) -> float:
        # Terzaghi's correction for a load that rises steadily: time counts from half-way up.
        elapsed_s = at_s - self.at_s
        elapsed_s -= min(elapsed_s, self.ramp_s) / 2
        return self.landed(at_s) * degree_of_consolidation(elapsed_s / self.drainage_time_s)

    def creep(self, at_s: float) -> float:
        elapsed_s = min(at_s, self.next_load_s) - self.at_s
        return self.c_alpha * creep_cycles(elapsed_s / self.drainage_time_s)

    def compression(self, at_s: float) -> float:
        immediate = self.immediate * self.landed(at_s)
        return immediate + self.primary * self.degree(at_s) + self.creep(at_s)


class Frame:
    """The specimen starts unloaded, and is flooded when its first load lands."""

    def __init__(
        self,
        soil: Soil,
        now: Callable[[], float],
        height_mm: float = 20.0,
        diameter_mm: float = 60.0,
        *,
        deflection_mm_per_kpa: float = 0.0,
        ring_g: float = 85.0,
    ) -> None:
        if not (height_mm > 0 and diameter_mm > 0):
            raise ValueError("height_mm and diameter_mm must be above 0")
        self.soil = soil
        self.now = now
        self.height_mm = height_mm
        self.diameter_mm = diameter_mm
        self.stress_kpa = 0.0
        self._deflection_mm_per_kpa = deflection_mm_per_kpa
        self._ring_g = ring_g
        self._solids_mm = height_mm / (1 + soil.initial_void_ratio)
        # Writers replace these tuples whole, so readers need no lock.
        self._steps: tuple[_Step, ...] = ()
        self._knocks: tuple[tuple[float, float], ...] = ()
        self._writing = threading.Lock()

    @property
    def load_times_s(self) -> list[float]:
        """When each change of load began."""
        return [step.at_s for step in self._steps]

    def apply(self, stress_kpa: float, ramp_s: float = 0.0) -> None:
        """Change the total stress now, over `ramp_s` if the weight is lowered gently."""
        if not 0 <= stress_kpa < math.inf:
            raise ValueError(f"the stress must be 0 kPa or more, not {stress_kpa:g}")
        if not 0 <= ramp_s <= _LONGEST_RAMP_S:
            raise ValueError(f"ramp_s must be from 0 to {_LONGEST_RAMP_S:g}, not {ramp_s:g}")
        with self._writing:
            if stress_kpa == self.stress_kpa:
                return
            step = self._next_step(stress_kpa, self.now(), ramp_s)
            ended = (replace(s, next_load_s=min(s.next_load_s, step.at_s)) for s in self._steps)
            self._steps = (*ended, step)
            self.stress_kpa = stress_kpa

    def knock(self, size_mm: float = 0.05) -> None:
        """Jolt the frame. The gauge rings for about a second; the specimen is unharmed."""
        with self._writing:
            self._knocks = (*self._knocks, (self.now(), size_mm))

    def settlement_mm(self, at_s: float | None = None) -> float:
        """The specimen's true loss of height, now or at any earlier time."""
        at_s = self.now() if at_s is None else at_s
        return self._solids_mm * sum(step.compression(at_s) for step in self._steps)

    def void_ratio(self, at_s: float | None = None) -> float:
        return self.soil.initial_void_ratio - self.settlement_mm(at_s) / self._solids_mm

    def movement_mm(self, at_s: float | None = None) -> float:
        """What a gauge feels: settlement, the frame's own deflection, and knocks."""
        at_s = self.now() if at_s is None else at_s
        carried_kpa = sum(step.added_kpa * step.landed(at_s) for step in self._steps)
        ringing_mm = sum(size_mm * _ringing(at_s - when_s) for when_s, size_mm in self._knocks)
        return self.settlement_mm(at_s) + self._deflection_mm_per_kpa * carried_kpa + ringing_mm

    def masses(self) -> Masses:
        """W1 to W4 of IS 2720 Part 15, as a balance reading to 0.01 g would give them."""
        solids_ml = math.pi * self.diameter_mm**2 / 4 * self._solids_mm / 1000
        dry_g = self._ring_g + solids_ml * self.soil.specific_gravity
        prepared_g = dry_g + solids_ml * self.soil.initial_void_ratio
        final_g = dry_g + solids_ml * self.void_ratio()
        return Masses(*(round(g, 2) for g in (self._ring_g, prepared_g, final_g, dry_g)))

    def _next_step(self, stress_kpa: float, at_s: float, ramp_s: float) -> _Step:
        soil = self.soil
        loading = stress_kpa > self.stress_kpa
        # Creep counts as lasting compression, so the next load returns to the same virgin line.
        lasting = sum(step.plastic + step.creep(at_s) for step in self._steps)
        plastic = soil.plastic_compression(stress_kpa) - lasting
        # A weight taken off early never causes the compression that was still to come.
        to_come = sum(step.plastic * (1 - step.degree(at_s)) for step in self._steps)
        plastic = max(plastic, 0.0 if loading else -max(to_come, 0.0))
        elastic = soil.elastic_compression(stress_kpa)
        change = elastic - soil.elastic_compression(self.stress_kpa) + plastic
        swell = soil.elastic_compression(soil.swelling_pressure_kpa)
        final_void_ratio = soil.initial_void_ratio + swell - elastic - lasting - plastic
        if final_void_ratio <= 0:
            raise ValueError(f"{stress_kpa:g} kPa would leave this soil with no voids")

        # C_alpha / C_c is constant (Mesri), so a recompressed soil creeps less.
        c_alpha = soil.c_alpha * (1 if plastic > 0 else soil.cr / soil.cc) if loading else 0.0
        # The drainage path is half the average height over a stage of the usual length.
        average_mm = self._solids_mm * (1 + (self.void_ratio(at_s) + final_void_ratio) / 2)
        creep = c_alpha * creep_cycles(_USUAL_STAGE_S / soil.drainage_time_s(average_mm))
        immediate = change * soil.immediate_share
        return _Step(
            at_s=at_s,
            ramp_s=ramp_s,
            added_kpa=stress_kpa - self.stress_kpa,
            immediate=immediate,
            primary=change - immediate - (0.0 if self._steps else swell),
            plastic=plastic,
            c_alpha=c_alpha,
            drainage_time_s=soil.drainage_time_s(average_mm - self._solids_mm * creep / 2),
        )


def _ringing(elapsed_s: float) -> float:
    if elapsed_s < 0:
        return 0.0
    return math.exp(-elapsed_s / _KNOCK_DECAY_S) * math.cos(math.tau * _KNOCK_HZ * elapsed_s)
