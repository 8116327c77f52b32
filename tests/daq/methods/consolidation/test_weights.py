from collections import Counter
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq.methods.consolidation.record.weights import advise
from daq.settings.tables import FrameTable

AREA_MM2 = 3000.0  # 30 cm², so that 1 kgf/cm² is 30 kgf, or 3 kg on a lever of 10


def advice(*stresses_kgf_cm2, **frame):
    table = FrameTable(gauge="dial", compression="rises", **frame)
    return advise(table, AREA_MM2, tuple(98.0665 * stress for stress in stresses_kgf_cm2))


def test_lever_and_cap():
    assert advice(1, lever_ratio=10).add_kg == (3,)
    assert advice(1, lever_ratio=10, cap_kg=0.5).hanger_kg == 2.95
    assert str(advice(1, 2, lever_ratio=10, cap_kg=0.5).message) == (
        "Hang 3 kg, to leave 5.95 kg on the hanger."
    )
    assert advice(4, 1, lever_ratio=10).remove_kg == (9,)
    assert "30.00 kgf" in str(advice(1).message)


def test_loading_only_adds_weights_when_that_will_do():
    found = advice(1, 2, lever_ratio=10, weights_kg=[1, 1, 2, 2, 6])
    assert (found.add_kg, found.remove_kg) == ((2, 1), ())


def test_the_stress_is_that_of_the_weights():
    found = advice(1, lever_ratio=10, weights_kg=[2.9, 10])
    assert found.stress_kpa == pytest.approx(94.8, abs=0.01)  # 29 kgf on 30 cm²


@given(
    st.lists(st.sampled_from([0.1, 0.2, 0.5, 1, 2, 5]), min_size=1, max_size=9),
    st.lists(st.sampled_from([0.1, 0.2, 0.5, 1, 2, 4]), min_size=1, max_size=5),
)
def test_following_the_advice_gives_the_stress_whenever_the_weights_allow(stock, stresses):
    sums = {sum(some) for n in range(len(stock) + 1) for some in combinations(stock, n)}
    hanging = Counter()
    for count, stress in enumerate(stresses, 1):
        found = advice(*stresses[:count], lever_ratio=10, weights_kg=stock)
        assert Counter(found.remove_kg) <= hanging
        hanging = hanging - Counter(found.remove_kg) + Counter(found.add_kg)
        assert hanging <= Counter(stock)
        assert sum(hanging.elements()) == pytest.approx(found.hanger_kg)
        possible = any(abs(total - 3 * stress) <= 0.03 * stress for total in sums)
        assert (abs(found.hanger_kg - 3 * stress) <= 0.03 * stress) == possible
        assert found.stress_kpa == pytest.approx(98.0665 * found.hanger_kg / 3, abs=0.001)
