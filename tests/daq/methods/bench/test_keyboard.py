"""Balances and cones that type their values, in a lab whose file has neither."""

import pytest

from daq.common.errors import UserError
from daq.methods.bench.form import sheet_form
from daq.methods.bench.report.history import work_on_sheet
from daq.methods.bench.sheets.record import SheetRecord
from daq.queries.lookup import find_test
from daq.recording.displayed import parse_displayed
from daq.store.connect import reading
from tests.support.bench import HOUR


class Cable:
    def __init__(self, bench, kind="balances", name="keyboard:one"):
        self.bench, self.route = bench, ("stations", kind, name)

    def post(self, action, **body):
        return self.bench.client.post(*self.route, action, **body)

    def type(self, text, **body):
        """The code of what the station says, or else of what it asks for next."""
        before = self.bench.client.get(*self.route)["news"]
        self.status = self.post("keys", text=text, **body)
        news, question = self.status["news"], self.status.get("question")
        if question and news["value"] is not None:
            return question["doubts"]
        details = news["message_details"] if news != before else self.status["prompt_details"]
        return details["code"]


@pytest.fixture
def lab(make_bench):
    bench = make_bench(frames=0)
    for code in ("7", "8", "50"):
        bench.client.post("tins", code=code, tare_g=20)
    return bench


def column(bench, test, key):
    return [row.get(key) for row in bench.shown(test)["rows"]]


def form(bench, test):
    with reading(bench.settings.database) as store:
        return sheet_form(store, find_test(store, test, ()))


def origin(bench, test, row, key):
    boxes = form(bench, test)["boxes"]
    return next(b for b in boxes if (b["row"], b["key"]) == (row, key))["versions"][-1]


@pytest.mark.parametrize(
    ("typed", "grams"),
    [
        ("21.37", 21.37),
        ("+   021,37 g ", 21.37),
        ("-  0.50g", -0.5),
        ("1,250 kg", 1250),
        ("21370 mg", 21.37),
        (".5", 0.5),
    ],
)
def test_signs_padding_commas_and_units_are_read(typed, grams):
    assert parse_displayed(typed).in_unit("g").number == grams


@pytest.mark.parametrize("typed", ["1,250.5", "21.37 21.37", "2 1.37", "21.37 ?", "1e3", "-", "२१"])
def test_anything_else_is_no_number(typed):
    assert parse_displayed(typed) is None


def test_a_keyed_test_is_marked_dated_and_fills_the_register(lab):
    test, cable = lab.sheet("water-content"), Cable(lab)
    assert cable.type("A1", test=test) == "send_mass"
    assert cable.status["awaited"] == {"tin": "A1", "weighing": "empty"}
    assert cable.type("+  21,00 g", test=test) == "value_captured"
    cable.type("A1", test=test)
    cable.type("51.00", test=test, instrument="Essae 0412")
    lab.clock.skip(20 * HOUR)
    cable.type("a1")
    cable.type("45.00")
    assert column(lab, test, "water_pct") == [25]
    empty, wet = origin(lab, test, 1, "tin_g"), origin(lab, test, 1, "tin_wet_g")
    assert (empty["source"], empty["raw"], "instrument" in empty) == (
        "keyboard",
        "+  21,00 g",
        False,
    )
    assert (wet["source"], wet["instrument"]) == ("keyboard", "Essae 0412")
    history = " ".join(entry["text"] for entry in form(lab, test)["history"])
    assert "From the keyboard cable of an unnamed instrument" in history
    assert "From the keyboard cable of Essae 0412" in history
    tins = {each["tin"]: each["tare_g"] for each in lab.client.get("tins")["tins"]}
    assert tins["A1"] == 21
    with reading(lab.settings.database) as store:
        work = work_on_sheet(SheetRecord.load(store, find_test(store, test, ())))
    assert len(work.times_utc) == 3
    assert lab.client.get("status")["balances"] == []


def test_a_mass_is_never_taken_for_a_tin(lab):
    test, cable = lab.sheet("water-content"), Cable(lab)
    for typed in ("50.12", "+50", "50,1", "50 g", "ST,+00050.12 g", "g"):
        assert cable.type(typed, test=test) == "mass_without_tin", typed
    assert cable.type("50g", test=test) == "tin_or_mass"
    assert column(lab, test, "tin") == []
    lab.client.post("tins", code="1.5", tare_g=20)
    assert cable.type("1.5", test=test) == "send_mass"


def test_a_tin_is_never_taken_for_a_mass(lab):
    test, cable = lab.sheet("water-content"), Cable(lab)
    cable.type("7", test=test)
    assert cable.type("50", test=test) == "tin_in_place_of_mass"
    assert cable.type("55.00", test=test) == "mass_without_tin"  # it may be of either tin
    cable.type("7", test=test)
    assert cable.type("61", test=test) == ["may_be_tin"]
    assert cable.type("55.00", test=test) == "mass_during_question"
    cable.post("answer", answer="again")
    for typed in ("55.00 mm", "55.0055.00"):
        assert cable.type(typed, test=test) == "keyed_mass_unreadable"
    for typed in ("0.00", "-20.00"):
        assert cable.type(typed, test=test) == "keyed_mass_not_positive"
    cable.type("55.00", test=test)
    assert (column(lab, test, "tin"), column(lab, test, "tin_wet_g")) == (["7"], [55])


def test_sieves_on_a_scale_of_whole_grams_and_a_key_pressed_twice(lab):
    rows = [{"sieve_mm": size} for size in (20, 10, 4.75, 2)]
    test = lab.sheet("sieve", head={"sieving": "dry", "total_dry_g": 2000}, new_rows=rows)
    cable = Cable(lab)
    cable.post("weigh", test=test, row=1, box="retained_g")
    assert cable.type("0") == "value_captured"
    assert cable.type("420") == ["may_be_tin"]
    cable.post("answer", answer="right")
    cable.post("weigh", test=test, row=3, box="retained_g")
    assert cable.type("420") == ["same_as_last"]
    cable.post("answer", answer="again")
    assert cable.type("310") == "value_captured"
    assert cable.type("50") == ["may_be_tin"]
    cable.post("answer", answer="right")
    assert column(lab, test, "retained_g") == [0, 420, 310, 50]
    cable.post("cancel")
    assert cable.type("311", empty=True) == "tin_or_mass"
    assert cable.type("311", empty=True, by_hand=True) == "send_mass"


def test_each_browser_has_its_own_wait_and_a_wait_ends(lab):
    test, one, other = lab.sheet("water-content"), Cable(lab), Cable(lab, name="keyboard:two")
    one.type("7", test=test)
    other.type("8", test=test)
    one.type("48.5", by_hand=True)
    typed = origin(lab, test, 1, "tin_wet_g")
    assert (typed["value"], typed["source"], "raw" in typed) == (48.5, "typed", False)
    lab.clock.skip(HOUR)
    assert other.type("52.00") == "mass_without_tin"
    assert column(lab, test, "tin_wet_g")[:1] == [48.5]
    assert "8" not in column(lab, test, "tin")


def test_the_cone_takes_a_zero_and_a_reading_or_a_penetration(lab):
    test = lab.sheet("liquid-limit", head={"method": "cone"})
    cable = Cable(lab, "cones")
    with pytest.raises(UserError, match="not armed"):
        cable.type("20.00")
    cable.post("arm", test=test)
    assert [cable.type(each) for each in ("45.10", "45.11", "17")] == [
        "zero_taken",
        "zero_taken",
        "keyed_length_unreadable",
    ]
    lab.clock.skip(6)
    cable.type("24,71")
    assert cable.status["news"]["warnings"] == []
    stored = origin(lab, test, 1, "penetration_mm")
    assert (stored["source"], stored["measured_mm"], stored["zero_raw"]) == (
        "keyboard",
        20.4,
        "45.11",
    )
    cable.post("arm", test=test, with_zero=False)
    cable.type("-0.7000 in")
    cable.post("arm", test=test, with_zero=False)
    cable.type("31.20")
    assert (cable.status["held"], cable.status["news"]["verdict"]) == (True, "too wet")
    cable.post("arm", test=test)
    cable.type("0.00")
    lab.clock.skip(300)  # the next number may be another trial's zero
    with pytest.raises(UserError, match="not armed"):
        cable.type("20.00")
    assert column(lab, test, "penetration_mm") == [20, 18]
