"""The request to load a frame, and what its next stage will then carry."""

from typing import Annotated, Literal

from pydantic import Field

from daq.common.messages import Message, Term
from daq.common.validation import Checked
from daq.methods.consolidation.record.events import (
    PlanChanged,
    WeightsChosen,
)
from daq.methods.consolidation.record.next_load import LoadChoice, choose_load
from daq.methods.consolidation.record.record import Record
from daq.methods.consolidation.record.weights import LoadAdvice
from daq.operations.lab import Lab
from daq.settings.procedures import Stress
from daq.view.units import SYSTEMS

STRESS_AND_WEIGHTS = Message("stress_and_weights", "Give a stress or the weights, not both.")
WRONG_WAY = Message(
    "load_moved_dial_wrong_way",
    "The dial moved the wrong way for this load. "
    "If the gauge reads the other way, correct the gauge's direction.",
)
AGO_MIN = Term("--ago-min", "The minutes since the weight was changed")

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
        default=None, ge=0, title=AGO_MIN.page, description="With `trace`, after an outage."
    )
    movement: int | None = Field(default=None, description="With `trace`; by default, the latest.")

    @property
    def wanted_kpa(self) -> float | None:
        return self.planned_kpa if self.stress_kpa is None else self.stress_kpa

    @property
    def departs_from_plan(self) -> bool:
        return self.wanted_kpa is not None or bool(self.hung_kg)


def requested_load(record: Record, request: Load) -> LoadChoice:
    """The stress and the weights that the request comes to. Nothing is stored."""
    is_stated = request.stress_kpa is not None
    return choose_load(record, request.wanted_kpa, is_stated=is_stated, hung_kg=request.hung_kg)


def store_load(lab: Lab, record: Record, request: Load, who: str) -> LoadAdvice:
    """Store what the next stage will carry, whenever it begins."""
    choice = requested_load(record, request)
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


def next_stage_text(lab: Lab, record: Record, advice: LoadAdvice) -> str:
    """Such as "stage 1 (seating, 5 kPa)"."""
    seating = "seating, " if record.to_come[0].seating else ""
    return f"stage {len(record.stages) + 1} ({seating}{stress_text(lab, advice.stress_kpa)})"


def stress_text(lab: Lab, stress_kpa: float | None) -> str:
    unit = SYSTEMS[lab.settings.lab.units].stress
    return f"{unit.convert(stress_kpa or 0.0):.4g} {unit.symbol}"


def disarmed(record: Record) -> Message:
    return Message("frame_disarmed", "{frame} is no longer armed.", frame=record.test.frame)
