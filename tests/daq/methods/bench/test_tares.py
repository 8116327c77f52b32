"""Putting a tin's tare right, in the register and on the sheets that took it."""

import pytest

from daq.common.errors import UserError
from tests.support.table_files import answer


def sheet_with_tin(bench, sample, tin="7"):
    """The water content is 25 % with a tare of 20 g, and 50 % with one of 32 g."""
    row = {"tin": tin, "tin_wet_g": 50, "tin_dry_g": 44}
    return bench.sheet("water-content", sample=sample, new_rows=[row])


def waters_pct(bench, *tests):
    return [bench.shown(test)["natural_water_pct"] for test in tests]


def test_wrong_tare_is_corrected_on_its_sheets_with_who_and_why(bench):
    bench.client.post("tins", code="7", tare_g=32)
    bench.client.post("tins", code="8", tare_g=32)
    first, second = sheet_with_tin(bench, "A"), sheet_with_tin(bench, "B")
    other_tin = sheet_with_tin(bench, "C", tin="8")
    row = {"tin": "7", "tin_g": 32, "tin_wet_g": 50, "tin_dry_g": 44}
    own_tare = bench.sheet("water-content", sample="D", new_rows=[row])
    lab = ("--lab", bench.path)
    answer("issue", first, *lab)

    why = ("--why", "Weighed with soil in it", "--by", "Meera")
    corrected = answer("tin", "correct", "7", "--tare-g", 20, *why, *lab)
    assert [each["test"] for each in corrected["sheets"]] == [first, second]
    assert waters_pct(bench, first, second, other_tin, own_tare) == [25, 25, 50, 50]
    (box,) = (box for box in bench.shown(first)["boxes"] if box["key"] == "tin_g")
    assert [each["value"] for each in box["versions"]] == [32, 20]
    assert (box["versions"][1]["who"], box["versions"][1]["why"]) == ("Meera", why[1])
    assert [each["state"] for each in answer("reports", *lab)["reports"]] == ["changed"]
    tares = answer("tin", "show", "7", *lab)["tares"]
    assert [(each["tare_g"], each["who"]) for each in tares] == [(32, "Technician"), (20, "Meera")]


def test_changed_tin_leaves_old_sheets_alone_but_names_them(bench):
    bench.client.post("tins", code="7", tare_g=32)
    first, second = sheet_with_tin(bench, "A"), sheet_with_tin(bench, "B")
    said = bench.client.post("tins", code="7", tare_g=20, why="New lid")
    assert f"{first} and {second}" in said["warnings"][0]
    assert "soildaq tin correct" in said["warnings"][0]
    assert waters_pct(bench, first, second, sheet_with_tin(bench, "C")) == [50, 50, 25]

    bench.client.post("tins", "correct", code="7", tests=[second], why="The lid was new by then")
    assert waters_pct(bench, first, second) == [50, 25]
    bench.client.post("tins", "correct", code="7", why="And by then")
    assert waters_pct(bench, first, second) == [25, 25]
    with pytest.raises(UserError, match="nothing to correct"):
        bench.client.post("tins", "correct", code="7", why="Again")


def test_correction_that_one_sheet_cannot_take_changes_nothing(bench):
    bench.client.post("tins", code="7", tare_g=32)
    row = {"tin": "7", "tin_wet_g": 90, "tin_dry_g": 80}
    heavy, light = bench.sheet("water-content", new_rows=[row]), sheet_with_tin(bench, "A")
    with pytest.raises(UserError, match=f"{light}.*Nothing was changed"):
        bench.client.post("tins", "correct", code="7", tare_g=45, why="Miscopied")
    assert bench.shown(heavy)["rows"][0]["tin_g"] == 32
    assert bench.client.get("tins")["tins"][0]["tare_g"] == 32
    with pytest.raises(UserError, match="did not take"):
        tests = [sheet_with_tin(bench, "B", tin="8")]
        bench.client.post("tins", "correct", code="7", tare_g=20, tests=tests, why="Miscopied")


def test_abandoned_sheet_is_named_and_a_running_specimen_is_corrected(bench):
    bench.client.post("tins", code="R1", tare_g=58)
    abandoned = bench.sheet("water-content", new_rows=[{"tin": "R1"}])
    bench.do("abandon", abandoned, why="Not a tin")
    bench.start(ring="R1", ring_wet_g=183.35)
    said = bench.client.post("tins", "correct", code="r1", tare_g=85, why="Digits swapped")
    assert abandoned in said["warnings"][0]
    assert bench.record().specimen["ring_g"] == 85


def test_register_follows_a_captured_tare_that_is_corrected_or_undone(station):
    bench = station.bench
    test = bench.sheet("water-content")
    station.hands.weigh(32, tin="7", test=test)
    station.answer("right")
    bench.fill(test, rows={1: {"tin_wet_g": 50, "tin_dry_g": 44}})
    later = sheet_with_tin(bench, "B")
    said = bench.fill(test, rows={1: {"tin_g": 20}}, why="It had soil in it")
    assert station.tares() == {"7": 20}
    assert [later in each for each in said["warnings"]] == [True]
    bench.client.post("sheets", test, "undo")
    assert station.tares() == {"7": 32}
    bench.fill(test, rows={1: {"tin_g": None}}, why="Unknown")
    assert station.tares() == {}
    bench.client.post("tins", "correct", code="7", tare_g=20, why="Weighed clean")
    assert waters_pct(bench, later) == [25]


def test_captured_tare_moves_with_a_corrected_tin_number(station):
    test = station.bench.sheet("water-content")
    station.hands.weigh(21, tin="77", test=test)
    station.bench.fill(test, rows={1: {"tin": "7"}}, why="Mistyped")
    assert station.tares() == {"7": 21}
    station.bench.client.post("sheets", test, "undo")
    assert station.tares() == {"77": 21}


def test_reweighed_first_tare_is_not_held_against_itself_and_undo_goes_back(station):
    test = station.bench.sheet("water-content")
    station.hands.weigh(27, tin="7", test=test)
    assert station.hands.weigh(21, tin="7", why="It had a lid on")["stored"]
    assert station.tares() == {"7": 21}
    for tares in ({"7": 27}, {}):
        station.bench.client.post("sheets", test, "undo")
        assert station.tares() == tares


def test_undone_change_of_tare_brings_back_the_registered_one(station):
    test = station.bench.sheet("water-content")
    station.tin("7")
    station.hands.weigh(20.4, tin="7", test=test)
    station.answer("empty")
    station.post("undo")
    assert (station.tares(), station.box(test, 1, "tin_g")) == ({"7": 20}, 20)


def test_adding_a_tin_never_replaces_one_and_asks_about_a_strange_tare(bench):
    def add(**body):
        return bench.client.post("tins", "add", **body)

    assert add(code="a 7", tare_g=20)["question"] is None
    with pytest.raises(UserError, match="A 7 is already registered"):
        add(code="A  7", tare_g=21)
    assert add(code="8", tare_g=213.7)["question"]["doubts"] == ["strange_tare"]
    assert len(bench.client.get("tins")["tins"]) == 1
    add(code="8", tare_g=213.7, confirmed=True)
    assert [tin["tare_g"] for tin in bench.client.get("tins")["tins"]] == [213.7, 20]
