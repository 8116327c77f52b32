"""Identification by eye and by hand (3.4, Table 2)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from analysis.classification import fractions
from analysis.classification.groups import FINE, name_of, symbol_of
from analysis.classification.outcome import Classification, Step, settle
from analysis.classification.plasticity import Organic
from analysis.errors import DataError, naming

GRADINGS = {"well": "W", "borderline": "WP", "poor": "P"}
DRY_STRENGTHS = ("none", "low", "medium", "high", "very high")
DILATANCIES = ("quick", "slow", "very slow", "none")
TOUGHNESSES = ("none", "low", "medium", "high")
_SCALES = {"dry strength": DRY_STRENGTHS, "dilatancy": DILATANCIES, "toughness": TOUGHNESSES}

# Table 2: the first and last grade of dry strength, dilatancy and toughness.
_REACTIONS = {
    "ML": (("none", "low"), ("quick", "quick"), ("none", "none")),
    "CL": (("medium", "medium"), ("very slow", "none"), ("medium", "medium")),
    "OL": (("low", "low"), ("slow", "slow"), ("low", "low")),
    "MI": (("low", "low"), ("quick", "slow"), ("none", "none")),
    "CI": (("medium", "high"), ("none", "none"), ("medium", "medium")),
    "OI": (("low", "medium"), ("slow", "slow"), ("low", "low")),
    "MH": (("low", "medium"), ("slow", "none"), ("low", "medium")),
    "CH": (("high", "very high"), ("none", "none"), ("high", "high")),
    "OH": (("medium", "high"), ("very slow", "none"), ("low", "medium")),
}
_OBSERVATIONS = {
    "fines": "an estimate of the fines",
    "gravel": "an estimate of the gravel",
    "grading": "whether it looks well or poorly graded",
    **{name: f"the {name} test" for name in _SCALES},
}


@dataclass(frozen=True)
class Observations:
    """None is not observed."""

    fines_pct: float | None = None
    gravel_pct: float | None = None
    grading: str | None = None
    dry_strength: str | None = None
    dilatancy: str | None = None
    toughness: str | None = None
    organic: Organic | None = None

    def __post_init__(self) -> None:
        with naming("Field estimates"):
            fractions.check(self.fines_pct, self.gravel_pct)
        scales = {"grading": tuple(GRADINGS), **_SCALES}
        for (name, scale), grade in zip(scales.items(), (self.grading, *self.tests), strict=True):
            if grade is not None and grade not in scale:
                raise DataError(f"The {name} is one of {', '.join(scale)}; not {grade!r}.")

    @property
    def tests(self) -> tuple[str | None, ...]:
        return self.dry_strength, self.dilatancy, self.toughness


def identify(seen: Observations) -> Classification:
    trials: dict[str, Sequence[Any]] = {
        **fractions.trials(seen.fines_pct, seen.gravel_pct),
        "grading": (seen.grading,) if seen.grading else ("well", "poor"),
    }
    for (name, scale), grade in zip(_SCALES.items(), seen.tests, strict=True):
        trials[name] = (grade,) if grade else scale
    matches: dict[tuple[str, ...], tuple[str, list[str]]] = {}

    def groups_of(fines: float, gravel: float, grading: str, **tests: str) -> list[str] | None:
        grades = tuple(tests.values())
        if grades not in matches:
            matches[grades] = _kind(grades), _fine_groups(grades, seen.organic)
        letters = dict.fromkeys("GS", GRADINGS[grading])
        return fractions.groups_of(fines, gravel, letters, *matches[grades])

    settled = settle(trials, groups_of)
    missing = tuple(_OBSERVATIONS[name] for name in settled.deciding)
    return Classification(
        settled.symbol, settled.groups, tuple(_steps(seen)), missing, tuple(_warnings(seen))
    )


def _misfit(group: str, grades: Sequence[str]) -> tuple[int, float]:
    """Grades outside the group's ranges; then, to part equal fits, grades from their middles."""
    outside, off_middle = 0, 0.0
    for scale, ends, grade in zip(_SCALES.values(), _REACTIONS[group], grades, strict=True):
        first, last, place = (scale.index(word) for word in (*ends, grade))
        outside += max(first - place, place - last, 0)
        off_middle += abs(place - (first + last) / 2)
    return outside, off_middle


def _nearest(grades: Sequence[str], kinds: str) -> list[str]:
    """The group that fits best, with a neighbour that fits as well."""
    misfits = {group: _misfit(group, grades) for group in FINE if group[0] in kinds}
    least = min(misfits.values())
    return [group for group, misfit in misfits.items() if misfit == least][:2]


def _kind(grades: Sequence[str]) -> str:
    kinds = {group[0] for group in _nearest(grades, "MC")}
    return kinds.pop() if len(kinds) == 1 else "MC"


def _fine_groups(grades: Sequence[str], organic: Organic | None) -> list[str]:
    groups = _nearest(grades, "O" if organic == "yes" else "MC")
    return [*groups, "O" + groups[-1][1]] if organic == "doubtful" else groups


def _complete_tests(seen: Observations) -> list[str]:
    grades = [grade for grade in seen.tests if grade]
    return grades if len(grades) == len(_SCALES) and fractions.fines_matter(seen.fines_pct) else []


def _steps(seen: Observations) -> Iterator[Step]:
    yield from fractions.steps(seen.fines_pct, seen.gravel_pct)
    if seen.grading and fractions.grading_matters(seen.fines_pct):
        looks = {"well": "Well graded", "poor": "Poorly graded"}
        yield Step("3.4.1", "The spread of sizes, by eye", looks.get(seen.grading, "Borderline"))
    if grades := _complete_tests(seen):
        tests = ", ".join(f"{name} {grade}" for name, grade in zip(_SCALES, grades, strict=True))
        evidence = f"{tests.capitalize()}; organic: {seen.organic or 'no sign recorded'}"
        yield Step("Table 2", evidence, name_of(symbol_of(_fine_groups(grades, seen.organic))))


def _warnings(seen: Observations) -> Iterator[str]:
    if grades := _complete_tests(seen):
        nearest = _fine_groups(grades, seen.organic)[0]
        if _misfit(nearest, grades)[0]:
            yield (
                "Dry strength, dilatancy and toughness fit no group of Table 2 exactly; "
                f"the nearest is {nearest}. Repeat them, or measure the limits."
            )
