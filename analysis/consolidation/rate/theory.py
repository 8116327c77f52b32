"""Terzaghi's solution with creep, and its least-squares fit to a rising curve.

For a given time scale and creep law the curve is linear in its other three constants, so every
scale is tried at once. There is no starting guess, and no false minimum to fall into.
"""

from dataclasses import dataclass

import numpy as np

from analysis.consolidation.rate.readings import Array

T50 = 0.197  # 6.1.2.4
T90 = 0.848  # 6.1.1.5
T100 = 1.1  # where the tangent at the inflection reaches 100 %
CHI_SQUARE_95 = 4.5

# The chi-square by which each law of `_creep` must fit better to be preferred.
_HANDICAP = np.array([0.0, 3.0, 8.0, 8.0])
_COARSE_CYCLES = 0.05
_FINE_CYCLES = np.linspace(-0.06, 0.06, 41)


def degree(factor: Array) -> Array:
    """The average degree of consolidation at time factor T, to within 1e-5."""
    decay = np.exp(-(np.pi**2) / 4 * np.minimum(factor, 20))
    cubed = decay * decay * decay
    late = 1 - 8 / np.pi**2 * (decay + cubed * cubed * cubed / 9)
    return np.where(factor < 0.12, np.sqrt(4 / np.pi * factor), late)


def _creep(factor: Array) -> Array:
    """Log cycles of creep: setting in gradually, only after primary, early, or late."""
    laws = [1 + factor, np.maximum(factor / T100, 1), 1 + 4 * factor, 1 + factor / 3]
    cycles: Array = np.log10(np.stack(laws))
    return cycles


@dataclass(frozen=True)
class Fit:
    scale_min: float  # the time at which T = 1
    law: int
    start_mm: float
    primary_mm: float
    creep_mm: float  # per log cycle
    rms_mm: float
    scales_min: Array  # every scale tried, and
    misfits: Array  # how much worse than the best it fits, as chi-square
    worst_row: int  # the point without which the rest would fit best

    def at(self, minutes: Array) -> Array:
        factor = minutes / self.scale_min
        creep: Array = _creep(factor)[self.law]
        return self.start_mm + self.primary_mm * degree(factor) + self.creep_mm * creep

    def scale_range_min(self, chi_square: float) -> tuple[float, float]:
        likely = self.scales_min[self.misfits <= chi_square]
        return float(likely.min()), float(likely.max())


def fit_theory(minutes: Array, moved_mm: Array, least_noise_mm: float) -> Fit:
    first, last = np.log10(minutes[[0, -1]])
    coarse = 10 ** np.arange(first - 0.5, last + 1.5, _COARSE_CYCLES)
    rough = _solve(minutes, moved_mm, coarse)
    best_of_each_law = np.unique(rough[0].argmin(axis=1))
    fine = np.outer(coarse[best_of_each_law], 10**_FINE_CYCLES).ravel()
    squares, without, constants = (
        np.concatenate(pair, axis=1)
        for pair in zip(rough, _solve(minutes, moved_mm, fine), strict=True)
    )
    scales = np.concatenate([coarse, fine])
    freedom = max(len(minutes) - 4, 1)
    variance = max(float(squares.min()) / freedom, least_noise_mm**2)
    misfits = squares / variance + _HANDICAP[:, None]
    law, column = divmod(int(misfits.argmin()), len(scales))
    start, primary, creep = constants[law, column].tolist()
    return Fit(
        scale_min=float(scales[column]),
        law=law,
        start_mm=start,
        primary_mm=primary,
        creep_mm=creep,
        rms_mm=float(squares[law, column] / freedom) ** 0.5,
        scales_min=scales,
        misfits=misfits.min(axis=0) - misfits.min(),
        worst_row=int(without.argmin()) % len(minutes),
    )


def _solve(minutes: Array, moved_mm: Array, scales_min: Array) -> tuple[Array, Array, Array]:
    """By law and scale: the sum of squares, the same without each point, and the constants."""
    factor = minutes / scales_min[:, None]
    primary, creep = degree(factor), _creep(factor)
    primary_mean, creep_mean = primary.mean(axis=-1), creep.mean(axis=-1)
    moved = moved_mm - moved_mm.mean()
    # Gram-Schmidt, so that each constant comes from one dot product.
    primary -= primary_mean[..., None]
    creep -= creep_mean[..., None]
    primary_norm = np.vecdot(primary, primary) + 1e-12
    overlap = np.vecdot(creep, primary) / primary_norm
    creep -= overlap[..., None] * primary
    creep_norm = np.vecdot(creep, creep) + 1e-12
    along = primary @ moved / primary_norm
    most = np.maximum(along, 0) / np.maximum(overlap, 1e-12)  # neither part may be negative
    rate = np.clip(creep @ moved / creep_norm, 0, most)
    size = along - rate * overlap
    errors = (moved - along[:, None] * primary - rate[..., None] * creep) ** 2
    squares = errors.sum(axis=-1)
    leverage = 1 / len(minutes) + primary**2 / primary_norm[:, None]
    leverage = leverage + creep**2 * ((rate > 0) / creep_norm)[..., None]
    without = squares[..., None] - errors / np.maximum(1 - leverage, 1e-3)
    start = moved_mm.mean() - size * primary_mean - rate * creep_mean
    return squares, without, np.stack([start, size, rate], axis=-1)
