"""Grading by sieves, divided at the sizes of IS 1498."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from analysis.errors import DataError
from analysis.rounding import to_places

COBBLE_MM, GRAVEL_MM, SAND_MM = 75.0, 4.75, 0.075  # the smallest of each
_WARN_PCT, _REFUSE_LOSS_PCT = 2, 10
_GRADED_UP_TO_FINES_PCT = 12  # IS 1498, Table 3
_WIDE_GAP = 5  # as a ratio of sizes
_NOISE = 1e-9

Curve = Sequence[tuple[float, float]]  # size in mm and percent passing, finest first


@dataclass(frozen=True)
class Grading:
    """Of the soil finer than 75 mm. What the sieves do not reach is None."""

    oversize_pct: float  # of the whole sample
    gravel_pct: float | None
    sand_pct: float | None
    fines_pct: float | None
    d10_mm: float | None
    d30_mm: float | None
    d60_mm: float | None
    cu: float | None
    cc: float | None
    curve: Curve
    warnings: tuple[str, ...]


def passing_pct(retained_g: Mapping[float, float], total_g: float) -> dict[float, float]:
    """By sieve size. Whatever is on no sieve, washed out or lost, has passed the finest."""
    sizes = sorted(retained_g, reverse=True)
    above_g = accumulate(retained_g[size] for size in sizes)
    return {
        size: max(0.0, 100 * (total_g - mass_g) / total_g)
        for size, mass_g in zip(sizes, above_g, strict=True)
    }


def loss_pct(sieved_g: float, recovered_g: float, total_g: float) -> float:
    """What went on the nest and did not come off it, as a share of the sample."""
    loss = 100 * (sieved_g - recovered_g) / total_g
    if loss < -_WARN_PCT - _NOISE:
        raise DataError(
            f"The sieves and pan hold {recovered_g:g} g, more than the {sieved_g:g} g sieved. "
            "Check the masses: each is of the soil alone, without its sieve."
        )
    return loss


def loss_warnings(loss: float) -> tuple[str, ...]:
    """For a nest that is weighed in full."""
    if loss > _REFUSE_LOSS_PCT:
        raise DataError(
            f"{loss:.1f} % of the sample is on no sieve and not in the pan. Check the masses; "
            "if the soil was washed, say so, or give its dry mass after washing."
        )
    if loss > _WARN_PCT + _NOISE:
        return (
            f"{loss:.1f} % of the sample was lost in sieving, more than {_WARN_PCT} %. "
            "It counts as passing the finest sieve: reweigh, or repeat the test.",
        )
    return ()


def grading(passing: Mapping[float, float]) -> Grading:
    """passing is the percentage of the whole sample, by sieve size in mm."""
    whole = sorted(passing.items())
    for (fine_mm, fine_pct), (coarse_mm, coarse_pct) in pairwise(whole):
        if fine_pct > coarse_pct + _NOISE:
            if fine_mm < SAND_MM:
                raise DataError(
                    f"More is finer than {fine_mm:g} mm ({fine_pct:g} %) than {coarse_mm:g} mm "
                    f"({coarse_pct:.4g} %). Give the percentage finer, not the percentage "
                    "retained, and give it of the whole sample, not of its fines alone."
                )
            raise DataError(
                f"More passes the {fine_mm:g} mm sieve ({fine_pct:g} %) than the {coarse_mm:g} mm "
                f"sieve ({coarse_pct:g} %). Is this the percentage retained?"
            )
    soil_pct = _passing_at(whole, COBBLE_MM) if whole[-1][0] >= COBBLE_MM else 100.0
    if soil_pct is None or soil_pct < _NOISE:
        raise DataError("No soil finer than 75 mm was sieved. Sieve sizes are in millimetres.")
    curve = [(size, 100 * (pct / soil_pct)) for size, pct in whole if size < COBBLE_MM]
    curve += [(COBBLE_MM, 100.0)] if whole[-1][0] >= COBBLE_MM else []
    below_gravel, fines = _passing_at(curve, GRAVEL_MM), _passing_at(curve, SAND_MM)
    d10, d30, d60 = (_size_at(curve, pct) for pct in (10, 30, 60))
    return Grading(
        oversize_pct=100.0 - soil_pct,
        gravel_pct=None if below_gravel is None else 100.0 - below_gravel,
        sand_pct=None if below_gravel is None or fines is None else below_gravel - fines,
        fines_pct=fines,
        d10_mm=d10,
        d30_mm=d30,
        d60_mm=d60,
        cu=d60 / d10 if d10 and d60 else None,
        cc=d30**2 / (d10 * d60) if d10 and d30 and d60 else None,
        curve=tuple(curve),
        warnings=_interpolated(curve, {"D10": d10, "D30": d30, "D60": d60}),
    )


def hydrometer_warnings(found: Grading) -> tuple[str, ...]:
    """Where the class needs Cu and Cc, but the curve ends above 10 %."""
    if found.d10_mm is not None or found.fines_pct is None:
        return ()
    if to_places(found.fines_pct, 0) > _GRADED_UP_TO_FINES_PCT:
        return ()
    finest_mm, finest_pct = found.curve[0]
    return (
        f"{finest_pct:.1f} % of the soil is finer than {finest_mm:g} mm, so a hydrometer test is "
        "needed for D10, Cu, Cc and the class. Add a row for each of its points, down to 10 % or "
        "less: the size in mm, and the percentage of the whole sample that is finer.",
    )


def _passing_at(curve: Curve, size_mm: float) -> float | None:
    """Straight between sieves, on a logarithmic scale of size."""
    for sieve_mm, pct in curve:
        if math.isclose(sieve_mm, size_mm):
            return pct
    for (fine_mm, fine_pct), (coarse_mm, coarse_pct) in pairwise(curve):
        if fine_mm < size_mm < coarse_mm:
            share = math.log(size_mm / fine_mm) / math.log(coarse_mm / fine_mm)
            return fine_pct + share * (coarse_pct - fine_pct)
    if size_mm > curve[-1][0]:
        return 100.0 if curve[-1][1] >= 100 - _NOISE else None
    return 0.0 if curve[0][1] <= _NOISE else None


def _size_at(curve: Curve, pct: float) -> float | None:
    if abs(curve[0][1] - pct) <= _NOISE:
        return curve[0][0]
    for (fine_mm, fine_pct), (coarse_mm, coarse_pct) in pairwise(curve):
        if fine_pct < pct - _NOISE <= coarse_pct:
            share = min(1.0, (pct - fine_pct) / (coarse_pct - fine_pct))
            return fine_mm * math.pow(coarse_mm / fine_mm, share)
    return None


def _interpolated(curve: Curve, sizes: Mapping[str, float | None]) -> tuple[str, ...]:
    warnings = []
    for (fine_mm, fine_pct), (coarse_mm, coarse_pct) in pairwise(curve):
        low, high = fine_mm * (1 + _NOISE), coarse_mm * (1 - _NOISE)
        points = "points" if fine_mm < SAND_MM else "sieves"
        between = f"between the {fine_mm:g} mm and {coarse_mm:g} mm {points}"
        warnings += [
            f"There is no {size:g} mm sieve: the percentage passing it is read {between}."
            for size in (GRAVEL_MM, SAND_MM)
            if low < size < high and coarse_pct > fine_pct
        ]
        warnings += [
            f"{name} is uncertain: it is read {between}, which are far apart."
            for name, size in sizes.items()
            if size and low < size < high and coarse_mm / fine_mm > _WIDE_GAP
        ]
    return tuple(warnings)
