"""The curve of dry density against moisture content, with its air-voids lines."""

from collections.abc import Sequence
from statistics import fmean

from analysis.compaction import Compaction, Point, air_voids_line_g_cm3
from analysis.rounding import to_places
from daq.view.figures.description import Axis, Figure, Role, Series, padded, series

_AIR_LINES: tuple[tuple[float, Role, str], ...] = (
    (0, "construction", "Zero air voids"),
    (5, "second_construction", "5 % air voids"),
    (10, "third_construction", "10 % air voids"),
)
_STEPS = 40


def compaction_figure(
    found: Compaction, used: Sequence[Point], left_out: Sequence[Point], gravity: float | None
) -> Figure:
    """gravity is that of the solids, with any solid stabilizer."""
    left_out = [point for point in left_out if any(_near(point, other) for other in used)]
    shown = [*_pairs(used), *_pairs(left_out), *found.curve]
    water = padded((w for w, _ in shown), 2)
    water = (max(water[0], 0), water[1])
    densities = [density for _, density in shown]
    low, high = padded(densities, 0.04)
    drawn = [
        series("curve", found.curve),
        series("readings", _pairs(used), "Determinations"),
        series("left_out", _pairs(left_out), "Discarded"),
    ]
    if gravity:
        drawn += _air_lines(gravity, fmean(point.fluid_pct for point in used), water)
    result: tuple[str, ...] = ("No peak between the points",) if found.curve else ()
    if found.mdd_g_cm3 is not None and found.omc_pct is not None:
        mdd, omc = found.mdd_g_cm3, found.omc_pct
        drawn.append(series("guide", [(water[0], mdd), (omc, mdd), (omc, low)]))
        result = (
            f"Maximum dry density {to_places(mdd, 2):f} g/cm³",
            f"Optimum moisture {to_places(omc, 1):f} %",
        )
    return Figure(
        "Compaction curve",
        Axis("Moisture content (%)", limits=water),
        Axis("Dry density (g/cm³)", limits=(low, high + 0.25 * (high - low))),
        tuple(each for each in drawn if each.x),
        result=result,
        doubtful=bool(found.warnings),
        caption=f"Air-voids lines for a specific gravity of {gravity:.2f}." if gravity else "",
    )


def _near(point: Point, other: Point) -> bool:
    """A mistyped point that was discarded must not squeeze the curve into a corner."""
    return (
        abs(point.water_pct - other.water_pct) < 10
        and abs(point.dry_density_g_cm3 - other.dry_density_g_cm3) < 0.3
    )


def _pairs(points: Sequence[Point]) -> list[tuple[float, float]]:
    return [(point.water_pct, point.dry_density_g_cm3) for point in points]


def _air_lines(gravity: float, fluid_pct: float, water: tuple[float, float]) -> list[Series]:
    along = [water[0] + (water[1] - water[0]) * step / _STEPS for step in range(_STEPS + 1)]
    return [
        series(role, [(w, air_voids_line_g_cm3(gravity, w, air, fluid_pct)) for w in along], label)
        for air, role, label in _AIR_LINES
    ]
