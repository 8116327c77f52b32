"""What a test's loader has been told and has done, replayed from the test's events."""

import math
from dataclasses import dataclass, field

from daq.methods.consolidation.record.events import StageBegan
from daq.methods.consolidation.record.loader_events import (
    AutomaticBegan,
    LoadConfirmed,
    LoaderAnswered,
    LoaderSilent,
    LoadHeld,
    LoadLost,
    LoadOffTarget,
    LoadOrdered,
    LoadResumed,
    LoadWithdrawn,
    SwellMeasured,
)
from daq.methods.events import Abandoned, Finished
from daq.store.forms import EventForm
from daq.store.rows import Event

LOADER_FORMS = (
    *(AutomaticBegan, LoadOrdered, LoadConfirmed, LoadWithdrawn, LoadLost, LoadOffTarget),
    *(LoadHeld, LoadResumed, LoaderSilent, LoaderAnswered, SwellMeasured),
)

_GAUGE_RESPONDS_WITHIN_S = 60.0
_MOST_BY_ADJUSTING_MM = 0.1
_RECOVERY_FACTOR = 10  # times as long as the specimen was left to swell


@dataclass
class LoadInterruption:
    """A time in which the specimen was not under its stage's load."""

    from_s: float
    why: str
    until_s: float = math.inf


def recovery_s(off_s: float, stage_min: float) -> float:
    """How long a specimen takes to settle again after reloading: at most, a whole stage."""
    return min(_RECOVERY_FACTOR * off_s, stage_min * 60)


@dataclass
class LoaderState:
    automatic: bool = False  # the loader runs the test
    set_kn: float = 0.0  # the output, as last read back
    set_s: float = -math.inf
    stepped_s: float = -math.inf  # the last change that was more than a trim or a swell step
    order: Event | None = None  # stored before it is sent, and not yet read back
    ordered: LoadOrdered | None = None  # what `order` says
    awaits_stage: bool = False  # the last order was for a stage that has not begun
    held: Event | None = None  # until a person resumes
    unseen_from_s: float | None = None  # since when the output has not been read back
    is_silent: bool = False
    interruptions: list[LoadInterruption] = field(default_factory=list)
    stage_loads_kn: dict[int, float] = field(default_factory=dict)  # as ordered, by stage id
    known_error_kn: float = 0.0  # how far off this stage's load has been reported to be
    seating_kpa: float | None = None
    level_mm: float | None = None  # the dial that a swell hold keeps
    raised_s: float = -math.inf  # when a swell hold last raised the load
    swells_at_limit: bool = False
    swell: SwellMeasured | None = None  # once the swell hold has ended
    _last_ordered_kn: float = 0.0

    @property
    def is_off(self) -> bool:
        """Whether the specimen is now without its stage's load."""
        return bool(self.interruptions) and self.interruptions[-1].until_s == math.inf

    @property
    def swelling_kpa(self) -> float | None:
        """A specimen that never needed more than its seating load has no swelling pressure."""
        if self.swell is None or self.level_mm is None:
            return None
        return self.swell.stress_kpa

    def moves_gauge(self, at_s: float, size_mm: float) -> bool:
        """Whether the loader itself accounts for a movement."""
        purpose = self.ordered.purpose if self.ordered else None
        if self.is_off or purpose == "unload" or at_s < self.stepped_s + _GAUGE_RESPONDS_WITHIN_S:
            return True
        is_adjusting = purpose in ("trim", "swell") or at_s < self.set_s + _GAUGE_RESPONDS_WITHIN_S
        return is_adjusting and size_mm < _MOST_BY_ADJUSTING_MM

    def apply(self, event: Event, form: EventForm | None) -> None:
        match form:
            case AutomaticBegan():
                self.automatic, self.set_kn = True, form.load_kn
            case LoadOrdered():
                self.order, self.ordered = event, form
                self._last_ordered_kn = form.load_kn
                self.awaits_stage = form.purpose == "stage"
            case LoadConfirmed():
                self._confirm_order(event.at_s)
            case LoadWithdrawn():
                self.order = self.ordered = None
                self.awaits_stage = False
            case StageBegan() if self.awaits_stage:
                self._begin_stage(event.id, form)
            case LoadLost():
                self._interrupt_load(form.from_s, "the load was lost")
            case LoadOffTarget(is_trimmed=False):
                self.known_error_kn = abs(form.error_kn)
            case LoadHeld():
                self.held = event
                self.swells_at_limit |= form.swells_at_limit
            case LoadResumed():
                self.held = None
            case LoaderSilent():
                self.unseen_from_s, self.is_silent = form.from_s, True
            case Finished() | Abandoned() if self.unseen_from_s is None:
                self.unseen_from_s = event.at_s
            case LoaderAnswered():
                self.unseen_from_s, self.is_silent = None, False
            case SwellMeasured():
                self.swell = form

    def _begin_stage(self, stage_id: int, began: StageBegan) -> None:
        self.awaits_stage, self.known_error_kn = False, 0.0
        self.stage_loads_kn[stage_id] = self._last_ordered_kn
        if began.plan.seating:
            self.seating_kpa = began.plan.stress_kpa

    def _confirm_order(self, at_s: float) -> None:
        order, ordered = self.order, self.ordered
        assert order
        assert ordered
        self.order = self.ordered = None
        if ordered.purpose == "swell":
            self.level_mm = ordered.level_mm
            # A swell hold is the test's first stage, so there is no other.
            self.stage_loads_kn = dict.fromkeys(self.stage_loads_kn, ordered.load_kn)
            if ordered.load_kn > self.set_kn:
                self.raised_s = at_s
        elif ordered.purpose != "trim":
            self.stepped_s = at_s
        self.set_kn, self.set_s = ordered.load_kn, at_s
        if ordered.purpose == "unload":
            self._interrupt_load(order.at_s, "the frame was unloaded")
        elif self.is_off:
            self.interruptions[-1].until_s = at_s

    def _interrupt_load(self, from_s: float, why: str) -> None:
        if not self.is_off:
            self.interruptions.append(LoadInterruption(from_s, why))
