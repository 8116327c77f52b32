"""An engineer's choices on the e–log p curve, against what a ruler gives."""

import math

import pytest

from analysis.consolidation.compressibility import analyse_compressibility
from analysis.consolidation.inputs import CurveChoices
from tests.support.drawn_curve import KGF_CM2, drawn_points


def analysed(points=None, **choices):
    stresses, voids = zip(*(points or drawn_points()), strict=True)
    return analyse_compressibility(stresses, voids, 50, 1e-4, CurveChoices(**choices))


def warns(curve, words):
    return any(words in warning for warning in curve.warnings)


@pytest.mark.parametrize(
    ("span_kpa", "cc", "loads"),
    [((100, 400), 0.4, 3), ((800, 1600), 0.3, 2), ((600, 5000), 0.3, 2), ((400, 1600), 0.35, 3)],
)
def test_the_line_takes_the_first_loadings_that_its_range_holds_or_nearly_names(
    span_kpa, cc, loads
):
    curve = analysed(virgin_line_kpa=span_kpa)
    assert (curve.cc, len(curve.virgin_line.points)) == (pytest.approx(cc), loads)
    assert curve.automatic.cc == pytest.approx(0.4)
    assert not warns(curve, "recompression part")


def test_casagrande_is_drawn_from_the_chosen_point():
    # At half the yield stress the curve lies 0.35 log 2 below the virgin line, produced.
    bisector = 0.4 * math.tan(math.atan(0.05 / 0.4) / 2)
    true_kpa = KGF_CM2 / 2 * 10 ** (0.35 * math.log10(2) / (0.4 - bisector))
    curve = analysed(virgin_line_kpa=(200, 800), greatest_curvature_kpa=KGF_CM2 / 2)
    assert curve.casagrande.greatest_curvature.stress_kpa == pytest.approx(KGF_CM2 / 2)
    assert curve.preconsolidation_kpa == pytest.approx(true_kpa, rel=0.01)
    assert warns(analysed(greatest_curvature_kpa=300), "lies on the virgin line")


def test_one_pressure_stands_and_gives_the_overconsolidation_ratio():
    typed = analysed(preconsolidation_kpa=120)
    assert (typed.preconsolidation_kpa, typed.preconsolidation_by) == (120, "engineer")
    assert typed.ocr == pytest.approx(2.4)
    assert typed.automatic.preconsolidation_kpa == pytest.approx(KGF_CM2, rel=0.05)
    assert warns(analysed(preconsolidation_kpa=400), "far from the constructions")

    # The virgin line reaches e = 0.99 three doublings of slope 0.05 above the corner.
    down_at = -3 * 0.05 / 0.4
    true_kpa = KGF_CM2 * 2 ** (down_at * 0.05 / 0.4)
    picked = analysed(construction="pacheco_silva")
    assert picked.preconsolidation_kpa == pytest.approx(true_kpa, rel=0.015)
    assert picked.preconsolidation_kpa == picked.pacheco_silva.stress_kpa


def test_a_line_in_the_recompression_part_is_used_with_a_warning():
    curve = analysed(virgin_line_kpa=(12, 50))
    assert curve.cc == pytest.approx(0.05)
    assert warns(curve, "in the recompression part")
    assert curve.preconsolidation_kpa is None
    assert warns(analysed(virgin_line_kpa=(25, 400)), "in the recompression part")


@pytest.mark.parametrize(
    ("choice", "reason"),
    [
        ({"virgin_line_kpa": (250, 500)}, "only one"),  # the unloading to 392 kPa is no second
        ({"virgin_line_kpa": (2, 8)}, "there is none"),
        ({"preconsolidation_kpa": 1.2}, "outside the loads"),
        ({"preconsolidation_kpa": 2000}, "outside the loads"),
        ({"greatest_curvature_kpa": 1000}, "does not lie between"),
    ],
)
def test_a_choice_that_the_curve_cannot_support_is_not_used(choice, reason):
    curve = analysed(**choice)
    assert warns(curve, reason)
    assert (list(curve.unused_choices), curve.chosen) == (list(choice), CurveChoices())
    assert curve.cc == pytest.approx(0.4)
    assert curve.preconsolidation_kpa == pytest.approx(KGF_CM2, rel=0.05)


def test_a_chosen_line_goes_through_a_stray_point_and_says_so():
    points = [(100 * 2**n, 1 - 0.4 * math.log10(2**n)) for n in range(6)]
    points[2] = (400, points[2][1] + 0.03)
    curve = analysed(points, virgin_line_kpa=(200, 400))
    assert curve.cc == pytest.approx(0.4 - 0.03 / math.log10(2))
    assert warns(curve, "the chosen virgin line uses it")
    assert not warns(curve, "not used for C_c")
