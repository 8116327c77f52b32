"""The state of one consolidation test, replayed from its events.

The daemon and every reader build it the same way, so they cannot disagree.
"""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from daq.common.errors import UserError
from daq.methods.consolidation.record.loader_state import Loading
from daq.methods.consolidation.record.outages import Outages, Reboot
from daq.methods.consolidation.record.setup import ConsolidationSetup
from daq.methods.consolidation.record.weights import ring_area_mm2
from daq.settings.procedures import PlannedStage, Procedure
from daq.settings.tables import FrameTable
from daq.store.reader import Reader
from daq.store.rows import Event, TestRow

KIND = "consolidation"
_UNPLANNED = Procedure(stresses_kpa=(0,), times_min=(0,))  # an imported test has no procedure

State = Literal["running", "finished", "abandoned"]
Cause = Literal["load", "reset", "soil", "returned", "dismantled", "loader"]


@dataclass(frozen=True)
class Hung:
    """What is on a lever frame's hanger in one stage, and the stress that it gives."""

    stress_kpa: float
    weights_kg: tuple[float, ...]

    @classmethod
    def stored(cls, data: dict[str, Any]) -> "Hung":
        return cls(data["stress_kpa"], tuple(data["weights_kg"]))


@dataclass
class Stage:
    id: int  # of the event that began it; a stage begun again after an undo has a new one
    number: int
    plan: PlannedStage
    t0_s: float
    t0_utc: str | None  # None for an imported table without dates
    began_by: Literal["weight", "operator", "trace", "import", "loader"]
    uncertainty_s: float
    zero_mm: float | None
    planned_kpa: float | None = None  # plan.stress_kpa is the stress that was applied
    weights_kg: tuple[float, ...] | None = None  # on the hanger, if that was recorded
    diameter_mm: float | None = None  # as it was recorded when the load was advised
    correction: Event | None = None  # of its stress
    end_s: float = math.inf
    loaded_by_s: float = 0.0  # when the last of its weights went on, if that took a while
    choice: Event | None = None  # the engineer's standing choices, with who and why

    def set_stress(self, stress_kpa: float | None) -> None:
        self.plan = self.plan.model_copy(update={"stress_kpa": stress_kpa})

    @property
    def follows_ring(self) -> bool:
        """Whether its load is what is known, so that its stress depends on the ring's area."""
        if self.correction:
            return self.correction.data["from_weights"] is True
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
    cause: Cause | None = None


@dataclass(frozen=True)
class Gap:
    """A time in which the gauge's readings were not the specimen's."""

    from_s: float
    until_s: float
    why: str
    offset_mm: float = 0.0  # added to everything after it


@dataclass
class Record:
    test: TestRow
    setup: ConsolidationSetup
    procedure: Procedure
    frame: FrameTable
    gauge: dict[str, Any] | None
    to_come: list[PlannedStage]
    specimen: dict[str, Any] = field(default_factory=dict)
    state: State = "running"
    armed: Event | None = None
    next_hung: Hung | None = None  # what the next stage will begin with
    stages: list[Stage] = field(default_factory=list)
    movements: list[Movement] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)
    loading: Loading = field(default_factory=Loading)
    outages: Outages = field(default_factory=Outages)
    events: list[Event] = field(default_factory=list)
    _swelling_factor: float = 1.0

    @classmethod
    def opened(cls, test: TestRow) -> "Record":
        setup = ConsolidationSetup.of(test)
        planned = setup.procedure
        procedure = planned.procedure() if planned else _UNPLANNED
        return cls(
            test=test,
            setup=setup,
            procedure=procedure,
            frame=setup.frame.table(),
            gauge=test.setup["gauge"],
            to_come=procedure.stages(procedure.in_kpa()) if planned else [],
        )

    @classmethod
    def load(cls, store: Reader, test: TestRow) -> "Record":
        record = cls.opened(test)
        for event in store.events(test.id):
            record.apply(event)
        return record

    @property
    def name(self) -> str:
        return self.test.name

    @property
    def stage(self) -> Stage | None:
        return self.stages[-1] if self.stages else None

    def stage_numbered(self, number: int | None) -> Stage:
        """By default, the latest."""
        if not self.stages:
            raise UserError(f"{self.name} has had no load yet.")
        for stage in reversed(self.stages):
            if number in (None, stage.number):
                return stage
        numbers = ", ".join(str(stage.number) for stage in self.stages)
        raise UserError(f"{self.name} has no stage {number}, only {numbers}.")

    def summary(self) -> dict[str, Any]:
        return self.test.summary() | {"state": self.state}

    @property
    def sign(self) -> int:
        """Turns a change of the dial into a compression."""
        return 1 if self.frame.compression == "rises" else -1

    @property
    def area_mm2(self) -> float:
        return ring_area_mm2(self.specimen["diameter_mm"])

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
        """Movements that await an operator's word. While setting up, only the last matters."""
        waiting = [movement for movement in self.movements if movement.cause is None]
        if not self.stages:
            armed_s = self.armed.at_s if self.armed else math.inf
            return [movement for movement in waiting if movement.until_s > armed_s] or waiting[-1:]
        return [movement for movement in waiting if movement.onset_s > self.stages[0].t0_s]

    def elapsed_s(self, stage: Stage, at_s: float) -> float:
        return self.outages.elapsed_s(stage.t0_s, at_s)

    def time_of(self, stage: Stage, elapsed_min: float) -> float:
        """The laboratory time at which the stage reaches this age."""
        return self.outages.time_after(stage.t0_s, elapsed_min * 60)

    def reboots_within(self, stage: Stage, until_s: float) -> list[Reboot]:
        return self.outages.between(stage.t0_s, until_s)

    def continuous_mm(self, dial_mm: float, at_s: float) -> float:
        """What the dial would show had it never been reset."""
        return round(dial_mm + sum(gap.offset_mm for gap in self.gaps if gap.until_s <= at_s), 7)

    def void_reason(self, at_s: float) -> str | None:
        """Why what the gauge said at this time is not a reading of the specimen."""
        for gap in self.gaps:
            if gap.from_s < at_s < gap.until_s:
                return gap.why
        for lapse in self.loading.lapses:
            if lapse.from_s < at_s < lapse.until_s:
                return lapse.why
        for movement in self.unexplained:
            if movement.other_gauge and at_s > movement.from_s:
                return "withheld: after an outage the port answered like another gauge"
        return None

    def apply(self, event: Event) -> None:
        self.events.append(event)
        data, order = event.data, self.loading.order
        self.loading.apply(event)
        self.outages.apply(event)
        match event.kind:
            case "load_ordered" if data["purpose"] == "stage":
                self.armed = event  # so that the gauge starts the stage if the read-back fails
            case "load_ordered" | "load_withdrawn":
                self.armed = None
            case "load_confirmed" if order and order.data["purpose"] == "swell":
                self.stages[-1].set_stress(order.data["stress_kpa"])
            case "weights":
                self.next_hung = Hung.stored(data)
            case "stress_corrected":
                self._correct_stress(event)
            case "compression_corrected":
                self.frame = self.frame.model_copy(update={"compression": data["compression"]})
            case "sample_changed":
                self.test = replace(self.test, sample=data["to"])
            case "armed":
                self.armed = event
            case "disarmed":
                self.armed = None
            case "stage_began":
                self._begin(event)
            case "stage_undone":
                self._undo_stage()
            case "plan_changed":
                self.to_come = [PlannedStage(**stage) for stage in data["stages"]]
            case "choices":
                self.stage_numbered(data["stage"]).choice = event if data["choices"] else None
            case "values":
                self._enter_specimen({key: value for _, key, value in data["boxes"]})
            case "gauge_moved":
                self.movements.append(Movement(id=event.id, **data))
            case "movement_explained":
                self._explain(data)
            case "explanation_undone":
                self._explain(self._event(data["event"]).data, undo=True)
            case "late_weight":
                self.stages[-1].loaded_by_s = data["after_s"]
            case "gauge_changed":
                self.gauge = data
            case "finished" | "abandoned":
                self.state = "finished" if event.kind == "finished" else "abandoned"
                self.armed = None
                self._end_stage(data["end_s"])
            case "reopened":
                self.state = "running"
                self._end_stage(math.inf)

    def _begin(self, event: Event) -> None:
        data = dict(event.data)
        self._end_stage(data["t0_s"])
        plan = PlannedStage(**data.pop("plan"))
        data.setdefault("number", len(self.stages) + 1)  # an imported table brings its own
        stage = Stage(id=event.id, plan=plan, planned_kpa=plan.stress_kpa, **data)
        stage.diameter_mm = self.specimen.get("diameter_mm")
        if self.next_hung:
            stage.set_stress(self.next_hung.stress_kpa)
            stage.weights_kg = self.next_hung.weights_kg
        self.stages.append(stage)
        del self.to_come[:1]
        self.armed = self.next_hung = None

    def _undo_stage(self) -> None:
        stage = self.stages.pop()
        if stage.weights_kg is not None:  # after a false start the frame waits for the same weights
            self.next_hung = Hung(stage.plan.stress_kpa or 0.0, stage.weights_kg)
        stage.set_stress(stage.planned_kpa)
        self.to_come.insert(0, stage.plan)
        self.armed = None
        self._end_stage(math.inf)

    def _correct_stress(self, event: Event) -> None:
        stage = self.stage_numbered(event.data["stage"])
        stage.set_stress(event.data["stress_kpa"])
        stage.correction = event
        weights_kg = event.data["weights_kg"]
        stage.weights_kg = None if weights_kg is None else tuple(weights_kg)

    def _enter_specimen(self, values: dict[str, Any]) -> None:
        old_mm, new_mm = self.specimen.get("diameter_mm"), values.get("diameter_mm")
        entered = self.specimen | values
        self.specimen = {key: value for key, value in entered.items() if value is not None}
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

    def _event(self, event_id: int) -> Event:
        return next(event for event in self.events if event.id == event_id)

    def _explain(self, data: dict[str, Any], *, undo: bool = False) -> None:
        for movement in self.movements:
            if movement.id in data["movements"]:
                movement.cause = None if undo else data["cause"]
        if "gap" in data:
            gap = Gap(**data["gap"])
            (self.gaps.remove if undo else self.gaps.append)(gap)
            for stage in self.stages:
                if stage.zero_mm is not None and stage.t0_s >= gap.until_s:
                    stage.zero_mm += -gap.offset_mm if undo else gap.offset_mm
