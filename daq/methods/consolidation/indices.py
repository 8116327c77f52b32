"""What the slopes of the e–log p curve are called, and where its preconsolidation comes from."""

from collections.abc import Iterator

from analysis.consolidation.compressibility import Compressibility
from analysis.consolidation.results import ConsolidationResult
from analysis.consolidation.stress_curve import IndexLine
from daq.methods.consolidation.results.curve_choices import choice_notes, pressure_source
from daq.view.table import Field, places, trimmed
from daq.view.units import Unit, Units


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
    """The end of the sentence "The preconsolidation pressure is ...", if there is one."""
    return pressure_source(curve) if curve.preconsolidation_by else None


def choice_credits(result: ConsolidationResult, units: Units) -> list[str]:
    """What an engineer chose on the curve, who it was, and why."""
    *credits, _automatic_values = choice_notes(result, units) or ("",)
    return [f"{credit.rstrip('.')}." for credit in credits]
