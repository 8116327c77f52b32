"""What the analysis of one increment's time-settlement curve returns.

Every point is (elapsed_min, dial_mm) on the cleaned curve: time from the instant of loading, the
dial in its own direction with resets removed. Only fields of type `Curve` are bulky.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from analysis.consolidation.inputs import Method, Span

Quality = Literal["good", "doubtful"]

# A warning, and a reason for leaving a reading out, that others tell from the rest.
UNFINISHED = "Primary consolidation had not finished by the last reading (4.3.2)."
BEFORE_LOAD = "before the load"


class Point(NamedTuple):
    elapsed_min: float
    dial_mm: float


class Line(NamedTuple):
    """Straight on its own construction's plot: against root time, or against log time."""

    start: Point
    end: Point


@dataclass(frozen=True, repr=False)
class Curve:
    """Many points, for drawing. Leave these out of tables and summaries."""

    elapsed_min: tuple[float, ...]
    dial_mm: tuple[float, ...]

    def __repr__(self) -> str:
        return f"Curve({len(self.elapsed_min)} points)"


@dataclass(frozen=True)
class LeftOut:
    """A reading that was not used, as it was given."""

    elapsed_min: float
    dial_mm: float
    reason: str


@dataclass(frozen=True)
class RootTime:
    """The square root of time construction, 6.1.1."""

    t90_min: float
    cv_m2_per_year: float
    quality: Quality
    reasons: tuple[str, ...]
    d0_mm: float
    d90_mm: float
    d100_mm: float
    straight_min: Span  # the part of the curve that the line CD was drawn along
    straight_line: Line  # CD, from d0 at t = 0
    line_115: Line  # from d0, with 1.15 times the abscissae of CD
    chosen_by_engineer: bool = False


@dataclass(frozen=True)
class LogTime:
    """The logarithm of time construction, 6.1.2."""

    t50_min: float
    cv_m2_per_year: float
    quality: Quality
    reasons: tuple[str, ...]
    d0_mm: float
    d50_mm: float
    d100_mm: float
    t100_min: float
    point_a: Point
    point_b: Point  # at four times the time of A
    primary_min: Span
    secondary_min: Span
    primary_line: Line
    secondary_line: Line
    chosen_by_engineer: bool = False


@dataclass(frozen=True)
class CurveFit:
    """Terzaghi's solution with creep, fitted to the whole curve. Outside the standard."""

    cv_m2_per_year: float
    cv_uncertainty_pct: float  # about 95 % confidence, either way
    t50_min: float
    t90_min: float
    quality: Quality
    reasons: tuple[str, ...]
    d0_mm: float
    d100_mm: float
    rms_mm: float
    fitted: Curve


@dataclass(frozen=True)
class Record:
    """One increment's readings made fit for use, with an account of what was done."""

    curve: Curve  # the readings kept
    left_out: tuple[LeftOut, ...]
    dial_start_mm: float  # as the dial showed them, for chaining increments
    dial_end_mm: float
    movement_mm: float  # of the dial, in its own direction, resets removed
    settlement_mm: float  # the same with compression positive
    notes: tuple[str, ...]  # what was done to the record
    warnings: tuple[str, ...]

    @property
    def elapsed_min(self) -> tuple[float, ...]:
        return self.curve.elapsed_min

    @property
    def dial_mm(self) -> tuple[float, ...]:
        return self.curve.dial_mm


@dataclass(frozen=True)
class RateResult(Record):
    """A method that does not apply is None, and `absent` says why."""

    height_avg_mm: float
    smooth: Curve  # the smooth curve of 6.1, on which t90 and t50 were read
    root_time: RootTime | None
    log_time: LogTime | None
    curve_fit: CurveFit | None
    absent: dict[Method, str]
    primary_finished: bool | None  # None when the curve cannot tell
    secondary_mm_per_cycle: float | None  # compression positive


@dataclass(frozen=True)
class Progress:
    """How far a running stage has come. `primary_ends_min` counts from loading."""

    degree_pct: float | None
    primary_ends_min: float | None
    primary_over: bool
    reason: str
