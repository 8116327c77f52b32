"""Which rows and columns of a table of readings are each sample's or gauge's."""

import re
from itertools import pairwise

from daq.common.messages import Message
from daq.methods.consolidation.files.blocks import Block, find_blocks
from daq.methods.consolidation.files.columns import READING_COLUMNS
from daq.methods.consolidation.files.stress_headings import with_stress_units
from daq.tables.cells.files import read_grids
from daq.tables.finding.search import Search
from daq.tables.options import TableOptions
from daq.tables.preview import TablePreview, preview_table
from daq.tables.reading import check_layout, one_table
from daq.tables.splitting.named_rows import Groups, Splitting
from daq.tables.splitting.parts import Part, named_apart
from daq.tables.splitting.stacked import split_rows
from daq.tables.values.table import Table

_OF_GAUGES = "gauge dial channel ch frame cell sensor transducer oedometer station"


def readings_search(options: TableOptions) -> Search:
    return Search(READING_COLUMNS, [["time", "date"], ["dial"]], options)


def blocks_by_test(
    content: bytes, name: str, options: TableOptions
) -> list[Part[tuple[Table, list[Block]]]]:
    """Each sample's or gauge's part of the file, before its numbers are read."""
    notes: list[Message] = []
    grids = [with_stress_units(grid, options) for grid in read_grids(content, name, options, notes)]
    table = one_table(grids, name, readings_search(options), notes)
    check_layout(table, READING_COLUMNS)
    _set_aside_numbering(table)
    parts = []
    for sample in split_rows(table, Splitting(3, _are_tests, words=_OF_GAUGES)):
        for gauge in find_blocks(sample.content):
            own = ", ".join(filter(None, (sample.name, gauge.name)))
            parts.append(Part(own, (sample.content, gauge.content)))
    return named_apart(parts, name)


def preview_readings(content: bytes, name: str, options: TableOptions) -> TablePreview:
    def test_names() -> list[str]:
        return [part.name for part in blocks_by_test(content, name, options)]

    offered = [column for column in READING_COLUMNS if not column.is_last_resort]
    return preview_table(content, name, readings_search(options), offered, test_names)


def _set_aside_numbering(table: Table) -> None:
    """Beside "Settlement (mm)", a column headed "Gauge" or "Reading" may only give its number."""
    dials = table.candidates("dial")
    if not any(each.unit for each in dials):
        return
    for dial in dials:
        if dial.is_named_by_user or dial.unit or re.search("[0-9]", dial.text):
            continue
        texts = list(filter(None, table.texts(dial)))
        if not all(text.isdecimal() and len(text) < 8 for text in texts):
            continue
        is_count = all(int(b) - int(a) == 1 or int(b) <= 1 for a, b in pairwise(texts))
        if is_count or 3 * len(set(texts)) <= len(texts):
            table.headings = [each for each in table.headings if each != dial]
            table.used.discard(dial.index)


def _are_tests(table: Table, groups: Groups) -> bool:
    """The groups are whole tests, unless each has one load of its own, as increments do."""
    if min(map(len, groups)) < 3:
        return False
    if not (stresses := table.candidates("stress")):
        return True
    loads = [{table.grid.cell(row, stresses[0].index) for row in rows} - {""} for rows in groups]
    return len(set().union(*loads)) != len(groups) or any(len(each) != 1 for each in loads)
