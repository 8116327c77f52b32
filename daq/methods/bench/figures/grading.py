"""The grading curve."""

from collections.abc import Collection

from analysis.grading import COBBLE_MM, GRAVEL_MM, SAND_MM, Grading
from analysis.rounding import to_figures
from daq.view.figures.description import Axis, Band, Figure, Mark, series

# IS 1498, Table 1. It tells silt from clay by behaviour, not by size.
SIZE_BANDS = (
    Band(1e-6, SAND_MM, "Silt and clay"),
    Band(SAND_MM, 0.425, "Fine sand"),
    Band(0.425, 2.0, "Medium sand"),
    Band(2.0, GRAVEL_MM, "Coarse sand"),
    Band(GRAVEL_MM, 20.0, "Fine gravel"),
    Band(20.0, COBBLE_MM, "Coarse gravel"),
)


def grading_figure(found: Grading, hydrometer_mm: Collection[float] = ()) -> Figure:
    sizes = {10: found.d10_mm, 30: found.d30_mm, 60: found.d60_mm}
    limits = (min(0.01, found.curve[0][0] / 2), 100.0)
    sieves = [point for point in found.curve if point[0] not in hydrometer_mm]
    finer = [point for point in found.curve if point[0] in hydrometer_mm]
    hydrometer = (series("curve", finer + sieves[:1]), series("second_points", finer, "Hydrometer"))
    oversize = "Of the soil finer than 75 mm. " if found.oversize_pct else ""
    return Figure(
        "Grading curve",
        Axis("Particle size (mm)", "log", limits=limits),
        Axis("Passing (%)", limits=(0, 104)),
        (
            *(hydrometer if finer else ()),
            series("measured", sieves, "Sieves" if finer else ""),
        ),
        marks=tuple(
            Mark(size_mm, pct, f"D{pct} = {to_figures(size_mm, 3):f} mm", "lower right")
            for pct, size_mm in sizes.items()
            if size_mm
        ),
        caption=f"{oversize}The sizes are named by IS 1498:1970.",
        bands=SIZE_BANDS,
    )
