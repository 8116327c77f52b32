"""Laboratory time: one count of seconds that runs on through restarts and never steps.

Within a boot it is the uptime plus an offset. Only across a reboot does the calendar clock
decide it, so that is the only place where it can be wrong.
"""

import math
from dataclasses import dataclass

from daq import __version__
from daq.common.clock import Clock, duration_text, source_of, utc_text
from daq.recording.events import ClockAnchor, Started, Stopped, StoredTiming
from daq.recording.outage_timing import CORRECTING_S, LONGEST_PAUSE_S, Timing
from daq.recording.restarts import DOUBTFUL_STEP_S, LONGEST_OUTAGE_S, Restart, Restarts
from daq.store.reader import Reader

_STEP_S = 1.0  # smaller disagreements between the two clocks are drift
_DRIFT = 1e-4  # of the time for which nobody compared them
_LEAST_OUTAGE_S = 1.0
_SHUTDOWN_S = 120.0  # from soildaq's stop until the system saves the time
_SAVED_EVERY_S = 3600.0  # by fake-hwclock, against a power cut
_LONG_OUTAGE_S = 2 * 86400.0
_SOURCE_EVERY_S = 5.0


@dataclass(frozen=True)
class ClockChange:
    """The calendar clock stepped, or a time server took it over or let it go."""

    step_s: float = 0.0


class Timeline:
    def __init__(self, clock: Clock, store: Reader, unsaved_until_s: float = -math.inf) -> None:
        self._clock = clock
        self.last_alive_s = store.last_alive_s()
        self._unsaved_until_s = unsaved_until_s
        self.restart: Restart | None = None  # if this start is the first since a reboot
        self.restarts: Restarts | None = None
        self.booting_s = 0.0  # the part of that outage in which the power is known to have been on
        self._source = source_of(clock)
        self._source_read_s = clock.uptime_s()
        self._offset_s = self._calendar_s = clock.utc_s() - clock.uptime_s()
        self._passed_on: dict[float, Timing] = {}
        anchored = store.latest_lab_event(ClockAnchor.kind)
        last = ClockAnchor.read(anchored) if anchored else None
        if anchored is None or last is None:
            return
        self.restarts = Restarts.from_anchor(last)
        self.newly_timed()  # the tests know of these already
        if self._is_same_boot(last):
            self._offset_s, self._calendar_s = last.offset_s, last.calendar_s
        else:
            stop = store.latest_lab_event(Stopped.kind)
            self._cross_reboot(last, was_clean=stop is not None and stop.id > anchored.id)

    @property
    def doubt(self) -> str | None:
        """What is wrong with the length of the outage that this start ended."""
        return self.restart.timing.doubt if self.restart else None

    @property
    def ahead_s(self) -> float:
        """Laboratory time less the calendar clock."""
        return self._offset_s - self._calendar_s

    def now(self) -> float:
        return self._clock.uptime_s() + self._offset_s

    def utc(self, at_s: float) -> str:
        return utc_text(at_s - self._offset_s + self._calendar_s)

    def anchor(self) -> ClockAnchor:
        """To be stored at each start, and whenever the clock or an outage's length has changed."""
        return ClockAnchor(
            boot_id=self._clock.boot_id(),
            offset_s=self._offset_s,
            calendar_s=self._calendar_s,
            bridge=None,
            source=self._source,
            restarts=self.restarts.stored() if self.restarts else None,
        )

    def started(self) -> Started:
        """This start of soildaq, with the outage that it ended."""
        is_first = not math.isfinite(self.last_alive_s)
        down_s = None if is_first else round(self.now() - self.last_alive_s, 1)
        if self.restart is None:
            return Started(software=__version__, down_s=down_s, bridge_s=None, doubt=None)
        return Started(
            software=__version__,
            down_s=down_s,
            bridge_s=self.restart.at_s,
            doubt=self.doubt,
            from_s=self.restart.from_s,
            timing=StoredTiming.of(self.restart.timing),
            booting_s=round(self.booting_s, 1),
        )

    def newly_timed(self) -> list[Restart]:
        """The restarts whose timing has changed since the last call."""
        restarts = self.restarts.restarts if self.restarts else []
        changed = [each for each in restarts if each.timing != self._passed_on.get(each.at_s)]
        self._passed_on = {each.at_s: each.timing for each in restarts}
        return changed

    def follow(self) -> ClockChange | None:
        """Follow whatever has happened to the calendar clock since the last call."""
        # The source is read first, so a server's word never goes with the time before its step.
        source, uptime_s = self._source, self._clock.uptime_s()
        is_stepped = abs(self._clock.utc_s() - uptime_s - self._calendar_s) >= _STEP_S
        if is_stepped or uptime_s - self._source_read_s >= _SOURCE_EVERY_S:
            source, self._source_read_s = source_of(self._clock), uptime_s
        uptime_s = self._clock.uptime_s()
        step_s = self._clock.utc_s() - uptime_s - self._calendar_s
        if self._clock.uptime_s() - uptime_s > _STEP_S / 2:
            return None  # interrupted between the two clocks
        step_s = step_s if abs(step_s) >= _STEP_S else 0.0
        if not step_s and (source == "network") == (self._source == "network"):
            return None
        self._calendar_s += step_s
        self._source = source
        if self.restarts and source == "network":
            self.restarts.follow_network(self.ahead_s)
        if self.restarts and abs(step_s) >= DOUBTFUL_STEP_S:
            is_early = uptime_s < CORRECTING_S
            self.restarts.follow_step(step_s, self.ahead_s, self.now(), is_early=is_early)
        return ClockChange(step_s)

    def _is_same_boot(self, last: ClockAnchor) -> bool:
        """Where boots have no identity, it is enough that both clocks have run on together."""
        if last.boot_id == self._clock.boot_id():
            return True
        last_uptime_s, stopped_s = self.last_alive_s - last.offset_s, self._stopped_s(last)
        if self._source != "unknown" or stopped_s < 0:
            return False
        # With no battery, two short boots in a row can begin at the same saved time.
        if last_uptime_s < _SAVED_EVERY_S and self.restarts and self.restarts.is_clock_in_doubt:
            return False
        return abs(self._calendar_s - last.calendar_s) < 2 * _STEP_S + _DRIFT * stopped_s

    def _stopped_s(self, last: ClockAnchor) -> float:
        """The time since the last stored row, if the uptime has run on without a break."""
        return self._clock.uptime_s() + last.offset_s - self.last_alive_s

    def _cross_reboot(self, last: ClockAnchor, *, was_clean: bool) -> None:
        """Carry laboratory time across a reboot. Uptime has no known zero, so it adds nothing."""
        ahead_s, uptime_s = last.ahead_s, self._clock.uptime_s()
        gap_s = self._calendar_s + uptime_s + ahead_s - self.last_alive_s
        if not (self.restarts and self.restarts.carries_on(self.last_alive_s)):
            self.restarts = Restarts(ahead_s, was_synchronised=last.source == "network")
        restarts, correction_s = self.restarts, 0.0
        doubt = self._doubt_of(gap_s, uptime_s, was_clean=was_clean)
        if doubt is None and restarts.is_clock_in_doubt and self._source != "battery":
            doubt = "its clock had not been put right since an earlier restart"
            if 0 < restarts.corrected_s <= gap_s:  # it may have been now, so count that only once
                correction_s = -restarts.corrected_s
        longest_s = LONGEST_OUTAGE_S
        if _was_up_throughout(gap_s, uptime_s) and 0 <= self._stopped_s(last) < gap_s:
            gap_s = self._stopped_s(last)  # the uptime may shorten an outage, but never lengthen it
            longest_s = gap_s + DOUBTFUL_STEP_S
        if doubt and not _LEAST_OUTAGE_S <= gap_s <= LONGEST_OUTAGE_S:
            gap_s = _LEAST_OUTAGE_S
        self.booting_s = self._booting_s(gap_s, uptime_s, last)
        at_s = self.last_alive_s + gap_s
        self._offset_s = at_s - uptime_s
        timing = Timing("calendar", correction_s, doubt)
        self.restart = Restart(self.last_alive_s, at_s, timing, doubt is not None, longest_s)
        restarts.restarts.append(self.restart)
        if self._source == "network":
            restarts.follow_network(self.ahead_s)

    def _doubt_of(self, gap_s: float, uptime_s: float, *, was_clean: bool) -> str | None:
        """gap_s is the time since the last stored row, as the calendar clock has it."""
        if gap_s < 0:
            return f"its clock went back {duration_text(gap_s)}"
        if gap_s > _LONG_OUTAGE_S:
            return f"its clock went forward {duration_text(gap_s)}"
        if self._source == "none":
            return "it has no battery to keep its clock going while the power is off"
        if _was_up_throughout(gap_s, uptime_s):
            return "its clock seems to have been changed while soildaq was stopped"
        # After a cut, the time may have been saved later than the last row was.
        unseen_s = _SHUTDOWN_S if was_clean else _SHUTDOWN_S + LONGEST_PAUSE_S
        unsaved_s = max(0.0, self._unsaved_until_s - self.last_alive_s)
        if gap_s - unsaved_s - uptime_s < (unseen_s if self._source == "unknown" else -_STEP_S):
            return "its clock may have stood still while the power was off"
        return None

    def _booting_s(self, gap_s: float, uptime_s: float, last: ClockAnchor) -> float:
        if self._source == "none":  # such a clock counts only while the power is on
            return max(gap_s, uptime_s)
        # Windows can carry its uptime through a shutdown. One that has fallen has started afresh.
        is_fresh = self._source != "unknown" or uptime_s < CORRECTING_S or self._stopped_s(last) < 0
        return uptime_s if is_fresh else 0.0


def _was_up_throughout(gap_s: float, uptime_s: float) -> bool:
    """Whether the uptime exceeds the gap by more than a clock set from a saved time explains."""
    return uptime_s - gap_s > _SAVED_EVERY_S + _SHUTDOWN_S


def time_by_calendar(store: Reader, utc_s: float) -> float:
    """Laboratory time as well as a process other than the daemon can tell it."""
    anchor = ClockAnchor.latest(store)
    return utc_s if anchor is None else max(utc_s + anchor.ahead_s, store.last_alive_s())
