"""Report sections in the terminal."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from daq.commands.common import console
from daq.view.table import Block, Notes, Section, Table, without_controls

_GAP = 2
_WORDS_WIDTH = 24  # a column of words is not wrapped narrower than this


def print_sections(sections: Iterable[Section]) -> None:
    """Print each section. A table too wide for the terminal is split, so no number is cut."""
    out = console()
    for section in sections:
        warning = isinstance(section, Notes) and section.warning
        out.print(_plain(section.title, "bold yellow" if warning else "bold"))
        if isinstance(section, Table):
            _print_table(out, section)
        elif isinstance(section, Block):
            _print_block(out, section)
        _print_notes(out, section.notes)
        out.print()


def _plain(words: str, style: str = "") -> Text:
    """Users' text can neither be markup nor steer the terminal."""
    return Text(without_controls(words), style=style)


def _print_table(out: Console, table: Table) -> None:
    widths = [_least_width(table, index) for index in range(len(table.columns))]
    for number, part in enumerate(_split(widths, table.key_columns, out.width)):
        grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
        for index in part:
            column = table.columns[index]
            heading = _plain(column.heading, "bold")
            if any(table.columns[other].unit for other in part):
                heading += _plain(f"\n{column.unit}", "not bold dim")
            grid.add_column(
                heading,
                justify="right" if column.numeric else "left",
                width=widths[index] if column.numeric or widths[index] < _WORDS_WIDTH else None,
                overflow="fold",
            )
        for row in table.rows:
            grid.add_row(*(_plain(row[index].text) for index in part))
        if number:
            out.print()
        out.print(grid)


def _least_width(table: Table, index: int) -> int:
    column = table.columns[index]
    cells = max((cell_len(row[index].text) for row in table.rows), default=1)
    heading = max(cell_len(word) for word in [*column.heading.split(), column.unit])
    return max(heading, cells if column.numeric else min(cells, _WORDS_WIDTH))


def _split(widths: Sequence[int], key_columns: int, available: int) -> list[list[int]]:
    """Groups of columns that fit side by side, each led by the key columns."""
    keys = list(range(min(key_columns, len(widths))))
    parts = [keys.copy()]
    for index in range(len(keys), len(widths)):
        needed = sum(widths[taken] + _GAP for taken in parts[-1]) + widths[index]
        if needed > available and parts[-1] != keys:
            parts.append(keys.copy())
        parts[-1].append(index)
    return parts


def _print_block(out: Console, block: Block) -> None:
    grid = RichTable.grid(padding=(0, 1))
    for _ in range(2):
        grid.add_column(overflow="fold")
    for field in block.fields:
        value = _plain(f" {field.cell.text}")
        if field.unit and field.cell.value is not None:
            value += _plain(f" {field.unit}", "dim")
        grid.add_row(_plain(field.label), value)
    out.print(grid)


def _print_notes(out: Console, notes: Sequence[str]) -> None:
    if not notes:
        return
    grid = RichTable.grid(padding=(0, 1))
    grid.add_column()
    grid.add_column(overflow="fold")
    for note in notes:
        grid.add_row("-", _plain(note))
    out.print(grid)
