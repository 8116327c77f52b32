"""Finishing, abandoning and reopening a test."""

from daq.common.clock import duration_text
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.consolidation.frames import Frames
from daq.methods.consolidation.record.events import GaugeMoved, MovementExplained
from daq.methods.consolidation.record.movements import movement_text
from daq.methods.consolidation.record.record import Movement, Record
from daq.methods.events import Abandoned, Finished, Reopened
from daq.operations.consolidation.automatic import require_loader_as_begun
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


def abandon(lab: Lab, reference: str, request: Reason, who: str) -> Outcome:
    """For a test of any kind. One that is running on a frame also frees the frame."""
    frames, record = lab.runners(Frames), lab.any_record(reference)
    if record.state == "abandoned":
        raise UserError(
            Message("abandoned_already", "{test} is abandoned already.", test=record.name)
        )
    if not request.why:
        raise UserError(
            Message(
                "abandoning_needs_reason", "Say why the test is abandoned.", terminal="Add --why."
            )
        )
    if isinstance(record, Record) and record.state == "running":
        ending = Abandoned(end_s=lab.timeline.now())
        frames.close(frames.logger(record.name), ending, who, request.why)
    else:
        stage = record.stage if isinstance(record, Record) else None
        ending = Abandoned(end_s=stage.end_s) if stage else Abandoned()
        lab.journal.add(record, ending, who=who, why=request.why)
    message = Message(
        "test_abandoned", "Abandoned {test}. Its observations are kept.", test=record.name
    )
    return outcome(record, message)


def reopen(lab: Lab, reference: str, request: Reason, who: str) -> Outcome:
    """For a test of any kind. One that was on a frame takes the frame again."""
    record = lab.any_record(reference)
    if record.state in ("running", "open"):
        raise UserError(
            Message(
                "not_closed", "{test} is {state} already.", test=record.name, state=record.state
            )
        )
    if isinstance(record, Record):
        return _reopen_on_frame(lab, record, who, request.why)
    lab.journal.add(record, Reopened(), who=who, why=request.why)
    return outcome(record, Message("open_again", "{test} is open again.", test=record.name))


def _reopen_on_frame(lab: Lab, record: Record, who: str, why: str | None) -> Outcome:
    frames, frame = lab.runners(Frames), record.test.frame or ""
    if frame not in frames.gauges or lab.store.latest_tests()[frame].id != record.test.id:
        raise UserError(
            Message(
                "not_latest_on_frame",
                "{test} cannot be reopened: it is not the latest test on a frame.",
                test=record.name,
            )
        )
    frames.require_free(frame)
    require_loader_as_begun(lab, record)
    lab.journal.add(record, Reopened(), who=who, why=why)
    # What was taken as the dismantling was something else, so somebody must explain it again.
    latest_versions = {each.onset_s: each for each in record.movements}
    for movement in latest_versions.values():
        if movement.cause == "dismantled":
            lab.journal.add(record, _as_event(movement))
    frames.follow(record)
    if record.loading.automatic:
        frames.controllers[frame].hold("The test was reopened", who)
    warnings = [
        Message(
            "earlier_movement",
            "Earlier, {movement}.",
            terminal="See `soildaq status`.",
            movement=movement_text(movement),
        )
        for movement in record.unexplained[-1:]
    ]
    return outcome(
        record, Message("running_again", "{test} is running again.", test=record.name), warnings
    )


def _as_event(movement: Movement) -> GaugeMoved:
    return GaugeMoved(
        from_s=movement.from_s,
        onset_s=movement.onset_s,
        until_s=movement.until_s,
        uncertainty_s=movement.uncertainty_s,
        before_mm=movement.before_mm,
        after_mm=movement.after_mm,
        utc=movement.utc,
        other_gauge=movement.other_gauge,
    )


def _end_of_readings_s(record: Record, now_s: float) -> float:
    """Now, or when the specimen was taken out: people often do that before they press finish."""
    stage = record.stages[-1]
    since_s = min(record.time_of(stage, stage.plan.duration_min), now_s - _DISMANTLING_S)
    for movement in record.unexplained:
        rebounds = record.sign * movement.moved_mm < 0
        if rebounds and movement.onset_s > max(since_s, stage.t0_s):
            return movement.from_s
    return now_s
