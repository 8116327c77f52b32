"""Outages, wrong clocks, swapped adapters and a database that cannot be written."""

import sqlite3
from contextlib import closing

import pytest

from daq.common.clock import SimulatedClock
from daq.common.errors import UserError
from daq.methods.consolidation.live.logger import FrameLogger
from daq.methods.consolidation.live.movement import Onset, Point
from daq.methods.consolidation.live.movement_cases import narrowed_to_outage
from simulators import Gauge, Line, OptoRs
from tests.support import needs
from tests.support.bench import HOUR, SHORT
from tests.support.commands import run, run_json, serving
from tests.support.waiting import wait_for

posix = needs.POSIX.mark


def by_time(readings):
    assert len({each["planned_min"] for each in readings}) == len(readings)
    return {each["planned_min"]: each for each in readings}


def test_killed_daemon_loses_doubles_and_invents_nothing(make_bench, tmp_path):
    clock = SimulatedClock(tmp_path / "clock")
    bench = make_bench(clock=clock, serve=False)
    lab, options = ("--lab", bench.path), ("--simulated-clock", tmp_path / "clock")

    def reach(minutes, count):
        clock.skip(bench.frame.load_times_s[0] + minutes * 60 - 0.5 - clock.true_s())
        wait_for(lambda: len(bench.readings()) >= count, f"the reading at {minutes} min")

    with serving(bench.path, *options) as daemon:
        run("start", "F1", "--sample", "S1", "--height-mm", 20, "--diameter-mm", 60, *lab)
        run("load", "F1", "--stress-kpa", 100, *lab)
        bench.hang()
        wait_for(lambda: bench.status()["stage"], "the stage to begin")
        reach(0.25, 2)
        before = bench.readings()
        assert "already serving" in run("serve", *lab, ok=False).stderr
        daemon.kill()
    assert "not running" in run("load", "F1", *lab, ok=False).stderr
    assert run_json("status", *lab)["serving"] is False
    clock.skip(6 * 60)
    with serving(bench.path, *options):
        reach(15, 5)
        reach(60, 6)
    readings = run_json("readings", "F1", *lab)["readings"]
    assert readings[:2] == before
    assert [each["planned_min"] for each in readings] == SHORT["times_min"]
    assert [each["status"] == "missed" for each in readings] == [0, 0, 1, 1, 0, 0]
    assert (readings[2]["dial_mm"], readings[2]["reason"]) == (None, "soildaq was not running")
    bench.assert_true(readings)


def test_unplugged_gauge_is_missed_with_the_reason_and_comes_back(bench):
    bench.reach(2)
    bench.wait(30)
    bench.line.unplug()
    bench.until_gauge_is("failing")
    assert bench.needs() == ["gauge_silent"]
    with pytest.raises(UserError, match="not answering"):
        bench.do("load")
    bench.pace.skip(400)
    bench.line.plug()
    bench.until_gauge_is("ok")
    bench.wait(HOUR)
    readings = bench.readings(stage=2)
    assert [each["status"] for each in readings] == ["ok", "ok", "missed", "missed", "ok", "ok"]
    assert bench.line.port.removeprefix("socket://") in readings[2]["reason"]
    bench.assert_true(readings)
    assert bench.needs() == ["load_due"]


@pytest.mark.parametrize("fault", ["silent", "garbled", "late"])
def test_bad_reply_at_a_reading_time_is_asked_for_again(bench, fault):
    bench.reach(2)
    bench.pace.skip(232)
    getattr(bench.line.devices[0].faults, fault)(*[1.2] * (fault == "late"), count=1)
    bench.clock.skip(bench.status()["next_reading_in_s"])
    wait_for(lambda: len(bench.readings(stage=2)) == 4, "the reading at 4 min")
    assert bench.readings(stage=2)[-1]["status"] != "missed"
    bench.assert_true(bench.readings(stage=2))


@posix
def test_swapped_adapters_give_no_readings_until_they_are_swapped_back(make_bench):
    bench = make_bench(frames=2, transport="pty")
    for frame in bench.frames:
        bench.reach(1, frame)
    bench.wait(120)
    bench.stop()
    bench.lines["F1"].swap_with(bench.lines["F2"])
    bench.serve()
    bench.wait(300)
    for frame in bench.frames:
        assert bench.needs(frame) == ["other_gauge"]
        assert by_time(bench.readings(frame))[4]["dial_mm"] is None
        assert bench.status(frame)["settlement_mm"] is None
    bench.lines["F1"].swap_with(bench.lines["F2"])
    wait_for(lambda: not bench.needs("F1") and not bench.needs("F2"), "both gauges' return")
    bench.wait(HOUR)
    for frame in bench.frames:
        readings = bench.readings(frame)
        assert [each["status"] == "missed" for each in readings] == [0, 0, 0, 1, 0, 0]
        bench.assert_true(readings, frame=frame)


@posix
def test_reading_lost_to_a_swap_is_taken_late_if_the_gauge_is_back_in_time(make_bench):
    bench = make_bench(frames=2, transport="pty")
    for frame in bench.frames:
        bench.reach(1, frame)
    bench.wait(800)
    bench.lines["F1"].swap_with(bench.lines["F2"])
    wait_for(lambda: all("other_gauge" in bench.needs(f) for f in bench.frames), "the swap")
    bench.wait(130)
    assert by_time(bench.readings())[15]["status"] == "missed"
    bench.lines["F1"].swap_with(bench.lines["F2"])
    wait_for(lambda: not bench.needs("F1"), "the gauge's return")
    bench.wait(10)
    assert by_time(bench.readings())[15]["status"] == "late"
    bench.assert_true(bench.readings())


@posix
def test_other_gauge_that_jumps_across_a_restart_is_still_seen_to_go(make_bench):
    bench = make_bench(frames=2, transport="pty")
    for frame in bench.frames:
        bench.reach(1, frame)
    bench.wait(3000)
    bench.lines["F1"].swap_with(bench.lines["F2"])
    wait_for(lambda: all("other_gauge" in bench.needs(f) for f in bench.frames), "the swap")
    bench.stop()
    bench.gauges["F2"].shift(-0.3)
    bench.serve()
    bench.wait(10)
    assert bench.needs("F1").count("other_gauge") == 2
    bench.lines["F1"].swap_with(bench.lines["F2"])
    wait_for(lambda: not bench.needs("F1"), "the gauge's return")


def test_short_outage_as_the_weight_lands_leaves_its_time_well_known(bench, monkeypatch):
    bench.reach(1)
    bench.wait(HOUR + 60)
    bench.do("load")
    bench.pace.step(1)
    monkeypatch.setattr(FrameLogger, "keep_latest", lambda logger: None)  # as in a power cut
    bench.stop()
    monkeypatch.undo()
    bench.frame.apply(100)
    bench.clock.skip(2)
    bench.serve()
    bench.pace.step(4)
    assert bench.record().stage.number == 2
    assert bench.record().stage.uncertainty_s < 3


@posix
def test_gauge_that_came_back_zeroed_gives_its_readings_once_the_reset_is_recorded(make_bench):
    bench = make_bench(transport="pty")
    bench.reach(1)
    bench.wait(3000)
    bench.stop()
    bench.gauge.shift(-3)
    bench.serve()
    bench.wait(700)
    assert bench.readings()[-1]["status"] == "missed"
    bench.do("gauge-reset")
    assert bench.readings()[-1]["status"] == "ok"
    bench.assert_true(bench.readings())


def test_weight_that_lands_during_an_outage_starts_its_stage_with_a_doubt(bench):
    bench.reach(1)
    bench.wait(HOUR)
    bench.do("load")
    bench.stop()
    bench.clock.skip(100)
    bench.frame.apply(100)
    bench.clock.skip(500)
    bench.serve()
    bench.wait(HOUR)
    assert bench.status()["stage"] == 2
    assert all(
        "start_uncertain" in each["flags"] for each in bench.readings(stage=2) if each["raw"]
    )
    assert bench.result().rows[1].quality != "good"


@pytest.mark.parametrize("step_s", [-7200, 86400 * 365])
def test_calendar_step_changes_no_elapsed_time(bench, step_s):
    bench.reach(2)
    bench.wait(100)
    bench.clock.step_calendar(step_s)
    bench.wait(200)
    bench.stop()
    bench.serve()
    bench.wait(HOUR)
    readings = bench.readings(stage=2)
    assert [(each["status"], each["flags"]) for each in readings] == [("ok", [])] * 6
    bench.assert_true(readings)


def test_suspend_counts_as_elapsed_time(bench):
    bench.reach(2)
    bench.clock.skip(600)
    bench.wait(HOUR)
    readings = bench.readings(stage=2)
    assert [each["status"] == "missed" for each in readings] == [0, 1, 1, 1, 0, 0]
    bench.assert_true(readings)


def power_cut(bench, off_s, calendar_error_s=0):
    bench.stop()
    bench.clock.skip(off_s)
    bench.clock.reboot()
    bench.clock.step_calendar(calendar_error_s)
    bench.serve()


def test_time_across_a_reboot_comes_from_the_calendar_and_says_so(bench):
    bench.reach(2)
    bench.wait(100)
    power_cut(bench, 1200)
    bench.wait(HOUR)
    readings = bench.readings(stage=2)
    assert [each["status"] == "missed" for each in readings] == [0, 0, 0, 1, 1, 0]
    assert readings[-1]["flags"] == ["after_reboot"]
    bench.assert_true(readings)


@pytest.mark.parametrize("error_s", [-1190, -86400 * 365 * 50])
def test_computer_with_no_battery_clock_is_put_right_by_the_network(bench, error_s):
    bench.reach(2)
    bench.wait(100)
    power_cut(bench, 1200, error_s)
    bench.wait(200)
    bench.clock.step_calendar(-error_s)
    bench.wait(HOUR)
    readings = by_time(bench.readings(stage=2))
    assert readings[4]["status"] == "late"
    assert readings[4]["elapsed_min"] > 20
    assert "clock_doubtful" in readings[60]["flags"]
    bench.assert_true(readings.values())


def test_clock_that_stays_wrong_after_a_reboot_makes_the_result_doubtful(bench):
    bench.reach(2)
    bench.wait(100)
    power_cut(bench, 1200, -86400)
    bench.wait(HOUR)
    assert "clock_doubtful" in bench.readings(stage=2)[-1]["flags"]
    assert bench.result().rows[1].quality != "good"


def test_test_resumes_from_the_database_when_the_lab_file_has_lost_its_frame(bench):
    bench.reach(1)
    bench.stop()
    del bench.tables["frames.F1"], bench.tables["instruments.dial-1"]
    bench.tables["procedures.short"]["times_min"] = [0, 7]
    bench.serve()
    bench.wait(HOUR)
    assert list(by_time(bench.readings())) == SHORT["times_min"]
    bench.assert_true(bench.readings())


def test_running_test_keeps_its_calibration(bench):
    bench.reach(1)
    bench.stop()
    bench.tables["instruments.dial-1"]["unit"] = "inch"
    bench.serve()
    bench.wait(HOUR)
    bench.assert_true(bench.readings())
    assert bench.client.get("status")["attention"][0]["code"] == "calibration_kept"


def test_readings_wait_in_memory_while_another_program_locks_the_database(bench):
    bench.reach(1)
    with closing(sqlite3.connect(bench.settings.database)) as other:
        other.execute("BEGIN IMMEDIATE")
        bench.wait(300)
        assert len(bench.readings()) == 1
        assert bench.client.get("status")["attention"][0]["code"] == "not_saving"
        with pytest.raises(UserError, match="Nothing was changed"):
            bench.do("note", text="Lost?")
    wait_for(lambda: len(bench.readings()) == 4, "the waiting readings")
    bench.assert_true(bench.readings())


def test_open_query_holds_up_no_reading(bench):
    bench.reach(1)
    with closing(sqlite3.connect(bench.settings.database)) as other:
        half_fetched = other.execute("SELECT * FROM trace")
        half_fetched.fetchone()
        bench.wait(300)
        assert len(bench.readings()) == 4


@posix
def test_creep_under_a_weight_that_landed_in_an_outage_does_not_start_its_stage(make_bench):
    bench = make_bench(transport="pty")
    bench.start()
    bench.do("load", stress_kpa=100)
    bench.pace.step(1)
    bench.stop()
    bench.frame.apply(100)
    bench.clock.skip(50)
    bench.serve()
    bench.pace.step(4)
    bench.frame.apply(110)  # any further movement, such as creep that looks like a step
    bench.pace.step(4)
    assert bench.status()["stage"] is None
    bench.do("load", when="trace")
    assert bench.readings()[0]["dial_mm"] == pytest.approx(3, abs=0.002)


@posix
def test_weight_on_a_swapped_gauge_does_not_start_the_first_stage(make_bench):
    bench = make_bench(frames=2, transport="pty")
    bench.start("F2")
    bench.do("load", "F2")
    bench.pace.step(1)
    bench.lines["F1"].swap_with(bench.lines["F2"])
    wait_for(lambda: bench.needs("F2"), "the swap to be noticed")
    bench.pace.step(4)
    bench.frames["F1"].apply(100)
    bench.pace.step(4)
    assert bench.status("F2")["stage"] is None


@posix
def test_weight_hung_during_a_swap_is_asked_about_on_its_own_frame_alone(make_bench):
    bench = make_bench(frames=2, transport="pty")
    for frame in bench.frames:
        bench.reach(1, frame)
    bench.wait(HOUR)
    bench.lines["F1"].swap_with(bench.lines["F2"])
    wait_for(lambda: all("other_gauge" in bench.needs(f) for f in bench.frames), "the swap")
    bench.pace.step(4)
    bench.frames["F1"].apply(50)
    bench.pace.step(8, step_s=0.5)
    bench.wait(600)
    bench.lines["F1"].swap_with(bench.lines["F2"])
    wait_for(lambda: all("other_gauge" not in bench.needs(f) for f in bench.frames), "the return")
    for frame in bench.frames:
        assert bench.needs(frame) == ["unarmed_load"] * (frame == "F1") + ["load_due"]


@posix
def test_gauges_that_read_ten_millimetres_apart_are_both_read_after_a_swap(make_bench):
    bench = make_bench(frames=2, transport="pty", serve=False)
    for number, (frame, zero_mm) in enumerate((("F1", 8.5), ("F2", 18.5)), 1):
        gauge = Gauge(bench.frames[frame], zero_mm=zero_mm)
        line = bench.lines[frame] = bench.attach(Line(OptoRs(gauge), "pty"))
        bench.tables[f"instruments.dial-{number}"] = line.lab_table()
    bench.serve()

    def values_mm():
        return [round(each["value"] or 0, 1) for each in bench.client.get("status")["instruments"]]

    wait_for(lambda: values_mm() == [8.5, 18.5], "both gauges")
    bench.lines["F1"].swap_with(bench.lines["F2"])
    wait_for(lambda: values_mm() == [18.5, 8.5], "the number that seems to have lost a digit")


@pytest.mark.parametrize(("last_mm", "from_s"), [(16.8, 17), (9.9, 14)])
def test_settlement_before_an_outage_is_no_part_of_a_far_larger_jump(last_mm, from_s):
    before, *after = (Point(*each, b"") for each in ((14, 9.40), (17, 9.42), (29, last_mm)))
    assert narrowed_to_outage(Onset(1, 15, 1, before, after, gradual=False)).before.at_s == from_s


@posix
def test_a_first_weight_hung_without_arming_is_not_hidden_by_a_swap(make_bench):
    bench = make_bench(frames=2, transport="pty")
    bench.gauges["F2"].shift(4)
    bench.start()
    bench.pace.step(2)
    bench.frame.apply(50)
    bench.pace.step(5)
    bench.wait(30)
    bench.lines["F1"].swap_with(bench.lines["F2"])
    wait_for(lambda: len(bench.record().movements) == 2, "the jump")
    bench.pace.step(20, step_s=0.5)
    bench.gauges["F2"].shift(0.2)  # the other frame's own work goes on
    bench.pace.step(5)
    assert len(bench.record().movements) == 3
    bench.lines["F1"].swap_with(bench.lines["F2"])
    wait_for(lambda: bench.record().movements[-1].cause == "returned", "the gauge's return")
    bench.pace.step(5)
    bench.do("load", when="trace", stress_kpa=50)
    bench.wait(600)
    assert bench.status()["elapsed_min"] * 60 == pytest.approx(
        bench.clock.true_s() - bench.frame.load_times_s[-1], abs=1
    )
    bench.assert_true(bench.readings())
