"""Arming a frame for its next stage, or starting that stage."""

from collections.abc import Iterator

from daq.common.clock import duration_text
from daq.common.errors import UserError
from daq.common.messages import Message, Term, joined
from daq.methods.consolidation.frames import Frames
from daq.methods.consolidation.live.logger import FrameLogger
from daq.methods.consolidation.record.events import (
    Armed,
)
from daq.methods.consolidation.record.movements import (
    cluster_with,
    could_be_load,
    is_wrong_way,
    latest_cluster,
    movement_text,
)
from daq.methods.consolidation.record.outage_text import clock_caution
from daq.methods.consolidation.record.record import Record
from daq.methods.consolidation.record.weights import require_within_limit
from daq.operations.consolidation import automatic
from daq.operations.consolidation.from_trace import start_from_trace
from daq.operations.consolidation.next_stage import (
    AGO_MIN,
    STRESS_AND_WEIGHTS,
    WRONG_WAY,
    Load,
    next_stage_text,
    requested_load,
    store_load,
    stress_text,
)
from daq.operations.lab import Lab
from daq.operations.outcome import Outcome, outcome

_NOTABLY_EARLY_SHARE = 0.02  # of a stage's planned length


def load(lab: Lab, reference: str, request: Load, who: str) -> Outcome:
    """Arm the frame for its next stage, or start that stage now or from an earlier movement."""
    logger = lab.runners(Frames).logger(reference)
    record = logger.record
    _require_stage_to_load(record, request)
    if controller := automatic.controller_of(lab, record):
        if request.when == "trace" or request.departs_from_plan:
            raise UserError(
                Message(
                    "loader_follows_plan",
                    "{frame} loads by itself. Change its plan instead.",
                    frame=record.test.frame,
                )
            )
        if record.loading.automatic:
            return automatic.move_on(lab, controller, who, at_once=request.when == "now")
        return automatic.start_loading(lab, controller, who)
    loads = (request.stress_kpa, request.planned_kpa, request.hung_kg)
    if sum(each is not None for each in loads) > 1:
        raise UserError(STRESS_AND_WEIGHTS)
    if request.departs_from_plan:
        stress_kpa = requested_load(record, request).advice.stress_kpa
        require_within_limit(record.frame, record.diameter_mm, [stress_kpa])
    if request.when != "weight":
        logger.look_now()  # so that a step in the last seconds is not taken for settlement
    if request.when == "trace":
        chosen = request.movement
        cluster = latest_cluster(record) if chosen is None else cluster_with(record, chosen)
        return outcome(record, *start_from_trace(lab, logger, cluster, request, who))
    return _arm_or_start_now(lab, logger, request, who)


def _require_stage_to_load(record: Record, request: Load) -> None:
    if not record.to_come:
        raise UserError(
            Message(
                "no_stage_left",
                "{test} has no stage left.",
                terminal="Add some with `soildaq plan`, or finish the test.",
                page="Press “Change the plan” to add some, or finish the test.",
                test=record.name,
            )
        )
    if request.when != "trace" and (request.ago_min is not None or request.movement is not None):
        raise UserError(
            Message(
                "only_from_trace",
                "{option} goes with {from_trace}.",
                option=Term("--movement", "A movement") if request.ago_min is None else AGO_MIN,
                from_trace=Term("--from-trace", "“A weight was changed”"),
            )
        )


def _arm_or_start_now(lab: Lab, logger: FrameLogger, request: Load, who: str) -> Outcome:
    record, gauge = logger.record, logger.gauge.name
    if withheld := record.void_reason(lab.timeline.now()):
        raise UserError(
            Message(
                "readings_withheld",
                "Readings are {reason}. Put that right first.",
                terminal="See `soildaq status`.",
                reason=withheld,
            )
        )
    health = lab.health[gauge]
    is_silent = logger.fresh is None or health.state == "failing"
    if request.when == "weight" and is_silent:
        raise UserError(
            Message(
                "cannot_arm_silent_gauge",
                "{gauge} is not answering, so it cannot see the weight land. {fault}",
                terminal="To go on by hand, use --now and type the readings.",
                page="To go on by hand, press “Start now” and type the readings.",
                gauge=gauge,
                fault=health.fault.message if health.fault else "",
            )
        )
    overshoot = _overshoot_warning(lab, record, request.wanted_kpa)
    advice = store_load(lab, record, request, who)
    stage, frame = next_stage_text(lab, record, advice), record.test.frame
    warnings = [*_cautions(record, lab.timeline.now()), advice.warning, overshoot]
    if request.when == "weight":
        lab.journal.add(record, Armed(), who=who)
        armed = Message("frame_armed", "{frame} is armed for {stage}.", frame=frame, stage=stage)
        return outcome(record, joined(armed, advice.message), warnings)
    if is_silent:
        warnings.append(
            Message(
                "type_the_readings",
                "{gauge} is not answering.",
                terminal="Type readings with `soildaq enter`.",
                page="Press “Type a reading” for each reading.",
                gauge=gauge,
            )
        )
    logger.begin(lab.timeline.now(), "operator", logger.fresh, who=who)
    started = Message("stage_started", "Started {stage} on {frame}.", frame=frame, stage=stage)
    return outcome(record, joined(started, advice.message), warnings)


def _overshoot_warning(lab: Lab, record: Record, stress_kpa: float | None) -> Message | None:
    """If this stress would turn the planned loading after it into an unloading."""
    planned = [plan.stress_kpa or 0.0 for plan in record.to_come[:2]]
    if stress_kpa is None or len(planned) < 2 or not planned[0] < planned[1] <= stress_kpa:
        return None
    return Message(
        "stress_passes_next_stage",
        "The stage after this is only {stress}. Change the plan too.",
        stress=stress_text(lab, planned[1]),
    )


def _cautions(record: Record, now_s: float) -> Iterator[Message | None]:
    """Why it may be wrong to load now."""
    for movement in record.unexplained[-1:]:
        if could_be_load(record, movement):
            yield Message(
                "earlier_movement_may_be_load",
                "Earlier, {movement}.",
                terminal="If it was this load, undo and use --from-trace.",
                page="If it was this load, undo and press “A weight was changed”.",
                movement=movement_text(movement),
            )
        if record.armed and is_wrong_way(record, movement):
            yield WRONG_WAY
    if stage := record.stage:
        length_s = stage.plan.duration_min * 60
        left_s = length_s - record.elapsed_s(stage, now_s)
        if left_s > _NOTABLY_EARLY_SHARE * length_s:
            early = Message(
                "stage_cut_short",
                "Stage {stage} had {left} still to run.",
                stage=stage.number,
                left=duration_text(left_s),
            )
            yield joined(early, automatic.EQUAL_STAGES)
        else:
            yield clock_caution(record, now_s)
