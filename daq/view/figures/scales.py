"""Where values fall along an axis, and which of them get a tick."""

import math
from collections.abc import Sequence

from daq.view.figures.description import Axis, Scale, padded

_MOST_STEPS = 8


def stretched(scale: Scale, value: float) -> float:
    """The value's distance along an axis of this scale. NaN if it has no place there."""
    if scale == "log":
        return math.log10(value) if value > 0 else math.nan
    return math.copysign(math.sqrt(abs(value)), value) if scale == "sqrt" else value


def limits(axis: Axis, values: Sequence[float]) -> tuple[float, float]:
    """The axis's own, or else ones that show these values."""
    if axis.limits and axis.limits[0] < axis.limits[1]:
        return axis.limits
    shown = [value for value in values if math.isfinite(stretched(axis.scale, value))] or [1.0]
    if axis.scale == "log":
        return min(shown) / 1.5, max(shown) * 1.5
    return padded(shown, 0.02 * max(map(abs, shown)) or 1.0)


def ticks(scale: Scale, least: float, greatest: float) -> list[float]:
    if scale == "sqrt":
        roots = _even(math.sqrt(max(least, 0)), math.sqrt(greatest))
        return [root**2 for root in roots]
    if scale == "linear":
        return _even(least, greatest)
    found = _in_decades(least, greatest, (1,) if greatest > 500 * least else (1, 2, 5))
    return found[:: math.ceil(len(found) / 10)] if len(found) > 1 else _even(least, greatest)


def minor_ticks(scale: Scale, least: float, greatest: float) -> list[float]:
    return _in_decades(least, greatest, range(1, 10)) if scale == "log" else []


def tick_labels(scale: Scale, values: Sequence[float]) -> list[str]:
    """On a linear scale all have as many decimal places as the step needs."""
    if scale != "linear" or len(values) < 2:
        return [f"{value:g}" for value in values]
    places = max(0, -math.floor(math.log10(values[1] - values[0]) + 1e-6))
    return [f"{value:.{places}f}" for value in values]


def _even(least: float, greatest: float) -> list[float]:
    """Evenly spaced ticks, with a round step."""
    rough = (greatest - least) / _MOST_STEPS
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * times for times in (1, 2, 5, 10, 20) if power * times >= rough)
    first, last = math.ceil(least / step - 1e-9), math.floor(greatest / step + 1e-9)
    return [count * step for count in range(first, last + 1)]


def _in_decades(least: float, greatest: float, steps: Sequence[int]) -> list[float]:
    decades = range(math.floor(math.log10(least)), math.floor(math.log10(greatest)) + 1)
    values = (step * 10.0**decade for decade in decades for step in steps)
    return [value for value in values if least * (1 - 1e-9) <= value <= greatest * (1 + 1e-9)]
