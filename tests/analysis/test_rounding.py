from decimal import ROUND_HALF_EVEN, Decimal
from fractions import Fraction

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


def by_is_2(value, step):
    """In whole numbers alone: up past the half, and at the half only from an odd digit."""
    kept, dropped = divmod(abs(value), step)
    up = 2 * dropped > step or (2 * dropped == step and kept % 2 == 1)
    return (kept + up) * step * (-1 if value < 0 else 1)


_DIGITS = st.integers(-(10**8), 10**8) | st.integers(-(10**7), 10**7).map(lambda n: 10 * n + 5)


@given(_DIGITS, st.integers(0, 6), st.integers(1, 4))
def test_rounding_agrees_with_exact_arithmetic(digits, decimals, dropped):
    value = Fraction(digits, 10**decimals)
    expected = by_is_2(value, Fraction(10**dropped, 10**decimals))
    assert Fraction(to_places(float(value), decimals - dropped)) == expected
    if (figures := len(str(abs(digits))) - dropped) > 0:
        assert Fraction(to_figures(float(value), figures)) == expected
