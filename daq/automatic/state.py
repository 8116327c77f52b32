"""What a test's loader has been told and has done, replayed from the test's events."""

import math
from dataclasses import dataclass, field

from daq.store.rows import Event

_ANSWERS_WITHIN_S = 60.0


@dataclass
class Lapse:
    """A time in which the specimen was not under its stage's load."""

    from_s: float
    why: str
    until_s: float = math.inf


@dataclass
class Loading:
    automatic: bool = False
    set_kn: float = 0.0  # as last read back
    set_s: float = -math.inf
    order: Event | None = None  # stored before it is sent, and not yet read back
    held: Event | None = None  # until a person resumes
    lapses: list[Lapse] = field(default_factory=list)
    level_mm: float | None = None  # the dial that a swell hold keeps
    raised_s: float = -math.inf  # when a swell hold last raised the load
    swelling_kpa: float | None = None

    @property
    def is_off(self) -> bool:
        return bool(self.lapses) and self.lapses[-1].until_s == math.inf

    def moves_gauge_at(self, at_s: float) -> bool:
        """Whether the loader itself accounts for a movement."""
        is_changing = self.order is not None and self.order.data["purpose"] != "stage"
        return self.is_off or is_changing or at_s < self.set_s + _ANSWERS_WITHIN_S

    def apply(self, event: Event) -> None:
        match event.kind:
            case "automatic":
                self.automatic = True
            case "load_ordered":
                self.order = event
            case "load_confirmed":
                self._confirm(event)
            case "load_withdrawn":
                self.order = None
            case "load_lost":
                self._lapse(event.data["from_s"], "the load was lost")
            case "load_held":
                self.held = event
            case "load_resumed":
                self.held = None
            case "swell_measured":
                self.swelling_kpa = event.data["stress_kpa"]

    def _confirm(self, event: Event) -> None:
        order, self.order = self.order, None
        assert order
        if order.data["purpose"] == "swell":
            self.level_mm = order.data["level_mm"]
            self.raised_s = event.at_s if order.data["load_kn"] > self.set_kn else self.raised_s
        self.set_kn, self.set_s = order.data["load_kn"], event.at_s
        if order.data["purpose"] == "unload":
            self._lapse(order.at_s, "the frame was unloaded")
        elif self.is_off:
            self.lapses[-1].until_s = event.at_s

    def _lapse(self, from_s: float, why: str) -> None:
        if not self.is_off:
            self.lapses.append(Lapse(from_s, why))
