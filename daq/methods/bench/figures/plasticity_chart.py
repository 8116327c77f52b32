"""The plasticity chart of IS 1498, with one soil on it."""

from collections.abc import Callable

from analysis.classification.fractions import whole
from analysis.classification.plasticity import (
    CLAY_ABOVE_INDEX,
    HIGH_FROM_PCT,
    MEDIUM_FROM_PCT,
    SILT_BELOW_INDEX,
    a_line,
    u_line,
)
from daq.view import table
from daq.view.figures.description import Axis, Figure, Label, Mark, Series, Side, series

_ZONES = (
    Label(29, 13, "CL"),
    Label(42.5, 24, "CI"),
    Label(20, 5.4, "CL-ML"),
    Label(30.3, 2.6, "ML, OL"),
    Label(42.5, 7, "MI, OI"),
)
_USUAL_WIDTH_PCT = 80.0
_CROWDED_ABOVE_PCT = 110  # on a wider chart the narrow zones have no room for their names


def plasticity_chart(
    liquid_limit_pct: float, index: float, symbol: str | None, places: int = 0
) -> Figure:
    """The soil is plotted by whole numbers. Its limits are written with these `places`."""
    written = (
        f"Liquid limit {table.places(liquid_limit_pct, places).text} %",
        f"Plasticity index {table.places(index, places).text}",
    )
    liquid_limit_pct, index = whole(liquid_limit_pct), whole(index)
    width = max(_USUAL_WIDTH_PCT, 1.15 * liquid_limit_pct)
    height = max(0.625 * width, 1.15 * index)
    high_pct = (HIGH_FROM_PCT + width) / 2
    labels = (
        *(_ZONES if width <= _CROWDED_ABOVE_PCT else ()),
        Label(high_pct, (a_line(high_pct) + u_line(high_pct)) / 2, "CH"),
        Label(high_pct, a_line(high_pct) / 2, "MH, OH"),
    )
    below = SILT_BELOW_INDEX <= index < a_line(liquid_limit_pct)
    side: Side = "lower right" if below else "upper left"  # away from the A-line
    if index < SILT_BELOW_INDEX:
        side = "upper right"  # and from the names of the narrow zones
    return Figure(
        "Plasticity chart",
        Axis("Liquid limit, %", limits=(0, width)),
        Axis("Plasticity index", limits=(0, height)),
        (*_lines(width, height), series("readings", [(liquid_limit_pct, index)])),
        marks=(Mark(liquid_limit_pct, index, "This soil", side),),
        result=(f"Class {symbol}", *written) if symbol else written,
        caption=(
            "The zones class the fines, by values rounded to whole numbers (clause 0.5). Few "
            "natural soils are found above the U-line."
        ),
        labels=labels,
    )


def _lines(width: float, height: float) -> list[Series]:
    def across(index: float) -> list[tuple[float, float]]:
        """From the U-line to the A-line."""
        return [(_reaches(u_line, index), index), (_reaches(a_line, index), index)]

    foot = across(SILT_BELOW_INDEX)
    return [
        series("construction", [*foot, (width, a_line(width))], "A-line"),
        series("construction", across(CLAY_ABOVE_INDEX)),
        series("third_construction", [(_reaches(u_line, 0), 0), (width, u_line(width))], "U-line"),
        series("curve", [(MEDIUM_FROM_PCT, 0), (MEDIUM_FROM_PCT, height)], "35 and 50 %"),
        series("curve", [(HIGH_FROM_PCT, 0), (HIGH_FROM_PCT, height)]),
    ]


def _reaches(line: Callable[[float], float], index: float) -> float:
    """The liquid limit at which a straight line has this plasticity index."""
    return (index - line(0)) / (line(1) - line(0))
