"""A sample's depth as people write it: 1.5, or a range such as 1.50-1.95."""

import re

from daq.common.messages import Message
from daq.tables.headings.units import Quantity
from daq.tables.options import Decimal
from daq.tables.values.amounts import Amount
from daq.tables.values.numerals import amount, tidy

DEEPEST_M = 10_000
DEPTH_QUANTITY = Quantity(
    "depth",
    {"m mbgl mbelowgl metre metres meter meters": 1, "cm": 0.01, "mm": 0.001, "ft feet": 0.3048},
    offered="m cm ft",
)
_RANGE = re.compile(r"([0-9.,]+) ?(m|cm|mm|ft)? ?(?:-|—|to) ?([0-9.,]+) ?(\D*)", re.IGNORECASE)


def top_of(text: str, mark: Decimal | None) -> Amount:
    ends = _RANGE.fullmatch(text)
    return amount(f"{ends[1]} {ends[2] or ends[4]}".strip() if ends else text, mark)


def base_of(text: str, mark: Decimal | None) -> Amount:
    """A single depth is its own base."""
    ends = _RANGE.fullmatch(text)
    return amount(f"{ends[3]} {ends[4] or ends[2] or ''}".strip() if ends else text, mark)


def typed_depths_m(typed: str) -> tuple[float, float | None]:
    """The top, and the base of a range. Raises ValueError if it is neither a depth nor a range."""
    text = " ".join(tidy(typed).split())
    mark: Decimal | None = None if "," in text else "point"
    top_m = _in_metres(top_of(text, mark))
    return top_m, _in_metres(base_of(text, mark)) if _RANGE.fullmatch(text) else None


def range_fault(top_m: float | None, base_m: float | None) -> Message | None:
    if base_m is None or (top_m is not None and base_m > top_m):
        return None
    if top_m is None:
        return Message("base_without_top", "A depth to the base needs a depth to the top.")
    return Message(
        "base_not_below_top",
        "The base, at {base_m:g} m, must be deeper than the top, at {top_m:g} m.",
        base_m=base_m,
        top_m=top_m,
    )


def listed_base_m(
    top_m: float | None, base_m: float | None, place: str, warnings: list[Message]
) -> float | None:
    """From a client's list, which may repeat the top. An impossible one is left out."""
    if base_m == top_m:
        return None
    if fault := range_fault(top_m, base_m):
        warnings.append(
            Message(
                "listed_base_left_out",
                "{place}: {fault} The base is left out.",
                place=place,
                fault=fault,
            )
        )
        return None
    return base_m


def _in_metres(written: Amount) -> float:
    value, unit = written
    factor = DEPTH_QUANTITY.factor(unit or "m")
    if not factor or not 0 <= value * factor <= DEEPEST_M:
        raise ValueError(written)
    return round(value * factor, 6)
