"""Taking back an arming, the explanation of a movement, or a stage."""

from daq.common.clock import duration_text, local_text
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.consolidation.frames import Frames
from daq.methods.consolidation.record.events import (
    Disarmed,
    ExplanationUndone,
    MovementExplained,
)
from daq.methods.consolidation.record.movements import (
    movement_text,
)
from daq.methods.consolidation.record.record import Record, Stage
from daq.operations.consolidation.next_stage import disarmed
from daq.operations.lab import Lab
from daq.operations.outcome import Outcome, Reason, outcome
from daq.store.rows import Event

_UNDO_WITHOUT_REASON_S = 3600.0


def undo(lab: Lab, reference: str, request: Reason, who: str) -> Outcome:
    """Take back the first that applies: the arming, the last explanation, or the stage."""
    logger = lab.runners(Frames).logger(reference)
    record, stage = logger.record, logger.record.stage
    if record.armed and not record.loading.automatic:
        lab.journal.add(record, Disarmed(), who=who, why=request.why)
        return outcome(record, disarmed(record))
    if stage is None:
        raise UserError(
            Message("no_stage_to_undo", "{test} has no stage to undo.", test=record.name)
        )
    if latest := _latest_explanation(record, stage):
        event, explained = latest
        lab.journal.add(record, ExplanationUndone(event=event.id), who=who, why=request.why)
        when = local_text(event.utc)
        if explained.cause == "reset":
            return outcome(
                record, Message("reset_undone", "Took back the gauge reset of {when}.", when=when)
            )
        return outcome(
            record, Message("dismissal_undone", "Took back the dismissal of {when}.", when=when)
        )
    if record.loading.automatic:
        raise UserError(
            Message(
                "cannot_undo_loader",
                "The loader has applied this stage, so it cannot be undone. Hold it instead.",
            )
        )
    age_s = record.elapsed_s(stage, lab.timeline.now())
    if age_s > _UNDO_WITHOUT_REASON_S and not request.why:
        raise UserError(
            Message(
                "undo_needs_reason",
                "Stage {stage} has run for {age}.",
                terminal="To undo it, add --why.",
                page="To undo it, give a reason.",
                stage=stage.number,
                age=duration_text(age_s),
            )
        )
    logger.undo(who, request.why)
    warnings = [
        Message(
            "dial_not_back",
            "The dial is not back where it was: {movement}.",
            terminal="See `soildaq status`.",
            movement=movement_text(movement),
        )
        for movement in record.unexplained[-1:]
    ]
    undone = Message(
        "stage_undone", "Undid stage {stage}; it is the next stage again.", stage=stage.number
    )
    return outcome(record, undone, warnings)


def _latest_explanation(record: Record, stage: Stage) -> tuple[Event, MovementExplained] | None:
    """The last gauge reset or dismissal since the stage began, of those not yet taken back."""
    undone = {each.event for _, each in ExplanationUndone.among(record.events)}
    for event, explained in MovementExplained.among(reversed(record.events)):
        if explained.cause in ("reset", "soil") and event.id > stage.id and event.id not in undone:
            return event, explained
    return None
