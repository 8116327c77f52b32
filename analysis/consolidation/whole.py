"""A whole consolidation test, finished or not: Appendix A of IS 2720 Part 15."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from analysis.consolidation import limits, result_bounds
from analysis.consolidation.compressibility import Compressibility, analyse_compressibility
from analysis.consolidation.curve_bounds import check_stress
from analysis.consolidation.dial import Deflection, Link, infer_direction, link_records
from analysis.consolidation.inputs import (
    Compression,
    CurveChoices,
    Drainage,
    Increment,
    Method,
    Specimen,
)
from analysis.consolidation.rate import RateResult, analyse_increment
from analysis.consolidation.resolution import dial_step_mm
from analysis.consolidation.results import METHOD_NAMES, ConsolidationResult, Row, by_method
from analysis.consolidation.specimen import (
    SpecimenSummary,
    check_specimen,
    solids_height_mm,
    summarise,
    void_ratio,
)
from analysis.consolidation.stress_curve import same_stress
from analysis.errors import DataError
from analysis.units import MINUTES_PER_YEAR

_WATER_KN_M3 = 9.80665
_STANDARD_METHODS: tuple[Method, ...] = ("root_time", "log_time")


def analyse_test(
    specimen: Specimen,
    increments: Sequence[Increment],
    *,
    compression: Compression | None = None,
    deflection: Sequence[tuple[float, float]] = (),
    gauge_resolution_mm: float | None = None,
    gauge_travel_mm: float | None = None,
    method: Method = "root_time",
    drainage: Drainage = "double",
    curve_choices: CurveChoices | None = None,
) -> ConsolidationResult:
    """Everything that the readings and masses so far support.

    The specimen's height is that at the first reading. `compression` is what the dial does as the
    specimen compresses; None infers it. `deflection` holds the frame's (stress_kpa, mm).
    """
    check_specimen(specimen)
    result_bounds.check_height(specimen.height_mm)
    for increment in increments:
        if increment.stress_kpa is not None:
            check_stress(f"Increment {increment.number}", increment.stress_kpa)
    notes = []
    if compression is None:
        compression, how = infer_direction(increments)
        notes += [how] if increments else []
    frame = Deflection(deflection) if deflection else None
    links = link_records(increments, compression)
    rows = tuple(_rows(specimen, links, frame, compression, drainage, method))
    dismantled = specimen.final_wet_g is not None or specimen.ring_dry_g is not None
    over = bool(rows) and (dismantled or rows[-1].finished)
    summary = summarise(specimen, rows[-1].height_mm if over else None)
    result_bounds.check_states(summary, rows)
    dials_mm = [dial_mm for increment in increments for dial_mm in increment.dial_mm]
    step_mm = max(gauge_resolution_mm or 0, dial_step_mm(dials_mm))
    curve = _compressibility(summary, rows, step_mm, curve_choices)
    deviations = tuple(limits.deviations(rows, dismantled))
    warnings = (
        *result_bounds.warnings(summary, rows),
        *limits.apparatus_warnings(specimen, gauge_resolution_mm, gauge_travel_mm),
        *limits.specimen_warnings(summary),
        *(f"Increment {link.increment.number}: {link.remark}" for link in links if link.doubtful),
        *_deflection_warnings(frame, rows),
        *limits.increment_warnings(rows, specimen.in_situ_stress_kpa),
        *(curve.warnings if curve else ()),
        *deviations,
    )
    if frame:
        notes.append("Heights are corrected for the frame's own deflection.")
    if drainage == "single":
        notes.append("The specimen drained at one face, so the drainage path is H_av, not H_av/2.")
    once_each = tuple(dict.fromkeys(warnings))  # the curve repeats some of the test's warnings
    return ConsolidationResult(
        summary, rows, curve, compression, drainage, method, tuple(notes), deviations, once_each
    )


def _rows(
    specimen: Specimen,
    links: Sequence[Link],
    frame: Deflection | None,
    compression: Compression,
    drainage: Drainage,
    method: Method,
) -> Iterator[Row]:
    solids_mm = solids_height_mm(specimen)
    # As they stood at the last reading. A record that opens in mid-test has an unknown past.
    height_mm = specimen.height_mm
    stress_kpa = 0.0 if links and links[0].increment.number <= 1 else None
    deflected_mm = None if stress_kpa is None else 0.0
    for link in links:
        increment = link.increment
        row = _heading(link, stress_kpa)
        if link.record is None:
            yield row
            continue
        frame_mm = 0.0
        if frame and increment.stress_kpa is not None:
            before_mm, deflected_mm = deflected_mm, frame.at(increment.stress_kpa)
            frame_mm = 0.0 if before_mm is None else deflected_mm - before_mm
        start_mm = height_mm - link.gap_mm
        end_mm = start_mm - link.record.settlement_mm + frame_mm
        _check_height(increment, min(start_mm, end_mm), specimen.height_mm, solids_mm)
        result_bounds.check_swelling(increment.number, max(start_mm, end_mm), specimen.height_mm)
        rate = analyse_increment(
            increment.elapsed_min,
            increment.dial_mm,
            height_start_mm=start_mm + frame_mm / 2,  # so that H_av is free of the frame's share
            compression=compression,
            choices=increment.choices,
            doubts=increment.doubts,
            previous_dial_mm=link.previous_dial_mm,
            drainage=drainage,
        )
        row = replace(
            row,
            deflection_mm=frame_mm if frame else None,
            strain_pct=100 * (1 - end_mm / specimen.height_mm),
        )
        row = _with_heights(row, height_mm, end_mm, solids_mm)
        yield _with_creep(_with_rate(row, rate, increment.choices.method or method), solids_mm)
        height_mm, stress_kpa = end_mm, increment.stress_kpa


def _heading(link: Link, previous_kpa: float | None) -> Row:
    increment = link.increment
    change_kpa = None
    if increment.stress_kpa is not None and previous_kpa is not None:
        held = same_stress(increment.stress_kpa, previous_kpa)
        change_kpa = 0.0 if held else increment.stress_kpa - previous_kpa
    if change_kpa is None:
        unloading = link.record is not None and link.record.settlement_mm < 0
    else:
        unloading = change_kpa < 0
    remarks = ("" if increment.finished else "Not finished.", link.remark)
    return Row(
        increment.number,
        increment.stress_kpa,
        increment.seating,
        increment.finished,
        unloading,
        change_kpa,
        remarks=tuple(filter(None, remarks)),
    )


def _check_height(
    increment: Increment, height_mm: float, initial_mm: float, solids_mm: float | None
) -> None:
    if height_mm <= (solids_mm or 0):
        room = f"the {initial_mm - solids_mm:.2f} mm of voids in " if solids_mm else ""
        masses = ", the dry mass and the specific gravity" if solids_mm else ""
        raise DataError(
            f"By increment {increment.number} the dial has moved {initial_mm - height_mm:.2f} mm, "
            f"more than {room}a specimen {initial_mm:g} mm high. Check the dial's unit, the "
            f"height{masses}."
        )


def _with_heights(row: Row, before_mm: float, after_mm: float, solids_mm: float | None) -> Row:
    """6.2.1.4 to 6.2.1.8."""
    compression_mm = before_mm - after_mm
    void_change = None if solids_mm is None else compression_mm / solids_mm
    row = replace(
        row,
        compression_mm=compression_mm,
        height_mm=after_mm,
        void_ratio=void_ratio(after_mm, solids_mm),
        void_ratio_change=void_change,
    )
    if row.seating or not row.finished or not row.stress_change_kpa:
        return row
    return replace(
        row,
        av_per_kpa=None if void_change is None else void_change / row.stress_change_kpa,
        mv_per_kpa=compression_mm / before_mm / row.stress_change_kpa,
    )


def _with_rate(row: Row, rate: RateResult, wanted: Method) -> Row:
    """Report the method wanted or, if the curve does not support it, one of the standard's."""
    row = replace(
        row,
        rate=rate,
        duration_min=rate.elapsed_min[-1],
        final_dial_mm=rate.dial_end_mm,
        height_avg_mm=rate.height_avg_mm,
        remarks=(*row.remarks, *rate.notes),
    )
    for method in (wanted, *_STANDARD_METHODS):
        if found := by_method(rate, method):
            break
    else:
        return row
    if method != wanted:
        remark = f"c_v is by {METHOD_NAMES[method]}, since {METHOD_NAMES[wanted]} gives none."
        row = replace(row, remarks=(*row.remarks, remark))
    permeability = None
    if row.mv_per_kpa is not None and row.mv_per_kpa > 0:
        cv_m2_per_s = found.cv_m2_per_year / (60 * MINUTES_PER_YEAR)
        permeability = cv_m2_per_s * row.mv_per_kpa * _WATER_KN_M3
    return replace(
        row,
        method=method,
        t50_min=getattr(found, "t50_min", None),
        t90_min=getattr(found, "t90_min", None),
        cv_m2_per_year=found.cv_m2_per_year,
        quality=found.quality,
        k_m_per_s=permeability,
    )


def _with_creep(row: Row, solids_mm: float | None) -> Row:
    creep_mm = row.rate.secondary_mm_per_cycle if row.rate else None
    if creep_mm is None or creep_mm < 0 or row.unloading or not row.height_avg_mm:
        return row
    return replace(
        row,
        c_alpha=None if solids_mm is None else creep_mm / solids_mm,
        c_alpha_strain=creep_mm / row.height_avg_mm,
    )


def _compressibility(
    summary: SpecimenSummary, rows: Sequence[Row], step_mm: float, choices: CurveChoices | None
) -> Compressibility | None:
    points = [
        (row.stress_kpa, row.void_ratio)
        for row in rows
        if row.finished and row.stress_kpa is not None and row.void_ratio is not None
    ]
    if len(points) < 2 or summary.initial.void_ratio is None or summary.solids_height_mm is None:
        return None
    if points[0][0] > 0:
        points.insert(0, (0.0, summary.initial.void_ratio))
    stresses, voids = zip(*points, strict=True)
    least_count = step_mm / summary.solids_height_mm
    in_situ_kpa = summary.given.in_situ_stress_kpa
    return analyse_compressibility(stresses, voids, in_situ_kpa, least_count, choices)


def _deflection_warnings(frame: Deflection | None, rows: Sequence[Row]) -> Iterator[str]:
    if frame and (beyond := [row for row in rows if row.rate and not frame.covers(row.stress_kpa)]):
        yield (
            f"The frame's deflection table does not cover {limits.name_increments(beyond)}, so "
            "some of the compression there may be the frame's."
        )
