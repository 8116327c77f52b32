"""Dial columns that are headed by a bare stress, under words such as "Pressure (kg/cm²)"."""

import re
from dataclasses import replace

from daq.methods.consolidation.files.columns import READING_COLUMNS, STRESS_UNIT
from daq.tables.cells.grid import Cell, Grid, is_figures, text_of
from daq.tables.finding.search import searched_rows
from daq.tables.headings.columns import recognise
from daq.tables.headings.units import fold
from daq.tables.options import TableOptions

_UNIT_ALONE = re.compile(rf"(?<![0-9])(?<![0-9] )({STRESS_UNIT})(?![a-z])")


def with_stress_units(grid: Grid, options: TableOptions) -> Grid:
    """With "Time, 0.5, 1" turned into "Time, 0.5 kg/cm2, 1 kg/cm2"."""
    rows = list(searched_rows(grid))
    for at, row in enumerate(rows[:-1]):
        if not _is_time_and_figures(grid.rows[row]) or not is_figures(grid.cell(rows[at + 1], 0)):
            continue
        above = (cell for each in rows[max(at - 2, 0) : at] for cell in grid.rows[each])
        found = _UNIT_ALONE.search(fold(" ".join(map(text_of, above))[:500]))
        unit = found[1] if found else options.stress_unit
        if unit:
            time, *stresses = grid.rows[row]
            headings = [time, *(f"{text_of(each)} {unit}" for each in stresses)]
            return replace(grid, rows=[*grid.rows[:row], headings, *grid.rows[row + 1 :]])
    return grid


def _is_time_and_figures(cells: list[Cell]) -> bool:
    if len(cells) < 3 or is_figures(cells[0]) or not all(map(is_figures, cells[1:])):
        return False
    heading = recognise(text_of(cells[0]), 0, READING_COLUMNS)
    return heading is not None and heading.column.key == "time"
