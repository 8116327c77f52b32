"""The curves of 7.1: void ratio, a_v and c_v against log stress."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from analysis.consolidation.compressibility import Compressibility
from analysis.consolidation.inputs import Method
from analysis.consolidation.results import METHOD_NAMES, ConsolidationResult, Row, by_method
from analysis.consolidation.stress_curve import first_loading
from daq.view.figures.description import Axis, Figure, Mark, Role, Series, padded, series
from daq.view.table import figures, places
from daq.view.units import SYSTEMS, Unit, Units

_Point = tuple[float, float]
_METHOD_ROLES: dict[Method, Role] = {
    "root_time": "readings",
    "log_time": "second_points",
    "curve_fit": "third_points",
}


def summary_figures(result: ConsolidationResult, units: Units) -> list[Figure]:
    """Those that have something to show. Without masses, strain and m_v replace e and a_v."""
    rows = [row for row in result.rows if row.finished and row.rate and row.stress_kpa]
    if len(rows) < 2:
        return []
    curve = result.compressibility
    found = [
        compressibility_figure(curve, units) if curve else _strain(rows, units),
        strain_energy_figure(curve, units) if curve else None,
        _coefficient_of_compressibility(rows, units),
        _coefficient_of_consolidation(rows, units),
    ]
    if found[0] and result.specimen.provisional:
        found[0] = replace(found[0], title=f"{found[0].title} (provisional)")
    return [figure for figure in found if figure and figure.series]


def compressibility_figure(curve: Compressibility, units: Units) -> Figure:
    """Void ratio against log stress, with C_c and the preconsolidation constructions."""
    stress = SYSTEMS[units].stress
    loading = first_loading(curve.points)
    drawn = [
        _series("rebound", curve.points, stress, "Unload, reload")
        if sum(point.stress_kpa > 0 for point in curve.points) > len(loading)
        else None,
        *_first_loading_runs(curve, stress),
    ]
    y = Axis("Void ratio, e", limits=padded((point.void_ratio for point in curve.points), 0.01))
    marks, result = [], [f"C_c = {places(curve.cc, 3).text}", f"C_r = {places(curve.cr, 3).text}"]
    if virgin := curve.virgin_line:
        top = max(virgin.log_stress_at(curve.points[0].void_ratio), loading[0].log_stress)
        ends = virgin.at(10**top), virgin.at(1.3 * virgin.points[-1].stress_kpa)
        drawn.append(_series("construction", ends, stress, "Virgin line"))
    if found := curve.casagrande:
        origin, meeting = found.greatest_curvature, found.intersection
        drawn += [
            _series("curve", found.smooth, stress),
            _series("guide", (found.horizontal_end, origin, found.tangent_end), stress),
            _series("second_construction", (origin, found.bisector_end), stress, "Bisector"),
        ]
        marks.append(Mark(stress.factor * meeting.stress_kpa, meeting.void_ratio, "σ′p"))
        result.append(f"σ′p = {_pressure(found.stress_kpa, stress)}")
    if curve.pacheco_silva:
        drawn.append(_series("third_construction", curve.pacheco_silva.path, stress, "P. Silva"))
    if curve.stray_point:
        drawn.append(_series("doubtful", (curve.stray_point,), stress, "Off the line"))
    if curve.ocr is not None:
        result.append(f"OCR = {figures(curve.ocr, 2).text}")
    return Figure(
        "Void ratio against pressure",
        _stress_axis((point.stress_kpa for point in curve.points), stress),
        y,
        tuple(one for one in drawn if one and one.x),
        tuple(marks),
        tuple(result),
        caption=_preconsolidation_caption(curve, stress),
    )


def strain_energy_figure(curve: Compressibility, units: Units) -> Figure | None:
    found, stress = curve.strain_energy, SYSTEMS[units].stress
    if found is None:
        return None
    end_kpa, end_work = found.after_yield[1]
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
        caption="Becker's method, outside the standard: a check on Casagrande's construction.",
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


def _preconsolidation_caption(curve: Compressibility, stress: Unit) -> str:
    if curve.casagrande is None:
        return f"No preconsolidation pressure: {curve.absent['casagrande']}."
    others = {"Pacheco Silva": curve.pacheco_silva, "strain energy": curve.strain_energy}
    checks = "".join(
        f"; {name} gives {_pressure(found.stress_kpa, stress)}"
        for name, found in others.items()
        if found
    )
    return f"σ′p is by Casagrande{checks}."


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


def _coefficient_of_compressibility(rows: Sequence[Row], units: Units) -> Figure:
    stress, unit = SYSTEMS[units].stress, SYSTEMS[units].compressibility
    voids = any(row.av_per_kpa is not None for row in rows)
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
