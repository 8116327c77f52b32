from decimal import ROUND_HALF_EVEN, Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.errors import DataError
from analysis.rounding import to_figures, to_places


@pytest.mark.parametrize(
    ("value", "places", "text"),
    [
        (2.675, 2, "2.68"),
        (12.65, 1, "12.6"),
        (12.6501, 1, "12.7"),
        (-2.5, 0, "-2"),
        (-0.0004, 3, "0.000"),
        (3, 2, "3.00"),
        (100 * (72.53 - 70) / (70 - 50), 1, "12.6"),
    ],
)
def test_places(value, places, text):
    assert f"{to_places(value, places):f}" == text


@pytest.mark.parametrize(
    ("value", "figures", "text"),
    [(8, 2, "8.0"), (9.996, 3, "10.0"), (1250, 2, "1200"), (0.001235, 3, "0.00124"), (0, 2, "0.0")],
)
def test_figures(value, figures, text):
    assert f"{to_figures(value, figures):f}" == text


@given(st.integers(0, 500_000), st.integers(1, 100_000))
def test_a_difference_of_masses_rounds_as_it_would_on_paper(tare_mg, net_mg):
    net_g = (tare_mg + 5 * net_mg) / 1000 - tare_mg / 1000
    on_paper = (Decimal(5 * net_mg) / 1000).quantize(Decimal("0.01"), ROUND_HALF_EVEN)
    assert to_places(net_g, 2) == on_paper


def test_nan_is_refused():
    with pytest.raises(DataError):
        to_places(float("nan"), 1)
