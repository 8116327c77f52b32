"""From the shares of gravel, sand and fines to the groups (3.1, 3.2.1, 3.4.3, Table 3).

The laboratory and the field share this. An answer is a string of letters: one, or at a boundary
two, the coarser first. Every share is rounded to a whole number before it is compared (0.5).
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

from analysis.classification.outcome import Step
from analysis.errors import DataError
from analysis.rounding import to_places

CLEAN_BELOW_PCT, DIRTY_ABOVE_PCT, HALF_PCT = 5, 12, 50
_FINES_TRIALS_PCT = (0, 4, CLEAN_BELOW_PCT, DIRTY_ABOVE_PCT, 12.6, 49.5, HALF_PCT)
_COARSE = {"G": "Gravel", "S": "Sand", "GS": "Between gravel and sand"}


def tidy(value: float) -> float:
    """Without the binary error that would tip a value lying on a threshold."""
    return round(value, 9) + 0.0


@lru_cache(maxsize=1024)  # the same few trial values are rounded many times over
def whole(value: float) -> int:
    """As it is compared with a limit of the standard: rounded by IS 2 (0.5)."""
    return int(to_places(tidy(value), 0))


def stated(value: float, unit: str = "") -> str:
    """The whole number that is compared, and the value that it came from."""
    rounded = f"{whole(value)} {unit}".strip()
    return rounded if tidy(value) == whole(value) else f"{rounded} (from {value:g})"


def sand_pct(fines_pct: float, gravel_pct: float) -> float:
    return tidy(100 - fines_pct - gravel_pct)


def check(fines_pct: float | None, gravel_pct: float | None) -> None:
    for name, share in (("Fines", fines_pct), ("Gravel", gravel_pct)):
        if share is not None and not 0 <= share <= 100:
            raise DataError(f"{name} must be between 0 and 100 %, not {share:g} %.")
    if sand_pct(fines_pct or 0, gravel_pct or 0) < 0:
        raise DataError(
            f"Fines ({fines_pct:g} %) and gravel ({gravel_pct:g} %) add up to more than 100 %."
        )


def trials(fines_pct: float | None, gravel_pct: float | None) -> dict[str, Sequence[float]]:
    fines = (*_FINES_TRIALS_PCT, 100 - (gravel_pct or 0)) if fines_pct is None else (fines_pct,)
    gravel = (0.0, HALF_PCT) if fines_pct is None else (0.0, 100 - fines_pct)
    return {"fines": fines, "gravel": gravel if gravel_pct is None else (gravel_pct,)}


def groups_of(
    fines_pct: float, gravel_pct: float, grading: Mapping[str, str], kind: str, fine: Sequence[str]
) -> list[str] | None:
    """Every group touched, coarsest first.

    grading is W or P, as a gravel (G) and as a sand (S); kind is M or C, as the fines of a coarse
    soil; fine holds the groups of the fines alone.
    """
    if sand_pct(fines_pct, gravel_pct) < 0:
        return None
    if not may_be_coarse(fines_pct):
        return list(fine)
    if kind == "MC" and on_a_boundary(fines_pct, gravel_pct):
        kind = "M"  # 3.5.2: a boundary within a boundary takes the non-plastic side
    gradings = grading if grading_matters(fines_pct) else dict.fromkeys("GS", "")
    kinds = kind if fines_matter(fines_pct) else ""
    groups = [
        first + second
        for first in coarse_letters(fines_pct, gravel_pct)
        for second in gradings[first] + kinds
    ]
    if may_be_fine(fines_pct):
        # The two halves of the symbol must not call the same fines both silt and clay.
        other_kind = "C" if kind == "M" else "M"
        groups += [group for group in fine if group[0] != other_kind] or fine
    return groups


def coarse_letters(fines_pct: float, gravel_pct: float) -> str:
    excess_pct = whole(gravel_pct) - whole(sand_pct(fines_pct, gravel_pct))
    return "G" if excess_pct > 0 else "S" if excess_pct < 0 else "GS"


def on_a_boundary(fines_pct: float, gravel_pct: float) -> bool:
    """Whether the shares alone give a dirty coarse soil a dual symbol."""
    if not may_be_coarse(fines_pct):
        return False
    tied = coarse_letters(fines_pct, gravel_pct) == "GS"
    return tied or grading_matters(fines_pct) or may_be_fine(fines_pct)


def steps(fines_pct: float | None, gravel_pct: float | None) -> Iterator[Step]:
    if fines_pct is None:
        return
    fines = f"Fines {stated(fines_pct, '%')}"
    if not may_be_coarse(fines_pct):
        yield Step("3.1.2", f"{fines}, more than half", "Fine-grained")
        return
    if may_be_fine(fines_pct):
        yield Step("3.4.3.4", f"{fines}, exactly half", "Between coarse- and fine-grained")
    else:
        yield Step("3.1.1", f"{fines}, less than half", "Coarse-grained")
    if gravel_pct is not None:
        sand = sand_pct(fines_pct, gravel_pct)
        shares = f"Gravel {stated(gravel_pct, '%')}, sand {stated(sand, '%')}"
        yield Step("3.2.1", shares, _COARSE[coarse_letters(fines_pct, gravel_pct)])
    if not fines_matter(fines_pct):
        yield Step("Table 3", f"{fines}, under 5 %", "Clean: the grading decides")
    elif not grading_matters(fines_pct):
        yield Step("Table 3", f"{fines}, over 12 %", "The kind of fines decides")
    else:
        yield Step("3.5.2", f"{fines}, from 5 to 12 %", "Dual symbol: grading and kind of fines")


def grading_matters(fines_pct: float | None) -> bool:
    return fines_pct is not None and whole(fines_pct) <= DIRTY_ABOVE_PCT


def fines_matter(fines_pct: float | None) -> bool:
    return fines_pct is None or whole(fines_pct) >= CLEAN_BELOW_PCT


def may_be_fine(fines_pct: float | None) -> bool:
    return fines_pct is None or whole(fines_pct) >= HALF_PCT


def may_be_coarse(fines_pct: float | None) -> bool:
    return fines_pct is None or whole(fines_pct) <= HALF_PCT
