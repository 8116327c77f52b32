"""Rounding by IS 2: to the nearest, a tie going to the even digit. Done once, at reporting."""

import math
from decimal import ROUND_HALF_EVEN, Context, Decimal

from analysis.errors import DataError

# Binary arithmetic leaves 12.65 as 12.650000000000006, and more after subtracting two like masses.
# Nothing is measured to this many figures, so cutting there first restores the tie.
_TRUSTED = Context(prec=11, rounding=ROUND_HALF_EVEN)
_WIDE = Context(prec=700, rounding=ROUND_HALF_EVEN)


def to_places(value: float | Decimal, places: int) -> Decimal:
    """Round to decimal places. Print the result with `f"{result:f}"`; it keeps trailing zeros."""
    rounded = _decimal(value).quantize(Decimal(1).scaleb(-places), context=_WIDE)
    return rounded if rounded else rounded.copy_abs()


def to_figures(value: float | Decimal, figures: int) -> Decimal:
    """Round to significant figures."""
    rounded = Context(prec=figures, rounding=ROUND_HALF_EVEN).plus(_decimal(value))
    return to_places(rounded, figures - 1 - (rounded.adjusted() if rounded else 0))


def _decimal(value: float | Decimal) -> Decimal:
    if not math.isfinite(value):
        raise DataError(f"{value} is not a number that can be reported.")
    return value if isinstance(value, Decimal) else _TRUSTED.create_decimal(repr(float(value)))
