"""A test's next load: which weights to change, and the stress that will be recorded."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from daq.consolidation.record import Hung, Record
from daq.consolidation.weights import Advice, Grams, Lever, advise, differs, in_grams, in_kg
from daq.errors import UserError


@dataclass(frozen=True)
class LoadChoice:
    advice: Advice
    hung: Hung | None = None  # None unless the frame is a lever of known ratio


def lever_of(record: Record) -> Lever | None:
    if record.frame.loader or record.frame.lever_ratio is None:  # an import may have no diameter
        return None
    return Lever.of(record.frame, record.area_mm2)


def require_lever(record: Record) -> Lever:
    if lever := lever_of(record):
        return lever
    raise UserError(f"{record.name} has no lever ratio, so give the stress and not the weights.")


def stacks(record: Record, lever: Lever) -> list[Grams]:
    """What was on the hanger in each stage. Where that was not recorded, what was advised."""
    found: list[Grams] = []
    hanging: Grams = ()
    for stage in record.stages:
        if stage.weights_kg is None:
            hanging = lever.nearest_stack(stage.plan.stress_kpa or 0.0, hanging)
        else:
            hanging = in_grams(stage.weights_kg)
        found.append(hanging)
    return found


def next_advice(record: Record) -> Advice:
    """For the load that the frame is armed for, or else for the planned one."""
    lever, hung = lever_of(record), record.next_hung
    if lever and record.armed and hung:
        return _advice(record, lever, hung)
    return choose_load(record).advice


def choose_load(
    record: Record,
    wanted_kpa: float | None = None,
    *,
    is_stated: bool = False,
    hung_kg: Sequence[float] | None = None,
) -> LoadChoice:
    """By default, the weights nearest to the plan. A stated stress is recorded as it is."""
    if wanted_kpa is None:
        wanted_kpa = record.to_come[0].stress_kpa or 0.0
    lever = require_lever(record) if hung_kg else lever_of(record)
    if record.frame.loader:
        return LoadChoice(Advice("The loader applies it.", wanted_kpa))
    if lever is None:
        return LoadChoice(advise(record.frame, record.area_mm2, [wanted_kpa]))
    hanging = _hanging(record, lever)
    stack = lever.stated_stack(hung_kg) if hung_kg else lever.nearest_stack(wanted_kpa, hanging)
    stress_kpa = lever.stress_kpa(stack)
    is_off = differs(stress_kpa, wanted_kpa)
    if is_stated:
        hung = Hung(wanted_kpa, in_kg(lever.exact_stack(wanted_kpa, hanging)))
        advice = lever.advice(hanging, in_grams(hung.weights_kg), wanted_kpa)
        warning = (
            f"{wanted_kpa:.4g} kPa is recorded, as you said. It needs other weights than this "
            f"frame's own: the nearest of those give {stress_kpa:.4g} kPa."
        )
        return LoadChoice(replace(advice, warning=warning) if is_off else advice, hung)
    if not (lever.stock or hung_kg or is_off):
        stress_kpa = wanted_kpa  # the advice was only rounded to the gram
    hung = Hung(stress_kpa, in_kg(stack))
    return LoadChoice(_advice(record, lever, hung, wanted_kpa), hung)


def _hanging(record: Record, lever: Lever) -> Grams:
    return stacks(record, lever)[-1] if record.stages else ()


def _advice(record: Record, lever: Lever, hung: Hung, planned_kpa: float | None = None) -> Advice:
    if planned_kpa is None:
        planned_kpa = record.to_come[0].stress_kpa or 0.0
    advice = lever.advice(_hanging(record, lever), in_grams(hung.weights_kg), hung.stress_kpa)
    warnings = []
    if differs(hung.stress_kpa, planned_kpa):
        warnings.append(
            f"These weights give {hung.stress_kpa:.4g} kPa, not the planned {planned_kpa:.4g} kPa. "
            f"{hung.stress_kpa:.4g} kPa is recorded."
        )
    if not advice.add_kg and not advice.remove_kg:
        warnings.append("No weight will land, so start this stage with --now, or change the plan.")
    return replace(advice, warning=" ".join(warnings) or None)
