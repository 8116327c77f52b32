"""The balance and the cone, through the real daemon and drivers."""

import random

import pytest

import simulators
from daq.common.errors import UserError
from tests.support.bench import HOUR
from tests.support.commands import run_json
from tests.support.waiting import wait_for
from tests.support.weighing import BALANCE


def test_tray_of_thirty_tins_in_any_order_across_a_restart(station):
    bench, rng = station.bench, random.Random(30)
    kinds = ["water-content", "plastic-limit", "liquid-limit", "compaction", "water-content"]
    tests = [bench.sheet(kind, sample=f"S{n}") for n, kind in enumerate(kinds)]
    tins = {}
    for number, test in enumerate(rng.sample(tests * 6, 30), 1):
        tare_g, wet_g, dry_g = (round(rng.uniform(*g), 2) for g in ((15, 25), (50, 60), (40, 49)))
        row = 1 + sum(tin[0] == test for tin in tins.values())
        tins[str(number)] = (test, row, tare_g, wet_g, dry_g)
        station.tin(str(number), tare_g)
        station.hands.weigh(wet_g, tin=str(number), test=test)
    bench.clock.skip(20 * HOUR)
    assert station.oven().keys() == tins.keys()
    assert all(20 <= tin["hours"] < 20.2 for tin in station.oven().values())
    for count, code in enumerate(rng.sample(sorted(tins), 30)):
        if count == 15:
            bench.stop()
            station.serve()
            assert len(station.oven()) == 15
        station.hands.weigh(tins[code][-1], tin=code)
    assert station.oven() == {}
    rows = {(test, row["row"]): row for test in tests for row in bench.shown(test)["rows"]}
    assert len(rows) == 30
    for code, (test, row, *masses_g) in tins.items():
        assert rows[test, row]["tin"] == code
        found_g = [rows[test, row][key] for key in ("tin_g", "tin_wet_g", "tin_dry_g")]
        assert found_g == pytest.approx(masses_g, abs=0.0101)


def test_capture_says_how_by_what_by_whom_and_when(station):
    test = station.wet_tin()
    versions = {box["key"]: box["versions"][0] for box in station.bench.shown(test)["boxes"]}
    assert [versions[key]["source"] for key in ("tin", "tin_g")] == ["typed", "register"]
    wet = versions["tin_wet_g"]
    assert (wet["source"], wet["instrument"], wet["who"]) == ("captured", "balance-1", "Technician")
    assert wet["raw"] == "S S      50.00 g\r\n"


def test_one_load_is_taken_once_and_the_pan_must_clear(station):
    test = station.bench.sheet("water-content")
    for code in "12":
        station.tin(code)
    station.post("weigh", tin="1", test=test)
    station.put(50)
    station.post("weigh", tin="2", test=test)
    station.watch(5)
    assert station.status()["prompt"].startswith("Clear the pan")
    assert station.box(test, 2, "tin_wet_g") is None
    station.put(0, seconds=1)
    station.put(55)
    assert [station.box(test, row, "tin_wet_g") for row in (1, 2)] == [50, 55]


def test_tin_on_the_pan_does_not_go_to_the_next_number_scanned(station):
    test = station.wet_tin()
    station.put(44)
    with pytest.raises(UserError, match="on no sheet"):
        station.post("weigh", tin="99")
    station.bench.clock.skip(20 * HOUR)
    station.post("weigh", tin="7")
    station.watch(5)
    assert station.box(test, 1, "tin_dry_g") is None


def test_moving_or_overloaded_mass_is_never_taken(station):
    test = station.bench.sheet("water-content")
    station.post("weigh", tin="1", test=test)
    station.put(9000)
    assert "overload" in station.status()["prompt"].lower()
    station.bench.pan.draught()
    station.put(21.5, seconds=10)
    assert station.box(test, 1, "tin_g") is None
    station.bench.pan.draught(0)
    station.watch(4)
    assert station.box(test, 1, "tin_g") == 21.5
    assert run_json("tin", "list", "--lab", station.bench.path)["tins"][0]["tare_g"] == 21.5


@pytest.mark.parametrize("name", ["Sbi", "AndBalance", "Shimadzu", "StreamingScale"])
def test_other_balances_are_captured_when_settled(make_station, name):
    unit = "kg" if name == "AndBalance" else "g"
    station = make_station(lambda pan: getattr(simulators, name)(pan, unit=unit))
    test = station.bench.sheet("specific-gravity")
    assert station.hands.weigh(31.24, test=test)["value"] == pytest.approx(31.24, abs=0.011)


def test_print_key_is_taken_at_the_press(make_bench):
    bench = make_bench(serve=False)
    bench.add_balance(simulators.PrintKeyScale)
    bench.serve()
    test = bench.sheet("specific-gravity")
    bench.client.post(*BALANCE, "weigh", test=test)
    bench.pan.put(31.24)
    bench.clock.skip(5)

    def pressed():
        bench.scale.press()
        return bench.client.get(*BALANCE)["news"]

    assert wait_for(pressed)["value"] == 31.24


def test_dry_heavier_than_wet_is_refused_but_kept_in_the_history(station):
    test = station.wet_tin()
    station.bench.clock.skip(20 * HOUR)
    assert "more than the wet" in station.hands.weigh(51, tin="7")["message"]
    with pytest.raises(UserError, match="nothing to accept"):
        station.post("accept", why="Surely")
    assert station.box(test, 1, "tin_dry_g") is None
    history = run_json("history", test, "--lab", station.bench.path)["history"]
    assert history[-1]["text"] == "Not taken: 51 from balance-1"


def test_tin_in_use_cannot_go_on_another_sheet(station):
    first, second = station.wet_tin(), station.bench.sheet("plastic-limit", sample="S2")
    with pytest.raises(UserError, match=f"already in use, for {first}, trial 1 of sample S1"):
        station.post("weigh", tin="7", test=second)
    station.bench.do("abandon", first, why="Dropped")
    assert station.post("weigh", tin="7", test=second)["target"]["test"] == second


def test_tare_far_from_the_register_is_held_until_accepted(make_station):
    station = make_station(lab={"weigh_tares": True})
    test = station.bench.sheet("water-content")
    station.tin("7")
    assert "register says 20 g" in station.hands.weigh(22.4, tin="7", test=test)["message"]
    assert station.box(test, 1, "tin_g") is None
    station.post("accept", why="New lid")
    assert station.box(test, 1, "tin_g") == 22.4


def test_wet_tin_scanned_twice_does_not_pass_for_dry(station):
    station.wet_tin()
    assert "weighed wet only" in station.hands.weigh(49.99, tin="7")["message"]


def test_drifted_zero_is_refused_until_the_balance_is_zeroed(station):
    test = station.bench.sheet("specific-gravity")
    station.put(0.2)
    station.post("weigh", test=test)
    station.put(30.2)
    assert "empty pan read 0.2 g" in station.status()["news"]["message"]
    station.put(0.2)
    station.post("command", "zero")
    station.put(30.2)
    assert station.box(test, 1, "bottle_g") == 30


def test_coarse_balance_is_warned_of_on_the_sheet(make_station):
    station = make_station(readability_g=0.1)
    test = station.wet_tin()
    assert (
        "balance-1 reads to 0.1 g; this test needs 0.01 g." in station.bench.shown(test)["warnings"]
    )


def test_constant_mass(make_station):
    station = make_station(lab={"constant_mass": True})
    test = station.wet_tin()
    for dry_g, is_constant in ((44.0, False), (43.8, False), (43.78, True)):
        station.bench.clock.skip(17 * HOUR)
        station.hands.weigh(dry_g, tin="7")
        assert station.box(test, 1, "tin_dry_g") == dry_g
        assert (station.oven() == {}) == is_constant
        assert (
            any("constant" in each for each in station.bench.shown(test)["warnings"]) != is_constant
        )


def test_undo_and_reweigh_keep_the_original(station):
    test = station.wet_tin()
    station.post("undo")
    assert station.box(test, 1, "tin_wet_g") is None
    station.hands.weigh(52, tin="7")
    station.hands.weigh(53, tin="7", why="Lid was off")
    (box,) = (box for box in station.bench.shown(test)["boxes"] if box["key"] == "tin_wet_g")
    assert [each["value"] for each in box["versions"]] == [50, None, 52, 53]
    assert box["versions"][-1]["why"] == "Lid was off"


def test_sieves_follow_one_another_and_end_with_the_pan(station):
    rows = [{"sieve_mm": size} for size in (20, 4.75, 0.075)]
    test = station.bench.sheet("sieve", head={"sieving": "dry"}, new_rows=rows)
    station.hands.weigh(500, test=test)
    station.post("weigh", test=test)
    station.post("nil")
    for mass_g in (100, 250, 150):
        station.hands.weigh(mass_g)
    shown = station.bench.shown(test)
    assert [shown[key] for key in ("gravel_pct", "sand_pct", "fines_pct")] == [20, 50, 30]
    assert not station.status()["waiting"]


def test_specimen_masses_come_from_the_same_flow(station):
    bench = station.bench
    bench.start()
    for mass_g in (85, 183.35):
        station.hands.weigh(mass_g, tin="r1", test="F1")
    station.hands.weigh(174.92, tin="R1")
    bench.clock.skip(20 * HOUR)
    station.hands.weigh(151.38, tin="R1")
    bench.sheet(
        "specific-gravity",
        new_rows=[
            {
                "bottle_g": 30,
                "bottle_soil_g": 43.5,
                "bottle_soil_liquid_g": 88.5,
                "bottle_liquid_g": 80,
            }
        ],
    )
    result = bench.result()
    assert result.specimen.given.final_includes_ring
    assert result.specimen.initial.void_ratio == pytest.approx(1.3, abs=0.001)  # G_s is 13.5 / 5
    assert "The specific gravity, 2.70, is from T2." in result.notes


def test_cone_is_read_five_seconds_after_its_release(station):
    test = station.bench.sheet("liquid-limit")
    news = station.hands.drop(18.62, test=test)
    assert "in range" in news["message"]
    (version,) = station.bench.shown(test)["boxes"][0]["versions"]
    assert version["value"] == 19
    assert version["measured_mm"] == pytest.approx(18.62, abs=0.02)
    # A machine too busy to poll in time must say so.
    assert abs(version["elapsed_s"] - 5) <= 0.1 or news["warnings"]


@pytest.mark.parametrize(("depth_mm", "verdict"), [(11, "too dry"), (31, "too wet")])
def test_paste_out_of_range_is_said_at_once_and_kept_off_the_sheet(station, depth_mm, verdict):
    test = station.bench.sheet("liquid-limit")
    assert verdict in station.hands.drop(depth_mm, test=test)["message"]
    assert station.bench.shown(test)["rows"] == []


@pytest.mark.parametrize("first_g", [49.99, 51])  # held, and refused
def test_slip_does_not_leave_the_box_open_to_the_next_load(station, first_g):
    test = station.wet_tin()
    station.hands.weigh(first_g, tin="7")
    assert not station.status()["waiting"]
    station.bench.clock.skip(2 * HOUR)
    station.put(40)
    assert station.box(test, 1, "tin_dry_g") is None


def test_forgotten_scan_lapses(station):
    test = station.wet_tin()
    station.post("weigh", tin="7")
    station.bench.clock.skip(2 * HOUR)
    station.put(40)
    assert station.box(test, 1, "tin_dry_g") is None


def test_tin_scanned_by_mistake_gives_up_its_row(station):
    test = station.wet_tin()
    station.post("weigh", tin="88", test=test)
    station.post("undo")
    assert station.box(test, 1, "tin_wet_g") == 50
    for code in ("99", "8", "8"):
        assert station.post("weigh", tin=code, test=test)["target"]["row"] == 2
    assert station.box(test, 2, "tin") == "8"


def test_undo_takes_back_a_first_tare_from_the_register_and_then_the_tin(station):
    test = station.bench.sheet("water-content")
    station.hands.weigh(50, tin="7", test=test)  # full, though it was asked for empty
    station.post("undo")
    station.post("undo")
    assert station.post("weigh", tin="7", test=test)["target"]["key"] == "tin_g"


def test_changed_tare_is_held_from_the_register(station):
    station.wet_tin()
    assert "register says 20 g" in station.hands.weigh(50, tin="7", empty=True)["message"]
    assert not station.post("accept", why="New tin")["can_undo"]
    assert run_json("tin", "list", "--lab", station.bench.path)["tins"][0]["tare_g"] == 50


def test_refilled_tin_does_not_replace_its_old_dry_mass(station):
    test = station.wet_tin()
    for mass_g in (44, 38):
        station.bench.clock.skip(20 * HOUR)
        station.hands.weigh(mass_g, tin="7")
    assert station.box(test, 1, "tin_dry_g") == 44
    with pytest.raises(UserError, match=f"is on {test}"):
        station.post("weigh", tin="7", test=station.bench.sheet("water-content"), why="Again")


def test_tin_dried_overnight_can_be_used_again(station):
    station.wet_tin()
    station.bench.clock.skip(15 * HOUR)
    station.hands.weigh(44, tin="7")
    second = station.bench.sheet("plastic-limit")
    assert station.post("weigh", tin="7", test=second)["target"]["test"] == second


def test_ring_scanned_twice_is_held_and_its_final_wet_mass_can_be_skipped(station):
    station.bench.start()
    station.tin("R1", 85)
    station.hands.weigh(183.35, tin="R1", test="F1")
    assert station.hands.weigh(183.35, tin="R1")["refused"]
    assert station.post("weigh", tin="R1", box="ring_dry_g")["target"]["key"] == "ring_dry_g"


def test_a_request_to_the_cone_stores_nothing_on_the_balances_sieve(station):
    test = station.bench.sheet("sieve", head={"sieving": "dry", "total_dry_g": 500})
    station.post("weigh", test=test)
    with pytest.raises(UserError, match="Only a balance"):
        station.bench.client.post("stations", "cones", "-", "nil")
    assert station.status()["target"]["row"] == 1
