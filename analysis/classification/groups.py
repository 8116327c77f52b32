"""The 18 groups of Table 2, and the boundary symbols that join two of them."""

from collections.abc import Sequence
from itertools import product

PEAT = "Pt"
NAMES = {
    "GW": "well-graded gravel",
    "GP": "poorly graded gravel",
    "GM": "silty gravel",
    "GC": "clayey gravel",
    "SW": "well-graded sand",
    "SP": "poorly graded sand",
    "SM": "silty sand",
    "SC": "clayey sand",
    "ML": "silt of low compressibility",
    "CL": "clay of low compressibility",
    "OL": "organic silt or clay of low compressibility",
    "MI": "silt of medium compressibility",
    "CI": "clay of medium compressibility",
    "OI": "organic silt or clay of medium compressibility",
    "MH": "silt of high compressibility",
    "CH": "clay of high compressibility",
    "OH": "organic silt or clay of high compressibility",
    PEAT: "peat or other highly organic soil",
}
FINE = tuple(kind + band for band, kind in product("LIH", "MCO"))

# 3.4.7 writes these two with the finer soil first.
_SPELLING = {"ML-CL": "CL-ML", "MI-CI": "CI-MI"}


def symbol_of(groups: Sequence[str]) -> str:
    """The coarsest and the finest of the groups that a soil touches (3.4.3.1, 3.4.7)."""
    symbol = "-".join(dict.fromkeys((groups[0], groups[-1])))
    return _SPELLING.get(symbol, symbol)


def name_of(symbol: str) -> str:
    return " to ".join(NAMES[group] for group in symbol.split("-")).capitalize()
