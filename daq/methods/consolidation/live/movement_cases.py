"""What a lasting movement of the gauge means for its test. Nothing here changes anything."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from daq.methods.consolidation.live.movement import Onset
from daq.methods.consolidation.record.movements import could_be_load
from daq.methods.consolidation.record.record import Movement, Record

SETTLING_S = 60.0  # more weights of the same increment may still be going on
OTHER_GAUGE_MM = 0.1  # a larger jump after a reconnection may come from a swapped adapter
_RETURNED_SHARE = 0.25  # the dial is back once less than this much of its movement is left
_FAR_MM, _NEGLIGIBLE_SHARE = 2.0, 0.02


class Case(Enum):
    ORDER_LANDED = auto()  # the loader's next stage, seen before its read-back
    MOVED_BY_LOADER = auto()
    WEIGHT_LANDED = auto()  # the load that the frame was armed for
    FALSE_START = auto()  # the stage that has just begun was only a hand on the frame
    LATE_WEIGHT = auto()  # more of the load of the stage that has just begun
    SWELLING = auto()  # under the seating load, once the cell is flooded (IS 2720 Part 15, 4.2.4)
    UNEXPLAINED = auto()


@dataclass(frozen=True)
class Returned:
    """The dial is back where it was before these unexplained movements."""

    movements: list[Movement]


def case_of(record: Record, onset: Onset, *, other_gauge: bool) -> Case | Returned:
    """The first case that fits. other_gauge says that the port may now have another gauge on it."""
    stage, first_s = record.stage, onset.after[0].at_s
    is_young = is_settling(record, first_s) and not other_gauge
    is_awaited = _is_awaited_load(record, onset) and not other_gauge
    if is_awaited and record.armed is record.loading.order:
        return Case.ORDER_LANDED
    if record.loading.moves_gauge(first_s, onset.size_mm) and not other_gauge:
        return Case.MOVED_BY_LOADER
    if taken_back := _taken_back(record, onset, is_awaited):
        return Returned(taken_back)
    if other_gauge and (taken_back := _swapped_back_before_loading(record, onset)):
        return Returned(taken_back)
    if is_awaited:
        return Case.WEIGHT_LANDED
    if is_young and _is_false_start(record, onset):
        return Case.FALSE_START
    if is_young and onset.direction == stage_direction(record):
        return Case.LATE_WEIGHT
    if stage and stage.plan.seating and onset.gradual and onset.direction != record.sign:
        return Case.SWELLING
    return Case.UNEXPLAINED


def stage_direction(record: Record) -> int:
    """Which way the running stage's load moves the dial, or 0 before the first stage."""
    stage = record.stage
    return record.direction(stage.number, stage.plan) if stage else 0


def is_settling(record: Record, at_s: float) -> bool:
    """Whether the running stage is known to be in its first minute."""
    if record.stage is None:
        return False
    t0_s, outages = record.stage.t0_s, record.outages
    is_unknown = any(reboot.timing.is_unknown for reboot in outages.between(t0_s, at_s))
    return not is_unknown and outages.elapsed_s(t0_s, at_s) < SETTLING_S


def is_rebound(record: Record, movement: Movement) -> bool:
    """Whether the dial went back towards where the test began, as it would with no load."""
    zero_mm = record.stages[0].zero_mm
    if zero_mm is None:
        return False
    before, after = (
        record.sign * (record.continuous_mm(dial_mm, movement.until_s) - zero_mm)
        for dial_mm in (movement.before_mm, movement.after_mm)
    )
    return -OTHER_GAUGE_MM < after < before


def narrowed_to_outage(onset: Onset) -> Onset:
    """Leave out slight settlement just before an outage from a far larger jump during it."""
    *earlier, last = onset.after
    if not earlier or onset.size_mm < _FAR_MM:
        return onset
    before = earlier[-1]
    if abs(before.dial_mm - onset.before.dial_mm) > _NEGLIGIBLE_SHARE * onset.size_mm:
        return onset
    half_s = (last.at_s - before.at_s) / 2
    return Onset(onset.direction, before.at_s + half_s, half_s, before, [last], gradual=False)


def _is_awaited_load(record: Record, onset: Onset) -> bool:
    return (
        record.armed is not None
        and onset.direction == record.next_direction
        and record.void_reason(onset.after[-1].at_s) is None
        # In an outage of unknown length, the movement may be only settlement.
        and not any(
            reboot.timing.is_unknown
            for reboot in record.outages.between(onset.before.at_s, onset.after[0].at_s)
        )
        # Do not start the stage while an earlier movement is unexplained. That one may have been
        # the weight, or another gauge.
        and not any(
            movement.other_gauge or could_be_load(record, movement)
            for movement in record.unexplained
            if movement.until_s > record.armed.at_s
        )
    )


def _is_false_start(record: Record, onset: Onset) -> bool:
    stage = record.stage
    if stage is None or stage.began_by != "weight" or stage.zero_mm is None or onset.gradual:
        return False
    now_mm = record.continuous_mm(onset.after[-1].dial_mm, onset.after[-1].at_s)
    return abs(now_mm - stage.zero_mm) < _RETURNED_SHARE * onset.size_mm


def _taken_back(record: Record, onset: Onset, is_awaited: bool) -> list[Movement]:
    """What this movement undoes, if any: the last one, or all since another gauge appeared."""
    waiting = record.unexplained
    firsts = [index for index, each in enumerate(waiting) if each.other_gauge]
    if waiting and not firsts:
        firsts = [len(waiting) - 1]
    return _since_last_return(record, waiting, firsts, onset, is_awaited)


def _swapped_back_before_loading(record: Record, onset: Onset) -> list[Movement]:
    """While a test is set up, no jump is marked as another gauge's, and only the last is shown.

    So what another gauge did meanwhile could hide a first weight that was hung without arming.
    """
    if record.stage or record.armed:
        return []
    waiting = [movement for movement in record.movements if movement.cause is None]
    return _since_last_return(record, waiting, range(len(waiting)), onset, is_awaited=False)


def _since_last_return(
    record: Record, waiting: list[Movement], firsts: Sequence[int], onset: Onset, is_awaited: bool
) -> list[Movement]:
    """The movements from the latest one that the dial has undone. `firsts` says which to try."""
    for first in reversed(firsts):
        if _has_returned(record, waiting[first], onset, is_awaited):
            return waiting[first:]
    return []


def _has_returned(record: Record, movement: Movement, onset: Onset, is_awaited: bool) -> bool:
    """A load can bring the dial by chance to where it once was. That does not count."""
    stage, armed = record.stage, record.armed
    if stage and movement.onset_s < stage.t0_s:
        return False
    if is_awaited and armed and movement.onset_s < armed.at_s:
        return False
    left_mm = abs(onset.after[-1].dial_mm - movement.before_mm)
    return left_mm < _RETURNED_SHARE * abs(movement.after_mm - movement.before_mm)
