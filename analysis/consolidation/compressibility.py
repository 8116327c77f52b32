"""C_c (6.2.2), the other indices and the preconsolidation pressure, from e against log stress."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Literal, TypeVar

from analysis.consolidation import chosen_curve, preconsolidation, stray_load, virgin_line
from analysis.consolidation.curve_bounds import check_curve, curve_warnings
from analysis.consolidation.inputs import Construction, CurveChoices
from analysis.consolidation.preconsolidation import Casagrande, PachecoSilva, StrainEnergy
from analysis.consolidation.resolution import void_ratio_step
from analysis.consolidation.stress_curve import (
    IndexLine,
    StressPoint,
    first_loading,
    same_stress,
    unloadings,
)
from analysis.consolidation.virgin_line import BEND, LEAST_INDEX, stretches
from analysis.errors import DataError
from analysis.rounding import to_figures

CrSource = Literal["loop", "unloading", "first_loading"]
_T = TypeVar("_T")

_FINEST_STEP = 1e-4  # 0.001 mm on the dial, with solids 10 mm high
_STRONG_REBOUND = 0.5  # of C_c; most clays rebound by a tenth to a third
_USUAL_RECOMPRESSION = 0.04  # strain to a log cycle; few mineral soils recompress by more
_WIDE_SPREAD = 1.5
_CONSTRUCTIONS: tuple[Construction, ...] = ("casagrande", "pacheco_silva", "strain_energy")
_CHOICE_NAMES = {
    "virgin_line_kpa": "virgin line",
    "greatest_curvature_kpa": "point of greatest curvature",
    "construction": "construction",
    "preconsolidation_kpa": "preconsolidation pressure",
}


@dataclass(frozen=True)
class AutomaticValues:
    """What the curve gives with no choices."""

    cc: float | None
    preconsolidation_kpa: float | None
    ocr: float | None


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
    stray_point: StressPoint | None = None  # as measured; a warning says what was done with it
    chosen: CurveChoices = field(default_factory=CurveChoices)  # those that are used
    unused_choices: dict[str, str] = field(default_factory=dict)  # why, by field of CurveChoices
    automatic: AutomaticValues | None = None  # given whenever something was chosen
    least_count: float = field(default=_FINEST_STEP, repr=False)  # of the void ratios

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
    def pressures_kpa(self) -> dict[Construction, float]:
        """The preconsolidation pressure by each construction that gives one."""
        found = (self.casagrande, self.pacheco_silva, self.strain_energy)
        pairs = zip(_CONSTRUCTIONS, found, strict=True)
        return {name: each.stress_kpa for name, each in pairs if each}

    @property
    def preconsolidation_by(self) -> Construction | Literal["engineer"] | None:
        if self.chosen.preconsolidation_kpa is not None:
            return "engineer"
        return self.chosen.construction or ("casagrande" if self.casagrande else None)

    @property
    def preconsolidation_kpa(self) -> float | None:
        """The one that stands. It is Casagrande's, unless an engineer chose another."""
        by = self.preconsolidation_by
        if by is None or by == "engineer":
            return self.chosen.preconsolidation_kpa
        return self.pressures_kpa[by]

    @property
    def ocr(self) -> float | None:
        if self.preconsolidation_kpa is None or self.in_situ_stress_kpa is None:
            return None
        return self.preconsolidation_kpa / self.in_situ_stress_kpa


def analyse_compressibility(
    stress_kpa: Sequence[float],
    void_ratio: Sequence[float],
    in_situ_stress_kpa: float | None = None,
    least_count: float | None = None,
    choices: CurveChoices | None = None,
) -> Compressibility:
    """Analyse the end points of any sequence of loads, given in the order of the test.

    `least_count` is the change of void ratio for one step of the dial. Without it, the void
    ratios are taken to be rounded to the last decimal place that they use.
    A choice that the curve cannot support is not used, and a warning says why.
    """
    check_curve(stress_kpa, void_ratio, in_situ_stress_kpa)
    points, warnings = _without_repeats(stress_kpa, void_ratio)
    step = least_count or void_ratio_step([point.void_ratio for point in first_loading(points)])
    measured = Compressibility(
        tuple(points),
        {},
        in_situ_stress_kpa,
        warnings=tuple(warnings),
        least_count=max(step, _FINEST_STEP),
    )
    automatic = _analysed(measured, CurveChoices())
    if choices is None or choices == CurveChoices():
        return automatic
    values = AutomaticValues(automatic.cc, automatic.preconsolidation_kpa, automatic.ocr)
    return replace(_analysed(measured, choices, automatic), automatic=values)


def _analysed(
    measured: Compressibility, choices: CurveChoices, automatic: Compressibility | None = None
) -> Compressibility:
    points, step, warnings = measured.points, measured.least_count, list(measured.warnings)
    absent: dict[str, str] = {}
    unused: dict[str, str] = {}
    loads_kpa = _chosen_loads_kpa(first_loading(points), choices, unused)
    loading, stray_point = _without_stray(first_loading(points), step, loads_kpa, warnings)
    if not loads_kpa or loads_kpa[0] != loading[0].stress_kpa:
        loading = _without_bedding(loading, step, warnings)
    swelling = _attempt("swelling_index", absent, lambda: _swelling_line(points))
    virgin: IndexLine | None
    if loads_kpa:
        virgin = IndexLine.through([point for point in loading if point.stress_kpa in loads_kpa])
        chosen = CurveChoices(virgin_line_kpa=(loads_kpa[0], loads_kpa[-1]))
    else:
        virgin = _attempt("cc", absent, lambda: _virgin_line(loading, swelling, step))
        chosen = CurveChoices()
    result = replace(
        measured,
        absent=absent,
        virgin_line=virgin,
        swelling_line=swelling,
        stray_point=stray_point,
        chosen=chosen,
        unused_choices=unused,
    )
    result = _with_chosen_curvature(result, loading, choices.greatest_curvature_kpa)
    result = _with_recompression(_with_preconsolidation(result, loading, step), loading)
    result = _with_chosen_pressure(result, choices)
    if result.ocr is None:
        has_pressure = result.preconsolidation_kpa is not None
        lacking = "the in-situ stress" if has_pressure else "a preconsolidation pressure"
        absent["ocr"] = f"it needs {lacking}"
    warnings += (
        f"The chosen {_CHOICE_NAMES[key]} is not used: {why}." for key, why in unused.items()
    )
    warnings += _direction_warnings(result.points)
    warnings += _virgin_warnings(result, loading, automatic)
    warnings += _rebound_warnings(result)
    warnings += _preconsolidation_warnings(result, loading)
    warnings += curve_warnings(result.points, result.cc, result.swelling_index, result.ocr)
    return replace(result, warnings=tuple(warnings))


def _chosen_loads_kpa(
    loading: Sequence[StressPoint], choices: CurveChoices, unused: dict[str, str]
) -> list[float]:
    """The loads of the chosen virgin line, if there is one."""
    span_kpa = choices.virgin_line_kpa
    if span_kpa is None:
        return []
    found = _attempt(
        "virgin_line_kpa", unused, lambda: chosen_curve.loads_between(loading, span_kpa)
    )
    return [point.stress_kpa for point in found or ()]


def _without_stray(
    loading: list[StressPoint], step: float, chosen_kpa: Sequence[float], warnings: list[str]
) -> tuple[list[StressPoint], StressPoint | None]:
    """An engineer's line goes through the points as they were measured, even a stray one."""
    stray = stray_load.find(loading, step)
    if stray is None:
        return loading, None
    point = loading[stray.place]
    if point.stress_kpa in (chosen_kpa[1:] if stray.moves_later_points else chosen_kpa):
        warnings.append(
            f"The void ratio at {point.stress_kpa:.4g} kPa is {abs(stray.error):.3f} off the line "
            "of the points beside it, and the chosen virgin line uses it. Check its load and its "
            "reading."
        )
        return loading, point
    warnings.append(stray.warning(loading))
    return stray.mended(loading), point


def _with_chosen_curvature(
    result: Compressibility, loading: Sequence[StressPoint], stress_kpa: float | None
) -> Compressibility:
    if stress_kpa is None:
        return result
    try:
        chosen_curve.check_curvature(loading, result.virgin_line, stress_kpa)
    except DataError as reason:
        result.unused_choices["greatest_curvature_kpa"] = str(reason)
        return result
    return replace(result, chosen=replace(result.chosen, greatest_curvature_kpa=stress_kpa))


def _with_chosen_pressure(result: Compressibility, choices: CurveChoices) -> Compressibility:
    chosen = result.chosen
    if choices.preconsolidation_kpa is not None:
        try:
            chosen_curve.check_pressure(first_loading(result.points), choices.preconsolidation_kpa)
            chosen = replace(chosen, preconsolidation_kpa=choices.preconsolidation_kpa)
        except DataError as reason:
            result.unused_choices["preconsolidation_kpa"] = str(reason)
    elif choices.construction in result.pressures_kpa:
        chosen = replace(chosen, construction=choices.construction)
    elif choices.construction:
        result.unused_choices["construction"] = result.absent[choices.construction]
    return replace(result, chosen=chosen)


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
        "If a table was sorted by stress, put it back in the order of the test."
    )
    return points, [warning] if repeated else []


def _without_bedding(
    loading: list[StressPoint], step: float, warnings: list[str]
) -> list[StressPoint]:
    """Drop a steep start, where the stones bed in, if a flat part and a bend follow it."""
    slopes = [line.index for line in stretches(loading)]
    if len(slopes) < 4 or virgin_line.straight_within_rounding(loading[:3], step):
        return loading
    flattest = max(slopes[1], LEAST_INDEX)
    if min(slopes[0], max(slopes[2:])) < 2 * flattest:
        return loading
    warnings.append(
        f"The curve starts steeply and then flattens, as when the stones bed in; the point at "
        f"{loading[0].stress_kpa:.4g} kPa is not used for the indices."
    )
    return loading[1:]


def _virgin_line(
    loading: Sequence[StressPoint], swelling: IndexLine | None, step: float
) -> IndexLine:
    """An expansive clay also rebounds nearly as steeply as it loads, but it bends or is steep."""
    line = virgin_line.find(loading, step)
    if (
        swelling
        and line.index < BEND * swelling.index
        and virgin_line.why_no_bend(loading, line, step)
        and line.index / (1 + line.points[0].void_ratio) < _USUAL_RECOMPRESSION
    ):
        raise DataError(
            "the loading curve has no bend and is hardly steeper than the unloading curve, so the "
            "soil never became normally consolidated (6.2.2.1)"
        )
    return line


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


def _with_preconsolidation(
    result: Compressibility, loading: Sequence[StressPoint], step: float
) -> Compressibility:
    virgin, absent = result.virgin_line, result.absent
    chosen_kpa = result.chosen.greatest_curvature_kpa  # the engineer sees a bend there
    reason = virgin_line.why_no_bend(loading, virgin, step) if virgin and not chosen_kpa else None
    if reason or virgin is None:
        absent.update(dict.fromkeys(_CONSTRUCTIONS, reason or "the curve has no virgin line"))
        return result
    upto_virgin = loading[: max(loading.index(virgin.points[-1]) + 1, 4)]
    bend = preconsolidation.Bend(upto_virgin, virgin.index, chosen_kpa)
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


def _direction_warnings(points: Sequence[StressPoint]) -> Iterator[str]:
    wrong_way = [
        f"{start.stress_kpa:.4g} to {end.stress_kpa:.4g}"
        for start, end in pairwise(points)
        if (end.void_ratio - start.void_ratio) * (end.stress_kpa - start.stress_kpa) > 0
    ]
    if wrong_way:
        yield (
            f"The void ratio rose under more load, or fell under less, from {', '.join(wrong_way)} "
            "kPa. Unless the soil was swelling or creeping, check these points."
        )


def _virgin_warnings(
    result: Compressibility, loading: Sequence[StressPoint], automatic: Compressibility | None
) -> Iterator[str]:
    virgin = result.virgin_line
    if virgin is None:
        yield f"No C_c: {result.absent['cc']}."
        return
    too_early = automatic and chosen_curve.recompression_warning(
        virgin, automatic.virgin_line, automatic.preconsolidation_kpa
    )
    if too_early:
        yield too_early
    else:
        yield from virgin_line.warnings(loading, virgin, result.least_count)
    if bend_kpa := result.chosen.greatest_curvature_kpa:
        yield from chosen_curve.curvature_warnings(virgin, bend_kpa)


def _rebound_warnings(result: Compressibility) -> Iterator[str]:
    cc, swelling = result.cc, result.swelling_index
    if cc and swelling and swelling > _STRONG_REBOUND * cc:
        yield (
            f"The rebound is strong: the swelling index is {swelling:.3f}, against a C_c of "
            f"{cc:.3f}. An expansive clay does this. In any other soil it means that the loads "
            "did not reach the virgin line, and that C_c is too low (6.2.2.1)."
        )
    if result.cr_source == "first_loading":
        yield (
            "With no rebound to measure, C_r comes from the start of the loading curve, which "
            "sampling disturbs."
        )


def _preconsolidation_warnings(
    result: Compressibility, loading: Sequence[StressPoint]
) -> list[str]:
    stress_kpa = result.preconsolidation_kpa
    if stress_kpa is None:
        return [f"No preconsolidation pressure: {result.absent['casagrande']}."]
    warnings = []
    is_constructed = result.preconsolidation_by != "engineer"
    if is_constructed and result.virgin_line and loading[1] in result.virgin_line.points:
        warnings.append(
            f"The preconsolidation pressure rests on the point at {loading[0].stress_kpa:.4g} kPa "
            "alone: every later point is on the virgin line. Check that point."
        )
    highest_kpa = max(point.stress_kpa for point in result.points)
    if highest_kpa < 4 * stress_kpa and not math.isclose(highest_kpa, 4 * stress_kpa, rel_tol=0.05):
        warnings.append(
            f"The highest pressure, {highest_kpa:.4g} kPa, is less than four times the "
            f"preconsolidation pressure of {_rounded(stress_kpa)} kPa (4.3.3)."
        )
    found = list(result.pressures_kpa.values())
    if found and not min(found) / _WIDE_SPREAD <= stress_kpa <= _WIDE_SPREAD * max(found):
        warnings.append(
            f"The chosen preconsolidation pressure, {_rounded(stress_kpa)} kPa, is far from "
            f"the constructions, which give {_rounded(min(found))} to {_rounded(max(found))} kPa."
        )
    elif found and max(found) > _WIDE_SPREAD * min(found):
        warnings.append(
            f"The preconsolidation pressure is poorly defined: the constructions give from "
            f"{_rounded(min(found))} to {_rounded(max(found))} kPa."
        )
    if result.ocr is not None and result.ocr < 0.9:
        warnings.append(
            "The preconsolidation pressure is below the in-situ stress: the sample is disturbed, "
            "the ground is still consolidating, or the stress given is not the effective stress."
        )
    return warnings


def _rounded(preconsolidation_kpa: float) -> str:
    """As the results print it."""
    return f"{to_figures(preconsolidation_kpa, 3):f}"
