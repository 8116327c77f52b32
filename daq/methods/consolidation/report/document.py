"""A consolidation test's own part of its report, after IS 2720 Part 15, and of a summary."""

from collections.abc import Iterable
from dataclasses import replace

from analysis.consolidation.results import ConsolidationResult
from daq.common.errors import UserError
from daq.methods.consolidation.figures.stress_plots import summary_figures
from daq.methods.consolidation.figures.time_plots import increment_figures
from daq.methods.consolidation.indices import slope_fields
from daq.methods.consolidation.record.record import Record
from daq.methods.consolidation.report.appendix_b import readings_abreast
from daq.methods.consolidation.report.gathering import gathered
from daq.methods.consolidation.report.plotted import consolidation_plotted
from daq.methods.consolidation.report.record_sections import from_record, heading
from daq.methods.consolidation.report.requirements import record_gaps, result_gaps
from daq.methods.consolidation.report.result_tables import result_sections
from daq.methods.consolidation.results.curve_choices import choice_notes
from daq.methods.consolidation.results.results import Observations, analyse
from daq.methods.particulars import sample_details
from daq.methods.presentation import ReportContent
from daq.methods.summary import PROVISIONAL, Contribution, named
from daq.settings.tables import LabTable
from daq.store.reader import Reader
from daq.view.document import Plots, filled
from daq.view.gap import Gap
from daq.view.table import Block, Field, figures, places
from daq.view.units import SYSTEMS, Units, restated

_TITLE = "One-dimensional consolidation"
_AMONG_PARTICULARS = ("Sample", "State", "Date", "Tested by", "Imported")


def consolidation_report(
    lab: LabTable, store: Reader, record: Record, record_blockers: Iterable[str]
) -> ReportContent:
    observations = Observations.load(store, record)
    result, result_blockers = calculated(lab, observations)
    report = report_of(store, observations, result, (*record_blockers, *result_blockers))
    conditions, readings = _conditions(observations), readings_abreast(observations, lab.units)
    if result is None:
        return replace(report, parts=filled(conditions), appendices=filled(readings))
    found = result_sections(result, lab.units, from_record(observations, result))
    curves = tuple(figure for row in result.rows for figure in increment_figures(row, lab.units))
    mark = PROVISIONAL if result.specimen.provisional else ""
    return replace(
        report,
        results=tuple(f for f in key_results(result, lab.units, mark) if f.cell.value is not None),
        parts=filled(
            found.deviations,
            found.warnings,
            Plots("", tuple(summary_figures(result, lab.units))),
            found.compressibility,
            conditions,
            found.specimen,
            found.states,
            found.appendix_a,
            found.derived,
            found.methods,
            found.notes,
        ),
        appendices=filled(readings, Plots("Curves of each increment", curves)),
        warnings=(*found.deviations.notes, *found.warnings.notes),
    )


def report_of(
    store: Reader,
    observations: Observations,
    result: ConsolidationResult | None,
    blockers: tuple[str, ...],
) -> ReportContent:
    """What the full report and the client's share: the title, the blockers and the gaps."""
    gaps = (*(result_gaps(result) if result else ()), *_record_gaps(store, observations))
    return ReportContent(_TITLE, blockers=blockers, gaps=gaps)


def consolidation_contribution(
    lab: LabTable, store: Reader, record: Record, record_blockers: Iterable[str]
) -> Contribution:
    observations = Observations.load(store, record)
    result, result_blockers = calculated(lab, observations)
    blockers = (*record_blockers, *result_blockers)
    if result is None:
        return Contribution(record, blockers=blockers)
    return Contribution(
        record,
        stands=True,
        results=key_results(result, lab.units),
        provisional=result.specimen.provisional,
        warnings=named(record.name, restated(gathered(result.warnings), lab.units)),
        notes=named(record.name, choice_notes(result, lab.units)),
        blockers=blockers,
        result_gaps=tuple(result_gaps(result)),
        gaps=_record_gaps(store, observations),
        plotted=consolidation_plotted(result, lab.units),
    )


def calculated(
    lab: LabTable, observations: Observations
) -> tuple[ConsolidationResult | None, list[str]]:
    """The result, unless the data are impossible, and the reasons not to issue it."""
    try:
        result = analyse(observations, lab.cv_method)
    except UserError as error:
        return None, [f"Impossible data in {error}"]
    if any(row.rate for row in result.rows):
        return result, []
    return result, [f"{observations.record.name} has no result yet."]


def _record_gaps(store: Reader, observations: Observations) -> tuple[Gap, ...]:
    description = sample_details(store, observations.record.test.sample).get("description")
    return tuple(record_gaps(observations, description))


def key_results(
    result: ConsolidationResult, units: Units, void_ratio_mark: str = ""
) -> tuple[Field, ...]:
    curve, stress = result.compressibility, SYSTEMS[units].stress
    void_ratio = result.specimen.initial.void_ratio
    preconsolidation = stress.convert(curve.preconsolidation_kpa) if curve else None
    swelling = stress.convert(result.swelling_pressure_kpa)
    return (
        Field(f"Initial void ratio{void_ratio_mark}", places(void_ratio, 3)),
        *slope_fields(curve),
        Field("Preconsolidation pressure", figures(preconsolidation), stress.symbol),
        Field("Overconsolidation ratio", figures(curve.ocr if curve else None, 2)),
        Field("Swelling pressure", figures(swelling), stress.symbol),
    )


def _conditions(observations: Observations) -> Block:
    fields = (f for f in heading(observations).fields if f.label not in _AMONG_PARTICULARS)
    return Block("Method and conditions", tuple(fields))
