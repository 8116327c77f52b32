"""Every result is held against what soil can be."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.methods.bench.declaration import Entry, Filled
from daq.methods.bench.sheets.evaluation import evaluate
from tests.daq.methods.bench.soils import (
    FINE_SOIL,
    LIGHT,
    bottles,
    cup,
    dry_pats,
    hump,
    passing,
    threads,
)
from tests.support.exported_lab import increments

PAT = {"wet_g": 30, "dry_g": 20, "wet_ml": 17.5, "dry_ml": 10}


def sheet(kind, rows=(), **head):
    return evaluate(BENCH_SHEETS[kind], Filled(head, dict(enumerate(rows, 1))))


def scaled(rows, factor, *keys):
    return [row | {key: row[key] * factor for key in keys} for row in rows]


def swell(water_ml, kerosene_ml):
    return [{"water_ml": water_ml, "kerosene_ml": kerosene_ml}]


def test_a_sheet_cannot_declare_a_result_that_is_not_checked():
    with pytest.raises(TypeError, match="cbr_pct"):
        replace(BENCH_SHEETS["free-swell"], results=(Entry("cbr_pct", "CBR", "%"),))


@pytest.mark.parametrize(
    ("kind", "rows", "head", "slip"),
    [
        ("liquid-limit", cup(0.52), {}, "fraction"),
        ("liquid-limit", cup(0.52), {"oven_dried_retest": True}, "fraction"),
        ("plastic-limit", threads(0.24), {}, "fraction"),
        ("plastic-limit", threads(24), {"liquid_limit_pct": 0.52}, "fraction"),
        ("classification", [], {"liquid_limit_pct": 0.5, "plastic_limit_pct": 0.2}, "fraction"),
        ("compaction", scaled(hump(1.8, 14), 0.01, "water_pct"), {}, "fraction"),
        ("compaction", scaled(hump(1.8, 14), 9.81, "dry_density_g_cm3"), {}, "kN/m³"),
        ("compaction", scaled(hump(1.8, 14), 62.4, "dry_density_g_cm3"), {}, "lb/ft³"),
        ("compaction", scaled(hump(1.8, 14), 1000, "dry_density_g_cm3"), {}, "kg/m³"),
        ("compaction", [{"water_pct": 12, "soil_g": 1.95}], {}, "kg"),
        ("compaction", hump(2.2, 15), {"specific_gravity": 2.65}, "zero air voids"),
        ("compaction", hump(1.8, 60), {}, "zero air voids"),
        ("shrinkage", scaled([PAT], 0.001, "wet_g", "dry_g"), {}, "kg"),
        ("shrinkage", scaled(dry_pats(12), 0.001, "dry_g"), {"specific_gravity": 2.5}, "kg"),
        ("shrinkage", scaled([PAT], 0.1, "wet_ml", "dry_ml"), {}, "cannot hold"),
        ("shrinkage", [PAT | {"wet_ml": 12, "dry_ml": 4}], {}, "specific gravity of 10"),
        ("shrinkage", dry_pats(0.1), {"specific_gravity": 2.5}, "volume"),
        ("free-swell", swell(11, 60), {}, "exchanged"),
    ],
)
def test_what_is_impossible_gives_no_number_and_names_the_slip(kind, rows, head, slip):
    found = sheet(kind, rows, **head)
    assert slip in found.error
    assert set(found.reported.values()) == {None}


@pytest.mark.parametrize(
    ("kind", "rows", "head", "key", "slip"),
    [
        ("water-content", threads(0.23), {}, "natural_water_pct", "fraction"),
        (
            "water-content",
            [{"tin_g": 20, "tin_wet_g": 60, "tin_dry_g": 23}],
            {},
            "natural_water_pct",
            "container",
        ),
        ("water-content", threads(23, 2) + threads(0.23, 1), {}, "natural_water_pct", "fraction"),
        ("plastic-limit", threads(23, 2) + threads(2.3, 1), {}, "plastic_limit_pct", "decimal"),
        ("liquid-limit", cup(50) + cup(0.5, [30]), {}, "liquid_limit_pct", "fraction"),
        ("liquid-limit", cup(5.4), {}, "liquid_limit_pct", "fraction"),
        ("liquid-limit", cup(460), {}, "liquid_limit_pct", "decimal point"),
        ("liquid-limit", cup(40, flow_index=70), {}, "flow_index", "steep"),
        ("plastic-limit", threads(240), {}, "plastic_limit_pct", "decimal point"),
        ("plastic-limit", threads(44), {"liquid_limit_pct": 26}, "plasticity_index", "exchanged"),
        ("plastic-limit", threads(9), {"liquid_limit_pct": 70}, "plasticity_index", "U-line"),
        (
            "plastic-limit",
            threads(20),
            {"liquid_limit_pct": 40, "natural_water_pct": 0.3},
            "liquidity_index",
            "fraction",
        ),
        (
            "plastic-limit",
            threads(20),
            {"liquid_limit_pct": 40, "natural_water_pct": 190},
            "liquidity_index",
            "natural water content",
        ),
        ("specific-gravity", bottles(1.9), {}, "specific_gravity", "trapped air"),
        ("shrinkage", dry_pats(70), {"specific_gravity": 2.5}, "shrinkage_limit_pct", "volume"),
        ("shrinkage", [PAT], {"plastic_limit_pct": 10}, "shrinkage_limit_pct", "plastic limit"),
        ("shrinkage", [PAT], {"given_water_pct": 0.4}, "volumetric_shrinkage_pct", "fraction"),
        ("compaction", hump(0.8, 14), {}, "mdd_g_cm3", "mould"),
        ("compaction", hump(2.1, 15), {}, "mdd_g_cm3", "wet densities"),
        ("compaction", hump(1.95, 15), {"specific_gravity": 2.65}, "mdd_g_cm3", "zero air voids"),
        ("compaction", hump(1.15, 12), {}, "mdd_g_cm3", "air"),
        (
            "compaction",
            [*hump(1.8, 14), {"water_pct": 0.2, "dry_density_g_cm3": 1.6}],
            {},
            "omc_pct",
            "fraction",
        ),
        ("sieve", passing({4.75: 0.98, 0.425: 0.5, 0.075: 0.04}), {}, "gravel_pct", "fraction"),
        (
            "sieve",
            [{"sieve_mm": n, "retained_g": 50} for n in (4, 10, 40, 100, 200, 0)],
            {},
            "gravel_pct",
            "sieve numbers",
        ),
        ("free-swell", swell(10, 13), {}, "free_swell_pct", "exchanged"),
        ("free-swell", swell(130, 10), {}, "free_swell_pct", "bentonite"),
    ],
)
def test_what_is_implausible_gives_a_number_in_doubt(kind, rows, head, key, slip):
    found = sheet(kind, rows, **head)
    assert found.reported[key] is not None
    assert slip in " ".join(found.doubts_of(key))
    assert set(found.doubts_of(key)) <= set(found.findings.warnings)


@pytest.mark.parametrize(
    ("kind", "rows", "head", "key", "value"),
    [
        ("liquid-limit", cup(710), {}, "liquid_limit_pct", 710),  # sodium montmorillonite
        ("plastic-limit", threads(54), {"liquid_limit_pct": 710}, "plasticity_index", 656),
        ("free-swell", swell(160, 10), {}, "free_swell_pct", 1500),
        ("shrinkage", dry_pats(6), {"specific_gravity": 2.5}, "shrinkage_limit_pct", 6),
        ("water-content", threads(1400), {}, "natural_water_pct", 1400),  # fibrous peat
        ("plastic-limit", threads(420), {"liquid_limit_pct": 800}, "plasticity_index", 380),
        ("specific-gravity", bottles(1.4), {}, "specific_gravity", 1.4),
        ("compaction", hump(0.55, 95), {"specific_gravity": 1.5}, "mdd_g_cm3", 0.55),
        ("compaction", hump(3.1, 8), {"specific_gravity": 4.6}, "mdd_g_cm3", 3.1),  # iron ore
    ],
)
def test_bentonite_peat_and_ore_get_results(kind, rows, head, key, value):
    assert sheet(kind, rows, **head).reported[key] == value


@given(st.integers(22, 110), st.floats(0.45, 0.8), st.floats(8, 30), st.floats(2.55, 2.85))
def test_ordinary_soils_raise_no_doubt(liquid_pct, share, omc_pct, gravity):
    plastic_pct = max(14, round(share * liquid_pct))
    mdd_g_cm3 = 0.93 / (1 / gravity + omc_pct / 100)  # 7 % of air
    for found in (
        sheet("liquid-limit", cup(liquid_pct)),
        sheet("plastic-limit", threads(plastic_pct), liquid_limit_pct=liquid_pct),
        sheet("specific-gravity", bottles(gravity)),
        sheet("compaction", hump(mdd_g_cm3, omc_pct), specific_gravity=gravity),
        sheet("compaction", hump(mdd_g_cm3, omc_pct)),
    ):
        assert found.findings.results and not found.findings.warnings


def test_a_doubt_travels_with_the_value_and_to_what_is_calculated_from_it(sample):
    water = sample.sheet("water-content", threads(0.31))
    sample.sheet("liquid-limit", cup(50))
    plastic = sample.sheet("plastic-limit", threads(25))
    assert "fraction" in sample.results("natural_water_pct")[0]["doubts"][0]
    assert water in sample.results("liquidity_index")[0]["doubts"][0]
    assert sample.results("plasticity_index")[0]["doubts"] == []
    assert "in doubt" in sample.bench.shown(plastic)["warnings"][0]
    assert sample.warnings.count("fraction") == 1


def test_an_impossible_repeat_leaves_the_earlier_result(sample):
    sample.sheet("compaction", hump(1.7, 16), **LIGHT)
    repeat = sample.sheet("compaction", scaled(hump(1.7, 16), 0.01, "water_pct"), **LIGHT)
    assert sample["omc_pct"] == 16
    assert f"{repeat}: " in sample.warnings


@pytest.mark.parametrize(("plastic_pct", "is_warned"), [(38, True), (30, False)])
def test_a_plastic_limit_above_the_liquid_limit_is_warned_of_on_both(
    sample, plastic_pct, is_warned
):
    sample.sheet("sieve", FINE_SOIL)
    tests = (
        sample.sheet("plastic-limit", threads(plastic_pct)),
        sample.sheet("liquid-limit", cup(30)),
    )
    assert sample["plasticity_index"] == 0  # IS 2720 Part 5, 8.2 b
    for said in (*(" ".join(sample.bench.shown(t)["warnings"]) for t in tests), sample.warnings):
        assert ("above the liquid limit" in said) == is_warned
    for key in ("liquid_limit_pct", "plastic_limit_pct", "toughness_index"):
        assert bool(sample.results(key)[0]["doubts"]) == is_warned


def test_a_doubt_reaches_the_consolidation_test_that_takes_the_value(lab, sample):
    gravity = sample.sheet("specific-gravity", bottles(1.9))
    test = lab.client.post(
        "imports",
        "consolidation",
        sample=sample.code,
        height_mm=20,
        compression="falls",
        source={"name": "hand.csv", "sha256": "0" * 64, "notes": []},
        increments=list(increments())[:1],
    )["test"]
    assert f"specific gravity from {gravity} is in doubt" in " ".join(lab.shown(test)["warnings"])
