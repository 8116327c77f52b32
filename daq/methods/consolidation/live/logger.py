"""One running consolidation test: turns the polls of its gauge into stages and readings."""

import math
from bisect import bisect_right
from collections.abc import Sequence

from daq.methods.consolidation.live.gauge_history import (
    calm_history,
    failure_at,
    has_long_outage,
    load_changed_s,
    traced_since,
)
from daq.methods.consolidation.live.gauges import is_same_sensor
from daq.methods.consolidation.live.movement import MovementDetector, Onset, Point
from daq.methods.consolidation.live.movement_cases import (
    OTHER_GAUGE_MM,
    Case,
    Returned,
    case_of,
    is_rebound,
    is_settling,
    narrowed_to_outage,
    stage_direction,
)
from daq.methods.consolidation.live.planned_readings import NOT_RUNNING, PlannedReadings
from daq.methods.consolidation.live.strays import StrayFilter
from daq.methods.consolidation.live.trace import Tracer
from daq.methods.consolidation.record.events import (
    Armed,
    BeganBy,
    GaugeMoved,
    LateWeight,
    MovementExplained,
    StageBegan,
    StageUndone,
    StoredGap,
    StoredPlan,
)
from daq.methods.consolidation.record.record import Movement, Record
from daq.recording.journal import Journal
from daq.recording.recorder import SLOW_POLL_S
from daq.settings.procedures import PlannedStage
from daq.store.rows import SOILDAQ, Event
from drivers import Instrument, Poll

FAST_POLL_S, _MEDIUM_POLL_S = 0.1, 0.3
_LOADING_S = 2.0  # allowed for putting a load on (IS 2720 Part 15, 3.5.3)
_UNDONE_LOAD_MM = 0.02  # a dial this far from its zero shows that an undone load is still on
_OTHER_SENSOR_MM = 0.01  # a larger step from one sensor to another must be explained
_FRESH_S = 2.0
_JUST_ARMED_S = 20.0
_ONSET_POINTS = 50  # traced from the start of each movement
_NOT_READ = "the gauge was not read in time; the computer may have been asleep"


class FrameLogger:
    def __init__(self, journal: Journal, record: Record, gauge: Instrument) -> None:
        self.record = record
        self.gauge = gauge
        self._journal = journal
        self._strays = StrayFilter()
        self._detector = MovementDetector()
        self._tracer = Tracer(journal.store, record.test.id)
        self._started_s = journal.timeline.now()
        self._before_latest_s = self._started_s  # the time of the point before the latest
        self._connection: int | None = None
        self._reconnected = False
        # After the lab file has moved the gauge, a larger first step may be another gauge's.
        self._same_within_mm = math.inf
        self._fault: tuple[float, str] | None = None  # the latest: when, and why
        self._planned: PlannedReadings | None = None
        self._follow_stage()
        # Pick up the gauge's history from the trace, so that a restart hides no movement.
        self._detector.restart(self.history(math.inf), self._direction)

    @property
    def due_s(self) -> float | None:
        """The laboratory time of the next planned reading."""
        return self._planned.due_s if self._planned else None

    @property
    def latest(self) -> Point | None:
        return self._detector.latest

    @property
    def fresh(self) -> Point | None:
        """The latest value, if it came in the last moments."""
        latest = self.latest
        return latest if latest and self._journal.timeline.now() - latest.at_s < _FRESH_S else None

    @property
    def count_mm(self) -> float:
        """The smallest step that the gauge shows."""
        return self._detector.count_mm

    @property
    def wants_second_look(self) -> bool:
        """A sudden value is held back until another poll confirms it."""
        return self._strays.waiting

    @property
    def is_moving(self) -> bool:
        """The dial has just moved, and it is too soon to say whether that will last."""
        return self._detector.look(sensitive=False, at_once=True) is not None

    def poll_interval_s(self, now_s: float) -> float:
        if self.record.armed:
            return FAST_POLL_S
        # A hundredth of the load's age is as fine as the trace is ever kept.
        age_s = now_s - load_changed_s(self.record)
        if age_s < 30:
            return FAST_POLL_S
        return _MEDIUM_POLL_S if age_s < 100 else SLOW_POLL_S

    def take(self, poll: Poll) -> None:
        if poll.reading is None or poll.reading.unit != "mm":
            why = poll.fault.message if poll.fault else "the gauge does not read a length"
            self._fault = poll.at_s, why
            return
        if poll.connection != self._connection:
            self._connection, self._reconnected = poll.connection, True
        count_mm = self._detector.count_mm = self.gauge.resolution_mm or poll.reading.resolution
        point = Point(poll.at_s, poll.reading.value, poll.reading.raw)
        for believed in self._strays.believed_points(point, count_mm):
            if self.latest is None or believed.at_s > self.latest.at_s:
                self._take_point(believed)

    def change_gauge(self, gauge: Instrument) -> None:
        """Its first value is checked against the last, as after a cable was plugged in again."""
        if not is_same_sensor(self.gauge, gauge):
            self._strays, self._same_within_mm = StrayFilter(), _OTHER_SENSOR_MM
        elif gauge.protocol.location != self.gauge.protocol.location:
            self._strays = StrayFilter()
            self._same_within_mm = min(self._same_within_mm, OTHER_GAUGE_MM)
        self.gauge, self._connection = gauge, None

    def expire(self, now_s: float) -> None:
        """Mark as missed the readings that it is now too late to take."""
        if self._planned:
            self._planned.expire(now_s)

    def review(self, now_s: float) -> None:
        """Take up the running stage afresh, since the length of an outage in it has changed."""
        self.keep_latest()
        if self._planned:
            self._planned.review(now_s)

    def look_now(self) -> None:
        """An operator is asking about a movement, so do not wait to see whether it lasts."""
        if onset := self._detector.look(sensitive=False, at_once=True):
            self._restart(onset.after[-1:], onset.direction)
            self._record_movement(onset)

    def begin(
        self,
        t0_s: float,
        began_by: BeganBy,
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
        began = StageBegan(
            plan=StoredPlan.of(record.to_come[0]),
            t0_s=t0_s,
            t0_utc=self._journal.timeline.utc(t0_s),
            began_by=began_by,
            uncertainty_s=round(uncertainty_s, 3),
            zero_mm=record.continuous_mm(zero.dial_mm, zero.at_s) if zero else None,
        )
        self._journal.add(record, began, who=who)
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
        """The load has been off since then, which accounts for what the gauge did."""
        moved = tuple(
            each.id
            for each in self.record.unexplained
            if each.until_s > from_s and (not each.other_gauge or is_rebound(self.record, each))
        )
        if moved:
            self._journal.add(self.record, MovementExplained(movements=moved, cause="loader"))

    def undo(self, who: str, why: str | None) -> None:
        """Take back the running stage. The one before carries on, from the trace where it can."""
        record, undone = self.record, self.record.stage
        assert undone
        self._journal.add(record, StageUndone(stage=undone.number), who=who, why=why)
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
            onset = Onset(0, undone.t0_s, undone.uncertainty_s, before, after, gradual=False)
            self._record_movement(onset)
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
        return traced_since(self._journal.store, self.record, from_s)

    def history(self, until_s: float) -> list[Point]:
        """The trace up to then, from the last known movement."""
        return calm_history(self._journal.store, self.record, until_s)

    def keep_latest(self) -> None:
        """Put the latest value into the trace."""
        if self.latest:
            self._tracer.keep([self.latest])

    def forget_history(self) -> None:
        """Look for movements only from now on, as after the gauge has been reset."""
        self._restart([self.fresh] if self.fresh else [], self._direction)

    @property
    def _direction(self) -> int:
        return stage_direction(self.record)

    def _follow_stage(self) -> None:
        stage = self.record.stage
        self._planned = None
        if stage:
            self._planned = PlannedReadings(self._journal, self.record, stage, self._missed_reason)

    def _restart(self, points: list[Point], trend: int) -> None:
        self._tracer.keep(points)
        self._detector.restart(points, trend)

    def _missed_reason(self, due_s: float) -> str:
        """Why there is no reading for this time. It is stored with the missed reading."""
        if self.record.outages.was_stopped(due_s):
            return NOT_RUNNING
        if due_s < self._started_s:
            return failure_at(self.record, due_s) or NOT_RUNNING
        if due_s < self._before_latest_s:  # the stage is being filled in from the trace
            return failure_at(self.record, due_s) or _NOT_READ
        good_s = min(self.latest.at_s, due_s) if self.latest else due_s
        if self._fault and self._fault[0] >= good_s - _FRESH_S:
            return self._fault[1]
        if self._strays.held_since_s <= due_s + _FRESH_S:
            return "the gauge's value jumped about, and no two replies agreed"
        return _NOT_READ

    def _take_point(self, point: Point) -> None:
        """Trace a believed value, look for a movement, and then offer it as a reading."""
        record, previous = self.record, self.latest
        self._detector.add(point)
        self._before_latest_s = previous.at_s if previous else self._before_latest_s
        loaded_s = self._detector.loaded_s = load_changed_s(self.record)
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
        sensitive = record.armed is not None or is_settling(record, point.at_s)
        # After an outage the first value is checked before it can become a reading.
        after_outage = self._reconnected and previous is not None
        if previous and abs(point.dial_mm - previous.dial_mm) > self._same_within_mm:
            self._act_on_step(previous, point)
        elif onset := self._detector.look(sensitive=sensitive, at_once=after_outage):
            self._act_on(onset, after_outage)
        elif previous and has_long_outage(record, previous.at_s, point.at_s):
            self._restart([point], self._direction)
        self._reconnected, self._same_within_mm = False, math.inf
        if self._planned and self._planned.offer(point):
            self._tracer.keep([point])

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

    def _act_on_step(self, previous: Point, point: Point) -> None:
        """However fast the soil may be, a step across a change of gauge is not taken for it."""
        half_s = (point.at_s - previous.at_s) / 2
        direction = 1 if point.dial_mm > previous.dial_mm else -1
        onset = Onset(direction, previous.at_s + half_s, half_s, previous, [point], gradual=False)
        self._act_on(onset, after_outage=True, was_moved=True)

    def _act_on(self, onset: Onset, after_outage: bool, *, was_moved: bool = False) -> None:
        record = self.record
        onset = narrowed_to_outage(onset) if after_outage else onset
        self._tracer.keep([onset.before, *onset.after[:_ONSET_POINTS]])
        self._restart(onset.after[-1:], onset.direction)
        may_be_swapped = after_outage and self.gauge.is_local and onset.size_mm > OTHER_GAUGE_MM
        other_gauge = was_moved or may_be_swapped
        match case_of(record, onset, other_gauge=other_gauge):
            case Case.ORDER_LANDED:
                assert record.armed
                self.begin_by_order(record.armed)
            case Case.WEIGHT_LANDED:
                self.begin(
                    onset.at_s,
                    "weight",
                    onset.before,
                    since=onset.after,
                    uncertainty_s=onset.uncertainty_s,
                )
            case Returned(movements):
                self._explain_return(movements, onset)
            case Case.FALSE_START:
                self.undo(SOILDAQ, "the gauge went back to where it was")
                self._journal.add(record, Armed())
            case Case.LATE_WEIGHT:
                self._note_late_weight(onset)
            case Case.UNEXPLAINED:
                self._record_movement(onset, other_gauge=other_gauge)
            case Case.MOVED_BY_LOADER | Case.SWELLING:
                pass

    def _note_late_weight(self, onset: Onset) -> None:
        """The rest of a stage's weights belong to it, but they bend the start of its curve."""
        stage = self.record.stages[-1]
        after_s = onset.at_s - stage.t0_s
        if after_s > _LOADING_S and not onset.gradual and not stage.plan.seating:
            self._journal.add(self.record, LateWeight(after_s=round(after_s, 1)))

    def _explain_return(self, away: list[Movement], onset: Onset) -> None:
        movement, back = away[0], onset.after[-1]
        why = "another gauge was on the port" if movement.other_gauge else "the gauge was disturbed"
        explanation = MovementExplained(
            movements=tuple(each.id for each in away),
            cause="returned",
            gap=StoredGap(from_s=movement.from_s, until_s=back.at_s, why=why),
        )
        self._journal.add(self.record, explanation)
        before = self.history(movement.from_s) if movement.other_gauge else []
        self._restart([*before, back], self._direction)
        if meanwhile := self._detector.look(sensitive=False, at_once=True):
            self._act_on(meanwhile, after_outage=False)  # such as a weight hung during the swap

    def _record_movement(self, onset: Onset, *, other_gauge: bool = False) -> None:
        self._tracer.keep([onset.before, *onset.after[:_ONSET_POINTS], onset.after[-1]])
        moved = GaugeMoved(
            from_s=onset.before.at_s,
            onset_s=onset.at_s,
            until_s=onset.after[-1].at_s,
            uncertainty_s=round(onset.uncertainty_s, 3),
            before_mm=onset.before.dial_mm,
            after_mm=onset.after[-1].dial_mm,
            utc=self._journal.timeline.utc(onset.at_s),
            other_gauge=other_gauge and bool(self.record.stage or self.record.armed),
        )
        self._journal.add(self.record, moved)
