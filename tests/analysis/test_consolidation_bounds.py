"""Slips of unit and of weighing, each of which gives a figure that no soil has."""

import math
import random
from dataclasses import replace

import pytest

from analysis.consolidation.compressibility import analyse_compressibility
from analysis.consolidation.inputs import Increment, Specimen
from analysis.consolidation.whole import analyse_test
from analysis.errors import DataError
from tests.analysis.oedometer import (
    DRY_G,
    LOADS_KPA,
    TIMES_MIN,
    degree,
    increments,
    specimen,
    void_ratios,
)

LOADS = LOADS_KPA[:8]
VOIDS = void_ratios(LOADS)
BARE = Specimen(20)


def scaled(stress=1, time=1, dial=1):
    return [
        replace(
            one,
            stress_kpa=stress * one.stress_kpa,
            elapsed_min=[time * minute for minute in one.elapsed_min],
            dial_mm=[dial * reading for reading in one.dial_mm],
        )
        for one in increments(LOADS)
    ]


@pytest.mark.parametrize(
    ("given", "records", "cause"),
    [
        (specimen(ring_wet_g=230), scaled(), "initial saturation .* impossible"),
        (specimen(final_includes_ring=False), scaled(), "whether it includes the ring"),
        (specimen(diameter_mm=600), scaled(), "void ratio .* impossible"),
        (specimen(can_g=10, can_dry_g=10.5, can_wet_g=47), scaled(), "masses of the can"),
        (Specimen(20, 6, ring_g=100, ring_wet_g=204), scaled(), "bulk density"),
        (Specimen(0.02), [], "in millimetres"),
        (Specimen(20_000), [], "in millimetres"),
        (BARE, scaled(stress=10_000), "not in Pa"),
        (BARE, scaled(dial=-500), "swelling"),
    ],
)
def test_an_impossible_test_gives_no_number(given, records, cause):
    with pytest.raises(DataError, match=cause):
        analyse_test(given, records, compression="rises")


@pytest.mark.parametrize(
    ("given", "records", "slip"),
    [
        (BARE, scaled(stress=1 / 98.0665), "kgf/cm²"),
        (BARE, scaled(stress=1 / 98.0665), "m_v is higher"),
        (BARE, scaled(stress=1000), "unit of the stresses"),
        (BARE, scaled(time=60), "times are not in seconds"),
        (BARE, scaled(time=60), "60 times too low"),
        (BARE, scaled(time=1 / 240), "hours or days"),
        (BARE, scaled(time=60, stress=40, dial=0.1), "permeability"),
        (BARE, scaled(dial=0.001), "m_v is lower"),
        (BARE, scaled(dial=2.54), "compressed by"),
        (BARE, scaled(dial=-2), "swelled by"),
        (Specimen(200), scaled(), "decimal point"),
        (specimen(specific_gravity=1.85, ring_wet_g=None, final_wet_g=None), [], "bulk density"),
        (specimen(diameter_mm=120, final_wet_g=None), scaled(), "A void ratio of 7.00"),
        (specimen(diameter_mm=120, final_wet_g=None), scaled(), "A bulk density of 0.46"),
        (specimen(ring_wet_g=100.1 + DRY_G), [], "initial water content"),
        (specimen(), scaled(dial=0.005), "A C_c of 0.0020"),
    ],
)
def test_an_unlikely_test_gets_one_warning_that_names_the_slip(given, records, slip):
    warnings = analyse_test(given, records, compression="rises").warnings
    assert any(slip in warning for warning in warnings)
    assert len(set(warnings)) == len(warnings)


def test_void_ratios_as_percentages_are_impossible():
    with pytest.raises(DataError, match="percentage"):
        analyse_compressibility(LOADS, [100 * void for void in VOIDS])


@pytest.mark.parametrize(
    ("stresses", "voids", "in_situ_kpa", "slip"),
    [
        ([load / 1000 for load in LOADS], VOIDS, None, "MPa"),
        (LOADS, [void / 10 for void in VOIDS], None, "not a strain"),
        (LOADS, [void * 10 for void in VOIDS], None, "decimal point"),
        (LOADS, VOIDS, 0.4, "in-situ stress is in kPa"),
        ([100, 110, 120], [1.0, 0.9, 0.8], None, "too high for these void ratios"),
        ([100, 200, 190], [1.0, 0.9, 0.95], None, "swelling index of"),
    ],
)
def test_an_unlikely_curve_names_the_slip(stresses, voids, in_situ_kpa, slip):
    assert slip in " ".join(analyse_compressibility(stresses, voids, in_situ_kpa).warnings)


def saturated_test(e0, cc, gravity, cv_m2_per_year, loads_kpa, times_min=TIMES_MIN, step_mm=1e-4):
    """A soil that is on its virgin line from the first load."""
    solids_mm = 20 / (1 + e0)
    dry_g = gravity * math.pi * 9 * solids_mm / 10
    given = Specimen(20, 60, gravity, 0, dry_g * (1 + e0 / gravity), ring_dry_g=dry_g)
    records, height_mm = [], 20.0
    for number, stress_kpa in enumerate(loads_kpa, 1):
        end_mm = solids_mm * (1 + e0 - cc * math.log10(stress_kpa / 3))
        per_min = cv_m2_per_year * 1e6 / 525960 / ((height_mm + end_mm) / 4) ** 2
        dials = [20 - height_mm + (height_mm - end_mm) * degree(per_min * t) for t in times_min]
        dials = [step_mm * round(dial / step_mm) for dial in dials]
        records.append(Increment(number, stress_kpa, times_min, dials))
        height_mm = end_mm
    return analyse_test(given, records)


@pytest.mark.parametrize(
    ("e0", "cc", "gravity", "cv"),
    [(22, 10, 1.45, 5), (9, 4, 2.75, 0.08), (0.3, 0.05, 2.72, 3)],
    ids=["peat", "bentonite", "till"],
)
def test_extreme_but_real_soils_get_their_results(e0, cc, gravity, cv):
    result = saturated_test(e0, cc, gravity, cv, (5, 10, 20, 40, 80))
    assert result.specimen.initial.void_ratio == pytest.approx(e0)
    assert result.compressibility.cc == pytest.approx(cc, rel=0.05)
    assert result.rows[-1].cv_m2_per_year == pytest.approx(cv, rel=0.1)


def test_a_coarse_dial_makes_no_preconsolidation_pressure():
    chance = random.Random(3)
    for _ in range(40):
        cc = chance.uniform(0.003, 0.01)
        result = saturated_test(0.6, cc, 2.7, 2, LOADS[:6], (0, 1440), step_mm=0.01)
        assert result.compressibility.preconsolidation_kpa is None


def test_two_stages_at_one_stress():
    loads = (3.468, 3.468, 10.4, 20.81, 38.15, 79.77, 79.77, 156.1, 312.2, 627.8)
    result = analyse_test(specimen(final_wet_g=None), increments(loads))
    assert result.rows[6].mv_per_kpa is result.rows[6].k_m_per_s is None
    assert result.compressibility.cc == pytest.approx(0.4)
    assert result.compressibility.preconsolidation_kpa == pytest.approx(60, rel=0.05)
    assert "share a stress (3.468, 79.77 kPa)" in " ".join(result.warnings)
