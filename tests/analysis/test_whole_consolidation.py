from dataclasses import replace

import pytest
from pytest import approx

from analysis.consolidation.inputs import Choices, Increment, Specimen
from analysis.consolidation.whole import analyse_test
from analysis.errors import DataError
from tests.analysis import oedometer
from tests.analysis.oedometer import LOADS_KPA, increments, specimen, void_ratios

BARE = Specimen(20)
SHORT = (4.9, 100, 200, 400, 100)
HEIGHTS_MM = [10 * (1 + void) for void in void_ratios(SHORT)]


def redial(records, change):
    return [replace(one, dial_mm=[change(one, dial) for dial in one.dial_mm]) for one in records]


def heights(result):
    return [row.height_mm for row in result.rows]


def said(result, words):
    return any(words in warning for warning in result.warnings)


def test_an_ideal_test_gives_back_its_soil():
    result = analyse_test(specimen(), increments(), gauge_resolution_mm=0.002, gauge_travel_mm=10)
    voids = void_ratios(LOADS_KPA)
    assert [row.void_ratio for row in result.rows] == approx(voids)
    row, av = result.rows[6], (voids[5] - voids[6]) / LOADS_KPA[5]
    assert (row.av_per_kpa, row.mv_per_kpa) == approx((av, av / (1 + voids[5])))
    assert row.height_avg_mm == approx(10 + 5 * (voids[5] + voids[6]))
    assert row.cv_m2_per_year == approx(oedometer.CV_M2_PER_YEAR, rel=0.04)
    assert row.k_m_per_s == approx(1.5 / 31_557_600 * av / (1 + voids[5]) * 9.81, rel=0.04, abs=0)
    curve = result.compressibility
    assert (curve.cc, curve.cr) == approx((oedometer.CC, oedometer.CR))
    assert curve.preconsolidation_kpa == approx(oedometer.PRECONSOLIDATION_KPA, rel=0.05)
    assert result.specimen.final.saturation_pct == approx(100)
    assert result.specimen.initial_void_ratio_from_water == approx(oedometer.E0)
    assert result.warnings == ()


def test_creep():
    row = analyse_test(specimen(), increments(SHORT[:2], creep_mm_per_cycle=0.08)).rows[1]
    assert row.c_alpha == approx(0.008, rel=0.1)


@pytest.mark.parametrize(
    ("change", "direction"),
    [
        (lambda one, dial: 12 - dial, "falls"),
        (lambda one, dial: dial - one.dial_mm[0], "rises"),
        (lambda one, dial: one.dial_mm[0] - dial, "falls"),
        (lambda one, dial: 10 + one.dial_mm[0] - dial, "falls"),
        (lambda one, dial: dial - 1.5 * (one.number >= 3), "rises"),
    ],
    ids=["falling", "zeroed", "zeroed and falling", "set back to 10", "reset once"],
)
@pytest.mark.parametrize("told", [True, False])
def test_however_the_dial_was_kept(change, direction, told):
    records = redial(increments(SHORT), change)
    result = analyse_test(BARE, records, compression=direction if told else None)
    assert heights(result) == approx(HEIGHTS_MM)
    assert result.compression == direction
    assert bool(result.notes) != told


@pytest.mark.parametrize("zeroed", [True, False])
def test_no_readings_at_time_zero(zeroed):
    first, *rest = redial(increments(SHORT), lambda one, dial: dial - zeroed * one.dial_mm[0])
    rest = [replace(one, elapsed_min=one.elapsed_min[1:], dial_mm=one.dial_mm[1:]) for one in rest]
    assert heights(analyse_test(BARE, [first, *rest])) == approx(HEIGHTS_MM)


def test_movement_between_increments_counts():
    records = increments(SHORT)
    result = analyse_test(BARE, [*records[:2], *records[3:]])
    assert result.rows[2].height_mm == approx(HEIGHTS_MM[3])
    assert result.rows[2].height_avg_mm == approx((HEIGHTS_MM[2] + HEIGHTS_MM[3]) / 2)
    assert said(result, "counted as compression")


def test_the_frames_deflection_is_taken_off():
    records, before_kpa = [], 0
    for one in increments(SHORT):
        dial_mm = [one.dial_mm[0] + before_kpa / 2000]
        dial_mm += [dial + one.stress_kpa / 2000 for dial in one.dial_mm[1:]]
        records.append(replace(one, dial_mm=dial_mm))
        before_kpa = one.stress_kpa
    result = analyse_test(BARE, records, deflection=[(1000, 0.5)])
    assert heights(result) == approx(HEIGHTS_MM)
    assert result.rows[3].height_avg_mm == approx((HEIGHTS_MM[2] + HEIGHTS_MM[3]) / 2)
    assert said(analyse_test(BARE, records, deflection=[(200, 0.1)]), "not cover increment 3")


@pytest.mark.parametrize("readings", [0, 1, 2, 8])
def test_in_mid_test(readings):
    *done, last = increments(SHORT[:3])
    times, dials = last.elapsed_min[:readings], last.dial_mm[:readings]
    running = replace(last, elapsed_min=times, dial_mm=dials, finished=False)
    trimmings = {"can_g": 10, "can_dry_g": 37, "can_wet_g": 47}
    result = analyse_test(
        specimen(final_wet_g=None, ring_dry_g=None, **trimmings), [*done, running]
    )
    assert result.rows[1].void_ratio == approx(void_ratios(SHORT)[1])
    assert result.rows[2].av_per_kpa is None
    assert result.compressibility.points[-1].stress_kpa == 100
    assert result.specimen.final.height_mm is None
    assert said(result, "provisional")
    assert not said(result, "(4.3.2)")


def test_with_nothing_but_a_height():
    result = analyse_test(BARE, [])
    assert (result.rows, result.compressibility, len(result.missing)) == ((), None, 4)
    row = analyse_test(BARE, increments(SHORT[:2])).rows[1]
    assert row.void_ratio is None
    assert row.mv_per_kpa == approx((1 - HEIGHTS_MM[1] / HEIGHTS_MM[0]) / 95.1)


def test_unknown_stresses():
    result = analyse_test(specimen(), [replace(one, stress_kpa=None) for one in increments(SHORT)])
    assert heights(result) == approx(HEIGHTS_MM)
    assert [row.unloading for row in result.rows] == [False] * 4 + [True]
    assert result.compressibility is None


def test_the_engineer_picks_the_method():
    seating, first, second = increments(SHORT[:3])
    second = replace(second, choices=Choices(method="curve_fit"))
    rows = analyse_test(BARE, [seating, first, second], method="log_time").rows
    assert rows[1].cv_m2_per_year == rows[1].rate.log_time.cv_m2_per_year
    assert rows[2].cv_m2_per_year == rows[2].rate.curve_fit.cv_m2_per_year


def test_only_a_load_is_blamed_for_lacking_a_cv():
    seating = Increment(0, 4.9, [0, 1440], [1, 1.1], seating=True)
    assert analyse_test(BARE, [seating]).warnings == ()
    assert said(analyse_test(BARE, [replace(seating, seating=False)]), "(6.1)")


def test_each_limit_names_its_clause():
    records = increments((12, 100, 200, 100))
    for place in (0, 2):
        one = records[place]
        records[place] = replace(one, elapsed_min=one.elapsed_min[:11], dial_mm=one.dial_mm[:11])
    small = Specimen(19, 40, final_wet_g=50, in_situ_stress_kpa=300)
    result = analyse_test(small, records, gauge_resolution_mm=0.01, gauge_travel_mm=5)
    for clause in ("3.1.3", "3.1.4", "3.4", "4.2.3", "4.2.5", "4.3.1", "4.3.3", "4.3.4", "4.3.5"):
        assert said(result, f"({clause})"), clause
    assert said(result, "Increment 2: Primary consolidation")
    assert any("not equally long (4.3.2)" in deviation for deviation in result.deviations)


def test_a_wrong_mass_fails_the_cross_check():
    result = analyse_test(specimen(final_wet_g=specimen().final_wet_g + 3), increments())
    assert said(result, "from the water content")


def test_more_compression_than_voids():
    with pytest.raises(DataError, match=r"By increment 1 .* voids"):
        analyse_test(specimen(), [Increment(1, 100, [0, 1, 4], [1, 7, 13])])
