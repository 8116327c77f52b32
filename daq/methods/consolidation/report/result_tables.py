"""A consolidation test's results laid out after Appendix A of IS 2720 Part 15."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from analysis.consolidation.compressibility import Compressibility
from analysis.consolidation.results import METHOD_NAMES, ConsolidationResult, Row, by_method
from analysis.consolidation.specimen import SpecimenSummary
from daq.methods.consolidation.indices import (
    preconsolidation_source,
    slope_fields,
    slope_notes,
)
from daq.methods.consolidation.report.gathering import gathered, gathered_remarks
from daq.methods.consolidation.results.curve_choices import choice_notes
from daq.view.table import (
    Block,
    Cell,
    Column,
    Field,
    Notes,
    Section,
    Table,
    figures,
    gauge_places,
    has_content,
    places,
    text,
    trimmed,
)
from daq.view.units import SYSTEMS, Units, UnitSystem, restated


class FromRecord(NamedTuple):
    """What a stored test adds to Appendix A."""

    planned_kpa: Mapping[int, float | None]  # by increment
    notes: tuple[str, ...]


_NOT_STORED = FromRecord({}, ())


class ResultSections(NamedTuple):
    """In the order in which they are shown."""

    specimen: Block
    states: Table | None
    appendix_a: Table
    methods: Table
    derived: Table
    compressibility: Block | None
    notes: Notes
    deviations: Notes
    warnings: Notes

    def with_content(self) -> list[Section]:
        return [each for each in self if each and has_content(each)]


def result_sections(
    result: ConsolidationResult, units: Units, stored: FromRecord = _NOT_STORED
) -> ResultSections:
    system = SYSTEMS[units]
    curve = result.compressibility
    others = (warning for warning in result.warnings if warning not in result.deviations)
    return ResultSections(
        _specimen(result.specimen, result.swelling_pressure_kpa, system),
        None if result.specimen.dry_mass_g is None else _states(result.specimen, system),
        _with_planned(_appendix_a(result, system, stored.notes), result, system, stored),
        _methods(result, system),
        _derived(result, system),
        _indices(curve, system, choice_notes(result, units)) if curve else None,
        Notes("Notes", gathered(note for note in result.notes if note not in choice_notes(result))),
        Notes(
            "Deviations from IS 2720 Part 15:1986", restated(result.deviations, units), warning=True
        ),
        Notes("Warnings", restated(gathered(others), units), warning=True),
    )


def sections(
    result: ConsolidationResult, units: Units, stored: FromRecord = _NOT_STORED
) -> list[Section]:
    """Everything but the readings themselves. What would be empty is left out."""
    return result_sections(result, units, stored).with_content()


def compressibility_sections(curve: Compressibility, units: Units) -> list[Section]:
    """The results of an e against log stress curve that came without its test."""
    warnings = Notes("Warnings", restated(curve.warnings, units), warning=True)
    found = (_indices(curve, SYSTEMS[units]), warnings)
    return [section for section in found if has_content(section)]


def length_cell(value_mm: float | None, system: UnitSystem) -> Cell:
    return places(system.length.convert(value_mm), system.length_places)


def _difference(more_g: float | None, less_g: float | None) -> Cell:
    return places(None if more_g is None or less_g is None else more_g - less_g, 2)


def _specimen(summary: SpecimenSummary, swelling_kpa: float | None, system: UnitSystem) -> Block:
    given, length, stress = summary.given, system.length.symbol, system.stress
    ring = {True: " + ring", False: " alone", None: ""}[given.final_includes_ring]
    provisional = " (provisional)" if summary.provisional else ""
    fields = (
        Field("Diameter, D", trimmed(system.length.convert(given.diameter_mm), 5), length),
        Field("Area, A", places(summary.area_cm2, 2), "cm²"),
        Field("Initial height, H_0", length_cell(given.height_mm, system), length),
        Field("Specific gravity, G_s", places(given.specific_gravity, 2)),
        Field("Ring, W1", places(given.ring_g, 2), "g"),
        Field("Specimen + ring, W2", places(given.ring_wet_g, 2), "g"),
        Field(f"Final specimen{ring}, W3", places(given.final_wet_g, 2), "g"),
        Field("Dry specimen + ring, W4", places(given.ring_dry_g, 2), "g"),
        Field(f"Dry specimen, W_s{provisional}", places(summary.dry_mass_g, 2), "g"),
        Field("Height of solids, H_s", length_cell(summary.solids_height_mm, system), length),
        Field("Can", places(given.can_g, 2), "g"),
        Field("Can + wet trimmings", places(given.can_wet_g, 2), "g"),
        Field("Can + dry trimmings", places(given.can_dry_g, 2), "g"),
        Field("Water in trimmings", _difference(given.can_wet_g, given.can_dry_g), "g"),
        Field("Dry trimmings", _difference(given.can_dry_g, given.can_g), "g"),
        Field("Water content of trimmings", places(summary.trimmings_water_pct, 1), "%"),
        Field("Swelling pressure", figures(stress.convert(swelling_kpa)), stress.symbol),
    )
    notes = (f"Void ratios need: {'; '.join(summary.missing)}.",) if summary.missing else ()
    return Block("Specimen", tuple(each for each in fields if each.cell.value is not None), notes)


def _states(summary: SpecimenSummary, system: UnitSystem) -> Table:
    ends = (summary.initial, summary.final)
    from_water = (summary.initial_void_ratio_from_water, summary.final_void_ratio_from_water)
    lines = {
        f"Height, {system.length.symbol}": [length_cell(end.height_mm, system) for end in ends],
        "Water content, %": [places(end.water_pct, 1) for end in ends],
        "Bulk density, g/cm³": [places(end.bulk_density_g_cm3, 2) for end in ends],
        "Dry density, g/cm³": [places(end.dry_density_g_cm3, 2) for end in ends],
        "Saturation, %": [places(end.saturation_pct, 0) for end in ends],
        "Void ratio, e": [places(end.void_ratio, 3) for end in ends],
        "Check: e from final water": [places(value, 3) for value in from_water],
    }
    return Table(
        "Before and after the test",
        (Column("Quantity", numeric=False), Column("Initial"), Column("Final")),
        tuple(
            (text(label), *cells)
            for label, cells in lines.items()
            if any(cell.value is not None for cell in cells)
        ),
    )


def _key_columns(system: UnitSystem) -> tuple[Column, Column]:
    """Those that name an increment's row."""
    return Column("No."), Column("σ", system.stress.symbol)


def key_cells(row: Row, system: UnitSystem) -> tuple[Cell, Cell]:
    return places(row.number, 0), trimmed(system.stress.convert(row.stress_kpa))


def _appendix_a(
    result: ConsolidationResult, system: UnitSystem, record_notes: tuple[str, ...]
) -> Table:
    length = system.length.symbol
    finest = gauge_places(row.final_dial_mm for row in result.rows)
    columns = (
        *_key_columns(system),
        Column("Final dial", "mm"),
        Column("ΔH", length),
        Column("H", length),
        Column("e"),
        Column("de"),
        Column("dσ", system.stress.symbol),
        Column("a_v", system.compressibility.symbol),
        Column("t50" if result.method == "log_time" else "t90", "min"),
        Column("H_av", length),
        Column("c_v", system.cv.symbol),
        Column("Remarks", numeric=False),
    )
    rows = tuple(
        (
            *key_cells(row, system),
            places(row.final_dial_mm, finest),
            length_cell(row.compression_mm, system),
            length_cell(row.height_mm, system),
            places(row.void_ratio, 3),
            places(row.void_ratio_change, 3),
            trimmed(system.stress.convert(row.stress_change_kpa)),
            figures(system.compressibility.convert(row.av_per_kpa)),
            figures(fitting_time(row, result)[1]),
            length_cell(row.height_avg_mm, system),
            figures(system.cv.convert(row.cv_m2_per_year)),
            text(", ".join(short_remarks(row, result))),
        )
        for row in result.rows
    )
    notes = (
        f"c_v is by {METHOD_NAMES[result.method]} unless remarked. Compression is positive.",
        *gathered_remarks((row.number, remark) for row in result.rows for remark in row.remarks),
        *record_notes,
    )
    return Table("Pressure and void ratio (Appendix A)", columns, rows, notes, key_columns=2)


def _with_planned(
    table: Table, result: ConsolidationResult, system: UnitSystem, stored: FromRecord
) -> Table:
    """The planned stresses stand beside the applied ones, if any of them differs."""
    planned = [
        trimmed(system.stress.convert(stored.planned_kpa.get(r.number))) for r in result.rows
    ]
    lines = list(zip(table.rows, planned, strict=True))
    if all(cell.value is None or cell.text == row[1].text for row, cell in lines):
        return table
    return replace(
        table,
        columns=(*table.columns[:2], Column("Planned", system.stress.symbol), *table.columns[2:]),
        rows=tuple((*row[:2], cell, *row[2:]) for row, cell in lines),
        notes=(
            *table.notes,
            "σ is the stress that was applied. Every result is calculated from it.",
        ),
    )


def fitting_time(row: Row, result: ConsolidationResult) -> tuple[str, float | None]:
    """Column 9: the time that the table is headed with, if this row's method gives it."""
    if row.t50_min is not None and (result.method == "log_time" or row.t90_min is None):
        return "t50", row.t50_min
    return "t90", row.t90_min


def short_remarks(row: Row, result: ConsolidationResult) -> Iterator[str]:
    if row.seating:
        yield "seating"
    if not row.finished:
        yield "unfinished"
    if row.method and row.method != result.method:
        yield f"{METHOD_NAMES[row.method]} ({fitting_time(row, result)[0]})"
    if row.quality == "doubtful":
        yield "doubtful"


def _methods(result: ConsolidationResult, system: UnitSystem) -> Table:
    columns = (
        *_key_columns(system),
        Column("Method", numeric=False),
        Column("t50", "min"),
        Column("t90", "min"),
        Column("c_v", system.cv.symbol),
        Column("Quality", numeric=False),
        Column("Remarks", numeric=False),
    )
    rows = tuple(line for row in result.rows for line in _method_lines(row, system))
    notes = (
        "* is reported in Appendix A. Root time follows 6.1.1 and log time 6.1.2; the curve fit "
        "of Terzaghi's solution with creep is outside the standard.",
    )
    return Table("Coefficient of consolidation by each method", columns, rows, notes, key_columns=3)


def _method_lines(row: Row, system: UnitSystem) -> Iterator[tuple[Cell, ...]]:
    if row.rate is None:
        return
    for method, name in METHOD_NAMES.items():
        found = by_method(row.rate, method)
        remarks = list(found.reasons) if found else [row.rate.absent.get(method, "")]
        if method == "curve_fit" and row.rate.curve_fit:
            remarks.insert(0, f"± {figures(row.rate.curve_fit.cv_uncertainty_pct, 2).text} %")
        if getattr(found, "chosen_by_engineer", False):
            remarks.insert(0, "lines chosen by the engineer")
        yield (
            *key_cells(row, system),
            text(f"{name} *" if method == row.method else name),
            figures(getattr(found, "t50_min", None)),
            figures(getattr(found, "t90_min", None)),
            figures(system.cv.convert(found.cv_m2_per_year) if found else None),
            text(found.quality if found else "none"),
            text("; ".join(remark.rstrip(".") for remark in remarks)),
        )


def _derived(result: ConsolidationResult, system: UnitSystem) -> Table:
    corrected = any(row.deflection_mm is not None for row in result.rows)
    columns = (
        *_key_columns(system),
        Column("Duration", "h"),
        Column("Strain", "%"),
        Column("m_v", system.compressibility.symbol),
        Column("k", system.permeability.symbol),
        Column("C_α", "e/cycle"),
        Column("C_αε", "%/cycle"),
        *([Column("Frame", system.length.symbol)] if corrected else []),
    )
    rows = tuple(
        (
            *key_cells(row, system),
            figures(None if row.duration_min is None else row.duration_min / 60),
            places(row.strain_pct, 2),
            figures(system.compressibility.convert(row.mv_per_kpa)),
            figures(system.permeability.convert(row.k_m_per_s), 2),
            places(row.c_alpha, 4),
            places(None if row.c_alpha_strain is None else 100 * row.c_alpha_strain, 3),
            *([length_cell(row.deflection_mm, system)] if corrected else []),
        )
        for row in result.rows
        if row.rate
    )
    return Table("Volume change, permeability and creep", columns, rows, key_columns=2)


def _indices(curve: Compressibility, system: UnitSystem, choices: Sequence[str] = ()) -> Block:
    """The pressure that stands comes first, and then what each construction gives."""
    stress = system.stress
    compression, swelling, recompression = slope_fields(curve)
    standing = figures(stress.convert(curve.preconsolidation_kpa))
    fields = [
        compression,
        swelling,
        *([] if recompression.cell.value is None else [recompression]),
        Field("Preconsolidation pressure, σ′p", standing, stress.symbol),
    ]
    notes = list(slope_notes(curve, stress))
    if source := preconsolidation_source(curve):
        notes.append(f"σ′p is {source}.")
    names = {"cr": "C_r", "swelling_index": "C_s"}
    for key, name, construction in (
        ("casagrande", "Casagrande", curve.casagrande),
        ("pacheco_silva", "Pacheco Silva", curve.pacheco_silva),
        ("strain_energy", "strain energy", curve.strain_energy),
    ):
        value = stress.convert(construction.stress_kpa) if construction else None
        fields.append(Field(f"σ′p by {name}", figures(value), stress.symbol))
        if curve.preconsolidation_kpa:  # otherwise a warning gives the reason for all three
            names[key] = f"pressure by {name}"
    if curve.in_situ_stress_kpa is not None:
        in_situ = trimmed(stress.convert(curve.in_situ_stress_kpa))
        fields.append(Field("In-situ effective stress", in_situ, stress.symbol))
        fields.append(Field("Overconsolidation ratio", figures(curve.ocr, 2)))
    notes += [f"No {name}: {curve.absent[k]}." for k, name in names.items() if k in curve.absent]
    return Block("Compressibility", tuple(fields), (*notes, *choices))
