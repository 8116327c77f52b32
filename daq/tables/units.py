"""Units as they are spelled in headings and cells."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from analysis.units import KPA_PER_KGF_CM2, MM_PER_INCH

_KPA_PER_PSI = 6.894757293
_SCALED = re.compile(r"(?:1?div\w*=|lc=?|x|\*)?(?:(0[.,]0{0,5}[1-9][0-9]?)|10\^?-([1-6]))(\D+)")


def fold(text: str) -> str:
    """Lower case without accents, with one spelling of µ, ², × and dashes."""
    if text.isascii():
        return text.lower().strip()
    plain = unicodedata.normalize("NFKD", text).casefold()
    plain = "".join(char for char in plain if not unicodedata.combining(char))
    return plain.translate(str.maketrans("μ×−–—⁄’′", "ux---/''")).strip()


@dataclass(frozen=True, eq=False)
class Quantity:
    """What a column holds. Each factor leads to the first unit."""

    name: str
    units: Mapping[str, float] = field(default_factory=dict)  # spellings, parted by spaces
    option: str | None = None  # the field of TableOptions that gives a missing unit
    scalable: bool = False  # whether "0.01 mm" is a unit

    def factor(self, unit: str) -> float | None:
        """None if this is not one of the quantity's units."""
        return _factor(self, unit)


@lru_cache(maxsize=4096)  # a search for headings asks the same of every column
def _factor(quantity: Quantity, unit: str) -> float | None:
    spelled = re.sub(r"\s", "", fold(unit))
    if quantity.scalable and (scaled := _SCALED.fullmatch(spelled)):
        scale = float(scaled[1].replace(",", ".")) if scaled[1] else 10.0 ** -int(scaled[2])
        factor = quantity.factor(re.sub(r"/div\w*", "", scaled[3]))
        return scale * factor if factor and factor > 0 else None
    spelled = re.sub(r"[/_.^·]|per(?!c)", "", spelled).replace("sqcm", "cm2")
    return next((f for words, f in quantity.units.items() if spelled in words.split()), None)


# Units that are not a plain factor. Their readers tell them apart by these values.
DIVISIONS, HOURS_MINUTES, MINUTES_SECONDS, CLOCK, MINUTES_THEN_HOURS = -1.0, -2.0, -3.0, -4.0, -5.0

_LENGTHS = {
    "mm millimetre millimetres millimeter millimeters": 1.0,
    "cm": 10.0,
    "m metre metres meter meters": 1000.0,
    "um micron microns micrometre micrometres micrometer micrometers": 0.001,
    'in inch inches "': MM_PER_INCH,
}

TEXT = Quantity("text")
DATE = Quantity("date and time")
NUMBER = Quantity("number", {"- no nos count": 1.0})
PERCENT = Quantity("percentage", {"% pct percent percentage": 1.0})
LENGTH = Quantity("length", _LENGTHS)
MASS = Quantity("mass", {"g gm gms gram grams": 1.0, "kg": 1000.0, "mg": 0.001})
VOLUME = Quantity("volume", {"ml cm3 cc": 1.0, "l litre litres": 1e3, "mm3": 1e-3, "m3": 1e6})
DENSITY = Quantity(
    "density",
    {"gcm3 gcc gmcc gmcm3 gml mgm3 tm3": 1.0, "kgm3": 0.001, "knm3": 10 / KPA_PER_KGF_CM2},
)
DIAL = Quantity(
    "dial", {**_LENGTHS, "div divs divn division divisions": DIVISIONS}, "dial_unit", scalable=True
)
STRESS = Quantity(
    "stress",
    {
        "kpa knm2 knsqm": 1.0,
        "mpa mnm2 nmm2": 1000.0,
        "pa nm2": 0.001,
        "bar": 100.0,
        "kgfcm2 kgcm2 ksc": KPA_PER_KGF_CM2,
        "tm2 tfm2": KPA_PER_KGF_CM2 / 10,
        "psi": _KPA_PER_PSI,
        "psf": _KPA_PER_PSI / 144,
        "ksf": _KPA_PER_PSI / 144 * 1000,
        "tsf": _KPA_PER_PSI / 144 * 2000,
    },
    "stress_unit",
)
TIME = Quantity(
    "time",
    {
        "min mins minute minutes": 1.0,
        "s sec secs second seconds": 1 / 60,
        "h hr hrs hour hours": 60.0,
        "d day days": 1440.0,
        "h:mm hh:mm h:min hr:min h:m": HOURS_MINUTES,
        "m:ss mm:ss min:s min:sec m:s": MINUTES_SECONDS,
        "h:mm:ss hh:mm:ss h:m:s h:min:s hr:min:sec hms hhmmss": CLOCK,
        "min-h minh min-hr minhr": MINUTES_THEN_HOURS,
    },
    "time_unit",
)
