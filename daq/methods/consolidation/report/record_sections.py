"""The parts of a consolidation report that come from the record, not from calculation."""

import math
from collections.abc import Sequence

from analysis.consolidation.rate.results import Point
from analysis.consolidation.results import ConsolidationResult
from daq.common.clock import local_text
from daq.methods.consolidation.record.readings import FLAGS, StageReading
from daq.methods.consolidation.record.record import Stage
from daq.methods.consolidation.record.work import work_on
from daq.methods.consolidation.report.final_dials import closing_point, final_dial_notes
from daq.methods.consolidation.report.result_tables import FromRecord
from daq.methods.consolidation.results.results import Observations
from daq.methods.testing import NOT_RECORDED
from daq.view.table import Block, Cell, Column, Field, Table, gauge_places, places, text, trimmed
from daq.view.units import SYSTEMS, Units

_SPECIMEN_LABELS = {
    "soil": "Soil identification",
    "preparation": "Specimen preparation",
    "water": "Type of water used",
    "ring": "Ring No.",
    "can": "Can No.",
}


def heading(observations: Observations) -> Block:
    """What was tested, with what, when and by whom."""
    record = observations.record
    setup, work = record.setup, work_on(record)
    words = {
        "Sample": observations.sample_name,
        "State": record.state,
        "Loading frame": record.test.frame or setup.frame_name,
        "Gauge": record.gauge_snapshot.name if record.gauge_snapshot else None,
        "Procedure": setup.procedure_name,
        "Imported from": setup.source.name if setup.source else None,
        "Date": work.days_tested or NOT_RECORDED,
        "Tested by": work.testers or NOT_RECORDED,
        **work.entering,
    } | {label: record.specimen.get(key) for key, label in _SPECIMEN_LABELS.items()}
    fields = [Field(label, text(str(value))) for label, value in words.items() if value]
    if least_count_mm := observations.least_count_mm:
        fields.append(Field("Least count of dial gauge", trimmed(least_count_mm), "mm"))
    return Block(f"Consolidation test {record.name}", tuple(fields))


def from_record(observations: Observations, result: ConsolidationResult) -> FromRecord:
    """The planned stresses, and notes on the final dials, for Appendix A."""
    stages = (stage for stage in observations.record.stages if stage.began_by != "import")
    planned_kpa = {stage.number: stage.planned_kpa for stage in stages}
    return FromRecord(planned_kpa, tuple(final_dial_notes(observations, result)))


def appendix_b(
    observations: Observations, readings: Sequence[StageReading], units: Units
) -> list[Table]:
    """One table for each stage that has any of these readings."""
    tables = []
    for stage in observations.record.stages:
        if own := [reading for reading in readings if reading.stage is stage]:
            tables.append(_increment_table(observations, stage, own, units))
    return tables


def _increment_table(
    observations: Observations, stage: Stage, readings: Sequence[StageReading], units: Units
) -> Table:
    record, closing = observations.record, closing_point(observations, stage)
    stress = SYSTEMS[units].stress
    title = f"Appendix B, increment {stage.number}"
    if stage.plan.stress_kpa is not None:
        ends = (record.stress_before_kpa(stage.number), stage.plan.stress_kpa)
        before, after = (trimmed(stress.convert(stress_kpa)).text for stress_kpa in ends)
        title += f": from {before} to {after} {stress.symbol}"
    columns = (
        Column("Date and time", numeric=False),
        Column("Planned", "min"),
        Column("Elapsed", "min"),
        Column("Dial reading", "mm"),
        Column("Remarks", numeric=False),
    )
    finest = gauge_places(
        [*(reading.dial_mm for reading in readings), closing.dial_mm if closing else None]
    )
    rows = tuple(_row(reading, finest) for reading in readings)
    if closing:
        rows += (_closing_row(stage, closing, finest),)
    flags = {flag for reading in readings for flag in reading.flags} - {"typed"}
    notes = tuple(f"{_flag_name(flag)}: {FLAGS[flag]}." for flag in FLAGS if flag in flags)
    return Table(title, columns, rows, notes)


def _closing_row(stage: Stage, closing: Point, decimals: int) -> tuple[Cell, ...]:
    """It has no date or time, since a polled value is stored without them."""
    remark = "last value under this load" if math.isfinite(stage.end_s) else "latest value"
    elapsed, dial = places(closing.elapsed_min, 2), places(closing.dial_mm, decimals)
    return text(None), text(None), elapsed, dial, text(remark)


def _dial_text(dial_mm: float) -> str:
    return places(dial_mm, gauge_places([dial_mm])).text


def _flag_name(flag: str) -> str:
    return flag.replace("_", " ")


def _row(reading: StageReading, decimals: int) -> tuple[Cell, ...]:
    row = reading.row
    remarks: list[str] = [] if reading.status == "ok" else [reading.status]
    remarks += [
        f"typed by {row.who}" if flag == "typed" else _flag_name(flag) for flag in reading.flags
    ]
    used_mm, shown_mm = reading.dial_mm, row.dial_mm
    if used_mm is not None and shown_mm is not None and abs(used_mm - shown_mm) > 1e-6:
        remarks.append(f"dial showed {_dial_text(shown_mm)}")
    earlier_mm = (old.dial_mm for old in reading.replaces if old.dial_mm is not None)
    remarks += [f"was {_dial_text(dial_mm)}" for dial_mm in earlier_mm]
    if reading.reason:
        remarks.append(reading.reason)
    return (
        text(local_text(reading.utc, "%Y-%m-%d %H:%M:%S") if reading.utc else None),
        trimmed(row.planned_min, 6),
        places(reading.elapsed_min, 2),
        places(reading.dial_mm, decimals),
        text("; ".join(remarks)),
    )
