"""What a test gives to the plots that compare a project's samples."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from daq.view.figures.description import Figure

Point = tuple[float, float]


@dataclass(frozen=True)
class DepthValue:
    """A result to plot against depth. Those with one quantity and condition share a plot."""

    quantity: str
    unit: str
    value: float
    condition: str = ""  # such as "heavy compaction"


@dataclass(frozen=True)
class Chart:
    """A plot on which samples are overlaid. Several kinds of test may add to one."""

    # Its title, axes and guide lines, made to hold these points.
    background: Callable[[Sequence[Point]], Figure]
    # "test": a line through each test's points, in their order.
    # "sample": one line through the points of all the sample's tests, in the order of x.
    # "location": no line, and one kind of marker for each borehole or pit.
    series_for: Literal["test", "sample", "location"]


@dataclass(frozen=True)
class Curve:
    chart: Chart
    points: tuple[Point, ...]


@dataclass(frozen=True)
class Plotted:
    values: tuple[DepthValue, ...] = ()
    curves: tuple[Curve, ...] = ()
    # Results that are provisional or in doubt. A plot does not show them, and names their samples.
    unsure_values: tuple[DepthValue, ...] = ()
    unsure_curves: tuple[Curve, ...] = ()
