"""Finding a cone's release in its gauge's polls, and its penetration five seconds later."""

from dataclasses import dataclass
from typing import Literal

from drivers import Reading

READ_AFTER_S = 5.0  # IS 2720 Part 5, 4.4
_FALL_MM, _FALL_S = 2.0, 0.5  # faster than a hand lowers the cone to the paste
_REST_MM = 0.05  # a cone at rest moves no more than this
_JUMP_MM = 0.5  # nor does a cone that has sunk, unless it is lifted or its gauge jumps
_KEPT_S = 2.0  # of polls, while the cone is not yet released


@dataclass(frozen=True)
class Depth:
    """Where the cone was at one poll."""

    at_s: float
    depth_mm: float  # grows as the cone goes down
    reading: Reading


@dataclass(frozen=True)
class Drop:
    """One fall of the cone, from its zero to its reading at 5 s."""

    zero: Depth
    end: Depth
    elapsed_s: float
    error_s: float  # the most by which the reading's time can differ from 5 s
    spoilt: Literal["jumped", "lifted"] | None  # the gauge jumped, or the cone was lifted early

    @property
    def penetration_mm(self) -> float:
        return round(self.end.depth_mm - self.zero.depth_mm, 6)


class DropWatcher:
    """Given each poll of an armed cone, it finds the release, and then the drop."""

    def __init__(self) -> None:
        self.released_s: float | None = None
        self._polls: list[Depth] = []
        self._zero = 0  # the index of the last poll before the release

    @property
    def depth_mm(self) -> float | None:
        """Below the zero, once the cone has been released."""
        if self.released_s is None:
            return None
        return round(self._polls[-1].depth_mm - self._polls[self._zero].depth_mm, 6)

    def add(self, poll: Depth) -> Drop | None:
        self._polls.append(poll)
        if self.released_s is None:
            self._look_for_release()
        elif poll.at_s >= self.released_s + READ_AFTER_S:
            return self._drop(self.released_s)
        return None

    def _look_for_release(self) -> None:
        polls = self._polls
        now = polls[-1]
        while len(polls) > 5 and polls[0].at_s < now.at_s - _KEPT_S:
            del polls[0]
        # Two polls must be down, and two were at rest, so that no single bad reply decides.
        if len(polls) < 4:
            return
        earlier = [n for n in range(1, len(polls) - 2) if polls[n].at_s <= polls[-2].at_s - _FALL_S]
        base = earlier[-1] if earlier else 1
        rest_mm = polls[base].depth_mm
        still_mm = max(_REST_MM, 2 * now.reading.resolution)
        has_fallen = min(now.depth_mm, polls[-2].depth_mm) - rest_mm > _FALL_MM
        if has_fallen and abs(polls[base - 1].depth_mm - rest_mm) <= still_mm:
            resting = range(base, len(polls) - 2)
            self._zero = max(n for n in resting if abs(polls[n].depth_mm - rest_mm) <= still_mm)
            self.released_s = (polls[self._zero].at_s + polls[self._zero + 1].at_s) / 2

    def _drop(self, released_s: float) -> Drop:
        polls, zero = self._polls, self._polls[self._zero]
        end = min(polls[-2:], key=lambda poll: abs(poll.at_s - released_s - READ_AFTER_S))
        elapsed_s = end.at_s - released_s
        error_s = abs(elapsed_s - READ_AFTER_S) + released_s - zero.at_s
        depths_mm = sorted(poll.depth_mm for poll in polls if poll.at_s > released_s + 1)
        reached_mm = depths_mm[len(depths_mm) * 3 // 4]  # not the deepest, which may be a bad reply
        spoilt: Literal["jumped", "lifted"] | None = None
        if abs(polls[-1].depth_mm - polls[-2].depth_mm) > _JUMP_MM:
            spoilt = "jumped"
        elif end.depth_mm < reached_mm - _JUMP_MM:
            spoilt = "lifted"
        return Drop(zero, end, elapsed_s, error_s, spoilt)
