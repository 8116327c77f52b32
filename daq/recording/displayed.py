"""A number as an instrument displays it, typed by a person or by a keyboard cable."""

import re
from dataclasses import dataclass

from drivers import units

_DISPLAYED = re.compile(
    r"(?P<sign>[-+\N{MINUS SIGN}]?) *(?=[.,]?[0-9])(?P<whole>[0-9]{0,12})"
    r"(?:(?P<point>[.,])(?P<fraction>[0-9]{0,9}))? *(?P<unit>[^\s0-9.,+-]{0,5})"
)
_OTHER_SPELLINGS = {'"': "in", "gm": "g", "gms": "g", "gram": "g", "grams": "g"}


@dataclass(frozen=True)
class Displayed:
    number: float
    step: float  # one count of its last digit
    unit: str | None
    is_bare: bool  # nothing but digits, as a tin's number may be

    def in_unit(self, unit: str) -> "Displayed | None":
        """A number that came with no unit is taken to be in this one. None if it cannot be."""
        factor = units.factor(self.unit or unit, unit)
        if factor is None:
            return None
        number, step = round(self.number * factor, 9), float(f"{self.step * factor:.9g}")
        return Displayed(number, step, unit, self.is_bare)


def parse_displayed(text: str) -> Displayed | None:
    """Such as "12.34", "+  012,34 g" or "-0.4860in". A comma is always a decimal mark."""
    found = _DISPLAYED.fullmatch(text.strip())
    if found is None:
        return None
    spelt, fraction = found["unit"], found["fraction"] or ""
    unit = _OTHER_SPELLINGS.get(spelt.casefold()) or units.canonical(spelt)
    if spelt and unit is None:
        return None
    size = float(f"0{found['whole']}.{fraction}")
    number = size if found["sign"] in ("", "+") else -size + 0.0
    is_bare = not (found["sign"] or found["point"] or unit)
    return Displayed(number, float(f"1e-{len(fraction)}"), unit, is_bare)
