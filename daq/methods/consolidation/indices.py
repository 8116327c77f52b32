"""What the slopes of the e–log p curve are called, and where its preconsolidation comes from."""

from collections.abc import Iterator

from analysis.consolidation.compressibility import Compressibility
from analysis.consolidation.results import ConsolidationResult
from analysis.consolidation.stress_curve import IndexLine
from daq.methods.consolidation.record.choices import CONSTRUCTION_NAMES, curve_choice_texts
from daq.view.table import Field, places, trimmed
from daq.view.units import Unit


def recompression_index(curve: Compressibility) -> float | None:
    """Without reloading, `cr` only repeats the swelling index, which must keep its own name."""
    return None if curve.cr_source == "unloading" else curve.cr


def slope_fields(curve: Compressibility | None) -> tuple[Field, ...]:
    """Always the same three, with or without values."""
    return (
        Field("Compression index, C_c", places(curve.cc if curve else None, 3)),
        Field("Swelling index, C_s", places(curve.swelling_index if curve else None, 3)),
        Field("Recompression index, C_r", places(recompression_index(curve) if curve else None, 3)),
    )


def slope_notes(curve: Compressibility | None, stress: Unit) -> Iterator[str]:
    """What each slope was measured on."""
    if curve is None:
        return

    def span(line: IndexLine) -> str:
        first, last = (trimmed(stress.convert(line.points[n].stress_kpa)).text for n in (0, -1))
        return f"from {first} to {last} {stress.symbol}"

    if curve.virgin_line:
        yield f"C_c is the slope {span(curve.virgin_line)}."
    if curve.swelling_line:
        yield f"C_s is the slope on unloading {span(curve.swelling_line)}."
    if curve.cr_source == "loop":
        yield "C_r is from the first loop of unloading and reloading."
    elif curve.cr_source == "first_loading":
        yield "C_r is from the loading curve before its bend."


def preconsolidation_source(curve: Compressibility) -> str | None:
    """The end of the sentence "The preconsolidation pressure is ..."."""
    by = curve.preconsolidation_by
    if by is None:
        return None
    return "the engineer's judgement" if by == "engineer" else f"by {CONSTRUCTION_NAMES[by]}"


def choice_credits(result: ConsolidationResult, stress: Unit) -> list[str]:
    """What an engineer chose on the curve, who it was, and why. One sentence for each reason."""
    if result.compressibility is None:
        return []
    said = curve_choice_texts(result.compressibility.chosen, stress)
    by_reason: dict[tuple[str, str], list[str]] = {}
    for choice in result.curve_choices:
        if choice.name in said:
            by_reason.setdefault((choice.who, choice.why), []).append(said[choice.name])
    return [
        f"Chosen by {who}: {'; '.join(chosen)}. Reason: {why.rstrip('.')}."
        for (who, why), chosen in by_reason.items()
    ]
