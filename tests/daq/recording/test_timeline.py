"""Laboratory time is carried from one start to the next by what is stored."""

import pytest

from daq.common.clock import SimulatedClock
from daq.recording.events import ClockAnchor
from daq.recording.journal import Journal
from daq.recording.restarts import Restarts
from daq.recording.timeline import Timeline
from daq.settings.tables import LabTable
from daq.store.connect import writing


@pytest.fixture
def clock():
    clock = SimulatedClock()
    clock.set_rate(0)
    clock.source = "battery"
    return clock


def start(database, clock):
    with writing(database) as store:
        timeline = Timeline(clock, store)
        Journal(store, timeline, LabTable()).add(None, timeline.anchor())
        store.commit()
    return timeline


def test_a_start_stores_an_outage_only_after_a_reboot(tmp_path, clock):
    database = tmp_path / "lab.db"
    assert start(database, clock).started().down_s is None
    clock.skip(100)
    restarted = start(database, clock).started()
    assert (restarted.down_s, restarted.bridge_s) == (100, None)
    assert "timing" not in restarted.stored()
    clock.skip(600)
    clock.reboot()
    rebooted = start(database, clock).started()
    assert rebooted.bridge_s - rebooted.from_s == pytest.approx(600)
    assert rebooted.stored()["timing"] == {"basis": "calendar", "correction_s": 0, "doubt": None}


def test_a_doubted_restart_is_remembered_whole_by_the_next_start(tmp_path, clock):
    database = tmp_path / "lab.db"
    start(database, clock)
    clock.skip(600)
    clock.reboot()
    clock.step_calendar(-3600)
    doubted = start(database, clock)
    assert "went back" in doubted.doubt
    assert start(database, clock).restarts == doubted.restarts


@pytest.mark.parametrize("corrected", [False, True])
def test_the_first_releases_anchor_keeps_a_restart_that_was_not_corrected(corrected):
    bridge = {"at_s": 9, "ahead_s": 0, "last_alive_s": 5, "wrong": True, "corrected": corrected}
    anchor = ClockAnchor(boot_id="a", offset_s=9, calendar_s=2, bridge=bridge)
    restarts = Restarts.from_anchor(anchor)
    if corrected:
        assert restarts is None
    else:
        (restart,) = restarts.restarts
        assert (restart.from_s, restart.at_s, restart.timing.is_unknown) == (5, 9, True)
