"""Working out how long the computer was off, from what its calendar clock does afterwards.

A clock that is put right shows only the sum of its errors. So the restarts since it was last
believed are kept together, and what is known of one is taken off the others.
"""

from dataclasses import dataclass, field, replace
from typing import Self

from daq.common.clock import duration_text
from daq.recording.events import ClockAnchor, StoredRestart, StoredRestarts, StoredTiming
from daq.recording.outage_timing import Basis, Timing

LONGEST_OUTAGE_S = 30 * 86400.0
DOUBTFUL_STEP_S = 30.0
_EXACT_S = 2.0
_REMEMBERED_S, _REMEMBERED_SHARE = 600.0, 0.1  # how well a person knows an outage's length
FORGOTTEN_S = 3 * 86400.0  # a later step says nothing about a restart that looked right
_IN_A_ROW_S = 86400.0
_MOST_RESTARTS = 20


@dataclass
class Restart:
    """One outage of the computer, in laboratory time."""

    from_s: float  # the last row stored before it
    at_s: float
    timing: Timing
    is_suspect: bool  # the clock looked wrong at the restart itself
    longest_s: float = LONGEST_OUTAGE_S  # a clock that makes it longer than this is not believed

    def length_s(self, correction_s: float) -> float:
        return self.at_s - self.from_s + correction_s

    def allows(self, correction_s: float) -> bool:
        return -_EXACT_S <= self.length_s(correction_s) <= self.longest_s


@dataclass
class Restarts:
    """The restarts since the calendar clock was last believed.

    Each `ahead_s` is laboratory time less the calendar clock. The doubts are stored, and printed.
    """

    ahead_s: float  # before the first of them
    was_synchronised: bool  # with a time server, before the first of them
    restarts: list[Restart] = field(default_factory=list)
    was_stepped: bool = False  # since the last of them
    total_s: float | None = None  # the sum of their corrections, once the clock is believed
    total_by: Basis = "calendar"

    @classmethod
    def from_anchor(cls, anchor: ClockAnchor) -> Self | None:
        if stored := anchor.restarts:
            restarts = [
                Restart(r.from_s, r.at_s, r.timing.to_timing(), r.is_suspect, r.longest_s)
                for r in stored.restarts
            ]
            return cls(
                ahead_s=stored.ahead_s,
                was_synchronised=stored.was_synchronised,
                restarts=restarts,
                was_stepped=stored.was_stepped,
                total_s=stored.total_s,
                total_by=stored.total_by,
            )
        bridge = anchor.bridge
        if bridge is None or bridge.corrected:
            return None
        timing = Timing(doubt="its clock looked wrong" if bridge.wrong else None)
        restart = Restart(bridge.last_alive_s, bridge.at_s, timing, bridge.wrong)
        return cls(bridge.ahead_s, was_synchronised=False, restarts=[restart])

    def stored(self) -> StoredRestarts:
        restarts = tuple(
            StoredRestart(
                from_s=each.from_s,
                at_s=each.at_s,
                timing=StoredTiming.of(each.timing),
                is_suspect=each.is_suspect,
                longest_s=each.longest_s,
            )
            for each in self.restarts
        )
        return StoredRestarts(
            ahead_s=self.ahead_s,
            was_synchronised=self.was_synchronised,
            restarts=restarts,
            was_stepped=self.was_stepped,
            total_s=self.total_s,
            total_by=self.total_by,
        )

    @property
    def corrected_s(self) -> float:
        return sum(each.timing.correction_s for each in self.restarts)

    @property
    def is_clock_in_doubt(self) -> bool:
        is_wrong = abs(self.corrected_s) >= DOUBTFUL_STEP_S
        return is_wrong or any(each.timing.doubt for each in self.restarts)

    def at(self, at_s: float) -> Restart | None:
        return next((each for each in self.restarts if each.at_s == at_s), None)

    def carries_on(self, until_s: float) -> bool:
        """Whether the clock could still hold an error from these restarts at the next one."""
        if self.was_stepped or self.total_s is not None or len(self.restarts) >= _MOST_RESTARTS:
            return False
        return self.is_clock_in_doubt or until_s - self.restarts[-1].at_s < _IN_A_ROW_S

    def follow_step(self, step_s: float, ahead_s: float, now_s: float, *, is_early: bool) -> None:
        """The clock was set. is_early says that the computer has only just started."""
        last, total_s = self.restarts[-1], self.ahead_s - ahead_s
        self.was_stepped = True
        is_suspect = any(each.is_suspect for each in self._unanswered)
        if self.total_by == "network" or (not is_suspect and now_s - last.at_s > FORGOTTEN_S):
            return
        way = "forward" if step_s > 0 else "back"
        moved = f"its clock was then moved {way} by {duration_text(step_s)}"
        if not self._unanswered:
            self._ask_again(last, total_s - self.corrected_s, moved)
            return
        # A longer outage brings the end of every stage nearer, so it needs a reason.
        is_expected = is_early or is_suspect or self.total_s is not None
        if (is_expected or total_s < self.corrected_s) and self._assign_error(
            total_s, "set", moved
        ):
            return
        doubted = self._unanswered[-1]
        doubted.timing = replace(doubted.timing, basis="calendar", doubt=moved)

    def follow_network(self, ahead_s: float) -> None:
        """A time server keeps the clock. That times an outage only if one did so before it."""
        if not self.was_synchronised or self.total_by == "network":
            return
        last = self.restarts[-1]
        remembered = last.timing
        if not self._unanswered:  # the server is more exact than a person
            last.timing = replace(remembered, basis="calendar")
        if not self._assign_error(self.ahead_s - ahead_s, "network"):
            last.timing = remembered

    def confirm(self, restart: Restart, ahead_s: float) -> bool:
        """A person says that the clock is right. False if no length would agree with it."""
        before = [each.timing for each in self.restarts]
        for each in self.restarts:
            if each is restart or each.timing.basis == "confirmed":
                each.timing = replace(each.timing, basis="calendar")
        if self._assign_error(self.ahead_s - ahead_s, "confirmed"):
            return True
        for each, timing in zip(self.restarts, before, strict=True):
            each.timing = timing
        return False

    def state(self, restart: Restart, length_s: float) -> None:
        """A person gives one outage's length. What is left of a known total goes to the others."""
        restart.timing = Timing("stated", length_s - restart.length_s(0.0))
        if self.total_s is None:
            return
        others = [
            each for each in self.restarts if each.is_suspect and each.timing.basis != "stated"
        ]
        for each in others:
            doubt = each.timing.doubt or "its clock does not agree with the other outages' lengths"
            each.timing = replace(each.timing, basis="calendar", doubt=doubt)
        if others:
            unchecked = "its clock was then set" if self.total_by == "set" else None
            self._assign_error(self.total_s, self.total_by, unchecked)

    @property
    def _unanswered(self) -> list[Restart]:
        """Those for whose length neither a person nor a time server has answered."""
        return [each for each in self.restarts if each.timing.basis in ("calendar", "set")]

    def _assign_error(self, total_s: float, basis: Basis, doubt: str | None = None) -> bool:
        """Give the clock's error to the restart that can have made it. False if none can."""
        unsettled = self._unanswered
        left_s = total_s - self.corrected_s + sum(each.timing.correction_s for each in unsettled)
        left_s = left_s if abs(left_s) >= _EXACT_S else 0.0
        able = [each for each in unsettled if each.allows(left_s)]
        likely = [each for each in able if each.is_suspect] or able
        if not likely:
            return False
        shared = likely if len(likely) > 1 and abs(left_s) >= DOUBTFUL_STEP_S else []
        for each in unsettled:
            correction_s = left_s if each is likely[-1] else 0.0
            if each in shared:
                together_s = sum(other.length_s(0.0) for other in shared) + left_s
                together = f"{len(shared)} outages together lasted {duration_text(together_s)}"
                each.timing = Timing(
                    "calendar", correction_s, f"its clock shows only that {together}"
                )
                each.is_suspect = True
            else:
                each.timing = Timing(basis, correction_s, doubt)
        self.total_s, self.total_by = total_s, basis
        return True

    def _ask_again(self, last: Restart, difference_s: float, moved: str) -> None:
        """Keep the length that a person gave, but ask again if the clock now disagrees with it."""
        correction_s = last.timing.correction_s + difference_s
        length_s = last.length_s(correction_s)
        allowed_s = max(_REMEMBERED_S, _REMEMBERED_SHARE * length_s)
        if last.timing.basis == "confirmed":
            allowed_s = DOUBTFUL_STEP_S
        doubt = None
        if last.allows(correction_s) and abs(difference_s) >= allowed_s:
            doubt = f"{moved}, by which the outage lasted {duration_text(length_s)}"
        last.timing = replace(last.timing, doubt=doubt)
