"""Fonts, and text made safe to set in them: nothing may vanish or run off the page."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import fontpkg_noto_sans  # type: ignore[import-untyped]
import fontpkg_noto_sans_devanagari  # type: ignore[import-untyped]

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.settings.lab import Settings
from daq.view.table import without_controls

BREAK = "\u200b"  # a line may end here
_LONGEST_WORD = 24  # a longer word is given places to break
_PIECE = 6  # about how many characters lie between those places
_VIRAMA = 9  # the combining class of the sign that joins two Indic consonants
# Looking a character up costs time, so the usual ones are not. Typst's own fonts have the signs.
_UNUSUAL = re.compile(r"[^\n -~\xa0-\xffΑ-Ρα-ωΣ-Ω\u0900-\u097f\u200b-\u200d–—‘’“”…′₀-₉−√≤≥≈→]")


def font_folders(settings: Settings) -> tuple[Path, ...]:
    folders = (fontpkg_noto_sans.ROOT / "files", fontpkg_noto_sans_devanagari.ROOT / "files")
    if settings.report.font_folder is None:
        return folders
    own = settings.path.parent / settings.report.font_folder
    if not own.is_dir():
        raise UserError(
            Message(
                "font_folder_not_found",
                "There is no folder of fonts at {path}.",
                terminal="Correct report.font_folder in {lab_file}.",
                page="Ask the administrator to correct the lab file.",
                path=own,
                lab_file=settings.path,
            )
        )
    return (*folders, own)


def printable(data: object, fonts: tuple[Path, ...]) -> object:
    """A copy of nested lists and dictionaries, with all text but drawings made safe to set.

    A character that no font has is spelt by its code, such as [U+4E2D].
    """
    if isinstance(data, dict):
        return {key: v if key == "svg" else printable(v, fonts) for key, v in data.items()}
    if isinstance(data, list | tuple):
        return [printable(each, fonts) for each in data]
    if not isinstance(data, str):
        return data

    def spelt(found: re.Match[str]) -> str:
        code = ord(found[0])
        return found[0] if code in _characters(fonts) else f"[U+{code:04X}]"

    return breakable(_UNUSUAL.sub(spelt, without_controls(data)))


def breakable(words: str) -> str:
    """With places inside each very long word where a line may end."""
    return re.sub(rf"[^ \n{BREAK}]{{{_LONGEST_WORD + 1},}}", lambda word: _broken(word[0]), words)


def _broken(word: str) -> str:
    """Never between a letter and its marks, nor inside a conjunct."""
    pieces = [""]
    for letter in word:
        piece = pieces[-1]
        joined = unicodedata.category(letter) in ("Mn", "Mc", "Cf")
        if len(piece) >= _PIECE and not joined and unicodedata.combining(piece[-1]) != _VIRAMA:
            pieces.append("")
        pieces[-1] += letter
    return BREAK.join(pieces)


@cache
def _characters(folders: Sequence[Path]) -> frozenset[int]:
    from fontTools.ttLib import TTFont, TTLibError  # type: ignore[import-untyped]

    found: set[int] = set()
    for path in (path for folder in folders for path in folder.glob("*.[otOT][tT][fF]")):
        try:
            with TTFont(path, lazy=True) as font:
                found.update(font.getBestCmap() or ())
        except (TTLibError, OSError) as error:
            raise UserError(
                Message(
                    "font_unreadable",
                    "Cannot read the font {path}: {reason}",
                    path=path,
                    reason=str(error),
                )
            ) from None
    return frozenset(found)
