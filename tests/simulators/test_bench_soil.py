from random import Random

import pytest
from pytest import approx

from simulators import BENCH_SOILS, BenchSoil, Soil

every_soil = pytest.mark.parametrize("soil", BENCH_SOILS.values(), ids=BENCH_SOILS)


def test_the_default_is_the_consolidation_clay():
    clay, bench = Soil(), BenchSoil()
    assert bench.specific_gravity == clay.specific_gravity
    saturated_pct = 100 * clay.initial_void_ratio / clay.specific_gravity
    assert bench.natural_water_pct == approx(saturated_pct, abs=0.05)


@every_soil
def test_its_symbol_fits_its_limits_and_grading(soil):
    above_a_line = (
        soil.liquid_limit_pct - soil.plastic_limit_pct - 0.73 * (soil.liquid_limit_pct - 20)
    )
    fines_pct = soil.passing_pct(0.075)
    assert {
        "CI": fines_pct > 55 and above_a_line > 2 and 37 < soil.liquid_limit_pct < 48,
        "CH": fines_pct > 55 and above_a_line > 2 and soil.liquid_limit_pct > 52,
        "SM": 15 < fines_pct < 45 and above_a_line < -2 and soil.passing_pct(4.75) > 80,
    }[soil.symbol]


@every_soil
def test_the_usual_formulas_recover_its_properties(soil):
    wet_g, dry_g = soil.moisture(tin_g=15)
    assert 100 * (wet_g - dry_g) / (dry_g - 15) == approx(soil.natural_water_pct, abs=0.05)
    assert soil.blows(soil.liquid_limit_pct) == 25
    assert soil.blows(soil.liquid_limit_pct - soil.flow_index) == 250
    assert soil.penetration_mm(soil.liquid_limit_pct) == 20
    assert soil.penetration_mm(soil.liquid_limit_pct + 1) > 20.5
    pat = soil.shrinkage_pat(24, soil.liquid_limit_pct + 3)
    limit_pct = 100 * (pat.wet_g - pat.dry_g - (pat.wet_ml - pat.dry_ml)) / pat.dry_g
    assert limit_pct == approx(soil.shrinkage_limit_pct, abs=0.06)
    water_ml, kerosene_ml = soil.free_swell()
    assert 100 * (water_ml - kerosene_ml) / kerosene_ml == approx(soil.free_swell_pct)
    m1, m2, m3, m4 = soil.density_bottle(40)
    at_40 = (m2 - m1) / ((m4 - m1) - (m3 - m2))
    assert at_40 * 0.99222 / 0.99652 == approx(soil.specific_gravity, abs=0.001)


@every_soil
def test_compaction_peaks_at_the_optimum_below_zero_air_voids(soil):
    curve = {w / 10: soil.dry_density_g_cm3(w / 10) for w in range(600)}
    assert max(curve, key=curve.get) == soil.omc_pct
    assert curve[soil.omc_pct] == approx(soil.mdd_g_cm3)
    assert curve[soil.omc_pct + 4] < curve[soil.omc_pct - 4]
    gravity = soil.specific_gravity
    assert all(density < gravity / (1 + w * gravity / 100) for w, density in curve.items())


@every_soil
def test_sieves_hold_what_does_not_pass_in_any_order(soil):
    sieves_mm = [75, 4.75, 2, 0.425, 0.075]
    masses_g = soil.retained_g(sieves_mm, 500)
    assert masses_g[0] == 0
    assert sum(masses_g) / 5 == approx(100 - soil.passing_pct(0.075), abs=0.01)
    assert soil.retained_g(reversed(sieves_mm), 500) == masses_g[::-1]
    assert soil.passing_pct(soil.size_mm(30)) == approx(30)


def test_scatter_is_small_and_seeded():
    first, again, other = (BenchSoil().penetration_mm(45, Random(seed)) for seed in (1, 1, 2))
    assert first == again != other
    assert other == approx(20, abs=0.4)


def test_an_impossible_soil_is_refused():
    with pytest.raises(ValueError, match="zero-air-voids"):
        BenchSoil(mdd_g_cm3=1.9)
