"""The stored form of each event of a consolidation test.

The loader's events are in `loader_events`. Those that any kind of test has are in
`daq.methods.events`. A time that ends in `_s` is laboratory time, unless it is a length.
"""

from typing import Literal, Self

from analysis.consolidation.inputs import Compression, Construction, Method
from daq.methods.consolidation.record.setup import InstrumentSnapshot
from daq.methods.delivery import Delivery
from daq.settings.procedures import PlannedStage
from daq.store.forms import EventForm, StoredForm

BeganBy = Literal["weight", "operator", "trace", "import", "loader"]
MovementCause = Literal["load", "reset", "soil", "returned", "dismantled", "loader"]


# Stages


class StoredPlan(StoredForm):
    """What was planned for one stage."""

    stress_kpa: float | None
    times_min: tuple[float, ...]
    duration_min: float
    seating: bool = False
    swell_hold: bool = False

    @classmethod
    def of(cls, plan: PlannedStage) -> Self:
        return cls(**plan.model_dump())

    def planned_stage(self) -> PlannedStage:
        return PlannedStage(**self.model_dump())


class PlanChanged(EventForm):
    """Replaces all the stages that are still to come."""

    kind = "plan_changed"
    stages: tuple[StoredPlan, ...]

    @classmethod
    def to(cls, stages: list[PlannedStage]) -> Self:
        return cls(stages=tuple(StoredPlan.of(stage) for stage in stages))


class WeightsChosen(EventForm):
    """What will be on the hanger in the next stage, and the stress that it gives."""

    kind = "weights"
    stress_kpa: float
    weights_kg: tuple[float, ...]
    planned_kpa: float | None


class Armed(EventForm):
    """The next stage will begin when the gauge shows that its weight has landed."""

    kind = "armed"


class Disarmed(EventForm):
    kind = "disarmed"


class StageBegan(EventForm):
    kind = "stage_began"
    number: int | None = None  # only an imported table brings its own numbers
    plan: StoredPlan
    t0_s: float
    t0_utc: str | None  # None for an imported table without dates
    began_by: BeganBy
    uncertainty_s: float  # of t0_s
    zero_mm: float | None  # the dial just before the load, with gauge resets taken out


class LateWeight(EventForm):
    """One more weight of the running stage went on, this long after the first."""

    kind = "late_weight"
    after_s: float


class StageUndone(EventForm):
    kind = "stage_undone"
    stage: int


# The gauge


class GaugeChanged(InstrumentSnapshot, EventForm):
    """The test goes on with another gauge, or on another port."""

    kind = "gauge_changed"


class GaugeFailed(EventForm):
    """The event's `why` holds the fault."""

    kind = "gauge_failed"
    instrument: str


class GaugeRecovered(EventForm):
    kind = "gauge_recovered"
    instrument: str


class GaugeMoved(EventForm):
    """The gauge moved more than the soil could have, between from_s and until_s."""

    kind = "gauge_moved"
    from_s: float
    onset_s: float
    until_s: float
    uncertainty_s: float  # of onset_s
    before_mm: float
    after_mm: float
    utc: str  # of onset_s
    other_gauge: bool  # it came back from an outage reading like some other gauge


class StoredGap(StoredForm):
    """A time in which the gauge's readings were not the specimen's."""

    from_s: float
    until_s: float
    why: str
    offset_mm: float = 0.0  # added to every later reading


class MovementExplained(EventForm):
    kind = "movement_explained"
    movements: tuple[int, ...]  # ids of `gauge_moved` events
    cause: MovementCause
    gap: StoredGap | None = None
    creep_mm: float = 0.0  # the part of the gap's offset that is the soil's estimated movement


class ExplanationUndone(EventForm):
    kind = "explanation_undone"
    event: int  # the id of a `movement_explained` event


# What people enter, correct and choose


class ReadingTyped(Delivery, EventForm):
    """The reading's row has the time of the observation; this event, the time of typing."""

    kind = "reading_typed"
    reading: int  # the id of the row
    stage: int
    at_min: float
    dial_mm: float


class StressCorrected(EventForm):
    kind = "stress_corrected"
    stage: int
    stress_kpa: float
    was_kpa: float | None
    weights_kg: tuple[float, ...] | None
    from_weights: bool  # the person gave the weights, and the stress was worked out from them


class CompressionCorrected(EventForm):
    """Which way the reading really goes as the specimen compresses."""

    kind = "compression_corrected"
    compression: Compression


class StageChoices(StoredForm):
    """An engineer's overrides of the automatic constructions. Only those chosen are stored."""

    root_line_min: tuple[float, float] | None = None
    log_primary_min: tuple[float, float] | None = None
    log_secondary_min: tuple[float, float] | None = None
    excluded_min: tuple[float, ...] = ()
    method: Method | None = None


class ChoicesMade(EventForm):
    """Replaces all earlier choices for the stage."""

    kind = "choices"
    stage: int
    choices: StageChoices


class StoredCurveChoices(StoredForm):
    """An engineer's overrides on the e–log p curve. Only those chosen are stored."""

    virgin_line_kpa: tuple[float, float] | None = None
    greatest_curvature_kpa: float | None = None
    construction: Construction | None = None
    preconsolidation_kpa: float | None = None


class CurveChoicesMade(EventForm):
    """Replaces all earlier choices on the e–log p curve."""

    kind = "curve_choices"
    choices: StoredCurveChoices
    virgin_stages: tuple[int, int] | None = None  # the stages at the ends of the virgin line
    loading: tuple[tuple[float, float], ...] = ()  # stress_kpa and strain_pct, as they were then


# The calendar clock. The events of an outage are in `daq.recording.events`.


class DatesInDoubt(EventForm):
    """These stages began before a wrong calendar clock was moved by step_s."""

    kind = "dates_in_doubt"
    stages: tuple[int, ...]
    step_s: float
