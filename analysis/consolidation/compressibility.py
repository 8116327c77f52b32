"""C_c (6.2.2), the other indices and the preconsolidation pressure, from e against log stress."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import fmean
from typing import Literal, TypeVar

from analysis.consolidation import preconsolidation
from analysis.consolidation.preconsolidation import Casagrande, PachecoSilva, StrainEnergy
from analysis.consolidation.stress_curve import (
    IndexLine,
    StressPoint,
    first_loading,
    same_stress,
    unloadings,
)
from analysis.errors import DataError

CrSource = Literal["loop", "unloading", "first_loading"]
_T = TypeVar("_T")

_LEAST_SPAN_CYCLES = 0.25  # a slope over less than this is mostly reading error
_STRAIGHT = 0.92  # a stretch this steep, compared with the line beside it, is part of that line
_BEND = 1.5  # the least ratio of slopes that counts as a bend
_LEAST_INDEX = 1e-4
_WIDE_SPREAD = 1.5
_CONSTRUCTIONS = ("casagrande", "pacheco_silva", "strain_energy")


@dataclass(frozen=True)
class Compressibility:
    """What the curve does not support is None, and `absent` says why under the same name."""

    points: tuple[StressPoint, ...]  # in the order of the test
    absent: dict[str, str]
    in_situ_stress_kpa: float | None = None
    virgin_line: IndexLine | None = None
    recompression_line: IndexLine | None = None
    cr_source: CrSource | None = None
    swelling_line: IndexLine | None = None
    casagrande: Casagrande | None = None
    pacheco_silva: PachecoSilva | None = None
    strain_energy: StrainEnergy | None = None
    warnings: tuple[str, ...] = ()

    @property
    def cc(self) -> float | None:
        return self.virgin_line.index if self.virgin_line else None

    @property
    def cr(self) -> float | None:
        return self.recompression_line.index if self.recompression_line else None

    @property
    def swelling_index(self) -> float | None:
        return self.swelling_line.index if self.swelling_line else None

    @property
    def preconsolidation_kpa(self) -> float | None:
        """By Casagrande's construction."""
        return self.casagrande.stress_kpa if self.casagrande else None

    @property
    def ocr(self) -> float | None:
        if self.casagrande is None or self.in_situ_stress_kpa is None:
            return None
        return self.casagrande.stress_kpa / self.in_situ_stress_kpa


def analyse_compressibility(
    stress_kpa: Sequence[float],
    void_ratio: Sequence[float],
    in_situ_stress_kpa: float | None = None,
) -> Compressibility:
    """Analyse the end points of any sequence of loads, given in the order of the test."""
    _check(stress_kpa, void_ratio, in_situ_stress_kpa)
    points, warnings = _without_repeats(stress_kpa, void_ratio)
    absent: dict[str, str] = {}
    loading = _without_bedding(first_loading(points), warnings)
    swelling = _attempt("swelling_index", absent, lambda: _swelling_line(points))
    virgin = _attempt("cc", absent, lambda: _virgin_line(loading, swelling))
    result = Compressibility(
        tuple(points), absent, in_situ_stress_kpa, virgin_line=virgin, swelling_line=swelling
    )
    result = _with_recompression(_with_preconsolidation(result, loading), loading)
    if result.ocr is None:
        lacking = "the in-situ stress" if result.casagrande else "a preconsolidation pressure"
        absent["ocr"] = f"it needs {lacking}"
    warnings += _curve_warnings(result, loading) + _preconsolidation_warnings(result)
    return replace(result, warnings=tuple(warnings))


def _check(stresses: Sequence[float], voids: Sequence[float], in_situ_kpa: float | None) -> None:
    if len(stresses) != len(voids):
        raise DataError(f"There are {len(stresses)} stresses but {len(voids)} void ratios.")
    if len(stresses) < 2:
        raise DataError("A compression curve needs the void ratio at two stresses at least.")
    for number, (stress, void) in enumerate(zip(stresses, voids, strict=True), 1):
        if not (math.isfinite(stress) and stress >= 0):
            raise DataError(f"Point {number}: a stress of {stress:g} kPa is impossible.")
        if not (math.isfinite(void) and void > 0):
            raise DataError(f"Point {number}: a void ratio of {void:g} is impossible.")
    if in_situ_kpa is not None and not (math.isfinite(in_situ_kpa) and in_situ_kpa > 0):
        raise DataError(f"An in-situ stress of {in_situ_kpa:g} kPa is impossible.")


def _attempt(name: str, absent: dict[str, str], find: Callable[[], _T]) -> _T | None:
    try:
        return find()
    except DataError as reason:
        absent[name] = str(reason)
        return None


def _without_repeats(
    stresses: Sequence[float], voids: Sequence[float]
) -> tuple[list[StressPoint], list[str]]:
    points: list[StressPoint] = []
    repeated: dict[str, None] = {}
    held_kpa = math.nan
    for stress, void in zip(stresses, voids, strict=True):
        if same_stress(stress, held_kpa):
            repeated[f"{held_kpa:.4g}"] = None
            points.pop()
        else:
            held_kpa = stress
        points.append(StressPoint(float(stress), float(void)))
    warning = (
        f"Successive points share a stress ({', '.join(repeated)} kPa); the last of each is used. "
        "Points must be in the order of the test, not sorted by stress."
    )
    return points, [warning] if repeated else []


def _stretches(loading: Sequence[StressPoint]) -> list[IndexLine]:
    """From each point, the shortest stretch of the curve that is long enough to have a slope."""
    found = []
    for first, start in enumerate(loading):
        for last in range(first + 1, len(loading)):
            if loading[last].log_stress - start.log_stress >= _LEAST_SPAN_CYCLES:
                found.append(IndexLine.through(loading[first : last + 1]))
                break
    return found or ([IndexLine.through(loading)] if len(loading) > 1 else [])


def _without_bedding(loading: list[StressPoint], warnings: list[str]) -> list[StressPoint]:
    """Drop a steep start, where the stones bed in, if a flat part and a bend follow it."""
    slopes = [line.index for line in _stretches(loading)]
    if len(slopes) < 4:
        return loading
    flattest = max(slopes[1], _LEAST_INDEX)
    if min(slopes[0], max(slopes[2:])) < 2 * flattest:
        return loading
    warnings.append(
        f"The curve starts steeply and then flattens, as when the stones bed in; the point at "
        f"{loading[0].stress_kpa:.4g} kPa is not used for the indices."
    )
    return loading[1:]


def _virgin_line(loading: Sequence[StressPoint], swelling: IndexLine | None) -> IndexLine:
    """6.2.2.1: the steepest stretch, extended both ways while the curve stays straight."""
    stretches = _stretches(loading)
    if not stretches:
        raise DataError("fewer than two loads above zero were applied in rising order")
    slopes = [line.index for line in stretches]
    first, last = _straight_run(slopes)
    line = IndexLine.through(loading[first : last + len(stretches[last].points)])
    if line.index < _LEAST_INDEX:
        raise DataError("the void ratio does not fall as the stress rises")
    if swelling and line.index < _BEND * swelling.index:
        raise DataError(
            "the loading curve is hardly steeper than the unloading curve, so the soil never "
            "became normally consolidated (6.2.2.1)"
        )
    return line


def _straight_run(slopes: Sequence[float]) -> tuple[int, int]:
    first = last = slopes.index(max(slopes))
    while True:
        least = _STRAIGHT * fmean(slopes[first : last + 1])
        # One point off the line flattens one stretch and steepens the next, so try two together.
        for back, on in ((0, 1), (1, 0), (0, 2), (2, 0)):
            if first - back < 0 or last + on >= len(slopes):
                continue
            if fmean([*slopes[first - back : first], *slopes[last + 1 : last + 1 + on]]) >= least:
                first, last = first - back, last + on
                break
        else:
            return first, last


def _rebound(points: Sequence[StressPoint]) -> IndexLine:
    line = IndexLine.through(points)
    if line.index < 0:
        raise DataError("the void ratio fell when the load was taken off")
    return line


def _swelling_line(points: Sequence[StressPoint]) -> IndexLine:
    branches = [down for down, _ in unloadings(points)]
    if not branches:
        raise DataError("the specimen was not unloaded to a stress above zero")
    return _rebound(max(reversed(branches), key=lambda down: down[0].stress_kpa))


def _before_bend(loading: Sequence[StressPoint], virgin: IndexLine | None) -> IndexLine:
    """The flattest stretch ahead of the virgin line, if the curve bends between the two."""
    if virgin is None:
        raise DataError("the curve has no virgin line")
    if len(loading) < 4:
        raise DataError("four rising loads at least are needed to show a bend")
    earlier = _stretches(loading[: loading.index(virgin.points[0]) + 1])
    flattest = min(earlier, key=lambda line: line.index, default=virgin)
    if virgin.index < _BEND * flattest.index:
        raise DataError("the loading curve has no clear bend within the stresses applied")
    return flattest


def _with_preconsolidation(
    result: Compressibility, loading: Sequence[StressPoint]
) -> Compressibility:
    virgin, absent = result.virgin_line, result.absent
    if _attempt("casagrande", absent, lambda: _before_bend(loading, virgin)) is None or not virgin:
        absent.update(dict.fromkeys(_CONSTRUCTIONS, absent["casagrande"]))
        return result
    upto_virgin = loading[: max(loading.index(virgin.points[-1]) + 1, 4)]
    bend = preconsolidation.Bend(upto_virgin, virgin.index)
    start = StressPoint(loading[0].stress_kpa, result.points[0].void_ratio)
    return replace(
        result,
        casagrande=_attempt(
            "casagrande", absent, lambda: preconsolidation.casagrande(bend, virgin)
        ),
        pacheco_silva=_attempt(
            "pacheco_silva", absent, lambda: preconsolidation.pacheco_silva(bend, virgin, start)
        ),
        strain_energy=_attempt(
            "strain_energy", absent, lambda: preconsolidation.strain_energy(loading, bend, virgin)
        ),
    )


def _with_recompression(result: Compressibility, loading: Sequence[StressPoint]) -> Compressibility:
    def find() -> tuple[IndexLine, CrSource]:
        loops = [down + up for down, up in unloadings(result.points) if up]
        if loops:
            return _rebound(loops[0]), "loop"
        if result.swelling_line:
            return result.swelling_line, "unloading"
        if result.casagrande:
            bend_kpa = result.casagrande.greatest_curvature.stress_kpa
            flat = [point for point in loading if point.stress_kpa <= bend_kpa]
            line = IndexLine.through(loading[: max(len(flat), 2)])
            if line.index >= 0:
                return line, "first_loading"
        raise DataError("the curve has neither a rebound nor a gentle fall before a bend")

    line, source = _attempt("cr", result.absent, find) or (None, None)
    return replace(result, recompression_line=line, cr_source=source)


def _curve_warnings(result: Compressibility, loading: Sequence[StressPoint]) -> list[str]:
    warnings = []
    wrong_way = [
        f"{start.stress_kpa:.4g} to {end.stress_kpa:.4g}"
        for start, end in pairwise(result.points)
        if (end.void_ratio - start.void_ratio) * (end.stress_kpa - start.stress_kpa) > 0
    ]
    if wrong_way:
        warnings.append(
            f"The void ratio rose under more load, or fell under less, from {', '.join(wrong_way)} "
            "kPa. Unless the soil was swelling or creeping, check these points."
        )
    virgin = result.virgin_line
    if virgin is None:
        warnings.append(f"No C_c: {result.absent['cc']}.")
    elif _stretches(loading)[-1].points == virgin.points:
        warnings.append(
            "C_c rests on the last increment alone. The curve may still be steepening, and then "
            "C_c and the preconsolidation pressure are too low (6.2.2.1)."
        )
    if result.cr_source == "first_loading":
        warnings.append(
            "With no rebound to measure, C_r comes from the start of the loading curve, which "
            "sampling disturbs."
        )
    return warnings


def _preconsolidation_warnings(result: Compressibility) -> list[str]:
    stress_kpa = result.preconsolidation_kpa
    if stress_kpa is None:
        return [f"No preconsolidation pressure: {result.absent['casagrande']}."]
    warnings = []
    highest_kpa = max(point.stress_kpa for point in result.points)
    if highest_kpa < 4 * stress_kpa and not math.isclose(highest_kpa, 4 * stress_kpa, rel_tol=0.05):
        warnings.append(
            f"The highest pressure, {highest_kpa:.4g} kPa, is less than four times the "
            f"preconsolidation pressure of {stress_kpa:.0f} kPa (4.3.3)."
        )
    constructions = (result.casagrande, result.pacheco_silva, result.strain_energy)
    found = [construction.stress_kpa for construction in constructions if construction]
    if max(found) > _WIDE_SPREAD * min(found):
        warnings.append(
            f"The preconsolidation pressure is poorly defined: the constructions give from "
            f"{min(found):.0f} to {max(found):.0f} kPa."
        )
    if result.ocr is not None and result.ocr < 0.9:
        warnings.append(
            "The preconsolidation pressure is below the in-situ stress: the sample is disturbed, "
            "the ground is still consolidating, or the stress given is not the effective stress."
        )
    return warnings
