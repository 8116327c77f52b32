"""Three constructions for the preconsolidation pressure. IS 2720 Part 15 prescribes none."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import linear_regression
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.consolidation.stress_curve import IndexLine, StressPoint
from analysis.errors import DataError

_Array = NDArray[np.float64]
_BEND_WIDTHS = np.geomspace(0.01, 0.4, 20)  # log cycles
_BEND_PLACES = 160
_CURVE_POINTS = 1200


class WorkPoint(NamedTuple):
    stress_kpa: float
    work_kj_m3: float


@dataclass(frozen=True)
class Casagrande:
    """The three rays all start from the point of greatest curvature."""

    stress_kpa: float
    greatest_curvature: StressPoint
    horizontal_end: StressPoint
    tangent_end: StressPoint
    bisector_end: StressPoint
    intersection: StressPoint  # of the bisector and the virgin line
    smooth: tuple[StressPoint, ...] = field(repr=False)  # the curve on which it was drawn


@dataclass(frozen=True)
class PachecoSilva:
    stress_kpa: float
    path: tuple[StressPoint, ...]  # along e0 to the virgin line, down to the curve, and across


@dataclass(frozen=True)
class StrainEnergy:
    """Becker's method: work done on the soil against stress, both on linear scales."""

    stress_kpa: float
    points: tuple[WorkPoint, ...]
    before_yield: tuple[WorkPoint, WorkPoint]
    after_yield: tuple[WorkPoint, WorkPoint]
    intersection: WorkPoint


class Bend:
    """A smooth curve through the loading points, and the place where it bends most.

    A spline's curvature always peaks at a measured point and follows every error in it. So two
    straight lines joined by a rounded corner are fitted, and what they miss is added back.
    `chosen_kpa` is an engineer's own place of greatest curvature.
    """

    def __init__(
        self, points: Sequence[StressPoint], cc: float, chosen_kpa: float | None = None
    ) -> None:
        x = np.array([point.log_stress for point in points])
        e = np.array([point.void_ratio for point in points])
        place, width, weights = _fit_corner(x, e)
        self._x = np.linspace(x[0], x[-1], _CURVE_POINTS)
        fitted = _corner_terms(self._x, place, width) @ weights
        missed = e - _corner_terms(x, place, width) @ weights
        self._e = fitted + np.interp(self._x, x, missed)
        # Curvature depends on the scales of the plot: ours draws the virgin line at 45°.
        slope = -np.gradient(fitted, self._x) / cc
        sharpest = int(np.argmax(np.gradient(slope, self._x) / (1 + slope**2) ** 1.5))
        log_stress = float(self._x[sharpest]) if chosen_kpa is None else math.log10(chosen_kpa)
        self.sharpest = self.at(log_stress)
        self.tangent_index = float(np.interp(log_stress, self._x, slope)) * cc

    def outline(self) -> tuple[StressPoint, ...]:
        return tuple(self.at(float(x)) for x in np.linspace(self._x[0], self._x[-1], 120))

    def at(self, log_stress: float) -> StressPoint:
        return StressPoint(10**log_stress, float(np.interp(log_stress, self._x, self._e)))


def casagrande(bend: Bend, virgin: IndexLine) -> Casagrande:
    """Bisect the tangent and the horizontal at the sharpest point, and meet the virgin line."""
    origin = bend.sharpest
    bisector_index = virgin.index * math.tan(math.atan(bend.tangent_index / virgin.index) / 2)
    below_virgin = virgin.at(origin.stress_kpa).void_ratio - origin.void_ratio
    cycles = below_virgin / (virgin.index - bisector_index)
    stress_kpa = _tested(origin.log_stress + cycles, virgin)
    reach = max(cycles, 0) + 0.5

    def ray_end(index: float) -> StressPoint:
        return StressPoint(origin.stress_kpa * 10**reach, origin.void_ratio - index * reach)

    ends = ray_end(0), ray_end(bend.tangent_index), ray_end(bisector_index)
    return Casagrande(stress_kpa, origin, *ends, virgin.at(stress_kpa), bend.outline())


def pacheco_silva(bend: Bend, virgin: IndexLine, start: StressPoint) -> PachecoSilva:
    """`start` is the initial void ratio, placed at the lowest stress of the plot."""
    log_stress = virgin.log_stress_at(start.void_ratio)
    if log_stress < start.log_stress:
        raise DataError("the virgin line reaches the initial void ratio below the first load")
    on_virgin = virgin.at(_tested(log_stress, virgin))
    on_curve = bend.at(log_stress)
    stress_kpa = _tested(virgin.log_stress_at(on_curve.void_ratio), virgin)
    return PachecoSilva(stress_kpa, (start, on_virgin, on_curve, virgin.at(stress_kpa)))


def strain_energy(loading: Sequence[StressPoint], bend: Bend, virgin: IndexLine) -> StrainEnergy:
    points = [WorkPoint(loading[0].stress_kpa, 0.0)]
    for start, end in pairwise(loading):
        strain = math.log((1 + start.void_ratio) / (1 + end.void_ratio))
        work = (start.stress_kpa + end.stress_kpa) / 2 * strain
        points.append(WorkPoint(end.stress_kpa, points[-1].work_kj_m3 + work))
    before = [point for point in points if point.stress_kpa <= 1.05 * bend.sharpest.stress_kpa]
    if len(before) < 2:
        raise DataError("fewer than two loads come before the bend")
    after = [point for point in points if point.stress_kpa >= _past_bend_kpa(bend, virgin)]
    # On a linear scale the highest loads would outweigh those next to the yield point.
    after = after[:2] + [p for p in after[2:] if p.stress_kpa <= 4.1 * after[0].stress_kpa]
    flat = linear_regression(*zip(*before, strict=True))
    steep = linear_regression(*zip(*after, strict=True))
    if steep.slope <= flat.slope or steep.intercept >= flat.intercept:
        raise DataError("the work done does not steepen at any stress")
    stress_kpa = _tested(
        math.log10((flat.intercept - steep.intercept) / (steep.slope - flat.slope)), virgin
    )

    def on(line: tuple[float, float], at_kpa: float) -> WorkPoint:
        return WorkPoint(at_kpa, line[0] * at_kpa + line[1])

    return StrainEnergy(
        stress_kpa,
        tuple(points),
        (on(flat, before[0].stress_kpa), on(flat, 1.6 * stress_kpa)),
        (on(steep, 0.85 * stress_kpa), on(steep, after[-1].stress_kpa)),
        on(flat, stress_kpa),
    )


def _past_bend_kpa(bend: Bend, virgin: IndexLine) -> float:
    """Twice the stress at the bend, or the start of the virgin line if that comes first."""
    return min(2 * bend.sharpest.stress_kpa, virgin.points[0].stress_kpa)


def _tested(log_stress: float, virgin: IndexLine) -> float:
    """The stress, if the test reached it."""
    if log_stress > virgin.points[-1].log_stress:
        raise DataError("its lines meet beyond the straight part of the curve")
    return float(10**log_stress)


def _corner_terms(x: _Array, place: float | _Array, width: float) -> _Array:
    corner = width * np.logaddexp(0, (x - place) / width)
    return np.stack(np.broadcast_arrays(1.0, x, corner), axis=-1)


def _fit_corner(x: _Array, e: _Array) -> tuple[float, float, _Array]:
    """Place, width and weights of the best corner; the sharpest of those that fit equally."""
    places = np.linspace(x[1], x[-2], _BEND_PLACES)
    fits = []
    # Four points cannot fix a width as well.
    for width in _BEND_WIDTHS if len(x) > 4 else _BEND_WIDTHS[:1]:
        terms = _corner_terms(x, places[:, None], width)
        weights = np.linalg.pinv(terms) @ e
        misses = np.sqrt(np.mean((np.einsum("pij,pj->pi", terms, weights) - e) ** 2, axis=1))
        best = int(np.argmin(misses))
        fits.append((float(misses[best]), float(places[best]), float(width), weights[best]))
    good_enough = 1.05 * min(fit[0] for fit in fits) + 5e-4 * float(np.ptp(e))
    return next(fit[1:] for fit in fits if fit[0] <= good_enough)
