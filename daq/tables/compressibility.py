"""Void ratios at the end of each load, from a table."""

from dataclasses import dataclass

from daq.tables.grid import name_rows
from daq.tables.headings import Column
from daq.tables.oedometer import STRESS_COLUMN
from daq.tables.options import TableOptions
from daq.tables.reading import read_table
from daq.tables.units import NUMBER

_COLUMNS = (
    STRESS_COLUMN,
    Column("void_ratio", NUMBER, ("void ratio|voids ratio|voidratio|e",), "final end f"),
)


@dataclass(frozen=True)
class VoidRatioTable:
    stress_kpa: list[float]
    void_ratio: list[float]
    notes: list[str]


def read_void_ratios(content: bytes, name: str, options: TableOptions) -> VoidRatioTable:
    table = read_table(content, name, _COLUMNS, [["stress"], ["void_ratio"]], options)
    headings = filter(None, (table.heading(column.key) for column in _COLUMNS))
    stresses, voids, partial = [], [], []
    for row, stress, void in zip(table.rows, *map(table.numbers, headings), strict=True):
        if stress is None or void is None:
            partial.append(row)
        else:
            stresses.append(stress)
            voids.append(void)
    if partial:
        table.note(f"Left out for want of a stress or a void ratio: {name_rows(partial)}.")
    return VoidRatioTable(stresses, voids, table.notes)
