"""Starting stages, taking them back, and changing those to come."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from daq.common.clock import duration_text, local_text
from daq.common.errors import UserError
from daq.common.messages import Message, Term, joined
from daq.common.validation import Checked
from daq.methods.consolidation.frames import Frames
from daq.methods.consolidation.live.logger import FrameLogger
from daq.methods.consolidation.live.movement_cases import SETTLING_S
from daq.methods.consolidation.record.events import (
    Armed,
    Disarmed,
    ExplanationUndone,
    MovementExplained,
    PlanChanged,
    WeightsChosen,
)
from daq.methods.consolidation.record.movements import (
    cluster_with,
    could_be_load,
    is_wrong_way,
    latest_cluster,
    movement_text,
)
from daq.methods.consolidation.record.next_load import LoadChoice, choose_load, next_advice
from daq.methods.consolidation.record.outage_text import clock_caution
from daq.methods.consolidation.record.record import Movement, Record, Stage
from daq.methods.consolidation.record.weights import LoadAdvice, require_within_limit
from daq.operations.consolidation import automatic
from daq.operations.lab import Lab
from daq.operations.outcome import Outcome, Reason, outcome
from daq.settings.procedures import Loads, Procedure, Stress, Times
from daq.store.rows import Event
from daq.view.units import SYSTEMS

_TYPED_TIME_S = 60.0  # how well a person remembers when the weight went on
_NOTABLE_UNCERTAINTY_S = 2.0
_UNDO_WITHOUT_REASON_S = 3600.0
_NOTABLY_EARLY_SHARE = 0.02  # of a stage's planned length

STRESS_AND_WEIGHTS = Message("stress_and_weights", "Give a stress or the weights, not both.")
_WRONG_WAY = Message(
    "load_moved_dial_wrong_way",
    "The dial moved the wrong way for this load. "
    "If the gauge reads the other way, correct the gauge's direction.",
)
_AGO_MIN = Term("--ago-min", "The minutes since the weight was changed")

Weights = Annotated[
    tuple[Annotated[float, Field(ge=0, le=5000)], ...],
    Field(min_length=1, max_length=60, description="All the weights on the hanger."),
]


class Load(Checked):
    when: Literal["weight", "now", "trace"] = "weight"
    stress_kpa: Stress | None = Field(default=None, description="Recorded just as it is given.")
    planned_kpa: Stress | None = Field(default=None, description="To be told its nearest weights.")
    hung_kg: Weights | None = Field(default=None, title="Weights on the hanger (kg)")
    ago_min: float | None = Field(
        default=None, ge=0, title=_AGO_MIN.page, description="With `trace`, after an outage."
    )
    movement: int | None = Field(default=None, description="With `trace`; by default, the latest.")

    @property
    def wanted_kpa(self) -> float | None:
        return self.planned_kpa if self.stress_kpa is None else self.stress_kpa

    @property
    def departs_from_plan(self) -> bool:
        return self.wanted_kpa is not None or bool(self.hung_kg)


class Plan(Loads, Reason):
    times_min: Times | None = None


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
        stress_kpa = _choice(record, request).advice.stress_kpa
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
                option=Term("--movement", "A movement") if request.ago_min is None else _AGO_MIN,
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
    advice = _store_load(lab, record, request, who)
    stage, frame = _next_stage_text(lab, record, advice), record.test.frame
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


def undo(lab: Lab, reference: str, request: Reason, who: str) -> Outcome:
    """Take back the first that applies: the arming, the last explanation, or the stage."""
    logger = lab.runners(Frames).logger(reference)
    record, stage = logger.record, logger.record.stage
    if record.armed and not record.loading.automatic:
        lab.journal.add(record, Disarmed(), who=who, why=request.why)
        return outcome(record, _disarmed(record))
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


def _disarmed(record: Record) -> Message:
    return Message("frame_disarmed", "{frame} is no longer armed.", frame=record.test.frame)


def _latest_explanation(record: Record, stage: Stage) -> tuple[Event, MovementExplained] | None:
    """The last gauge reset or dismissal since the stage began, of those not yet taken back."""
    undone = {each.event for _, each in ExplanationUndone.among(record.events)}
    for event, explained in MovementExplained.among(reversed(record.events)):
        if explained.cause in ("reset", "soil") and event.id > stage.id and event.id not in undone:
            return event, explained
    return None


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
        warnings.append(_disarmed(record))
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
            stresses=[_stress_text(lab, stage.stress_kpa) for stage in stages],
        )
    return outcome(record, message, warnings)


def with_times(procedure: Procedure, times_min: tuple[float, ...] | None) -> Procedure:
    """The procedure, with these reading times for every stage if any are given."""
    if not times_min:
        return procedure
    return procedure.model_copy(update={"times_min": times_min, "unloading_times_min": None})


def _stress_text(lab: Lab, stress_kpa: float | None) -> str:
    unit = SYSTEMS[lab.settings.lab.units].stress
    return f"{unit.convert(stress_kpa or 0.0):.4g} {unit.symbol}"


def _next_stage_text(lab: Lab, record: Record, advice: LoadAdvice) -> str:
    seating = "seating, " if record.to_come[0].seating else ""
    return f"stage {len(record.stages) + 1} ({seating}{_stress_text(lab, advice.stress_kpa)})"


def _choice(record: Record, request: Load) -> LoadChoice:
    is_stated = request.stress_kpa is not None
    return choose_load(record, request.wanted_kpa, is_stated=is_stated, hung_kg=request.hung_kg)


def _store_load(lab: Lab, record: Record, request: Load, who: str) -> LoadAdvice:
    """Store what the next stage will carry, whenever it begins."""
    choice = _choice(record, request)
    if request.wanted_kpa is not None:
        changed = record.to_come[0].model_copy(update={"stress_kpa": request.wanted_kpa})
        new_plan = PlanChanged.to([changed, *record.to_come[1:]])
        lab.journal.add(record, new_plan, who=who, why="given when loading")
    if choice.hung:
        chosen = WeightsChosen(
            stress_kpa=choice.hung.stress_kpa,
            weights_kg=choice.hung.weights_kg,
            planned_kpa=record.to_come[0].stress_kpa,
        )
        lab.journal.add(record, chosen, who=who)
    return choice.advice


def _overshoot_warning(lab: Lab, record: Record, stress_kpa: float | None) -> Message | None:
    """If this stress would turn the planned loading after it into an unloading."""
    planned = [plan.stress_kpa or 0.0 for plan in record.to_come[:2]]
    if stress_kpa is None or len(planned) < 2 or not planned[0] < planned[1] <= stress_kpa:
        return None
    return Message(
        "stress_passes_next_stage",
        "The stage after this is only {stress}. Change the plan too.",
        stress=_stress_text(lab, planned[1]),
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
            yield _WRONG_WAY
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
    warnings = [] if loads else [_WRONG_WAY]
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
        advice = _store_load(lab, record, request, who)
    stage = _next_stage_text(lab, record, advice)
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
                option=_AGO_MIN,
                least_min=outages.elapsed_s(movement.until_s, now_s) / 60,
                most_min=outages.elapsed_s(movement.from_s, now_s) / 60,
            )
        )
    typed_s = outages.time_after(t0_s, _TYPED_TIME_S) - t0_s
    return t0_s, min(typed_s, movement.until_s - movement.from_s)
