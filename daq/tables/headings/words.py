"""The words of a heading, each in one spelling."""

import re
from functools import lru_cache

from daq.tables.headings.units import fold

_SPELLINGS = {
    "%": "pct perc percent percentage percentages pc",
    "+": "plus with and &",
    "blows": "blow",
    "container": "containers cont can cans tin tins crucible bowl tray",
    "cumulative": "cum cumul cumm accumulated accum",
    "deformation": "def deform",
    "density": "dens",
    "depth": "dpth",
    "dial": "dials",
    "diameter": "dia diam",
    "displacement": "disp displ displacements",
    "drops": "drop",
    "dry": "dried od ovendry ovendried",
    "effective": "eff",
    "gauge": "gage guage",
    "mass": "masses weight weights wt wts wgt wght",
    "moisture": "moisure",
    "mould": "mold moulds molds cylinder",
    "no": "nos nr num number nbr nb",
    "passing": "passed pass passes finer",
    "γ": "gamma rho ρ",
    "reading": "readings rdg",
    "retained": "ret retain retd",
    "sample": "samples samp",
    "settlement": "settlements sett",
    "sieve": "sieves seive screen",
    "temperature": "temp",
    "vertical": "vert",
    "volume": "vol",
    "wet": "moist",
}
_FRACTIONS = {"hundredth": "0.01 ", "thousandth": "0.001 ", "ten thousandth": "0.0001 "}
_PARTS = re.compile(r"(hundredth|(?:ten[ -])?thousandth)s? (?:of )?(?:an? )?")
_JOINTS = re.compile(
    r"""(?<=[a-z]{2})(?=[A-Z])(?!(?<=k)(?:Pa|N)(?![a-z]))  # massCanG, but not within kPa or kN
    | (?<=[a-z]{2})(?=k(?:Pa|N)(?![a-z]))                  # stresskPa
    | (?<=[A-Za-z])(?=[A-Z][a-z]{2})                       # nBlows, OfTin, ODSoil
    """,
    re.VERBOSE,
)
_DRYING = re.compile(r"(before|after)[ _](?:oven[ _-]?drying|drying|oven)(?![a-z])")
_USUAL = {other: word for word, others in _SPELLINGS.items() for other in others.split()}


def words_of(text: str) -> list[str]:
    """As they are written."""
    return re.findall(r"[^\W\d_]+|\d+|[√%+&]", text)


@lru_cache(maxsize=4096)
def usual_words(text: str) -> tuple[str, ...]:
    """Of folded text: "wt. of tin & moist soil" is "mass of container + wet soil"."""
    return tuple(_USUAL.get(word, word) for word in words_of(text))


def word_set(words: str) -> frozenset[str]:
    return frozenset(usual_words(words))


def spaced(heading: str) -> str:
    """Folded, with the words of ElapsedTime set apart, and "hundredths of a mm" in figures."""
    folded = fold(_JOINTS.sub(" ", heading))
    folded = _DRYING.sub(lambda found: "wet" if found[1] == "before" else "dry", folded)
    return _PARTS.sub(lambda found: _FRACTIONS[found[1].replace("-", " ")], folded)
