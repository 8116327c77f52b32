"""One day of the fault campaign, and proof that its judge can fail."""

import copy
import sys
from contextlib import ExitStack

import pytest

if sys.platform != "linux":
    pytest.skip("the campaign needs ptys, /proc and prlimit", allow_module_level=True)

from benchmarks.campaign.audit import audit, gather, leaks
from benchmarks.campaign.computer import Usage
from benchmarks.campaign.month import Month


def taken(kept):
    """A late, unflagged reading, where the curve is too flat to give a wrong time away."""
    readings = (each for test in kept.tests.values() for each in test.readings)
    return max(
        (r for r in readings if r["elapsed_min"] and not r["flags"]), key=lambda r: r["elapsed_min"]
    )


def readings(kept):
    return next(iter(kept.tests.values())).readings


def add(holder, key, amount):
    holder[key] += amount


CORRUPTIONS = [
    (lambda kept: add(taken(kept), "dial_mm", 0.01), "is not what its gauge showed"),
    (lambda kept: taken(kept).update(status="late", elapsed_min=77.7), "at that time"),
    (lambda kept: taken(kept).update(status="ok", elapsed_min=77.7), "does not say so"),
    (lambda kept: readings(kept).pop(3), "doubled or left out"),
    (lambda kept: readings(kept).append(readings(kept)[3]), "doubled or left out"),
    (lambda kept: readings(kept).__delitem__(slice(2, None)), "nothing accounts for"),
    (lambda kept: kept.tests["T1"].stresses_kpa.append(50), "but carried"),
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


def test_a_leak_is_told_from_a_wobble():
    assert not list(leaks([Usage(90 + n % 3, 30, 60 + n % 5) for n in range(200)]))
    (leak,) = leaks([Usage(90, 30, 60 + n // 20) for n in range(200)])
    assert "descriptors" in leak
