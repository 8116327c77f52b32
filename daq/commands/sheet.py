"""`soildaq sheet`: bench tests, typed or imported."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from daq.commands import stored_tests
from daq.commands.common import (
    ByOption,
    JsonOption,
    LabOption,
    PlotOption,
    TestedByOption,
    TestedOnOption,
    WhyOption,
    print_json,
    print_warnings,
)
from daq.commands.remote import client_for, send
from daq.commands.render import print_sections
from daq.commands.table_options import FileArgument, table_options
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.bench.catalogue import BENCH_SHEETS, SHEETS
from daq.methods.bench.declaration import Entry, Sheet, Value
from daq.settings.lab import load_settings, named
from daq.tables.cells.files import read_file
from daq.tables.options import TableOptions
from daq.view.table import words_table

app = typer.Typer(name="sheet", no_args_is_help=True, help="Open, fill and show bench tests.")

KindArgument = Annotated[str, typer.Argument(help=", ".join(BENCH_SHEETS) + ".")]
SheetArgument = Annotated[str, typer.Argument(metavar="TEST", help="Such as T5.")]
Pairs = Annotated[list[str] | None, typer.Argument(metavar="KEY=VALUE...", show_default=False)]


@app.command()
@table_options("select")
def new(
    kind: KindArgument,
    sample: Annotated[str, typer.Option(help="The sample's identifier.")],
    table: TableOptions,
    pairs: Pairs = None,
    file: Annotated[Path | None, typer.Option("--from", help="A table of its rows.")] = None,
    tested_on: TestedOnOption = None,
    tested_by: TestedByOption = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Open a sheet, with any values for its head.

    Example: soildaq sheet new liquid-limit --sample BH1-3 method=cone history=natural
    """
    sheet = named("kind of sheet", kind, BENCH_SHEETS)
    head = _values(pairs)
    values = _imported(sheet, file, table, head, sample) if file else {"head": head}
    tested = {"tested_on": tested_on, "tested_by": tested_by}
    send(lab, by, as_json, "sheets", kind=kind, sample=sample, **values, **tested)


@app.command("set")
def set_(
    test: SheetArgument,
    pairs: Pairs,
    row: Annotated[int | None, typer.Option(min=1, help="Default: the sheet's head.")] = None,
    new_row: Annotated[bool, typer.Option("--new-row", help="Add a row.")] = False,
    why: WhyOption = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Type values on a sheet. KEY= empties a box. Whatever is replaced is kept.

    Example: soildaq sheet set T5 --row 1 blows=31 tin=12
    """
    if row and new_row:
        raise UserError(
            Message(
                "row_given_twice", "Choose one row.", terminal="Give either --row or --new-row."
            )
        )
    values = _values(pairs)
    where: dict[str, object] = {"head": values}
    if new_row:
        where = {"new_rows": [values]}
    elif row:
        where = {"rows": {row: values}}
    send(lab, by, as_json, "sheets", test, "values", why=why, **where)


@app.command("import")
@table_options("select")
def import_(
    test: SheetArgument,
    file: FileArgument,
    table: TableOptions,
    tested_on: TestedOnOption = None,
    tested_by: TestedByOption = None,
    why: WhyOption = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Add a table's rows to a sheet.

    Example: soildaq sheet import T5 trials.xlsx
    """
    from daq.methods.bench.sheets.record import SheetRecord
    from daq.queries.lookup import find_test
    from daq.store.connect import reading

    with reading(load_settings(lab).database) as store:
        record = SheetRecord.load(store, find_test(store, test, ()))
    values = _imported(record.sheet, file, table, {}, record.test.sample)
    # The date goes first: if the rows are then refused, the command can safely be repeated.
    if tested_on or tested_by:
        tested = {"tested_on": tested_on, "tested_by": tested_by, "why": why}
        print_warnings(client_for(lab, by).post("tests", test, "tested", **tested)["warnings"])
    send(lab, by, as_json, "sheets", test, "values", why=why, **values)


@app.command()
def undo(
    test: SheetArgument,
    why: WhyOption = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Take back the last entry on a sheet, typed or captured. It stays in the history.

    Example: soildaq sheet undo T5
    """
    send(lab, by, as_json, "sheets", test, "undo", why=why)


@app.command()
def show(
    test: SheetArgument, plot: PlotOption = None, lab: LabOption = None, as_json: JsonOption = False
) -> None:
    """Show a sheet with its results so far.

    Example: soildaq sheet show T5 --plot T5.png
    """
    stored_tests.results(test, plot, lab, as_json)


@app.command()
def boxes(kind: KindArgument, as_json: JsonOption = False) -> None:
    """List the keys that a kind of sheet takes.

    Example: soildaq sheet boxes compaction
    """
    sheet = named("kind of sheet", kind, SHEETS)
    parts = {"head": sheet.head, "columns": sheet.columns, "results": sheet.results}
    if as_json:
        print_json({part: [asdict(entry) for entry in entries] for part, entries in parts.items()})
        return
    print_sections(
        words_table(
            title, ("Key", "Box", "Takes"), (_row(e) for e in entries if e.filled != "computed")
        )
        for title, entries in (
            ("Head", sheet.head),
            (f"Each {sheet.row_name.lower()}", sheet.columns),
        )
        if entries
    )


def _row(entry: Entry) -> tuple[str, str, str]:
    takes = {"choice": ", ".join(entry.choices), "flag": "yes or no", "text": "text"}
    said = [takes.get(entry.kind, entry.unit or "a number")]
    if entry.instrument:
        said.append(f"from the {entry.instrument}")
    if entry.shared:
        said.append("from the sample's other sheets")
    return entry.key, entry.label, ", or ".join(said)


def _values(pairs: list[str] | None) -> dict[str, Value]:
    values: dict[str, Value] = {}
    for pair in pairs or ():
        key, equals, value = pair.partition("=")
        if not equals:
            raise UserError(
                Message(
                    "not_key_and_value",
                    "Write {typed!r} as KEY=VALUE.",
                    terminal="`soildaq sheet boxes KIND` lists the keys.",
                    typed=pair,
                )
            )
        values[key.strip().replace("-", "_")] = value
    return values


def _imported(
    sheet: Sheet, file: Path, options: TableOptions, head: dict[str, Value], sample: str
) -> dict[str, object]:
    """The fields of a request that fills a sheet from a table."""
    from daq.methods.bench.files.from_table import read_rows, with_head

    table = read_rows(sheet, read_file(file), file.name, options, head, sample)
    for note in (*table.notes, *table.warnings):
        typer.echo(note, err=True)
    return {"head": with_head(head, sheet, table), "new_rows": table.rows, "file": file.name}
