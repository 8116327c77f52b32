"""Wrong clocks across a reboot. The truth is the simulated specimen's, which no clock affects."""

import sqlite3
import uuid
from contextlib import closing

import pytest

from daq.common.clock import SimulatedClock, utc_text
from daq.common.errors import UserError
from daq.store.connect import writing
from daq.store.rows import Event, ReadingRow
from tests.support.bench import HOUR
from tests.support.commands import run, run_json
from tests.support.loaders import SWELL, fit_loader, go
from tests.support.receivers import Mail
from tests.support.waiting import wait_for

AHEAD_S = 5.5 * HOUR
DAY = 24 * HOUR
TIMES_MIN = [0, 0.25, 1, 4, 9, 16, 36, 64, 121, 289, 480]


def power_cut(bench, off_s, error_s=0, source="unknown"):
    bench.stop()
    bench.clock.skip(off_s)
    bench.clock.reboot()
    bench.clock.step_calendar(error_s)
    bench.clock.source = source
    bench.serve()


def set_clock(bench, step_s):
    bench.clock.step_calendar(step_s)
    bench.wait(8)


def say(bench, **word):
    return bench.client.post("outages", **word)


def pass_time(bench, seconds):
    """With the routine polls that real time brings, which the trace is made of."""
    bench.pace.step(seconds, step_s=seconds / 40)


def load_and_wait(bench, seconds=100):
    bench.start(times_min=TIMES_MIN)
    bench.do("load", stress_kpa=100)
    bench.pace.step(0.5)
    bench.frame.apply(100)
    bench.pace.step(4)
    bench.wait(seconds)


def missed_min(bench):
    return [each["planned_min"] for each in bench.readings() if each["status"] == "missed"]


def age_error_s(bench):
    true_s = bench.clock.true_s() - bench.frame.load_times_s[-1]
    return abs(bench.status()["elapsed_min"] * 60 - true_s)


def assert_whole(bench, missed=()):
    """Run the stage out. Each planned time has one true reading, but for those in the outage."""
    bench.wait(481 * 60 - bench.status()["elapsed_min"] * 60)
    readings = bench.readings()
    assert sorted(each["planned_min"] for each in readings) == TIMES_MIN
    assert missed_min(bench) == list(missed)
    bench.assert_true(readings)
    for each in readings:
        if each["status"] != "missed":
            assert each["elapsed_min"] == pytest.approx(each["planned_min"], rel=0.11, abs=0.02)


@pytest.mark.parametrize("corrected_after_s", [180, 2 * HOUR])
def test_clock_that_boots_ahead_and_is_corrected_costs_no_reading(bench, corrected_after_s):
    load_and_wait(bench)
    power_cut(bench, 60, AHEAD_S)
    pass_time(bench, 180)
    for _ in range(int(corrected_after_s / 900)):
        pass_time(bench, 900)
    set_clock(bench, -AHEAD_S)
    assert missed_min(bench) == []
    assert bench.needs() == ["clock_doubt"]
    assert "moved back by 5 h 30 min" in bench.status()["attention"][0]["text"]
    assert_whole(bench)
    assert "how long the power was off" in " ".join(bench.result().warnings)
    say(bench, clock_is_right=True)
    assert bench.needs() == ["load_due"]
    assert bench.readings()[-1]["flags"] == ["after_reboot"]
    assert "restarted" not in " ".join(bench.result().warnings)


def test_clock_that_is_corrected_twice(bench):
    load_and_wait(bench, 300)
    power_cut(bench, 60, AHEAD_S)
    set_clock(bench, -HOUR)
    pass_time(bench, 400)
    set_clock(bench, HOUR - AHEAD_S)
    assert_whole(bench)


def test_clock_that_is_corrected_while_soildaq_is_stopped(bench):
    load_and_wait(bench, 300)
    power_cut(bench, 60, AHEAD_S)
    bench.wait(10)
    bench.stop()
    bench.clock.step_calendar(-AHEAD_S)
    bench.serve()
    assert_whole(bench)


def test_error_goes_to_the_reboot_that_can_have_made_it(bench):
    load_and_wait(bench, 1000)
    power_cut(bench, 200, AHEAD_S)
    bench.wait(20)
    power_cut(bench, 300)
    set_clock(bench, -AHEAD_S)
    assert_whole(bench)


def test_stage_begun_while_the_clock_was_wrong_keeps_its_times(bench):
    bench.reach(1)
    bench.wait(100)
    power_cut(bench, 200, AHEAD_S)
    bench.wait(10)
    assert "Check the computer's clock" in bench.status()["attention"][0]["text"]
    assert bench.status()["outage"]["state"] == "unconfirmed"
    bench.load()
    bench.wait(100)
    set_clock(bench, -AHEAD_S)
    bench.wait(HOUR)
    assert [each["planned_min"] for each in bench.readings(stage=1)] == [0, 0.25, 1, 4]
    second = bench.readings(stage=2)
    assert [(each["status"], each["flags"]) for each in second] == [("ok", [])] * 6
    bench.assert_true(second)
    assert "moved back by 5 h 30 min after the start of stage 2" in " ".join(bench.result().notes)


def test_clock_weeks_ahead_stores_no_days_that_never_were(bench):
    load_and_wait(bench, 300)
    power_cut(bench, 60, 20 * DAY)
    bench.wait(10)
    assert "clock_doubt" in bench.needs()
    stored = bench.daemon.engine.ask(lambda lab: lab.store.readings(1))
    assert len(stored) <= len(TIMES_MIN) + 1
    say(bench, off_min=1)
    assert_whole(bench)


def test_true_outage_of_days_is_accounted_for_once_it_is_confirmed(bench):
    load_and_wait(bench, 300)
    power_cut(bench, 3 * DAY)
    bench.wait(10)
    say(bench, clock_is_right=True)
    planned = [each["planned_min"] for each in bench.readings()]
    assert planned == TIMES_MIN + list(range(720, 3 * 1440 + 1, 240))


@pytest.mark.parametrize("saved_before_s", [0, 200, -20])
def test_computer_with_no_battery_is_asked_how_long_it_was_off(make_bench, saved_before_s):
    bench = make_bench(transport="pty")
    load_and_wait(bench, 300)
    power_cut(bench, 45 * 60, -45 * 60 - saved_before_s)
    pass_time(bench, 1500)
    assert "clock_doubt" in bench.needs()
    answer = say(bench, off_min=45, why="The guard's log")
    assert answer["length_s"] == pytest.approx(45 * 60, abs=1)
    assert bench.needs() == [], "settlement during the outage is no jump of the gauge"
    readings = {each["planned_min"]: each for each in bench.readings()}
    assert readings[64]["flags"] == ["after_reboot", "outage_stated"]
    assert readings[64]["elapsed_min"] == pytest.approx(64, rel=0.1)
    bench.clock.step_calendar(45 * 60 + saved_before_s)  # the network comes back
    bench.wait(HOUR)
    assert bench.needs() == []
    assert age_error_s(bench) < 5
    bench.assert_true(bench.readings())


def test_mistyped_length_is_corrected_and_nothing_is_lost(bench):
    load_and_wait(bench, 1000)
    power_cut(bench, 600, -600)
    bench.wait(10)
    say(bench, off_min=1000)
    pass_time(bench, 900)
    with pytest.raises(UserError, match="add --why"):
        say(bench, off_min=10)
    say(bench, off_min=10, why="Typed 1000 for 10")
    assert_whole(bench)
    history = run_json("history", "F1", "--lab", bench.path)["history"]
    said = [(each["who"], each["why"]) for each in history if each["kind"] == "outage_timed"]
    assert said == [("Technician", None), ("Technician", "Typed 1000 for 10")]


def test_small_correction_loses_no_reading_that_was_taken(bench):
    load_and_wait(bench, 1000)
    power_cut(bench, 625)
    bench.wait(HOUR)
    say(bench, off_min=10)
    assert missed_min(bench) == []
    assert bench.readings()[-1]["elapsed_min"] == pytest.approx(64 - 25 / 60, abs=0.02)


def test_person_is_asked_again_when_the_clock_tells_another_story(bench):
    load_and_wait(bench, 1000)
    power_cut(bench, 3 * HOUR, -3 * HOUR)
    say(bench, off_min=30)
    set_clock(bench, 3 * HOUR)
    assert "lasted 3 h 00 min" in bench.status()["outage"]["text"]
    say(bench, clock_is_right=True)
    assert age_error_s(bench) < 2


@pytest.mark.parametrize("is_set_first", [True, False])
def test_two_outages_share_what_the_network_gives_back(bench, is_set_first):
    load_and_wait(bench, 1000)
    for off_s in (HOUR, 2 * HOUR):
        power_cut(bench, off_s, -off_s)
        bench.wait(300)
    if is_set_first:
        set_clock(bench, 3 * HOUR)
        assert age_error_s(bench) < 5
        assert "together lasted 3 h 00 min" in say(bench, clock_is_right=True)["warnings"][0]
    with pytest.raises(UserError, match="Outages 1 and 2 are in doubt"):
        say(bench, off_min=60)
    say(bench, outage=1, off_min=60)
    if not is_set_first:
        set_clock(bench, 3 * HOUR)
    lengths_s = [each["length_s"] for each in bench.client.get("outages")["outages"]]
    assert lengths_s == pytest.approx([2 * HOUR, HOUR], abs=5)


def test_stated_outage_is_not_counted_again_when_the_next_boot_has_the_right_time(bench):
    load_and_wait(bench, 1000)
    power_cut(bench, HOUR, -HOUR)
    say(bench, off_min=60)
    bench.wait(300)
    power_cut(bench, 600, HOUR)
    bench.wait(10)
    assert age_error_s(bench) < 5


def test_jump_that_a_mistyped_length_explained_is_asked_about_again(bench):
    load_and_wait(bench, 1000)
    bench.stop()
    bench.gauge.shift(0.3)
    power_cut(bench, 60, -60)
    bench.wait(10)
    say(bench, off_min=100)
    assert bench.needs() == []
    say(bench, off_min=1, why="Typed 100 for 1")
    assert bench.needs() == ["unarmed_load"]


def test_clock_that_went_back_cannot_be_called_right(bench):
    load_and_wait(bench)
    power_cut(bench, 600, -DAY)
    with pytest.raises(UserError, match="Say how long the power was off"):
        say(bench, clock_is_right=True)
    assert "clock_doubt" in bench.needs()


def test_outage_of_a_finished_test_can_still_be_timed(bench):
    load_and_wait(bench, 1000)
    power_cut(bench, 600, -600)
    pass_time(bench, 900)
    bench.do("enter", dial_mm=4.0, at_min=30)
    bench.do("finish")
    assert "clock_doubtful" in bench.readings()[-1]["flags"]
    say(bench, off_min=10)
    logged = [each for each in bench.readings() if each["source"] == "logged"]
    assert (logged[-1]["planned_min"], logged[-1]["status"] != "missed") == (36, True)
    bench.assert_true(logged)
    assert [each["elapsed_min"] for each in bench.readings() if each["source"] == "typed"] == [30]


@pytest.mark.parametrize("source", ["battery", "network"])
def test_quick_reboot_with_a_clock_that_is_known_to_be_good_asks_nothing(bench, source):
    bench.clock.source = source
    load_and_wait(bench, 300)
    power_cut(bench, 20, source=source)
    bench.wait(600)
    assert bench.needs() == []
    assert bench.readings()[-1]["flags"] == ["after_reboot"]


def test_time_server_settles_the_outage_of_a_computer_with_no_battery(bench):
    bench.clock.source = "network"
    load_and_wait(bench, 1000)
    power_cut(bench, HOUR, -HOUR + 1000, source="none")
    bench.wait(30)
    assert "no battery" in bench.status()["outage"]["text"]
    bench.clock.source = "network"
    set_clock(bench, HOUR - 1000)
    assert bench.needs() == []
    assert_whole(bench, missed=[36, 64])


def store_as_the_first_version_did(bench):
    """A boot 5 h 30 min ahead, after a minute off, and the clock put right at once."""
    bench.stop()
    bench.clock.skip(60)
    bench.clock.reboot()
    with writing(bench.settings.database) as store:
        alive_s, stage = store.last_alive_s(), bench.record().stage
        at_s = bench.clock.utc_s() + AHEAD_S
        stamp = {"at_s": at_s, "utc": utc_text(at_s), "who": "soildaq"}
        resumed = {"down_s": round(at_s - alive_s, 1), "bridge_s": at_s, "doubt": None}
        resumed["software"] = "0.1.0"
        bridge = {"at_s": at_s, "ahead_s": 0, "last_alive_s": alive_s, "wrong": False}
        anchor = {"boot_id": bench.clock.boot_id(), "offset_s": at_s, "calendar_s": at_s - AHEAD_S}
        for test_id, kind, data in (
            (None, "started", resumed),
            (1, "resumed", resumed),
            (None, "clock", anchor | {"bridge": bridge | {"corrected": True}}),
            (1, "clock_stepped", {"step_s": -AHEAD_S, "bridge_s": at_s, "correction_s": -AHEAD_S}),
        ):
            store.append(Event, test_id=test_id, kind=kind, data=data, why=None, **stamp)
        missed = {"dial_mm": None, "raw": None, "status": "missed", "source": "logged"}
        for planned_min in TIMES_MIN[4:-1]:
            when = stamp | {"at_s": stage.t0_s + planned_min * 60, "planned_min": planned_min}
            why = "soildaq was not running"
            store.append(ReadingRow, test_id=1, stage_id=stage.id, why=why, **missed, **when)
        store.commit()


def test_readings_that_the_first_version_gave_up_are_taken_after_an_upgrade(bench):
    load_and_wait(bench, 300)
    store_as_the_first_version_did(bench)
    assert missed_min(bench) == []
    bench.serve()
    assert bench.needs() == ["clock_doubt"]
    assert_whole(bench)
    say(bench, clock_is_right=True)
    assert bench.readings()[-1]["flags"] == ["after_reboot"]


class WindowsClock(SimulatedClock):
    """Has been up for twelve days, and gives each start of soildaq an identity of its own."""

    identity = "first"
    zero_s = 12 * DAY

    def uptime_s(self):
        return super().uptime_s() + self.zero_s

    def boot_id(self):
        return self.identity


@pytest.fixture
def windows(make_bench):
    bench = make_bench(clock=WindowsClock(), serve=False)
    bench.clock.set_rate(0.001)
    fit_loader(bench)
    bench.serve()
    return bench


def restart(bench, step_s=0, zero_s=12 * DAY):
    bench.stop()
    bench.clock.skip(10)
    bench.clock.identity, bench.clock.zero_s = uuid.uuid4().hex, zero_s
    bench.clock.step_calendar(step_s)
    bench.serve()


@pytest.mark.parametrize(
    ("step_s", "zero_s"), [(-300, 12 * DAY), (-300, 400 * DAY), (-300, -DAY), (AHEAD_S, 12 * DAY)]
)
def test_restart_on_windows_with_a_changed_clock_moves_no_load(windows, step_s, zero_s):
    go(windows)
    restart(windows, step_s, zero_s)
    assert age_error_s(windows) < 15
    with pytest.raises(UserError, match="was wrong before the outage"):
        say(windows, clock_is_right=True)
    windows.wait(3 * HOUR)
    assert len(windows.loader.loads_kn) == 1
    assert {"clock_doubt", "load_waiting"} <= set(windows.needs())
    assert "Its load changes in 15 min" in say(windows, off_min=0)["warnings"][0]
    windows.wait(800)
    assert windows.status()["stage"] == 1
    windows.wait(200)
    assert windows.status()["stage"] == 2


def test_restart_on_windows_with_the_clock_untouched_is_no_reboot(windows):
    go(windows)
    restart(windows)
    windows.wait(200)
    assert (windows.needs(), windows.readings()[-1]["flags"]) == ([], [])
    assert age_error_s(windows) < 1


@pytest.fixture
def automatic(make_bench):
    bench = make_bench(serve=False)
    fit_loader(bench)
    return bench


@pytest.mark.parametrize("corrected_after_s", [None, 1800])
def test_clock_that_boots_ahead_shortens_no_automatic_stage(automatic, corrected_after_s):
    automatic.serve()
    go(automatic)
    power_cut(automatic, 200, AHEAD_S)
    automatic.wait(1800)
    assert automatic.needs() == ["load_waiting"]
    if corrected_after_s:
        set_clock(automatic, -AHEAD_S)
    automatic.wait(2000)
    first_s, second_s = automatic.frame.load_times_s
    assert HOUR <= second_s - first_s < HOUR + 220


def test_automatic_test_does_not_finish_on_doubtful_time(automatic):
    automatic.tables["procedures.short"]["stresses_kpa"] = [5, 100]
    automatic.serve()
    go(automatic, stage=2)
    power_cut(automatic, 600, -600)
    automatic.wait(2 * HOUR)
    assert automatic.record().state == "running"


def test_swell_hold_does_not_end_on_doubtful_time(automatic):
    automatic.tables["procedures.short"] |= SWELL | {"times_min": [0, 1, 20]}
    automatic.serve()
    go(automatic)
    power_cut(automatic, 600, -DAY)
    automatic.wait(2 * HOUR)
    assert automatic.record().loading.swell is None


def test_settlement_in_an_unknown_outage_does_not_start_an_armed_stage(bench):
    load_and_wait(bench, 300)
    bench.do("load", stress_kpa=200)
    power_cut(bench, HOUR, -HOUR)
    bench.wait(20)
    assert bench.status()["stage"] == 1


@pytest.mark.parametrize(("off_s", "error_s", "is_asked"), [(150, -150, True), (HOUR, 0, False)])
def test_an_hour_of_not_saving_does_not_hide_a_clock_that_stood_still(
    bench, off_s, error_s, is_asked
):
    load_and_wait(bench)
    with closing(sqlite3.connect(bench.settings.database)) as other:
        other.execute("BEGIN IMMEDIATE")
        bench.wait(HOUR)
        bench.stop()
    bench.clock.skip(off_s)
    bench.clock.reboot()
    bench.clock.step_calendar(error_s)
    bench.clock.source = "unknown"
    bench.serve()
    assert ("clock_doubt" in bench.needs()) == is_asked
    assert not list(bench.path.parent.glob("*.unsaved"))


def test_one_outage_is_one_question_and_one_alert(make_bench):
    bench, mail = make_bench(frames=2, serve=False), Mail()
    mail.up()
    bench.tables |= {
        "alerts": {"grace_s": 0, "mute": ["primary_over"]},
        "alerts.to": {"a": mail.url},
    }
    lab = ("--lab", bench.path)
    try:
        bench.serve()
        for frame in bench.frames:
            bench.reach(1, frame)
        power_cut(bench, 600, -600)
        wait_for(lambda: any("how long" in m["Subject"] for m in mail.received), "the alert")
        assert " ".join(run("status", *lab).stdout.split()).count("F1, F2: The computer") == 1
        assert "stood still" in " ".join(run("outage", *lab).stdout.split())
        assert "either" in run("outage", "--off-min", 3, "--clock-is-right", *lab, ok=False).stderr
        assert "10 min in T1, T2" in run("outage", "--off-min", 10, "--by", "Asha", *lab).stdout
        bench.stop()
        assert sum("how long" in each["Subject"] for each in mail.received) == 1
    finally:
        mail.down()
    (listed,) = run_json("outage", *lab)["outages"]
    assert (listed["who"], listed["off_min"], listed["doubt"]) == ("Asha", 10, None)


def test_value_from_just_before_an_outage_is_not_the_reading_for_a_time_within_it(bench):
    load_and_wait(bench, 150)
    bench.pace.step(1)
    power_cut(bench, 3 * HOUR, 60 * DAY)  # so the outage counts as 1 s, until it is given
    bench.wait(10)
    say(bench, off_min=180)
    assert_whole(bench, missed=[4, 9, 16, 36, 64, 121])


def test_time_from_the_boot_until_soildaq_starts_is_added_to_a_stated_outage(bench):
    bench.wait(DAY)  # so the new uptime is plainly shorter than the old one
    load_and_wait(bench, 150)
    bench.stop()
    bench.clock.skip(540)
    bench.clock.reboot()
    bench.clock.source = "unknown"
    bench.clock.step_calendar(-2 * HOUR)
    bench.clock.skip(2400)  # nobody starts soildaq for 40 min
    bench.serve()
    say(bench, off_min=9)
    assert age_error_s(bench) < 2
