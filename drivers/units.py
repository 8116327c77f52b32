"""The units that instruments send, and the factors between them."""

MM_PER_INCH = 25.4

_SIZES = (
    {"mm": 1.0, "um": 1e-3, "cm": 10.0, "m": 1e3, "in": MM_PER_INCH},
    {"g": 1.0, "mg": 1e-3, "kg": 1e3, "ct": 0.2, "oz": 28.349523125, "lb": 453.59237},
    {"N": 1.0, "kN": 1e3, "kgf": 9.80665, "lbf": 4.4482216152605},
    {"kPa": 1.0, "Pa": 1e-3, "MPa": 1e3, "bar": 100.0, "psi": 6.894757293168},
    {"V": 1.0, "mV": 1e-3},
    {"mA": 1.0, "uA": 1e-3},
    {"degC": 1.0},
    {"%": 1.0},
    {"count": 1.0},
)
KNOWN = tuple(unit for sizes in _SIZES for unit in sizes)
_SPELLINGS = {unit.casefold(): unit for unit in KNOWN} | {
    "inch": "in",
    "μm": "um",
    "μa": "uA",
    "°c": "degC",
}


def canonical(text: str) -> str | None:
    """Our spelling of a unit, or None if it is not one we know."""
    return _SPELLINGS.get(text.strip().casefold())


def factor(source: str, target: str) -> float | None:
    """What to multiply by, or None if the two measure different things."""
    for sizes in _SIZES:
        if source in sizes and target in sizes:
            return sizes[source] / sizes[target]
    return None


def delivered(unit: str) -> str:
    """The unit in which a value leaves this package: mm for every length, g for every mass."""
    return next((base for base in ("mm", "g") if factor(unit, base)), unit)
