"""The values for a sheet's head that a table states, such as "Volume of mould: 944 ml"."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from daq.common.errors import UserError
from daq.common.messages import Message, Term
from daq.methods.bench.declaration import Entry, Value
from daq.methods.bench.files.columns import QUANTITIES, statement_column
from daq.tables.cells.grid import Cell, Grid, is_figures, quoted, text_of
from daq.tables.headings.columns import recognise
from daq.tables.headings.rows import Header
from daq.tables.headings.words import words_of
from daq.tables.splitting.labels import own_lines, title_lines
from daq.tables.values.table import Table

_STATEMENT = re.compile(r"(.*[^\W\d].*?)\s*[:=]\s*([0-9].*)")

ColumnReader = Callable[[Table, Entry], list[Value | None]]


def stated_head(
    pieces: Sequence[Table], entries: list[Entry], read: ColumnReader
) -> dict[str, Value]:
    """Each from a column that holds one value, from the sample's own lines, or from the title."""
    first, head = pieces[0], {}
    own = [*pieces, *(t for p in pieces for t in _statement_tables(p, own_lines(p), entries))]
    title = list(_statement_tables(first, title_lines(first), entries))
    for entry in entries:
        found: set[Value] = set()
        for tables in (own, title):
            found = found or {v for each in tables for v in read(each, entry) if v is not None}
        if len(found) > 1:
            raise UserError(
                Message(
                    "table_states_several_values",
                    "{file} gives more than one {box}: {values}. A sheet has only one.",
                    file=first.name,
                    box=Term(f"{entry.key} ({entry.label})", f"“{entry.label}”"),
                    values=sorted(map(str, found)),
                )
            )
        if found:
            head[entry.key] = found.pop()
            first.note(
                Message(
                    "head_from_table",
                    "From the table: {box}, {value}.",
                    box=entry.label,
                    value=f"{head[entry.key]} {entry.unit}".strip(),
                )
            )
    return head


def _statement_tables(
    table: Table, lines: Iterable[Sequence[Cell]], entries: list[Entry]
) -> Iterator[Table]:
    """Each statement as a table of one cell, so that it is read as any column is."""
    if not entries:
        return
    columns = [statement_column(entry) for entry in entries]
    for words, value in _statements(lines):
        heading = recognise(words, 0, columns)
        if heading is None:
            continue
        # "Mould: 2" may be its number, and "Mould: 100 mm" is its size.
        is_vague = heading.column.unit and (heading.has_unknown_unit or not heading.unit)
        if not (is_vague and len(words_of(words.partition("(")[0])) == 1):
            grid = Grid(f"{table.name}, {quoted(words)}", [[words], [value]])
            yield Table(grid, Header(0, [heading]), table.options, table.notes)


def _statements(lines: Iterable[Sequence[Cell]]) -> Iterator[tuple[str, str]]:
    """The words and the value of each, such as "Volume: 944 ml", in one cell or in several."""
    for line in lines:
        cells = [cell for cell in line if cell != ""]
        for cell, value, unit in zip(cells, [*cells[1:], ""], [*cells[2:], "", ""], strict=False):
            if said := _STATEMENT.fullmatch(text_of(cell)[:150]):
                yield _with_unit(said[1], said[2], "")
            elif not is_figures(cell) and text_of(value)[:1].isdigit():
                is_unit = any(each.factor(text_of(unit)) for each in QUANTITIES.values())
                yield _with_unit(str(cell), text_of(value), text_of(unit) if is_unit else "")


def _with_unit(words: str, value: str, unit: str) -> tuple[str, str]:
    """Move a value's unit to its heading, where it tells a mould's mass from its volume."""
    number = re.split(r"[^0-9.,]", value)[0]
    unit = value.removeprefix(number).strip() or unit
    return f"{words} ({unit})" if unit else words, number
