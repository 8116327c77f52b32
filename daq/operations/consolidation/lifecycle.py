"""Finishing a test on a frame."""

from daq.common.clock import duration_text
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.consolidation.frames import Frames
from daq.methods.consolidation.record.events import MovementExplained
from daq.methods.consolidation.record.movements import movement_text
from daq.methods.consolidation.record.record import Record
from daq.methods.events import Finished
from daq.operations.lab import Lab
from daq.operations.outcome import Outcome, Reason, outcome

_DISMANTLING_S = 3600.0


def finish(lab: Lab, reference: str, request: Reason, who: str) -> Outcome:
    frames = lab.runners(Frames)
    logger = frames.logger(reference)
    record, stage = logger.record, logger.record.stage
    if stage is None:
        raise UserError(
            Message(
                "cannot_finish_without_load",
                "{test} has had no load.",
                terminal="Use `soildaq abandon` to close it.",
                page="Press “Abandon” to close it.",
                test=record.name,
            )
        )
    logger.look_now()
    end_s = _end_of_readings_s(record, lab.timeline.now())
    short_s = stage.plan.duration_min * 60 - record.elapsed_s(stage, end_s)
    warnings = []
    if record.to_come:
        warnings.append(
            Message(
                "stages_not_run", "{count} planned stages were not run.", count=len(record.to_come)
            )
        )
    if short_s > 0:
        warnings.append(
            Message(
                "last_stage_short",
                "The last stage was {short} short of its time.",
                short=duration_text(short_s),
            )
        )
    dismantling = [movement for movement in record.unexplained if movement.from_s >= end_s]
    if dismantling:
        ids = tuple(each.id for each in dismantling)
        lab.journal.add(record, MovementExplained(movements=ids, cause="dismantled"))
        warnings.append(
            Message(
                "record_ends_at_dismantling",
                "The record ends where {movement}. That is taken as the dismantling.",
                movement=movement_text(dismantling[0]),
            )
        )
    frames.close(logger, Finished(end_s=end_s), who, request.why)
    finished = Message(
        "test_finished",
        "Finished {test}.",
        terminal="Enter W3 and W4 with `soildaq specimen {test}`. "
        "If this was a mistake, use `soildaq reopen {test}`.",
        test=record.name,
    )
    return outcome(record, finished, warnings)


def _end_of_readings_s(record: Record, now_s: float) -> float:
    """Now, or when the specimen was taken out: people often do that before they press finish."""
    stage = record.stages[-1]
    since_s = min(record.time_of(stage, stage.plan.duration_min), now_s - _DISMANTLING_S)
    for movement in record.unexplained:
        rebounds = record.sign * movement.moved_mm < 0
        if rebounds and movement.onset_s > max(since_s, stage.t0_s):
            return movement.from_s
    return now_s
