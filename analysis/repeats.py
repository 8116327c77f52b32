"""Repeated determinations of one water content, by their numbers on the sheet."""

from collections.abc import Mapping
from statistics import fmean

TOLERANCE_PCT = 2  # points of water content, either side of the mean
_SLIP_RATIO = 3


def furthest_strays(values_pct: Mapping[int, float]) -> list[int]:
    """The value furthest from the mean, with any as far, if that is beyond the tolerance."""
    mean_pct = fmean(values_pct.values())
    # Rounded, so that binary error neither breaks a tie nor tips a value over the tolerance.
    off_pct = {number: round(abs(value - mean_pct), 8) for number, value in values_pct.items()}
    worst_pct = max(off_pct.values())
    return [number for number, off in off_pct.items() if off == worst_pct > TOLERANCE_PCT]


def slip_warnings(values_pct: Mapping[int, float]) -> tuple[str, ...]:
    """Of trials so far apart that one must be wrongly written, though their mean looks sound."""
    low, high = (pick(values_pct, key=values_pct.__getitem__) for pick in (min, max))
    if values_pct[high] <= _SLIP_RATIO * values_pct[low] + TOLERANCE_PCT:
        return ()
    return (
        f"Trial {low} has {values_pct[low]:.3g} % of water, but trial {high} has "
        f"{values_pct[high]:.3g} %. Check the decimal points, that neither is a fraction in "
        "place of a percentage, and that no masses were exchanged.",
    )


def scatter_warnings(values_pct: Mapping[int, float]) -> tuple[str, ...]:
    """For tests whose method sets no tolerance, so that every value still counts."""
    if not furthest_strays(values_pct):
        return ()
    return (
        f"The water contents run from {min(values_pct.values()):.1f} to "
        f"{max(values_pct.values()):.1f} %, more than {TOLERANCE_PCT} % from their mean. "
        "Check the weighings, or discard a trial and repeat it.",
    )
