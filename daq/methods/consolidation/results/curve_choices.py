"""An engineer's choices on the e–log p curve: from the record to the analysis, and into words."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from analysis.consolidation.inputs import CurveChoices
from daq.methods.consolidation.record.choices import CONSTRUCTION_NAMES, curve_choice_texts
from daq.methods.consolidation.record.record import Record
from daq.view.table import figures, places
from daq.view.units import SYSTEMS, Units

if TYPE_CHECKING:
    from analysis.consolidation.compressibility import Compressibility
    from analysis.consolidation.results import ConsolidationResult, CreditedChoice

_SAME_STRESS, _SAME_STRAIN_PCT = 0.002, 0.02


def choices_in_force(record: Record) -> CurveChoices:
    """The virgin line stays on its stages when their stresses are corrected."""
    made = record.curve_choices
    if made is None:
        return CurveChoices()
    choices = CurveChoices(**made.choices.model_dump())
    stresses_kpa = {stage.number: stage.plan.stress_kpa for stage in record.stages}
    if made.virgin_stages:
        low_kpa, high_kpa = (stresses_kpa.get(number) for number in made.virgin_stages)
        if low_kpa and high_kpa:
            return replace(choices, virgin_line_kpa=(low_kpa, high_kpa))
    return choices


def with_choices(curve: "Compressibility", choices: CurveChoices) -> "Compressibility":
    """The same points, with these choices in place of the curve's own."""
    from analysis.consolidation.compressibility import analyse_compressibility  # slow to import

    stresses_kpa, void_ratios = zip(*curve.points, strict=True)
    return analyse_compressibility(
        stresses_kpa, void_ratios, curve.in_situ_stress_kpa, curve.least_count, choices
    )


def loading_seen(result: "ConsolidationResult") -> tuple[tuple[float, float], ...]:
    """Stress and strain at each finished loading. Unlike void ratio, strain needs no masses."""
    return tuple(
        (row.stress_kpa, round(row.strain_pct, 4))
        for row in result.rows
        if row.finished and not row.unloading and row.stress_kpa and row.strain_pct is not None
    )


def has_changed_since_choice(record: Record, result: "ConsolidationResult") -> bool:
    if record.curve_choices is None:
        return False
    then, now = record.curve_choices.loading, loading_seen(result)
    return len(then) != len(now) or not all(
        math.isclose(was_kpa, kpa, rel_tol=_SAME_STRESS) and abs(was_pct - pct) <= _SAME_STRAIN_PCT
        for (was_kpa, was_pct), (kpa, pct) in zip(then, now, strict=True)
    )


def curve_choice_warnings(record: Record, result: "ConsolidationResult") -> Iterator[str]:
    if record.curve_choices is None:
        return
    if result.compressibility is None:
        yield "The choices on the curve of void ratio are not used, since there is no such curve."
    elif has_changed_since_choice(record, result):
        yield (
            "The loading curve has changed since an engineer made the choices for C_c or the "
            "preconsolidation pressure. Check them, and choose again."
        )


def credited_choices(
    record: Record, curve: "Compressibility | None"
) -> tuple["CreditedChoice", ...]:
    """Only those that the results use."""
    from analysis.consolidation.results import CreditedChoice  # slow to import

    used = curve_choice_texts(curve.chosen) if curve else {}
    return tuple(
        CreditedChoice(name, event.who, event.why or "", event.utc)
        for name, event in record.curve_choice_events.items()
        if name in used
    )


def pressure_source(curve: "Compressibility") -> str:
    """Where the preconsolidation pressure that stands comes from, to follow "It is"."""
    by = curve.preconsolidation_by
    if by == "engineer":
        return "the engineer's own value"
    return f"by {CONSTRUCTION_NAMES[by or 'casagrande']}"


def choice_notes(result: "ConsolidationResult", units: Units = "si") -> tuple[str, ...]:
    """What was chosen, by whom and why, and the automatic values. Empty if nothing was chosen."""
    curve, stress = result.compressibility, SYSTEMS[units].stress
    if curve is None or curve.automatic is None or not result.curve_choices:
        return ()
    texts = curve_choice_texts(curve.chosen, stress)
    by_reason: dict[tuple[str, str], list[str]] = {}
    for choice in result.curve_choices:
        by_reason.setdefault((choice.who, choice.why), []).append(texts[choice.name])
    notes = [
        f"Chosen: {'; '.join(said)}. By {who}: {why}" for (who, why), said in by_reason.items()
    ]
    automatic = values_text(curve.automatic.cc, curve.automatic.preconsolidation_kpa, units)
    return (*notes, f"The automatic values are: {automatic}.")


def values_text(cc: float | None, preconsolidation_kpa: float | None, units: Units) -> str:
    stress = SYSTEMS[units].stress
    index = "no C_c" if cc is None else f"C_c {places(cc, 3).text}"
    if preconsolidation_kpa is None:
        return f"{index}, and no preconsolidation pressure"
    pressure = figures(stress.convert(preconsolidation_kpa)).text
    return f"{index}, and preconsolidation pressure {pressure} {stress.symbol}"
