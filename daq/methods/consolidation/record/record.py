"""The state of one consolidation test, replayed from its events.

The daemon and every reader build it the same way, so they cannot disagree.
"""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.bench.declaration import Value
from daq.methods.bench.sheets.events import ValuesWritten
from daq.methods.consolidation.record.events import (
    Armed,
    BeganBy,
    ChoicesMade,
    CompressionCorrected,
    CurveChoicesMade,
    Disarmed,
    ExplanationUndone,
    GaugeChanged,
    GaugeMoved,
    LateWeight,
    MovementCause,
    MovementExplained,
    PlanChanged,
    StageBegan,
    StageChoices,
    StageUndone,
    StressCorrected,
    WeightsChosen,
)
from daq.methods.consolidation.record.loader_events import LoadConfirmed, LoadOrdered, LoadWithdrawn
from daq.methods.consolidation.record.loader_state import LOADER_FORMS, LoaderState
from daq.methods.consolidation.record.outages import OUTAGE_FORMS, Outages, Reboot
from daq.methods.consolidation.record.setup import ConsolidationSetup, InstrumentSnapshot
from daq.methods.consolidation.record.weights import ring_area_mm2
from daq.methods.events import Abandoned, Finished, Reopened, SampleChanged
from daq.settings.procedures import PlannedStage, Procedure
from daq.settings.tables import FrameTable
from daq.store.forms import event_reader
from daq.store.reader import Reader
from daq.store.rows import Event, TestRow

KIND = "consolidation"
_UNPLANNED = Procedure(stresses_kpa=(0,), times_min=(0,))  # an imported test has no procedure

State = Literal["running", "finished", "abandoned"]

_read_event = event_reader(
    *(Armed, Disarmed, WeightsChosen, StageBegan, LateWeight, StageUndone, PlanChanged),
    *(GaugeChanged, GaugeMoved, MovementExplained, ExplanationUndone),
    *(ValuesWritten, StressCorrected, CompressionCorrected, SampleChanged, ChoicesMade),
    *(CurveChoicesMade, Finished, Abandoned, Reopened),
    *LOADER_FORMS,
    *OUTAGE_FORMS,
)


@dataclass(frozen=True)
class HangerLoad:
    """What is on a lever frame's hanger in one stage, and the stress that it gives."""

    stress_kpa: float
    weights_kg: tuple[float, ...]


@dataclass
class Stage:
    """A stage that has begun, with every later correction and choice applied."""

    id: int  # of the event that began it; a stage begun again after an undo has a new one
    number: int
    plan: PlannedStage
    t0_s: float
    t0_utc: str | None  # None for an imported table without dates
    began_by: BeganBy
    uncertainty_s: float
    zero_mm: float | None
    planned_kpa: float | None = None  # plan.stress_kpa is the stress that was applied
    weights_kg: tuple[float, ...] | None = None  # on the hanger, if that was recorded
    diameter_mm: float | None = None  # as it was recorded when the load was advised
    correction: Event | None = None  # the latest correction of its stress
    corrected: StressCorrected | None = None  # what `correction` says
    end_s: float = math.inf
    loaded_by_s: float = 0.0  # when the last of its weights went on, if that took a while
    choice: Event | None = None  # who made the engineer's choices that are in force, and why
    choices: StageChoices = field(default_factory=StageChoices)

    def set_stress(self, stress_kpa: float | None) -> None:
        self.plan = self.plan.model_copy(update={"stress_kpa": stress_kpa})

    @property
    def follows_ring(self) -> bool:
        """Whether its load is what is known, so that its stress depends on the ring's area."""
        if self.corrected:
            return self.corrected.from_weights
        return self.weights_kg is not None or self.began_by == "loader"


@dataclass
class Movement:
    """The gauge moved more than the soil could have, between from_s and until_s."""

    id: int
    from_s: float
    onset_s: float
    until_s: float
    uncertainty_s: float
    before_mm: float
    after_mm: float
    utc: str
    other_gauge: bool  # it came back from an outage reading like some other gauge
    cause: MovementCause | None = None  # None until it is explained

    @property
    def moved_mm(self) -> float:
        return self.after_mm - self.before_mm


@dataclass(frozen=True)
class Gap:
    """A time in which the gauge's readings were not the specimen's."""

    from_s: float
    until_s: float
    why: str
    offset_mm: float = 0.0  # added to everything after it


@dataclass
class Record:
    """A consolidation test as it now stands."""

    test: TestRow
    setup: ConsolidationSetup
    procedure: Procedure
    frame: FrameTable
    gauge_snapshot: InstrumentSnapshot | None  # None in an imported test
    to_come: list[PlannedStage]  # the stages that have not begun
    specimen: dict[str, Any] = field(default_factory=dict)  # the specimen sheet's filled boxes
    state: State = "running"
    armed: Event | None = None  # while the next stage waits for its load
    next_hung: HangerLoad | None = None  # what the next stage will begin with
    stages: list[Stage] = field(default_factory=list)
    movements: list[Movement] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)
    loading: LoaderState = field(default_factory=LoaderState)
    outages: Outages = field(default_factory=Outages)
    events: list[Event] = field(default_factory=list)
    curve_choices: CurveChoicesMade | None = None  # those in force
    curve_choice_events: dict[str, Event] = field(default_factory=dict)  # who made each, and why
    _swelling_factor: float = 1.0  # for a diameter that was corrected after the swell hold

    @classmethod
    def opened(cls, test: TestRow) -> Self:
        setup = ConsolidationSetup.of(test)
        planned = setup.procedure
        procedure = planned.procedure() if planned else _UNPLANNED
        return cls(
            test=test,
            setup=setup,
            procedure=procedure,
            frame=setup.frame.table(),
            gauge_snapshot=setup.gauge,
            to_come=procedure.stages(procedure.in_kpa()) if planned else [],
        )

    @classmethod
    def load(cls, store: Reader, test: TestRow) -> Self:
        record = cls.opened(test)
        for event in store.events(test.id):
            record.apply(event)
        return record

    @property
    def name(self) -> str:
        return self.test.name

    @property
    def stage(self) -> Stage | None:
        """The latest."""
        return self.stages[-1] if self.stages else None

    def stage_numbered(self, number: int | None) -> Stage:
        """By default, the latest."""
        if not self.stages:
            raise UserError(Message("no_load_yet", "{test} has had no load yet.", test=self.name))
        for stage in reversed(self.stages):
            if number in (None, stage.number):
                return stage
        raise UserError(
            Message(
                "no_such_stage",
                "{test} has no stage {stage}, only {stages}.",
                test=self.name,
                stage=number,
                stages=[stage.number for stage in self.stages],
            )
        )

    @property
    def sign(self) -> int:
        """Turns a change of the dial into a compression."""
        return 1 if self.frame.compression == "rises" else -1

    @property
    def diameter_mm(self) -> float:
        """Every test on a frame has one. An imported test may have none."""
        return float(self.specimen["diameter_mm"])

    @property
    def area_mm2(self) -> float:
        return ring_area_mm2(self.diameter_mm)

    @property
    def swelling_pressure_kpa(self) -> float | None:
        found_kpa = self.loading.swelling_kpa
        return None if found_kpa is None else found_kpa * self._swelling_factor

    def stress_before_kpa(self, number: int) -> float:
        earlier = [stage.plan.stress_kpa for stage in self.stages if stage.number < number]
        return (earlier[-1] or 0.0) if earlier else 0.0

    def direction(self, number: int, plan: PlannedStage) -> int:
        """Which way the dial should move when this stage's load goes on."""
        unloads = (plan.stress_kpa or 0.0) < self.stress_before_kpa(number)
        return -self.sign if unloads else self.sign

    @property
    def next_direction(self) -> int:
        return self.direction(len(self.stages) + 1, self._next_plan) if self.to_come else 0

    @property
    def _next_plan(self) -> PlannedStage:
        if self.armed and self.next_hung:
            return self.to_come[0].model_copy(update={"stress_kpa": self.next_hung.stress_kpa})
        return self.to_come[0]

    @property
    def unexplained(self) -> list[Movement]:
        """Movements that nobody has explained. Before the first load, only the last matters."""
        waiting = [movement for movement in self.movements if movement.cause is None]
        if not self.stages:
            armed_s = self.armed.at_s if self.armed else math.inf
            return [movement for movement in waiting if movement.until_s > armed_s] or waiting[-1:]
        return [movement for movement in waiting if movement.onset_s > self.stages[0].t0_s]

    def elapsed_s(self, stage: Stage, at_s: float) -> float:
        """The stage's true age at this laboratory time."""
        return self.outages.elapsed_s(stage.t0_s, at_s)

    def time_of(self, stage: Stage, elapsed_min: float) -> float:
        """The laboratory time at which the stage reaches this age."""
        return self.outages.time_after(stage.t0_s, elapsed_min * 60)

    def reboots_within(self, stage: Stage, until_s: float) -> list[Reboot]:
        return self.outages.between(stage.t0_s, until_s)

    def continuous_mm(self, dial_mm: float, at_s: float) -> float:
        """What the dial would show if it had never been reset."""
        return round(dial_mm + sum(gap.offset_mm for gap in self.gaps if gap.until_s <= at_s), 7)

    def void_reason(self, at_s: float) -> str | None:
        """Why what the gauge said at this time is not a reading of the specimen."""
        for gap in self.gaps:
            if gap.from_s < at_s < gap.until_s:
                return gap.why
        for interruption in self.loading.interruptions:
            if interruption.from_s < at_s < interruption.until_s:
                return interruption.why
        for movement in self.unexplained:
            if movement.other_gauge and at_s > movement.from_s:
                return "withheld: after an outage the port answered like another gauge"
        return None

    def apply(self, event: Event) -> None:
        self.events.append(event)
        form = _read_event(event)
        ordered = self.loading.ordered  # the loader forgets an order once it is confirmed
        self.loading.apply(event, form)
        self.outages.apply(event, form)
        match form:
            case Armed():
                self.armed = event
            case LoadOrdered(purpose="stage"):
                self.armed = event  # so that the gauge starts the stage if the read-back fails
            case Disarmed() | LoadOrdered() | LoadWithdrawn():
                self.armed = None
            case LoadConfirmed() if ordered and ordered.purpose == "swell":
                self.stages[-1].set_stress(ordered.stress_kpa)
            case WeightsChosen():
                self.next_hung = HangerLoad(form.stress_kpa, form.weights_kg)
            case StageBegan():
                self._begin_stage(event.id, form)
            case LateWeight():
                self.stages[-1].loaded_by_s = form.after_s
            case StageUndone():
                self._undo_stage()
            case PlanChanged():
                self.to_come = [plan.planned_stage() for plan in form.stages]
            case GaugeChanged():
                self.gauge_snapshot = InstrumentSnapshot(name=form.name, settings=form.settings)
            case GaugeMoved():
                self._add_movement(event.id, form)
            case MovementExplained():
                self._explain(form)
            case ExplanationUndone():
                explanations = {
                    each.id: said for each, said in MovementExplained.among(self.events)
                }
                self._explain(explanations[form.event], undo=True)
            case ValuesWritten():
                self._enter_specimen({key: value for _, key, value in form.boxes})
            case StressCorrected():
                self._correct_stress(event, form)
            case CompressionCorrected():
                self.frame = self.frame.model_copy(update={"compression": form.compression})
            case SampleChanged():
                self.test = replace(self.test, sample=form.to)
            case ChoicesMade():
                stage = self.stage_numbered(form.stage)
                stage.choices = form.choices
                stage.choice = event if form.choices.stored() else None
            case CurveChoicesMade():
                self._choose_on_curve(event, form)
            case Finished():
                self._close("finished", form.end_s)
            case Abandoned():
                self._close("abandoned", form.end_s)
            case Reopened():
                self.state = "running"
                self._end_stage(math.inf)

    def _begin_stage(self, stage_id: int, began: StageBegan) -> None:
        self._end_stage(began.t0_s)
        stage = Stage(
            id=stage_id,
            number=len(self.stages) + 1 if began.number is None else began.number,
            plan=began.plan.planned_stage(),
            t0_s=began.t0_s,
            t0_utc=began.t0_utc,
            began_by=began.began_by,
            uncertainty_s=began.uncertainty_s,
            zero_mm=began.zero_mm,
            planned_kpa=began.plan.stress_kpa,
            diameter_mm=self.specimen.get("diameter_mm"),
        )
        if self.next_hung:
            stage.set_stress(self.next_hung.stress_kpa)
            stage.weights_kg = self.next_hung.weights_kg
        self.stages.append(stage)
        del self.to_come[:1]
        self.armed = self.next_hung = None

    def _undo_stage(self) -> None:
        stage = self.stages.pop()
        if stage.weights_kg is not None:  # after a false start the frame waits for the same weights
            self.next_hung = HangerLoad(stage.plan.stress_kpa or 0.0, stage.weights_kg)
        stage.set_stress(stage.planned_kpa)
        self.to_come.insert(0, stage.plan)
        self.armed = None
        self._end_stage(math.inf)

    def _correct_stress(self, event: Event, corrected: StressCorrected) -> None:
        stage = self.stage_numbered(corrected.stage)
        stage.set_stress(corrected.stress_kpa)
        stage.weights_kg = corrected.weights_kg
        stage.correction, stage.corrected = event, corrected

    def _choose_on_curve(self, event: Event, made: CurveChoicesMade) -> None:
        """A choice keeps its reason when another is added. To repeat them all confirms them."""
        old = self.curve_choices.choices.stored() if self.curve_choices else {}
        new = made.choices.stored()
        self.curve_choice_events = {
            name: self.curve_choice_events[name] if old != new and old.get(name) == value else event
            for name, value in new.items()
        }
        self.curve_choices = made if new else None

    def _enter_specimen(self, values: dict[str, Value | None]) -> None:
        old_mm = self.specimen.get("diameter_mm")
        entered = self.specimen | values
        self.specimen = {key: value for key, value in entered.items() if value is not None}
        new_mm = self.specimen.get("diameter_mm")
        if old_mm and new_mm and old_mm != new_mm:
            self._scale_stresses((old_mm / new_mm) ** 2)

    def _scale_stresses(self, factor: float) -> None:
        """The loads stay what they were when the ring turns out to have another area."""
        for stage in self.stages:
            if stage.follows_ring and stage.plan.stress_kpa:
                stage.set_stress(round(stage.plan.stress_kpa * factor, 4))
        if hung := self.next_hung:
            self.next_hung = replace(hung, stress_kpa=round(hung.stress_kpa * factor, 4))
        if self.loading.swelling_kpa is not None:
            self._swelling_factor *= factor

    def _end_stage(self, end_s: float) -> None:
        if self.stages:
            self.stages[-1].end_s = end_s

    def _close(self, state: State, end_s: float | None) -> None:
        self.state, self.armed = state, None
        if end_s is not None:
            self._end_stage(end_s)

    def _add_movement(self, movement_id: int, moved: GaugeMoved) -> None:
        movement = Movement(
            id=movement_id,
            from_s=moved.from_s,
            onset_s=moved.onset_s,
            until_s=moved.until_s,
            uncertainty_s=moved.uncertainty_s,
            before_mm=moved.before_mm,
            after_mm=moved.after_mm,
            utc=moved.utc,
            other_gauge=moved.other_gauge,
        )
        self.movements.append(movement)

    def _explain(self, explained: MovementExplained, *, undo: bool = False) -> None:
        for movement in self.movements:
            if movement.id in explained.movements:
                movement.cause = None if undo else explained.cause
        stored = explained.gap
        if stored is None:
            return
        gap = Gap(stored.from_s, stored.until_s, stored.why, stored.offset_mm)
        if undo:
            self.gaps.remove(gap)
        else:
            self.gaps.append(gap)
        for stage in self.stages:
            if stage.zero_mm is not None and stage.t0_s >= gap.until_s:
                stage.zero_mm += -gap.offset_mm if undo else gap.offset_mm
