"""Degree of expansion of a fine-grained soil (3.9 and Table 8, added by the first amendment)."""

from dataclasses import dataclass

from analysis.classification.fractions import whole

_DEGREES = ("low", "medium", "high", "very high")
_SEVERITIES = ("non-critical", "marginal", "critical", "severe")


@dataclass(frozen=True)
class Rating:
    measure: str
    value: float  # as it was compared: a whole number (0.5)
    degree: str
    severity: str


def rate_expansion(
    liquid_limit_pct: float | None,
    plasticity_index: float | None,
    shrinkage_index: float | None,
    free_swell_pct: float | None,
) -> tuple[Rating, ...]:
    """A rating for each column that was measured. A value in two ranges takes the worse."""
    columns = (
        ("Liquid limit, %", liquid_limit_pct, (35, 50, 70), True),
        ("Plasticity index", plasticity_index, (12, 23, 32), False),
        ("Shrinkage index", shrinkage_index, (15, 30, 60), False),
        ("Free swell, %", free_swell_pct, (50, 100, 200), False),
    )
    ratings = []
    for measure, measured, (medium, high, very_high), top_includes_edge in columns:
        if measured is not None:
            value = float(whole(measured))
            top = value >= very_high if top_includes_edge else value > very_high
            rank = (value >= medium) + (value >= high) + top
            ratings.append(Rating(measure, value, _DEGREES[rank], _SEVERITIES[rank]))
    return tuple(ratings)


def worst(ratings: tuple[Rating, ...]) -> Rating | None:
    return max(ratings, key=lambda rating: _DEGREES.index(rating.degree), default=None)
