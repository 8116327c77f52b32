"""The grading curve."""

from analysis.grading import GRAVEL_MM, SAND_MM, Grading
from analysis.rounding import to_figures
from daq.figures.description import Axis, Figure, Mark, series


def grading_figure(found: Grading) -> Figure:
    sizes = {10: found.d10_mm, 30: found.d30_mm, 60: found.d60_mm}
    limits = (min(0.02, found.curve[0][0] / 2), 100.0)
    return Figure(
        "Grading curve",
        Axis("Particle size (mm)", "log", limits=limits),
        Axis("Passing (%)", limits=(0, 104)),
        (
            series("guide", [(SAND_MM, 0), (SAND_MM, 104)], "Limits of sand"),
            series("guide", [(GRAVEL_MM, 0), (GRAVEL_MM, 104)]),
            series("measured", found.curve, "Sieves"),
        ),
        marks=tuple(
            Mark(size_mm, pct, f"D{pct} = {to_figures(size_mm, 3):f} mm", "lower right")
            for pct, size_mm in sizes.items()
            if size_mm
        ),
        caption="Of the soil finer than 75 mm." if found.oversize_pct else "",
    )
