"""From the shares of gravel, sand and fines to the groups (3.1, 3.2.1, 3.4.3, Table 3).

The laboratory and the field share this. An answer is a string of letters: one, or at a boundary
two, the coarser first.
"""

from collections.abc import Iterator, Mapping, Sequence

from analysis.classification.outcome import Step
from analysis.errors import DataError

CLEAN_BELOW_PCT, DIRTY_ABOVE_PCT, HALF_PCT = 5.0, 12.0, 50.0
_FINES_TRIALS_PCT = (0.0, 4.99, CLEAN_BELOW_PCT, DIRTY_ABOVE_PCT, 12.01, HALF_PCT)
_COARSE = {"G": "Gravel", "S": "Sand", "GS": "Between gravel and sand"}


def tidy(value: float) -> float:
    """Without the binary error that would tip a value lying on a threshold."""
    return round(value, 9) + 0.0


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

    grading is W or P, as a gravel (G) and as a sand (S); kind is M or C; fine holds the groups of
    the fines alone.
    """
    if sand_pct(fines_pct, gravel_pct) < 0:
        return None
    if fines_pct > HALF_PCT:
        return list(fine)
    coarse = coarse_letters(fines_pct, gravel_pct)
    clean, dirty = fines_pct < CLEAN_BELOW_PCT, fines_pct > DIRTY_ABOVE_PCT
    if kind == "MC" and (not dirty or len(coarse) > 1 or fines_pct == HALF_PCT):
        # 3.5.2: a boundary within a boundary takes the non-plastic side.
        kind, fine = "M", [group for group in fine if group[0] != "C"] or fine
    groups = [
        first + second
        for first in coarse
        for second in ("" if dirty else grading[first]) + ("" if clean else kind)
    ]
    return [*groups, *fine] if fines_pct == HALF_PCT else groups


def coarse_letters(fines_pct: float, gravel_pct: float) -> str:
    excess_pct = tidy(gravel_pct - sand_pct(fines_pct, gravel_pct))
    return "G" if excess_pct > 0 else "S" if excess_pct < 0 else "GS"


def steps(fines_pct: float | None, gravel_pct: float | None) -> Iterator[Step]:
    if fines_pct is None:
        return
    fines = f"Fines {fines_pct:g} %"
    if fines_pct > HALF_PCT:
        yield Step("3.1.2", f"{fines}, more than half", "Fine-grained")
        return
    if fines_pct == HALF_PCT:
        yield Step("3.4.3.4", f"{fines}, exactly half", "Between coarse- and fine-grained")
    else:
        yield Step("3.1.1", f"{fines}, less than half", "Coarse-grained")
    if gravel_pct is not None:
        shares = f"Gravel {gravel_pct:g} %, sand {sand_pct(fines_pct, gravel_pct):g} %"
        yield Step("3.2.1", shares, _COARSE[coarse_letters(fines_pct, gravel_pct)])
    if fines_pct < CLEAN_BELOW_PCT:
        yield Step("Table 3", f"{fines}, under 5 %", "Clean: the grading decides")
    elif fines_pct > DIRTY_ABOVE_PCT:
        yield Step("Table 3", f"{fines}, over 12 %", "The kind of fines decides")
    else:
        yield Step("3.5.2", f"{fines}, from 5 to 12 %", "Dual symbol: grading and kind of fines")


def grading_matters(fines_pct: float | None) -> bool:
    return fines_pct is not None and fines_pct <= DIRTY_ABOVE_PCT


def fines_matter(fines_pct: float | None) -> bool:
    return fines_pct is None or fines_pct >= CLEAN_BELOW_PCT


def may_be_fine(fines_pct: float | None) -> bool:
    return fines_pct is None or fines_pct >= HALF_PCT
