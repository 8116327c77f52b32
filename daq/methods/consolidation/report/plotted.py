"""What a consolidation test gives to the plots across a project's samples."""

from collections.abc import Sequence
from functools import cache, partial

from analysis.consolidation.results import ConsolidationResult
from daq.methods.plotted import Chart, Curve, DepthValue, Plotted, Point
from daq.view.figures.description import Axis, Figure, padded
from daq.view.units import SYSTEMS, Units


def consolidation_plotted(result: ConsolidationResult, units: Units) -> Plotted:
    curve, stress = result.compressibility, SYSTEMS[units].stress
    if curve is None:
        return Plotted()
    found = (
        ("Initial void ratio", "", result.specimen.initial.void_ratio),
        ("Compression index", "", curve.cc),
        ("Preconsolidation pressure", stress.symbol, stress.convert(curve.preconsolidation_kpa)),
    )
    values = tuple(DepthValue(name, unit, x) for name, unit, x in found if x is not None)
    # Zero stress has no place on a log scale.
    points = tuple((stress.factor * kpa, e) for kpa, e in curve.points if kpa > 0)
    curves = (Curve(_chart(stress.symbol), points),) if points else ()
    if result.specimen.provisional:
        return Plotted(unsure_values=values, unsure_curves=curves)
    return Plotted(values, curves)


@cache
def _chart(stress_symbol: str) -> Chart:
    """Cached, because curves share a plot only if they have the same chart."""
    return Chart(partial(_background, stress_symbol), "test")


def _background(stress_symbol: str, points: Sequence[Point]) -> Figure:
    stresses, void_ratios = zip(*points, strict=True)
    limits = min(stresses) / 1.5, max(stresses) * 1.5
    return Figure(
        "Void ratio against pressure",
        Axis(f"Pressure, {stress_symbol} (log scale)", "log", limits=limits),
        Axis("Void ratio, e", limits=padded(void_ratios, 0.01)),
        (),
    )
