"""What a test's loader has been told and has done, replayed from the test's events."""

import math
from dataclasses import dataclass, field

from daq.store.rows import Event

_ANSWERS_WITHIN_S = 60.0
_MOST_BY_ADJUSTING_MM = 0.1
_RECOVERY = 10  # times as long as a specimen was left to swell


@dataclass
class Lapse:
    """A time in which the specimen was not under its stage's load."""

    from_s: float
    why: str
    until_s: float = math.inf


def recovery_s(off_s: float, stage_min: float) -> float:
    """How long a specimen takes to settle again after reloading: at most, a whole stage."""
    return min(_RECOVERY * off_s, stage_min * 60)


@dataclass
class Loading:
    automatic: bool = False
    set_kn: float = 0.0  # as last read back
    set_s: float = -math.inf
    stepped_s: float = -math.inf  # the last change that was more than a trim or a swell step
    order: Event | None = None  # stored before it is sent, and not yet read back
    awaits_stage: bool = False  # the last order was for a stage that has not begun
    held: Event | None = None  # until a person resumes
    unseen_from_s: float | None = None  # since when the output has not been read back
    is_silent: bool = False
    lapses: list[Lapse] = field(default_factory=list)
    stage_loads_kn: dict[int, float] = field(default_factory=dict)  # as ordered, by stage id
    known_error_kn: float = 0.0  # how far off this stage's load has been reported to be
    seating_kpa: float | None = None
    level_mm: float | None = None  # the dial that a swell hold keeps
    raised_s: float = -math.inf  # when a swell hold last raised the load
    swells_at_limit: bool = False
    swell_end: Event | None = None
    _ordered_kn: float = 0.0

    @property
    def is_off(self) -> bool:
        return bool(self.lapses) and self.lapses[-1].until_s == math.inf

    @property
    def swelling_kpa(self) -> float | None:
        """A specimen that never needed more than its seating load has no swelling pressure."""
        if self.swell_end is None or self.level_mm is None:
            return None
        return float(self.swell_end.data["stress_kpa"])

    def moves_gauge(self, at_s: float, size_mm: float) -> bool:
        """Whether the loader itself accounts for a movement."""
        purpose = self.order.data["purpose"] if self.order else None
        if self.is_off or purpose == "unload" or at_s < self.stepped_s + _ANSWERS_WITHIN_S:
            return True
        is_adjusting = purpose in ("trim", "swell") or at_s < self.set_s + _ANSWERS_WITHIN_S
        return is_adjusting and size_mm < _MOST_BY_ADJUSTING_MM

    def apply(self, event: Event) -> None:
        data = event.data
        match event.kind:
            case "automatic":
                self.automatic, self.set_kn = True, data.get("load_kn", 0.0)
            case "load_ordered":
                self.order, self._ordered_kn = event, data["load_kn"]
                self.awaits_stage = data["purpose"] == "stage"
            case "load_confirmed":
                self._confirm(event)
            case "load_withdrawn":
                self.order, self.awaits_stage = None, False
            case "stage_began" if self.awaits_stage:
                self._begin(event)
            case "load_lost":
                self._lapse(data["from_s"], "the load was lost")
            case "load_off_target" if not data.get("is_trimmed"):
                self.known_error_kn = abs(data["error_kn"])
            case "load_held":
                self.held = event
                self.swells_at_limit |= data.get("swells_at_limit", False)
            case "load_resumed":
                self.held = None
            case "loader_silent":
                self.unseen_from_s, self.is_silent = data["from_s"], True
            case "finished" | "abandoned" if self.unseen_from_s is None:
                self.unseen_from_s = event.at_s
            case "loader_answered":
                self.unseen_from_s, self.is_silent = None, False
            case "swell_measured":
                self.swell_end = event

    def _begin(self, event: Event) -> None:
        self.awaits_stage, self.known_error_kn = False, 0.0
        self.stage_loads_kn[event.id] = self._ordered_kn
        if event.data["plan"]["seating"]:
            self.seating_kpa = event.data["plan"]["stress_kpa"]

    def _confirm(self, event: Event) -> None:
        order, self.order = self.order, None
        assert order
        purpose, load_kn = order.data["purpose"], order.data["load_kn"]
        if purpose == "swell":
            self.level_mm = order.data["level_mm"]
            self.stage_loads_kn = dict.fromkeys(self.stage_loads_kn, load_kn)  # its only stage
            self.raised_s = event.at_s if load_kn > self.set_kn else self.raised_s
        elif purpose != "trim":
            self.stepped_s = event.at_s
        self.set_kn, self.set_s = load_kn, event.at_s
        if purpose == "unload":
            self._lapse(order.at_s, "the frame was unloaded")
        elif self.is_off:
            self.lapses[-1].until_s = event.at_s

    def _lapse(self, from_s: float, why: str) -> None:
        if not self.is_off:
            self.lapses.append(Lapse(from_s, why))
