"""What a figure shows. Coordinates are in the units of the axes, whatever their scale.

All text is plain. Pages receive these classes as JSON. An issued report's digest covers their
fields in order, so add a field only at the end.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Scale = Literal["linear", "log", "sqrt"]
Role = Literal[
    "readings",
    "left_out",
    "curve",
    "measured",
    "rebound",
    "construction",
    "second_construction",
    "third_construction",
    "guide",
    "doubtful",
    "second_points",
    "third_points",
    "line_1",
    "line_2",
    "line_3",
    "line_4",
    "line_5",
    "line_6",
    "line_7",
    "line_8",
    "points_1",
    "points_2",
    "points_3",
    "points_4",
    "points_5",
    "points_6",
    "points_7",
    "points_8",
]
Side = Literal["upper right", "upper left", "lower right", "lower left"]


@dataclass(frozen=True)
class Axis:
    title: str
    scale: Scale = "linear"
    reversed: bool = False
    limits: tuple[float, float] | None = None  # least and greatest; None fits the data


@dataclass(frozen=True)
class Series:
    """Points, a line or both, as its role's style says. Lines are straight on the plot."""

    role: Role
    x: tuple[float, ...]
    y: tuple[float, ...]
    label: str = ""  # for the legend


@dataclass(frozen=True)
class Mark:
    x: float
    y: float
    label: str
    side: Side = "upper right"


@dataclass(frozen=True)
class Label:
    """Words centred on a place, such as the name of a zone."""

    x: float
    y: float
    text: str


@dataclass(frozen=True)
class Band:
    """A named stretch of the x axis, such as the sizes of sand. Its name goes above the plot."""

    start: float
    end: float
    label: str


@dataclass(frozen=True)
class Figure:
    title: str
    x: Axis
    y: Axis
    series: tuple[Series, ...]
    marks: tuple[Mark, ...] = ()
    result: tuple[str, ...] = ()  # a few short lines, written on the plot
    doubtful: bool = False
    caption: str = ""
    labels: tuple[Label, ...] = ()
    bands: tuple[Band, ...] = ()


@dataclass(frozen=True)
class Style:
    colour: str
    line: Literal["solid", "dashed", "dotted"] | None = None
    marker: Literal["circle", "square", "triangle", "diamond", "cross"] | None = None
    hollow: bool = False
    width_pt: float = 1.1


CROWDED = 60  # a series of more points than this gets the smallest markers
INK = "#1c2733"
CAUTION = "#a85a00"
_BLUE, _RED, _GREEN, _GREY = "#17588f", "#cf4a1f", "#12866b", "#7b8794"
_PURPLE, _BROWN = "#7a4fa3", "#8a6a14"

# Roles that meet on one plot differ in more than colour, for the photocopier.
STYLES: dict[Role, Style] = {
    "readings": Style(_BLUE, marker="circle"),
    "left_out": Style("#b3123c", marker="cross"),
    "curve": Style("#7fa9cc", "solid", width_pt=1.3),
    "measured": Style(_BLUE, "solid", "circle", width_pt=1.4),
    "rebound": Style(_BLUE, "dashed", "circle", hollow=True, width_pt=0.9),
    "construction": Style(_RED, "solid"),
    "second_construction": Style(_GREEN, "dashed"),
    "third_construction": Style(_PURPLE, "dotted", width_pt=1.3),
    "guide": Style(_GREY, "dotted", width_pt=0.9),
    "doubtful": Style(CAUTION, marker="cross"),
    "second_points": Style(_GREEN, marker="square", hollow=True),
    "third_points": Style(_PURPLE, marker="triangle", hollow=True),
    "line_1": Style(_BLUE, "solid", "circle"),
    "line_2": Style(_RED, "dashed", "square", hollow=True),
    "line_3": Style(_GREEN, "dotted", "triangle"),
    "line_4": Style(_PURPLE, "solid", "diamond", hollow=True),
    "line_5": Style(INK, "dashed", "cross"),
    "line_6": Style(_BROWN, "dotted", "circle", hollow=True),
    "line_7": Style(_GREY, "solid", "square"),
    "line_8": Style("#b3123c", "dashed", "triangle", hollow=True),
    "points_1": Style(_BLUE, marker="circle"),
    "points_2": Style(_RED, marker="square", hollow=True),
    "points_3": Style(_GREEN, marker="triangle"),
    "points_4": Style(_PURPLE, marker="diamond", hollow=True),
    "points_5": Style(INK, marker="cross"),
    "points_6": Style(_BROWN, marker="circle", hollow=True),
    "points_7": Style(_GREY, marker="square"),
    "points_8": Style("#b3123c", marker="triangle", hollow=True),
}
# For the samples or the boreholes that share a plot. Each has a marker of its own.
LINE_ROLES = tuple(role for role in STYLES if role.startswith("line_"))
POINT_ROLES = tuple(role for role in STYLES if role.startswith("points_"))


def series(role: Role, points: Iterable[tuple[float, float]], label: str = "") -> Series:
    pairs = list(points)
    return Series(role, tuple(float(x) for x, _ in pairs), tuple(float(y) for _, y in pairs), label)


def padded(values: Iterable[float], least_span: float) -> tuple[float, float]:
    """Limits for a linear axis that show these values with a margin."""
    ordered = sorted(values)
    margin = max(0.07 * (ordered[-1] - ordered[0]), least_span / 2)
    return float(ordered[0] - margin), float(ordered[-1] + margin)
