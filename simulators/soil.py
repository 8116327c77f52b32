"""A soil's properties and the laws that it follows. No clock, no instrument."""

import math
from dataclasses import dataclass

# A logarithm has no value at zero load, so compression is linear in stress below this.
_LINEAR_BELOW_KPA = 5.0
_MM2_PER_S_IN_M2_PER_YEAR = 1e6 / (365.25 * 86400)
_FOURIER_ROOTS_SQUARED = tuple((math.pi * (n + 0.5)) ** 2 for n in range(6))


@dataclass(frozen=True)
class Soil:
    """A saturated soil. The indices are changes of void ratio per tenfold stress or time."""

    cv_m2_per_year: float = 2.0
    cc: float = 0.35
    cr: float = 0.05
    preconsolidation_kpa: float = 60.0
    initial_void_ratio: float = 1.1
    specific_gravity: float = 2.7
    c_alpha: float = 0.008
    immediate_share: float = 0.08
    swelling_pressure_kpa: float = 0.0

    def __post_init__(self) -> None:
        rules = {
            "cv_m2_per_year must be above 0": self.cv_m2_per_year > 0,
            "cr must be above 0 and below cc": 0 < self.cr < self.cc,
            "preconsolidation_kpa must be above 0": self.preconsolidation_kpa > 0,
            "initial_void_ratio must be above 0": self.initial_void_ratio > 0,
            "specific_gravity must be above 0": self.specific_gravity > 0,
            "c_alpha must not be negative": self.c_alpha >= 0,
            "immediate_share must be from 0 to 1": 0 <= self.immediate_share <= 1,
            "swelling_pressure_kpa must be from 0 to preconsolidation_kpa": (
                0 <= self.swelling_pressure_kpa <= self.preconsolidation_kpa
            ),
        }
        for rule, holds in rules.items():
            if not holds:
                raise ValueError(rule)

    def elastic_compression(self, stress_kpa: float) -> float:
        """The fall in void ratio that unloading gives back."""
        return self.cr * _log_stress(stress_kpa)

    def plastic_compression(self, stress_kpa: float) -> float:
        """The lasting fall in void ratio on the virgin line."""
        cycles = _log_stress(stress_kpa) - _log_stress(self.preconsolidation_kpa)
        return (self.cc - self.cr) * max(cycles, 0.0)

    def drainage_time_s(self, height_mm: float) -> float:
        """The time at which the time factor is 1, with drainage at both faces."""
        return (height_mm / 2) ** 2 / (self.cv_m2_per_year * _MM2_PER_S_IN_M2_PER_YEAR)


def _log_stress(stress_kpa: float) -> float:
    ratio = stress_kpa / _LINEAR_BELOW_KPA
    return (ratio if ratio < 1 else 1 + math.log(ratio)) / math.log(10)


def degree_of_consolidation(time_factor: float) -> float:
    """Terzaghi's average degree of consolidation U, from 0 to 1."""
    if time_factor < 0.05:  # the series converges slowly here, where the parabola is exact
        return 2 * math.sqrt(max(time_factor, 0.0) / math.pi)
    return 1 - sum(2 / m2 * math.exp(-m2 * time_factor) for m2 in _FOURIER_ROOTS_SQUARED)


def creep_cycles(time_factor: float) -> float:
    """Log cycles of secondary compression: next to none before primary ends, then log10(T)."""
    return math.log10(math.hypot(1, max(time_factor, 0.0)))


SOILS = {
    "soft-clay": Soil(),
    "stiff-clay": Soil(
        cv_m2_per_year=4.0,
        cc=0.2,
        cr=0.035,
        preconsolidation_kpa=150.0,
        initial_void_ratio=0.7,
        specific_gravity=2.72,
        c_alpha=0.004,
        immediate_share=0.12,
    ),
    "fast-silt": Soil(
        cv_m2_per_year=25.0,
        cc=0.15,
        cr=0.025,
        preconsolidation_kpa=80.0,
        initial_void_ratio=0.8,
        specific_gravity=2.66,
        c_alpha=0.002,
        immediate_share=0.15,
    ),
    "expansive-clay": Soil(
        cv_m2_per_year=0.6,
        cc=0.3,
        cr=0.07,
        preconsolidation_kpa=150.0,
        initial_void_ratio=0.95,
        specific_gravity=2.75,
        c_alpha=0.006,
        swelling_pressure_kpa=100.0,
    ),
}
