"""Which rows of a client's table are samples. A sample need not have a number, and a footer may."""

import re
from collections import Counter

from daq.common.messages import Message
from daq.tables.cells.grid import quoted, text_of
from daq.tables.finding.list_search import name_pattern
from daq.tables.headings.columns import recognise
from daq.tables.headings.rows import numbers_columns
from daq.tables.headings.units import TEXT
from daq.tables.values.table import Table

_FOOTER = re.compile(
    r"# .*|.*:|(total|count)( (no|number|samples?|of)\b.*|:.*)?|(notes?|signed|signature)(:.*)?"
    r"|(\w+ed|sent) by\b.*",
    re.IGNORECASE,
)
_SUMMARY = re.compile(
    r"average|avg\.?|mean|median|m(in|ax)(imum)?\.?|(std\.?|standard) dev(iation)?\.?",
    re.IGNORECASE,
)
_MOST_WORDS_IN_A_NAME = 4


def classify_sample_rows(table: Table) -> list[Message]:
    """Sort the table's rows again, into samples and others. Gives a warning for each left out."""
    grid, rows = table.grid, sorted([*table.rows, *table.other_rows])
    has_measures = any(heading.column.quantity is not TEXT for heading in table.headings)
    measured = set(table.rows) if has_measures else set()
    names = {row: _names(table, row) for row in rows}
    patterns = Counter(name_pattern(own[0]) for own in names.values() if own)
    lone = {row for row in rows if sum(cell != "" for cell in grid.rows[row]) == 1}

    def is_sample(row: int) -> bool:
        if names[row] and all(map(_SUMMARY.fullmatch, names[row])):
            return False
        if row in measured:
            return True
        if not names[row] or any(map(_FOOTER.fullmatch, names[row])):
            return False
        if row not in lone:
            return True
        name = names[row][0]
        if patterns[name_pattern(name)] > 1 or re.fullmatch(r"\S*[0-9]\S*", name):
            return True
        is_short = len(name.split()) <= _MOST_WORDS_IN_A_NAME and ": " not in name
        return is_short and 2 * len(lone) > len(rows)

    table.rows, table.other_rows, warnings = [], [], []
    for row in rows:
        if _is_headings(table, row) or (not table.rows and numbers_columns(grid.rows[row])):
            table.other_rows.append(row)
        elif is_sample(row):
            table.rows.append(row)
        else:
            table.other_rows.append(row)
            first = next(cell for cell in grid.rows[row] if cell != "")
            warnings.append(
                Message(
                    "row_not_a_sample",
                    "Not read as a sample: {row}, {text}.",
                    row=grid.name_rows([row]),
                    text=quoted(first),
                )
            )
    return warnings


def _names(table: Table, row: int) -> list[str]:
    naming = (each for each in table.headings if each.column.key in ("sample", "location"))
    texts = (text_of(table.grid.cell(row, each.index)) for each in naming)
    return [text for text in texts if re.search(r"\w", text)]


def _is_headings(table: Table, row: int) -> bool:
    """Whether the headings come again, as on a new page."""
    grid = table.grid
    if table.heading_row >= 0 and grid.rows[row] == grid.rows[table.heading_row]:
        return True
    cells = [(each.column, text_of(grid.cell(row, each.index))) for each in table.headings]
    again = [recognise(text, 0, [column]) for column, text in cells if text]
    return len(again) > 1 and all(each and not each.is_loose for each in again)
