"""Units as they are spelled in headings and cells."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from analysis.units import KPA_PER_KGF_CM2, MM_PER_INCH

_KPA_PER_PSI = 6.894757293
_GRAMS_PER_POUND = 453.59237
_ML_PER_CUBIC_FOOT = (12 * MM_PER_INCH / 10) ** 3
_SCALE = re.compile(
    r"(?:1?div\w*=|lc=?|x|\*)?(?:(?P<decimal>0[.,]0{0,5}[1-9][0-9]?)|10(?:\^?-|\^)(?P<power>[1-6])"
    r"|(?:1?/|(?<=[x*]))1(?P<zeros>0{2,5})|(?<=[x*])10(?P<flattened>[2-6]))(?![0-9])"
)


def fold(text: str) -> str:
    """Lower case without accents, with one spelling of µ, ², × and dashes."""
    if text.isascii():
        return text.lower().strip()
    text = re.sub("(?<=10)(?=[¹²³⁴⁵⁶])", "^", text)
    plain = unicodedata.normalize("NFKD", text).casefold()
    plain = "".join(char for char in plain if not unicodedata.combining(char))
    return plain.translate(str.maketrans("μ×−–—⁄’′∆", "ux---/''δ")).strip()


@dataclass(frozen=True, eq=False)
class Quantity:
    """What a column holds. Each factor leads to the first unit."""

    name: str
    units: Mapping[str, float] = field(default_factory=dict)  # spellings, separated by spaces
    option: str | None = None  # the field of TableOptions that gives a missing unit
    scalable: bool = False  # whether "0.01 mm" is a unit
    offered: str = ""  # the units that messages and pages offer, separated by spaces
    names: tuple[str, ...] = ()  # units that are a heading by themselves, such as "Minutes"

    def factor(self, unit: str) -> float | None:
        """None if this is not one of the quantity's units."""
        return _factor(self, unit)


@lru_cache(maxsize=4096)  # a search for headings asks the same of every column
def _factor(quantity: Quantity, unit: str) -> float | None:
    spelled = re.sub(r"\s", "", fold(unit))
    if quantity.scalable and (scale := _SCALE.search(spelled)):
        rest = spelled[: scale.start()] + spelled[scale.end() :]
        rest = re.sub(r"/div\w*|^of|^thof", "", rest).strip("x*,")
        factor = None if re.search(r"[0-9]", rest) else quantity.factor(rest)
        return _fraction(scale) * factor if factor and factor > 0 else None
    spelled = re.sub(r"[/_.^·]|per(?!c)", "", spelled).replace("sqcm", "cm2")
    return next((f for words, f in quantity.units.items() if spelled in words.split()), None)


def _fraction(scale: re.Match[str]) -> float:
    """People write both "in × 10⁴" and "in × 10⁻⁴" for the same, and no dial's unit is larger."""
    if scale["decimal"]:
        return float(scale["decimal"].replace(",", "."))
    return 10.0 ** -int(scale["power"] or scale["flattened"] or len(scale["zeros"]))


# Units that are not a plain factor. Their readers tell them apart by these values.
DIVISIONS, HOURS_MINUTES, MINUTES_SECONDS, CLOCK, MINUTES_THEN_HOURS = -1.0, -2.0, -3.0, -4.0, -5.0

_LENGTHS = {
    "mm millimetre millimetres millimeter millimeters": 1.0,
    "cm": 10.0,
    "m metre metres meter meters": 1000.0,
    "um u mic micron microns micrometre micrometres micrometer micrometers": 0.001,
    'in inch inches "': MM_PER_INCH,
}

TEXT = Quantity("text")
DATE = Quantity("date and time")
NUMBER = Quantity("number", {"- no nos count": 1.0})
PERCENT = Quantity(
    "percentage",
    {"% pct percent percentage": 1.0, "fraction frac decimal gg kgkg": 100.0},
    offered="percent fraction",
)
LENGTH = Quantity("length", _LENGTHS, offered="mm cm um inch")
# A cone's dial counts in "0.1 mm". Among sieves, that would be a size and not a unit.
PENETRATION = Quantity("length", _LENGTHS, scalable=True, offered="mm cm um inch")
MASS = Quantity(
    "mass",
    {
        "g gm gms gr grs grm grms gram grams gramme grammes": 1.0,
        "kg kgs kilogram kilograms": 1000.0,
        "mg": 0.001,
        "lb lbs lbm pound pounds": _GRAMS_PER_POUND,
    },
    offered="g kg lb",
)
VOLUME = Quantity(
    "volume",
    {
        "ml cm3 cc cucm": 1.0,
        "l litre litres liter liters": 1e3,
        "mm3": 1e-3,
        "m3": 1e6,
        "ft3 cuft": _ML_PER_CUBIC_FOOT,
    },
    offered="ml l m3 ft3",
)
DENSITY = Quantity(
    "density",
    {
        "gcm3 gcc gmcc gmcm3 grcm3 grcc gml mgm3 tm3 kgl gcm-3 mgm-3": 1.0,
        "kgm3 kgm-3": 0.001,
        "knm3 knm-3": 10 / KPA_PER_KGF_CM2,
        "pcf lbft3 lbsft3 lbfft3 lbcuft": _GRAMS_PER_POUND / _ML_PER_CUBIC_FOOT,
    },
    offered="g/cm3 kg/m3 kN/m3 pcf",
)
DIAL = Quantity(
    "dial",
    {**_LENGTHS, "div divs divn division divisions": DIVISIONS},
    "dial_unit",
    scalable=True,
    offered="mm cm um inch div",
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
        "psi lbin2 lbfin2": _KPA_PER_PSI,
        "psf lbft2 lbsft2 lbfft2": _KPA_PER_PSI / 144,
        "ksf kipft2 kipsft2": _KPA_PER_PSI / 144 * 1000,
        "tsf": _KPA_PER_PSI / 144 * 2000,
    },
    "stress_unit",
    offered="kpa mpa kgf/cm2 t/m2 tsf psf psi",
)
TIME = Quantity(
    "time",
    {
        "min mins minute minutes": 1.0,
        "s sec secs second seconds": 1 / 60,
        "ms msec": 1 / 60_000,
        "h hr hrs hour hours": 60.0,
        "d day days": 1440.0,
        "h:mm hh:mm h:min hr:min h:m": HOURS_MINUTES,
        "m:ss mm:ss min:s min:sec m:s": MINUTES_SECONDS,
        "h:mm:ss hh:mm:ss h:m:s h:min:s hr:min:sec hms hhmmss": CLOCK,
        "min-h minh min-hr minhr": MINUTES_THEN_HOURS,
    },
    "time_unit",
    offered="s min h day h:mm m:ss",
    names=("seconds", "secs", "minutes", "mins", "hours"),
)

_UNIT_WORDS = frozenset(
    word
    for quantity in (PERCENT, MASS, VOLUME, DENSITY, DIAL, STRESS, TIME)
    for words in quantity.units
    for word in words.split()
    if len(word) > 1 and word not in ("in", "second", "day")
) | {"kn", "kgf", "volts", "mv", "counts", "mil", "mils"}


def is_unit(word: str) -> bool:
    """Whether a word of a heading can only be a unit, of any quantity."""
    return word in _UNIT_WORDS
