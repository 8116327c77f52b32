"""One day of the fault campaign, and proof that its judge can fail."""

import copy
from contextlib import ExitStack

import pytest

from tests.support import needs

if not needs.LINUX.is_met:  # the campaign's imports fail elsewhere
    pytest.skip(needs.LINUX.reason, allow_module_level=True)

from simulators import Soil
from tests.trials.campaign.audit import audit, gather, leaks
from tests.trials.campaign.computer import Usage
from tests.trials.campaign.judge import Reported, Verdict, judge_test
from tests.trials.campaign.month import Month
from tests.trials.campaign.timekeeping import Timekeeping
from tests.trials.campaign.truth import TIMES_MIN, Place, Reboot, WatchedLoader


def taken(kept):
    """A late, unflagged reading, where the curve is too flat to give a wrong time away."""
    readings = (each for test in kept.tests.values() for each in test.readings)
    return max(
        (r for r in readings if r["elapsed_min"] and not r["flags"]), key=lambda r: r["elapsed_min"]
    )


def on_time(kept):
    return next(each for each in readings(kept)[1:] if each["status"] == "ok")


def readings(kept):
    return next(iter(kept.tests.values())).readings


def miss(reading):
    reading.update(
        status="missed", dial_mm=None, elapsed_min=None, reason="soildaq was not running"
    )


def miss_all(kept):
    for test in kept.tests.values():
        for reading in test.readings:
            miss(reading)


def go_on_missing(kept):
    last = [each for each in readings(kept) if each["stage"] == 1][-1]
    for planned_min in (*TIMES_MIN, *range(1680, 2880, 240)):
        if planned_min > last["planned_min"]:
            readings(kept).append(last | {"planned_min": planned_min})
            miss(readings(kept)[-1])


def flag(kept, name, **changes):
    reading = taken(kept)
    reading.update(changes, flags=[name])


def rebooted(kept):
    readings = (each for test in kept.tests.values() for each in test.readings)
    return next(each for each in readings if "after_reboot" in each["flags"])


def late_by(reading, minutes):
    reading.update(status="late", elapsed_min=reading["planned_min"] + minutes)


def add(holder, key, amount):
    holder[key] += amount


CORRUPTIONS = [
    (lambda kept: add(taken(kept), "dial_mm", 0.01), "is not what its gauge showed"),
    (lambda kept: late_by(taken(kept), 7.7), "at that time"),
    (lambda kept: late_by(taken(kept), -7.7), "before its time"),
    (lambda kept: taken(kept).update(status="ok", elapsed_min=77.7), "does not say so"),
    (lambda kept: readings(kept).pop(3), "doubled or left out"),
    (lambda kept: readings(kept).append(readings(kept)[3]), "doubled or left out"),
    (lambda kept: readings(kept).__delitem__(slice(2, None)), "nothing accounts for"),
    (lambda kept: kept.tests["T1"].stresses_kpa.append(50), "but carried"),
    (go_on_missing, "past its end"),
    (lambda kept: add(kept.tests["T1"].last_missed_min, 0, 28800), "has missed rows up to"),
    (lambda kept: miss(on_time(kept)), "could have been taken"),
    (miss_all, "were missed while the gauge and the daemon were up"),
    (lambda kept: add(kept.tests["T1"].uncertainties_s, 0, 90000), "no outage accounts for"),
    (lambda kept: flag(kept, "start_uncertain"), "is not flagged as its stage's start is known"),
    (lambda kept: flag(kept, "clock_doubtful"), "is still in doubt"),
    (lambda kept: late_by(rebooted(kept), 20), "at that time"),
    (lambda kept: rebooted(kept).update(flags=[]), "at that time"),
    (lambda kept: kept.rows.pop(("readings", 1)), "lost or changed"),
    (lambda kept: add(kept.rows, ("trace", 1), (0,)), "lost or changed"),
    (lambda kept: kept.captures.append((("T1", 1, "tin_wet_g"), 50.0)), "but was given"),
    (lambda kept: kept.alerts.append(kept.alerts[0]), "never delivered"),
    (lambda kept: kept.mails.extend(kept.mails[:1] * 3), "is repeated"),
]


@pytest.mark.timeout(600)
def test_a_day_of_faults_spoils_nothing_and_the_judge_would_know(tmp_path):
    with ExitStack() as stack:
        month = Month(tmp_path, seed=1, days=1, stack=stack)
        month.live()
    kept = gather(month)
    verdict = audit(month, kept)
    assert verdict.violations == []
    assert month.world.faults.total() >= 30
    assert verdict.counts["ok"] >= 50
    for corrupt, complaint in CORRUPTIONS:
        spoilt = copy.deepcopy(kept)
        corrupt(spoilt)
        assert complaint in "".join(audit(month, spoilt).violations)


def judged(lasted_s, *, is_stated=False):
    """An automatic frame's only stage, with a reboot in it."""
    place = Place(1, lambda: 0.0)
    place.loader = WatchedLoader(place)
    place.mount("T1", Soil())
    place.specimen.begin_stage()
    place.specimen.end_s = lasted_s
    reported, verdict = Reported([], [10], [0], [0], is_finished=True), Verdict()
    judge_test(verdict, place, place.specimen, reported, [Reboot(60, 120, 0, is_stated=is_stated)])
    return "".join(verdict.violations)


def test_no_wrong_clock_excuses_a_stage_that_was_cut_short():
    assert "moved on after only 66600 s" in judged(86400 - 19800)
    assert "moved on" in judged(86400 - 100, is_stated=True)
    assert "moved on" not in judged(86400)


@pytest.mark.parametrize(("outage", "errors"), [(None, 1), ({"state": "in_doubt"}, 0)])
def test_a_wrong_age_is_noticed_unless_the_status_shows_a_doubt(outage, errors):
    place, reboots = Place(1, lambda: 0.0), []
    place.mount("T1", Soil())
    place.specimen.begin_stage()
    watch, frame = Timekeeping(reboots), {"stage": 1, "stage_id": 7, "outage": outage}
    watch.look(place, frame | {"elapsed_min": 1}, 60)
    reboots.append(Reboot(60, 3660, 0))
    for minutes in (2, 4):
        watch.look(place, frame | {"elapsed_min": minutes}, 3600 + 60 * minutes)
    assert len(watch.silent_errors) == errors


def test_a_leak_is_told_from_a_wobble():
    assert not list(leaks([Usage(90 + n % 3, 30, 60 + n % 5) for n in range(200)]))
    (leak,) = leaks([Usage(90, 30, 60 + n // 20) for n in range(200)])
    assert "descriptors" in leak


def test_a_step_is_a_leak_unless_a_child_process_began_with_it():
    before, after = [Usage(90, 30, 64, children=1)] * 200, Usage(95, 33, 73, children=2)
    assert not list(leaks(before + [after] * 100))
    assert len(list(leaks(before + [after._replace(children=1)] * 100))) == 2
    (leak,) = leaks([*before, after._replace(children=6)])
    assert "6 child processes" in leak
