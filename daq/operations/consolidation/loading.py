"""Starting stages, taking them back, and changing those to come."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Annotated, Literal

from pydantic import Field

from daq.common.clock import duration_text, local_text
from daq.common.errors import UserError
from daq.common.validation import Checked
from daq.methods.consolidation.live.logger import SETTLING_S, FrameLogger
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
from daq.methods.consolidation.record.weights import LoadAdvice, load_kn, ring_area_mm2
from daq.operations.consolidation import automatic
from daq.operations.lab import Lab
from daq.operations.outcome import Outcome, Reason, outcome
from daq.settings.procedures import Loads, PlannedStage, Stress, Times
from daq.settings.tables import FrameTable
from daq.store.rows import Event
from daq.view.units import SYSTEMS

_TYPED_TIME_S = 60.0  # how well a person remembers when the weight went on
_WRONG_WAY = (
    "The dial moved the wrong way for this load. "
    "If the gauge reads the other way, correct the gauge's direction."
)


Weights = Annotated[
    tuple[Annotated[float, Field(ge=0, le=5000)], ...], Field(min_length=1, max_length=60)
]


class Load(Checked):
    when: Literal["weight", "now", "trace"] = "weight"
    stress_kpa: Stress | None = Field(default=None, description="Recorded just as it is given.")
    planned_kpa: Stress | None = Field(default=None, description="To be told its nearest weights.")
    hung_kg: Weights | None = Field(default=None, description="All the weights on the hanger.")
    ago_min: float | None = Field(default=None, ge=0, description="With `trace`, after an outage.")
    movement: int | None = Field(default=None, description="With `trace`; by default, the latest.")

    @property
    def wanted_kpa(self) -> float | None:
        return self.planned_kpa if self.stress_kpa is None else self.stress_kpa


class Plan(Loads, Reason):
    times_min: Times | None = None


def load(lab: Lab, reference: str, request: Load, who: str) -> Outcome:
    logger = lab.logger(reference)
    record = logger.record
    if not record.to_come:
        raise UserError(
            f"{record.name} has no stage left. Add some with `soildaq plan`, or finish the test."
        )
    if request.ago_min is not None and request.when != "trace":
        raise UserError("--ago-min goes with --from-trace.")
    if request.movement is not None and request.when != "trace":
        raise UserError("--movement goes with --from-trace.")
    if pilot := automatic.pilot_of(lab, record):
        if request.when == "trace" or request.wanted_kpa is not None or request.hung_kg:
            raise UserError(f"{record.test.frame} loads by itself. Change its plan instead.")
        return automatic.go(lab, pilot, at_once=request.when == "now", who=who)
    loads = (request.stress_kpa, request.planned_kpa, request.hung_kg)
    if sum(each is not None for each in loads) > 1:
        raise UserError("Give a stress or the weights, not both.")
    if request.wanted_kpa is not None or request.hung_kg:
        stress_kpa = _choice(record, request).advice.stress_kpa
        require_within_limit(record.frame, record.specimen["diameter_mm"], [stress_kpa])
    if request.when == "trace":
        logger.look_now()
        chosen = request.movement
        cluster = latest_cluster(record) if chosen is None else cluster_with(record, chosen)
        return start_from_trace(lab, logger, cluster, request, who)
    if request.when == "now":
        logger.look_now()  # a step in the last seconds must not pass as the old load's doing
    if withheld := record.void_reason(lab.timeline.now()):
        raise UserError(f"Readings are {withheld}. Settle that first; see `soildaq status`.")
    health = lab.health[logger.gauge.name]
    is_blind = logger.fresh is None or health.state == "failing"
    if request.when == "weight" and is_blind:
        fault = health.fault
        raise UserError(
            f"{logger.gauge.name} is not answering, so it cannot see the weight land. "
            f"{fault.message if fault else ''} To go on by hand, use --now and type the readings."
        )
    overshoot = _overshoot(lab, record, request.wanted_kpa)
    advice = _store_load(lab, record, request, who)
    stage = _next_stage_text(lab, record, advice)
    warnings = [*_cautions(record, lab.timeline.now()), advice.warning, overshoot]
    if request.when == "weight":
        lab.journal.add(record, "armed", who=who)
        return outcome(record, f"{record.test.frame} is armed for {stage}. {advice.text}", warnings)
    if is_blind:
        warnings.append(
            f"{logger.gauge.name} is not answering. Type readings with `soildaq enter`."
        )
    logger.begin(lab.timeline.now(), "operator", logger.fresh, who=who)
    return outcome(record, f"Started {stage} on {record.test.frame}. {advice.text}", warnings)


def undo(lab: Lab, reference: str, request: Reason, who: str) -> Outcome:
    logger = lab.logger(reference)
    record, stage = logger.record, logger.record.stage
    if record.armed and not record.loading.automatic:
        lab.journal.add(record, "disarmed", who=who, why=request.why)
        return outcome(record, f"{record.test.frame} is no longer armed.")
    if stage is None:
        raise UserError(f"{record.name} has no stage to undo.")
    if explained := _standing_explanation(record, stage):
        data = {"event": explained.id}
        lab.journal.add(record, "explanation_undone", data, who=who, why=request.why)
        what = "gauge reset" if explained.data["cause"] == "reset" else "dismissal"
        return outcome(record, f"Took back the {what} of {local_text(explained.utc)}.")
    if record.loading.automatic:
        raise UserError(
            "The loader has applied this stage, so it cannot be undone. Hold it instead."
        )
    age_s = record.elapsed_s(stage, lab.timeline.now())
    if age_s > 3600 and not request.why:
        raise UserError(
            f"Stage {stage.number} has run for {duration_text(age_s)}. To undo it, add --why."
        )
    logger.undo(who, request.why)
    warnings = [
        f"The dial is not back where it was: {movement_text(movement)}. See `soildaq status`."
        for movement in record.unexplained[-1:]
    ]
    return outcome(record, f"Undid stage {stage.number}; it is the next stage again.", warnings)


def _standing_explanation(record: Record, stage: Stage) -> Event | None:
    """The operator's latest word on a movement, if given since the stage began."""
    undone = {each.data["event"] for each in record.events if each.kind == "explanation_undone"}
    for event in reversed(record.events):
        said = event.kind == "movement_explained" and event.data["cause"] in ("reset", "soil")
        if said and event.id > stage.id and event.id not in undone:
            return event
    return None


def plan(lab: Lab, reference: str, request: Plan, who: str) -> Outcome:
    record = lab.logger(reference).record
    require_within_limit(record.frame, record.specimen["diameter_mm"], request.in_kpa())
    warnings = []
    if pilot := automatic.pilot_of(lab, record):
        if record.loading.order:
            raise UserError("The load is changing just now. Try again in a moment.")
        warnings = automatic.require_deliverable(pilot, request.in_kpa())
    procedure = record.procedure
    if request.times_min:
        times = {"times_min": request.times_min, "unloading_times_min": None}
        procedure = procedure.model_copy(update=times)
    after_kpa = record.stage.plan.stress_kpa if record.stage else None
    was_armed = record.armed is not None
    if was_armed:
        lab.journal.add(record, "disarmed", who=who)
    _store_plan(
        lab, record, procedure.stages(request.in_kpa(), after_kpa=after_kpa), who, request.why
    )
    stresses = ", ".join(stress_text(lab, stage.stress_kpa) for stage in record.to_come)
    warnings += ["The frame is no longer armed."] * was_armed
    return outcome(record, f"Still to come in {record.name}: {stresses or 'nothing'}.", warnings)


def require_within_limit(
    frame: FrameTable, diameter_mm: float, stresses_kpa: Iterable[float]
) -> None:
    stress_kpa = max(stresses_kpa, default=0.0)
    needed_kn = load_kn(stress_kpa, ring_area_mm2(diameter_mm))
    if frame.max_load_kn is not None and needed_kn > frame.max_load_kn:
        raise UserError(
            f"{stress_kpa:.4g} kPa on this ring is {needed_kn:.3g} kN, "
            f"over the frame's max_load_kn of {frame.max_load_kn:g}."
        )


def stress_text(lab: Lab, stress_kpa: float | None) -> str:
    unit = SYSTEMS[lab.settings.lab.units].stress
    return f"{unit.convert(stress_kpa or 0.0):.4g} {unit.symbol}"


def _next_stage_text(lab: Lab, record: Record, advice: LoadAdvice) -> str:
    plan = record.to_come[0]
    seating = "seating, " if plan.seating else ""
    return f"stage {len(record.stages) + 1} ({seating}{stress_text(lab, advice.stress_kpa)})"


def _store_plan(
    lab: Lab, record: Record, stages: list[PlannedStage], who: str, why: str | None
) -> None:
    data = {"stages": [stage.model_dump() for stage in stages]}
    lab.journal.add(record, "plan_changed", data, who=who, why=why)


def _choice(record: Record, request: Load) -> LoadChoice:
    is_stated = request.stress_kpa is not None
    return choose_load(record, request.wanted_kpa, is_stated=is_stated, hung_kg=request.hung_kg)


def _store_load(lab: Lab, record: Record, request: Load, who: str) -> LoadAdvice:
    """Store what the next stage will carry, whenever it begins."""
    choice = _choice(record, request)
    if request.wanted_kpa is not None:
        changed = record.to_come[0].model_copy(update={"stress_kpa": request.wanted_kpa})
        _store_plan(lab, record, [changed, *record.to_come[1:]], who, "given when loading")
    if choice.hung:
        data = asdict(choice.hung) | {"planned_kpa": record.to_come[0].stress_kpa}
        lab.journal.add(record, "weights", data, who=who)
    return choice.advice


def _overshoot(lab: Lab, record: Record, stress_kpa: float | None) -> str | None:
    planned = [plan.stress_kpa or 0.0 for plan in record.to_come[:2]]
    if stress_kpa is None or len(planned) < 2 or not planned[0] < planned[1] <= stress_kpa:
        return None
    return f"The stage after this is only {stress_text(lab, planned[1])}. Change the plan too."


def _cautions(record: Record, now_s: float) -> list[str]:
    cautions = [
        f"Earlier, {movement_text(movement)}. If it was this load, undo and use --from-trace."
        for movement in record.unexplained[-1:]
        if could_be_load(record, movement)
    ]
    if record.armed and any(is_wrong_way(record, each) for each in record.unexplained[-1:]):
        cautions.append(_WRONG_WAY)
    if stage := record.stage:
        left_s = stage.plan.duration_min * 60 - record.elapsed_s(stage, now_s)
        if left_s > 0.02 * stage.plan.duration_min * 60:
            cautions.append(
                f"Stage {stage.number} had {duration_text(left_s)} still to run; "
                "all stages should last equally long (IS 2720-15, 4.3.2)."
            )
        elif caution := clock_caution(record, now_s):
            cautions.append(caution)
    return cautions


def start_from_trace(
    lab: Lab, logger: FrameLogger, cluster: list[Movement], request: Load, who: str
) -> Outcome:
    """Start the next stage from these movements."""
    record = logger.record
    if record.stage:
        cluster = [movement for movement in cluster if movement.onset_s > record.stage.t0_s]
    if not cluster:
        raise UserError(
            f"No load has been noticed on {record.test.frame}. "
            "Arm the frame, or start the stage with --now."
        )
    loads = [movement for movement in cluster if could_be_load(record, movement)]
    first = (loads or cluster)[0]
    t0_s, uncertainty_s = _load_time(record, first, request.ago_min, lab.timeline.now())
    passed_over = [
        movement
        for movement in record.unexplained
        if movement.onset_s < cluster[0].onset_s and could_be_load(record, movement)
    ]
    if record.armed and request.wanted_kpa is None and not request.hung_kg:
        advice = next_advice(record)
    else:
        advice = _store_load(lab, record, request, who)
    stage = _next_stage_text(lab, record, advice)
    explained = [movement.id for movement in cluster if _is_same_load(first, movement)]
    lab.journal.add(
        record, "movement_explained", {"movements": explained, "cause": "load"}, who=who
    )
    zero, *since = logger.trace(first.from_s)
    since = [point for point in since if point.at_s > t0_s]
    logger.begin(t0_s, "trace", zero, since=since, uncertainty_s=uncertainty_s, who=who)
    when = local_text(lab.timeline.utc(t0_s), "%H:%M:%S on %d %b")
    warnings = [] if loads else [_WRONG_WAY]
    warnings += [
        f"Earlier, {movement_text(movement)}. If that was a load too, undo and record it first."
        for movement in passed_over
    ]
    warnings += [
        f"Besides, {movement_text(movement)}. See `soildaq status`."
        for movement in record.unexplained
        if movement in cluster
    ]
    if uncertainty_s > 2:
        warnings.append(f"That time is known only to {duration_text(uncertainty_s)}.")
    hanger = "" if advice.hanger_kg is None else f", with {advice.hanger_kg:g} kg on the hanger"
    return outcome(record, f"Started {stage} from {when}{hanger}.", warnings)


def _is_same_load(first: Movement, movement: Movement) -> bool:
    """As on an armed frame: further steps the same way, within the first minute."""
    same_way = (first.after_mm > first.before_mm) == (movement.after_mm > movement.before_mm)
    return same_way and 0 <= movement.onset_s - first.onset_s < SETTLING_S


def _load_time(
    record: Record, movement: Movement, ago_min: float | None, now_s: float
) -> tuple[float, float]:
    if ago_min is None:
        return movement.onset_s, movement.uncertainty_s
    outages = record.outages
    t0_s = outages.time_before(now_s, ago_min * 60)
    if not movement.from_s < t0_s < movement.until_s:
        raise UserError(
            f"--ago-min must be between {outages.elapsed_s(movement.until_s, now_s) / 60:.1f} and "
            f"{outages.elapsed_s(movement.from_s, now_s) / 60:.1f}: "
            "the gauge moved within that time."
        )
    typed_s = outages.time_after(t0_s, _TYPED_TIME_S) - t0_s
    return t0_s, min(typed_s, movement.until_s - movement.from_s)
