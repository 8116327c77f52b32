import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from analysis import liquid_limit as liquid
from analysis import shrinkage
from analysis.errors import DataError
from analysis.plastic_limit import indices, plastic_limit


def trials(*points):
    return [liquid.Trial(number, *point) for number, point in enumerate(points, 1)]


@given(st.floats(20, 400), st.floats(2, 40))
def test_the_cup_recovers_a_known_flow_curve(limit, flow):
    found = liquid.by_cup(
        trials(*((n, limit - flow * math.log10(n / 25)) for n in (34, 27, 21, 16)))
    )
    assert (found.liquid_limit_pct, found.flow_index) == approx((limit, flow))
    assert found.warnings == ()


def test_the_cone_line_is_least_squares():
    # Means 21 mm and 51 %; Sxy = 72, Sxx = 80.
    found = liquid.by_cone(trials((15, 46), (19, 48), (23, 54), (27, 56)))
    assert found.liquid_limit_pct == approx(51 - 0.9)
    assert found.warnings == ()


@pytest.mark.parametrize(
    ("method", "waters"),
    [
        (liquid.by_cup, (40, 42, 44, 46)),
        (liquid.by_cone, (46, 44, 42, 40)),
        (liquid.by_cup, (40.1,) * 4),
        (liquid.by_cone, (40.1,) * 4),
    ],
)
def test_a_line_that_is_level_or_runs_the_wrong_way_is_refused(method, waters):
    with pytest.raises(DataError, match="wetter paste"):
        method(trials(*zip((16, 19, 23, 27), waters, strict=True)))


def test_broken_limits_of_the_method_are_warned_of():
    text = " ".join(liquid.by_cup(trials((40, 40), (33, 41), (28, 42))).warnings)
    assert "Trial 1: 40 drops is outside 15 to 35" in text
    assert "the sheet has 2 (IS 2720 Part 5, 3.4.5)" in text
    assert "extrapolated" in text
    (warning,) = liquid.by_cone(trials((15, 45), (19, 57), (23, 53), (27, 57))).warnings
    assert "trial 2" in warning


def test_one_point_formulas():
    # log 20 = 1.30103, log 24 = 1.38021.
    assert liquid.by_cup_one_point(trials((20, 45))).liquid_limit_pct == approx(45 / 1.022263)
    point = trials((24, 53.5))
    assert liquid.by_cone_one_point(point, "log").liquid_limit_pct == approx(53.5 / 1.062763)
    assert liquid.by_cone_one_point(point, "linear").liquid_limit_pct == approx(50)
    with pytest.raises(DataError, match="Trial 1"):
        liquid.by_cone_one_point(trials((1, 30)), "log")


def test_one_point_ranges():
    assert liquid.by_cup_one_point(trials((17, 45))).warnings == ()
    assert "20 to 30" in liquid.by_cup_one_point(trials((17, 65))).warnings[0]
    assert "1.1.1" in liquid.by_cup_one_point(trials((25, 130))).warnings[0]
    assert "6.4" in liquid.by_cone_one_point(trials((15, 40))).warnings[0]


@pytest.mark.parametrize(("one_point", "least", "most"), [(False, 14, 28), (True, 16, 26)])
def test_paste_verdict(one_point, least, most):
    verdicts = [liquid.paste_verdict(mm, one_point) for mm in (least - 1, least, most, most + 1)]
    assert verdicts == ["too dry", "in range", "in range", "too wet"]


def test_plastic_limit_is_a_mean_of_three():
    assert plastic_limit({1: 21, 2: 22, 3: 24}).plastic_limit_pct == approx(67 / 3)
    assert plastic_limit({1: 20, 2: 22, 3: 24}).warnings == ()
    assert "7.4.2" in plastic_limit({1: 21, 2: 22}).warnings[0]
    assert "from their mean" in plastic_limit({1: 21, 2: 22, 3: 29}).warnings[0]


def test_a_plastic_limit_above_the_liquid_limit_gives_an_index_of_zero():
    found = indices(30, 35, flow_index=10, natural_water_pct=20)
    assert (found.plasticity_index, found.toughness_index) == (0, 0)
    assert found.liquidity_index is found.consistency_index is None


@given(st.floats(10, 40), st.floats(5, 35), st.floats(0.5, 60), st.floats(2.4, 3))
def test_both_routes_recover_a_known_shrinkage_limit(dry_g, limit, above, gravity):
    water_g = dry_g * (limit + above) / 100
    dry_ml = dry_g / gravity + dry_g * limit / 100
    pat = shrinkage.by_volumes(dry_g + water_g, dry_g, dry_g / gravity + water_g, dry_ml)
    found = shrinkage.shrinkage({1: pat, 2: pat, 3: pat}, gravity)
    assert (found.shrinkage_limit_pct, found.warnings) == (approx(limit), ())
    assert found.volumetric_shrinkage_pct(pat.water_pct) == approx(100 * (pat.wet_ml / dry_ml - 1))
    other = shrinkage.by_specific_gravity(dry_g, dry_ml, gravity)
    assert other.shrinkage_limit_pct == approx(limit)


@pytest.mark.parametrize(
    ("limits", "mean", "rejected", "warnings"),
    [
        ((10.1, 12.1, 14.1), 12.1, (), 0),
        ((10, 10.5, 19), 10.25, (3,), 2),  # all three are more than 2 from the first mean
        ((10, 10.5, 19, 11), 10.5, (3,), 1),
        ((10, 13, 16), 13, (1, 3), 3),
        ((10, 16), 13, (), 2),
    ],
)
def test_discard_and_repeat(limits, mean, rejected, warnings):
    found = shrinkage.shrinkage({n: shrinkage.Pat(20, 10, w) for n, w in enumerate(limits, 1)})
    assert (found.shrinkage_limit_pct, found.rejected) == (approx(mean), rejected)
    assert sum("8.2" in warning for warning in found.warnings) == warnings


@pytest.mark.parametrize(
    ("pat", "cause"),
    [
        ((20, 30, 18, 10), "no lighter"),
        ((30, 20, 10, 18), "larger"),
        ((30, 20, 25, 10), "cannot shrink"),
        ((30, 20, 9, 8), "cannot hold"),
        ((30, 0, 18, 10), "dry mass"),
    ],
)
def test_impossible_pats(pat, cause):
    with pytest.raises(DataError, match=cause):
        shrinkage.by_volumes(*pat)


def test_volumes_are_checked_against_the_grains():
    pats = {1: shrinkage.by_volumes(30, 20, 14.5, 10)}  # 4.5 ml of grains
    assert "4.44, which is unusual" in shrinkage.shrinkage(pats).doubts[0]
    assert "against the 2.7 given" in shrinkage.shrinkage(pats, 2.7).doubts[0]
