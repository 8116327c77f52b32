"""Values that waited on a phone, as they reach the daemon."""

from datetime import datetime

import pytest

from daq.common.errors import UserError
from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.methods.bench.declaration import Filled
from daq.methods.bench.form import sheet_form
from daq.methods.bench.sheets.evaluation import evaluate
from daq.methods.bench.sheets.progress import due_keys
from daq.operations.bench.tin_lists import tins_in_oven
from daq.queries.lookup import find_test
from daq.store.connect import reading


def kept(bench, wait_s, clock_change_s=0, **more):
    """A value that is typed now, and sent after a wait in which the phone's clock may be set."""
    heard_at_s = bench.client.get("time")["at_s"]
    bench.pace.skip(wait_s)
    since_s = bench.client.get("time")["at_s"] - heard_at_s + clock_change_s
    clocks = [{"before_s": 0, "since_s": since_s}]
    return {"id": "a", "typed_by": "Technician", "heard_at_s": heard_at_s, "clocks": clocks} | more


@pytest.fixture
def sheet(make_bench):
    bench = make_bench(frames=0)
    bench.clock.set_rate(1)
    return bench, bench.sheet("free-swell")


def send(bench, test, **body):
    return bench.client.post("sheets", test, "box", row=1, key="water_ml", text="15", **body)


def form(bench, test):
    with reading(bench.settings.database) as store:
        return sheet_form(store, find_test(store, test, ()))


def versions(bench, test):
    boxes = form(bench, test)["boxes"]
    return [version for box in boxes for version in box["versions"]]


def test_the_record_has_both_times_and_a_repeat_does_not_bring_back_an_undone_value(sheet):
    bench, test = sheet
    delivery = kept(bench, 1200)
    send(bench, test, kept=delivery)
    [version] = versions(bench, test)
    typed, arrived = (datetime.fromisoformat(version[key]) for key in ("typed_utc", "utc"))
    assert (arrived - typed).total_seconds() == pytest.approx(1200, abs=5)
    assert "and sent later" in form(bench, test)["history"][-1]["text"]
    bench.client.post("sheets", test, "undo")
    send(bench, test, kept=delivery)
    assert [each["value"] for each in versions(bench, test)] == [15, None]


def test_a_phone_whose_clock_was_set_gives_no_time_and_another_typist_is_named(sheet):
    bench, test = sheet
    delivery = kept(bench, 1200, clock_change_s=3600, typed_by="Other technician")
    assert send(bench, test, kept=delivery)["question"]["doubts"] == ["typed_by_another"]
    assert not versions(bench, test)
    send(bench, test, kept=delivery | {"is_adopted": True})
    [version] = versions(bench, test)
    assert (version["who"], version["typed_by"]) == ("Technician", "Other technician")
    assert "typed_utc" not in version
    assert version["typed_after_utc"] < version["utc"]


def test_a_value_does_not_land_on_a_later_test_of_the_same_name(sheet):
    bench, _ = sheet
    delivery = kept(bench, 1200)
    with pytest.raises(UserError, match="may be another test"):
        send(bench, bench.sheet("free-swell"), kept=delivery)


@pytest.mark.parametrize(
    ("kind", "head", "row", "due"),
    [
        ("water-content", {}, {"tin_g": 20, "tin_wet_g": 50}, ["tin_dry_g"]),
        ("liquid-limit", {"method": "cup"}, {"water_pct": 40}, ["blows"]),
        ("liquid-limit", {"method": "cup"}, {"blows": 20, "discarded": True}, []),
        ("compaction", {"mould_g": 4000}, {"water_pct": 12}, ["mould_soil_g"]),
        ("compaction", {}, {"water_pct": 12, "dry_density_g_cm3": 1.8}, []),
        (
            "specific-gravity",
            {"temperature_c": 27},
            {"bottle_g": 30, "bottle_soil_g": 40, "trial_temperature_c": 25},
            ["bottle_soil_liquid_g", "bottle_liquid_g"],
        ),
    ],
)
def test_a_row_says_which_observations_it_still_needs(kind, head, row, due):
    assert due_keys(evaluate(BENCH_SHEETS[kind], Filled(head, {1: row})), 1) == due


def test_a_dial_reading_has_the_time_of_typing_and_none_if_that_is_unknown(make_bench):
    bench = make_bench()
    bench.reach(1)
    bench.clock.set_rate(1)
    bench.pace.skip(420)
    dial = {"dial_mm": 3.456, "stage": 1}
    stage_min = (bench.client.get("time")["at_s"] - bench.record().stages[0].t0_s) / 60
    delivery = kept(bench, 600)
    for _ in range(2):
        bench.do("kept-reading", **dial, kept=delivery)
    [typed] = [each for each in bench.readings() if each["source"] == "typed"]
    assert typed["elapsed_min"] == pytest.approx(stage_min, abs=0.05)

    with pytest.raises(UserError, match="time of this reading is not known"):
        bench.do("kept-reading", **dial, kept=kept(bench, 60, clock_change_s=-600, id="b"))
    delivery = kept(bench, 60, id="c")
    bench.do("enter", dial_mm=3.4, at_min=5)
    asked = bench.do("kept-reading", **dial, at_min=5, why="By eye", kept=delivery)
    assert asked["question"]["doubts"] == ["reading_stored_since"]


def test_a_tin_has_dried_since_its_wet_mass_was_typed(sheet):
    bench, _ = sheet
    test = bench.sheet("water-content", new_rows=[{"tin": "7", "tin_g": 20}])
    late = kept(bench, 17 * 3600)
    bench.client.post("sheets", test, "box", row=1, key="tin_wet_g", text="50", kept=late)
    with reading(bench.settings.database) as store:
        (tin,) = tins_in_oven(store, bench.client.get("time")["at_s"])
    assert (tin["hours"], tin["dry"]) == (pytest.approx(17, abs=0.02), True)
    since, dry = (datetime.fromisoformat(tin[key]).timestamp() for key in ("since_utc", "dry_utc"))
    assert bench.clock.utc_s() - since == pytest.approx(17 * 3600, abs=60)
    assert dry - since == pytest.approx(16 * 3600, abs=1)
