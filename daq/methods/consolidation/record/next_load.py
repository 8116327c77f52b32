"""A test's next load: which weights to change, and the stress that will be recorded."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from daq.common.errors import UserError
from daq.common.messages import Message, joined
from daq.methods.consolidation.record.record import HangerLoad, Record
from daq.methods.consolidation.record.weights import (
    Grams,
    Lever,
    LoadAdvice,
    advise,
    differs,
    in_grams,
    in_kg,
    kpa_text,
    ring_area_mm2,
)


@dataclass(frozen=True)
class LoadChoice:
    advice: LoadAdvice
    hung: HangerLoad | None = None  # None unless the frame is a lever of known ratio


def lever_of(record: Record) -> Lever | None:
    if record.frame.loader or record.frame.lever_ratio is None:  # an import may have no diameter
        return None
    return Lever.of(record.frame, record.area_mm2)


def require_lever(record: Record) -> Lever:
    if lever := lever_of(record):
        return lever
    raise UserError(
        Message(
            "no_lever_ratio",
            "{test} has no lever ratio, so give the stress and not the weights.",
            test=record.name,
        )
    )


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


def next_advice(record: Record) -> LoadAdvice:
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
        return LoadChoice(
            LoadAdvice(Message("loader_applies_load", "The loader applies it."), wanted_kpa)
        )
    if lever is None:
        return LoadChoice(advise(record.frame, record.area_mm2, [wanted_kpa]))
    hanging = _hanging(record, lever)
    stack = lever.stated_stack(hung_kg) if hung_kg else lever.nearest_stack(wanted_kpa, hanging)
    stress_kpa = lever.stress_kpa(stack)
    is_off = differs(stress_kpa, wanted_kpa)
    if is_stated:
        hung = HangerLoad(wanted_kpa, in_kg(lever.exact_stack(wanted_kpa, hanging)))
        advice = lever.advice(hanging, in_grams(hung.weights_kg), wanted_kpa)
        warning = Message(
            "stress_needs_other_weights",
            "{stress} is recorded, as you said. It needs other weights than this frame's own: "
            "the nearest of those give {nearest}.",
            stress=kpa_text(wanted_kpa),
            nearest=kpa_text(stress_kpa),
        )
        return LoadChoice(replace(advice, warning=warning) if is_off else advice, hung)
    if not (lever.stock or hung_kg or is_off):
        stress_kpa = wanted_kpa  # the advice was only rounded to the gram
    hung = HangerLoad(stress_kpa, in_kg(stack))
    return LoadChoice(_advice(record, lever, hung, wanted_kpa), hung)


def _hanging(record: Record, lever: Lever) -> Grams:
    return stack_in(record, lever, len(record.stages))


def _advice(
    record: Record, lever: Lever, hung: HangerLoad, planned_kpa: float | None = None
) -> LoadAdvice:
    if planned_kpa is None:
        planned_kpa = record.to_come[0].stress_kpa or 0.0
    advice = lever.advice(_hanging(record, lever), in_grams(hung.weights_kg), hung.stress_kpa)
    warnings = []
    if differs(hung.stress_kpa, planned_kpa):
        warnings.append(
            Message(
                "weights_miss_plan",
                "These weights give {stress}, not the planned {planned}. {stress} is recorded.",
                stress=kpa_text(hung.stress_kpa),
                planned=kpa_text(planned_kpa),
            )
        )
    if excess := lever.excess_warning(in_grams(hung.weights_kg)):
        warnings.append(excess)
    if not advice.add_kg and not advice.remove_kg:
        warnings.append(
            Message(
                "no_weight_will_land",
                "No weight will land.",
                terminal="Start this stage with --now, or change the plan.",
                page="Press “Start now”, or change the plan.",
            )
        )
    return replace(advice, warning=joined(*warnings) if warnings else None)
