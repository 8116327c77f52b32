"""Numbers as people type them."""

import re
from collections.abc import Sequence

from daq.tables.options import Decimal

MISSING = frozenset(
    {"", "-", "--", "---", "–", "—", "n/a", "#n/a", "na", "n.a.", "nan", "null", "none", "missed"}
)

_TIDY = str.maketrans("−–’－．，٫", "--'-.,.")
_AMOUNT = re.compile(r"([-+]?) ?([0-9.,][0-9.,' ]*?)([eE][-+]?[0-9]{1,3})? ?([^-+0-9.,' ].*)?")
_PLAIN_COMMA = re.compile(r"-?[0-9]{1,12},[0-9]{1,20}")
_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_FORMS: dict[Decimal, re.Pattern[str]] = {
    # Digits may be grouped in threes, or in lakhs.
    "point": re.compile(r"([0-9]*|[1-9][0-9]{0,2}([,' ][0-9]{2,3})*[,' ][0-9]{3})(\.[0-9]*)?"),
    "comma": re.compile(r"([0-9]*|[1-9][0-9]{0,2}([.' ][0-9]{3})+)(,[0-9]*)?"),
}
_SURE = {
    mark: re.compile(
        rf"(?<![0-9.,:/])(?:(?:0?|[0-9]{{4,20}}){sign}[0-9]+|[0-9]{{1,3}}{sign}(?:[0-9]{{1,2}}|"
        rf"[0-9]{{4,}})|[0-9]{{1,3}}(?:{other}[0-9]{{3}})+{sign}[0-9]+)(?![0-9.,:])"
    )
    for mark, sign, other in (("point", r"\.", ","), ("comma", ",", r"\."))
}


class UnclearMarkError(ValueError):
    """1,234 may be a little over one, or over a thousand."""


def marks_shown(texts: Sequence[str]) -> set[Decimal]:
    """The decimal marks of those numbers that can be read only one way."""
    joined = _in_ascii("\n".join(texts))
    signs: dict[Decimal, str] = {"point": ".", "comma": ","}
    return {mark for mark, sign in signs.items() if sign in joined and _SURE[mark].search(joined)}


def tidy(text: str) -> str:
    """Without a spreadsheet's ways of keeping a number as text."""
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    return _in_ascii(text).removeprefix("'").strip()


def _in_ascii(text: str) -> str:
    """With the digits of any script as 0 to 9."""
    if text.isascii():
        return text
    return re.sub(r"(?![0-9])\d", lambda digit: str(int(digit[0])), text.translate(_TIDY))


def amount(text: str, mark: Decimal | None) -> tuple[float, str]:
    """A number and the unit after it. Raises ValueError if there is no number."""
    if mark == "comma" and _PLAIN_COMMA.fullmatch(text):
        return float(text.replace(",", ".")), ""
    parts = _AMOUNT.fullmatch(text) if len(text) < 80 else None
    if not parts:
        raise ValueError(text)
    sign, digits, exponent, unit = parts.groups("")
    if mark is None:
        if _EITHER.fullmatch(digits) and not exponent:
            raise UnclearMarkError(text)
        mark = "comma" if _FORMS["comma"].fullmatch(digits) else "point"
    if not _FORMS[mark].fullmatch(digits):
        raise ValueError(text)
    whole, _, decimals = digits.partition("." if mark == "point" else ",")
    return float(f"{sign}{re.sub(r'[^0-9]', '', whole)}.{decimals}{exponent}"), unit
