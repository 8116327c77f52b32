"""Appendix B of IS 2720 Part 15, narrow enough for four increments to stand side by side."""

import math
from collections.abc import Sequence

from daq.methods.consolidation.record.readings import StageReading
from daq.methods.consolidation.report.record_sections import appendix_b, heading
from daq.methods.consolidation.results.results import Observations
from daq.view.document import Abreast, distinct
from daq.view.table import Block, Cell, Column, Table, text
from daq.view.units import Units

_MOST_READINGS = 60  # of one increment: a column of the page
_THINNED_ABOVE = 120  # readings of one increment
_HEADING = ("Loading frame", "Least count of dial gauge", "Soil identification")
_COLUMNS = (
    Column("Time", numeric=False),
    Column("Elapsed", "min"),
    Column("Dial", "mm"),
    Column(""),
)


def readings_abreast(observations: Observations, units: Units) -> Abreast:
    """Every increment's readings, as an appendix of the report."""
    tables: list[Table] = []
    notes: list[str] = []
    for stage in observations.record.stages:
        own = observations.of_stage(stage.number)
        shown = _thinned(own)
        for table in appendix_b(observations, shown, units):
            thinned = (f"Thinned: {len(shown)} of {len(own)} readings are printed.",)
            tables.append(_narrow(table, thinned if len(shown) < len(own) else ()))
            notes += table.notes
    fields = tuple(field for field in heading(observations).fields if field.label in _HEADING)
    return Abreast(
        Block("Pressure increment data (Appendix B)", fields, distinct(notes)), tuple(tables)
    )


def _thinned(readings: Sequence[StageReading]) -> Sequence[StageReading]:
    """Evenly in log time, keeping the ends and every reading that was missed, late or replaced."""
    if len(readings) <= _THINNED_ABOVE:
        return readings
    log_times = {
        n: math.log(each.elapsed_min)
        for n, each in enumerate(readings)
        if each.elapsed_min is not None and each.elapsed_min > 0
    }
    first, last = min(log_times.values(), default=0), max(log_times.values(), default=0)
    step = (last - first) / (_MOST_READINGS - 3) or 1.0
    first_in_step: dict[float, int] = {}
    for n, log_time in log_times.items():
        first_in_step.setdefault((log_time - first) // step, n)
    kept = {0, len(readings) - 1, *first_in_step.values()}
    return [r for n, r in enumerate(readings) if n in kept or r.status != "ok" or r.replaces]


def _narrow(table: Table, notes: tuple[str, ...]) -> Table:
    """A date heads its readings, and remarks become numbered notes."""
    rows: list[tuple[Cell, ...]] = []
    remarks: dict[str, int] = {}
    last_day = ""
    for when, planned, elapsed, dial, remark in table.rows:
        day, _, time = when.text.rpartition(" ")
        if day and day != last_day:
            rows.append((text(day),))
            last_day = day
        if remark.text:
            remarks.setdefault(remark.text, len(remarks) + 1)
        mark = f"({remarks[remark.text]})" if remark.text else ""
        rows.append((text(time), planned if elapsed.value is None else elapsed, dial, text(mark)))
    title = table.title.removeprefix("Appendix B, ").replace(": ", "\n")
    numbered = (f"({number}) {remark}" for remark, number in remarks.items())
    return Table(title[0].upper() + title[1:], _COLUMNS, tuple(rows), (*numbered, *notes))
