"""Laboratory time: one count of seconds that runs on through restarts and never steps.

Within a boot it is the uptime plus an offset. Only across a reboot does the calendar clock
decide it, so that is the only place where it can be wrong.
"""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from daq.clock import Clock, duration_text, utc_text
from daq.store.reader import Reader
from daq.store.rows import Event

_STEP_S = 1.0  # smaller disagreements between the two clocks are drift
_DOUBTFUL_STEP_S = 30.0
_SYNC_UPTIME_S = 900.0  # a computer with no battery clock asks the network within this time
_LONGEST_OUTAGE_S = 30 * 86400.0


@dataclass(frozen=True)
class Step:
    """The calendar clock stepped, which casts doubt on how this boot was bridged."""

    step_s: float
    bridge_s: float | None = None
    correction_s: float = 0.0


class Timeline:
    def __init__(self, clock: Clock, store: Reader) -> None:
        self._clock = clock
        self.last_alive_s = store.last_alive_s()
        self.doubt: str | None = None
        self._bridge: dict[str, Any] | None = None
        last = store.latest_lab_event("clock")
        self.rebooted = last is not None and last.data["boot_id"] != clock.boot_id()
        if last is None:
            self._offset_s = self._calendar_s = clock.utc_s() - clock.uptime_s()
        elif self.rebooted:
            self._bridge_reboot(_ahead_s(last))
        else:
            self._offset_s, self._calendar_s = last.data["offset_s"], last.data["calendar_s"]
            self._bridge = last.data["bridge"]

    def _bridge_reboot(self, ahead_s: float) -> None:
        self._calendar_s = self._clock.utc_s() - self._clock.uptime_s()
        self._offset_s = self._calendar_s + ahead_s
        off_s = self._offset_s - self.last_alive_s
        # Uptime has no known zero on every system, so judge by the time now.
        if self.now() < self.last_alive_s:
            self.doubt = f"its clock went back {duration_text(self.now() - self.last_alive_s)}"
        elif off_s > _LONGEST_OUTAGE_S:
            self.doubt = f"its clock went forward {duration_text(off_s)}"
        if self.doubt:
            self._offset_s = self.last_alive_s  # the least time that can have passed
        self._bridge = {
            "at_s": self.now(),
            "ahead_s": ahead_s,
            "last_alive_s": self.last_alive_s,
            "wrong": self.doubt is not None,
            "corrected": False,
        }

    @property
    def bridge_s(self) -> float | None:
        return self._bridge["at_s"] if self._bridge else None

    def now(self) -> float:
        return self._clock.uptime_s() + self._offset_s

    def utc(self, at_s: float) -> str:
        return utc_text(at_s - self._offset_s + self._calendar_s)

    def anchor(self) -> dict[str, Any]:
        """What the next start needs to carry this timeline on; stored as a `clock` event."""
        return {
            "boot_id": self._clock.boot_id(),
            "offset_s": self._offset_s,
            "calendar_s": self._calendar_s,
            "bridge": self._bridge,
        }

    def step(self) -> Step | None:
        """Follow the calendar clock if it has stepped since the last call."""
        uptime_s = self._clock.uptime_s()
        calendar_s = self._clock.utc_s() - uptime_s
        step_s = calendar_s - self._calendar_s
        if abs(step_s) < _STEP_S or self._clock.uptime_s() - uptime_s > _STEP_S / 2:
            return None
        self._calendar_s = calendar_s
        bridge = self._bridge
        if bridge is None or abs(step_s) < _DOUBTFUL_STEP_S:
            return Step(step_s)
        correction_s = calendar_s + bridge["ahead_s"] - self._offset_s
        off_s = bridge["at_s"] + correction_s - bridge["last_alive_s"]
        is_setting = bridge["wrong"] or uptime_s < _SYNC_UPTIME_S
        if bridge["corrected"] or not is_setting or not 0 <= off_s <= _LONGEST_OUTAGE_S:
            return Step(step_s, bridge["at_s"])
        bridge["corrected"] = True
        return Step(step_s, bridge["at_s"], correction_s)


def time_by_calendar(store: Reader, utc_s: float) -> float:
    """Laboratory time as well as a process other than the daemon can tell it."""
    anchor = store.latest_lab_event("clock")
    return utc_s if anchor is None else max(utc_s + _ahead_s(anchor), store.last_alive_s())


def _ahead_s(anchor: Event) -> float:
    return anchor.at_s - datetime.fromisoformat(anchor.utc).timestamp()
