"""The options of every command that reads a table."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic import ValidationError

from daq.commands.parameters import Command, as_options, keyword
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.common.validation import problem
from daq.tables.advice import flag
from daq.tables.options import TableOptions

FileArgument = Annotated[Path, typer.Argument(metavar="FILE", help="A CSV, TSV or xlsx table.")]

_HELP = {
    "columns": "Name a column by heading, letter or number: dial=C, or dial=C,E. Repeatable.",
    "column_units": "A column's unit, where the file gives none: water_pct=fraction. Repeatable.",
    "select": "One of several samples or gauges in the table, by name or number.",
    "layout": "Whether each quantity's values run down a column or across a row.",
    "heading_row": "The row of the headings, or 0 if there is none.",
    "sheet": "The workbook's sheet, by name or number.",
    "encoding": "Such as cp1251. Default: UTF-8, UTF-16 or Western Windows.",
    "decimal": "The decimal mark.",
    "time_unit": "For times whose unit the file does not give.",
    "dial_unit": "For dial readings whose unit the file does not give.",
    "stress_unit": "For stresses whose unit the file does not give.",
    "least_count_mm": "One division of the dial.",
    "date_order": "For dates such as 01/02/2026.",
}
_ALWAYS = ("columns", "column_units", "layout", "heading_row", "sheet", "encoding", "decimal")
# The options that are given once for each key: what it takes, and an example.
_PAIRED = {
    "columns": ("KEY=COLUMN", "dial=C or dial='Gauge 2'"),
    "column_units": ("KEY=UNIT", "water_pct=fraction or dial=mm"),
}


def table_options(*only: str) -> Callable[[Command], Command]:
    """Turn a command's parameter `table: TableOptions` into options.

    With names of TableOptions' fields, it offers just those and the ones that any table needs.
    """
    names = [name for name in _HELP if not only or name in (*only, *_ALWAYS)]
    return as_options("table", [_parameter(name) for name in names], _checked)


def _parameter(name: str) -> inspect.Parameter:
    listed = name in _PAIRED
    kind = list[str] | None if listed else TableOptions.model_fields[name].annotation
    option = typer.Option(
        flag(name).terminal,
        help=_HELP[name],
        metavar=_PAIRED[name][0] if listed else None,
        rich_help_panel="Reading the table",
    )
    return keyword(name, Annotated[kind, option])


def _checked(given: dict[str, Any]) -> TableOptions:
    for name in _PAIRED:
        given[name] = _pairs(name, given[name] or [])
    try:
        return TableOptions(**given)
    except ValidationError as error:
        key, text = problem(error.errors()[0])
        raise UserError(
            Message(
                "table_option_invalid",
                "{option} {problem}.",
                option=flag(key.split(".")[0]),
                problem=text,
            )
        ) from None


def _pairs(name: str, listed: list[str]) -> dict[str, str]:
    _, example = _PAIRED[name]
    pairs = {}
    for pair in listed:
        key, _, value = pair.partition("=")
        if not key.strip() or not value.strip():
            raise UserError(
                Message(
                    "table_option_not_a_pair",
                    "{option} {given!r}: write it like {example}.",
                    option=flag(name),
                    given=pair,
                    example=example,
                )
            )
        pairs[key] = value
    return pairs
