"""Taking one test through its procedure. In any doubt, it leaves the load as it is."""

import math
from collections.abc import Callable, Mapping

from daq.common.clock import duration_text
from daq.common.messages import Message
from daq.methods.consolidation.automatic.feedback import SETTLING_S, Feedback
from daq.methods.consolidation.automatic.orders import Orders
from daq.methods.consolidation.automatic.swell import SwellHold
from daq.methods.consolidation.live.gauges import Loading, is_same_sensor
from daq.methods.consolidation.live.logger import FrameLogger
from daq.methods.consolidation.record.loader_state import recovery_s
from daq.methods.consolidation.record.record import Stage
from daq.recording.health import Health
from daq.recording.outage_timing import CORRECTING_S
from daq.recording.recorder import Recorder
from daq.settings.tables import FrameTable
from daq.store.rows import SOILDAQ
from drivers import Poll

Progress = Callable[[int], Mapping[str, object] | None]  # the latest estimate, by stage id

_FRESH_S = 5.0
_SURE_SHARE = 0.9  # of a stage's age, for its curve to show that primary consolidation is over
_JUDGING_S = 3.0  # for the logger to tell a knock from a movement that lasts
_MOVE_ON_WITHIN_S = 15.0  # then the request expires, so that it can surprise nobody later


class LoadController:
    """Decides when the load changes. Orders carries that out, and Feedback checks it."""

    def __init__(
        self, recorder: Recorder, logger: FrameLogger, table: FrameTable, progress: Progress
    ) -> None:
        journal, hub, health = recorder.journal, recorder.hub, recorder.health
        self.logger, self.record, self.loading = logger, logger.record, logger.record.loading
        self.table, self._hub, self._progress = table, hub, progress
        self._gauge, self.output = health[logger.gauge.name], health[str(table.loader)]
        self._cell = health[table.feedback] if table.feedback else None
        self.orders = Orders(journal, hub, self.output, logger, table)
        self._swell = SwellHold(journal, logger, self.orders)
        self._feedback = (
            Feedback(journal, self.record, self.orders, table.feedback) if table.feedback else None
        )
        self._not_before_s = self._move_on_until_s = -math.inf
        self._move_on_asked_by = SOILDAQ
        self.is_done = False  # the last stage is over

    @property
    def instruments(self) -> Loading:
        cell = {"feedback": self._cell.instrument} if self._cell else {}
        return {"loader": self.output.instrument, **cell}

    def follow_settings(self, recorder: Recorder, table: FrameTable) -> None:
        """Go on with the instruments as they now are. If one is another sensor, hold the load."""
        health = recorder.health
        before = self._gauge, self.output, self._cell
        self._gauge, self.output = health[self.logger.gauge.name], health[str(table.loader)]
        cell = health[table.feedback] if table.feedback else None
        if cell is not self._cell:
            self._feedback = None
            if cell:
                name = cell.instrument.name
                self._feedback = Feedback(recorder.journal, self.record, self.orders, name)
                self._feedback.doubt_sensor()
        self.table, self._cell = table, cell
        self.orders.follow_settings(self.output, table)
        for old, new in zip(before, (self._gauge, self.output, self._cell), strict=True):
            is_other = old and new and not is_same_sensor(old.instrument, new.instrument)
            if new and is_other and self.loading.automatic and not self.loading.held:
                self.hold(f"The settings of {new.instrument.name} have changed. Check it.")

    def take(self, poll: Poll) -> None:
        if self._feedback and poll.instrument == self.table.feedback:
            self._feedback.take(poll)
        elif self.loading.automatic:
            self.orders.read_back(poll)

    def hold(self, why: str, who: str = SOILDAQ) -> None:
        """Leave the load as it is until a person resumes."""
        self._move_on_until_s = -math.inf
        self.orders.hold(why, who)

    def ask_to_move_on(self, now_s: float, who: str) -> None:
        """End the stage without waiting for its time. Every other check still applies."""
        self._move_on_until_s, self._move_on_asked_by = now_s + _MOVE_ON_WITHIN_S, who

    def obstacle(self) -> Message | None:
        """Why no load may be changed just now. These pass by themselves; a hold does not."""
        for health in filter(None, (self._gauge, self.output, self._cell)):
            if health.state == "failing":
                return Message(
                    "load_waits_for_instrument",
                    "{instrument} is not answering",
                    instrument=health.instrument.name,
                )
        if self._gauge.state == "near_end":
            return Message(
                "load_waits_for_gauge_reset",
                "{gauge} is at the end of its travel",
                gauge=self._gauge.instrument.name,
            )
        if self.record.stage and self.record.unexplained:
            return Message(
                "load_waits_for_explanation", "the gauge has moved, and nobody has said why"
            )
        return None

    def time_obstacle(self, now_s: float) -> Message | None:
        """Why the stage cannot end by the clock. A person may still move on, or restore a load."""
        stage, outages = self.record.stage, self.record.outages
        if stage is None:
            return None
        sure_s = outages.surely_after(stage.t0_s, stage.plan.duration_min * 60)
        if sure_s == math.inf:
            return Message(
                "load_waits_for_outage_length", "nobody has said how long the power was off"
            )
        is_due = self.record.time_of(stage, stage.plan.duration_min) <= now_s
        if is_due and sure_s - now_s > CORRECTING_S:
            return Message(
                "load_waits_for_clock",
                "the stage is over only if the computer's clock was right after its restart. "
                "Unless somebody confirms that, it goes on for {duration}",
                duration=duration_text(sure_s - now_s),
            )
        return None

    def wake_s(self, now_s: float) -> float:
        """The laboratory time at which it next has something to do by the clock."""
        stage = self.record.stage
        if not self.loading.automatic or self.is_done:
            return math.inf
        if self.loading.order:
            return math.inf if self.output.state == "failing" else now_s
        if self.loading.held or self.obstacle():
            return math.inf
        if stage is None:
            return now_s
        is_unchecked = self._feedback and self._feedback.is_unchecked
        due_s = -math.inf if is_unchecked else self._decision_s(stage, now_s)
        return max(due_s, self.loading.set_s + SETTLING_S, self._not_before_s)

    def tick(self, now_s: float) -> None:
        if not self.loading.automatic:
            return
        if self.loading.order:
            if self.output.state != "failing":
                self._request_poll(self.output)
            return
        may_trim = not self.loading.held and not self.obstacle() and self.output.reading is not None
        is_load_right = self._feedback is None or self._feedback.check(now_s, may_trim=may_trim)
        if self.loading.order or now_s < self.wake_s(now_s) or not self._has_fresh_polls(now_s):
            return
        if self._cell and not is_load_right:
            self._request_poll(self._cell)
        elif self._swell.is_running and now_s >= self._move_on_until_s:
            self._swell.look(now_s)
        elif not self._awaits_reading(now_s):
            self._advance(now_s)

    def _advance(self, now_s: float) -> None:
        who = self._move_on_asked_by if now_s < self._move_on_until_s else SOILDAQ
        self._move_on_until_s = -math.inf
        if self._swell.is_running:
            self._swell.end("the hold was cut short")
        if self.record.to_come:
            self.orders.place_stress("stage", self.record.to_come[0].stress_kpa or 0.0, who)
        else:
            self.is_done = True

    def _decision_s(self, stage: Stage, now_s: float) -> float:
        """When the stage may end, or its swell hold must next be looked at."""
        if now_s < self._move_on_until_s:
            return now_s
        return max(self._due_s(stage, now_s), self._clock_trusted_s(stage))

    def _due_s(self, stage: Stage, now_s: float) -> float:
        """Only time that has surely passed counts, so a wrong clock can shorten no stage."""
        plan, record, outages = stage.plan, self.record, self.record.outages
        if plan.swell_hold:
            is_running = self._swell.is_running
            return self._swell.next_s if is_running else outages.surely_after(stage.t0_s, 0.0)
        # Seating and the last stage always get their whole time (IS 2720 Part 15, 4.2.5, 4.3.5).
        may_end_early = (
            record.procedure.advance == "primary" and record.to_come and not plan.seating
        )
        if may_end_early and (self._progress(stage.id) or {}).get("primary_over"):
            sure_age_s = _SURE_SHARE * record.elapsed_s(stage, now_s)
            if outages.surely_after(stage.t0_s, sure_age_s) <= now_s:
                return -math.inf
        ends_s = [outages.surely_after(stage.t0_s, plan.duration_min * 60)]
        for interruption in self.loading.interruptions:
            if interruption.from_s >= stage.t0_s:
                off_s = outages.elapsed_s(interruption.from_s, interruption.until_s)
                ends_s.append(
                    outages.surely_after(interruption.until_s, recovery_s(off_s, plan.duration_min))
                )
        return max(ends_s)

    def _clock_trusted_s(self, stage: Stage) -> float:
        """When the time for correcting the stage's latest outage is over."""
        reboots = self.record.reboots_within(stage, math.inf)
        return max((reboot.at_s for reboot in reboots), default=-math.inf) + CORRECTING_S

    def _awaits_reading(self, now_s: float) -> bool:
        return self.logger.due_s is not None and self.logger.due_s <= now_s

    def _has_fresh_polls(self, now_s: float) -> bool:
        """Whether the gauge and the output have just been read, and showed nothing odd."""
        is_gauge_stale = self.logger.fresh is None or self.logger.wants_second_look
        is_gauge_stale = is_gauge_stale or self._gauge.reading is None  # its settings are new
        is_output_stale = now_s - (self.output.reading_s or -math.inf) > _FRESH_S
        if is_gauge_stale:
            self._request_poll(self._gauge)
        if is_output_stale:
            self._request_poll(self.output)
        if is_gauge_stale or is_output_stale or self.orders.is_in_doubt:
            return False
        # A hand may be on the gauge, and the next load would hide what it did.
        if self.record.stage and self.logger.is_moving:
            self._not_before_s = now_s + _JUDGING_S
            return False
        return True

    def _request_poll(self, health: Health) -> None:
        self._hub.request(health.instrument.name)
