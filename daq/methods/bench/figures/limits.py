"""Plots of the water content, limit and shrinkage tests."""

from collections.abc import Mapping, Sequence

from analysis.liquid_limit import LIMIT_BLOWS, LIMIT_PENETRATION_MM, LiquidLimit, Trial
from analysis.plastic_limit import Indices
from analysis.rounding import to_places
from analysis.shrinkage import Pat, Shrinkage
from daq.view import table
from daq.view.figures.description import Axis, Figure, Mark, padded, series

TRIAL_AXIS = "Trial"
_WATER = "Water content (%)"


def repeats_figure(
    name: str,
    trials: Mapping[int, float],
    left_out: Mapping[int, float],
    mean: float,
    places: int,
    *,
    axis: str = _WATER,
    least_span: float = 4,
    unit: str = "%",
) -> Figure:
    """Each trial's result beside the mean."""
    every = {**trials, **left_out}
    across = (0, max(*every, 5) + 1)  # wide enough for whole-numbered ticks
    return Figure(
        name,
        Axis(TRIAL_AXIS, limits=across),
        Axis(axis, limits=padded(every.values(), least_span)),
        (
            series("readings", trials.items(), "Trials"),
            series("left_out", left_out.items(), "Discarded"),
            series("construction", ((x, mean) for x in across), "Mean"),
        ),
        result=(f"{name} {table.places(mean, places).text} {unit}".strip(),),
    )


def flow_figure(
    limit: LiquidLimit, trials: Sequence[Trial], left_out: Sequence[Trial], cup: bool, places: int
) -> Figure:
    """The flow curve from 10 drops to 100 (3.5.2), or the cone's line (4.5)."""
    at, limit_pct = LIMIT_BLOWS if cup else LIMIT_PENETRATION_MM, limit.liquid_limit_pct
    every = (*trials, *left_out)
    readings = [trial.reading for trial in every]
    if cup:
        across = (min(10, 0.9 * min(readings)), max(100, 1.1 * max(readings)))
    else:
        across = (min(12, min(readings) - 1), max(30, max(readings) + 1))
    line = [(x, limit.line.water_pct(x)) for x in across] if limit.line else []
    up = padded([limit_pct, *(trial.water_pct for trial in every), *(y for _, y in line)], 4)
    result = [f"Liquid limit {table.places(limit_pct, places).text} %"]
    if limit.flow_index is not None:
        result.append(f"Flow index {table.places(limit.flow_index, 1).text}")
    title = "Flow curve" if cup else "Cone penetration"
    return Figure(
        title if line else "Liquid limit from one point",
        Axis("Number of drops", "log", limits=across)
        if cup
        else Axis("Penetration (mm)", limits=across),
        Axis(_WATER, limits=up),
        (
            series("readings", ((t.reading, t.water_pct) for t in trials), "Trials"),
            series("left_out", ((t.reading, t.water_pct) for t in left_out), "Discarded"),
            series("construction", line, "Best straight line"),
            series("guide", [(at, up[0]), (at, limit_pct), (across[0], limit_pct)]),
        ),
        (
            Mark(
                at,
                limit_pct,
                f"{table.places(limit_pct, places).text} % at {at} {'drops' if cup else 'mm'}",
                "upper right" if cup else "lower right",
            ),
        ),
        tuple(result),
        doubtful=bool(limit.warnings),
    )


def consistency_figure(
    plastic_limit_pct: float, indices: Indices, natural_pct: float | None, places: int
) -> Figure:
    """The plastic range, and where the natural water content lies against it.

    `places` are those of the liquid limit.
    """
    plastic = float(to_places(plastic_limit_pct, 0))
    liquid = plastic + indices.plasticity_index
    marks = [
        Mark(plastic, 0, f"Plastic limit {plastic:g} %", "lower right"),
        Mark(liquid, 1, f"Liquid limit {table.places(liquid, places).text} %", "upper left"),
    ]
    result = [f"Plasticity index {table.places(indices.plasticity_index, places).text}"]
    natural = []
    if natural_pct is not None and indices.liquidity_index is not None:
        natural.append((natural_pct, indices.liquidity_index))
        label = f"Natural {table.places(natural_pct, 1).text} %"
        side_up = indices.liquidity_index < 0.5  # away from the nearer limit's label
        marks.append(Mark(*natural[0], label, "upper left" if side_up else "lower right"))
        result.append(f"Liquidity index {table.places(indices.liquidity_index, 2).text}")
    across = padded((mark.x for mark in marks), 0.6 * indices.plasticity_index)
    return Figure(
        "Consistency",
        Axis(_WATER, limits=across),
        Axis("Liquidity index", limits=padded((mark.y for mark in marks), 0.6)),
        (
            series("guide", ((x, (x - plastic) / indices.plasticity_index) for x in across)),
            series("construction", [(plastic, 0), (liquid, 1)], "Plastic range"),
        ),
        tuple(marks),
        tuple(result),
        caption="Below a liquidity index of 0 the soil is semi-solid or solid; above 1, liquid.",
    )


def shrinkage_figure(found: Shrinkage, kept: Sequence[Pat], left_out: Sequence[Pat]) -> Figure:
    """Volumes are per 100 g of dry soil, so that pats of any size lie on one line."""
    limit_pct, dry_ml = found.shrinkage_limit_pct, 100 / found.shrinkage_ratio
    wettest_pct = found.water_pct or limit_pct + 20
    line = [(0, dry_ml), (limit_pct, dry_ml), (wettest_pct, dry_ml + wettest_pct - limit_pct)]
    points, strays = _pat_points(kept), _pat_points(left_out)
    return Figure(
        "Shrinkage",
        Axis(_WATER),
        Axis(
            "Volume (ml per 100 g of dry soil)",
            limits=padded((y for _, y in (*line, *points, *strays)), 10),
        ),
        (
            series("readings", points, "Pats"),
            series("left_out", strays, "Discarded"),
            series("construction", line, "Drying path"),
        ),
        (Mark(limit_pct, dry_ml, f"{table.places(limit_pct, 1).text} %", "lower right"),),
        (
            f"Shrinkage limit {table.places(limit_pct, 1).text} %",
            f"Shrinkage ratio {table.places(found.shrinkage_ratio, 2).text}",
        ),
        doubtful=bool(found.warnings),
        caption="The path is that which the method assumes; only the points are measured.",
    )


def _pat_points(pats: Sequence[Pat]) -> list[tuple[float, float]]:
    dry = [(0.0, 100 * pat.dry_ml / pat.dry_g) for pat in pats]
    wet = [(p.water_pct, 100 * p.wet_ml / p.dry_g) for p in pats if p.water_pct and p.wet_ml]
    return dry + wet
