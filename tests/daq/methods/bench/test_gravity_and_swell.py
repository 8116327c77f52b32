import pytest

from analysis.specific_gravity import temperature_factor
from daq.methods.bench.declaration import Filled
from daq.methods.bench.files.from_table import read_rows
from daq.methods.bench.kinds import free_swell, specific_gravity
from daq.methods.bench.sheets.evaluation import evaluate
from daq.tables.options import TableOptions


def bottle(displaced_g):
    """10.8 g of grains, which fill 4 ml at a specific gravity of 2.7."""
    return {
        "bottle_g": 30,
        "bottle_soil_g": 40.8,
        "bottle_liquid_g": 80,
        "bottle_soil_liquid_g": 90.8 - displaced_g,
    }


def fill(kind, *rows, **head):
    return evaluate(kind.SHEET, Filled(head, dict(enumerate(rows, 1))))


@pytest.mark.parametrize(("celsius", "water_g_ml"), [(4, 0.99997), (20, 0.99821), (40, 0.99222)])
def test_the_correction_follows_the_density_of_water(celsius, water_g_ml):
    assert temperature_factor(celsius) == pytest.approx(water_g_ml / 0.99652, abs=3e-5)


def test_specific_gravity_in_water_and_in_kerosene():
    found = fill(specific_gravity, bottle(4), bottle(4), temperature_c=27)
    assert (found.shared, found.findings.warnings) == ({"specific_gravity": 2.7}, ())
    assert fill(specific_gravity, bottle(4), temperature_c=40).shared["specific_gravity"] == 2.69
    assert fill(specific_gravity, bottle(3.2), liquid_specific_gravity=0.8).shared == found.shared
    hidden = fill(specific_gravity, bottle(4), liquid="water", liquid_specific_gravity=0.8)
    assert hidden.shared == found.shared
    assert not fill(specific_gravity, bottle(3.2), liquid_name="Kerosene").shared
    sea = {"liquid_name": "Sea water", "liquid_specific_gravity": 1.025}
    assert fill(specific_gravity, bottle(4.1), **sea).shared == found.shared


def test_doubtful_and_impossible_bottles():
    warnings = fill(specific_gravity, bottle(4), bottle(4.1)).findings.warnings
    assert "differ by 0.066" in warnings[0] and "no temperature" in warnings[1]
    assert fill(specific_gravity, bottle(4), bottle(0)).error.startswith("Trial 2")
    assert fill(specific_gravity, bottle(4), bottle(0) | {"discarded": True}).shared


def test_free_swell():
    found = fill(free_swell, {"water_ml": 16.5, "kerosene_ml": 11}, {"water_ml": 16})
    assert found.shared == {"free_swell_pct": 50}
    assert found.findings.missing == ("trial 2: volume in kerosene",)
    assert "exchanged" in fill(free_swell, {"water_ml": 10, "kerosene_ml": 15}).findings.warnings[0]
    assert fill(free_swell, {"water_ml": 10, "kerosene_ml": 0}).error.startswith("Trial 1")


def test_a_trial_that_a_table_marks_as_rejected_is_left_out():
    content = b"Water (ml),Kerosene (ml),Rejected\n15,10,\n30,10,yes\n"
    table = read_rows(free_swell.SHEET, content, "swell.csv", TableOptions())
    assert fill(free_swell, *table.rows).shared == {"free_swell_pct": 50}
