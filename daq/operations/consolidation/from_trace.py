"""Starting a stage afterwards, from a weight that was hung without arming the frame."""

from daq.common.clock import duration_text, local_text
from daq.common.errors import UserError
from daq.common.messages import Message, joined
from daq.methods.consolidation.live.logger import FrameLogger
from daq.methods.consolidation.live.movement_cases import SETTLING_S
from daq.methods.consolidation.record.events import (
    MovementExplained,
)
from daq.methods.consolidation.record.movements import (
    could_be_load,
    movement_text,
)
from daq.methods.consolidation.record.next_load import next_advice
from daq.methods.consolidation.record.record import Movement, Record
from daq.operations.consolidation.next_stage import (
    AGO_MIN,
    WRONG_WAY,
    Load,
    next_stage_text,
    store_load,
)
from daq.operations.lab import Lab

_TYPED_TIME_S = 60.0  # how well a person remembers when the weight went on
_NOTABLE_UNCERTAINTY_S = 2.0


def start_from_trace(
    lab: Lab, logger: FrameLogger, cluster: list[Movement], request: Load, who: str
) -> tuple[Message, list[Message]]:
    """Start the next stage from these movements. Returns a message and warnings."""
    record = logger.record
    if record.stage:
        cluster = [movement for movement in cluster if movement.onset_s > record.stage.t0_s]
    if not cluster:
        raise UserError(
            Message(
                "no_load_noticed",
                "No load has been noticed on {frame}.",
                terminal="Arm the frame, or start the stage with --now.",
                page="Arm the frame, or press “Start now”.",
                frame=record.test.frame,
            )
        )
    loads = [movement for movement in cluster if could_be_load(record, movement)]
    first = (loads or cluster)[0]
    t0_s, uncertainty_s = _load_time(record, first, request.ago_min, lab.timeline.now())
    warnings = [] if loads else [WRONG_WAY]
    warnings += [
        Message(
            "earlier_load_passed_over",
            "Earlier, {movement}. If that was a load too, undo and record it first.",
            movement=movement_text(movement),
        )
        for movement in record.unexplained
        if movement.onset_s < cluster[0].onset_s and could_be_load(record, movement)
    ]
    if record.armed and not request.departs_from_plan:
        advice = next_advice(record)
    else:
        advice = store_load(lab, record, request, who)
    stage = next_stage_text(lab, record, advice)
    explained = tuple(movement.id for movement in cluster if _is_same_load(first, movement))
    lab.journal.add(record, MovementExplained(movements=explained, cause="load"), who=who)
    zero, *since = logger.trace(first.from_s)
    since = [point for point in since if point.at_s > t0_s]
    logger.begin(t0_s, "trace", zero, since=since, uncertainty_s=uncertainty_s, who=who)
    warnings += [
        Message(
            "another_movement",
            "Also, {movement}.",
            terminal="See `soildaq status`.",
            movement=movement_text(movement),
        )
        for movement in record.unexplained
        if movement in cluster
    ]
    if uncertainty_s > _NOTABLE_UNCERTAINTY_S:
        warnings.append(
            Message(
                "start_time_uncertain",
                "That time is known only to {uncertainty}.",
                uncertainty=duration_text(uncertainty_s),
            )
        )
    when = local_text(lab.timeline.utc(t0_s), "%H:%M:%S on %d %b")
    started = Message(
        "stage_started_from_trace", "Started {stage} from {when}.", stage=stage, when=when
    )
    if advice.hanger_kg is None:
        return started, warnings
    hanger = Message(
        "recorded_on_hanger",
        "It is recorded with {hanger_kg:g} kg on the hanger.",
        hanger_kg=advice.hanger_kg,
    )
    return joined(started, hanger), warnings


def _is_same_load(first: Movement, movement: Movement) -> bool:
    """As on an armed frame: further steps the same way, within the first minute."""
    same_way = (first.moved_mm > 0) == (movement.moved_mm > 0)
    return same_way and 0 <= movement.onset_s - first.onset_s < SETTLING_S


def _load_time(
    record: Record, movement: Movement, ago_min: float | None, now_s: float
) -> tuple[float, float]:
    """When the weight went on, and how well that is known."""
    if ago_min is None:
        return movement.onset_s, movement.uncertainty_s
    outages = record.outages
    t0_s = outages.time_before(now_s, ago_min * 60)
    if not movement.from_s < t0_s < movement.until_s:
        raise UserError(
            Message(
                "load_time_outside_movement",
                "{option} must be between {least_min:.1f} and {most_min:.1f}: "
                "the gauge moved within that time.",
                option=AGO_MIN,
                least_min=outages.elapsed_s(movement.until_s, now_s) / 60,
                most_min=outages.elapsed_s(movement.from_s, now_s) / 60,
            )
        )
    typed_s = outages.time_after(t0_s, _TYPED_TIME_S) - t0_s
    return t0_s, min(typed_s, movement.until_s - movement.from_s)
