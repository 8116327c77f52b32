"""The short report for the client: the curve, what follows from it, and one line for each load."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from analysis.consolidation.results import METHOD_NAMES, ConsolidationResult, Row, by_method
from analysis.consolidation.specimen import SpecimenSummary
from daq.methods.consolidation.figures.stress_plots import coefficient_figures, leading_figure
from daq.methods.consolidation.indices import slope_notes
from daq.methods.consolidation.record.record import Record
from daq.methods.consolidation.report.document import calculated, key_results, report_of
from daq.methods.consolidation.report.gathering import listed
from daq.methods.consolidation.report.record_sections import heading
from daq.methods.consolidation.report.result_tables import (
    fitting_time,
    key_cells,
    length_cell,
    result_sections,
    short_remarks,
)
from daq.methods.consolidation.results.results import Observations
from daq.methods.presentation import ReportContent
from daq.methods.summary import PROVISIONAL
from daq.settings.tables import LabTable
from daq.store.reader import Reader
from daq.view.document import Plots, filled
from daq.view.table import (
    Block,
    Cell,
    Column,
    Field,
    Table,
    figures,
    places,
    text,
    trimmed,
    without_blank_columns,
)
from daq.view.units import SYSTEMS, UnitSystem

_MOST_LINES = 18  # of increments and warnings; more leave no room for the plots of m_v and c_v
_LINE_LETTERS = 120
_CONDITIONS = ("Soil identification", "Specimen preparation", "Type of water used")


def client_report(
    lab: LabTable, store: Reader, record: Record, record_blockers: Iterable[str]
) -> ReportContent:
    """It has every gap, deviation and warning of the full report."""
    observations = Observations.load(store, record)
    result, result_blockers = calculated(lab, observations)
    report = report_of(store, observations, result, (*record_blockers, *result_blockers))
    if result is None:
        return replace(report, is_brief=True)
    system, found = SYSTEMS[lab.units], result_sections(result, lab.units)
    mark = PROVISIONAL if result.specimen.provisional else ""
    warnings = (*found.deviations.notes, *found.warnings.notes)
    lines = len(result.rows) + sum(1 + len(warning) // _LINE_LETTERS for warning in warnings)
    plots = coefficient_figures(result, lab.units) if lines <= _MOST_LINES else []
    return replace(
        report,
        results=tuple(f for f in key_results(result, lab.units, mark) if f.cell.value is not None),
        chart=leading_figure(result, lab.units),
        parts=filled(
            found.deviations,
            found.warnings,
            _specimen(observations, result.specimen, system),
            _increments(record, result, system),
            Plots("", tuple(plots)),
        ),
        warnings=warnings,
        is_brief=True,
    )


def _specimen(observations: Observations, summary: SpecimenSummary, system: UnitSystem) -> Block:
    given, initial, final = summary.given, summary.initial, summary.final
    length, stress = system.length, system.stress

    def both(quantity: str, before: Cell, after: Cell, unit: str = "") -> Field:
        if before.value is not None and after.value is not None:
            return Field(
                f"{quantity}, initial / final", text(f"{before.text} / {after.text}"), unit
            )
        if after.value is not None:
            return Field(f"{quantity}, final", after, unit)
        return Field(f"{quantity}, initial", before, unit)

    def rounded(name: str, count: int) -> tuple[Cell, Cell]:
        return places(getattr(initial, name), count), places(getattr(final, name), count)

    heights = length_cell(given.height_mm, system), length_cell(final.height_mm, system)
    in_situ = trimmed(stress.convert(given.in_situ_stress_kpa))
    fields = (
        *(field for field in heading(observations).fields if field.label in _CONDITIONS),
        Field("Diameter", trimmed(length.convert(given.diameter_mm), 5), length.symbol),
        Field("Specific gravity, G_s", places(given.specific_gravity, 2)),
        Field("In-situ effective stress", in_situ, stress.symbol),
        both("Height", *heights, length.symbol),
        both("Water content", *rounded("water_pct", 1), unit="%"),
        both("Bulk density", *rounded("bulk_density_g_cm3", 2), unit="g/cm³"),
        both("Dry density", *rounded("dry_density_g_cm3", 2), unit="g/cm³"),
        both("Saturation", *rounded("saturation_pct", 0), unit="%"),
        both("Void ratio", *rounded("void_ratio", 3)),
    )
    notes = (f"Void ratios need: {'; '.join(summary.missing)}.",) if summary.missing else ()
    title = f"Specimen{PROVISIONAL if summary.provisional else ''}"
    return Block(title, tuple(each for each in fields if each.cell != text(None)), notes)


def _increments(record: Record, result: ConsolidationResult, system: UnitSystem) -> Table:
    columns = (
        Column("No."),
        Column("Pressure", system.stress.symbol),
        Column("Void ratio"),
        Column("Strain", "%"),
        Column("m_v", system.compressibility.symbol),
        Column("t50" if result.method == "log_time" else "t90", "min"),
        Column("c_v", system.cv.symbol),
        Column("C_α", "e/cycle"),
        Column("Remarks", numeric=False),
    )
    rows = tuple(
        (
            *key_cells(row, system),
            places(row.void_ratio, 3),
            places(row.strain_pct, 2),
            figures(system.compressibility.convert(row.mv_per_kpa)),
            figures(fitting_time(row, result)[1]),
            figures(system.cv.convert(row.cv_m2_per_year)),
            places(row.c_alpha, 4),
            text(", ".join(_remarks(row, result))),
        )
        for row in result.rows
    )
    notes = (
        " ".join(_how_calculated(result)),
        " ".join(slope_notes(result.compressibility, system.stress)),
        f"The full report of test {record.name} has the readings, the other curves, the equipment "
        "and the history of any corrections.",
    )
    table = Table("Results of each increment", columns, rows, tuple(filter(None, notes)), 2)
    return without_blank_columns(table)


def _remarks(row: Row, result: ConsolidationResult) -> Iterator[str]:
    if row.unloading:
        yield "unloading"
    yield from short_remarks(row, result)


def _how_calculated(result: ConsolidationResult) -> Iterator[str]:
    yield "m_v and c_v are of the step from the pressure before."
    yield f"c_v is by {METHOD_NAMES[result.method]} unless remarked."
    chosen = [
        row.number
        for row in result.rows
        if row.method and getattr(by_method(row.rate, row.method), "chosen_by_engineer", False)
    ]
    if chosen:
        yield f"An engineer chose its lines in No. {listed(chosen)}."
    if any(row.method == "curve_fit" for row in result.rows):
        yield "The curve fit is outside the standard."
    yield f"The specimen drained at {'one face' if result.drainage == 'single' else 'both faces'}."
    if any(row.deflection_mm is not None for row in result.rows):
        yield "Heights are corrected for the frame's own deflection."
    if result.swelling_pressure_kpa is not None:
        yield "The swelling pressure is by constant height, which is outside the standard."
