"""Holding the readings that soildaq reports against what each gauge really showed, and when."""

import itertools
import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from benchmarks.campaign.truth import OVERRUN_MIN, TIMES_MIN, Place, Span, Specimen

TIME_S = 1.0  # the timing device of IS 2720 Part 15, 3.12
DIAL_MM = 0.0005  # half a count, for the analogue input's own steps
ZERO_MM = 0.003

Reading = dict[str, Any]


@dataclass
class Verdict:
    violations: list[str] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    avoidable: Counter[str] = field(default_factory=Counter)  # missed readings, by reason


@dataclass(frozen=True)
class Reported:
    """A test as soildaq gives it."""

    readings: list[Reading]
    stresses_kpa: list[float | None]
    uncertainties_s: list[float]


@dataclass(frozen=True)
class _Stage:
    place: Place
    lapses: list[Span]
    loaded_s: float
    end_s: float
    zero_mm: float
    uncertainty_s: float
    wrong_clock_s: float  # the first reboot in it that the calendar could not time


def judge_test(
    verdict: Verdict,
    place: Place,
    specimen: Specimen,
    reported: Reported,
    wrong_clocks_s: Sequence[float],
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
        wrong_s = min((at_s for at_s in wrong_clocks_s if at_s > loaded_s), default=math.inf)
        own_s, *next_s = reported.uncertainties_s[number - 1 : number + 1]
        stage = _Stage(place, specimen.lapses, loaded_s, end_s, zero_mm, own_s, wrong_s)
        readings = [each for each in reported.readings if each["stage"] == number]
        problems = list(_unaccounted(stage, readings, sum(next_s)))
        is_timed = place.loader and number < len(specimen.loaded_s) and wrong_s > end_s
        if is_timed and end_s - loaded_s < 60 * TIMES_MIN[-1] - 2 * TIME_S:
            problems.append(f"its loader moved on after only {end_s - loaded_s:.0f} s")
        for reading in readings:
            _count(verdict, stage, reading)
            if problem := _problem(stage, reading):
                problems.append(f"the reading at {reading['planned_min']} min {problem}: {reading}")
        where = f"{name}, stage {number} (loaded at {loaded_s:.1f} s)"
        verdict.violations += [f"{where}: {problem}" for problem in problems]


def _planned_min() -> Iterator[float]:
    return itertools.chain(TIMES_MIN, itertools.count(TIMES_MIN[-1] + OVERRUN_MIN, OVERRUN_MIN))


def _unaccounted(stage: _Stage, readings: list[Reading], end_doubt_s: float) -> Iterator[str]:
    times_min = sorted(each["planned_min"] for each in readings)
    planned = _planned_min()
    if times_min != list(itertools.islice(planned, len(times_min))):
        yield f"a reading is doubled or left out among {times_min}"
    lasted_s = min(stage.end_s, stage.wrong_clock_s) - stage.loaded_s
    doubt_s = 2 * TIME_S + stage.uncertainty_s + end_doubt_s
    if (next_min := next(planned)) * 60 < lasted_s - doubt_s:
        yield f"nothing accounts for the reading at {next_min} min"


def _problem(stage: _Stage, reading: Reading) -> str | None:
    if reading["status"] == "missed":
        return None if reading["reason"] and reading["dial_mm"] is None else "is badly missed"
    flags, planned_s = reading["flags"], reading["planned_min"] * 60
    if planned_s == 0:
        is_right = abs(reading["dial_mm"] - stage.zero_mm) <= ZERO_MM
        return None if is_right or "start_uncertain" in flags else f"is not {stage.zero_mm:.4f} mm"
    elapsed_s = reading["elapsed_min"] * 60
    if reading["status"] == "ok" and abs(elapsed_s - planned_s) > TIME_S + planned_s / 1000:
        return "is late, and does not say so"
    slack_s = TIME_S + stage.uncertainty_s * ("start_uncertain" in flags)
    at_s = stage.loaded_s + elapsed_s
    if _was_shown(stage, reading, at_s - slack_s, at_s + slack_s):
        return None
    if "after_reboot" in flags and _was_shown(stage, reading, stage.wrong_clock_s, math.inf):
        return None
    return "is not what its gauge showed at that time under that load"


def _was_shown(stage: _Stage, reading: Reading, from_s: float, until_s: float) -> bool:
    shown = stage.place.shown
    first = bisect_left(shown, max(from_s, stage.loaded_s), key=lambda each: each[0])
    last = bisect_right(shown, min(until_s, stage.end_s), key=lambda each: each[0])
    return any(
        abs(dial_mm - reading["dial_mm"]) <= DIAL_MM and not _is_within(stage.lapses, at_s, -TIME_S)
        for at_s, dial_mm in shown[first:last]
    )


def _is_within(spans: list[Span], at_s: float, margin_s: float) -> bool:
    return any(from_s - margin_s <= at_s <= until_s + margin_s for from_s, until_s in spans)


def _count(verdict: Verdict, stage: _Stage, reading: Reading) -> None:
    verdict.counts["planned"] += 1
    verdict.counts[reading["status"]] += 1
    verdict.counts["flagged"] += bool(reading["flags"])
    due_s = stage.loaded_s + reading["planned_min"] * 60
    is_out = _is_within(stage.place.outages + stage.lapses, due_s, TIME_S)
    if not is_out and due_s < stage.end_s:
        verdict.counts["available"] += 1
        if reading["status"] == "missed":
            cause = "a wrong clock at a reboot" if due_s > stage.wrong_clock_s else None
            cause = cause or ("a load in an outage" if stage.uncertainty_s > TIME_S else None)
            verdict.avoidable[cause or reading["reason"]] += 1
