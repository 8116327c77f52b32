"""What the words around a table's values say about whose they are."""

import re
from collections.abc import Iterable, Sequence

from daq.tables.cells.grid import Cell, is_figures, text_of
from daq.tables.values.table import Table

_LABELLED = re.compile(
    r"\b(?P<label>sample|specimen|soil|mix|bore ?hole|(?:trial |test )?pit|location|depth)"
    r"(?: ?(?:no|id|name|ref|number|code)\b\.?| ?#| ?\(m\))?\s*(?P<colon>[:=]\s*)?(?P<value>.*)",
    re.IGNORECASE,
)
_IDENTIFIER = re.compile(r"(\S*[0-9]\S*|[A-Z]{1,3})(?= |$)")


def own_lines(table: Table) -> list[list[Cell]]:
    """The file's lines, other than those of values, that are about this table alone."""
    grid, area = table.grid, table.area
    if grid.is_turned:
        read = {heading.index for heading in table.headings}
        rows = [row for row in range(len(grid.rows)) if row in area.rows or row in table.title_rows]
        rows = sorted({*rows, max(table.heading_row, 0)})
        return [[grid.cell(row, i) for row in rows] for i in area.columns if i not in read]
    rows = [row for row in (*table.title_rows, *table.other_rows) if row in area.rows]
    return [[grid.cell(row, index) for index in area.columns] for row in rows]


def title_lines(table: Table) -> list[list[Cell]]:
    """The file's lines that may be about every sample in it."""
    grid = table.grid
    if grid.is_turned:
        before = range(min(table.used, default=0))
        return [[grid.cell(row, index) for row in range(len(grid.rows))] for index in before]
    return [grid.rows[row] for row in table.title_rows]


def sample_labels(lines: Iterable[Sequence[Cell]]) -> dict[str, str]:
    """Such as {"borehole": "BH1", "sample": "U3"}, from "Borehole: BH1" and "Sample, U3"."""
    labels = {}
    for line in lines:
        cells = [text_of(cell)[:150] for cell in line if cell != ""]
        for cell, following in zip(cells, [*cells[1:], ""], strict=False):
            if not (found := _LABELLED.search(cell)):
                continue
            label, value = found["label"].lower(), found["value"].strip()
            if value and found["colon"]:
                labels[label] = value
            elif _IDENTIFIER.match(value):
                labels[label] = found[0].strip()
            elif (
                following
                and not value
                and not found.start()
                and (found["colon"] or _is_name(cells))
            ):
                labels[label] = following
    return labels


def _is_name(cells: list[str]) -> bool:
    """Whether a line is a label and its value, and not a row of headings."""
    return len(cells) == 2 or any(re.search(r"[0-9]$", cell) for cell in cells)


def differ(one: dict[str, str], other: dict[str, str]) -> bool:
    """Whether a label that both have differs. A new page may repeat only some labels."""
    return any(one[key].casefold() != other[key].casefold() for key in one.keys() & other.keys())


def names_from(labels: Sequence[dict[str, str]]) -> list[str]:
    """A name for each sample, from the labels that are not the same for all."""
    varying = {key for each in labels for key in each if len({o.get(key) for o in labels}) > 1}
    return [", ".join(v for key, v in each.items() if key in varying) for each in labels]


def words_in(line: Sequence[Cell]) -> str:
    """The text of a line such as "Red clay", which has one cell."""
    cells = [cell for cell in line if cell != ""]
    return text_of(cells[0]) if len(cells) == 1 and not is_figures(cells[0]) else ""
