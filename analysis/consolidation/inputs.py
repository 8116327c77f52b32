"""What is known about a consolidation test before any calculation (IS 2720 Part 15)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Compression = Literal["rises", "falls"]
Drainage = Literal["double", "single"]

Method = Literal["root_time", "log_time", "curve_fit"]
Construction = Literal["casagrande", "pacheco_silva", "strain_energy"]
Span = tuple[float, float]


@dataclass(frozen=True)
class Specimen:
    """The head of Appendix A. Whatever has not been measured yet is None."""

    height_mm: float
    diameter_mm: float | None = None
    specific_gravity: float | None = None
    ring_g: float | None = None  # W1
    ring_wet_g: float | None = None  # W2
    final_wet_g: float | None = None  # W3
    final_includes_ring: bool | None = None  # 4.3.5 allows W3 either way
    ring_dry_g: float | None = None  # W4
    can_g: float | None = None  # the can of trimmings, 4.1.6
    can_wet_g: float | None = None
    can_dry_g: float | None = None
    in_situ_stress_kpa: float | None = None


@dataclass(frozen=True)
class Choices:
    """An engineer's overrides for one increment. Spans are from and to, in minutes."""

    root_line_min: Span | None = None
    log_primary_min: Span | None = None
    log_secondary_min: Span | None = None
    excluded_min: tuple[float, ...] = ()
    method: Method | None = None


@dataclass(frozen=True)
class CurveChoices:
    """An engineer's overrides on the curve of void ratio against log stress."""

    virgin_line_kpa: Span | None = None  # the line is fitted to the first loadings in this range
    greatest_curvature_kpa: float | None = None
    construction: Construction | None = None  # the one whose preconsolidation pressure stands
    preconsolidation_kpa: float | None = None  # stands in place of any construction


@dataclass(frozen=True)
class Increment:
    """The readings under one load, as the dial showed them."""

    number: int
    stress_kpa: float | None
    elapsed_min: Sequence[float]
    dial_mm: Sequence[float]
    seating: bool = False
    finished: bool = True
    choices: Choices = Choices()
    doubts: tuple[str, ...] = ()  # known faults of the record; they make its c_v doubtful
