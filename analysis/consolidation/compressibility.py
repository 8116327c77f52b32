"""C_c (6.2.2), the other indices and the preconsolidation pressure, from e against log stress."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal, TypeVar

from analysis.consolidation import preconsolidation, stray_load, virgin_line
from analysis.consolidation.curve_bounds import check_curve, curve_warnings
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

CrSource = Literal["loop", "unloading", "first_loading"]
_T = TypeVar("_T")

_FINEST_STEP = 1e-4  # 0.001 mm on the dial, with solids 10 mm high
_STRONG_REBOUND = 0.5  # of C_c; most clays rebound by a tenth to a third
_USUAL_RECOMPRESSION = 0.04  # strain to a log cycle; few mineral soils recompress by more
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
    stray_point: StressPoint | None = None  # as measured; a warning says what was done with it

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
    least_count: float | None = None,
) -> Compressibility:
    """Analyse the end points of any sequence of loads, given in the order of the test.

    `least_count` is the change of void ratio for one step of the dial. Without it, the void
    ratios are taken to be rounded to the last decimal place that they use.
    """
    check_curve(stress_kpa, void_ratio, in_situ_stress_kpa)
    points, warnings = _without_repeats(stress_kpa, void_ratio)
    absent: dict[str, str] = {}
    loading = first_loading(points)
    step = least_count or void_ratio_step([point.void_ratio for point in loading])
    step = max(step, _FINEST_STEP)
    stray_point = None
    if stray := stray_load.find(loading, step):
        warnings.append(stray.warning(loading))
        stray_point, loading = loading[stray.place], stray.mended(loading)
    loading = _without_bedding(loading, step, warnings)
    swelling = _attempt("swelling_index", absent, lambda: _swelling_line(points))
    virgin = _attempt("cc", absent, lambda: _virgin_line(loading, swelling, step))
    result = Compressibility(
        tuple(points),
        absent,
        in_situ_stress_kpa,
        virgin_line=virgin,
        swelling_line=swelling,
        stray_point=stray_point,
    )
    result = _with_recompression(_with_preconsolidation(result, loading, step), loading)
    if result.ocr is None:
        lacking = "the in-situ stress" if result.casagrande else "a preconsolidation pressure"
        absent["ocr"] = f"it needs {lacking}"
    warnings += _direction_warnings(result.points)
    warnings += _index_warnings(result, loading, step)
    warnings += _preconsolidation_warnings(result, loading)
    warnings += curve_warnings(result.points, result.cc, result.swelling_index, result.ocr)
    return replace(result, warnings=tuple(warnings))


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
    reason = virgin_line.why_no_bend(loading, virgin, step) if virgin else None
    if reason or virgin is None:
        absent.update(dict.fromkeys(_CONSTRUCTIONS, reason or "the curve has no virgin line"))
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


def _index_warnings(
    result: Compressibility, loading: Sequence[StressPoint], step: float
) -> Iterator[str]:
    if result.virgin_line is None:
        yield f"No C_c: {result.absent['cc']}."
    else:
        yield from virgin_line.warnings(loading, result.virgin_line, step)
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
    if result.virgin_line and loading[1] in result.virgin_line.points:
        warnings.append(
            f"The preconsolidation pressure rests on the point at {loading[0].stress_kpa:.4g} kPa "
            "alone: every later point is on the virgin line. Check that point."
        )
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
