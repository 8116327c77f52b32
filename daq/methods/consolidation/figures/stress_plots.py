"""The curves of 7.1: void ratio, a_v and c_v against log stress."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from analysis.consolidation.compressibility import Compressibility
from analysis.consolidation.inputs import Construction, Method
from analysis.consolidation.results import METHOD_NAMES, ConsolidationResult, Row, by_method
from analysis.consolidation.stress_curve import first_loading, unloadings
from daq.methods.consolidation.indices import (
    choice_credits,
    preconsolidation_source,
    recompression_index,
)
from daq.view.figures.description import Axis, Figure, Mark, Role, Series, padded, series
from daq.view.table import figures, places
from daq.view.units import SYSTEMS, Unit, Units

_Point = tuple[float, float]
_SHORT_NAMES: dict[Construction, str] = {
    "casagrande": "Casagrande",
    "pacheco_silva": "Pacheco Silva",
    "strain_energy": "strain energy",
}
_METHOD_ROLES: dict[Method, Role] = {
    "root_time": "readings",
    "log_time": "second_points",
    "curve_fit": "third_points",
}


def summary_figures(result: ConsolidationResult, units: Units) -> list[Figure]:
    """Those that have something to show. Without masses, strain and m_v replace e and a_v."""
    rows, curve = _plotted_rows(result), result.compressibility
    if len(rows) < 2:
        return []
    found = [
        _against_pressure(result, units, with_checks=True),
        strain_energy_figure(curve, units) if curve else None,
        _coefficient_of_compressibility(rows, units),
        _coefficient_of_consolidation(rows, units),
    ]
    return [figure for figure in found if figure and figure.series]


def leading_figure(result: ConsolidationResult, units: Units) -> Figure | None:
    """For a client: with only the preconsolidation pressure that stands."""
    if len(_plotted_rows(result)) < 2:
        return None
    figure = _against_pressure(result, units, with_checks=False)
    return replace(figure, result=()) if figure.series else None


def coefficient_figures(result: ConsolidationResult, units: Units) -> list[Figure]:
    """For a client: m_v, and only the c_v that is reported. Empty if c_v has under two points."""
    rows, system = _plotted_rows(result), SYSTEMS[units]
    loads = [row for row in rows if not (row.unloading or row.seating)]
    cv = [
        ((row.stress_kpa or 0, system.cv.factor * row.cv_m2_per_year), row.quality)
        for row in loads
        if row.cv_m2_per_year
    ]
    if len(cv) < 2:
        return []
    doubtful = (point for point, quality in cv if quality == "doubtful")
    drawn = (
        _series("readings", (point for point, _ in cv), system.stress, "Loading"),
        _series("doubtful", doubtful, system.stress, "Doubtful"),
    )
    mv = _coefficient_of_compressibility(rows, units, of_voids=False)
    cv_axis = Axis(f"c_v, {system.cv.symbol}", limits=(0, 1.25 * max(drawn[0].y)))
    return [mv, Figure("Coefficient of consolidation", mv.x, cv_axis, drawn)]


def _plotted_rows(result: ConsolidationResult) -> list[Row]:
    return [row for row in result.rows if row.finished and row.rate and row.stress_kpa]


def _against_pressure(result: ConsolidationResult, units: Units, *, with_checks: bool) -> Figure:
    if curve := result.compressibility:
        figure = compressibility_figure(curve, units, with_checks=with_checks)
    else:
        figure = _strain(_plotted_rows(result), units)
    return replace(
        figure,
        title=figure.title + (" (provisional)" if result.specimen.provisional else ""),
        caption=" ".join((figure.caption, *choice_credits(result, units))),
    )


def compressibility_figure(
    curve: Compressibility, units: Units, *, with_checks: bool = True
) -> Figure:
    """Void ratio against log stress, with C_c and the preconsolidation pressure that stands.

    The checks are the constructions that do not give that pressure.
    """
    stress = SYSTEMS[units].stress
    loading = first_loading(curve.points)
    drawn = _first_loading_runs(curve, stress)
    if sum(point.stress_kpa > 0 for point in curve.points) > len(loading):
        name = "Unload, reload" if any(up for _, up in unloadings(curve.points)) else "Unloading"
        drawn.insert(0, _series("rebound", curve.points, stress, name))
    low, high = padded((point.void_ratio for point in curve.points), 0.01)
    if virgin := curve.virgin_line:
        top = max(virgin.log_stress_at(curve.points[0].void_ratio), loading[0].log_stress)
        ends = virgin.at(10**top), virgin.at(1.3 * virgin.points[-1].stress_kpa)
        drawn.append(_series("construction", ends, stress, "Virgin line"))
    drawn += _constructions(curve, stress, with_checks)
    if curve.stray_point:
        drawn.append(_series("doubtful", (curve.stray_point,), stress, "Off the line"))
    stresses_kpa, marks = [point.stress_kpa for point in curve.points], []
    if standing_kpa := curve.preconsolidation_kpa:
        on_line = virgin.at(standing_kpa) if virgin else curve.points[0]
        void_ratio = min(max(on_line.void_ratio, low), curve.points[0].void_ratio, high)
        if curve.casagrande and curve.preconsolidation_by == "casagrande":
            void_ratio = curve.casagrande.intersection.void_ratio
        drawn.append(_series("guide", [(standing_kpa, low), (standing_kpa, void_ratio)], stress))
        label = "σ′p" if with_checks else f"σ′p = {_pressure(standing_kpa, stress)}"
        marks.append(Mark(stress.factor * standing_kpa, void_ratio, label))
        stresses_kpa.append(standing_kpa)
    return Figure(
        "Void ratio against pressure",
        _stress_axis(stresses_kpa, stress),
        Axis("Void ratio, e", limits=(low, high)),
        tuple(one for one in drawn if one.x),
        tuple(marks),
        tuple(_curve_results(curve, stress)),
        caption=_preconsolidation_caption(curve, stress, with_checks),
    )


def _constructions(curve: Compressibility, stress: Unit, with_checks: bool) -> Iterator[Series]:
    by = curve.preconsolidation_by
    if (found := curve.casagrande) and (with_checks or by == "casagrande"):
        origin = found.greatest_curvature
        yield _series("curve", found.smooth, stress)
        yield _series("guide", (found.horizontal_end, origin, found.tangent_end), stress)
        yield _series("second_construction", (origin, found.bisector_end), stress, "Bisector")
    if curve.pacheco_silva and (with_checks or by == "pacheco_silva"):
        yield _series("third_construction", curve.pacheco_silva.path, stress, "P. Silva")


def _curve_results(curve: Compressibility, stress: Unit) -> Iterator[str]:
    yield f"C_c = {places(curve.cc, 3).text}"
    for symbol, index in (("C_s", curve.swelling_index), ("C_r", recompression_index(curve))):
        if index is not None:
            yield f"{symbol} = {places(index, 3).text}"
    if curve.preconsolidation_kpa:
        yield f"σ′p = {_pressure(curve.preconsolidation_kpa, stress)}"
    if curve.ocr is not None:
        yield f"OCR = {figures(curve.ocr, 2).text}"


def strain_energy_figure(curve: Compressibility, units: Units) -> Figure | None:
    found, stress = curve.strain_energy, SYSTEMS[units].stress
    if found is None:
        return None
    end_kpa, end_work = found.after_yield[1]
    use = "" if curve.preconsolidation_by == "strain_energy" else ": a check only"
    return Figure(
        "Preconsolidation pressure by strain energy",
        Axis(f"Pressure, {stress.symbol}", limits=(0.0, 1.05 * stress.factor * end_kpa)),
        Axis("Work done, kJ/m³", limits=padded((0, end_work), 0.01)),
        (
            _series("readings", found.points, stress, "First loading"),
            _series("second_construction", found.before_yield, stress, "Before yield"),
            _series("construction", found.after_yield, stress, "After yield"),
        ),
        (Mark(stress.factor * found.stress_kpa, found.intersection[1], "σ′p", "upper left"),),
        (f"σ′p = {_pressure(found.stress_kpa, stress)}",),
        caption=f"Becker's method, outside the standard{use}.",
    )


def _first_loading_runs(curve: Compressibility, stress: Unit) -> list[Series]:
    """Solid lines join only the points that followed one another, and so do not cross a loop."""
    loading = set(first_loading(curve.points))
    runs: list[list[_Point]] = []
    for place, point in enumerate(curve.points):
        if point in loading:
            if place == 0 or curve.points[place - 1] not in loading:
                runs.append([curve.points[place - 1]] if runs else [])
            runs[-1].append(point)
    return [_series("measured", run, stress, "" if n else "Loading") for n, run in enumerate(runs)]


def _preconsolidation_caption(curve: Compressibility, stress: Unit, with_checks: bool) -> str:
    source = preconsolidation_source(curve)
    if source is None:
        return f"No preconsolidation pressure: {curve.absent['casagrande']}."
    if not with_checks:
        return f"The preconsolidation pressure, σ′p, is {source}."
    checks = "".join(
        f"; {_SHORT_NAMES[name]} gives {_pressure(stress_kpa, stress)}"
        for name, stress_kpa in curve.pressures_kpa.items()
        if name != curve.preconsolidation_by
    )
    return f"σ′p is {source}{checks}."


def _strain(rows: Sequence[Row], units: Units) -> Figure:
    stress = SYSTEMS[units].stress
    points = [(row.stress_kpa or 0, row.strain_pct or 0) for row in rows]
    return Figure(
        "Strain against pressure",
        _stress_axis((x for x, _ in points), stress),
        Axis("Vertical strain, %", reversed=True),
        (_series("measured", points, stress),),
        caption="Void ratios need the specimen's masses, diameter and specific gravity.",
    )


def _coefficient_of_compressibility(
    rows: Sequence[Row], units: Units, *, of_voids: bool = True
) -> Figure:
    stress, unit = SYSTEMS[units].stress, SYSTEMS[units].compressibility
    voids = of_voids and any(row.av_per_kpa is not None for row in rows)
    branches: dict[bool, list[_Point]] = {False: [], True: []}
    for row in rows:
        if (value := unit.convert(row.av_per_kpa if voids else row.mv_per_kpa)) is not None:
            branches[row.unloading].append((row.stress_kpa or 0, value))
    rising = branches[False] == sorted(branches[False])
    drawn = (
        _series("measured" if rising else "readings", branches[False], stress, "Loading"),
        _series("second_points", branches[True], stress, "Unloading"),
    )
    return Figure(
        f"Coefficient of {'' if voids else 'volume '}compressibility",
        _stress_axis((row.stress_kpa or 0 for row in rows), stress),
        Axis(f"{'a_v' if voids else 'm_v'}, {unit.symbol}"),
        tuple(one for one in drawn if one.x),
        caption="Each value stands at the pressure that its increment ended with.",
    )


def _coefficient_of_consolidation(rows: Sequence[Row], units: Units) -> Figure | None:
    stress, unit = SYSTEMS[units].stress, SYSTEMS[units].cv
    drawn, doubtful = [], []
    for method, role in _METHOD_ROLES.items():
        points = []
        for row in rows:
            if not (row.unloading or row.seating) and (found := by_method(row.rate, method)):
                points.append((row.stress_kpa or 0, unit.factor * found.cv_m2_per_year))
                if found.quality == "doubtful":
                    doubtful.append(points[-1])
        drawn.append(_series(role, points, stress, METHOD_NAMES[method].capitalize()))
    drawn.append(_series("doubtful", doubtful, stress, "Doubtful"))
    values = [value for one in drawn for value in one.y]
    if not values:
        return None
    return Figure(
        "Coefficient of consolidation",
        _stress_axis((row.stress_kpa or 0 for row in rows), stress),
        Axis(f"c_v, {unit.symbol}", "log", limits=(min(values) / 2.5, max(values) * 2.5)),
        tuple(one for one in drawn if one.x),
        caption="Loading increments only. The curve fit is outside the standard.",
    )


def _series(role: Role, points: Iterable[_Point], stress: Unit, label: str = "") -> Series:
    """Zero stress has no place on a log scale."""
    return series(role, ((stress.factor * x, y) for x, y in points if x > 0), label)


def _stress_axis(stresses_kpa: Iterable[float], stress: Unit) -> Axis:
    shown = [stress.factor * value for value in stresses_kpa if value > 0] or [1.0]
    limits = (min(shown) / 1.5, max(shown) * 1.5)
    return Axis(f"Pressure, {stress.symbol} (log scale)", "log", limits=limits)


def _pressure(stress_kpa: float, stress: Unit) -> str:
    return f"{figures(stress.convert(stress_kpa)).text} {stress.symbol}"
