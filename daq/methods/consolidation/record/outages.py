"""The restarts of the computer during a test, and the stage times that follow from them.

Laboratory time never steps, so it keeps the length that an outage was first given. What is learnt
later is a correction, which is spread over the outage.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from daq.recording.events import ClockStepped, OutageTimed, Resumed
from daq.recording.outage_timing import CORRECTING_S, Timing
from daq.store.forms import EventForm
from daq.store.rows import Event

OUTAGE_FORMS = (Resumed, ClockStepped, OutageTimed)

_DAY_S = 86400.0
_LEAST_GAP_S = 0.001
_ROUNDING_S = 0.1  # of `down_s`


@dataclass
class Reboot:
    """An outage, from the last row that was stored to the next start of soildaq."""

    from_s: float
    at_s: float
    timing: Timing
    started: Event  # the test's `resumed` event
    booting_s: float = 0.0  # from the return of the power to the start of soildaq
    retimed: Event | None = None  # the latest change to its length

    @property
    def length_s(self) -> float:
        return max(0.0, self.at_s - self.from_s + self.timing.correction_s)

    @property
    def least_s(self) -> float:
        """How much of the length can be relied on."""
        return self.length_s if self.timing.is_settled else 0.0


@dataclass
class Outages:
    """Converts between laboratory time and the true time that passed in a test."""

    reboots: list[Reboot] = field(default_factory=list)
    _stops: list[tuple[float, float]] = field(default_factory=list)  # with or without a reboot

    def apply(self, event: Event, form: EventForm | None) -> None:
        match form:
            case Resumed():
                self._resume(event, form)
            case ClockStepped() | OutageTimed():
                reboot = self.at(form.bridge_s)
                if reboot and form.timing:
                    reboot.timing, reboot.retimed = form.timing.to_timing(), event
                elif reboot and isinstance(form, ClockStepped):
                    reboot.timing = _after_step(reboot.timing, form)

    def at(self, at_s: float) -> Reboot | None:
        return next((reboot for reboot in self.reboots if reboot.at_s == at_s), None)

    def between(self, from_s: float, until_s: float) -> list[Reboot]:
        return [reboot for reboot in self.reboots if from_s < reboot.at_s <= until_s]

    def was_stopped(self, at_s: float) -> bool:
        """Whether soildaq was not running at this time."""
        return any(from_s < at_s < until_s for from_s, until_s in self._stops)

    def was_retimed(self, from_s: float, until_s: float) -> bool:
        """Whether any outage in this time has had its length changed or confirmed."""
        return any(
            (reboot.retimed or reboot.timing.correction_s)
            and from_s < reboot.at_s
            and reboot.from_s < until_s
            for reboot in self.reboots
        )

    def may_never_have_been(self, at_s: float) -> bool:
        """Whether this time lies in an outage that a doubted clock makes over a day long."""
        return any(
            reboot.timing.doubt and reboot.length_s > _DAY_S and reboot.from_s < at_s < reboot.at_s
            for reboot in self.reboots
        )

    def elapsed_s(self, from_s: float, until_s: float) -> float:
        """The true time between two laboratory times."""
        return self._between_s(from_s, until_s, lambda reboot: reboot.length_s)

    def least_elapsed_s(self, from_s: float, until_s: float) -> float:
        """The time that has surely passed, however wrong the calendar clock was."""
        return self._between_s(from_s, until_s, lambda reboot: reboot.least_s)

    def running_s(self, from_s: float, until_s: float) -> float:
        """The time for which the computer was on."""
        return self._between_s(from_s, until_s, lambda reboot: 0.0)

    def time_after(self, from_s: float, elapsed_s: float) -> float:
        """The laboratory time at which this much true time has passed since from_s."""
        return self._after_s(from_s, elapsed_s, lambda reboot: reboot.length_s)

    def time_before(self, until_s: float, elapsed_s: float) -> float:
        """The laboratory time that lies this much true time before until_s."""
        first_s = min([until_s, *(reboot.from_s for reboot in self.reboots)])
        return self.time_after(first_s, self.elapsed_s(first_s, until_s) - elapsed_s)

    def surely_after(self, from_s: float, elapsed_s: float) -> float:
        """When this much time has passed beyond doubt. Infinite while a length is unknown."""
        reboots = self.between(from_s, math.inf)
        if any(reboot.timing.is_unknown for reboot in reboots):
            return math.inf
        final_s = [(reboot.retimed or reboot.started).at_s + CORRECTING_S for reboot in reboots]
        return max([self._after_s(from_s, elapsed_s, lambda reboot: reboot.least_s), *final_s])

    def uncertainty_s(self, at_s: float, stored_s: float) -> float:
        """How well an instant is known. One inside an outage changes with the outage's length."""
        if not self.between(at_s - stored_s, math.inf):
            return stored_s
        return max(self.elapsed_s(at_s - stored_s, at_s), self.elapsed_s(at_s, at_s + stored_s))

    def _resume(self, event: Event, resumed: Resumed) -> None:
        from_s = resumed.from_s or event.at_s - (resumed.down_s or 0.0) + _ROUNDING_S
        self._stops.append((from_s, event.at_s))
        at_s = resumed.bridge_s
        if at_s is not None:
            timing = resumed.timing.to_timing() if resumed.timing else Timing(doubt=resumed.doubt)
            from_s = min(from_s, at_s - _LEAST_GAP_S)
            self.reboots.append(Reboot(from_s, at_s, timing, event, resumed.booting_s))

    def _between_s(self, from_s: float, until_s: float, length: Callable[[Reboot], float]) -> float:
        """The time that passed, if each outage lasted its `length`. `_after_s` is the inverse."""
        total_s = until_s - from_s
        for reboot in self.reboots:
            share = _share(reboot, until_s) - _share(reboot, from_s)
            total_s += share * (length(reboot) - (reboot.at_s - reboot.from_s))
        return total_s

    def _after_s(self, at_s: float, left_s: float, length: Callable[[Reboot], float]) -> float:
        for reboot in self.between(at_s, math.inf):
            entered_s = max(at_s, reboot.from_s)
            if left_s <= entered_s - at_s:
                break
            left_s -= entered_s - at_s
            across_s = length(reboot) * (1 - _share(reboot, entered_s))
            if left_s < across_s:
                return entered_s + (reboot.at_s - entered_s) * left_s / across_s
            at_s, left_s = reboot.at_s, left_s - across_s
        return at_s + left_s


def _share(reboot: Reboot, at_s: float) -> float:
    """How much of the outage lies before this time."""
    return min(1.0, max(0.0, (at_s - reboot.from_s) / (reboot.at_s - reboot.from_s)))


def _after_step(timing: Timing, stepped: ClockStepped) -> Timing:
    """Version 0.1.0 stored only the step, and what it added to the correction."""
    added_s = stepped.correction_s
    return replace(
        timing,
        basis="set" if added_s else timing.basis,
        correction_s=timing.correction_s + added_s,
        doubt=f"its clock was then moved by {stepped.step_s:+.0f} s",
    )
