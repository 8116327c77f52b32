"""The options of every command that reads a table, and the reading of its file."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic import ValidationError

from daq.errors import UserError
from daq.tables.options import MAX_BYTES, TableOptions
from daq.validation import problem

FileArgument = Annotated[Path, typer.Argument(metavar="FILE", help="A CSV, TSV or xlsx table.")]

_HELP = {
    "columns": "Name a column by heading, letter or number: dial=C. Repeatable.",
    "sheet": "The workbook's sheet, by name or number.",
    "encoding": "Such as cp1251. Default: UTF-8, UTF-16 or Western Windows.",
    "decimal": "The decimal mark.",
    "time_unit": "For times whose unit the file does not give.",
    "dial_unit": "For dial readings whose unit the file does not give.",
    "stress_unit": "For stresses whose unit the file does not give.",
    "least_count_mm": "One division of the dial.",
    "date_order": "For dates such as 01/02/2026.",
}
_ALWAYS = ("columns", "sheet", "encoding", "decimal")

_Command = Callable[..., None]


def table_options(*only: str) -> Callable[[_Command], _Command]:
    """Turn a command's parameter `table: TableOptions` into options.

    With names of TableOptions' fields, it offers just those and the ones that any table needs.
    """
    names = [name for name in _HELP if not only or name in (*only, *_ALWAYS)]

    def decorate(command: _Command) -> _Command:
        @functools.wraps(command)
        def with_options(**given: Any) -> None:
            table = _checked({name: given.pop(name) for name in names})
            command(table=table, **given)

        own = [p for p in inspect.signature(command).parameters.values() if p.name != "table"]
        parameters = [*own, *map(_parameter, names)]
        with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_options.__annotations__ = {each.name: each.annotation for each in parameters}
        return with_options

    return decorate


def _parameter(name: str) -> inspect.Parameter:
    listed = name == "columns"
    kind = list[str] | None if listed else TableOptions.model_fields[name].annotation
    option = typer.Option(
        "--column" if listed else _flag(name),
        help=_HELP[name],
        metavar="KEY=COLUMN" if listed else None,
        rich_help_panel="Reading the table",
    )
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind, option]
    )


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _checked(given: dict[str, Any]) -> TableOptions:
    columns = {}
    for pair in given.pop("columns") or ():
        key, _, column = pair.partition("=")
        if not key.strip() or not column.strip():
            raise UserError(f"--column {pair!r}: write it like dial=C or dial='Gauge 2'.")
        columns[key] = column
    try:
        return TableOptions(columns=columns, **given)
    except ValidationError as error:
        key, text = problem(error.errors()[0])
        raise UserError(f"{_flag(key.split('.')[0]).removesuffix('s')} {text}.") from None


def read_file(path: Path) -> bytes:
    if path.is_dir():
        raise UserError(f"{path} is a folder, not a table.")
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise UserError(f"There is no file {path}.") from None
    except OSError as error:
        raise UserError(f"Cannot read {path}: {error.strerror}.") from None
    if len(content) > MAX_BYTES:
        raise UserError(f"{path} is over {MAX_BYTES // 10**6} MB, the limit for a table.")
    return content
