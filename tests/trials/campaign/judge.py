"""Holding the readings that soildaq reports against what each gauge really showed, and when."""

import itertools
import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from tests.trials.campaign.truth import (
    OVERRUN_MIN,
    STATED_LONG_S,
    STATED_SHORT_S,
    TIMES_MIN,
    Place,
    Reboot,
    Span,
    Specimen,
)

TIME_S = 1.0  # the timing device of IS 2720 Part 15, 3.12
DIAL_MM = 0.0005  # half a count, for the analogue input's own steps
ZERO_MM = 0.003
MISSED_SHARE = 0.005
_FEW = 5  # missed readings, which say nothing about the share in a short run
_SEEN_LOAD_S = 65.0  # the most that soildaq may doubt the time of a load that no outage hid
_LOAD_STEPS_S = 10.0
_UNASKED_S = 2 * 86400.0  # an outage that soildaq takes on the clock's word

Reading = dict[str, Any]


@dataclass
class Verdict:
    violations: list[str] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    avoidable: Counter[str] = field(default_factory=Counter)  # missed readings, by reason
    missed: list[str] = field(default_factory=list)  # the same, one by one


@dataclass
class Reported:
    """A test as soildaq gives it."""

    readings: list[Reading]
    stresses_kpa: list[float | None]
    uncertainties_s: list[float]
    last_missed_min: list[float]  # each stage's latest planned time stored as missed, listed or not
    is_finished: bool


@dataclass(frozen=True)
class _Stage:
    place: Place
    lapses: list[Span]
    loaded_s: float
    end_s: float
    zero_mm: float
    uncertainty_s: float
    reboots: list[Reboot]

    def error_s(self, at_s: float) -> tuple[float, float]:
        """By how much the true age at this time may be under and over the age that is reported."""
        reboots = [each for each in self.reboots if each.down_s < at_s]
        under_s = over_s = self.uncertainty_s
        for reboot in reboots:
            under_s += STATED_LONG_S if reboot.is_stated else max(0.0, reboot.unseen_s)
            over_s += STATED_SHORT_S if reboot.is_stated else max(0.0, -reboot.unseen_s)
        return under_s, over_s


def judge_test(
    verdict: Verdict,
    place: Place,
    specimen: Specimen,
    reported: Reported,
    reboots: Sequence[Reboot],
) -> None:
    name = f"{specimen.test} on {place.name}"
    if reported.stresses_kpa != specimen.stresses_kpa:
        verdict.violations.append(
            f"{name}: has stages {reported.stresses_kpa}, but carried {specimen.stresses_kpa}"
        )
        return
    spans = itertools.pairwise([*specimen.loaded_s, specimen.end_s])
    for number, (loaded_s, end_s) in enumerate(spans, 1):
        zero_mm = place.zero_mm + place.sign * specimen.frame.settlement_mm(loaded_s - 1e-3)
        own_s, *next_s = reported.uncertainties_s[number - 1 : number + 1]
        within = [each for each in reboots if loaded_s < each.up_s <= end_s + sum(next_s)]
        stage = _Stage(place, specimen.lapses, loaded_s, end_s, zero_mm, own_s, within)
        readings = [each for each in reported.readings if each["stage"] == number]
        where = f"{name}, stage {number} (loaded at {loaded_s:.1f} s)"
        has_ended = number < len(specimen.loaded_s) or reported.is_finished
        problems = [
            *_unaccounted(stage, readings, sum(next_s)),
            *_mistimed(stage, reported.last_missed_min[number - 1], has_ended=has_ended),
        ]
        for reading in readings:
            _count(verdict, stage, reading, where)
            if problem := _flag_problem(stage, reading) or _problem(stage, reading):
                problems.append(f"the reading at {reading['planned_min']} min {problem}: {reading}")
        verdict.violations += [f"{where}: {problem}" for problem in problems]


def judge_share(verdict: Verdict) -> None:
    missed, available = verdict.avoidable.total(), verdict.counts["available"]
    if missed > _FEW and missed >= MISSED_SHARE * available:
        verdict.violations.append(
            f"{missed} of {available} readings were missed while the gauge and the daemon were up"
        )


def _planned_min() -> Iterator[float]:
    return itertools.chain(TIMES_MIN, itertools.count(TIMES_MIN[-1] + OVERRUN_MIN, OVERRUN_MIN))


def _patience_s(planned_min: float) -> float:
    """How late a reading may be taken: 2 s and a tenth, and at most half-way to the next."""
    next_min = next(each for each in _planned_min() if each > planned_min)
    return min(2 + 6 * planned_min, 30 * (next_min - planned_min))


def _unaccounted(stage: _Stage, readings: list[Reading], end_doubt_s: float) -> Iterator[str]:
    times_min = sorted(each["planned_min"] for each in readings)
    planned = _planned_min()
    if times_min != list(itertools.islice(planned, len(times_min))):
        yield f"a reading is doubled or left out among {times_min}"
    lasted_s, doubt_s = stage.end_s - stage.loaded_s, 2 * TIME_S + end_doubt_s
    under_s, over_s = stage.error_s(stage.end_s)
    if (next_min := next(planned)) * 60 < lasted_s - doubt_s - over_s:
        yield f"nothing accounts for the reading at {next_min} min"
    # A reading that is on time may have been taken a moment before its time, and before the end.
    ages_min = (r["elapsed_min"] if r["status"] == "ok" else r["planned_min"] for r in readings)
    if beyond := [each for each in ages_min if each * 60 > lasted_s + doubt_s + under_s]:
        yield f"it lasted {lasted_s / 60:.0f} min, but has readings past its end, at {beyond} min"


def _mistimed(stage: _Stage, last_missed_min: float, *, has_ended: bool) -> Iterator[str]:
    lasted_s = stage.end_s - stage.loaded_s
    allowed_s = 2 * TIME_S + STATED_LONG_S * sum(each.is_stated for each in stage.reboots)
    if stage.place.loader and has_ended and lasted_s < 60 * TIMES_MIN[-1] - allowed_s:
        yield f"its loader moved on after only {lasted_s:.0f} s"
    if last_missed_min * 60 > lasted_s + _UNASKED_S:
        yield f"it lasted {lasted_s / 60:.0f} min, but has missed rows up to {last_missed_min} min"
    from_s, until_s = stage.loaded_s - _LOAD_STEPS_S, stage.loaded_s + _LOAD_STEPS_S
    for began_s, ended_s in sorted(stage.place.outages):
        if began_s <= until_s and ended_s >= from_s:
            from_s, until_s = min(from_s, began_s), max(until_s, ended_s + _LOAD_STEPS_S)
    if stage.uncertainty_s > _SEEN_LOAD_S + until_s - from_s:
        yield f"its start is doubted by {stage.uncertainty_s:.0f} s, which no outage accounts for"


def _flag_problem(stage: _Stage, reading: Reading) -> str | None:
    """A flag must be there when its cause is, and only then."""
    flags = reading["flags"]
    if reading["status"] == "missed":
        return None
    if "clock_doubtful" in flags:
        return "is still in doubt, though every question was answered"
    if ("start_uncertain" in flags) != (stage.uncertainty_s > TIME_S / 2):
        return "is not flagged as its stage's start is known"
    if "after_reboot" in flags and not stage.reboots:
        return "is flagged for a reboot that never was"
    if "outage_stated" in flags and not any(each.is_stated for each in stage.reboots):
        return "is flagged for a length that nobody gave"
    return None


def _problem(stage: _Stage, reading: Reading) -> str | None:
    planned_s = reading["planned_min"] * 60
    if reading["status"] == "missed":
        if not reading["reason"] or reading["dial_mm"] is not None:
            return "is badly missed"
        return "could have been taken" if _could_be_taken(stage, reading) else None
    if planned_s == 0:
        return _zero_problem(stage, reading)
    elapsed_s = reading["elapsed_min"] * 60
    if abs(elapsed_s - planned_s) > TIME_S + planned_s / 1000:
        if reading["status"] == "ok":
            return "is late, and does not say so"
        # A length that is corrected afterwards can leave a reading a little early.
        early_s = _patience_s(reading["planned_min"]) if "after_reboot" in reading["flags"] else 0
        if elapsed_s < planned_s - early_s:
            return "was taken before its time"
    at_s = stage.loaded_s + elapsed_s
    # Each flag allows its own error and no other. Without after_reboot, the value is from before.
    flags, (under_s, over_s) = reading["flags"], stage.error_s(at_s + stage.error_s(math.inf)[1])
    from_s, until_s = stage.loaded_s, stage.end_s
    if stage.reboots and "after_reboot" in flags:
        from_s = stage.reboots[0].up_s - TIME_S
    elif stage.reboots:
        until_s = min(until_s, stage.reboots[0].up_s)
    is_unseen = any(each.unseen_s for each in stage.reboots)
    if "outage_stated" not in flags and not (is_unseen and "after_reboot" in flags):
        under_s = over_s = stage.uncertainty_s if "start_uncertain" in flags else 0.0
    from_s, until_s = max(from_s, at_s - under_s - TIME_S), min(until_s, at_s + over_s + TIME_S)
    if not _was_shown(stage, reading, max(from_s, stage.loaded_s), until_s):
        return "is not what its gauge showed at that time under that load"
    if _is_too_late(reading) and _could_be_taken(stage, reading):
        return "could have been taken much nearer its time"
    return None


def _zero_problem(stage: _Stage, reading: Reading) -> str | None:
    if abs(reading["dial_mm"] - stage.zero_mm) <= ZERO_MM:
        return None
    span_s = 2 * stage.uncertainty_s + _LOAD_STEPS_S
    if "start_uncertain" in reading["flags"] and _was_shown(
        stage, reading, stage.loaded_s - span_s, stage.loaded_s + min(span_s, _LOAD_STEPS_S)
    ):
        return None
    return f"is not {stage.zero_mm:.4f} mm"


def _is_too_late(reading: Reading) -> bool:
    late_s = 60 * (reading["elapsed_min"] - reading["planned_min"])
    return bool(late_s > _patience_s(reading["planned_min"]) + TIME_S)


def _could_be_taken(stage: _Stage, reading: Reading) -> bool:
    """Whether the gauge could be read at a moment that was in time, however the doubts fall."""
    due_s = stage.loaded_s + reading["planned_min"] * 60
    under_s, over_s = stage.error_s(due_s + stage.error_s(math.inf)[1])
    first_s = due_s + over_s
    last_s = min(due_s + _patience_s(reading["planned_min"]) - under_s, stage.end_s) - TIME_S
    blind = stage.place.outages + stage.lapses
    if reading["reason"] == "the load was lost":  # nobody can tell when, if the loader was unheard
        blind += [
            [from_s, until_s]
            for from_s, heard_s in stage.place.outages + stage.place.loader_outages
            for lost_s, until_s in stage.lapses
            if from_s <= lost_s <= heard_s + TIME_S
        ]
    chances_s = [first_s, *(until_s + 2 * TIME_S for _, until_s in blind)]
    return any(
        first_s <= at_s <= last_s and not _is_within(blind, at_s, TIME_S) for at_s in chances_s
    )


def _was_shown(stage: _Stage, reading: Reading, from_s: float, until_s: float) -> bool:
    shown = stage.place.shown
    first = bisect_left(shown, from_s, key=lambda each: each[0])
    last = bisect_right(shown, until_s, key=lambda each: each[0])
    return any(
        abs(dial_mm - reading["dial_mm"]) <= DIAL_MM and not _is_within(stage.lapses, at_s, -TIME_S)
        for at_s, dial_mm in shown[first:last]
    )


def _is_within(spans: list[Span], at_s: float, margin_s: float) -> bool:
    return any(from_s - margin_s <= at_s <= until_s + margin_s for from_s, until_s in spans)


def _count(verdict: Verdict, stage: _Stage, reading: Reading, where: str) -> None:
    verdict.counts["planned"] += 1
    verdict.counts[reading["status"]] += 1
    verdict.counts["flagged"] += bool(reading["flags"])
    due_s = stage.loaded_s + reading["planned_min"] * 60
    is_out = _is_within(stage.place.outages + stage.lapses, due_s, TIME_S)
    if not is_out and due_s < stage.end_s:
        verdict.counts["available"] += 1
        if reading["status"] == "missed" or _is_too_late(reading):
            cause = "a load in an outage" if stage.uncertainty_s > TIME_S else None
            if any(each.is_stated and each.down_s < due_s for each in stage.reboots):
                cause = cause or "an outage timed by a person"
            verdict.avoidable[cause or reading["reason"] or "taken far too late"] += 1
            verdict.missed.append(f"{where}, {reading['planned_min']} min: {reading['reason']}")
