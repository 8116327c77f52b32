"""The grading curve."""

from collections.abc import Collection

from analysis.grading import GRAVEL_MM, SAND_MM, Grading
from analysis.rounding import to_figures
from daq.view.figures.description import Axis, Figure, Mark, series


def grading_figure(found: Grading, hydrometer_mm: Collection[float] = ()) -> Figure:
    sizes = {10: found.d10_mm, 30: found.d30_mm, 60: found.d60_mm}
    limits = (min(0.02, found.curve[0][0] / 2), 100.0)
    sieves = [point for point in found.curve if point[0] not in hydrometer_mm]
    finer = [point for point in found.curve if point[0] in hydrometer_mm]
    hydrometer = (series("curve", finer + sieves[:1]), series("second_points", finer, "Hydrometer"))
    return Figure(
        "Grading curve",
        Axis("Particle size (mm)", "log", limits=limits),
        Axis("Passing (%)", limits=(0, 104)),
        (
            series("guide", [(SAND_MM, 0), (SAND_MM, 104)], "Limits of sand"),
            series("guide", [(GRAVEL_MM, 0), (GRAVEL_MM, 104)]),
            *(hydrometer if finer else ()),
            series("measured", sieves, "Sieves"),
        ),
        marks=tuple(
            Mark(size_mm, pct, f"D{pct} = {to_figures(size_mm, 3):f} mm", "lower right")
            for pct, size_mm in sizes.items()
            if size_mm
        ),
        caption="Of the soil finer than 75 mm." if found.oversize_pct else "",
    )
