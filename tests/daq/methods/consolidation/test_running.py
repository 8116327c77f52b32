"""Running a test: real daemon, drivers and database, against the simulated soil's truth."""

import itertools
import re

import pytest

from daq.common.errors import UserError
from daq.queries.records import history
from tests.support.bench import HOUR, SHORT
from tests.support.waiting import wait_for


def planned(readings):
    return [each["planned_min"] for each in readings]


def statuses(readings):
    return [each["status"] for each in readings]


def test_stage_starts_when_the_weight_lands_and_is_read_on_time(bench):
    bench.reach(1)
    bench.wait(HOUR)
    zero_mm = bench.gauge.true_mm()
    bench.load()
    assert bench.start_error_s() <= 0.5
    bench.wait(HOUR)
    readings = bench.readings(stage=2)
    assert planned(readings) == SHORT["times_min"]
    assert set(statuses(readings)) == {"ok"}
    assert readings[0]["dial_mm"] == pytest.approx(zero_mm, abs=0.002)
    assert readings[1]["raw"] == f"01A+{readings[1]['dial_mm']:08.3f}\r"
    bench.assert_true(readings)
    assert bench.status()["settlement_mm"] == pytest.approx(bench.frame.settlement_mm(), abs=0.003)
    assert bench.needs() == ["load_due"]


def test_unloading_starts_a_stage_and_a_knock_does_not(bench):
    bench.reach(3)
    bench.wait(HOUR)
    assert "Take off" in bench.do("load")["message"]
    bench.pace.step(1)
    bench.frame.knock(-0.2)
    bench.pace.step(6)
    assert (bench.status()["state"], bench.status()["stage"]) == ("armed", 3)
    bench.hang()
    bench.pace.step(4)
    assert bench.status()["stage"] == 4
    assert bench.start_error_s() <= 0.5


def test_readings_carry_on_when_nobody_comes(bench):
    bench.reach(1)
    bench.wait(14 * HOUR)
    assert planned(bench.readings())[-4:] == [60, 300, 540, 780]


def test_weight_hung_without_arming_is_noticed_and_started_from_the_trace(bench):
    bench.reach(1)
    bench.wait(HOUR + 100)
    bench.hang()
    bench.pace.step(70, step_s=0.5)
    assert "unarmed_load" in bench.needs()
    assert "nobody has said why" in bench.result().warnings[0]
    bench.do("load", when="trace")
    assert bench.start_error_s() <= 0.5
    bench.wait(HOUR)
    readings = bench.readings(stage=2)
    assert planned(readings) == SHORT["times_min"]
    assert set(statuses(readings)) == {"ok"}
    bench.assert_true(readings)
    assert bench.needs() == ["load_due"]


def test_readings_after_an_unarmed_load_leave_the_old_stage(bench):
    bench.reach(1)
    bench.wait(600)
    bench.hang()
    bench.pace.step(5, step_s=0.5)
    bench.wait(600)
    assert bench.readings(stage=1)[-1]["flags"] == ["after_movement"]
    bench.do("load", when="trace")
    assert planned(bench.readings(stage=1)) == [0, 0.25, 1, 4]


def test_leaning_on_an_armed_frame_is_taken_back_by_itself(bench):
    bench.reach(1)
    bench.wait(HOUR)
    bench.do("load")
    bench.pace.step(1)
    bench.gauge.shift(0.04)
    bench.pace.step(5)
    assert bench.status()["stage"] == 2
    bench.gauge.shift(-0.04)
    bench.pace.step(5)
    assert (bench.status()["state"], bench.status()["stage"]) == ("armed", 1)
    assert bench.record().unexplained == []


def test_undoing_a_false_start_resumes_the_stage_before(bench):
    bench.reach(1)
    bench.wait(600)
    bench.do("load", when="now")
    bench.wait(30)
    bench.do("undo")
    bench.wait(HOUR)
    assert planned(bench.readings()) == SHORT["times_min"]
    bench.assert_true(bench.readings())
    assert bench.status()["next_load"]["stress_kpa"] == 100


def test_undoing_a_real_load_does_not_pass_it_off_as_settlement(bench):
    bench.reach(2)
    assert "not back where it was" in bench.do("undo")["warnings"][0]
    bench.do("load", when="trace")
    assert bench.start_error_s() <= 0.5


def test_gauge_reset_is_taken_out_of_the_readings(bench):
    bench.reach(2)
    bench.wait(1200)
    bench.gauge.shift(-2.5)
    bench.pace.step(5, step_s=0.5)
    assert bench.needs() == ["gauge_moved"]
    bench.do("gauge-reset")
    bench.wait(HOUR)
    readings = bench.readings(stage=2)
    bench.assert_true(readings)
    assert readings[-1]["dial_mm"] - readings[-1]["shown_mm"] == pytest.approx(2.5, abs=0.004)
    assert bench.needs() == ["load_due"]
    assert "gauge reset" in bench.do("undo")["message"]
    assert (bench.status()["stage"], bench.needs()[0]) == (2, "gauge_moved")
    assert bench.readings()[-1]["dial_mm"] == readings[-1]["shown_mm"]


def test_reset_recorded_after_the_next_load_leaves_its_settlement_right(bench):
    bench.reach(1)
    bench.wait(HOUR)
    bench.gauge.shift(-2.5)
    bench.pace.step(15, step_s=1)
    before_mm = bench.frame.settlement_mm()
    bench.load()
    bench.wait(HOUR)
    bench.do("gauge-reset")
    settled_mm = bench.frame.settlement_mm() - before_mm
    assert bench.status()["stage_settlement_mm"] == pytest.approx(settled_mm, abs=0.003)


def test_reset_cannot_be_recorded_before_it_is_made(bench):
    bench.reach(1)
    with pytest.raises(UserError, match="No jump"):
        bench.do("gauge-reset")
    with pytest.raises(UserError, match="Reset it first"):
        bench.do("gauge-reset", before_mm=3.0, after_mm=0)


def test_dismissed_movement_stays_in_the_record(bench):
    bench.reach(1)
    bench.wait(1200)
    bench.gauge.shift(0.05)
    bench.pace.step(5, step_s=0.5)
    bench.do("dismiss", why="Collapse on wetting")
    bench.wait(HOUR)
    last = bench.readings()[-1]
    assert last["flags"] == []
    assert last["dial_mm"] == pytest.approx(bench.gauge.true_mm(), abs=0.003)


def test_typed_reading_needs_a_reason_to_replace_one_and_keeps_the_original(bench):
    bench.reach(1)
    bench.wait(300)
    original = bench.readings()[2]
    with pytest.raises(UserError, match="--why"):
        bench.do("enter", dial_mm=3.1, at_min=1)
    with pytest.raises(UserError, match="ran 5"):
        bench.do("enter", dial_mm=3.1, at_min=15)
    bench.do("enter", dial_mm=3.1, at_min=1, why="Read by eye")
    bench.do("enter", dial_mm=3.2, at_min=2.5)
    corrected, extra = bench.readings()[2:4]
    assert (corrected["dial_mm"], corrected["who"]) == (3.1, "Technician")
    assert corrected["replaces"][0]["shown_mm"] == original["dial_mm"]
    assert (extra["planned_min"], extra["elapsed_min"], extra["source"]) == (None, 2.5, "typed")


def test_stages_to_come_can_be_changed_within_the_frames_limit(make_bench):
    bench = make_bench(serve=False)
    bench.tables["frames.F1"]["max_load_kn"] = 1
    bench.serve()
    bench.reach(1)
    with pytest.raises(UserError, match=r"1\.13 kN"):  # 400 kPa on 2827 mm²
        bench.do("plan", stresses_kpa=[400])
    bench.do("plan", stresses_kgf_cm2=[1, 0.25])
    assert bench.status()["stages"] == 3
    assert bench.status()["next_load"]["stress_kpa"] == 98.0665
    bench.do("load", when="now", stress_kpa=96)
    assert bench.status()["stress_kpa"] == 96


def test_dismantling_before_finish_is_not_swelling(bench):
    bench.reach(2)
    bench.wait(HOUR)
    settled_mm = bench.frame.settlement_mm()
    bench.gauge.shift(-2)
    bench.pace.step(5, step_s=0.5)
    bench.do("finish")
    result = bench.result()
    assert result.rows[-1].height_mm == pytest.approx(20 - settled_mm, abs=0.004)
    assert not any("nobody" in warning for warning in result.warnings)


def test_frame_is_freed_by_closing_and_a_slip_can_be_reopened(bench):
    bench.reach(1)
    with pytest.raises(UserError, match="running T1"):
        bench.start()
    with pytest.raises(UserError, match="--why"):
        bench.do("abandon")
    bench.do("finish")
    with pytest.raises(UserError, match="T1 is finished"):
        bench.do("load")
    bench.do("reopen")
    bench.wait(HOUR)
    assert planned(bench.readings()) == SHORT["times_min"]
    bench.do("abandon", why="Ring tilted")
    assert bench.start(sample="S2")["test"] == "T2"
    with pytest.raises(UserError, match="not the latest"):
        bench.do("reopen", "T1")


def test_specimen_data_can_come_after_the_test_and_slips_are_refused(bench):
    bench.reach(2)
    bench.wait(HOUR)
    masses = bench.frame.masses()
    bench.do("finish")
    assert bench.result().rows[-1].void_ratio is None
    bench.do("specimen", "T1", ring_g=masses.w1_g, ring_wet_g=masses.w2_g, specific_gravity=2.7)
    with pytest.raises(UserError, match="W4"):
        bench.do("specimen", "T1", ring_dry_g=masses.w2_g + 1)
    with pytest.raises(UserError, match="with the ring"):
        bench.do("specimen", "T1", final_wet_g=masses.w3_g)
    with pytest.raises(UserError, match="--why"):
        bench.do("specimen", "T1", specific_gravity=2.65)
    bench.do("specimen", "S1", ring_dry_g=masses.w4_g)
    assert bench.result().rows[-1].void_ratio == pytest.approx(bench.frame.void_ratio(), abs=0.002)


def jump(bench, mm):
    bench.gauge.shift(mm)
    bench.pace.step(5, step_s=0.5)


def test_load_that_happens_to_cancel_a_reset_still_starts_its_stage(bench):
    bench.reach(1)
    bench.wait(HOUR)
    jump(bench, -0.3)
    bench.do("load")
    bench.pace.step(1)
    jump(bench, 0.3)
    assert (bench.status()["stage"], bench.needs()) == (2, ["gauge_moved"])


def test_movement_of_an_earlier_stage_cannot_return_and_void_this_one(bench):
    bench.reach(1)
    bench.wait(HOUR)
    jump(bench, 0.5)
    bench.do("load", when="now")
    bench.wait(300)
    jump(bench, -0.5)
    assert statuses(bench.readings(stage=2)) == ["ok"] * 4


def test_step_just_before_starting_by_hand_is_noticed(bench):
    bench.reach(1)
    bench.wait(HOUR)
    bench.hang()
    bench.pace.step(1, step_s=0.5)
    assert "--from-trace" in bench.do("load", when="now")["warnings"][0]
    bench.do("undo")
    bench.do("load", when="trace")
    assert bench.start_error_s() <= 0.5
    assert bench.record().unexplained == []


@pytest.mark.parametrize("reset_first", [True, False])
def test_reset_and_unarmed_load_a_minute_apart_do_not_swallow_each_other(bench, reset_first):
    bench.reach(1)
    bench.wait(HOUR)
    jobs = [lambda: bench.gauge.shift(-2.5), bench.hang]
    for job in jobs if reset_first else reversed(jobs):
        job()
        bench.pace.step(50, step_s=1)
    with pytest.raises(UserError, match="several movements"):
        bench.do("gauge-reset")
    assert "-2." in bench.do("load", when="trace")["warnings"][0]
    bench.do("gauge-reset")
    bench.wait(HOUR)
    bench.assert_true(bench.readings(stage=2))


def test_reset_early_in_a_stage_loses_no_settlement(bench):
    bench.reach(2)
    bench.pace.step(70, step_s=0.5)
    bench.gauge.shift(-2.5)
    bench.pace.step(20, step_s=0.5)
    assert "still moving" in bench.do("gauge-reset")["warnings"][0]
    bench.wait(HOUR)
    bench.assert_true(bench.readings(stage=2))


def test_reading_that_fell_due_while_someone_leant_on_the_frame_is_not_their_weight(bench):
    bench.reach(1)
    bench.wait(890)
    bench.do("load")
    bench.pace.step(1)
    bench.gauge.shift(0.1)
    bench.pace.step(10, step_s=0.5)
    jump(bench, -0.1)
    assert planned(bench.readings())[-1] == 15
    bench.assert_true(bench.readings())


def test_undo_does_not_find_a_recorded_reset_again(bench):
    bench.reach(1)
    bench.wait(HOUR)
    bench.do("load", when="now")
    bench.wait(100)
    jump(bench, -2.5)
    bench.do("gauge-reset")
    assert bench.do("undo")["warnings"] == []


def test_reopening_asks_again_about_what_passed_for_dismantling(bench):
    bench.reach(1)
    bench.wait(1200)
    jump(bench, -2)
    for _ in range(2):
        bench.do("finish")
        bench.do("reopen")
        assert bench.needs() == ["gauge_moved"]
    bench.do("gauge-reset")
    bench.wait(HOUR)
    bench.assert_true(bench.readings())


def test_weight_that_comes_late_is_noted(bench):
    bench.reach(2)
    bench.pace.step(26, step_s=0.5)
    jump(bench, 0.1)
    assert re.search(r"changed 3\d s into the stage", history(bench.record())[-1].text)
    bench.wait(HOUR)
    assert bench.result().rows[1].quality != "good"


def test_typing_slip_is_pointed_out_and_can_be_corrected(bench):
    bench.reach(1)
    bench.wait(100)
    (warning,) = bench.do("enter", dial_mm=30.1)["warnings"]
    at_min = float(re.search(r"--at-min (\S+)", warning)[1])
    bench.do("enter", dial_mm=3.01, at_min=at_min, why="Slip")
    assert [each["dial_mm"] for each in bench.readings() if each["source"] == "typed"] == [3.01]


def test_value_that_jumps_about_is_missed_with_that_reason(bench, monkeypatch):
    bench.reach(1)
    values = itertools.cycle([5.0, 9.0])
    monkeypatch.setattr(bench.gauge, "read_mm", lambda: next(values))
    bench.pace.step(20, step_s=1)
    wait_for(lambda: len(bench.readings()) == 2, "the reading at 0.25 min")
    assert "jumped about" in bench.readings()[1]["reason"]


def test_another_stress_that_passes_the_next_planned_one_is_pointed_out(bench):
    bench.start()
    bench.until_gauge_is("ok")
    assert bench.do("load", stress_kpa=50)["warnings"] == []
    assert "only 100 kPa" in bench.do("load", stress_kpa=150)["warnings"][0]


def test_frames_share_the_fast_polls_rather_than_swamp_the_engine(make_bench, monkeypatch):
    monkeypatch.setattr("daq.methods.consolidation.frames._MOST_FAST_POLLS_PER_S", 8)
    bench = make_bench(frames=2)
    intervals_s = {}
    monkeypatch.setattr(bench.daemon.engine.lab.hub, "set_interval", intervals_s.__setitem__)
    for frame in bench.frames:
        bench.start(frame)
        bench.until_gauge_is("ok", frame)
        bench.do("load", frame)
    assert intervals_s == {"dial-1": 2 / 8, "dial-2": 2 / 8}
