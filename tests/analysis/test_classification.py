from dataclasses import replace
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.classification import field
from analysis.classification.expansion import rate_expansion, worst
from analysis.classification.field import Observations, identify
from analysis.classification.groups import NAMES
from analysis.classification.laboratory import classify, road_suffix
from analysis.classification.soil import Soil
from analysis.classification.suitability import guidance
from analysis.errors import DataError


def words(text):
    return set(text.split())


GROUPS = words("GW GP GM GC SW SP SM SC ML CL OL MI CI OI MH CH OH Pt")
# 3.4.3.2 to 3.4.3.4, 3.4.7 and 3.5.2, with their counterparts for the other letters.
BOUNDARIES = words("""
    GM-GC GW-GM GW-GC GP-GM GP-GC SM-SC SW-SM SW-SC SP-SM SP-SC GW-SW GW-SP GP-SP GM-SM GC-SC
    ML-MI CL-CI OL-OI MI-MH CI-CH OI-OH CL-ML ML-OL CL-OL CI-MI MI-OI CI-OI MH-CH MH-OH CH-OH
""")
HALF_FINES = {
    f"{coarse}{kind}-{fine}{band}"
    for coarse, kind, band in product("GS", "MC", "LIH")
    for fine in (kind, "O")
}
CORNERS = words("GW-SM GW-SC GP-SM GP-SC ML-CI MI-CH ML-OI CL-OI MI-OH CI-OH")
LEGAL = GROUPS | BOUNDARIES | HALF_FINES | CORNERS


def soil(fines, liquid=None, plastic=None, gravel=0, **more):
    return Soil(fines, gravel, liquid_limit_pct=liquid, plastic_limit_pct=plastic, **more)


@pytest.mark.parametrize(
    ("given_soil", "symbol"),
    [
        (soil(80, 40, 30), "MI"),
        (soil(30, 22, 20, 10), "SM"),
        (soil(30, 25, 19, 10), "SM-SC"),
        (soil(80, 30, 35), "ML"),
        (soil(10, 26, 20, 60, cu=20, cc=2), "GW-GM"),  # the worked case of 3.5.2
        (soil(5, 40, 20, cu=7, cc=1), "SW-SC"),
        (soil(12, 40, 20, cu=6, cc=2), "SP-SC"),
        (soil(12.5, 40, 20, cu=9, cc=2), "SW-SC"),  # a tie goes to the even digit
        (soil(12.6, 40, 20), "SC"),
        (soil(4.5, gravel=60, cu=4.1, cc=3), "GW"),
        (soil(4.6, 30, 15, 10, cu=8, cc=2), "SW-SC"),
        (soil(49.5, 30, 15), "SC-CL"),
        (soil(50.5, 30, 15), "SC-CL"),
        (soil(20, 40, 20, 40.3), "GC-SC"),
        # Table 3 has no strip along the A-line, which is at 14.6 and 15.33 for these limits.
        (soil(10, 40, 25, cu=8, cc=2), "SW-SC"),
        (soil(30, 40, 25), "SC"),
        (soil(30, 41, 26), "SM"),
        (soil(30, 26, 22), "SM"),
        (soil(30, 120, 47), "SM-SC"),  # exactly on it
        (soil(50, 40, 25), "SC-CI"),
        (soil(50, 41, 26), "SM-MI"),
        (soil(80, 40, 25), "CI-MI"),
        (soil(2, gravel=60, cu=4, cc=2), "GP"),
        (soil(2, cu=3), "SP"),
        (soil(2, cc=3.1), "SP"),
        (soil(0.2, gravel=49.9, cu=5, cc=2), "GW-SP"),
        (soil(20.2, 40, 20, 39.9), "GC-SC"),
        (soil(50, 30, 15), "SC-CL"),
        (soil(50, 25, 19), "SM-ML"),
        (soil(80, 20.1, 16.1), "CL-ML"),
        (soil(80, 20, 16.5), "CL-ML"),
        (soil(80, 20, 16.6), "ML"),
        (soil(80, 25.1, 18.1), "CL-ML"),
        (soil(80, 27.4, 20), "CL-ML"),
        (soil(80, 27.4, 19.6), "CL-ML"),  # the plastic limit is reported as 20
        (soil(80, 28.5, 21), "CL"),  # the index is reported as 7.5
        (soil(80, 27.5, 20), "CL"),
        (soil(80, 32, 26), "ML"),
        (soil(80, 34.5, 15), "CL"),
        (soil(80, 34.6, 15), "CL-CI"),
        (soil(80, 35.5, 15), "CI"),
        (soil(80, 49.5, 20), "CI-CH"),
        (soil(80, 50.5, 40), "MI-MH"),
        (soil(80, 70, 33), "MH-CH"),
        (soil(80, 70, 34), "MH-CH"),
        (soil(80, 70, 32.4), "CH"),
        (soil(80, 70, 34.6), "MH"),
        (soil(80, 35, 24), "ML-CI"),
        (soil(80, 60, 40, oven_dried_liquid_limit_pct=44.4), "OH"),
        (soil(80, 60, 40, oven_dried_liquid_limit_pct=44.6), "MH"),
        (soil(80, 60, 40, oven_dried_liquid_limit_pct=58, organic="doubtful"), "MH"),
        (soil(80, 60, 40, organic="doubtful"), "MH-OH"),
        (soil(30, non_plastic=True), "SM"),
        (soil(80, 40, non_plastic=True), "MI"),
        (soil(80, liquid_limit_not_obtainable=True), "ML"),
        (Soil(peat=True), "Pt"),
    ],
)
def test_known_soils(given_soil, symbol):
    found = classify(given_soil)
    assert (found.symbol, found.missing) == (symbol, ())


@pytest.mark.parametrize(
    "swapped",
    [soil(80, 30, 35), soil(None, 30, 35), soil(2, 30, 35), soil(80, 30, 35, peat=True)],
)
def test_a_plastic_limit_above_the_liquid_limit_is_an_index_of_zero_with_a_warning(swapped):
    assert swapped.plasticity_index == 0
    (warning,) = classify(swapped).warnings
    assert "plastic limit, 35 %, is above the liquid limit, 30 %" in warning


def test_every_legal_symbol_is_reached_and_no_other():
    shares = [(2, 0), (2, 49), (2, 70), (8, 0), (8, 46), (8, 70), (30, 0), (30, 35), (30, 60)]
    shares += [(50, 0), (50, 25), (50, 40), (80, 0)]
    limits = [(w, w - 0.73 * (w - 20) + off) for w in (28, 35, 40, 50, 60) for off in (-5, 0, 5)]
    reached = {
        classify(soil(fines, *pair, gravel, cu=cu, cc=2, organic=organic)).symbol
        for (fines, gravel), pair, cu, organic in product(
            shares, limits, (3, 5, 9), ("no", "doubtful", "yes")
        )
    }
    assert reached | {classify(Soil(peat=True)).symbol} == LEGAL


def tenths(least, most, *edges):
    return st.integers(10 * least, 10 * most).map(lambda n: n / 10) | st.sampled_from(edges)


@st.composite
def soils(draw):
    fines = draw(tenths(0, 100, 0, 3, 5, 12, 50))
    gravel = (100 - fines) * draw(st.integers(0, 20)) / 20
    liquid = draw(tenths(10, 120, 25, 35, 50))
    plastic = draw(tenths(5, 70, liquid - 4, liquid - 7, liquid - 0.73 * (liquid - 20)))
    return soil(
        fines,
        liquid,
        plastic,
        gravel,
        cu=draw(tenths(4, 30, 4, 6)),
        cc=draw(tenths(1, 4, 0.5, 1, 3)),
        organic=draw(st.sampled_from([None, "no", "doubtful", "yes"])),
    )


@settings(max_examples=300, deadline=None, derandomize=True)
@given(soils())
def test_every_valid_soil_has_one_legal_symbol_that_fits_it(given_soil):
    found = classify(given_soil)
    assert found.symbol in LEGAL
    assert not found.missing
    fines, gravel, sand, liquid, index = (
        round(round(value, 6))  # Python also rounds a tie to the even digit
        for value in (
            given_soil.fines_pct,
            given_soil.gravel_pct,
            100 - given_soil.fines_pct - given_soil.gravel_pct,
            given_soil.liquid_limit_pct,
            given_soil.liquid_limit_pct - round(round(given_soil.plastic_limit_pct, 6)),
        )
    )
    above = round(index - 0.73 * (liquid - 20), 6)
    excess = gravel - sand
    for first, second in found.symbol.split("-"):
        assert {"G": fines <= 50 and excess >= 0, "S": fines <= 50 and excess <= 0}.get(
            first, fines >= 50
        )
        assert first != "O" or given_soil.organic in ("yes", "doubtful")
        strip = 0 if first in "GS" else 0.5
        assert "C" not in (first, second) or (index >= 4 and above >= -strip)
        assert "M" not in (first, second) or index <= 7 or above <= strip
        graded = given_soil.cu > (4 if first == "G" else 6) and 1 <= given_soil.cc <= 3
        assert {
            "W": fines <= 12 and graded,
            "P": fines <= 12 and not graded,
            "L": liquid <= 35,
            "I": 35 <= liquid <= 50,
            "H": liquid >= 50,
        }.get(second, fines >= 5)
    assert "-" in found.symbol or not 5 <= fines <= 12


MEASURED = ("fines_pct", "gravel_pct", "cu", "cc", "liquid_limit_pct", "plastic_limit_pct")


@settings(max_examples=200, deadline=None, derandomize=True)
@given(soils(), st.sets(st.sampled_from(MEASURED), min_size=1))
def test_leaving_measurements_out_never_gives_another_answer(given_soil, left_out):
    whole = classify(given_soil)
    part = classify(replace(given_soil, **dict.fromkeys(left_out)))
    assert part.symbol in (None, whole.symbol)
    assert bool(part.missing) == (part.symbol is None)
    assert set(whole.groups) <= set(part.groups)


@pytest.mark.parametrize(
    ("given_soil", "missing", "could_be"),
    [
        (soil(3), ["Cu", "Cc"], "SW SP"),
        (soil(11, 40, 20), ["hydrometer"], "SW SP SC"),
        (soil(12.4, 40, 20), ["hydrometer"], "SW SP SC"),
        (soil(8, cu=9, cc=2, liquid=30), ["plastic limit"], "SW SM SC"),
        (soil(80, plastic=40), ["liquid limit"], "ML MI MH CH"),
        (soil(80, plastic=12, organic="yes"), ["liquid limit"], "CL OL OI OH"),
        (soil(80, 60, organic="yes"), ["plastic limit"], "CH OH"),
        (soil(30, 40, 20, None), ["gravel"], "GC SC"),
    ],
)
def test_what_is_missing(given_soil, missing, could_be):
    found = classify(given_soil)
    assert (found.symbol, set(found.groups)) == (None, words(could_be))
    assert all(word in line for word, line in zip(missing, found.missing, strict=True))


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"fines_pct": 60, "gravel_pct": 41}, "more than 100"),
        ({"fines_pct": -1}, "between 0 and 100"),
        ({"gravel_pct": float("nan")}, "between 0 and 100"),
        ({"cu": 0.9}, "1 or more"),
        ({"cc": -1}, "Cc"),
        ({"cu": 2, "cc": 8}, "swapped"),
        ({"plastic_limit_pct": 0}, "non-plastic"),
        ({"liquid_limit_pct": 46, "shrinkage_index": 50}, "shrinkage limit below zero"),
        ({"free_swell_pct": -100}, "free swell"),
        ({"liquid_limit_pct": float("inf")}, "liquid limit"),
        ({"liquid_limit_pct": 30, "liquid_limit_not_obtainable": True}, "not obtainable"),
        ({"liquid_limit_pct": 40, "plastic_limit_pct": 20, "non_plastic": True}, "non-plastic"),
    ],
)
def test_impossible_soils(values, cause):
    with pytest.raises(DataError, match=cause):
        Soil(**values)


def test_the_u_line():
    assert not classify(soil(80, 48, 12)).warnings
    assert "U-line" in classify(soil(80, 48, 11.4)).warnings[0]


@pytest.mark.parametrize(
    ("given_soil", "slip"),
    [
        (soil(80, 40, 20, oven_dried_liquid_limit_pct=60), "swapped"),
        (soil(0.8, 46, 22, cu=3), "fraction"),
        (soil(3, gravel=10, cu=80, cc=2), "Cu cannot be over 63"),
        (soil(3, gravel=60, cu=1200, cc=2), "Cu cannot be over 1000"),
        (soil(80, 60, 25, free_swell_pct=-45), "swapped"),
        (soil(80, 60, 25, shrinkage_index=-30), "shrinkage index"),
    ],
)
def test_an_implausible_soil_is_classified_with_a_warning_that_names_the_slip(given_soil, slip):
    found = classify(given_soil)
    assert found.symbol
    assert slip in " ".join(found.warnings)


def test_extreme_but_real_soils_are_classified():
    assert classify(soil(98, 520, 45, free_swell_pct=1400)).symbol == "CH"  # sodium bentonite
    fen_peat = classify(soil(90, 600, 300, organic="yes"))
    assert (fen_peat.symbol, fen_peat.warnings) == ("OH", ())
    assert not classify(soil(90, 95, 35, free_swell_pct=160, shrinkage_index=26)).warnings


@pytest.mark.parametrize(
    ("liquid", "plastic", "suffix"),
    [(25, 20, "d"), (25.4, 20, "d"), (26, 24, "u"), (25, 19, "u"), (None, 9, None)],
)
def test_road_suffix(liquid, plastic, suffix):
    assert road_suffix(soil(30, liquid, plastic)) == suffix


@pytest.mark.parametrize(
    ("seen", "symbol"),
    [
        ((80, None, None, "none", "quick", "none"), "ML"),
        ((80, None, None, "low", "slow", "none"), "MI"),
        ((80, None, None, "low", "very slow", "low"), "MH"),
        ((80, None, None, "medium", "very slow", "medium"), "CL"),
        ((80, None, None, "medium", "none", "medium"), "CL-CI"),
        ((80, None, None, "high", "none", "medium"), "CI"),
        ((80, None, None, "very high", "none", "high"), "CH"),
        ((80, None, None, "low", "slow", "low", "yes"), "OL"),
        ((80, None, None, "medium", "slow", "low", "yes"), "OI"),
        ((80, None, None, "high", "none", "medium", "yes"), "OH"),
        ((2, 70, "well"), "GW"),
        ((4.6, 70, "well", "none", "quick", "none"), "GW-GM"),
        ((2, 70, "borderline"), "GW-GP"),
        ((2, 10, "borderline"), "SW-SP"),
        ((10, 10, "poor", "none", "quick", "none"), "SP-SM"),
        ((25, 60, None, "high", "none", "high"), "GC"),
    ],
)
def test_field_identification(seen, symbol):
    found = identify(Observations(*seen))
    assert (found.symbol, found.warnings) == (symbol, ())


def test_every_outcome_of_the_hand_tests_has_a_symbol():
    scales = field.DRY_STRENGTHS, field.DILATANCIES, field.TOUGHNESSES, ("no", "doubtful", "yes")
    reached = {identify(Observations(80, 0, None, *seen)).symbol for seen in product(*scales)}
    assert reached <= LEGAL


def test_hand_tests_that_contradict_each_other_or_are_missing():
    assert "no group" in identify(Observations(80, 0, None, "high", "quick", "none")).warnings[0]
    assert identify(Observations(80, 0, None, "medium", "none")).missing == ("the toughness test",)


@pytest.mark.parametrize(
    ("values", "degrees"),
    [
        ((34, 11, 14, 49), ["low"] * 4),
        ((35, 12, 15, 50), ["medium"] * 4),
        ((34.6, 11.5, 14.6, 49.5), ["medium"] * 4),
        ((69.4, 32.5, 60.5, 200.4), ["high"] * 4),
        ((50, 23, 30, 100), ["high"] * 4),
        ((69, 32, 60, 200), ["high"] * 4),
        ((70, 33, 61, 201), ["very high"] * 4),
    ],
)
def test_table_8(values, degrees):
    assert [rating.degree for rating in rate_expansion(*values)] == degrees


def test_the_worst_column_rates_the_soil():
    assert worst(rate_expansion(40, 10, None, 150)).severity == "critical"


@pytest.mark.parametrize("group", sorted(set(NAMES) - {"Pt"}))
def test_every_group_is_rated_in_all_but_the_canal_ranks(group):
    for table in guidance(group, None):
        for ratings in table.by_group.values():
            assert all(rating or "rank" in aspect for aspect, rating in ratings.items())


def test_ratings_follow_the_group_and_its_suffix():
    roads, dams, canals = (table.by_group for table in guidance("SM-MI", None))
    assert {name: row["CBR, %"] for name, row in roads.items()} == {
        "SMd": "15–40",
        "SMu": "10–20",
        "MI": "up to 15",
    }
    assert dams["SM"]["Dry density, light compaction, g/cm³"] == "1.76–2.00"
    assert canals["MI"]["Erosion resistance, rank (1 is best)"] is None
