"""Writing regular expressions that a person can still read in the lab file."""

from collections.abc import Iterable
from itertools import groupby

ANY_BYTE = r"[\x00-\xff]"
_CONTROLS = {"\r": r"\r", "\n": r"\n", "\t": r"\t"}


def _escaped(character: str, special: str) -> str:
    if character in special:
        return "\\" + character
    if " " <= character <= "~" and character != "'":
        return character
    return _CONTROLS.get(character, f"\\x{ord(character):02x}")


def literal(text: str) -> str:
    return "".join(_escaped(character, r"\.^$*+?{}[]|()") for character in text)


def one_of(texts: Iterable[str]) -> str:
    """Matches these texts and no others."""
    choices = sorted(set(texts), key=lambda text: (-len(text), text))
    if len(choices) == 1:
        return literal(choices[0])
    if all(len(text) == 1 for text in choices):
        return "[" + "".join(_escaped(text, r"\^-[]&~|") for text in choices) + "]"
    return "(?:" + "|".join(map(literal, choices)) + ")"


def repeated(columns: Iterable[str]) -> list[str]:
    """Expressions for one character each, with equal neighbours counted."""
    runs = [(column, len(list(run))) for column, run in groupby(columns)]
    return [column if count == 1 else f"{column}{{{count}}}" for column, count in runs]
