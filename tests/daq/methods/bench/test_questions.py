"""Masses that the balance questions before it stores them, and the answers."""

import pytest

from daq.common.errors import UserError
from tests.support.bench import HOUR


def test_each_weighing_is_named_before_and_after_and_an_ordinary_one_is_not_questioned(station):
    test = station.bench.sheet("water-content")
    for weighing, mass_g, wish in (
        ("empty", 21.5, {"test": test}),
        ("wet", 51.5, {}),
        ("dry", 45.5, {}),
    ):
        before = station.post("weigh", tin="7", **wish)
        assert f"Tin 7, {weighing.upper()}" in before["prompt"]
        assert before["awaited"] == {"tin": "7", "weighing": weighing}
        news = station.hands.weigh(mass_g)
        assert (news["stored"], news["tin"], news["weighing"]) == (True, "7", weighing)
        assert news["message"].startswith(f"{mass_g} g: Tin 7, {weighing.upper()}")
        station.bench.clock.skip(20 * HOUR)
    assert station.bench.shown(test)["natural_water_pct"] == 25


@pytest.mark.parametrize("others", [{}, {"1": 19.5, "2": 21.0}])
def test_full_tin_with_an_unknown_number_is_neither_stored_nor_registered(station, others):
    for code, tare_g in others.items():
        station.tin(code, tare_g)
    test = station.bench.sheet("water-content")
    news = station.hands.weigh(50, tin="7", test=test)
    assert (news["stored"], news["refused"]) == (False, True)
    assert "EMPTY" in news["message"]
    assert (station.box(test, 1, "tin_g"), station.tares()) == (None, others)

    station.answer("wet")
    assert (station.box(test, 1, "tin_wet_g"), station.tares()) == (50, others)
    station.bench.clock.skip(20 * HOUR)
    assert "EMPTY" in station.hands.weigh(44, tin="7")["message"]  # what to do next
    assert station.post("weigh", tin="7")["awaited"]["weighing"] == "empty"
    station.hands.weigh(20)
    assert station.bench.shown(test)["natural_water_pct"] == 25
    assert station.tares()["7"] == 20


def test_tare_that_was_owed_reaches_its_sheet_however_it_is_registered(station):
    test = station.bench.sheet("water-content")
    for code in "78":
        station.hands.weigh(50, tin=code, test=test)
        station.answer("wet")
    station.bench.clock.skip(20 * HOUR)
    for code in "78":
        station.hands.weigh(44, tin=code)
    assert [tin["due"] for tin in station.bench.client.get("tins")["tins"]] == ["tin_g"] * 2
    station.tin("7", 20)
    station.hands.weigh(19, tin="8", test=station.bench.sheet("plastic-limit"))
    assert [station.box(test, row, "water_pct") for row in (1, 2)] == [25, 24]


def test_heavy_tin_that_is_right_is_registered_and_the_next_like_it_is_not_questioned(station):
    station.tin("1")
    assert station.hands.weigh(95, tin="B1", empty=True)["refused"]
    assert [each["answer"] for each in station.status()["question"]["answers"]] == [
        "right",
        "again",
        "drop",
    ]
    station.answer("right")
    assert station.hands.weigh(98, tin="B2", empty=True)["stored"]
    assert station.tares() == {"1": 20, "B1": 95, "B2": 98}


def test_weighing_again_keeps_the_row_and_dropping_gives_it_up(station):
    test = station.bench.sheet("water-content")
    station.hands.weigh(50, tin="7", test=test)
    assert station.answer("again")["waiting"]
    station.hands.weigh(20)
    station.hands.weigh(50, tin="88", test=test)
    assert station.answer("drop")["unanswered"] == []
    assert [(row["tin"], row["tin_g"]) for row in station.bench.shown(test)["rows"]] == [("7", 20)]


def test_answer_to_an_earlier_question_is_refused(station):
    test = station.bench.sheet("water-content")
    station.hands.weigh(50, tin="7", test=test)
    first = station.status()["question"]["id"]
    station.hands.weigh(60, tin="8", test=test)
    with pytest.raises(UserError, match="no longer"):
        station.post("answer", answer="right", question=first)
    with pytest.raises(UserError, match="right, wet, again or drop"):
        station.answer("empty")
    assert station.tares() == {}


def test_mass_that_was_not_answered_is_listed_even_after_a_restart(station):
    test = station.bench.sheet("water-content")
    station.hands.weigh(50, tin="7", test=test)
    station.hands.weigh(61, tin="8", empty=True)
    assert [each["mass_g"] for each in station.status()["unanswered"]] == [50]
    station.bench.stop()
    station.serve()
    assert [each["mass_g"] for each in station.status()["unanswered"]] == [50, 61]
    station.hands.weigh(20, tin="7", test=test)
    (left,) = station.status()["unanswered"]
    assert "Tin 8" in left["text"]
    assert station.post("answer", answer="drop", question=left["id"])["unanswered"] == []


def test_wet_mass_that_is_the_empty_tin_can_become_its_tare(station):
    test = station.bench.sheet("water-content")
    station.tin("7")
    station.hands.weigh(20.4, tin="7", test=test)
    assert station.asked() == ["no_soil"]
    station.answer("empty")
    assert (station.box(test, 1, "tin_g"), station.box(test, 1, "tin_wet_g")) == (20.4, None)
    assert station.tares() == {"7": 20.4}


def test_dry_masses_that_cannot_be_believed(station):
    test = station.wet_tin()
    station.bench.clock.skip(20 * HOUR)
    for mass_g, doubt in ((49.98, "not_dried"), (20.3, "too_wet"), (26, "too_wet")):
        station.hands.weigh(mass_g, tin="7")
        assert station.asked() == [doubt]
    assert station.box(test, 1, "tin_dry_g") is None
    station.post("accept", why="Peat")  # as released clients do
    assert station.box(test, 1, "water_pct") == 400


def test_ring_mould_and_bottle_are_questioned_too(station):
    bench = station.bench
    bench.start()
    station.hands.weigh(183.35, tin="R1", test="F1")
    assert station.asked() == ["strange_tare"]
    compaction = bench.sheet("compaction", rows={1: {"empty_mould_g": 1900}})
    assert "EMPTY" in station.post("weigh", test=compaction, row=2, box="empty_mould_g")["prompt"]
    station.hands.weigh(3800)
    station.answer("wet")
    assert station.box(compaction, 2, "mould_soil_g") == 3800
    gravity = bench.sheet("specific-gravity")
    station.hands.weigh(30, test=gravity)
    station.hands.weigh(30.01, test=gravity)
    assert station.asked() == ["no_soil"]


def test_typed_mass_is_stored_with_a_warning(station):
    bench = station.bench
    row = {"tin_g": 20, "tin_wet_g": 50, "tin_dry_g": 24.4}
    answer = bench.fill(bench.sheet("water-content"), new_rows=[row])
    assert "582 %" in answer["warnings"][0]
    station.tin("1")
    assert "20 g" in bench.client.post("tins", code="2", tare_g=213.7)["warnings"][0]


def test_ordinary_tins_of_any_size_are_registered_and_used_without_a_question(station):
    tares = {"A": 58.2, "B": 10.4, "C": 35.1, "D": 21.0}
    test = station.bench.sheet("water-content")
    for code, tare_g in tares.items():
        assert station.hands.weigh(tare_g, tin=code, empty=True)["stored"]
    assert station.hands.weigh(108.2, tin="A", test=test)["stored"]
    assert station.tares() == tares


def test_full_tin_among_empty_ones_of_one_size_is_questioned(station):
    for code, tare_g in {"1": 19.5, "2": 21.0, "3": 20.2}.items():
        station.tin(code, tare_g)
    assert station.hands.weigh(50, tin="4", empty=True)["refused"]
