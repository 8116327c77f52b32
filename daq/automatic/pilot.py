"""Taking one test through its procedure. In any doubt, it leaves the load as it is."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from daq.acquisition.health import Health
from daq.acquisition.journal import Journal
from daq.acquisition.logger import FrameLogger
from daq.automatic import swell
from daq.automatic.feedback import SETTLING_S, Feedback
from daq.automatic.limits import TRIM_SHARE, limit_kn, limit_kpa, loader_kn
from daq.automatic.orders import Orders, Purpose
from daq.consolidation.record import Stage
from daq.settings.tables import FrameTable
from daq.store.rows import SOILDAQ
from drivers import Hub, Sample

Progress = Callable[[int], Mapping[str, Any] | None]

_FRESH_S = 5.0
_AFTER_REBOOT_S = 900.0  # time for the network to put the clock right
_UNSEEN_S = 300.0  # a load found wrong after this long unchecked may have been wrong all along
_CALM_SHARE = 1 / 6  # of a swell hold's length, with no raise, before it may end


class Pilot:
    def __init__(
        self,
        journal: Journal,
        hub: Hub,
        logger: FrameLogger,
        table: FrameTable,
        health: Mapping[str, Health],
        progress: Progress,
    ) -> None:
        self.logger, self.record, self.loading = logger, logger.record, logger.record.loading
        self._journal, self._hub, self.table, self._progress = journal, hub, table, progress
        self.output = health[str(table.loader)]
        self.cell = health[table.feedback] if table.feedback else None
        self._gauge = health[logger.gauge.name]
        self.orders = Orders(journal, hub, self.output.instrument, logger)
        self._feedback = Feedback()
        self._swell = swell.SwellHold(logger)
        self._borne_out_s = -math.inf
        self.is_done = False

    def take(self, sample: Sample) -> None:
        if sample.instrument != self.output.instrument.name:
            self._feedback.take(sample)
        elif self.loading.automatic and (trouble := self.orders.read_back(sample)):
            self.hold(trouble)

    def hold(self, why: str, who: str = SOILDAQ) -> None:
        self._journal.add(self.record, "load_held", who=who, why=why)

    def obstacle(self) -> str | None:
        """Why no load may be changed just now. These pass by themselves; a hold does not."""
        for health in filter(None, (self._gauge, self.output, self.cell)):
            if health.state == "failing":
                return f"{health.instrument.name} is not answering"
        if self._gauge.state == "near_end":
            return f"{self._gauge.instrument.name} is at the end of its travel"
        if self.record.stage and self.record.unexplained:
            return "the gauge has moved, and nobody has said why"
        return None

    def wake_s(self, now_s: float) -> float:
        """The laboratory time at which it next has something to do by the clock."""
        if not self.loading.automatic or self.is_done:
            return math.inf
        if self.loading.order:
            return math.inf if self.output.state == "failing" else now_s
        if self.loading.held or self.obstacle():
            return math.inf
        stage = self.record.stage
        if stage is None:
            return now_s
        swelling_s = self._swell.next_s if stage.plan.swell_hold else math.inf
        is_unchecked = self.cell and self._borne_out_s < self.loading.set_s
        decides_s = -math.inf if is_unchecked else min(self._ends_s(stage), swelling_s)
        return max(decides_s, self._trusted_s(stage))

    def tick(self, now_s: float) -> None:
        loading, stage = self.loading, self.record.stage
        if not loading.automatic:
            return
        if loading.order:
            if self.output.state != "failing":
                self._hub.request(self.output.instrument.name)
            return
        is_borne_out = self._check_feedback(now_s)
        if is_borne_out:
            self._borne_out_s = now_s
        if now_s < self.wake_s(now_s) or loading.order or not self._all_fresh(now_s):
            return
        if self.cell and not is_borne_out:
            self._hub.request(self.cell.instrument.name)
        elif stage and now_s < self._ends_s(stage):
            self._hold_height(stage)
        elif not self._awaits_reading(now_s):
            self.advance()

    def advance(self, who: str = SOILDAQ) -> None:
        stage = self.record.stage
        if stage and stage.plan.swell_hold and self.loading.swelling_kpa is None:
            self._end_swell_hold(stage)
        if self.record.to_come:
            self.order("stage", self.record.to_come[0].stress_kpa or 0.0, who)
        else:
            self.is_done = True

    def order(
        self, purpose: Purpose, stress_kpa: float, who: str = SOILDAQ, **about: float
    ) -> None:
        load_kn = loader_kn(self.record, stress_kpa)
        most_kn = limit_kn(self.record, self.table)
        if load_kn > most_kn * (1 + 1e-9):
            self.hold(f"{stress_kpa:.4g} kPa is over the limit of the frame or of the test.")
        elif not self.orders.place(purpose, load_kn, most_kn, who, stress_kpa=stress_kpa, **about):
            self.hold(f"{load_kn:.4g} kN is outside the calibration of {self.table.loader}.")

    def _ends_s(self, stage: Stage) -> float:
        plan, record = stage.plan, self.record
        ends_s = record.time_of(stage, plan.duration_min)
        if plan.swell_hold:
            return max(ends_s, self._swell.raised_s + _CALM_SHARE * plan.duration_min * 60)
        # Seating (4.2.5) and the last stage (4.3.5) always get their whole time.
        may_hurry = record.procedure.advance == "primary" and record.to_come and not plan.seating
        if may_hurry and (self._progress(stage.id) or {}).get("primary_over"):
            return -math.inf
        return ends_s

    def _trusted_s(self, stage: Stage) -> float:
        """Nothing is decided before the last load has settled, or on a clock that may be wrong."""
        reboots = self.record.reboots_within(stage, math.inf)
        booted_s = max((reboot.at_s for reboot in reboots), default=-math.inf)
        return max(self.loading.set_s + SETTLING_S, booted_s + _AFTER_REBOOT_S)

    def _awaits_reading(self, now_s: float) -> bool:
        return self.logger.due_s is not None and self.logger.due_s <= now_s

    def _all_fresh(self, now_s: float) -> bool:
        stale = [self._gauge] * (self.logger.fresh is None or self.logger.wants_second_look)
        stale += [self.output] * (now_s - (self.output.reading_s or -math.inf) > _FRESH_S)
        for health in stale:
            self._hub.request(health.instrument.name)
        return not stale and not self.orders.is_in_doubt

    def _check_feedback(self, now_s: float) -> bool:
        """Trim the output, or hold. True if there is no feedback, or it bears the load out."""
        loading, stage = self.loading, self.record.stage
        if self.cell is None or stage is None:
            return True
        found_kn = self._feedback.load_kn(max(loading.set_s + SETTLING_S, now_s - _FRESH_S))
        if found_kn is None or loading.is_off or self.orders.is_in_doubt:
            return False
        wanted_kn = loader_kn(self.record, stage.plan.stress_kpa or 0.0)
        error_kn, tolerance_kn = found_kn - wanted_kn, self._feedback.tolerance_kn(wanted_kn)
        found = f"{self.table.feedback} reads {found_kn:.4g} kN, not {wanted_kn:.4g} kN"
        if -error_kn > max(wanted_kn / 2, tolerance_kn):
            self.orders.lose(found_kn, self._feedback.loaded_s)
            self.hold(f"The load is lost: {found}. Check the air supply or the motor.")
            return False
        self._feedback.loaded_s = now_s
        if abs(error_kn) <= tolerance_kn * 0.6 or loading.held or self.obstacle():
            return abs(error_kn) <= tolerance_kn
        reach_kn = TRIM_SHARE * wanted_kn + tolerance_kn
        trimmed_kn = min(
            max(loading.set_kn - error_kn, wanted_kn - reach_kn, 0), wanted_kn + reach_kn
        )
        most_kn = limit_kn(self.record, self.table)
        setting_kn = self.output.instrument.setting_for(trimmed_kn, at_most=most_kn)
        if setting_kn not in (None, loading.set_kn):
            unseen_s = now_s - max(self._borne_out_s, loading.set_s)
            if abs(error_kn) > tolerance_kn and unseen_s > _UNSEEN_S:
                self._journal.add(self.record, "load_off_target", {"error_kn": error_kn}, why=found)
            self.orders.place("trim", trimmed_kn, most_kn, found_kn=found_kn)
        elif abs(error_kn) > tolerance_kn:
            self._journal.add(self.record, "load_off_target", {"error_kn": error_kn}, why=found)
            self.hold(f"The load cannot be kept within 1 %: {found}.")
        return abs(error_kn) <= tolerance_kn

    def _hold_height(self, stage: Stage) -> None:
        now_kpa, most_kpa = stage.plan.stress_kpa or 0.0, self._most_swell_kpa()
        wanted_kpa = max(self._swell.stress_kpa(now_kpa), self.record.procedure.in_kpa()[0])
        if wanted_kpa > now_kpa >= most_kpa:
            self.hold(f"The specimen still swells at the limit of {most_kpa:.4g} kPa.")
        elif wanted_kpa != now_kpa:
            self.order("swell", min(wanted_kpa, most_kpa), level_mm=self._swell.level_mm)

    def _most_swell_kpa(self) -> float:
        frame_kpa = (self.table.max_load_kn or math.inf) * 1e6 / self.record.area_mm2
        return min(limit_kpa(self.record), frame_kpa)

    def _end_swell_hold(self, stage: Stage) -> None:
        """Loading goes on from the first planned stress above the swelling pressure."""
        stress_kpa, to_come = stage.plan.stress_kpa or 0.0, self.record.to_come
        self._journal.add(self.record, "swell_measured", {"stress_kpa": stress_kpa})
        above = [n for n, plan in enumerate(to_come) if (plan.stress_kpa or 0.0) > stress_kpa]
        highest = max(range(len(to_come)), key=lambda n: to_come[n].stress_kpa or 0, default=-1)
        if first := above[0] if above else highest + 1:
            data = {"stages": [plan.model_dump() for plan in to_come[first:]]}
            self._journal.add(self.record, "plan_changed", data, why="under the swelling pressure")
