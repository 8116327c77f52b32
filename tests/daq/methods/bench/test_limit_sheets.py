import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from daq.methods.bench.declaration import Filled
from daq.methods.bench.kinds.liquid_limit import SHEET as LIQUID
from daq.methods.bench.kinds.plastic_limit import SHEET as PLASTIC
from daq.methods.bench.kinds.shrinkage import SHEET as SHRINKAGE
from daq.methods.bench.kinds.water_content import SHEET as WATER
from daq.methods.bench.sheets.evaluation import applying, evaluate
from daq.view.figures import save

# On w = 45.3 - 20 log (N / 25), and on w = 50.1 + 0.9 (D - 20).
CUP = [
    {"blows": n, "water_pct": w} for n, w in ((34, 42.63), (27, 44.63), (21, 46.81), (16, 49.18))
]
CONE = [{"penetration_mm": d, "water_pct": w} for d, w in ((15, 46), (19, 48), (23, 54), (27, 56))]
THREADS = [{"water_pct": w} for w in (22.1, 22.5, 22.9)]
# 20 g of grains that fill 7.5 ml, drying from 50 % to a shrinkage limit of 12.5 %.
PAT = {"wet_g": 30, "dry_g": 20, "wet_ml": 17.5, "dry_ml": 10}
DRY_PAT = {"dry_g": 20, "dry_ml": 10}
WEIGHED_PAT = {
    "dish_g": 25,
    "dish_wet_g": 55,
    "dish_dry_g": 45,
    "wet_basin_g": 100,
    "wet_basin_mercury_g": 336.8,
    "dry_basin_g": 100,
    "dry_basin_mercury_g": 235.3,
}


def sheet(kind, rows=(), shared=None, **head):
    return evaluate(kind, Filled(head, dict(enumerate(rows, 1))), shared)


def test_water_content_rounds_a_tie_to_even_and_names_the_tin_still_in_the_oven():
    tin = {"tin_g": 20.1, "tin_wet_g": 42.63}
    found = sheet(WATER, [tin | {"tin_dry_g": 40.1}, tin])  # 2.53 g in 20 g
    assert found.shared == {"natural_water_pct": 12.6}
    assert found.findings.warnings == ("Trial 2 does not count until it has the oven-dry mass.",)


def test_an_impossible_trial_stops_the_sheet_until_it_is_discarded():
    bad = {"blows": 25, "tin_g": 20, "tin_wet_g": 30, "tin_dry_g": 35}
    assert sheet(LIQUID, [*CUP, bad]).error.startswith("Trial 5: the dry mass")
    assert sheet(LIQUID, [*CUP, bad | {"discarded": True}]).shared["liquid_limit_pct"] == 45


def test_the_method_is_inferred_and_sets_the_precision():
    cup, cone = sheet(LIQUID, CUP), sheet(LIQUID, CONE)
    assert (cup.head["method"], cone.head["method"]) == ("cup", "cone")
    assert (cup.shared["liquid_limit_pct"], cup.shared["flow_index"]) == (45, 20.0)
    assert cone.shared == {"liquid_limit_pct": 50.1, "liquid_limit_not_obtainable": False}
    assert cup.findings.warnings == cone.findings.warnings == ()
    assert "The method" in sheet(LIQUID, CUP + CONE).findings.missing[0]


def test_water_content_rising_with_blows_gives_no_number():
    found = sheet(LIQUID, [{"blows": n, "water_pct": 30 + n} for n in (16, 21, 27, 34)])
    assert "fewer drops" in found.error
    assert found.shared == {}


def test_a_lone_trial_gives_a_limit_only_by_choice():
    rows = [{"penetration_mm": 24, "water_pct": 53.5}]
    assert sheet(LIQUID, rows).shared == {}
    assert "cone-one-point" in sheet(LIQUID, rows).findings.missing[0]
    for formula, limit, named in (("log", 50.3, "0.77 log D"), ("linear", 50.0, "0.0175 D")):
        found = sheet(LIQUID, rows, method="cone-one-point", cone_formula=formula)
        assert found.shared["liquid_limit_pct"] == limit
        assert named in found.findings.notes[0]
    cup = sheet(LIQUID, [{"blows": 20, "water_pct": 45}], method="cup-one-point")
    assert cup.shared["liquid_limit_pct"] == 44.0


def test_the_oven_dried_retest_shares_nothing_as_the_samples_own():
    found = sheet(LIQUID, CUP, oven_dried_retest=True)
    assert found.shared == {"oven_dried_liquid_limit_pct": 45}
    assert found.head["history"] == "oven-dried"
    assert sheet(LIQUID, oven_dried_retest=True, not_obtainable=True).shared == {}


def test_outcomes_without_a_number():
    slid = sheet(LIQUID, CUP, not_obtainable=True)
    assert slid.shared == {"liquid_limit_not_obtainable": True}
    assert "not used" in slid.findings.warnings[0]
    assert sheet(PLASTIC, liquid_limit_pct=22, non_plastic=True).shared == {"non_plastic": True}
    zero = sheet(PLASTIC, [{"water_pct": 35}] * 3, liquid_limit_pct=30)
    assert zero.shared == {"plastic_limit_pct": 35, "non_plastic": False, "plasticity_index": 0}


def test_indices_come_from_the_reported_limits():
    found = sheet(PLASTIC, THREADS, sheet(LIQUID, CUP).shared, natural_water_pct=30)
    assert found.reported == {
        "plastic_limit_pct": 22,  # 22.5 goes to the even digit
        "non_plastic": False,
        "plasticity_index": 23,
        "toughness_index": 1.15,
        "liquidity_index": 0.35,
        "consistency_index": 0.65,
    }
    assert sheet(PLASTIC, THREADS, sheet(LIQUID, CONE).shared).shared["plasticity_index"] == 28.1


@pytest.mark.parametrize("pat", [PAT, WEIGHED_PAT, PAT | WEIGHED_PAT])
def test_remoulded_shrinkage(pat):
    found = sheet(SHRINKAGE, [pat] * 3, {"plastic_limit_pct": 22, "plasticity_index": 28})
    assert found.reported == {
        "shrinkage_limit_pct": 12.5,
        "shrinkage_ratio": 2.0,
        "shrinkage_index": 9.5,
        "shrinkage_index_from_ip": 15.5,
        "volumetric_shrinkage_pct": 75.0,
        "shrinkage_from_water_pct": 50.0,
    }
    assert found.findings.warnings == ()
    assert any("13.53 g/ml" in note for note in found.findings.notes) == (pat is not PAT)


def test_shrinkage_from_the_specific_gravity():
    known = {"specific_gravity": 2.5, "plastic_limit_pct": 22}
    found = sheet(SHRINKAGE, [DRY_PAT] * 3, known, given_water_pct=40)
    assert found.shared == {"shrinkage_limit_pct": 10, "shrinkage_index": 12}
    assert found.reported["volumetric_shrinkage_pct"] == 60
    undisturbed = sheet(SHRINKAGE, [PAT] * 3, known, specimen="undisturbed")
    assert undisturbed.shared == {"shrinkage_limit_pct": 10}
    lacking = sheet(SHRINKAGE, [DRY_PAT], specimen="undisturbed")
    assert lacking.findings.missing == ("The specific gravity of the soil.",)
    half_done = sheet(SHRINKAGE, [DRY_PAT | {"wet_g": 30}], known)
    assert "the wet pat's volume" in half_done.findings.missing[0]


def test_a_written_volume_must_agree_with_the_mercury():
    assert "Determination 1" in sheet(SHRINKAGE, [WEIGHED_PAT | {"dry_ml": 11}]).error


def test_every_sheet_is_plotted(tmp_path):
    figures = [
        figure
        for found in (
            sheet(WATER, THREADS),
            sheet(LIQUID, [*CUP, {"blows": 48, "water_pct": 45, "discarded": True}]),
            sheet(LIQUID, CONE),
            sheet(LIQUID, CUP[2:3], method="cup-one-point"),
            sheet(PLASTIC, THREADS, liquid_limit_pct=45, natural_water_pct=30),
            sheet(SHRINKAGE, [PAT, PAT, PAT | {"dry_ml": 11.5}]),
            sheet(SHRINKAGE, [DRY_PAT] * 3, specific_gravity=2.7, specimen="undisturbed"),
        )
        for figure in found.findings.figures
    ]
    save(figures, tmp_path / "limits.svg")
    assert "45 % at 25 drops" in (tmp_path / "limits.svg").read_text(encoding="utf-8")
    assert len(figures) == 8


def box(entry):
    if entry.kind == "whole":
        return st.integers(int(entry.least), int(entry.most))
    if entry.kind == "choice":
        return st.sampled_from(entry.choices)
    if entry.kind in ("flag", "text"):
        return st.booleans() if entry.kind == "flag" else st.just("A1")
    return st.floats(entry.least, entry.most) | st.floats(entry.least, min(entry.most, 60))


@st.composite
def spoiled(draw, entries, sound):
    """Sound boxes, with some cleared and some overwritten."""
    typed = [entry for entry in entries if entry.filled != "computed"]
    cleared = draw(st.sets(st.sampled_from(sorted(sound)))) if sound else ()
    wild = {e.key: draw(box(e)) for e in draw(st.lists(st.sampled_from(typed), max_size=4))}
    return {key: value for key, value in sound.items() if key not in cleared} | wild


@pytest.mark.parametrize(
    ("kind", "sound"),
    [
        (WATER, [{"tin_g": 20, "tin_wet_g": 45, "tin_dry_g": 40}] * 2),
        (LIQUID, CUP),
        (LIQUID, CONE),
        (PLASTIC, THREADS),
        (SHRINKAGE, [PAT, WEIGHED_PAT, DRY_PAT]),
    ],
)
@settings(max_examples=50)
@given(data=st.data())
def test_any_sheet_gives_a_result_a_want_or_an_error(kind, sound, data):
    head = data.draw(spoiled(kind.head, {}))
    rows = [data.draw(st.just(row) | spoiled(kind.columns, row)) for row in sound]
    found = sheet(kind, rows[: data.draw(st.integers(0, 6))], **head)
    json.dumps(found.json(), allow_nan=False)
    outcomes = (found.findings.results, found.findings.missing, found.error)
    assert sum(map(bool, outcomes)) == 1
    if found.findings.results:
        shown = {entry.key for entry in applying((*kind.head, *kind.columns), found.head)}
        head, *rows = (
            {key: value for key, value in boxes.items() if key in shown}
            for boxes in (found.given.head, *found.given.rows.values())
        )
        assert sheet(kind, rows, **head).reported == found.reported
