"""Which masses are questioned: none of an ordinary test's, and each kind of slip."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq.methods.bench.catalogue import SHEETS
from daq.methods.bench.sheets.mass_checks.check import check_mass
from daq.methods.bench.sheets.mass_checks.empty_vessels import USUAL_G, KnownTare, strange_tare
from daq.methods.bench.sheets.mass_checks.vessels import vessel_of
from daq.methods.bench.sheets.record import HEAD, SheetRecord
from daq.store import rows as stored


class EmptyRegister:
    def register(self, kind):
        return []

    def registered(self, kind, code):
        return None


def doubt(kind, key, *rows, head=None):
    """The code of the doubt about that box of the last row, or of the head."""
    record = SheetRecord(stored.TestRow(1, 0.0, kind, "S1", None, {}, "", ""), SHEETS[kind])
    numbered = enumerate([head or {}, *rows])
    after = record.with_values({(n, k): value for n, row in numbered for k, value in row.items()})
    found = check_mass(EmptyRegister(), record, after, (len(rows), key), 0.05, typed=False)
    return found and found.code


def tin(water_pct, tare_g=20.0, soil_g=30.0):
    dry_g = tare_g + soil_g / (1 + water_pct / 100)
    return {"tin_g": tare_g, "tin_wet_g": tare_g + soil_g, "tin_dry_g": dry_g}


RING = {"height_mm": 20, "diameter_mm": 60, "ring_g": 85}  # 56.5 ml
BOTTLE = {"bottle_g": 30, "bottle_soil_g": 43.5, "bottle_soil_liquid_g": 88.5}


@given(
    st.sampled_from(["water-content", "liquid-limit", "plastic-limit"]),
    st.floats(10, 24),
    st.floats(8, 150),
    st.lists(
        st.tuples(st.floats(1, 1.2), st.floats(6, 150), st.floats(0.8, 1.25)),
        min_size=1,
        max_size=6,
    ),
)
def test_ordinary_trials_are_never_questioned(kind, tare_g, water_pct, trials):
    rows = [tin(water_pct * wetter, tare_g * heavier, soil_g) for heavier, soil_g, wetter in trials]
    assert [doubt(kind, key, *rows) for key in rows[-1]] == [None] * 3


@given(st.lists(st.floats(18, 24), max_size=30), st.floats(18, 24), st.floats(15, 200))
def test_tin_with_an_ordinary_specimen_never_passes_for_empty(others_g, tare_g, soil_g):
    others = [KnownTare(each_g) for each_g in others_g]
    assert strange_tare("Tin 7", "tin", tare_g + soil_g, others, USUAL_G["tin"]).may_be == "wet"


@pytest.mark.parametrize(
    ("others_g", "mass_g", "is_questioned"),
    [
        ([20.1, 20.3, 20.4, 20.6, 20.9], 26, True),  # a plastic limit's threads
        ([20.1, 20.3, 20.4, 20.6, 20.9], 22, False),
        ([20, 21, 52], 54, True),  # one full tin is in the register already
        ([20, 21, 92, 95], 97, False),  # two sizes
        ([20, 21, 92, 95], 52, True),
        ([20, 21], 9, True),  # only the lid
        ([22, 23], 14, False),  # a smaller tin, which is too light to be a full one
        ([85], 21, False),  # the first tin, after a ring
    ],
)
def test_tare_is_compared_with_the_labs_other_tins(others_g, mass_g, is_questioned):
    found = strange_tare("Tin 7", "tin", mass_g, [KnownTare(g) for g in others_g], USUAL_G["tin"])
    assert (found is not None) == is_questioned


@pytest.mark.parametrize(
    ("kind", "key", "rows", "expected"),
    [
        ("water-content", "tin_dry_g", [tin(24), tin(25), tin(60)], "unlike_other_trials"),
        ("water-content", "tin_dry_g", [tin(24), tin(25), tin(9)], "unlike_other_trials"),
        ("water-content", "tin_dry_g", [tin(1.0), tin(1.05), tin(2.5)], None),
        ("water-content", "tin_dry_g", [tin(0.3), tin(0.2)], None),  # dry sand, seen once
        ("liquid-limit", "tin_dry_g", [tin(420), tin(480)], None),  # bentonite, seen once
        ("liquid-limit", "tin_dry_g", [tin(2)], "not_dried"),  # left on the bench
        ("liquid-limit", "tin_dry_g", [tin(900) | {"discarded": True}], None),
        ("water-content", "tin_g", [tin(900)], "too_wet"),  # the tare came last
        ("water-content", "tin_wet_g", [{"tin_g": 20, "tin_wet_g": 5800}], "too_much_soil"),
        ("plastic-limit", "tin_wet_g", [{"tin_g": 20, "tin_wet_g": 23}], None),
        ("shrinkage", "dish_g", [{"dish_g": 72}], "strange_tare"),
        ("shrinkage", "dish_g", [{"dish_g": 36}], None),
        (
            "shrinkage",
            "dry_basin_mercury_g",
            [{"dry_basin_g": 61, "dry_basin_mercury_g": 61}],
            "no_soil",
        ),
        ("compaction", "mould_soil_g", [{"empty_mould_g": 3850, "mould_soil_g": 5800}], None),
        ("compaction", "mould_soil_g", [{"empty_mould_g": 3850, "mould_soil_g": 3851}], "no_soil"),
        ("compaction", "mould_soil_g", [{"empty_mould_g": 3850, "mould_soil_g": 7100}], "density"),
        (
            "compaction",
            "empty_mould_g",
            [{"empty_mould_g": 5500}, {"empty_mould_g": 7300}],
            "strange_tare",
        ),
        ("specific-gravity", "bottle_liquid_g", [BOTTLE | {"bottle_liquid_g": 80}], None),
        ("specific-gravity", "bottle_liquid_g", [BOTTLE | {"bottle_liquid_g": 88.5}], "gravity"),
    ],
)
def test_slips_and_unusual_soils(kind, key, rows, expected):
    assert doubt(kind, key, *rows) == expected


@pytest.mark.parametrize(
    ("masses", "expected"),
    [
        ({"ring_wet_g": 183}, None),
        ({"ring_wet_g": 86}, "no_soil"),
        ({"ring_wet_g": 290}, "density"),  # with the porous stones
        ({"ring_wet_g": 183, "final_wet_g": 90}, "final_mass"),  # without the ring
        ({"ring_wet_g": 183, "final_wet_g": 175, "ring_dry_g": 174.9}, "not_dried"),
        (
            {"ring_wet_g": 183, "final_includes_ring": False, "final_wet_g": 90, "ring_dry_g": 151},
            None,
        ),
    ],
)
def test_ring(masses, expected):
    assert doubt("consolidation", list(masses)[-1], head=RING | masses) == expected


def test_every_mass_that_a_balance_can_fill_is_a_vessels_but_for_loose_soil():
    loose = set()
    for kind, sheet in SHEETS.items():
        record = SheetRecord(stored.TestRow(1, 0.0, kind, "S1", None, {}, "", ""), sheet)
        for row, entries in ((HEAD, sheet.head), (1, sheet.columns)):
            keys = (entry.key for entry in entries if entry.instrument == "balance")
            loose |= {kind for key in keys if vessel_of(record, row, key) is None}
    assert loose == {"sieve"}


@pytest.mark.parametrize(("liquid", "expected"), [("Distilled water", "gravity"), ("Oil", None)])
def test_a_bottle_is_checked_if_its_liquid_is_known(liquid, expected):
    row, head = BOTTLE | {"bottle_liquid_g": 88.5}, {"liquid_name": liquid}
    assert doubt("specific-gravity", "bottle_liquid_g", row, head=head) == expected
