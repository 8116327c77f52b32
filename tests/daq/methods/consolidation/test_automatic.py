"""An automatic frame, and each of its safety rules, against the simulated loader's truth."""

import sqlite3
from contextlib import closing

import pytest

from daq.common.errors import UserError
from daq.methods.consolidation.frames import Frames
from daq.settings.lab import load_settings
from drivers import parse_instrument
from simulators import SOILS
from tests.support import needs
from tests.support.bench import HOUR
from tests.support.loaders import (
    KN_PER_KPA,
    SWELL,
    applied_kpa,
    fit_loader,
    go,
    until_loader_is,
    warnings_of,
)
from tests.support.waiting import wait_for

STRESSES_KPA = [5, 100, 200, 50]


@pytest.fixture
def automatic(make_bench):
    def make(procedure=None, frame=None, soil=None, frames=1, transport="tcp", **loader):
        bench = make_bench(serve=False, soil=soil, frames=frames, transport=transport)
        fit_loader(bench, **loader)
        bench.tables["frames.F1"] |= frame or {}
        bench.tables["procedures.short"] |= procedure or {}
        bench.serve()
        return bench

    return make


def test_whole_procedure_runs_untouched(automatic):
    bench = automatic(echo=True)
    go(bench)
    bench.pace.skip(4 * HOUR)
    assert bench.record().state == "finished"
    assert applied_kpa(bench) == STRESSES_KPA
    for number in range(4):
        readings = bench.readings(stage=number + 1)
        assert [each["status"] for each in readings] == ["ok"] * 6
        bench.assert_true(readings, load=number)
    assert bench.needs() == ["still_loaded"]
    bench.start(sample="S2")
    with pytest.raises(UserError, match="loaded already"):
        bench.do("load")
    bench.client.post("frames", "F1", "unload")
    wait_for(lambda: bench.loader.load_kn == 0, "the load to come off")


def test_it_may_move_on_once_primary_consolidation_is_over(automatic):
    bench = automatic(procedure={"advance": "primary", "times_min": "root-time"})
    go(bench)
    bench.do("load", when="now")
    for _ in range(12):
        bench.pace.skip(900)
        bench.daemon.services.monitor.refresh()
    second, third = bench.record().stages[1:3]
    t99_s = 1.781 * bench.frame.soil.drainage_time_s(19.5)
    assert t99_s < third.t0_s - second.t0_s < 3 * HOUR


def test_limits_of_the_frame_and_the_test_are_never_passed(automatic):
    bench = automatic(feedback=True, efficiency=0.97, frame={"max_load_kn": 0.6})
    with pytest.raises(UserError, match="over that limit"):
        bench.start(max_stress_kpa=150)
    go(bench, stage=2, max_stress_kpa=200)
    for stress_kpa, limit in ((205, "this test's 200 kPa"), (250, "max_load_kn")):
        with pytest.raises(UserError, match=limit):
            bench.do("plan", stresses_kpa=[stress_kpa])
    bench.pace.skip(HOUR)
    bench.pace.skip(HOUR)
    # Trimming would need an output for 206 kPa.
    assert "within 1 %" in until_loader_is(bench, "held")["reason"]
    assert max(bench.loader.loads_kn) / 0.97 <= 200 * KN_PER_KPA
    assert bench.result().rows[2].quality != "good"
    bench.do("resume")  # accepts the error
    bench.pace.skip(HOUR / 2)
    assert bench.status()["stage"] == 4


def test_limit_that_was_lowered_in_the_lab_file_holds_a_running_test(automatic):
    bench = automatic()
    go(bench, stage=2)
    bench.stop()
    bench.tables["frames.F1"]["max_load_kn"] = 0.4
    bench.serve()
    bench.pace.skip(2 * HOUR)
    assert "over the limit" in until_loader_is(bench, "held")["reason"]
    assert applied_kpa(bench) == [5, 100]


def test_feedback_brings_the_load_within_one_percent(automatic):
    bench = automatic(feedback=True, efficiency=0.97)
    go(bench, stage=3)
    wait_for(lambda: bench.loader.load_kn == pytest.approx(200 * KN_PER_KPA, rel=0.01), "the trim")
    assert bench.needs() == []


@pytest.mark.parametrize("lost", ["line", "bus"])
def test_lost_gauge_or_loader_holds_the_load_until_it_is_back(automatic, lost):
    bench = automatic()
    go(bench, stage=2)
    getattr(bench, lost).unplug()
    assert "not answering" in until_loader_is(bench, "waiting")["reason"]
    bench.pace.skip(3 * HOUR)
    assert "load_waiting" in bench.needs()
    assert applied_kpa(bench) == [5, 100]
    getattr(bench, lost).plug()
    wait_for(lambda: bench.status()["stage"] == 3, "the next stage")
    assert applied_kpa(bench) == [5, 100, 200]


def test_end_of_travel_holds_the_load(automatic):
    bench = automatic()
    bench.gauge.shift(7.9)  # 0.5 mm short of the last twentieth of its 12 mm
    wait_for(lambda: bench.client.get("instruments", "dial-1", "reading")["value"] > 10)
    go(bench, stage=2)
    bench.pace.skip(3 * HOUR)
    assert bench.needs() == ["gauge_near_end", "load_waiting"]
    assert applied_kpa(bench) == [5, 100]


def test_command_that_is_acknowledged_but_not_read_back_starts_no_stage(automatic):
    bench = automatic(echo=True)
    go(bench)
    bench.loader.stuck = True
    bench.pace.skip(2 * HOUR)
    assert "stays at" in until_loader_is(bench, "held")["reason"]
    assert (bench.status()["stage"], bench.needs()) == (1, ["load_held"])
    bench.loader.stuck = False
    bench.do("resume")
    wait_for(lambda: bench.status()["stage"] == 2, "the next stage")
    assert applied_kpa(bench) == [5, 100]


def test_restart_neither_drops_the_load_nor_repeats_a_step(automatic):
    bench = automatic()
    go(bench, stage=2)
    bench.stop()
    bench.clock.skip(600)
    del bench.tables["frames.F1"], bench.tables["instruments.loader-1"]
    bench.serve()
    bench.pace.skip(3 * HOUR)
    assert applied_kpa(bench) == STRESSES_KPA


@pytest.mark.parametrize("was_sent", [True, False])
def test_restart_between_an_order_and_its_read_back(automatic, monkeypatch, was_sent):
    bench = automatic()
    go(bench, stage=2)
    orders = bench.daemon.engine.lab.runners(Frames).controllers["F1"].orders
    monkeypatch.setattr(orders, "read_back", lambda sample: None)
    if not was_sent:
        monkeypatch.setattr(orders, "send", lambda: None)
    bench.clock.skip(HOUR)
    wait_for(lambda: bench.record().loading.order, "the order")
    wait_for(lambda: len(bench.loader.loads_kn) == 2 + was_sent, "the load")
    bench.stop()
    bench.clock.skip(30)
    bench.serve()
    wait_for(lambda: bench.status()["stage"] == 3, "the stage")
    assert bench.start_error_s() <= 0.5
    bench.pace.skip(3 * HOUR)
    assert applied_kpa(bench) == STRESSES_KPA
    assert len(bench.record().stages) == 4


def test_no_load_changes_while_its_order_cannot_be_saved(automatic):
    bench = automatic()
    go(bench)
    with closing(sqlite3.connect(bench.settings.database)) as other:
        other.execute("BEGIN IMMEDIATE")
        bench.clock.skip(HOUR)
        wait_for(
            lambda: bench.daemon.engine.lab.runners(Frames).controllers["F1"].loading.order,
            "the order",
        )
        bench.pace.step(5, step_s=1)
        assert applied_kpa(bench) == [5]
    wait_for(lambda: bench.status()["stage"] == 2, "the next stage")
    assert bench.start_error_s() <= 0.5


def test_power_cut_that_unloads_the_specimen_waits_for_a_person(automatic):
    bench = automatic()
    go(bench, stage=2)
    bench.stop()
    bench.loader.set_power(False)
    bench.clock.skip(300)
    bench.loader.set_power(True)
    bench.serve()
    assert "lost power" in until_loader_is(bench, "held")["reason"]
    bench.pace.skip(2 * HOUR)
    assert (bench.needs(), bench.loader.load_kn) == (["load_held"], 0)
    assert bench.readings()[-1]["reason"] == "the load was lost"
    bench.do("resume")
    wait_for(lambda: not bench.status()["loader"]["load_is_off"], "the load to go back on")
    for seconds in (4, 30, 120, 600):  # the stage is overdue, but the specimen must settle again
        bench.pace.step(seconds, step_s=seconds / 4)
    assert applied_kpa(bench) == [5, 100, 0, 100]
    bench.do("load", when="now")
    bench.pace.skip(HOUR + 60)
    assert applied_kpa(bench) == [5, 100, 0, 100, 200, 50]
    assert "Increment 3 is in doubt: it began before" in warnings_of(bench)
    assert any("the load was lost" in warning for warning in bench.result().warnings)


def test_lost_air_supply_is_seen_by_the_load_cell(automatic):
    bench = automatic(feedback=True)
    go(bench, stage=2)
    bench.loader.set_air(False)
    assert "air supply" in until_loader_is(bench, "held")["reason"]
    bench.pace.skip(2 * HOUR)
    assert bench.status()["stage"] == 2


def test_operator_holds_resumes_and_unloads(automatic):
    bench = automatic()
    go(bench, stage=2)
    bench.do("hold")
    bench.pace.skip(2 * HOUR)
    assert (bench.status()["stage"], bench.readings()[-1]["planned_min"]) == (2, 60)
    bench.do("resume")
    bench.pace.skip(100)
    with pytest.raises(UserError, match="--why"):
        bench.client.post("frames", "F1", "unload")
    bench.client.post("frames", "F1", "unload", why="The cell leaks")
    bench.pace.skip(2 * HOUR)
    assert applied_kpa(bench) == [5, 100, 200, 0]
    assert bench.needs() == ["load_held"]


def test_second_press_of_move_on_skips_no_stage(automatic):
    bench = automatic()
    go(bench)
    bench.do("load", when="now")
    wait_for(lambda: bench.status()["stage"] == 2, "the next stage")
    with pytest.raises(UserError, match="only just begun"):
        bench.do("load", when="now")
    assert applied_kpa(bench) == [5, 100]


def test_stage_dates_from_its_write_and_not_from_its_order(automatic, monkeypatch):
    bench = automatic()
    go(bench)
    hub = bench.daemon.engine.lab.hub
    write = hub.write
    monkeypatch.setattr(hub, "write", lambda *order: bench.clock.skip(1.5) or write(*order))
    bench.do("load", when="now")
    wait_for(lambda: bench.status()["stage"] == 2, "the next stage")
    assert bench.start_error_s() <= 0.2


def test_no_load_lands_on_a_gauge_that_is_being_reset(automatic):
    bench = automatic()
    bench.gauge.shift(7.9)
    wait_for(lambda: bench.client.get("instruments", "dial-1", "reading")["value"] > 10)
    go(bench, stage=2)
    bench.wait(HOUR)
    bench.gauge.shift(-6)
    bench.pace.step(8, step_s=1)
    assert (applied_kpa(bench), bench.needs()) == ([5, 100], ["gauge_moved", "load_waiting"])


@pytest.mark.parametrize("zero_v", [2, -0.05])
def test_live_zero_or_a_ram_s_own_weight_is_loaded_and_unloaded(automatic, zero_v):
    bench = automatic(zero_v=zero_v)
    go(bench, stage=2)
    bench.client.post("frames", "F1", "unload", why="The cell leaks")
    wait_for(lambda: bench.status()["loader"]["load_is_off"], "the load to come off")
    assert bench.loader.load_kn < 0.01
    bench.do("resume")
    wait_for(lambda: not bench.status()["loader"]["load_is_off"], "the load to go back on")
    bench.loader.set_power(False)
    bench.loader.set_power(True)
    bench.pace.step(1, step_s=1, only="loader-1")
    assert "lost power" in until_loader_is(bench, "held")["reason"]


def test_a_recorded_stress_that_the_loader_did_not_give_is_flagged(automatic):
    bench = automatic()
    go(bench, stage=2)
    assert "the loader gave" not in warnings_of(bench)
    bench.do("specimen", diameter_mm=75, why="The wrong ring was typed")
    assert bench.status()["stress_kpa"] == pytest.approx(64)  # 100 x (60 / 75)^2
    assert "the loader gave" not in warnings_of(bench)
    bench.pace.skip(HOUR)
    bench.do("correct", stage=2, stress_kpa=100, why="It was planned so")
    assert "gave 64.01 kPa, not 100 kPa" in warnings_of(bench)  # to a count of the loader


def test_loss_of_load_is_dated_from_the_loader_s_silence_despite_a_restart(automatic):
    bench = automatic()
    go(bench, stage=2)
    bench.bus.unplug()
    bench.loader.set_power(False)
    until_loader_is(bench, "waiting")
    bench.pace.skip(1800)
    assert "fell silent" in warnings_of(bench)
    bench.stop()
    bench.loader.set_power(True)
    bench.bus.plug()
    bench.serve()
    until_loader_is(bench, "held")
    assert [each["reason"] for each in bench.readings()[-2:]] == ["the load was lost"] * 2


def test_loss_that_the_load_cell_finds_after_a_restart_is_dated_from_the_silence(automatic):
    bench = automatic(feedback=True)
    go(bench, stage=2)
    bench.bus.unplug()
    bench.loader.set_air(False)
    until_loader_is(bench, "waiting")
    wait_for(lambda: bench.record().loading.is_silent, "the silence to be stored")
    bench.pace.skip(1800)
    bench.stop()
    bench.bus.plug()
    bench.serve()
    until_loader_is(bench, "held")
    assert [each["reason"] for each in bench.readings()[-2:]] == ["the load was lost"] * 2


def test_test_that_was_closed_during_an_order_knows_its_load_when_reopened(automatic, monkeypatch):
    bench = automatic()
    go(bench)
    monkeypatch.setattr(
        bench.daemon.engine.lab.runners(Frames).controllers["F1"].orders,
        "read_back",
        lambda _: None,
    )
    bench.do("load", when="now")
    wait_for(lambda: len(bench.loader.loads_kn) == 2, "the load")
    bench.do("finish")
    bench.do("reopen")
    wait_for(lambda: bench.status()["stress_kpa"] == 100, "the stage")


def test_lab_file_may_rename_a_loader_but_not_lend_or_recalibrate_it(automatic):
    bench = automatic(frames=2, feedback=True)
    go(bench)
    bench.stop()
    tables = bench.tables
    tables["instruments.ram"] = tables.pop("instruments.loader-1")
    tables["instruments.ram"]["calibration"] = {"unit": "kN", "slope": 0.3}
    tables["instruments.dial-2"]["travel_mm"] = [0, 12]
    tables["frames.F2"] |= {"loader": "ram", "max_load_kn": 1.5}
    del tables["frames.F1"]["loader"], tables["frames.F1"]["feedback"]
    bench.serve()
    for refused in (lambda: bench.start("F2"), lambda: bench.client.post("frames", "F2", "unload")):
        with pytest.raises(UserError, match="in use for T1"):
            refused()
    bench.pace.skip(HOUR)
    assert applied_kpa(bench) == [5, 100]
    bench.do("finish")
    bench.start("F2")
    assert bench.record("F2").setup.loading[0].settings["calibration"]["slope"] == 0.3
    assert applied_kpa(bench) == [5, 100]


def test_swell_hold_finds_the_swelling_pressure(automatic):
    soil = SOILS["expansive-clay"]
    bench = automatic(soil=soil, procedure=SWELL | {"stresses_kpa": [5, 20, 50, 200, 400, 50]})
    go(bench)
    while bench.status()["stage"] == 1:
        assert abs(bench.frame.settlement_mm()) < 0.2  # left free, it would swell by 0.9 mm
        bench.pace.skip(1800)
    assert bench.shown("T1")["swelling_pressure_kpa"] == pytest.approx(100, rel=0.1)
    assert bench.status()["stress_kpa"] == 200
    assert bench.needs() == []


def test_swell_hold_stops_at_the_limit(automatic):
    procedure = {"swell_hold": True, "stresses_kpa": [5, 30]}
    bench = automatic(soil=SOILS["expansive-clay"], procedure=procedure)
    go(bench, max_stress_kpa=30)
    bench.pace.skip(3 * HOUR)
    assert "still swells" in until_loader_is(bench, "held")["reason"]
    assert max(bench.loader.loads_kn) <= 30 * KN_PER_KPA
    bench.do("resume")
    bench.pace.skip(100)
    assert "true pressure may be higher" in warnings_of(bench)


def test_swell_hold_that_was_not_kept_does_not_end_at_the_seating_load(automatic):
    procedure = {"swell_hold": True, "stresses_kpa": [5, 400]}
    bench = automatic(soil=SOILS["expansive-clay"], procedure=procedure)
    bench.start()
    wait_for(lambda: bench.status()["loader"]["load_kn"] is not None, "the loader")
    bench.do("load")
    bench.pace.skip(1)
    bench.do("hold")
    bench.pace.skip(HOUR + 100)
    bench.do("resume")
    bench.pace.skip(100)
    assert (bench.status()["stage"], bench.loader.load_kn > 6 * KN_PER_KPA) == (1, True)
    bench.do("load", when="now")
    bench.pace.skip(20)
    assert "cut short" in warnings_of(bench)
    assert "let swell" in warnings_of(bench)


def test_soil_that_does_not_swell_has_no_swelling_pressure(automatic):
    bench = automatic(procedure={"swell_hold": True})
    go(bench, stage=2)
    assert bench.result().swelling_pressure_kpa is None
    assert any("did not swell" in note for note in bench.result().notes)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("max_load_kn = 1.5", "", r"frames\.F1\.max_load_kn is needed"),
        ("travel_mm = [0, 12]", "", r"instruments\.dial-1\.travel_mm is needed"),
        ('loader = "loader-1"', 'loader = "dial-1"', r"frames\.F1\.loader must have the driver"),
        ("[[0, 0], [10, 2.0]]", "[[0, 2.0], [10, 0]]", "the load must rise with the output"),
    ],
)
def test_lab_file_must_make_a_loader_safe(automatic, old, new, message):
    path = automatic().path
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(UserError, match=message):
        load_settings(path)


@needs.POSIX.mark
@pytest.mark.parametrize("is_swapped", [False, True])
def test_lost_load_explains_a_rebound_but_not_another_gauge(automatic, is_swapped):
    bench = automatic(frames=2, transport="pty")
    go(bench, stage=3)
    bench.pace.skip(1800)
    bench.stop()
    bench.loader.set_power(False)
    bench.clock.skip(1800)
    if is_swapped:
        bench.gauges["F2"].shift(4)
        bench.lines["F1"].swap_with(bench.lines["F2"])
    bench.serve()
    wait_for(lambda: "other_gauge" in bench.needs(), "the jump to be noticed")
    bench.loader.set_power(True)
    until_loader_is(bench, "held")
    assert ("other_gauge" in bench.needs()) == is_swapped


def test_no_load_is_guessed_from_beyond_either_end_of_a_calibration():
    table = {"driver": "modbus-output", "preset": "waveshare-ao", "range": "0-10V", "port": "COM1"}
    calibration = {"unit": "kN", "points": [[1, 0.2], [9, 1.8]]}
    output = parse_instrument("loader", table | {"calibration": calibration})
    settings = [output.setting_for(load_kn, at_most=2) for load_kn in (0, 0.1, 0.2, 1.8, 1.9)]
    assert settings == [0, None, 0.2, 1.8, None]
