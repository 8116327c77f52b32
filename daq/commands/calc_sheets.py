"""A `calc` command for every sheet, made from its declaration."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from daq.commands.calc_output import Calculated, of_each, show
from daq.commands.common import JsonOption, PlotOption
from daq.commands.parameters import keyword, set_parameters
from daq.commands.table_options import table_options
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.methods.bench.declaration import Entry, Filled, Sheet, Value
from daq.methods.bench.sheets.parsing import parse
from daq.tables.cells.files import read_file
from daq.tables.options import TableOptions

if TYPE_CHECKING:
    from daq.methods.bench.files.from_table import SheetTable

_NAMES = {"classification": "classify"}
_EXAMPLES = {"classification": "--fines 80 --liquid-limit 40 --plastic-limit 30"}
_File = Annotated[Path | None, typer.Argument(metavar="FILE", help="A CSV, TSV or xlsx table.")]


def add_commands(app: typer.Typer) -> None:
    for kind, sheet in BENCH_SHEETS.items():
        _add_command(app, _NAMES.get(kind, kind), sheet)


def _add_command(app: typer.Typer, name: str, sheet: Sheet) -> None:
    def command(**given: Any) -> None:
        _calculate(sheet, **given)

    parameters = [keyword("file", _File), keyword("table", TableOptions)] if sheet.columns else []
    parameters += [keyword(e.key, _option(e)) for e in sheet.head if e.filled != "computed"]
    parameters += [keyword("plot", PlotOption), keyword("as_json", JsonOption, default=False)]
    set_parameters(command, parameters)
    example = _EXAMPLES.get(sheet.kind, "table.csv --plot plot.png" if sheet.columns else "--help")
    standard = f", to {sheet.standard}" if sheet.standard else ""
    command.__doc__ = f"{sheet.title}{standard}.\n\nExample: soildaq calc {name} {example}"
    app.command(name)(table_options("select")(command) if sheet.columns else command)


def _option(entry: Entry) -> Any:
    names = dict.fromkeys(filter(None, (entry.option, entry.key.replace("_", "-"))))
    flags = [f"--{name}" for name in names]
    words = ", ".join(filter(None, (entry.label, entry.unit)))
    words += f": {', '.join(entry.choices)}." if entry.choices else "."
    if entry.default:
        words += f" Default: {entry.default}."
    words = f"{words} {entry.help}".strip()
    if entry.kind == "flag":
        return Annotated[bool | None, typer.Option(*flags, help=words)]
    shape = "NUMBER" if entry.kind in ("number", "whole") else "TEXT"
    return Annotated[str | None, typer.Option(*flags, help=words, metavar=shape)]


def _calculate(
    sheet: Sheet,
    *,
    plot: Path | None,
    as_json: bool,
    file: Path | None = None,
    table: TableOptions | None = None,
    **typed: Any,
) -> None:
    from daq.methods.bench.files.from_table import read_samples

    parsed = {e.key: parse(e, typed.get(e.key)) for e in sheet.head}
    head = {key: value for key, value in parsed.items() if value is not None}
    if sheet.kind == "classification" and "fines_pct" in head:
        head.setdefault("gravel_pct", 0.0)
    if not head and file is None:
        raise UserError(
            Message(
                "nothing_to_calculate",
                "Give {needed}; see --help.",
                needed="a table" if sheet.columns else "some values",
            )
        )
    if file is None or table is None:
        show(_calculated(sheet, head, None, "", as_json), "", plot, as_json)
        return
    parts = read_samples(sheet, read_file(file), file.name, table, head)
    place = f"{file.name}: " if len(parts) == 1 else ""
    found = of_each(parts, lambda read: _calculated(sheet, head, read, place, as_json))
    show(found, file.name, plot, as_json)


def _calculated(
    sheet: Sheet, head: dict[str, Value], read: "SheetTable | None", place: str, as_json: bool
) -> Calculated:
    from daq.methods.bench.files.from_table import with_head
    from daq.methods.bench.report.sections import sheet_sections
    from daq.methods.bench.sheets.evaluation import evaluate

    head = with_head(head, sheet, read) if read else head
    evaluation = evaluate(sheet, Filled(head, dict(enumerate(read.rows, 1)) if read else {}))
    if evaluation.error:
        raise UserError(
            Message(
                "calculation_impossible", "{place}{problem}", place=place, problem=evaluation.error
            )
        )
    findings = evaluation.findings
    notes = (*map(str, read.notes), *findings.notes) if read else findings.notes
    # A script that reads only the warnings must still learn why there is no result.
    lacking = findings.missing if as_json and not evaluation.shared else ()
    unread = map(str, read.warnings) if read else ()
    warnings = (*unread, *findings.warnings, *(f"Still needed: {words}" for words in lacking))
    evaluation = replace(evaluation, findings=replace(findings, notes=notes, warnings=warnings))
    return Calculated(
        evaluation.json(), lambda: sheet_sections(evaluation), lambda: findings.figures
    )
