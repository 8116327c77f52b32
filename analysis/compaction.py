"""The relation of moisture content to dry density, by IS 4332 Part 3."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

from analysis.errors import DataError
from analysis.physical import SPECIFIC_GRAVITY
from analysis.water_content import MOST_WATER_PCT

_RAMMERS = {"light": (2.6, 310, 3), "heavy": (4.89, 450, 5)}  # kg, mm of fall, layers: 3.2, 6.3
_BLOWS = {1000: 25, 2250: 56}  # by the mould's nominal ml: 6.3
_MOULD_TOLERANCE = 0.02
_LOOSEST_G_CM3, _UNUSUAL_G_CM3, _DENSEST_G_CM3 = 0.1, 2.5, 3.2
_DRIEST_PCT = 1  # no soil is compacted drier than this
# The peak's air voids. No likely error in the specific gravity explains less than the least.
_LEAST_AIR_PCT, _MOST_AIR_PCT = -10, 30
_ORDINARY_GRAVITY = 2.65
_HIGH_GRAVITY, _HIGHEST_GRAVITY = (
    SPECIFIC_GRAVITY.usual[1],
    SPECIFIC_GRAVITY.possible[1],
)
# The dry density of an ordinary soil, as the figure looks after each slip.
_SLIPS = (
    (0.0008, 0.003, "The masses may be in kg: give them in g."),
    (8, 30, "This may be a unit weight in kN/m³: divide it by 9.807."),
    (50, 190, "This may be in lb/ft³: divide it by 62.43."),
    (800, 3000, "This may be in kg/m³: divide it by 1000."),
)
_REPEAT_PCT = 0.5  # a third of the smallest step of 6.2
_REPEAT_OF_STEP = 0.25
_USUAL_POINTS = 5
_DOUBT_G_CM3 = 0.02
_NOISE = 1e-9
_DRAWN_PER_STEP = 24

Pair = tuple[float, float]  # water content in percent, dry density in g/cm³


@dataclass(frozen=True)
class Effort:
    rammer_kg: float
    fall_mm: int
    layers: int
    blows: int


@dataclass(frozen=True)
class Point:
    number: int
    water_pct: float
    dry_density_g_cm3: float
    fluid_pct: float = 0.0


@dataclass(frozen=True)
class Compaction:
    mdd_g_cm3: float | None = None
    omc_pct: float | None = None
    curve: tuple[Pair, ...] = ()
    wanted: str | None = None  # the points to add before there is a peak
    warnings: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()  # further warnings, that the figures are unlikely for a soil
    complete: bool = False  # whether it has a peak, and enough points to trust it


def effort(kind: str, mould_ml: float) -> Effort:
    """What 6.3 prescribes for light or heavy compaction."""
    return Effort(*_RAMMERS[kind], _BLOWS[_nominal_ml(mould_ml)])


def mould_warnings(mould_ml: float) -> tuple[str, ...]:
    if abs(mould_ml / _nominal_ml(mould_ml) - 1) <= _MOULD_TOLERANCE:
        return ()
    return (f"The mould holds {mould_ml:g} ml, and not 1000 ml or 2250 ml (3.1).",)


def wet_density_g_cm3(mould_g: float, mould_soil_g: float, mould_ml: float) -> float:
    """7.1.1, with the mould's own volume."""
    if mould_soil_g <= mould_g:
        raise DataError(
            f"the mould with soil, {mould_soil_g:g} g, "
            f"is no heavier than the empty mould, {mould_g:g} g."
        )
    return (mould_soil_g - mould_g) / mould_ml


def dry_density_g_cm3(wet_g_cm3: float, water_pct: float, fluid_pct: float = 0.0) -> float:
    """7.1.2 and 7.2.2."""
    return wet_g_cm3 / (1 + (water_pct + fluid_pct) / 100)


def combined_specific_gravity(soil: float, stabilizer: float, stabilizer_pct: float) -> float:
    """7.1.3.1."""
    share = stabilizer_pct / 100
    return (1 + share) / (1 / soil + share / stabilizer)


def air_voids_line_g_cm3(
    specific_gravity: float, water_pct: float, air_pct: float, fluid_pct: float = 0.0
) -> float:
    """7.1.3 and 7.2.3."""
    return (1 - air_pct / 100) / (1 / specific_gravity + (water_pct + fluid_pct) / 100)


def air_voids_pct(point: Point, specific_gravity: float) -> float:
    saturated = air_voids_line_g_cm3(specific_gravity, point.water_pct, 0, point.fluid_pct)
    return 100 * (1 - point.dry_density_g_cm3 / saturated)


def coarse_ratio(
    retained_20_pct: float | None, passing_20_pct: float | None, passing_4_75_pct: float | None
) -> float | None:
    """Appendix A's ratio of (b) to (c), after checking that the fractions can be true."""
    if passing_20_pct is None:
        return None
    if retained_20_pct is not None and abs(retained_20_pct + passing_20_pct - 100) > 1:
        raise DataError(
            f"{retained_20_pct:g} % retained on the 20 mm sieve and {passing_20_pct:g} % "
            "passing it do not make 100 %."
        )
    if passing_4_75_pct is None or passing_4_75_pct < _NOISE:
        return None
    if passing_4_75_pct > passing_20_pct + _NOISE:
        raise DataError(
            f"More passes 4.75 mm ({passing_4_75_pct:g} %) than 20 mm ({passing_20_pct:g} %)."
        )
    return passing_20_pct / passing_4_75_pct


def compaction(points: Sequence[Point], specific_gravity: float | None = None) -> Compaction:
    """The top of a smooth curve through the points (8.2), if they lie on both sides of it."""
    _refuse_fractions(points)
    doubts = tuple(each for point in points if (each := _check(point, specific_gravity)))
    knots = _merge_repeats(points)
    if len(knots) < 3:
        wanted = f"points at {3 - len(knots)} or more further water contents, to draw a curve"
        return Compaction(wanted=wanted, doubts=doubts)
    curve, (omc_pct, top_g_cm3) = _akima(knots)
    if beyond := _wanted(knots):
        no_peak = f"The curve has no peak between its points (8.2): add {beyond}."
        return Compaction(curve=curve, wanted=beyond, warnings=(no_peak,), doubts=doubts)
    highest = max(points, key=lambda point: point.dry_density_g_cm3)
    peak = Point(0, omc_pct, max(top_g_cm3, highest.dry_density_g_cm3), highest.fluid_pct)
    return Compaction(
        peak.dry_density_g_cm3,
        omc_pct,
        curve,
        warnings=tuple(_curve_warnings(knots, omc_pct, top_g_cm3 - highest.dry_density_g_cm3)),
        doubts=(*doubts, *_check_peak(peak, specific_gravity)),
        complete=len(knots) >= _USUAL_POINTS,
    )


def _nominal_ml(mould_ml: float) -> int:
    return min(_BLOWS, key=lambda nominal: abs(nominal - mould_ml))


def _refuse_fractions(points: Sequence[Point]) -> None:
    if len(points) > 1 and all(0 < point.water_pct < _DRIEST_PCT for point in points):
        raise DataError(
            f"Every water content is under {_DRIEST_PCT} %. Give them as percentages, not "
            "fractions: write 14 for 0.14."
        )


def _check(point: Point, specific_gravity: float | None) -> str | None:
    """Refuse a point that no soil gives, and warn of a doubtful one."""
    place, density = f"Determination {point.number}", point.dry_density_g_cm3
    advice = "Check the masses, the units and the volume of the mould."
    if point.water_pct > MOST_WATER_PCT:
        raise DataError(f"{place}: no soil has a water content of {point.water_pct:.0f} %.")
    if not _LOOSEST_G_CM3 <= density < (specific_gravity or _DENSEST_G_CM3):
        grains = f" for a specific gravity of {specific_gravity:.2f}" if specific_gravity else ""
        slips = [words for least, most, words in _SLIPS if least <= density <= most]
        refusal = f"{place}: a dry density of {density:.4g} g/cm³ is not possible{grains}."
        raise DataError(" ".join((refusal, *slips, advice)))
    if 0 < point.water_pct < _DRIEST_PCT:
        return (
            f"{place} has only {point.water_pct:.2g} % of water. Check that this is a percentage, "
            "not a fraction."
        )
    if specific_gravity is None:
        if density > _UNUSUAL_G_CM3:
            return f"{place}: {density:.2f} g/cm³ is unusually dense. {advice}"
        if air_voids_pct(point, _HIGH_GRAVITY) < -_NOISE:
            return (
                f"{place} lies beyond the zero air voids line of any soil with a specific gravity "
                f"up to {_HIGH_GRAVITY}. Check that wet densities were not entered as dry ones."
            )
    elif (air_pct := air_voids_pct(point, specific_gravity)) < -_NOISE:
        clause = "7.2.3" if point.fluid_pct else "7.1.3"
        return (
            f"{place} lies beyond the zero air voids line ({clause}), with {air_pct:.1f} % air. "
            "Check its weighings and the specific gravity."
        )
    return None


def _check_peak(peak: Point, specific_gravity: float | None) -> tuple[str, ...]:
    """Refuse a peak whose grains and water cannot fit in the mould, and warn of a hollow one."""
    said = f"The peak, {peak.dry_density_g_cm3:.2f} g/cm³ at {peak.water_pct:.1f} % water,"
    least_air_pct = _LEAST_AIR_PCT if specific_gravity else 0
    if air_voids_pct(peak, specific_gravity or _HIGHEST_GRAVITY) < least_air_pct:
        raise DataError(
            f"{said} lies far beyond the zero air voids line (7.1.3). Check that wet densities "
            "were not entered as dry ones, the volume of the mould, and the specific gravity."
        )
    air_pct = air_voids_pct(peak, specific_gravity or _ORDINARY_GRAVITY)
    if air_pct <= _MOST_AIR_PCT:
        return ()
    return (
        f"{said} leaves about {air_pct:.0f} % of air, far more than a compacted soil holds. Check "
        "the volume of the mould, the mass of the empty mould, and the specific gravity.",
    )


def _merge_repeats(points: Sequence[Point]) -> list[Pair]:
    """Points at nearly one water content become their mean: the slope between them is scatter."""
    groups = [[pair] for pair in sorted((p.water_pct, p.dry_density_g_cm3) for p in points)]
    while True:
        knots = [(fmean(w for w, _ in group), fmean(d for _, d in group)) for group in groups]
        steps = [wetter[0] - drier[0] for drier, wetter in pairwise(knots)]
        if not steps or min(steps) > max(_REPEAT_PCT, _REPEAT_OF_STEP * fmean(steps)) + _NOISE:
            return knots
        closest = steps.index(min(steps))
        groups[closest] += groups.pop(closest + 1)


def _akima(knots: Sequence[Pair]) -> tuple[tuple[Pair, ...], Pair]:
    """The curve and its top. The modified Akima spline is local, and overshoots little."""
    import numpy as np
    from scipy.interpolate import Akima1DInterpolator

    water, density = np.array(knots).T
    spline = Akima1DInterpolator(water, density, method="makima")
    turns = spline.derivative().roots(extrapolate=False)
    candidates = np.unique(np.clip([*water, *turns[np.isfinite(turns)]], water[0], water[-1]))
    heights = spline(candidates)
    tops = candidates[heights >= heights.max() - _NOISE]
    middle = (tops[0] + tops[-1]) / 2
    omc_pct = middle if spline(middle) >= heights.max() - _NOISE else tops[0]  # of a flat top
    drawn = np.union1d(np.linspace(water[0], water[-1], _DRAWN_PER_STEP * len(knots)), candidates)
    curve = tuple(zip(drawn.tolist(), spline(drawn).tolist(), strict=True))
    return curve, (float(omc_pct), float(heights.max()))


def _wanted(knots: Sequence[Pair]) -> str:
    top = max(density for _, density in knots) - _NOISE
    ends = (("drier", "below", knots[0]), ("wetter", "above", knots[-1]))
    return " and ".join(
        f"{side} points, {where} {water_pct:.1f} % water"
        for side, where, (water_pct, density) in ends
        if density >= top
    )


def _curve_warnings(knots: Sequence[Pair], omc_pct: float, rise_g_cm3: float) -> list[str]:
    """rise_g_cm3 is the height of the curve's top above the highest point."""
    doubts = []
    if len(knots) < _USUAL_POINTS:
        doubts.append(
            f"The curve rests on only {len(knots)} different water contents; "
            "5.3 prepares eight samples."
        )
    if rise_g_cm3 > _DOUBT_G_CM3:
        doubts.append(
            f"The peak is {rise_g_cm3:.2f} g/cm³ above the highest point (8.2): "
            f"confirm it with a point near {omc_pct:.1f} % water."
        )
    if rise_g_cm3 < -_DOUBT_G_CM3 / 2:
        doubts.append(
            "Points at nearly the same water content disagree. The curve (8.2) passes through "
            "their mean, and the highest point is reported as the maximum."
        )
    densities = [density for _, density in knots]
    doubts += [
        f"The curve dips at {water_pct:.1f} % water between two humps (8.2): check that point."
        for index, (water_pct, density) in enumerate(knots[2:-1], 2)
        if max(densities[1:index]) > densities[0]
        and min(max(densities[1:index]), max(densities[index + 1 :])) - density > _DOUBT_G_CM3
    ]
    return doubts
