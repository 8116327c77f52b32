"""The cells of one column as numbers, each with the unit that is written in its cell."""

import re
from collections.abc import Callable

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.tables.advice import suggested
from daq.tables.cells.grid import Cell, Grid, Percent, text_of
from daq.tables.headings.columns import Heading
from daq.tables.options import Decimal
from daq.tables.values.numerals import MISSING, UnclearMarkError, marks_shown, tidy

Amount = tuple[float, str]  # the unit is "" if the cell has none
Parser = Callable[[str, Decimal | None], Amount]  # raises ValueError if there is no number

_PLAIN = re.compile(r"-?[0-9]{1,12}(?:\.[0-9]{1,20})?")
_LARGEST = 1e12


def read_amounts(
    grid: Grid, rows: list[int], heading: Heading, mark: Decimal | None, parse: Parser
) -> list[Amount | None]:
    """One for each of these rows; None for an empty cell. `mark` is None if it is not known."""
    known: dict[Cell, Amount | None] = {}  # parsing is slow, and a logger repeats its values
    found: list[Amount | None] = []
    for row in rows:
        cell = grid.cell(row, heading.index)
        if not isinstance(cell, str):
            found.append((float(cell), "%" if isinstance(cell, Percent) else ""))
        elif mark == "point" and _PLAIN.fullmatch(cell):
            found.append((float(cell), ""))
        else:
            if cell not in known:
                known[cell] = _amount(grid, row, heading, mark, parse)
            found.append(known[cell])
        if found[-1] and not abs(found[-1][0]) < _LARGEST:
            raise UserError(
                Message(
                    "cell_too_large",
                    "{cell} is too large.",
                    cell=grid.describe(row, heading.index),
                )
            )
    return found


def _amount(
    grid: Grid, row: int, heading: Heading, mark: Decimal | None, parse: Parser
) -> Amount | None:
    text = tidy(text_of(grid.cell(row, heading.index)))
    if text.casefold() in MISSING:
        return None
    if grid.is_turned and text == heading.unit:
        return None
    if heading.column.is_zero(text):
        return 0.0, ""
    try:
        return parse(text, mark)
    except UnclearMarkError:
        raise UserError(
            Message(
                "decimal_mark_unclear",
                "{cell} can be read two ways.",
                terminal="Give {point} or {comma}.",
                page="Choose the “Decimal mark”.",
                cell=grid.describe(row, heading.index),
                point=suggested(decimal="point"),
                comma=suggested(decimal="comma"),
            )
        ) from None
    except ValueError:
        raise UserError(unreadable(grid, row, heading, mark)) from None


def unreadable(grid: Grid, row: int, heading: Heading, mark: Decimal | None = None) -> Message:
    """Why a cell is not a value of its column."""
    text = text_of(grid.cell(row, heading.index))
    cell, quantity = grid.describe(row, heading.index), heading.column.quantity.name
    if text.startswith("="):
        return Message(
            "formula_without_result",
            "{cell} is a formula with no saved result. Open the file in a spreadsheet and save it.",
            cell=cell,
        )
    if re.match(r"[0-9]{4}-[0-9]{2}-", text):
        return Message(
            "cell_became_date",
            "{cell} cannot be read as a {quantity} value. A spreadsheet may have turned "
            "a fraction or a decimal into a date.",
            cell=cell,
            quantity=quantity,
        )
    if mark and marks_shown([text]) - {mark}:
        return Message(
            "decimal_marks_mixed",
            "{cell} does not have a decimal {mark}. Use one mark throughout.",
            cell=cell,
            mark=mark,
        )
    return Message(
        "cell_unreadable",
        "{cell} cannot be read as a {quantity} value.",
        cell=cell,
        quantity=quantity,
    )
