"""One running consolidation test: turns its gauge's samples into stages and readings."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from typing import Any

from daq.methods.consolidation.live.movement import HOLD_S, MovementDetector, Onset, Point
from daq.methods.consolidation.live.planned_readings import NOT_RUNNING, PlannedReadings
from daq.methods.consolidation.live.strays import StrayFilter
from daq.methods.consolidation.live.trace import Tracer
from daq.methods.consolidation.record.record import Movement, Record
from daq.methods.consolidation.record.status import could_be_load
from daq.recording.journal import Journal
from daq.settings.procedures import PlannedStage
from daq.store.rows import SOILDAQ, Event
from drivers import Instrument, Sample

FAST_POLL_S, SLOW_POLL_S = 0.1, 1.0
SETTLING_S = 60.0  # more weights of the same increment may still be going on
_LOADING_S = 2.0  # allowed for putting a load on (3.5.3)
_OTHER_GAUGE_MM = 0.1
_RETURNED_SHARE = 0.25
_UNDONE_LOAD_MM = 0.02
_FRESH_S = 2.0
_FAR_MM, _NEGLIGIBLE_SHARE = 2.0, 0.02
_JUST_ARMED_S = 20.0
_NOT_READ = "the gauge was not read in time; the computer may have been asleep"


class FrameLogger:
    def __init__(self, journal: Journal, record: Record, gauge: Instrument) -> None:
        self.record = record
        self.gauge = gauge
        self._journal = journal
        self._strays = StrayFilter()
        self._detector = MovementDetector()
        self._tracer = Tracer(journal.store, record.test.id)
        self._started_s = self._before_latest_s = journal.timeline.now()
        self._connection: int | None = None
        self._reconnected = False
        self._fault: tuple[float, str] | None = None
        self._planned: PlannedReadings | None = None
        self._follow_stage()
        self._recall_history()

    @property
    def due_s(self) -> float | None:
        return self._planned.due_s if self._planned else None

    @property
    def latest(self) -> Point | None:
        return self._detector.latest

    @property
    def fresh(self) -> Point | None:
        latest = self.latest
        return latest if latest and self._journal.timeline.now() - latest.at_s < _FRESH_S else None

    @property
    def count_mm(self) -> float:
        return self._detector.count_mm

    @property
    def wants_second_look(self) -> bool:
        return self._strays.waiting

    @property
    def is_moving(self) -> bool:
        """The dial has just moved, and it is too soon to say whether that will last."""
        return self._detector.look(keen=False, at_once=True) is not None

    def poll_interval_s(self, now_s: float) -> float:
        if self.record.armed:
            return FAST_POLL_S
        # A hundredth of the load's age is as fine as the trace is ever kept.
        age_s = now_s - self._load_changed_s
        return FAST_POLL_S if age_s < 30 else 0.3 if age_s < 100 else SLOW_POLL_S

    def take(self, sample: Sample) -> None:
        if sample.reading is None or sample.reading.unit != "mm":
            why = sample.fault.message if sample.fault else "the gauge does not read a length"
            self._fault = sample.at_s, why
            return
        if sample.connection != self._connection:
            self._connection, self._reconnected = sample.connection, True
        count_mm = self._detector.count_mm = self.gauge.resolution_mm or sample.reading.resolution
        point = Point(sample.at_s, sample.reading.value, sample.reading.raw)
        for believed in self._strays.sift(point, count_mm):
            if self.latest is None or believed.at_s > self.latest.at_s:
                self._take_point(believed)

    def expire(self, now_s: float) -> None:
        if self._planned:
            self._planned.expire(now_s)

    def review(self, now_s: float) -> None:
        """Take up the running stage afresh, since the length of an outage in it has changed."""
        self.keep_latest()
        if self._planned:
            self._planned.review(now_s)

    def look_now(self) -> None:
        """An operator is asking about a movement, so do not wait to see whether it lasts."""
        if onset := self._detector.look(keen=False, at_once=True):
            self._restart(onset.after[-1:], onset.direction)
            self._record_movement(onset)

    def begin(
        self,
        t0_s: float,
        began_by: str,
        zero: Point | None,
        *,
        since: Sequence[Point] = (),
        uncertainty_s: float = 0.0,
        who: str = SOILDAQ,
    ) -> None:
        """Start the next stage at t0_s; since holds what the gauge has said from then on."""
        record = self.record
        direction = record.next_direction
        if self._planned:
            self._planned.close(t0_s)
        stage = {
            "plan": record.to_come[0].model_dump(),
            "t0_s": t0_s,
            "t0_utc": self._journal.timeline.utc(t0_s),
            "began_by": began_by,
            "uncertainty_s": round(uncertainty_s, 3),
            "zero_mm": zero and record.continuous_mm(zero.dial_mm, zero.at_s),
        }
        self._journal.add(record, "stage_began", stage, who=who)
        self._follow_stage()
        assert self._planned
        if zero:
            self._tracer.keep([zero])
            self._planned.take_zero(zero)
        for point in since:
            self._planned.offer(point)
        if began_by != "trace":
            self._restart([self.latest] if self.latest else [], direction)

    def begin_by_order(
        self, order: Event, t0_s: float | None = None, uncertainty_s: float = 0.0
    ) -> None:
        """Unless its write was timed, a stage dates from its order, which is sent once stored."""
        last = self._journal.store.last_trace(self.record.test.id, order.at_s)
        points = self.trace(last.at_s) if last else []
        self.begin(
            t0_s or order.at_s,
            "loader",
            points[0] if points else None,
            since=points[1:],
            uncertainty_s=uncertainty_s,
            who=order.who,
        )

    def explain_by_loader(self, from_s: float) -> None:
        since = (each for each in self.record.unexplained if each.until_s > from_s)
        if moved := [each.id for each in since if not each.other_gauge or self._is_rebound(each)]:
            explanation = {"movements": moved, "cause": "loader"}
            self._journal.add(self.record, "movement_explained", explanation)

    def undo(self, who: str, why: str | None) -> None:
        """Take back the running stage. The one before carries on, from the trace where it can."""
        record, undone = self.record, self.record.stage
        assert undone
        self._journal.add(record, "stage_undone", {"stage": undone.number}, who=who, why=why)
        self._follow_stage()
        since = self.trace(undone.t0_s)
        zero = self._journal.store.last_trace(record.test.id, math.nextafter(undone.t0_s, 0))

        def is_away(point: Point) -> bool:
            dial_mm = record.continuous_mm(point.dial_mm, point.at_s)
            zero_mm = record.continuous_mm(zero.dial_mm, zero.at_s) if zero else dial_mm
            return abs(dial_mm - zero_mm) > _UNDONE_LOAD_MM

        if zero and self.latest and is_away(self.latest):
            # Something did move, and must not pass as settlement under the old load.
            before = Point(zero.at_s, zero.dial_mm, zero.raw, traced=True)
            after = [*since, self.latest]
            self._record_movement(Onset(0, undone.t0_s, undone.uncertainty_s, before, after, False))
        else:
            # The dial is back, so what it showed meanwhile was somebody's hand.
            since = [point for point in since if not is_away(point)]
        if self._planned:
            for point in since:
                self._planned.offer(point)

    def close(self, end_s: float) -> None:
        self.keep_latest()
        if self._planned:
            self._planned.close(end_s)

    def trace(self, from_s: float) -> list[Point]:
        rows = self._journal.store.trace(self.record.test.id, from_s)
        return [Point(row.at_s, row.dial_mm, row.raw, traced=True) for row in rows]

    def keep_latest(self) -> None:
        if self.latest:
            self._tracer.keep([self.latest])

    def forget_history(self) -> None:
        self._restart([self.fresh] if self.fresh else [], self._direction)

    @property
    def _direction(self) -> int:
        stage = self.record.stage
        return self.record.direction(stage.number, stage.plan) if stage else 0

    @property
    def _load_changed_s(self) -> float:
        stage, waiting = self.record.stage, self.record.unexplained
        changes_s = [each.onset_s for each in waiting[-1:]]
        changes_s += [
            each.until_s for each in self.record.loading.lapses if each.until_s < math.inf
        ]
        return max([stage.t0_s if stage else -math.inf, *changes_s])

    def _follow_stage(self) -> None:
        stage = self.record.stage
        self._planned = None
        if stage:
            self._planned = PlannedReadings(self._journal, self.record, stage, self._excuse)

    def _recall_history(self) -> None:
        """Pick up the gauge's history from the trace, so that a restart hides no movement."""
        self._detector.restart(self.history(math.inf), self._direction)

    def history(self, until_s: float) -> list[Point]:
        """The trace up to then, from the last known movement."""
        record = self.record
        calm_s = [movement.until_s for movement in record.movements]
        calm_s += [gap.until_s for gap in record.gaps]
        calm_s += [
            r.at_s for r in record.outages.reboots if self._ends_long_outage(r.from_s, r.at_s)
        ]
        calm_s += [stage.t0_s + HOLD_S for stage in record.stages]
        from_s = max((at_s for at_s in calm_s if at_s <= until_s), default=-math.inf)
        if last := self._journal.store.last_trace(record.test.id, until_s):
            from_s = min(from_s, last.at_s)
        return [point for point in self.trace(from_s) if point.at_s <= until_s]

    def _restart(self, points: list[Point], trend: int) -> None:
        self._tracer.keep(points)
        self._detector.restart(points, trend)

    def _excuse(self, due_s: float) -> str:
        if self.record.outages.was_stopped(due_s):
            return NOT_RUNNING
        if due_s < self._started_s:
            return _failure_at(self.record, due_s) or NOT_RUNNING
        if due_s < self._before_latest_s:  # the stage is being filled in from the trace
            return _failure_at(self.record, due_s) or _NOT_READ
        good_s = min(self.latest.at_s, due_s) if self.latest else due_s
        if self._fault and self._fault[0] >= good_s - _FRESH_S:
            return self._fault[1]
        if self._strays.held_since_s <= due_s + _FRESH_S:
            return "the gauge's value jumped about, and no two replies agreed"
        return _NOT_READ

    def _take_point(self, point: Point) -> None:
        record, previous = self.record, self.latest
        self._detector.add(point)
        self._before_latest_s = previous.at_s if previous else self._before_latest_s
        loaded_s = self._detector.loaded_s = self._load_changed_s
        # The load may be as young as if no outage had taken any time. If so, the soil is still
        # fast, and the readings will have to come from the trace.
        age_s = record.outages.running_s(loaded_s, point.at_s)
        if previous and loaded_s > -math.inf:
            least_s = record.outages.least_elapsed_s(loaded_s, previous.at_s)
            self._detector.loaded_s = previous.at_s - least_s
        if record.armed:  # if an outage hides the weight, the last point bounds its time
            age_s = min(age_s, max(point.at_s - record.armed.at_s, _JUST_ARMED_S))
        is_wanted = bool(record.unexplained or record.outages.between(loaded_s, point.at_s))
        self._tracer.add(point, age_s, self._detector.count_mm, is_wanted=is_wanted)
        if previous and self._reconnected:
            self._tracer.keep([previous, point])
        if previous and record.to_come:
            self._trace_for_unarmed_load(record.to_come[0], previous, point)
        keen = record.armed is not None or self._is_settling(point.at_s)
        # After an outage the first value is checked before it can become a reading.
        after_outage = self._reconnected and previous is not None
        if onset := self._detector.look(keen=keen, at_once=after_outage):
            self._moved(onset, after_outage)
        elif previous and self._ends_long_outage(previous.at_s, point.at_s):
            self._restart([point], self._direction)
        self._reconnected = False
        if self._planned and self._planned.offer(point):
            self._tracer.keep([point])

    def _ends_long_outage(self, from_s: float, until_s: float) -> bool:
        """Whether a reboot between these times seemed to last longer than its stage had run.

        If the clock was wrong, the history from before it would make the soil seem far too slow.
        """
        outages = self.record.outages
        return any(
            reboot.at_s - reboot.from_s > outages.running_s(stage.t0_s, reboot.from_s)
            for reboot in outages.between(from_s, until_s)
            for stage in self.record.stages[-1:]
            if reboot.timing.basis != "network" or reboot.timing.correction_s < 0
        )

    def _trace_for_unarmed_load(self, plan: PlannedStage, previous: Point, point: Point) -> None:
        """If a movement was the next load, its stage will want readings at its own times."""
        elapsed_s = self.record.outages.elapsed_s
        for movement in self.record.unexplained:
            passed = [
                bisect_right(plan.times_min, elapsed_s(movement.onset_s, at_s) / 60)
                for at_s in (previous.at_s, point.at_s)
            ]
            if passed[0] != passed[1]:
                self._tracer.keep([point])

    def _is_settling(self, at_s: float) -> bool:
        stage = self.record.stage
        return stage is not None and self._is_young(stage.t0_s, at_s)

    def _is_young(self, t0_s: float, at_s: float) -> bool:
        outages = self.record.outages
        is_unknown = any(reboot.timing.is_unknown for reboot in outages.between(t0_s, at_s))
        return not is_unknown and outages.elapsed_s(t0_s, at_s) < SETTLING_S

    def _moved(self, onset: Onset, after_outage: bool) -> None:
        record, stage = self.record, self.record.stage
        onset = _from_the_outage(onset) if after_outage else onset
        self._tracer.keep([onset.before, *onset.after[:50]])
        self._restart(onset.after[-1:], onset.direction)
        other_gauge = after_outage and self.gauge.is_local and onset.size_mm > _OTHER_GAUGE_MM
        settling = self._is_settling(onset.after[0].at_s) and not other_gauge
        awaited = self._is_awaited_load(onset) and not other_gauge
        if awaited and record.armed and record.armed is record.loading.order:
            self.begin_by_order(record.armed)
        elif record.loading.moves_gauge(onset.after[0].at_s, onset.size_mm) and not other_gauge:
            pass
        elif away := self._taken_back(onset, awaited):
            self._explain_return(away, onset)
        elif awaited:
            self.begin(
                onset.at_s,
                "weight",
                onset.before,
                since=onset.after,
                uncertainty_s=onset.uncertainty_s,
            )
        elif settling and self._is_false_start(onset):
            self.undo(SOILDAQ, "the gauge went back to where it was")
            self._journal.add(record, "armed")
        elif settling and onset.direction == self._direction:
            self._note_late_weight(onset)
        elif stage and stage.plan.seating and onset.gradual and onset.direction != record.sign:
            pass  # swelling, once the cell has been flooded (4.2.4)
        else:
            self._record_movement(onset, other_gauge=other_gauge)

    def _is_awaited_load(self, onset: Onset) -> bool:
        record = self.record
        return (
            record.armed is not None
            and onset.direction == record.next_direction
            and record.void_reason(onset.after[-1].at_s) is None
            # In an outage of unknown length, the movement may be only settlement.
            and not any(
                reboot.timing.is_unknown
                for reboot in record.outages.between(onset.before.at_s, onset.after[0].at_s)
            )
            # Neither another gauge, nor the creep of a weight that has landed, is the landing.
            and not any(
                movement.other_gauge or could_be_load(record, movement)
                for movement in record.unexplained
                if movement.until_s > record.armed.at_s
            )
        )

    def _is_rebound(self, movement: Movement) -> bool:
        """Whether the dial went back towards where the test began, as it would with no load."""
        record, zero_mm = self.record, self.record.stages[0].zero_mm
        if zero_mm is None:
            return False
        before, after = (
            record.sign * (record.continuous_mm(dial_mm, movement.until_s) - zero_mm)
            for dial_mm in (movement.before_mm, movement.after_mm)
        )
        return -_OTHER_GAUGE_MM < after < before

    def _is_false_start(self, onset: Onset) -> bool:
        stage = self.record.stage
        if stage is None or stage.began_by != "weight" or stage.zero_mm is None or onset.gradual:
            return False
        now_mm = self.record.continuous_mm(onset.after[-1].dial_mm, onset.after[-1].at_s)
        return abs(now_mm - stage.zero_mm) < _RETURNED_SHARE * onset.size_mm

    def _note_late_weight(self, onset: Onset) -> None:
        """The rest of a stage's weights belong to it, but they bend the start of its curve."""
        stage = self.record.stages[-1]
        after_s = onset.at_s - stage.t0_s
        if after_s > _LOADING_S and not onset.gradual and not stage.plan.seating:
            self._journal.add(self.record, "late_weight", {"after_s": round(after_s, 1)})

    def _taken_back(self, onset: Onset, awaited: bool) -> list[Movement]:
        """What this movement undoes, if any: the last one, or all that another gauge did."""
        waiting = self.record.unexplained
        strangers = [n for n, each in enumerate(waiting) if each.other_gauge]
        excursions = (waiting[first:] for first in reversed(strangers or [-1]))
        return next((e for e in excursions if e and self._has_returned(e[0], onset, awaited)), [])

    def _has_returned(self, movement: Movement, onset: Onset, awaited: bool) -> bool:
        """A load can bring the dial to where it once was by chance, and is no return."""
        stage, armed = self.record.stage, self.record.armed
        if stage and movement.onset_s < stage.t0_s:
            return False
        if awaited and armed and movement.onset_s < armed.at_s:
            return False
        left_mm = abs(onset.after[-1].dial_mm - movement.before_mm)
        return left_mm < _RETURNED_SHARE * abs(movement.after_mm - movement.before_mm)

    def _explain_return(self, away: list[Movement], onset: Onset) -> None:
        movement, back = away[0], onset.after[-1]
        why = "another gauge was on the port" if movement.other_gauge else "the gauge was disturbed"
        gap = {"from_s": movement.from_s, "until_s": back.at_s, "why": why}
        explanation = {"movements": [each.id for each in away], "cause": "returned", "gap": gap}
        self._journal.add(self.record, "movement_explained", explanation)
        before = self.history(movement.from_s) if movement.other_gauge else []
        self._restart([*before, back], self._direction)
        if meanwhile := self._detector.look(keen=False, at_once=True):
            self._moved(meanwhile, after_outage=False)  # such as a weight hung during the swap

    def _record_movement(self, onset: Onset, *, other_gauge: bool = False) -> None:
        self._tracer.keep([onset.before, *onset.after[:50], onset.after[-1]])
        movement: dict[str, Any] = {
            "from_s": onset.before.at_s,
            "onset_s": onset.at_s,
            "until_s": onset.after[-1].at_s,
            "uncertainty_s": round(onset.uncertainty_s, 3),
            "before_mm": onset.before.dial_mm,
            "after_mm": onset.after[-1].dial_mm,
            "utc": self._journal.timeline.utc(onset.at_s),
            "other_gauge": other_gauge and bool(self.record.stage or self.record.armed),
        }
        self._journal.add(self.record, "gauge_moved", movement)


def _from_the_outage(onset: Onset) -> Onset:
    """Settlement just before an outage is no part of a far larger jump during it."""
    *earlier, last = onset.after
    if not earlier or onset.size_mm < _FAR_MM:
        return onset
    before = earlier[-1]
    if abs(before.dial_mm - onset.before.dial_mm) > _NEGLIGIBLE_SHARE * onset.size_mm:
        return onset
    half_s = (last.at_s - before.at_s) / 2
    return Onset(onset.direction, before.at_s + half_s, half_s, before, [last], gradual=False)


def _failure_at(record: Record, at_s: float) -> str | None:
    """Why the gauge was failing at an earlier time, if it was."""
    kinds = ("gauge_failed", "gauge_recovered", "resumed")
    last = [event for event in record.events if event.kind in kinds and event.at_s <= at_s][-1:]
    return last[0].why if last and last[0].kind == "gauge_failed" else None
