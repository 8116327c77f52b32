"""The report of a consolidation test, after IS 2720 Part 15."""

from collections.abc import Iterator
from dataclasses import replace

from analysis.consolidation.results import ConsolidationResult
from daq.common.errors import UserError
from daq.methods.consolidation.figures.all_figures import increment_figures, summary_figures
from daq.methods.consolidation.record.record import Record
from daq.methods.consolidation.record.status import movement_text
from daq.methods.consolidation.report.appendix_b import readings_abreast
from daq.methods.consolidation.report.record_sections import from_record, heading
from daq.methods.consolidation.report.result_tables import result_sections
from daq.methods.consolidation.results.results import Observations, analyse
from daq.output.documents import gaps, provenance
from daq.queries.equipment import equipment
from daq.settings.tables import LabTable
from daq.store.reader import Reader
from daq.view.document import Document, Plots, distinct, filled
from daq.view.table import Block, Field, figures, places
from daq.view.units import SYSTEMS, Units

STANDARD = "IS 2720 Part 15"
PROVISIONAL = " (provisional)"
_AMONG_PARTICULARS = ("Sample", "State", "Date", "Tested by", "Imported")


def consolidation_document(lab: LabTable, store: Reader, record: Record) -> Document:
    observations, used = Observations.load(store, record), equipment(store, record)
    result, blockers = assessed(lab, observations)
    records = (used.table, provenance.amendments([record]), provenance.happenings(record))
    readings = readings_abreast(observations, lab.units)
    document = Document(
        title="One-dimensional consolidation",
        subject=f"Test {record.name}, sample {record.test.sample}",
        method=STANDARD,
        particulars=(
            *provenance.sample_fields(store, record.test.sample),
            *provenance.work_fields(record),
        ),
        parts=filled(_conditions(observations), *records),
        appendices=filled(readings),
        blockers=blockers,
        tests=(record.name,),
        gaps=gaps.of_consolidation(store, observations, result),
    )
    if result is None:
        return document
    found = result_sections(result, lab.units, from_record(observations, result))
    warnings = replace(found.warnings, notes=distinct(found.warnings.notes))
    curves = tuple(figure for row in result.rows for figure in increment_figures(row, lab.units))
    return replace(
        document,
        results=tuple(f for f in leading_results(result, lab.units) if f.cell.value is not None),
        parts=filled(
            found.deviations,
            warnings,
            Plots("", tuple(summary_figures(result, lab.units))),
            found.compressibility,
            _conditions(observations),
            found.specimen,
            found.states,
            found.appendix_a,
            found.derived,
            found.methods,
            found.notes,
            *records,
        ),
        appendices=filled(readings, Plots("Curves of each increment", curves)),
        warnings=(*found.deviations.notes, *warnings.notes),
    )


def assessed(
    lab: LabTable, observations: Observations
) -> tuple[ConsolidationResult | None, tuple[str, ...]]:
    """The result, unless the data are impossible, and the reasons not to issue it."""
    record = observations.record
    blockers = list(_record_blockers(record))
    try:
        result = analyse(observations, lab.cv_method)
    except UserError as error:
        return None, (*blockers, f"Impossible data in {error}")
    if not any(row.rate for row in result.rows):
        blockers.append(f"{record.name} has no result yet.")
    return result, tuple(blockers)


def leading_results(result: ConsolidationResult, units: Units) -> tuple[Field, ...]:
    curve, stress = result.compressibility, SYSTEMS[units].stress
    provisional = PROVISIONAL * result.specimen.provisional
    pressure = stress.convert(curve.preconsolidation_kpa) if curve else None
    return (
        Field(f"Initial void ratio{provisional}", places(result.specimen.initial.void_ratio, 3)),
        Field("Compression index, C_c", places(curve.cc if curve else None, 3)),
        Field("Recompression index, C_r", places(curve.cr if curve else None, 3)),
        Field("Preconsolidation pressure", figures(pressure), stress.symbol),
        Field("Overconsolidation ratio", figures(curve.ocr if curve else None, 2)),
        Field(
            "Swelling pressure",
            figures(stress.convert(result.swelling_pressure_kpa)),
            stress.symbol,
        ),
    )


def _record_blockers(record: Record) -> Iterator[str]:
    if record.state == "running":
        yield f"{record.name} is still running."
    elif record.state == "abandoned":
        yield f"{record.name} was abandoned."
    for movement in record.unexplained if record.stages else ():
        yield f"{record.name}: {movement_text(movement)}, and nobody has said why."


def _conditions(observations: Observations) -> Block:
    fields = (f for f in heading(observations).fields if f.label not in _AMONG_PARTICULARS)
    return Block("Method and conditions", tuple(fields))
