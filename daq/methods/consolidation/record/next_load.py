"""A test's next load: which weights to change, and the stress that will be recorded."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from daq.common.errors import UserError
from daq.methods.consolidation.record.record import Hung, Record
from daq.methods.consolidation.record.weights import (
    Advice,
    Grams,
    Lever,
    advise,
    differs,
    in_grams,
    in_kg,
    kpa_text,
    ring_area_mm2,
)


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


def stack_in(record: Record, lever: Lever, number: int) -> Grams:
    """What was on the hanger in a stage. Where that was not recorded, what was advised then."""
    stages = [stage for stage in record.stages if stage.number <= number]
    if not stages:
        return ()
    if stages[-1].weights_kg is not None:
        return in_grams(stages[-1].weights_kg)
    if diameter_mm := stages[-1].diameter_mm:
        lever = replace(lever, area_mm2=ring_area_mm2(diameter_mm))
    return lever.advised_stack(stage.planned_kpa or 0.0 for stage in stages)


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
            f"{kpa_text(wanted_kpa)} is recorded, as you said. It needs other weights than this "
            f"frame's own: the nearest of those give {kpa_text(stress_kpa)}."
        )
        return LoadChoice(replace(advice, warning=warning) if is_off else advice, hung)
    if not (lever.stock or hung_kg or is_off):
        stress_kpa = wanted_kpa  # the advice was only rounded to the gram
    hung = Hung(stress_kpa, in_kg(stack))
    return LoadChoice(_advice(record, lever, hung, wanted_kpa), hung)


def _hanging(record: Record, lever: Lever) -> Grams:
    return stack_in(record, lever, len(record.stages))


def _advice(record: Record, lever: Lever, hung: Hung, planned_kpa: float | None = None) -> Advice:
    if planned_kpa is None:
        planned_kpa = record.to_come[0].stress_kpa or 0.0
    advice = lever.advice(_hanging(record, lever), in_grams(hung.weights_kg), hung.stress_kpa)
    warnings = []
    if differs(hung.stress_kpa, planned_kpa):
        warnings.append(
            f"These weights give {kpa_text(hung.stress_kpa)}, not the planned "
            f"{kpa_text(planned_kpa)}. {kpa_text(hung.stress_kpa)} is recorded."
        )
    if excess := lever.excess_warning(in_grams(hung.weights_kg)):
        warnings.append(excess)
    if not advice.add_kg and not advice.remove_kg:
        warnings.append("No weight will land, so start this stage with --now, or change the plan.")
    return replace(advice, warning=" ".join(warnings) or None)
