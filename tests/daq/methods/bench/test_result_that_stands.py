"""Which of a sample's tests gives each of its properties."""

from random import Random

import pytest

from daq.methods.bench.sheets.events import Origin
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.sheets.writer import SheetWriter
from tests.daq.methods.bench.conftest import Sample
from tests.daq.methods.bench.soils import (
    FINE_SOIL,
    HEAVY,
    LIGHT,
    bottles,
    cup,
    dry_pats,
    hump,
    passing,
    threads,
    treated,
)

IN_THE_OVEN = {"tin_g": 20, "tin_wet_g": 50}
GRAINS = {"specific_gravity": 2.5}


def test_an_unfinished_repeat_changes_neither_the_limit_nor_the_class(sample):
    sample.sheet("sieve", FINE_SOIL)
    first = sample.sheet("liquid-limit", cup(61))
    sample.sheet("plastic-limit", threads(22))
    repeat = sample.sheet("liquid-limit", cup(44, (33, 29)))
    assert (sample["liquid_limit_pct"], sample.json["symbol"]) == (61, "CH")
    assert sample["plasticity_index"] == 39
    left_out = next(each for each in sample.json["sheets"] if each["test"] == repeat)
    assert (left_out["stands"], left_out["complete"]) == (False, False)
    assert first in left_out["reason"]
    sample.bench.fill(repeat, new_rows=cup(44, (22, 17)))
    assert (sample["liquid_limit_pct"], sample.json["symbol"]) == (44, "CI")


@pytest.mark.parametrize(
    ("kind", "key", "head", "complete", "unfinished"),
    [
        ("water-content", "natural_water_pct", {}, threads(30, 1), [*threads(20, 1), IN_THE_OVEN]),
        ("specific-gravity", "specific_gravity", {}, bottles(2.7), bottles(2.6, 1)),
        ("specific-gravity", "specific_gravity", {}, bottles(2.7), bottles(2.6) + bottles(2.5)),
        ("sieve", "gravel_pct", {}, FINE_SOIL, passing({20: 100, 4.75: 70, 2: 50})),
        (
            "free-swell",
            "free_swell_pct",
            {},
            [{"water_ml": 15, "kerosene_ml": 10}],
            [{"water_ml": 12, "kerosene_ml": 10}, {"water_ml": 12}],
        ),
        ("liquid-limit", "liquid_limit_pct", {}, cup(60), cup(40, (16, 21, 28))),
        ("liquid-limit", "liquid_limit_pct", {}, cup(60), cup(40, (16, 21, 28, 48))),
        ("liquid-limit", "liquid_limit_pct", {}, cup(60), cup(40, (27, 30, 32, 35))),
        (
            "liquid-limit",
            "liquid_limit_pct",
            {"method": "cup-one-point"},
            cup(60, [25]),
            cup(70, [16]),
        ),
        ("plastic-limit", "plastic_limit_pct", {}, threads(25), threads(20, 2)),
        ("shrinkage", "shrinkage_limit_pct", GRAINS, dry_pats(12), dry_pats(16, 2)),
        (
            "shrinkage",
            "shrinkage_limit_pct",
            GRAINS,
            dry_pats(12),
            dry_pats(16, 2) + dry_pats(22, 1),
        ),
        (
            "shrinkage",
            "shrinkage_limit_pct",
            GRAINS,
            dry_pats(12),
            dry_pats(16, 2) + dry_pats(22, 2),
        ),
        ("compaction", "mdd_g_cm3", LIGHT, hump(1.7, 16), hump(1.8, 14, (-2, 0, 2))),
    ],
)
def test_a_complete_test_stands_and_one_that_is_not_is_marked(
    sample, kind, key, head, complete, unfinished
):
    first = sample.sheet(kind, complete, **head)
    repeat = sample.sheet(kind, unfinished, **head)
    assert [(each["test"], each["complete"]) for each in sample.results(key)] == [(first, True)]
    sample.bench.do("abandon", first, why="The oven was cold")
    assert [(each["test"], each["complete"]) for each in sample.results(key)] == [(repeat, False)]
    assert f"{repeat}: The test is not complete" in sample.warnings


def test_of_two_incomplete_tests_the_one_with_more_trials_stands(sample):
    sample.sheet("liquid-limit", cup(60, (17, 24, 33)))
    sample.sheet("liquid-limit", cup(40, (30, 34)))
    assert sample["liquid_limit_pct"] == 60


def test_a_finding_without_a_number_is_complete(sample):
    sample.sheet("plastic-limit", threads(18))
    sample.sheet("plastic-limit", non_plastic=True)
    assert sample.json["properties"] == {"non_plastic": True}


def test_an_empty_classification_sheet_does_not_hide_what_was_observed(sample):
    sample.sheet("sieve", FINE_SOIL)
    sample.sheet("liquid-limit", cup(61))
    sample.sheet("plastic-limit", threads(22))
    sample.sheet("classification", peat=True)
    sample.sheet("classification")
    assert sample.json["symbol"] == sample["symbol"] == "Pt"


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 1, 0), (1, 2, 0)])
def test_efforts_and_treatments_are_apart_in_any_order(sample, order):
    tests = [
        (hump(1.68, 17), LIGHT),
        (hump(1.83, 13), HEAVY),
        (hump(1.9, 12), HEAVY | treated("cement", 5)),
    ]
    for number in order:
        rows, head = tests[number]
        sample.sheet("compaction", rows, **head)
    assert sample.by_condition("mdd_g_cm3") == {
        "light compaction": 1.68,
        "heavy compaction": 1.83,
        "heavy compaction, with 5 % cement": 1.9,
    }
    assert (sample["mdd_g_cm3"], sample["omc_pct"]) == (1.68, 17)
    assert sample.json["conditions"]["mdd_g_cm3"] == "light compaction"


def test_each_stabilizer_and_dose_is_a_property_and_none_is_the_soils_own(sample):
    sample.sheet("compaction", hump(1.70, 15), **LIGHT, **treated("lime", 3))
    sample.sheet("compaction", hump(1.66, 15), **LIGHT, **treated("lime", 6))
    sample.sheet("compaction", hump(1.75, 15), **LIGHT, **treated("fly ash", 6))
    sample.sheet("compaction", hump(1.76, 15), **LIGHT, **treated("Fly  Ash", 6.0))
    fluid = [row | {"fluid_pct": 4} for row in hump(1.8, 10)]
    sample.sheet("compaction", fluid, **LIGHT, stabilizer_name="bitumen")
    assert sample.by_condition("mdd_g_cm3") == {
        "light compaction, with 3 % lime": 1.70,
        "light compaction, with 6 % lime": 1.66,
        "light compaction, with 6 % Fly Ash": 1.76,
        "light compaction, with 4 % bitumen": 1.8,
    }
    assert sample.json["properties"] == {}
    sample.sheet("compaction", hump(1.72, 15), **LIGHT, **treated("lime", 0))
    assert sample["mdd_g_cm3"] == 1.72


def test_heavy_compaction_alone_is_the_soils_own_and_says_so(sample):
    sample.sheet("compaction", hump(1.83, 13), **HEAVY)
    sample.sheet("compaction", hump(1.68, 17, (-2, 0, 2)), **LIGHT)
    assert sample["mdd_g_cm3"] == 1.83
    assert sample.json["conditions"]["mdd_g_cm3"] == "heavy compaction"


def test_the_undisturbed_shrinkage_limit_is_a_property_of_its_own(sample):
    sample.sheet("shrinkage", dry_pats(24), specimen="undisturbed", **GRAINS)
    assert sample.json["properties"] == {"undisturbed_shrinkage_limit_pct": 24}
    sample.sheet("shrinkage", dry_pats(13), **GRAINS)
    assert (sample["shrinkage_limit_pct"], sample["undisturbed_shrinkage_limit_pct"]) == (13, 24)
    assert [each["label"] for each in sample.results("shrinkage_limit_pct")] == [
        "Shrinkage limit, remoulded soil",
        "Shrinkage limit, undisturbed soil",
    ]


@pytest.mark.parametrize(
    ("head", "condition", "alone"),
    [
        ({"history": "oven-dried"}, "oven-dried soil", 41),
        ({"pretreatment": "Washed with acid"}, "after pretreatment: Washed with acid", 41),
        ({"pretreatment": "4% Lime"}, "after pretreatment: 4% Lime", None),
    ],
)
def test_a_limit_of_altered_soil_does_not_replace_the_soils_own(sample, head, condition, alone):
    own = sample.sheet("liquid-limit", cup(58), history="natural", pretreatment="None")
    sample.sheet("liquid-limit", cup(41), **head)
    assert sample["liquid_limit_pct"] == 58
    assert sample.by_condition("liquid_limit_pct") == {"": 58, condition: 41}
    sample.bench.do("abandon", own, why="Wrong sample")
    assert sample["liquid_limit_pct"] == alone


def test_an_index_takes_the_liquid_limit_of_soil_in_the_same_state(sample):
    sample.sheet("liquid-limit", cup(58))
    sample.sheet("plastic-limit", threads(24), history="oven-dried")
    assert "not of soil in the same state" in sample.warnings
    sample.sheet("liquid-limit", cup(44), history="oven-dried")
    sample.sheet("plastic-limit", threads(26))
    assert sample.by_condition("plasticity_index") == {"": 32, "oven-dried soil": 20}
    assert "same state" not in sample.warnings


def test_a_result_that_rests_on_an_incomplete_test_is_marked_too(sample):
    sample.sheet("sieve", FINE_SOIL)
    liquid = sample.sheet("liquid-limit", cup(61, (20, 30)))
    plastic = sample.sheet("plastic-limit", threads(22))
    assert sample.results("plastic_limit_pct")[0]["complete"]
    assert not sample.results("plasticity_index")[0]["complete"]
    assert sample.json["symbol_remarks"] == ["not complete"]
    assert f"from {liquid}, which is not complete" in sample.bench.shown(plastic)["warnings"][0]


def test_a_typed_value_that_differs_from_the_samples_own_is_pointed_out(lab):
    for typed, is_warned in ((48, True), (61.2, False)):
        sample = Sample(lab)
        sample.sheet("liquid-limit", cup(61))
        sample.sheet("plastic-limit", threads(22), liquid_limit_pct=typed)
        assert ("gives 61" in sample.warnings) == is_warned


def test_a_repeat_waits_until_its_dry_mass_is_constant(lab, sample):
    def weigh_dry(mass_g, is_constant):
        def write(live):
            record = SheetRecord.load(live.store, live.store.test(int(repeat[1:])))
            writer = SheetWriter(live.journal, record, "Technician")
            writer.write({(1, "tin_dry_g"): mass_g}, Origin(source="typed", constant=is_constant))

        lab.daemon.engine.change(write)

    sample.sheet("water-content", threads(30, 1))
    repeat = sample.sheet("water-content", [IN_THE_OVEN])
    weigh_dry(45, is_constant=False)
    assert sample["natural_water_pct"] == 30
    for is_discarded in (True, False):
        lab.fill(repeat, rows={1: {"discarded": is_discarded}}, why="It was spilt")
        assert ("yet to prove constant" in sample.warnings) != is_discarded
    weigh_dry(44, is_constant=True)
    assert sample["natural_water_pct"] == 25


@pytest.mark.parametrize("seed", range(2))
def test_whatever_is_done_the_right_compaction_stands_for_each_dose(lab, sample, seed):
    random, tests, chosen = Random(seed), {}, {}
    for step in range(14):
        action = random.choice(["new", "new", "abandon", "choose"]) if tests else "new"
        if action == "new":
            dose, is_complete = random.choice([0, 4]), random.random() < 0.5
            density = round(1.6 + step / 100, 2)
            rows = hump(density, 15) if is_complete else hump(density, 15, (-2, 0, 2))
            test = sample.sheet("compaction", rows, **LIGHT, **treated("lime", dose))
            tests[test] = (dose, is_complete, density)
        elif action == "abandon":
            test = random.choice(list(tests))
            lab.do("abandon", test, why="Spilt")
            del tests[test]
        else:
            test = random.choice(list(tests))
            sample.choose(test)
            chosen[tests[test][0]] = test
        expected = {}
        for dose in {each[0] for each in tests.values()}:
            repeats = [test for test in tests if tests[test][0] == dose]
            complete = [test for test in repeats if tests[test][1]]
            stands = chosen[dose] if chosen.get(dose) in tests else (complete or repeats)[-1]
            expected[dose] = tests[stands][2]
        assert sorted(sample.by_condition("mdd_g_cm3").values()) == sorted(expected.values())
        assert sample["mdd_g_cm3"] == expected.get(0)
