"""Changing the stages that are still to come."""

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.consolidation.frames import Frames
from daq.methods.consolidation.record.events import (
    Disarmed,
    PlanChanged,
)
from daq.methods.consolidation.record.weights import require_within_limit
from daq.operations.consolidation import automatic
from daq.operations.consolidation.next_stage import disarmed, stress_text
from daq.operations.lab import Lab
from daq.operations.outcome import Outcome, Reason, outcome
from daq.settings.procedures import Loads, Procedure, Times


class Plan(Loads, Reason):
    times_min: Times | None = None


def plan(lab: Lab, reference: str, request: Plan, who: str) -> Outcome:
    """Replace the stages that are still to come."""
    record = lab.runners(Frames).logger(reference).record
    require_within_limit(record.frame, record.diameter_mm, request.in_kpa())
    warnings = []
    if controller := automatic.controller_of(lab, record):
        if record.loading.order:
            raise UserError(
                Message("load_is_changing", "The load is changing just now. Try again in a moment.")
            )
        warnings = automatic.require_deliverable(controller, request.in_kpa())
    if record.armed:
        lab.journal.add(record, Disarmed(), who=who)
        warnings.append(disarmed(record))
    after_kpa = record.stage.plan.stress_kpa if record.stage else None
    procedure = with_times(record.procedure, request.times_min)
    stages = procedure.stages(request.in_kpa(), after_kpa=after_kpa)
    lab.journal.add(record, PlanChanged.to(stages), who=who, why=request.why)
    if not stages:
        message = Message(
            "plan_emptied", "No stages are still to come in {test}.", test=record.name
        )
    else:
        message = Message(
            "plan_changed",
            "Still to come in {test}: {stresses}.",
            test=record.name,
            stresses=[stress_text(lab, stage.stress_kpa) for stage in stages],
        )
    return outcome(record, message, warnings)


def with_times(procedure: Procedure, times_min: tuple[float, ...] | None) -> Procedure:
    """The procedure, with these reading times for every stage if any are given."""
    if not times_min:
        return procedure
    return procedure.model_copy(update={"times_min": times_min, "unloading_times_min": None})
