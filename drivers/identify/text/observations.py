"""What a person saw on the display, and what the instrument sent meanwhile."""

import re
from dataclasses import dataclass
from decimal import Decimal

from drivers import units

_TYPED = re.compile(r"([-+]?) *([0-9]{1,12}(?:[.,][0-9]{0,9})?|[.,][0-9]{1,9}) *([^0-9.,]*)")


@dataclass(frozen=True)
class Shown:
    """The display's number, with the decimals that were typed, and a unit of `units.KNOWN`."""

    value: Decimal
    unit: str

    def __str__(self) -> str:
        return f"{self.value:f} {self.unit}"


@dataclass(frozen=True)
class Observation:
    """The bytes heard at one position or load.

    `heard` has one piece for each reply, key press or unbroken stretch of a stream. The last
    whole frame is the one that the display showed; earlier ones may be unsettled. `shown` is None
    for bytes heard while the reading was moving, which teach the stability mark.
    """

    heard: tuple[bytes, ...]
    shown: Shown | None


def parse_shown(typed: str, usual_unit: str | None = None) -> Shown:
    """Read text such as "12.34 g" or "-0,5 mm". Raises ValueError, worded for the person."""
    match = _TYPED.fullmatch(typed.strip().replace("\N{MINUS SIGN}", "-"))
    if not match:
        raise ValueError("Type the number and its unit as the display shows them, such as 12.34 g.")
    sign, number, spelling = match.groups()
    unit = units.canonical(spelling) if spelling else usual_unit
    if unit is None:
        problem = f"The unit {spelling!r} is not known." if spelling else "The unit is missing."
        raise ValueError(f"{problem} Type it after the number, such as 12.34 g or 5.67 mm.")
    return Shown(Decimal(sign + number.replace(",", ".")), unit)
